package kvmap

import (
	"bytes"
	"errors"
	"sort"

	"github.com/glassdb/glassdb/verify"
)

// Opener writes an entry that a proof was asked for: through tree.Open and then
// its item, or through tree.Closed. It must not change item.
type Opener func(tree *verify.TreeWriter, key []byte, item *verify.Hash) error

// SkipRest is returned by an Opener that has written its entry, to have all later ones pruned.
var SkipRest = errors.New("skip the rest") //nolint:staticcheck // as fs.SkipAll, it is no error

// Prove appends to *out the tree at root, pruned to spans, which ascend and are
// disjoint. Keys that share a path share its bytes. It calls open, in key order,
// for each entry in a span.
func (f *Forest) Prove(out *[]byte, root Root, spans []verify.Span, open Opener) error {
	p := prover{forest: f, tree: verify.NewTreeWriter(out), open: open}
	if root.Ref == 0 || len(spans) == 0 {
		p.tree.Pruned(root.Hash)
		return nil
	}
	defer f.retired.hold()()
	n, err := f.load(root)
	if err != nil {
		return err
	}
	return p.prove(n, 0, n.count(), spans)
}

type prover struct {
	forest   *Forest
	tree     *verify.TreeWriter
	open     Opener
	skipping bool
}

// prove writes the subtree over n's entries lo to hi. The forks above lead each of spans into it.
func (p *prover) prove(n node, lo, hi int, spans []verify.Span) error {
	switch {
	case len(spans) == 0 || p.skipping:
		p.tree.Pruned(n.subtree(lo, hi))
		return nil
	case hi-lo > 1:
		m := lo + verify.LeftCount(hi-lo)
		split := n.split(m)
		p.tree.Fork(split)
		left := sort.Search(len(spans), func(i int) bool { return bytes.Compare(spans[i].Start, split) >= 0 })
		if err := p.prove(n, lo, m, spans[:left]); err != nil {
			return err
		}
		return p.prove(n, m, hi, endingAfter(spans, split))
	case n.level() > 0:
		child, err := p.forest.load(n.childAt(lo))
		if err != nil {
			return err
		}
		return p.prove(child, 0, child.count(), spans)
	}
	key := n.key(lo)
	if spans = endingAfter(spans, key); len(spans) > 0 && spans[0].Contains(key) {
		err := p.open(p.tree, key, n.hash(2*lo))
		if p.skipping = errors.Is(err, SkipRest); p.skipping {
			return nil
		}
		return err
	}
	p.tree.Closed(key, *n.hash(2 * lo))
	return nil
}

func endingAfter(spans []verify.Span, key []byte) []verify.Span {
	return spans[sort.Search(len(spans), func(i int) bool { return bytes.Compare(spans[i].End, key) > 0 }):]
}

// ProveEntries appends to *out the tree that verify.TreeRoot makes of entries,
// pruned to those that wanted accepts. It calls open with the index of each of those.
func ProveEntries(out *[]byte, entries []verify.Entry, wanted func(i int) bool, open func(i int)) {
	tree := verify.NewTreeWriter(out)
	var prove func(lo, hi int)
	prove = func(lo, hi int) {
		first := lo
		for first < hi && !wanted(first) {
			first++
		}
		switch {
		case first == hi:
			tree.Pruned(verify.TreeRoot(entries[lo:hi]))
		case hi-lo == 1:
			tree.Open(entries[lo].Key)
			open(lo)
		default:
			m := lo + verify.LeftCount(hi-lo)
			tree.Fork(verify.SplitKey(entries[m-1].Key, entries[m].Key))
			prove(lo, m)
			prove(m, hi)
		}
	}
	prove(0, len(entries))
}
