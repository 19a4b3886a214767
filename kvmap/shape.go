package kvmap

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/glassdb/glassdb/verify"
)

// shaper drafts the nodes of one update, children first and leaves in key order.
//
// It streams the old tree's entries, with the new keys, through one open node a level. A
// subtree with no edit passes whole, but only when no node below it is open:
// then cutting its entries afresh would give the very same nodes. One that gains no key is patched: see visit.
type shaper struct {
	forest   *Forest
	keys     [][]byte // not placed yet
	levels   []openNode
	replaced []Ref
	// boundaries is room for the boundary hashes of new keys.
	boundaries [16]verify.Hash

	run     []draft
	drafted int
	// emit takes a run of drafts, and returns an empty one.
	emit func(run []draft) []draft
}

// openNode is the node being filled at one level.
type openNode struct {
	entries []entry
	// base is the old node that is being rewritten, which the new one is likely to resemble.
	base    node
	baseRef Ref
}

// shape drafts the whole update, and returns the new tree's top.
func (s *shaper) shape(root Root) (Root, error) {
	if root.Ref == 0 {
		s.insertBelow(nil)
	} else if err := s.rewrite(root, true, nil); err != nil {
		return Root{}, err
	}
	for level := 0; ; level++ {
		open := s.open(level).entries
		if level > 0 && level == len(s.levels)-1 && len(open) == 1 {
			s.emit(s.run)
			return Root{Hash: open[0].Hash, Ref: open[0].child}, nil
		}
		if len(open) > 0 {
			s.closeNode(level)
		}
	}
}

func (s *shaper) open(level int) *openNode {
	for len(s.levels) <= level {
		s.levels = append(s.levels, openNode{})
	}
	return &s.levels[level]
}

// isOpenBelow reports whether a node is being filled at any level below one.
func (s *shaper) isOpenBelow(level int) bool {
	return slices.ContainsFunc(s.levels[:min(level, len(s.levels))], func(o openNode) bool { return len(o.entries) > 0 })
}

// rewrite edits a node. The tree's last node also takes the keys beyond its end.
func (s *shaper) rewrite(at Root, isLast bool, parent *visit) error {
	n, err := s.forest.load(at)
	if err != nil {
		return err
	}
	if s.replaced = append(s.replaced, at.Ref); n.level() > 0 {
		s.forest.cache.demote(cacheKey{s.forest.id, at.Ref})
	}
	v := visit{parent: parent, old: n, ref: at.Ref}
	if s.isOpenBelow(n.level() + 1) {
		s.stream(&v)
	}
	if n.level() == 0 {
		s.rewriteLeaf(&v, isLast)
		return nil
	}
	for ; v.next < n.count(); v.next++ {
		if !v.streaming {
			if v.next = s.nextEdited(n, v.next, isLast); v.next == n.count() {
				break
			}
		}
		childIsLast := isLast && v.next == n.count()-1
		edited := len(s.keys) > 0 && (childIsLast || bytes.Compare(s.keys[0], n.last(v.next)) <= 0)
		if !edited && !s.isOpenBelow(n.level()) {
			s.add(n.level(), n.entry(v.next))
		} else if err := s.rewrite(n.childAt(v.next), childIsLast, &v); err != nil {
			return err
		}
	}
	if !v.streaming {
		s.closePatched(&v)
	}
	return nil
}

// nextEdited returns the child of n, from one on, that the next key falls in, or n.count().
func (s *shaper) nextEdited(n node, from int, isLast bool) int {
	if len(s.keys) == 0 {
		return n.count()
	}
	i := max(n.search(s.keys[0]), from)
	if isLast {
		return min(i, n.count()-1)
	}
	return i
}

func (s *shaper) rewriteLeaf(v *visit, isLast bool) {
	n := v.old
	if places, ok := s.placesIn(n, isLast); ok && !v.streaming {
		s.keys, v.stale = s.keys[bits.OnesCount64(places):], places
		s.closePatched(v)
		return
	}
	s.stream(v)
	for i := range n.count() {
		e := n.entry(i)
		s.insertBelow(e.last)
		if e.edited = len(s.keys) > 0 && bytes.Equal(s.keys[0], e.last); e.edited {
			s.keys = s.keys[1:]
		}
		s.add(0, e)
	}
	if isLast {
		s.insertBelow(nil)
	}
}

// insertBelow adds the update's next keys, as new ones, up to bound (nil: all).
func (s *shaper) insertBelow(bound []byte) {
	isNew := func(i int) bool { return i < len(s.keys) && (bound == nil || bytes.Compare(s.keys[i], bound) < 0) }
	if !isNew(0) {
		return
	}
	q := verify.NewHashQueue()
	defer q.Close()
	for isNew(0) {
		count := 0
		for ; count < len(s.boundaries) && isNew(count); count++ {
			q.Boundary(&s.boundaries[count], 0, s.keys[count])
		}
		q.Flush()
		for i, key := range s.keys[:count] {
			s.add(0, entry{first: key, last: key, boundary: marksBoundary(s.boundaries[i]), edited: true})
		}
		s.keys = s.keys[count:]
	}
}

func (s *shaper) add(level int, e entry) {
	open := s.open(level)
	open.entries = append(open.entries, e)
	if count := len(open.entries); count == maxEntries || (count >= minEntries && e.boundary) {
		s.closeNode(level)
	}
}

// closeNode drafts the open node of a level, and adds it to the level above.
func (s *shaper) closeNode(level int) {
	open := s.open(level)
	d := newDraft(level, open.entries, open.base, open.baseRef)
	if open.entries = open.entries[:0]; open.base != nil && bytes.Compare(d.last(d.count()-1), open.base.last(open.base.count()-1)) >= 0 {
		open.base = nil // the nodes that follow share nothing with it
	}
	s.addParentEntry(d.node, s.queue(d))
}

// queue adds a draft to the run, and returns the Ref that stands for it.
func (s *shaper) queue(d draft) Ref {
	d.number, s.drafted = s.drafted, s.drafted+1
	if s.run = append(s.run, d); len(s.run) == runDrafts {
		s.run = s.emit(s.run)
	}
	return drafted | Ref(d.number)
}

// addParentEntry reads only a node's keys, since another goroutine may be finishing the rest.
func (s *shaper) addParentEntry(n node, ref Ref) {
	last := n.last(n.count() - 1)
	s.add(n.level()+1, entry{first: n.first(0), last: last, child: ref, boundary: isBoundary(n.level()+1, last)})
}
