package verify

import (
	"bytes"
	"math/bits"

	"github.com/glassdb/glassdb/verify/codec"
)

// Entry is a key of a tree, with the hash of what it maps to.
type Entry struct {
	Key  []byte
	Item Hash
}

// LeftCount returns how many of n entries, n > 1, lie left of their top fork: the greatest power of two below n.
func LeftCount(n int) int { return 1 << (bits.Len(uint(n-1)) - 1) }

// SplitKey returns the split of a fork: the shortest prefix of the right side's
// first key that is greater than the left side's last.
func SplitKey(leftLast, rightFirst []byte) []byte {
	return rightFirst[:codec.SharedPrefix(leftLast, rightFirst)+1]
}

// TreeRoot returns the root of the left-complete binary tree over entries, which ascend by key.
func TreeRoot(entries []Entry) Hash {
	switch len(entries) {
	case 0:
		return Hash{}
	case 1:
		return LeafHash(entries[0].Key, entries[0].Item)
	}
	m := LeftCount(len(entries))
	return InnerHash(TreeRoot(entries[:m]), TreeRoot(entries[m:]), SplitKey(entries[m-1].Key, entries[m].Key))
}

// A pruned tree is written in pre-order, each node behind one of these.
const (
	nodeEmpty  byte = iota // the whole tree has no entry
	nodePruned             // a subtree's hash
	nodeFork               // a split key, then the left side, then the right
	nodeClosed             // an entry's key, and the hash of its item
	nodeOpen               // an entry's key, and its item
)

const (
	// maxDepth is above the depth of any tree that fits a disk: a level of nodes adds at most 6, and divides by at least 4.
	maxDepth = 192
	// MaxKeySize is the longest key, in bytes, that a ledger can hold.
	MaxKeySize = 16 << 10
)

// tree is a node of a pruned tree whose items are of type T. A nil tree is empty.
type tree[T any] struct {
	kind        byte
	hash        Hash
	key         []byte // the split of a fork, or the key of an entry
	left, right *tree[T]
	item        T
	sameHeight  *tree[T] // the next to be hashed with this one
}

func (n *tree[T]) root() Hash {
	if n == nil {
		return Hash{}
	}
	return n.hash
}

// collect appends the entries from start up to end, in order. It reports false if any part of that is pruned or closed.
// A nil bound is one that the forks above have already made sure of.
func (n *tree[T]) collect(entries []*tree[T], start, end []byte) (_ []*tree[T], complete bool) {
	if n == nil || n.kind == nodePruned {
		return entries, n == nil
	}
	fromStart, beforeEnd := 1, end == nil || bytes.Compare(n.key, end) < 0
	if start != nil {
		fromStart = bytes.Compare(n.key, start)
	}
	switch {
	case n.kind != nodeFork && fromStart >= 0 && beforeEnd:
		return append(entries, n), n.kind == nodeOpen
	case n.kind != nodeFork:
		return entries, true
	case fromStart <= 0:
		return n.right.collect(entries, start, end)
	case !beforeEnd:
		return n.left.collect(entries, start, end)
	}
	if entries, complete = n.left.collect(entries, start, nil); !complete {
		return entries, false
	}
	return n.right.collect(entries, nil, end)
}

// find returns key's item, or zero unless its entry is open.
func (n *tree[T]) find(key []byte) (item T) {
	for n != nil && n.kind == nodeFork {
		if bytes.Compare(key, n.key) < 0 {
			n = n.left
		} else {
			n = n.right
		}
	}
	if n == nil || !bytes.Equal(n.key, key) {
		return item
	}
	return n.item
}

// rootThrough returns the root that the tree had when key was its last.
func (n *tree[T]) rootThrough(key []byte) (_ Hash, found bool) {
	switch {
	case n == nil || n.kind == nodePruned:
		return Hash{}, false
	case n.kind != nodeFork:
		return n.hash, bytes.Equal(n.key, key)
	case bytes.Compare(key, n.key) < 0:
		return n.left.rootThrough(key)
	}
	right, found := n.right.rootThrough(key)
	return InnerHash(n.left.root(), right, n.key), found
}

// TreeWriter appends a pruned tree to a proof, node by node in pre-order. It is for provers.
type TreeWriter struct {
	out      *[]byte
	previous []byte
}

// NewTreeWriter starts a tree at the end of *out.
func NewTreeWriter(out *[]byte) *TreeWriter { return &TreeWriter{out: out} }

// Pruned writes a subtree as its hash. The zero hash writes an empty tree.
func (w *TreeWriter) Pruned(subtree Hash) {
	if subtree.IsZero() {
		*w.out = append(*w.out, nodeEmpty)
		return
	}
	*w.out = append(append(*w.out, nodePruned), subtree[:]...)
}

// Fork writes a fork. Its left side and its right must follow.
func (w *TreeWriter) Fork(split []byte) { w.keyed(nodeFork, split) }

// Closed writes an entry that shows only its key.
func (w *TreeWriter) Closed(key []byte, item Hash) {
	w.keyed(nodeClosed, key)
	*w.out = append(*w.out, item[:]...)
}

// Open writes an entry's key. The caller appends its item.
func (w *TreeWriter) Open(key []byte) { w.keyed(nodeOpen, key) }

func (w *TreeWriter) keyed(kind byte, key []byte) {
	*w.out = codec.AppendAfter(append(*w.out, kind), w.previous, key)
	w.previous = append(w.previous[:0], key...)
}
