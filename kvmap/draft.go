package kvmap

import (
	"math/bits"
	"slices"

	"github.com/glassdb/glassdb/verify"
)

// draft is a node whose shape is settled, and whose hashes are not. Drafts are hashed many at a time.
type draft struct {
	node
	stale  uint64 // the entries that may differ from base's at the same place. Forks over no such entry are right
	edited uint64 // at level 0, the entries that still hold the item from before the update
	// base is the node that this one replaces, if any. If patched, it has the same keys.
	base    node
	baseRef Ref
	patched bool
	number  int // among the drafts of its update

	leaves []verify.Hash // at level 0, the hashes of the entries that stale forks need
	sum    verify.Hash
}

// newDraft makes a node of entries, with the forks of base, which may be nil, wherever they still hold.
func newDraft(level int, entries []entry, base node, baseRef Ref) draft {
	d := draft{node: newNode(level, entries), base: base, baseRef: baseRef}
	if base == nil || base.count() != len(entries) {
		d.stale = 1 << (len(entries) - 1) // the forks at the right edge have other sides
	}
	for i := range entries {
		e := &entries[i]
		if e.edited {
			d.edited |= 1 << i
		}
		if e.edited || base == nil || i >= base.count() || !base.hasKeysOf(i, e) || !d.sameEntry(i, base, i) {
			d.stale |= 1 << i
		} else if i > 0 {
			*d.hash(2*i - 1) = *base.hash(2*i - 1)
		}
	}
	return d
}

// hasher hashes drafts.
type hasher struct {
	queue  *verify.HashQueue
	leaves []verify.Hash
}

// hash fills in the stale forks and the hash of each draft, whose entries must be final.
// It takes one height of all of them at a time, since those hashes do not depend on each other.
func (h *hasher) hash(drafts []*draft) {
	widest, entries := 0, 0
	for _, d := range drafts {
		widest, entries = max(widest, d.count()), entries+d.count()
	}
	h.leaves = slices.Grow(h.leaves[:0], entries)
	free := h.leaves[:entries]
	for _, d := range drafts {
		if d.level() == 0 {
			d.leaves, free = free[:d.count()], free[d.count():]
			d.queueLeaves(h.queue)
		}
	}
	h.queue.Flush()
	for half := 1; half < widest; half *= 2 {
		for _, d := range drafts {
			d.queueForks(h.queue, half)
		}
		h.queue.Flush()
	}
	for _, d := range drafts {
		d.sum = *d.side(0, d.count())
	}
}

func (d *draft) queueLeaves(q *verify.HashQueue) {
	const evens = 0x5555555555555555
	pairs := (d.stale | d.stale>>1) & evens
	// An odd last entry is the right side of a higher fork.
	wanted := (pairs | pairs<<1 | uint64(d.count()%2)<<(d.count()-1)) & (1<<d.count() - 1)
	for ; wanted != 0; wanted &= wanted - 1 {
		i := bits.TrailingZeros64(wanted)
		q.Leaf(&d.leaves[i], d.key(i), d.hash(2*i))
	}
}

// queueForks queues the stale forks whose left side has half entries. Such a fork starts at a multiple of twice that.
func (d *draft) queueForks(q *verify.HashQueue, half int) {
	for stale := d.stale; stale != 0; {
		lo := bits.TrailingZeros64(stale) &^ (2*half - 1)
		m, hi := lo+half, min(lo+2*half, d.count())
		if m >= d.count() {
			return
		}
		q.Inner(d.hash(2*m-1), d.side(lo, m), d.side(m, hi), d.split(m))
		stale = stale >> hi << hi
	}
}

// side is subtree, with the hashes of level 0's entries taken from leaves.
func (d *draft) side(lo, hi int) *verify.Hash {
	switch {
	case hi-lo > 1:
		return d.fork(lo, hi)
	case d.level() == 0:
		return &d.leaves[lo]
	default:
		return d.hash(2 * lo)
	}
}
