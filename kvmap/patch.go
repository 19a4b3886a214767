package kvmap

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// visit is an old node that an update is passing through. While no key is added beneath it, no boundary can
// move, so it is only patched: a copy gets the new items. Once one is, it is streamed like any other.
type visit struct {
	parent    *visit
	old       *node
	ref       Ref
	next      int // the entry in hand
	streaming bool
	patched   *node  // nil until an item changes
	stale     uint64 // the entries that have
}

func (v *visit) patch(i int, item Item, child Ref) {
	if v.patched == nil {
		v.patched = &node{layout: v.old.layout, hashes: slices.Clone(v.old.hashes), children: slices.Clone(v.old.children), marks: v.old.marks}
	}
	n := v.patched
	if n.hashes[2*i], n.marks, v.stale = item.Hash, n.marks&^(1<<i), v.stale|1<<i; item.Marked {
		n.marks |= 1 << i
	}
	if n.level > 0 {
		n.children[i] = child
	}
}

// stream gives up patching a node and those above it. Their entries so far go to the open nodes, which they cannot fill.
func (w *Writer) stream(v *visit) {
	for ; v != nil && !v.streaming; v = v.parent {
		open, n := w.open(v.old.level), v.old
		if v.streaming, open.base, open.baseRef = true, v.old, v.ref; v.patched != nil {
			n = v.patched
		}
		for i := range v.next {
			open.entries = append(open.entries, n.entry(i))
		}
	}
}

// placesIn returns the entries of a leaf that the update's next keys replace, or false if it adds a key there.
func (w *Writer) placesIn(leaf *node, isLast bool) (places uint64, ok bool) {
	for _, key := range w.keys[w.next:] {
		i := leaf.search(key)
		if i == leaf.count {
			return places, !isLast
		}
		if !bytes.Equal(leaf.key(i), key) {
			return 0, false
		}
		places |= 1 << i
	}
	return places, true
}

// closePatched stores a patched node, and hands it to the level above.
func (w *Writer) closePatched(v *visit) error {
	n := v.patched
	n.rehash(0, n.count, v.stale)
	ref, start := w.nextRef(), len(w.page)
	if w.page = appendPatches(w.page, n, v.stale, v.ref); !w.keepsChanges(n, v.old, start) {
		w.entries = w.entries[:0]
		for i := range n.count {
			w.entries = append(w.entries, n.entry(i))
		}
		w.page = appendNode(w.page[:start], n.level, w.entries, nil, 0)
	}
	if err := w.stored(n, ref); err != nil {
		return err
	}
	if v.parent == nil || v.parent.streaming {
		return w.addParentEntry(n, ref)
	}
	v.parent.patch(v.parent.next, Item{Hash: n.hash()}, ref)
	return nil
}

// rehash recomputes the forks over entries lo to hi that lie above a stale entry.
func (n *node) rehash(lo, hi int, stale uint64) {
	if size := hi - lo; size > 1 && stale>>lo&(1<<size-1) != 0 {
		m := lo + verify.LeftCount(size)
		n.rehash(lo, m, stale)
		n.rehash(m, hi, stale)
		n.hashes[2*m-1] = verify.InnerHash(n.subtree(lo, m), n.subtree(m, hi), n.split(m))
	}
}

// appendPatches is appendNode for a node that differs from its base only in the items of some entries.
func appendPatches(dst []byte, n *node, stale uint64, base Ref) []byte {
	dst = codec.AppendUint(append(dst, byte(n.level)), uint64(base))
	for next := 0; next < n.count; stale &= stale - 1 {
		i := min(bits.TrailingZeros64(stale), n.count)
		if i > next {
			dst = append(dst, stepCopy|byte(i-next-1))
		}
		if next = i + 1; i < n.count {
			e := n.entry(i)
			dst = appendItem(append(dst, stepReplace|e.flags()), n.level, &e)
		}
	}
	return append(dst, stepEnd)
}
