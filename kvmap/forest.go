package kvmap

import (
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// ErrDamaged reports a stored node that is unreadable, or does not have the hash that its parent holds.
var ErrDamaged = errors.New("a tree node is damaged")

func damagedAt(ref Ref, cause error) error {
	return fmt.Errorf("%w: at byte %d: %w", ErrDamaged, ref, cause)
}

// Ref is where a node is stored: its offset in the forest's stream. No Ref is 0.
type Ref uint64

// Root is one state of a tree. The zero Root is the empty tree.
type Root struct {
	Hash verify.Hash
	Ref  Ref
}

// Forest is the trees whose nodes share one stream. Any number of
// goroutines may read it, beside one Writer at a time.
type Forest struct {
	stream  io.ReaderAt
	cache   *Cache
	id      uint32
	retired retired
}

var forests atomic.Uint32

// NewForest returns the forest that its Writers have stored in stream.
func NewForest(stream io.ReaderAt, cache *Cache) *Forest {
	return &Forest{stream: stream, cache: cache, id: forests.Add(1)}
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
	if err := l.read(f.stream, at.Ref, 0); err != nil {
		return nil, err
	}
	l.draft, l.queue = newDraft(l.level, l.entries, nil, 0), verify.NewHashQueue()
	l.hash([]*draft{&l.draft})
	l.queue.Close()
	n := l.draft.node
	if n.setChanges(l.changes, l.changeBytes); l.draft.sum != at.Hash {
		return nil, damagedAt(at.Ref, errors.New("its hash is not the one that its parent holds"))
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

func (l *loader) read(stream io.ReaderAt, ref Ref, depth int) error {
	stored, err := readRecord(stream, ref, &l.stored)
	if err != nil {
		return err
	}
	r := codec.NewReader(stored)
	level, base := int(r.Byte()), Ref(r.Uint())
	if base >= ref || depth > maxChanges {
		r.Failf("its base is out of place")
	} else if base != 0 {
		if err := l.read(stream, base, depth+1); err != nil {
			return err
		}
	}
	l.level = level
	l.entries, l.spare = readSteps(r, l.spare[:0], level, l.entries, &l.keys), l.entries
	if !wellFormed(l.entries) {
		r.Failf("its entries are out of order")
	}
	if r.End() != nil {
		return damagedAt(ref, r.Err())
	}
	if base != 0 {
		l.changes, l.changeBytes = l.changes+1, l.changeBytes+len(stored)
	}
	return nil
}
