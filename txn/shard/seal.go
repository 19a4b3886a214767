package shard

import (
	"context"
	"sync"
	"time"
)

// moveTo notes that the next entry opens a block, unless a later one is open.
func (l *reign) moveTo(block uint64) {
	if block > l.open {
		l.stopClosing()
		l.open, l.openSize = block, 0
	}
}

func (l *reign) stopClosing() {
	if l.closing != nil {
		l.closing.Stop()
		l.closing = nil
	}
}

// closeThrough proposes to close the blocks up to a number.
func (r *Replica) closeThrough(l *reign, block uint64) {
	if l.floor > r.clock {
		// An entry closes blocks at the clock that it finds. Raising that first tells how far they are settled.
		r.propose(l, &entry{kind: advanceEntry, time: l.floor})
	}
	l.moveTo(block + 1)
	r.propose(l, &entry{kind: advanceEntry, block: l.open})
}

// grow notes a commit in the open block, which closes when it is full or old. A block with no commit never closes by itself.
func (r *Replica) grow(l *reign, size int64) {
	block := l.open
	if l.openSize += size; l.openSize >= maxBlockSize {
		r.closeThrough(l, block)
		wake(l.announce)
	} else if l.closing == nil {
		l.closing = time.AfterFunc(r.config.PersistInterval, func() {
			r.mu.Lock()
			defer r.mu.Unlock()
			if r.reign == l && l.open == block {
				r.closeThrough(l, block)
				wake(l.announce)
			}
		})
	}
}

// announceBlocks has the other shards close the blocks that this one has. It only keeps them in step: whoever needs a
// block sealed asks every shard.
func (r *Replica) announceBlocks(ctx context.Context, l *reign) {
	for {
		select {
		case <-l.announce:
		case <-ctx.Done():
			return
		}
		r.mu.Lock()
		closed := l.open - 1
		err := r.await(ctx, l, &r.changed, func() bool { return r.open > closed })
		q := SealRequest{Time: r.lastTime, Block: closed}
		r.mu.Unlock()
		if err != nil {
			return
		}
		ctx, cancel := context.WithTimeout(ctx, peerTimeout)
		var telling sync.WaitGroup
		for shard := range r.config.Identity.Shards {
			if shard != r.config.Shard {
				telling.Go(func() { _, _ = r.config.Peer(shard).Seal(ctx, q) })
			}
		}
		telling.Wait()
		cancel()
	}
}

// Seal implements Service.
func (r *Replica) Seal(ctx context.Context, q SealRequest) (SealReply, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	l, err := r.leading()
	if err != nil {
		return SealReply{}, err
	}
	if q.PastLastCommit && q.Time > r.clock {
		l.floor = max(l.floor, q.Time)
		if err := r.wait(r.propose(l, &entry{kind: advanceEntry, time: q.Time})); err != nil {
			return SealReply{}, err
		}
	}
	if err := r.settle(ctx, AtTime(q.Time), func(a *attempt) bool { return len(a.tx.Writes) > 0 }); err != nil {
		return SealReply{}, err
	}
	reply := SealReply{Block: r.stored}
	for i, b := range r.blocks {
		if b.earliest <= q.Time {
			reply.Block = r.stored + 1 + uint64(i)
		}
	}
	// The block stays open while earlier ones are being stored, so callers who all want their own commit share one.
	if err := r.await(ctx, l, &r.sealed, func() bool { return l.open != q.Block || r.stored+1 == l.open }); err != nil {
		return SealReply{}, err
	}
	if q.Block >= l.open {
		r.closeThrough(l, q.Block)
	}
	return reply, r.await(ctx, l, &r.sealed, func() bool { return r.stored >= q.Block })
}
