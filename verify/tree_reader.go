package verify

import (
	"bytes"

	"github.com/glassdb/glassdb/verify/codec"
)

// treeReader decodes pruned trees, one at a time. It reads some hundred nodes and then hashes them from the
// leaves up, a height at a time, since the hashes of one height do not depend on each other.
type treeReader[T any] struct {
	r      *codec.Reader
	hashes *HashQueue
	// readItem reads an open entry's item. Its hash must be in sum once hashItems, if there is one, has returned.
	readItem  func(key []byte, sum *Hash) T
	hashItems func()

	previous []byte
	keys     []byte
	nodes    pile[tree[T]]
	byHeight []*tree[T] // the nodes that wait for their hash: entries at 0, and forks above
	waiting  int
}

// hashEvery is enough nodes to fill the queue's lanes, and few enough to be still in the CPU's cache.
const hashEvery = 512

func (t *treeReader[T]) read() *tree[T] {
	t.previous = nil
	root, _ := t.node(nil, nil, 0)
	t.hash()
	return root
}

func (t *treeReader[T]) hash() {
	if t.hashItems != nil {
		t.hashItems()
	}
	for _, n := range t.byHeight {
		for ; n != nil && t.r.Err() == nil; n = n.sameHeight {
			if n.kind == nodeFork {
				t.hashes.Inner(&n.hash, &n.left.hash, &n.right.hash, n.key)
			} else {
				t.hashes.Leaf(&n.hash, n.key, &n.hash)
			}
		}
		t.hashes.Flush()
	}
	t.byHeight, t.waiting = t.byHeight[:0], 0
}

// node reads a subtree that the forks above confine to keys from low up to high (nil: no bound).
// Until it is hashed, an entry's hash is its item's.
func (t *treeReader[T]) node(low, high []byte, depth int) (n *tree[T], height int) {
	kind := t.r.Byte()
	if t.r.Err() != nil || (kind == nodeEmpty && depth == 0) {
		return nil, 0
	}
	n = &t.nodes.take(1)[0]
	switch n.kind = kind; {
	case depth > maxDepth:
		t.r.Failf("a tree is too deep")
	case kind == nodePruned:
		if t.r.Fill(n.hash[:]); n.hash.IsZero() {
			t.r.Failf("a pruned subtree is empty")
		}
		return n, 0
	case kind == nodeFork:
		var left, right int
		n.key = t.key(low, high)
		n.left, left = t.node(low, n.key, depth+1)
		n.right, right = t.node(n.key, high, depth+1)
		height = 1 + max(left, right)
	case kind == nodeOpen:
		n.key = t.key(low, high)
		n.item = t.readItem(n.key, &n.hash)
	case kind == nodeClosed:
		n.key = t.key(low, high)
		t.r.Fill(n.hash[:])
	default:
		t.r.Failf("a tree holds a node of kind %d", kind)
	}
	for len(t.byHeight) <= height {
		t.byHeight = append(t.byHeight, nil)
	}
	n.sameHeight, t.byHeight[height] = t.byHeight[height], n
	if t.waiting++; t.waiting == hashEvery {
		t.hash()
	}
	return n, height
}

func (t *treeReader[T]) key(low, high []byte) []byte {
	if cap(t.keys)-len(t.keys) < len(t.previous)+16 {
		t.keys = make([]byte, 0, min(2*cap(t.keys)+128, 4096))
	}
	start := len(t.keys)
	t.keys = t.r.After(t.keys, t.previous)
	key := t.keys[start:len(t.keys):len(t.keys)]
	if len(key) == 0 || len(key) > MaxKeySize || bytes.Compare(key, low) < 0 || (high != nil && bytes.Compare(key, high) >= 0) {
		t.r.Failf("a tree's keys are out of order")
	}
	t.previous = key
	return key
}
