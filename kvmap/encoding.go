package kvmap

import (
	"bytes"
	"math/bits"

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

// appendNode appends the stored form of n, as changes to base unless that is nil.
func appendNode(dst []byte, n, base node, baseRef Ref) []byte {
	dst = codec.AppendUint(append(dst, byte(n.level())), uint64(baseRef))
	var previous []byte
	next, copied := 0, 0 // base's next entry; how many before it wait for a stepCopy
	flush := func() {
		if copied > 0 {
			dst, copied = append(dst, stepCopy|byte(copied-1)), 0
		}
	}
	for i := range n.count() {
		first, last, order, from := n.first(i), n.last(i), 1, next
		for ; base != nil && next < base.count(); next++ {
			if order = bytes.Compare(base.last(next), last); order >= 0 {
				break
			}
		}
		if next > from {
			flush()
			dst = append(dst, stepSkip|byte(next-from-1))
		}
		inBase := order == 0 && (n.level() == 0 || bytes.Equal(base.first(next), first))
		switch {
		case inBase && n.sameEntry(i, base, next):
			copied, next = copied+1, next+1
		case inBase:
			flush()
			dst, next = n.appendItem(append(dst, stepReplace|n.flags(i)), i), next+1
		default:
			flush()
			if dst = codec.AppendAfter(append(dst, stepAdd|n.flags(i)), previous, first); n.level() > 0 {
				dst = codec.AppendAfter(dst, first, last)
			}
			dst = n.appendItem(dst, i)
		}
		previous = last
	}
	flush()
	return append(dst, stepEnd)
}

// appendPatches is appendNode for a node that differs from its base only in the items of some entries.
func appendPatches(dst []byte, n node, stale uint64, base Ref) []byte {
	dst = codec.AppendUint(append(dst, byte(n.level())), uint64(base))
	for next := 0; next < n.count(); stale &= stale - 1 {
		i := min(bits.TrailingZeros64(stale), n.count())
		if i > next {
			dst = append(dst, stepCopy|byte(i-next-1))
		}
		if next = i + 1; i < n.count() {
			dst = n.appendItem(append(dst, stepReplace|n.flags(i)), i)
		}
	}
	return append(dst, stepEnd)
}

func (n node) flags(i int) (flags byte) {
	if n.bit(atMarks, i) {
		flags |= flagMarked
	}
	if n.bit(atBoundaries, i) {
		flags |= flagBoundary
	}
	return flags
}

func (n node) appendItem(dst []byte, i int) []byte {
	if dst = append(dst, n.hash(2 * i)[:]...); n.level() > 0 {
		dst = codec.AppendUint(dst, uint64(n.child(i)))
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
func (n node) fullSize() int { return n.count() * (hashSize + 4 + 8*min(n.level(), 1)) }
