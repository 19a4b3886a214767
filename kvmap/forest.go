package kvmap

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// ErrDamaged reports a stored node that is unreadable, or does not have the hash that its parent holds.
var ErrDamaged = errors.New("a tree node is damaged")

// Ref is where a node is stored: a page number and an offset in that page. Pages count from 1, so no Ref is 0.
type Ref uint64

const (
	offsetBits = 11
	// pageSize is the size past which a page takes no further node.
	pageSize = 1 << offsetBits
)

func (r Ref) page() uint64 { return uint64(r) >> offsetBits }
func (r Ref) offset() int  { return int(r % pageSize) }

// Root is one state of a tree. The zero Root is the empty tree.
type Root struct {
	Hash verify.Hash
	Ref  Ref
}

// Pages reads back what a Writer has stored.
type Pages interface {
	// ReadPage calls use with a page's bytes, which are valid only during the call.
	ReadPage(number uint64, use func(page []byte)) error
}

// Forest is the trees whose nodes share one run of pages. Any number of
// goroutines may read it, beside one Writer at a time.
type Forest struct {
	pages Pages
	cache *Cache
	id    uint32
	// replaced holds the nodes that each of the last Writers made old. They stay
	// cached that long, since proofs tend to lag a block or two behind.
	replaced [3][]Ref
}

var forests atomic.Uint32

// NewForest returns the forest stored in pages.
func NewForest(pages Pages, cache *Cache) *Forest {
	return &Forest{pages: pages, cache: cache, id: forests.Add(1)}
}

// load returns the node at a root.
func (f *Forest) load(at Root) (node, error) {
	key := cacheKey{f.id, at.Ref}
	if n := f.cache.get(key); n != nil {
		return n, nil
	}
	l := loaders.Get().(*loader)
	defer loaders.Put(l)
	*l = loader{hasher: l.hasher, entries: l.entries[:0], spare: l.spare[:0], keys: l.keys[:0], stored: l.stored[:0]}
	if err := l.read(f.pages, at.Ref, 0); err != nil {
		return nil, err
	}
	l.draft, l.queue = newDraft(l.level, l.entries, nil, 0), verify.NewHashQueue()
	l.hash([]*draft{&l.draft})
	l.queue.Close()
	n := l.draft.node
	if n.setChanges(l.changes, l.changeBytes); l.draft.sum != at.Hash {
		return nil, fmt.Errorf("%w: page %d: its hash is not the one that its parent holds", ErrDamaged, at.Ref.page())
	}
	f.cache.put(key, n)
	return n, nil
}

// loader rebuilds a node's entries from its full copy and the changes since.
type loader struct {
	hasher
	draft                draft
	level                int
	entries, spare       []entry
	keys, stored         []byte
	changes, changeBytes int
}

var loaders = sync.Pool{New: func() any { return new(loader) }}

func (l *loader) read(pages Pages, ref Ref, depth int) error {
	start := len(l.stored)
	err := pages.ReadPage(ref.page(), func(page []byte) {
		l.stored = append(l.stored, page[min(ref.offset(), len(page)):]...)
	})
	if err != nil {
		return err
	}
	r := codec.NewReader(l.stored[start:])
	size := r.Len()
	level, base := int(r.Byte()), Ref(r.Uint())
	if base >= ref || depth > maxChanges {
		r.Failf("its base is out of place")
	} else if base != 0 {
		if err := l.read(pages, base, depth+1); err != nil {
			return err
		}
	}
	l.level = level
	l.entries, l.spare = readSteps(r, l.spare[:0], level, l.entries, &l.keys), l.entries
	if !wellFormed(l.entries) {
		r.Failf("its entries are out of order")
	}
	if r.Err() != nil {
		return fmt.Errorf("%w: page %d: %w", ErrDamaged, ref.page(), r.Err())
	}
	if base != 0 {
		l.changes, l.changeBytes = l.changes+1, l.changeBytes+size-r.Len()
	}
	return nil
}
