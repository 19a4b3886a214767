package shard

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/glassdb/glassdb/txn"
)

const (
	// A counter logs so many draws ahead: the least, doubling up to the most while they last less than fastDraws.
	leastAhead, mostAhead = 32, 8192
	fastDraws             = 50 * time.Millisecond

	maxSecretBytes = 64 << 10
)

// draw is a counter as its leader sees it. The log has only limit, so a new leader skips the numbers below that.
type draw struct {
	next, limit int64
	ahead       int64
	reserved    time.Time
	logged      *proposal // of limit
}

// Side implements Service.
func (r *Replica) Side(ctx context.Context, q SideRequest) (SideReply, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	l, err := r.leading()
	if err == nil && (q.Op == GetSecret || q.Op == ExportSide || q.Op == Draw && q.Number == 0) {
		err = r.barrier(ctx, l)
	}
	if err != nil {
		return SideReply{}, err
	}
	switch q.Op {
	case Draw:
		first, err := r.draw(l, q.Counter, max(q.Number, 0))
		return SideReply{Number: first}, err
	case SetCounter:
		d := r.counter(l, q.Counter)
		d.next, d.ahead = q.Number, leastAhead
		return SideReply{}, r.wait(r.reserve(l, q.Counter, d, q.Number))
	case GetSecret:
		return SideReply{Secret: r.side.Secrets[q.Name]}, nil
	case SetSecret:
		if len(q.Name)+len(q.Secret) > maxSecretBytes {
			return SideReply{}, fmt.Errorf("%w: a secret is over %d bytes", txn.ErrTooLarge, maxSecretBytes)
		}
		return SideReply{}, r.wait(r.propose(l, &entry{kind: secretEntry, name: q.Name, data: q.Secret}))
	case ExportSide:
		state := cloneSide(r.side)
		for counter, d := range l.draws {
			state.Counters[counter] = d.next
		}
		return SideReply{State: state}, nil
	}
	return SideReply{}, errMalformed
}

func (r *Replica) counter(l *reign, counter uint32) *draw {
	d := l.draws[counter]
	if d == nil {
		next := r.side.Counters[counter]
		d = &draw{next: next, limit: next, logged: &proposal{applied: true}}
		l.draws[counter] = d
	}
	return d
}

func (r *Replica) draw(l *reign, counter uint32, n int64) (first int64, err error) {
	d := r.counter(l, counter)
	first, d.next = d.next, addUpToMax(d.next, n)
	if d.next > d.limit {
		if d.ahead = min(max(2*d.ahead, leastAhead), mostAhead); time.Since(d.reserved) > fastDraws {
			d.ahead = leastAhead
		}
		limit := d.next
		if !l.draining && n <= math.MaxInt32 {
			limit = addUpToMax(limit, n*d.ahead)
		}
		d.reserved = time.Now()
		r.reserve(l, counter, d, limit)
	}
	return first, r.wait(d.logged)
}

func addUpToMax(a, n int64) int64 {
	if a > math.MaxInt64-n {
		return math.MaxInt64
	}
	return a + n
}

func (r *Replica) reserve(l *reign, counter uint32, d *draw, limit int64) *proposal {
	d.limit, d.logged = limit, r.propose(l, &entry{kind: counterEntry, counter: counter, next: limit})
	return d.logged
}

func (r *Replica) returnReservations(l *reign) error {
	l.draining = true
	last := &proposal{applied: true}
	for counter, d := range l.draws {
		if d.next < d.limit {
			last = r.reserve(l, counter, d, d.next)
		}
	}
	return r.wait(last)
}
