package verify

import (
	"bytes"
	"encoding/binary"
	"sort"
)

// Space is the first byte of a ledger key. It says which tree holds the key.
type Space byte

const (
	// CatalogSpace keys live in the catalog tree, which every shard keeps whole.
	CatalogSpace Space = 0
	// RowSpace keys live in the state tree of the shard that ShardOf names.
	RowSpace Space = 1
	// IndexSpace keys live beside rows. They are derived from rows, so no
	// signature or promise lists them.
	IndexSpace Space = 2
)

// SpaceOf returns the space of a key. The empty key sorts with the catalog.
func SpaceOf(key []byte) Space {
	if len(key) == 0 {
		return CatalogSpace
	}
	return Space(key[0])
}

// ShardOf returns the shard, of shards in all, that holds a row or index key.
func ShardOf(key []byte, shards int) int {
	if shards == 1 {
		return 0
	}
	h := taggedHash(tagShard, key)
	return int(binary.BigEndian.Uint64(h[:]) % uint64(shards))
}

// Span is the keys from Start up to, but without, End.
type Span struct {
	Start, End []byte
}

// KeySpan returns the span that holds key and nothing else.
func KeySpan(key []byte) Span {
	end := make([]byte, len(key)+1)
	copy(end, key)
	return Span{Start: end[:len(key):len(key)], End: end}
}

// IsKey reports whether s holds exactly one key, s.Start.
func (s Span) IsKey() bool {
	n := len(s.Start)
	return len(s.End) == n+1 && s.End[n] == 0 && bytes.Equal(s.Start, s.End[:n])
}

// IsEmpty reports whether s holds no key.
func (s Span) IsEmpty() bool { return bytes.Compare(s.Start, s.End) >= 0 }

// Contains reports whether key lies in s.
func (s Span) Contains(key []byte) bool {
	return bytes.Compare(s.Start, key) <= 0 && bytes.Compare(key, s.End) < 0
}

// Overlaps reports whether two spans, neither of them empty, share a key.
func (s Span) Overlaps(other Span) bool {
	return bytes.Compare(s.Start, other.End) < 0 && bytes.Compare(other.Start, s.End) < 0
}

// Touches reports whether a shard, of shards in all, can hold a row or index key of s.
func (s Span) Touches(shard, shards int) bool {
	return !s.IsKey() || ShardOf(s.Start, shards) == shard
}

// SplitSpans cuts ascending, disjoint spans at a key. It leaves spans unchanged.
func SplitSpans(spans []Span, at []byte) (below, rest []Span) {
	i := sort.Search(len(spans), func(i int) bool { return bytes.Compare(spans[i].End, at) > 0 })
	if i == len(spans) || bytes.Compare(spans[i].Start, at) >= 0 {
		return spans[:i:i], spans[i:]
	}
	below = append(spans[:i:i], Span{Start: spans[i].Start, End: at})
	return below, append([]Span{{Start: at, End: spans[i].End}}, spans[i+1:]...)
}
