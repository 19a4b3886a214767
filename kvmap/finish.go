package kvmap

import "math/bits"

// drafted is set in a Ref that stands for a draft, by its number, until that is stored.
const drafted Ref = 1 << 63

// finisher hashes and stores the drafts of one update. A draft comes no earlier than its children.
type finisher struct {
	*Writer
	hasher
	stored           []Root // by the draft's number
	level            []*draft
	encoded, records []byte
	err              error
}

// finish takes a run of drafts, level by level, and returns its memory for the next.
func (f *finisher) finish(run []draft) []draft {
	f.stored = append(f.stored, make([]Root, len(run))...)
	for level, left := 0, len(run); left > 0 && f.err == nil; level++ {
		f.level = f.level[:0]
		for i := range run {
			if d := &run[i]; d.level() == level {
				f.adoptChildren(d)
				f.level = append(f.level, d)
			}
		}
		f.hash(f.level)
		for _, d := range f.level {
			f.store(d)
		}
		left -= len(f.level)
	}
	if f.err == nil {
		_, f.err = f.out.Write(f.records)
	}
	f.end, f.records = f.end+uint64(len(f.records)), f.records[:0]
	return run[:0]
}

// resolve returns where a draft went, if that is what at stands for.
func (f *finisher) resolve(at Root) Root {
	if at.Ref&drafted == 0 {
		return at
	}
	return f.stored[at.Ref&^drafted]
}

func (f *finisher) adoptChildren(d *draft) {
	for stale := d.stale; stale != 0 && d.level() > 0; stale &= stale - 1 {
		i := bits.TrailingZeros64(stale)
		child := f.resolve(d.childAt(i))
		*d.hash(2 * i) = child.Hash
		d.setChild(i, child.Ref)
	}
}

// store adds a node to the run's records, and to the cache.
func (f *finisher) store(d *draft) {
	if d.patched {
		f.encoded = appendPatches(f.encoded[:0], d.node, d.stale, d.baseRef)
	} else if d.base != nil {
		f.encoded = appendNode(f.encoded[:0], d.node, d.base, d.baseRef)
	}
	if d.base == nil || !d.keepsChanges(len(f.encoded)) {
		f.encoded = appendNode(f.encoded[:0], d.node, nil, 0)
		d.setChanges(0, 0)
	}
	ref := Ref(f.end) + Ref(len(f.records))
	f.stored[d.number], f.records = Root{Hash: d.sum, Ref: ref}, appendRecord(f.records, f.encoded)
	f.forest.cache.put(cacheKey{f.forest.id, ref}, d.node)
}

// keepsChanges reports whether d should be stored as so many bytes of changes to its base.
// It should not if a full copy is nearly as small, or the changes since the last have piled up.
func (d *draft) keepsChanges(size int) bool {
	changes, changeBytes := d.base.changes()
	if changes >= maxChanges || changeBytes+size >= 2*d.fullSize() || size >= d.fullSize()*3/4 {
		return false
	}
	d.setChanges(changes+1, changeBytes+size)
	return true
}
