package kvmap

import (
	"bytes"
	"encoding/binary"
	"math"
	"sort"

	"github.com/glassdb/glassdb/verify"
)

// These decide every root, so they can never change. Nodes hold about 15 entries on average.
const (
	minEntries        = 4
	maxEntries        = 64 // a set of a node's entries fits a uint64
	boundaryThreshold = math.MaxUint32 / 12
)

func isBoundary(level int, key []byte) bool { return marksBoundary(verify.BoundaryHash(level, key)) }

func marksBoundary(h verify.Hash) bool { return binary.BigEndian.Uint32(h[:]) < boundaryThreshold }

// Item is what a key maps to.
type Item struct {
	Hash verify.Hash
	// Marked is a note for the tree's owner. It is stored, but not hashed.
	Marked bool
}

// entry is a key and its item at level 0, and a child above.
type entry struct {
	first, last []byte // one key at level 0
	Item
	child    Ref
	boundary bool // isBoundary(level, last)
	edited   bool // the update in hand has a new item for it
}

// layout is the part of a node that updating its values leaves alone, so versions of a node share it.
type layout struct {
	level      int
	count      int
	keys       []byte
	ends       []uint32 // of each key in keys; above level 0, each entry has two
	boundaries uint64
}

// node is immutable once it is stored.
type node struct {
	*layout
	// hashes is the node's binary tree in order: entry i at 2i, and at 2i-1 the fork whose right side starts with entry i.
	hashes   []verify.Hash
	children []Ref
	marks    uint64
	// changes and changeBytes measure the differences that must be read, beyond a full copy, to load the node.
	changes, changeBytes int
}

func newLayout(level int, entries []entry) *layout {
	size, perEntry := 0, min(level, 1)+1
	for i := range entries {
		size += len(entries[i].last) + (perEntry-1)*len(entries[i].first)
	}
	l := &layout{level: level, count: len(entries), keys: make([]byte, 0, size), ends: make([]uint32, 0, perEntry*len(entries))}
	for i := range entries {
		e := &entries[i]
		if level > 0 {
			l.addKey(e.first)
		}
		if l.addKey(e.last); e.boundary {
			l.boundaries |= 1 << i
		}
	}
	return l
}

func (l *layout) addKey(key []byte) {
	l.keys = append(l.keys, key...)
	l.ends = append(l.ends, uint32(len(l.keys)))
}

func (l *layout) key(i int) []byte {
	start := uint32(0)
	if i > 0 {
		start = l.ends[i-1]
	}
	return l.keys[start:l.ends[i]:l.ends[i]]
}

func (l *layout) first(i int) []byte {
	if l.level == 0 {
		return l.key(i)
	}
	return l.key(2 * i)
}

func (l *layout) last(i int) []byte {
	if l.level == 0 {
		return l.key(i)
	}
	return l.key(2*i + 1)
}

// split returns the split key of the fork whose right side starts with entry i.
func (l *layout) split(i int) []byte { return verify.SplitKey(l.last(i-1), l.first(i)) }

// search returns the first entry that ends at or after key, or count.
func (l *layout) search(key []byte) int {
	return sort.Search(l.count, func(i int) bool { return bytes.Compare(l.last(i), key) >= 0 })
}

func (l *layout) hasKeysOf(i int, e *entry) bool {
	return bytes.Equal(l.last(i), e.last) && (l.level == 0 || bytes.Equal(l.first(i), e.first))
}

func (n *node) item(i int) Item { return Item{Hash: n.hashes[2*i], Marked: n.marks>>i&1 == 1} }

func (n *node) childAt(i int) Root { return Root{Hash: n.hashes[2*i], Ref: n.children[i]} }

func (n *node) setItem(i int, item Item) {
	if n.hashes[2*i], n.marks = item.Hash, n.marks&^(1<<i); item.Marked {
		n.marks |= 1 << i
	}
}

func (n *node) entry(i int) entry {
	e := entry{first: n.first(i), last: n.last(i), Item: n.item(i), boundary: n.boundaries>>i&1 == 1}
	if n.level > 0 {
		e.child = n.children[i]
	}
	return e
}

// subtree returns the hash of entries lo to hi, which must lie under one fork or be one entry.
func (n *node) subtree(lo, hi int) verify.Hash {
	switch {
	case hi-lo > 1:
		return n.hashes[2*(lo+verify.LeftCount(hi-lo))-1]
	case n.level == 0:
		return verify.LeafHash(n.key(lo), n.hashes[2*lo])
	default:
		return n.hashes[2*lo]
	}
}

// memory estimates the bytes that n holds, with its layout and its place in the cache.
func (n *node) memory() int64 {
	const overhead = 280
	return int64(overhead + 32*len(n.hashes) + 8*len(n.children) + len(n.keys) + 4*len(n.ends))
}
