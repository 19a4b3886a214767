package ledger

import (
	"bytes"
	"encoding/binary"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/verify"
)

const (
	keyMark = 'L'

	kindChanges = 'c'
	kindHead    = 'h'
	kindNodes   = 'n'
	kindTxs     = 't'
	kindVersion = 'v'

	kindPrefixSize = 4 // the mark, the shard and the kind
	timeSize       = 8
)

func shardPrefix(shard int) []byte {
	return binary.BigEndian.AppendUint16(append(make([]byte, 0, 48), keyMark), uint16(shard))
}

func kindPrefix(shard int, kind byte) []byte { return append(shardPrefix(shard), kind) }

func numberedKey(shard int, kind byte, n uint64) []byte {
	return binary.BigEndian.AppendUint64(kindPrefix(shard, kind), n)
}

func changesKey(shard int, table uint32, block uint64, last []byte) []byte {
	key := binary.BigEndian.AppendUint32(kindPrefix(shard, kindChanges), table)
	return append(binary.BigEndian.AppendUint64(key, block), last...)
}

// appendVersionPrefix appends what all versions of key start with. Zero bytes
// are escaped and the key is terminated, so no key's prefix begins another's,
// and prefixes sort as keys do.
func appendVersionPrefix(dst []byte, shard int, key []byte) []byte {
	dst = append(dst, keyMark, byte(shard>>8), byte(shard), kindVersion)
	for _, c := range key {
		if dst = append(dst, c); c == 0 {
			dst = append(dst, 0xFF)
		}
	}
	return append(dst, 0, 1)
}

// appendVersionKey appends the least Pebble key of key's versions at or before t.
func appendVersionKey(dst []byte, shard int, key []byte, t verify.Time) []byte {
	return appendTime(appendVersionPrefix(dst, shard, key), t)
}

func appendTime(dst []byte, t verify.Time) []byte {
	return binary.BigEndian.AppendUint64(dst, ^uint64(max(t, 0)))
}

// timeOfKey returns the time in a version's Pebble key.
func timeOfKey(stored []byte) verify.Time {
	return verify.Time(^binary.BigEndian.Uint64(stored[len(stored)-timeSize:]))
}

// appendLedgerKey appends the ledger key in a version's Pebble key.
func appendLedgerKey(dst, stored []byte) []byte {
	escaped := stored[kindPrefixSize : len(stored)-timeSize-2]
	for i := 0; i < len(escaped); i++ {
		if dst = append(dst, escaped[i]); escaped[i] == 0 {
			i++
		}
	}
	return dst
}

func isVersionKey(stored []byte) bool {
	end := len(stored) - timeSize
	return end >= kindPrefixSize+2 && stored[0] == keyMark && stored[kindPrefixSize-1] == kindVersion &&
		stored[end-2] == 0 && stored[end-1] == 1
}

// comparer orders keys as plain bytes, and tells Pebble where a version's time
// starts, so that its Bloom filters answer for a key at any time.
var comparer = func() *pebble.Comparer {
	c := *pebble.DefaultComparer
	c.Name = "glassdb.versions.1"
	c.Split = func(stored []byte) int {
		if isVersionKey(stored) {
			return len(stored) - timeSize
		}
		return len(stored)
	}
	c.Separator = func(dst, a, b []byte) []byte {
		if prefix := a[:c.Split(a)]; len(prefix) < len(a) && bytes.HasPrefix(b, prefix) {
			return append(dst, a...) // cut within its time, it would split elsewhere, and so sort elsewhere by prefix
		}
		return pebble.DefaultComparer.Separator(dst, a, b)
	}
	c.ImmediateSuccessor = func(dst, prefix []byte) []byte {
		dst = append(dst, prefix...)
		if len(prefix) >= kindPrefixSize+2 && prefix[0] == keyMark && prefix[kindPrefixSize-1] == kindVersion &&
			bytes.HasSuffix(prefix, []byte{0, 1}) {
			dst[len(dst)-1]++ // past every time, and before any other key's prefix
			return dst
		}
		return append(dst, 0)
	}
	return &c
}()
