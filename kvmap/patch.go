package kvmap

import (
	"bytes"
	"slices"
)

// visit is an old node that an update is passing through. While no key is added beneath it, no boundary can
// move, so it is only patched: a copy gets the new items. Once one is, it is streamed like any other.
type visit struct {
	parent    *visit
	old       node
	ref       Ref
	next      int // the entry in hand
	streaming bool
	stale     uint64 // the entries that change
	patched   node   // a copy of old, once a child has changed
}

func (v *visit) patchChild(child Ref) {
	if v.patched == nil {
		v.patched = slices.Clone(v.old)
	}
	v.patched.setChild(v.next, child)
	v.stale |= 1 << v.next
}

// stream gives up patching a node and those above it. Their entries so far go to the open nodes, which they cannot fill.
func (s *shaper) stream(v *visit) {
	for ; v != nil && !v.streaming; v = v.parent {
		open := s.open(v.old.level())
		v.streaming, open.base, open.baseRef = true, v.old, v.ref
		for i := range v.next {
			e := v.old.entry(i)
			if v.patched != nil {
				e.child = v.patched.child(i)
			}
			open.entries = append(open.entries, e)
		}
	}
}

// placesIn returns the entries of a leaf that the update's next keys replace, or false if it adds a key there.
func (s *shaper) placesIn(leaf node, isLast bool) (places uint64, ok bool) {
	for _, key := range s.keys {
		if bytes.Compare(key, leaf.key(leaf.count()-1)) > 0 {
			return places, !isLast
		}
		i := leaf.search(key)
		if !bytes.Equal(leaf.key(i), key) {
			return 0, false
		}
		places |= 1 << i
	}
	return places, true
}

// closePatched drafts a patched node, and hands it to the level above.
func (s *shaper) closePatched(v *visit) {
	old := v.old
	d := draft{node: v.patched, stale: v.stale, base: old, baseRef: v.ref, patched: true}
	if old.level() == 0 {
		d.node, d.edited = slices.Clone(old), v.stale
	}
	if ref := s.queue(d); v.parent == nil || v.parent.streaming {
		s.addParentEntry(old, ref)
	} else {
		v.parent.patchChild(ref)
	}
}
