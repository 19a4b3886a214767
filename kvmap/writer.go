package kvmap

import (
	"bytes"
	"errors"
	"math/bits"
	"slices"
)

// Writer makes new states of a forest's trees. The caller must store all its
// pages before reading or updating a Root that it returned. If that fails, the
// Forest must not be used again.
type Writer struct {
	forest   *Forest
	putPage  func(number uint64, page []byte) error
	number   uint64 // of the page being filled
	page     []byte
	replaced []Ref

	// The state of one Update.
	keys    [][]byte
	next    int // the first of keys not applied yet
	edit    Edit
	levels  []openNode
	entries []entry // scratch
}

// Edit returns the new item of the i'th key of an update, given its old one: zero if the key is new.
type Edit func(i int, old Item) Item

// openNode is the node being filled at one level.
type openNode struct {
	entries []entry
	// base is the old node that is being rewritten, which the new one is likely to resemble.
	base    *node
	baseRef Ref
}

// NewWriter returns a Writer whose first page is nextPage, at least 1. putPage must copy the page.
func (f *Forest) NewWriter(nextPage uint64, putPage func(number uint64, page []byte) error) *Writer {
	return &Writer{forest: f, putPage: putPage, number: nextPage}
}

// Close puts the last page, and returns the number for the next Writer's first.
func (w *Writer) Close() (nextPage uint64, err error) {
	f := w.forest
	for _, ref := range f.replaced[0] {
		f.cache.remove(cacheKey{f.id, ref})
	}
	copy(f.replaced[:], f.replaced[1:])
	f.replaced[len(f.replaced)-1] = w.replaced
	if len(w.page) > 0 {
		err = w.turnPage()
	}
	return w.number, err
}

func (w *Writer) turnPage() error {
	err := w.putPage(w.number, w.page)
	w.number, w.page = w.number+1, w.page[:0]
	return err
}

// Update returns the tree that has root's entries, with each of keys set by edit, in order. Keys must ascend, and none be empty.
//
// It streams the old tree's entries, edited, through one open node a level. A
// subtree with no edit passes whole, but only when no node below it is open:
// then cutting its entries afresh would give the very same nodes. One that gains no key is patched: see visit.
func (w *Writer) Update(root Root, keys [][]byte, edit Edit) (Root, error) {
	if len(keys) == 0 {
		return root, nil
	}
	for i, key := range keys {
		if len(key) == 0 || (i > 0 && bytes.Compare(keys[i-1], key) >= 0) {
			return Root{}, errors.New("kvmap: the keys of an update are empty or out of order")
		}
	}
	w.keys, w.next, w.edit, w.levels = keys, 0, edit, w.levels[:0]
	var err error
	if root.Ref == 0 {
		err = w.insertBelow(nil)
	} else {
		err = w.rewrite(root, true, nil)
	}
	for level := 0; err == nil; level++ {
		open := w.open(level).entries
		if level > 0 && level == len(w.levels)-1 && len(open) == 1 {
			return Root{Hash: open[0].Hash, Ref: open[0].child}, nil
		}
		if len(open) > 0 {
			err = w.closeNode(level)
		}
	}
	return Root{}, err
}

func (w *Writer) open(level int) *openNode {
	for len(w.levels) <= level {
		w.levels = append(w.levels, openNode{})
	}
	return &w.levels[level]
}

// isOpenBelow reports whether a node is being filled at any level below one.
func (w *Writer) isOpenBelow(level int) bool {
	return slices.ContainsFunc(w.levels[:min(level, len(w.levels))], func(o openNode) bool { return len(o.entries) > 0 })
}

// rewrite edits a node. The tree's last node also takes the keys beyond its end.
func (w *Writer) rewrite(at Root, isLast bool, parent *visit) error {
	n, err := w.forest.load(at)
	if err != nil {
		return err
	}
	w.replaced = append(w.replaced, at.Ref)
	v := visit{parent: parent, old: n, ref: at.Ref}
	if w.isOpenBelow(n.level + 1) {
		w.stream(&v)
	}
	if n.level == 0 {
		places, ok := w.placesIn(n, isLast)
		if v.streaming || !ok {
			w.stream(&v)
			return w.streamLeaf(n, isLast)
		}
		for ; places != 0; places, w.next = places&(places-1), w.next+1 {
			i := bits.TrailingZeros64(places)
			v.patch(i, w.edit(w.next, n.item(i)), 0)
		}
		return w.closePatched(&v)
	}
	for ; v.next < n.count && err == nil; v.next++ {
		childIsLast := isLast && v.next == n.count-1
		edited := w.next < len(w.keys) && (childIsLast || bytes.Compare(w.keys[w.next], n.last(v.next)) <= 0)
		if edited || (v.streaming && w.isOpenBelow(n.level)) {
			err = w.rewrite(Root{Hash: n.hashes[2*v.next], Ref: n.children[v.next]}, childIsLast, &v)
		} else if v.streaming {
			err = w.add(n.level, n.entry(v.next))
		}
	}
	if err != nil || v.streaming {
		return err
	}
	return w.closePatched(&v)
}

func (w *Writer) streamLeaf(n *node, isLast bool) error {
	for i := range n.count {
		e := n.entry(i)
		if err := w.insertBelow(e.last); err != nil {
			return err
		}
		if w.next < len(w.keys) && bytes.Equal(w.keys[w.next], e.last) {
			e.Item = w.edit(w.next, e.Item)
			w.next++
		}
		if err := w.add(0, e); err != nil {
			return err
		}
	}
	if isLast {
		return w.insertBelow(nil)
	}
	return nil
}

// insertBelow adds the update's next keys, as new ones, up to bound (nil: all).
func (w *Writer) insertBelow(bound []byte) error {
	for ; w.next < len(w.keys) && (bound == nil || bytes.Compare(w.keys[w.next], bound) < 0); w.next++ {
		key := w.keys[w.next]
		if err := w.add(0, entry{first: key, last: key, Item: w.edit(w.next, Item{}), boundary: isBoundary(0, key)}); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) add(level int, e entry) error {
	open := w.open(level)
	open.entries = append(open.entries, e)
	if count := len(open.entries); count == maxEntries || (count >= minEntries && e.boundary) {
		return w.closeNode(level)
	}
	return nil
}

// closeNode stores the open node of a level, and adds it to the level above.
func (w *Writer) closeNode(level int) error {
	open := w.open(level)
	n := newNode(level, open.entries, open.base)
	ref, start := w.nextRef(), len(w.page)
	if open.base != nil {
		w.page = appendNode(w.page, level, open.entries, open.base, open.baseRef)
	}
	if open.base == nil || !w.keepsChanges(n, open.base, start) {
		w.page = appendNode(w.page[:start], level, open.entries, nil, 0)
	}
	if open.entries = open.entries[:0]; open.base != nil && bytes.Compare(n.last(n.count-1), open.base.last(open.base.count-1)) >= 0 {
		open.base = nil // the nodes that follow share nothing with it
	}
	if err := w.stored(n, ref); err != nil {
		return err
	}
	return w.addParentEntry(n, ref)
}

func (w *Writer) nextRef() Ref { return Ref(w.number<<offsetBits | uint64(len(w.page))) }

// keepsChanges reports whether n should stay stored as the changes to its base that the page has from start on.
// It should not if a full copy is nearly as small, or the changes since the last have piled up.
func (w *Writer) keepsChanges(n, base *node, start int) bool {
	size := len(w.page) - start
	if base.changes >= maxChanges || base.changeBytes+size >= 2*n.fullSize() || size >= n.fullSize()*3/4 {
		return false
	}
	n.changes, n.changeBytes = base.changes+1, base.changeBytes+size
	return true
}

// stored caches a node that is now on the page, and turns that if it is full.
func (w *Writer) stored(n *node, ref Ref) error {
	if w.forest.cache.put(cacheKey{w.forest.id, ref}, n); len(w.page) < pageSize {
		return nil
	}
	return w.turnPage()
}

func (w *Writer) addParentEntry(n *node, ref Ref) error {
	return w.add(n.level+1, entry{first: n.first(0), last: n.last(n.count - 1), Item: Item{Hash: n.hash()}, child: ref, boundary: n.endsParent})
}
