package kvmap

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"math/bits"

	"github.com/glassdb/glassdb/verify"
)

const (
	// runDrafts is how many nodes are hashed together: enough to fill the queue's lanes, and few enough to stay in the CPU's cache.
	// It decides the order in which they are stored, so it can never change.
	runDrafts = 128
	// parallelKeys is the size from which an update takes two cores: that of a load, or of a sealer that has fallen behind.
	parallelKeys = 1 << 12
)

// Writer makes new states of a forest's trees. The forest's stream must have all that it wrote
// before a Root that it returned is read or updated. If that fails, the Forest must not be used again.
type Writer struct {
	forest   *Forest
	out      io.Writer
	end      uint64 // of the stream
	replaced []Ref
}

// Edit turns the old items of an update's next keys, which are zero for a new key, into the new ones.
type Edit func(items []Item)

// NewWriter returns a Writer that goes on from the stream's end, which is above 0. It may write to out beside an Edit.
func (f *Forest) NewWriter(end uint64, out io.Writer) *Writer {
	return &Writer{forest: f, out: out, end: end}
}

// Close returns the stream's new end.
func (w *Writer) Close() (end uint64) {
	f := w.forest
	for _, refs := range f.retired.add(w.replaced) {
		for _, ref := range refs {
			f.cache.remove(cacheKey{f.id, ref})
		}
	}
	return w.end
}

// Update returns the tree that has root's entries, with each of keys set by edit, in order. Keys must ascend, and none be empty.
//
// A shaper drafts the new nodes, which takes keys alone. Each run of drafts is then edited, and finished: hashed and stored.
func (w *Writer) Update(root Root, keys [][]byte, edit Edit) (Root, error) {
	if len(keys) == 0 {
		return root, nil
	}
	for i, key := range keys {
		if len(key) == 0 || (i > 0 && bytes.Compare(keys[i-1], key) >= 0) {
			return Root{}, errors.New("kvmap: the keys of an update are empty or out of order")
		}
	}
	f := finisher{Writer: w, hasher: hasher{queue: verify.NewHashQueue()}}
	defer f.queue.Close()
	finish, wait := f.finish, func() {}
	if len(keys) >= parallelKeys {
		finish, wait = Relay(f.finish)
	}
	var items []Item
	s := shaper{forest: w.forest, keys: keys, replaced: w.replaced, emit: func(run []draft) []draft {
		items = editRun(run, edit, items[:0])
		return finish(run)
	}}
	top, err := s.shape(root)
	wait()
	if w.replaced, err = s.replaced, cmp.Or(err, f.err); err != nil {
		return Root{}, err
	}
	return f.resolve(top), nil
}

// editRun gives the leaves of a run their new items. It returns scratch, for the next call.
func editRun(run []draft, edit Edit, scratch []Item) []Item {
	for i := range run {
		for edited := run[i].edited; edited != 0; edited &= edited - 1 {
			scratch = append(scratch, run[i].item(bits.TrailingZeros64(edited)))
		}
	}
	if len(scratch) > 0 {
		edit(scratch)
	}
	items := scratch
	for i := range run {
		for edited := run[i].edited; edited != 0; edited, items = edited&(edited-1), items[1:] {
			run[i].setItem(bits.TrailingZeros64(edited), items[0])
		}
	}
	return scratch
}
