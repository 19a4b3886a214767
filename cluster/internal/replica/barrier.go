package replica

import (
	"context"
	"encoding/binary"
	"fmt"

	"go.etcd.io/raft/v3"

	"github.com/glassdb/glassdb/txn/shard"
)

var errStopped = fmt.Errorf("%w: it has stopped", shard.ErrNotLeader)

// reads batches ReadIndex: one round of heartbeats is out at a time, and all who come meanwhile share the next.
// Replica.mu guards it.
type reads struct {
	reign     uint64
	rounds    uint64
	next      *round   // not yet asked
	asked     *round   // waits for a quorum
	confirmed []*round // wait for the applier
}

type round struct {
	index uint64
	err   error
	done  chan struct{}
}

// Barrier implements shard.Log.
func (r *Replica) Barrier(ctx context.Context) error {
	r.mu.Lock()
	if r.reads.reign == 0 {
		r.mu.Unlock()
		return shard.ErrNotLeader
	}
	if r.reads.next == nil {
		r.reads.next = &round{done: make(chan struct{})}
		signal(r.wake)
	}
	round := r.reads.next
	r.mu.Unlock()
	select {
	case <-round.done:
		return round.err
	case <-ctx.Done():
		return ctx.Err()
	case <-r.stop:
		return errStopped
	}
}

// startRead waits for Leading, because a lone voter would answer before it knows what is committed.
func (r *Replica) startRead() {
	r.mu.Lock()
	s := &r.reads
	start := s.asked == nil && s.next != nil && r.status.Leading
	if start {
		s.asked, s.next = s.next, nil
		s.rounds++
	}
	number := s.rounds
	r.mu.Unlock()
	if start {
		r.raft.ReadIndex(binary.BigEndian.AppendUint64(nil, number))
	}
}

// repeatRead asks again for the round that is out, after a change of members. Raft looks at a
// round only when a follower answers, so a leader that has become the lone voter would never confirm it.
func (r *Replica) repeatRead() {
	r.mu.Lock()
	out, number := r.reads.asked != nil, r.reads.rounds
	r.mu.Unlock()
	if out {
		r.raft.ReadIndex(binary.BigEndian.AppendUint64(nil, number))
	}
}

func (r *Replica) confirmReads(states []raft.ReadState) {
	if len(states) == 0 {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	s := &r.reads
	for _, state := range states {
		if s.asked != nil && binary.BigEndian.Uint64(state.RequestCtx) == s.rounds {
			s.asked.index = state.Index
			s.confirmed, s.asked = append(s.confirmed, s.asked), nil
		}
	}
	s.release(r.status.Applied)
}

func (s *reads) release(applied uint64) {
	for len(s.confirmed) > 0 && s.confirmed[0].index <= applied {
		close(s.confirmed[0].done)
		s.confirmed = s.confirmed[1:]
	}
}

func (s *reads) fail() {
	for _, round := range append(s.confirmed, s.asked, s.next) {
		if round != nil {
			round.err = shard.ErrNotLeader
			close(round.done)
		}
	}
	s.confirmed, s.asked, s.next = nil, nil, nil
}
