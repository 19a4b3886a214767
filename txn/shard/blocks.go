package shard

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

const (
	// maxBlockSize closes a block early. A transaction is never split, so a block can be larger by one.
	maxBlockSize = 4 << 20
	// maxUnsealed is the size of unsealed commits past which new ones wait.
	maxUnsealed = 32 << 20
)

// block is a block that is not in the ledger yet.
type block struct {
	commits  []*attempt
	size     int64
	first    uint64      // the least log index that its commits need
	earliest verify.Time // of its commits
	started  time.Time
	// Both are the shard's clock when the block closed. An attempt that was prepared by then and commits in a later
	// block pulls settled below its time.
	clock, settled verify.Time
}

// block returns a block after the last one stored.
func (r *Replica) block(number uint64) *block {
	for r.stored+uint64(len(r.blocks)) < number {
		r.blocks = append(r.blocks, &block{first: math.MaxUint64, earliest: verify.Forever})
	}
	return r.blocks[number-r.stored-1]
}

// advance closes the blocks below a number.
func (r *Replica) advance(number uint64) {
	for ; r.open < number; r.open++ {
		if r.open > r.base {
			b := r.block(r.open)
			b.clock, b.settled = r.clock, r.clock
			wake(r.sealable)
		}
	}
}

func (r *Replica) addToBlock(a *attempt) {
	b := r.block(a.block)
	if len(b.commits) == 0 {
		b.started = time.Now()
	}
	b.commits, b.size = append(b.commits, a), b.size+a.size
	b.first, b.earliest = min(b.first, a.first), min(b.earliest, a.tx.Time)
	if a.prepare {
		for _, earlier := range r.blocks[:a.block-r.stored-1] {
			earlier.settled = min(earlier.settled, a.tx.Time-1)
		}
	}
	r.unsealed += a.size
	r.config.Metrics.UnsealedBytes.Add(float64(a.size))
}

// canSeal reports whether the next block is closed, and no prepared attempt can still write in it.
func (r *Replica) canSeal() bool {
	next := r.stored + 1
	return next < r.open && !slices.ContainsFunc(r.held, func(a *attempt) bool {
		return a.logged && a.block <= next && len(a.tx.Writes) > 0
	})
}

// persist stores blocks and checkpoints until the replica stops.
func (r *Replica) persist() {
	ticker := time.NewTicker(checkpointInterval)
	defer ticker.Stop()
	for {
		var err error
		select {
		case <-r.sealable:
			err = Guard(r.sealNext)
		case <-ticker.C:
			err = Guard(r.checkpoint)
		case <-r.stop:
			return
		}
		if err != nil {
			r.Stop()
			if r.config.OnFailure != nil {
				r.config.OnFailure(fmt.Errorf("shard %d: %w", r.config.Shard, err))
			}
			return
		}
	}
}

// sealNext appends the next block to the ledger, if it can be sealed.
func (r *Replica) sealNext() error {
	r.mu.Lock()
	if !r.canSeal() {
		r.mu.Unlock()
		return nil
	}
	b := *r.blocks[0]
	r.mu.Unlock()

	start := time.Now()
	if _, err := r.ledger.Append(b.after(r.ledger.Last().Header)); err != nil {
		return err
	}
	metrics := r.config.Metrics
	if len(b.commits) > 0 {
		metrics.Persist.Observe(time.Since(start).Seconds())
		metrics.PersistenceLag.Observe(time.Since(b.started).Seconds())
		metrics.UnsealedBytes.Sub(float64(b.size))
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	r.blocks[0], r.blocks = nil, r.blocks[1:]
	r.stored++
	r.unsealed -= b.size
	r.ids.seal(b.commits)
	r.recent.evict(r.stored, r.unsealed)
	r.sealed.fire()
	wake(r.sealable)
	return nil
}

// after returns b as the block that follows a header.
func (b *block) after(last verify.Header) *ledger.Block {
	next := &ledger.Block{Number: last.Block + 1, Time: max(last.Time, b.clock), Settled: b.settled}
	next.Txs = make([]verify.Tx, len(b.commits))
	for i, a := range b.commits {
		next.Txs[i], next.Time = a.tx, max(next.Time, a.tx.Time)
	}
	slices.SortFunc(next.Txs, func(x, y verify.Tx) int {
		return cmp.Or(cmp.Compare(x.Time, y.Time), bytes.Compare(x.ID[:], y.ID[:]))
	})
	return next
}
