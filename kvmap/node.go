package kvmap

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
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

// node is one block of memory with no pointer in it, so a visit misses the CPU's cache few times, and the collector
// has little to follow. It is immutable once it is stored. In order, it holds:
//
//	the fields below
//	where each key starts, and where the last ends. Above level 0, each entry has two: its first and its last
//	the keys
//	above level 0, the children, backwards
//	the node's binary tree, backwards: entry i at 2i, and at 2i-1 the fork whose right side starts with entry i
type node []byte

// The places of a node's fields.
const (
	atLevel = 0
	atCount = 1
	// These two measure the differences that must be read, beyond a full copy, to load the node.
	atChanges     = 2
	atChangeBytes = 4
	atMarks       = 8 // a bit for each entry, and so are the boundaries
	atBoundaries  = 16
	atKeyStarts   = 24

	hashSize = len(verify.Hash{})
)

var native = binary.NativeEndian

// newNode returns a node of entries, with no fork hashed.
func newNode(level int, entries []entry) node {
	upper := min(level, 1)
	keysAt := atKeyStarts + 4*((1+upper)*len(entries)+1)
	size := keysAt + 8*upper*len(entries) + hashSize*(2*len(entries)-1)
	for i := range entries {
		size += len(entries[i].last) + upper*len(entries[i].first)
	}
	n := node(slices.Grow([]byte(nil), size)[:size]) // its capacity is then what it really takes
	n[atLevel], n[atCount] = byte(level), byte(len(entries))
	starts, boundaries := n[atKeyStarts:], uint64(0)
	addKey := func(key []byte) {
		native.PutUint32(starts, uint32(keysAt))
		starts, keysAt = starts[4:], keysAt+copy(n[keysAt:], key)
	}
	for i := range entries {
		e := &entries[i]
		if n.setItem(i, e.Item); level > 0 {
			addKey(e.first)
			n.setChild(i, e.child)
		}
		if addKey(e.last); e.boundary {
			boundaries |= 1 << i
		}
	}
	addKey(nil)
	native.PutUint64(n[atBoundaries:], boundaries)
	return n
}

func (n node) level() int { return int(n[atLevel]) }
func (n node) count() int { return int(n[atCount]) }

func (n node) changes() (count, size int) {
	return int(n[atChanges]), int(native.Uint32(n[atChangeBytes:]))
}

func (n node) setChanges(count, size int) {
	n[atChanges] = byte(count)
	native.PutUint32(n[atChangeBytes:], uint32(size))
}

func (n node) bit(at, i int) bool { return native.Uint64(n[at:])>>i&1 == 1 }

func (n node) key(i int) []byte {
	starts := n[atKeyStarts+4*i:][:8]
	end := native.Uint32(starts[4:])
	return n[native.Uint32(starts):end:end]
}

func (n node) first(i int) []byte { return n.key(i << min(n[atLevel], 1)) }
func (n node) last(i int) []byte  { return n.key((i+1)<<min(n[atLevel], 1) - 1) }

// split returns the split key of the fork whose right side starts with entry i.
func (n node) split(i int) []byte { return verify.SplitKey(n.last(i-1), n.first(i)) }

// search returns the first entry that ends at or after key, or the count.
func (n node) search(key []byte) int {
	return sort.Search(n.count(), func(i int) bool { return bytes.Compare(n.last(i), key) >= 0 })
}

func (n node) hasKeysOf(i int, e *entry) bool {
	return bytes.Equal(n.last(i), e.last) && (n.level() == 0 || bytes.Equal(n.first(i), e.first))
}

// hash returns a place in the node's binary tree.
func (n node) hash(place int) *verify.Hash { return (*verify.Hash)(n[len(n)-hashSize*(place+1):]) }

func (n node) item(i int) Item { return Item{Hash: *n.hash(2 * i), Marked: n.bit(atMarks, i)} }

func (n node) setItem(i int, item Item) {
	marks := native.Uint64(n[atMarks:]) &^ (1 << i)
	if *n.hash(2 * i) = item.Hash; item.Marked {
		marks |= 1 << i
	}
	native.PutUint64(n[atMarks:], marks)
}

func (n node) childPlace(i int) []byte { return n[len(n)-hashSize*(2*n.count()-1)-8*(i+1):] }
func (n node) child(i int) Ref         { return Ref(native.Uint64(n.childPlace(i))) }
func (n node) setChild(i int, to Ref)  { native.PutUint64(n.childPlace(i), uint64(to)) }
func (n node) childAt(i int) Root      { return Root{Hash: *n.hash(2 * i), Ref: n.child(i)} }

func (n node) entry(i int) entry {
	e := entry{first: n.first(i), last: n.last(i), Item: n.item(i), boundary: n.bit(atBoundaries, i)}
	if n.level() > 0 {
		e.child = n.child(i)
	}
	return e
}

// sameEntry reports whether n's entry i maps to what other's entry j does.
func (n node) sameEntry(i int, other node, j int) bool {
	if n.level() > 0 {
		return n.child(i) == other.child(j)
	}
	return n.item(i) == other.item(j)
}

// fork returns the hash of the top fork over entries lo to hi.
func (n node) fork(lo, hi int) *verify.Hash { return n.hash(2*(lo+verify.LeftCount(hi-lo)) - 1) }

// subtree returns the hash of entries lo to hi, which must lie under one fork or be one entry.
func (n node) subtree(lo, hi int) verify.Hash {
	switch {
	case hi-lo > 1:
		return *n.fork(lo, hi)
	case n.level() == 0:
		return verify.LeafHash(n.key(lo), *n.hash(2 * lo))
	default:
		return *n.hash(2 * lo)
	}
}
