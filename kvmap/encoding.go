package kvmap

import (
	"bytes"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// A stored node is its level, the Ref of its base (0 for a full copy), and steps
// that yield its entries in order while walking through the base's. A step is
// one byte: a kind in the top two bits, and a number or flags below.
const (
	stepCopy    = 0 << 6 // keep the base's next 1 to 64 entries
	stepSkip    = 1 << 6 // drop the base's next 1 to 64 entries
	stepReplace = 2 << 6 // the base's next entry's keys, with a new item
	stepAdd     = 3 << 6 // a new entry: its keys, then its item
	stepEnd     = 0xFF

	stepKind     = 3 << 6
	flagMarked   = 1
	flagBoundary = 2
)

// maxChanges bounds the reads that loading a node takes.
const maxChanges = 12

// appendNode appends the stored form of entries, as changes to base unless that is nil.
func appendNode(dst []byte, level int, entries []entry, base *node, baseRef Ref) []byte {
	dst = codec.AppendUint(append(dst, byte(level)), uint64(baseRef))
	var previous []byte
	next, copied := 0, 0 // base's next entry; how many before it wait for a stepCopy
	flush := func() {
		if copied > 0 {
			dst, copied = append(dst, stepCopy|byte(copied-1)), 0
		}
	}
	for i := range entries {
		e := &entries[i]
		order, from := 1, next
		for ; base != nil && next < base.count; next++ {
			if order = bytes.Compare(base.last(next), e.last); order >= 0 {
				break
			}
		}
		if next > from {
			flush()
			dst = append(dst, stepSkip|byte(next-from-1))
		}
		inBase := order == 0 && (level == 0 || bytes.Equal(base.first(next), e.first))
		switch {
		case inBase && base.item(next) == e.Item && (level == 0 || base.children[next] == e.child):
			copied, next = copied+1, next+1
		case inBase:
			flush()
			dst, next = appendItem(append(dst, stepReplace|e.flags()), level, e), next+1
		default:
			flush()
			if dst = codec.AppendAfter(append(dst, stepAdd|e.flags()), previous, e.first); level > 0 {
				dst = codec.AppendAfter(dst, e.first, e.last)
			}
			dst = appendItem(dst, level, e)
		}
		previous = e.last
	}
	flush()
	return append(dst, stepEnd)
}

func (e *entry) flags() byte {
	var flags byte
	if e.Marked {
		flags |= flagMarked
	}
	if e.boundary {
		flags |= flagBoundary
	}
	return flags
}

func appendItem(dst []byte, level int, e *entry) []byte {
	if dst = append(dst, e.Hash[:]...); level > 0 {
		dst = codec.AppendUint(dst, uint64(e.child))
	}
	return dst
}

// readSteps appends the entries that a stored node's steps make of base. New keys go into *keys.
func readSteps(r *codec.Reader, entries []entry, level int, base []entry, keys *[]byte) []entry {
	var previous []byte
	readKey := func() []byte {
		start := len(*keys)
		*keys = r.After(*keys, previous)
		previous = (*keys)[start:]
		return previous
	}
	for step := r.Byte(); step != stepEnd && r.Err() == nil; step = r.Byte() {
		kind, n := step&stepKind, int(step&^stepKind)+1
		if kind == stepReplace {
			n = 1
		}
		if (kind != stepAdd && n > len(base)) || len(entries) > maxEntries {
			r.Failf("a node's steps run past its end")
			break
		}
		var e entry
		switch kind {
		case stepCopy:
			entries, previous, base = append(entries, base[:n]...), base[n-1].last, base[n:]
			continue
		case stepSkip:
			base = base[n:]
			continue
		case stepReplace:
			e, previous, base = base[0], base[0].last, base[1:]
		default:
			if e.first = readKey(); level > 0 {
				readKey()
			}
			e.last = previous
		}
		e.Marked, e.boundary = step&flagMarked != 0, step&flagBoundary != 0
		if r.Fill(e.Hash[:]); level > 0 {
			e.child = Ref(r.Uint())
		}
		entries = append(entries, e)
	}
	return entries
}

// wellFormed reports whether entries can be a node: SplitKey needs its keys in order.
func wellFormed(entries []entry) bool {
	for i := 1; i < len(entries); i++ {
		if bytes.Compare(entries[i-1].last, entries[i].first) >= 0 {
			return false
		}
	}
	return len(entries) > 0 && len(entries) <= maxEntries
}

// fullSize estimates the bytes of a full copy of n.
func (n *node) fullSize() int { return n.count * (len(verify.Hash{}) + 4 + 8*min(n.level, 1)) }
