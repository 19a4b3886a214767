package coordinator

import (
	"context"
	"slices"
	"time"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

const (
	// A turn lasts twice as long as the last attempt took, plus leastLease, unless it is ended sooner.
	leastLease, mostLease = 250 * time.Millisecond, time.Minute
	// turnSpans is about how many spans describe an attempt's reads, and how many its writes.
	turnSpans = 256
)

// describe returns what the next attempt at the same work should wait its turn for.
func (t *transaction) describe(c *commit) *txn.Attempt {
	return &txn.Attempt{
		Since:  t.work.Since,
		Took:   time.Since(t.began),
		Reads:  coarsen(len(c.reads), func(i int) []byte { return c.reads[i].Start }, func(i int) []byte { return c.reads[i].End }),
		Writes: coarsen(len(c.writes), func(i int) []byte { return c.writes[i].Key }, func(i int) []byte { return verify.KeySpan(c.writes[i].Key).End }),
	}
}

// coarsen covers n ascending spans with few, none of which reaches from one table into another.
func coarsen(n int, start, end func(int) []byte) []verify.Span {
	object := func(i int) [2]uint32 {
		id, _ := row.ObjectOf(start(i))
		return [2]uint32{uint32(verify.SpaceOf(start(i))), id}
	}
	stride := 1 + (n-1)/turnSpans
	spans := make([]verify.Span, 0, min(n, turnSpans))
	for first := 0; first < n; {
		last := first
		for last+1 < min(n, first+stride) && object(last+1) == object(first) {
			last++
		}
		spans, first = append(spans, verify.Span{Start: start(first), End: end(last)}), last+1
	}
	return spans
}

// takeTurns waits for a turn on each shard that an attempt touched. All work takes them in the order of the shards and
// holds none from before, so no two wait for each other. With a snapshot it stops waiting once the attempt is doomed.
func (t *transaction) takeTurns(ctx context.Context, a *txn.Attempt, snapshot verify.Time) error {
	t.giveWay()
	s := t.snapshot.store
	requests := make([]shard.TurnRequest, len(s.shards))
	home := len(s.shards) - 1
	for _, span := range a.Writes {
		first, end := s.route(span, 0)
		if home = min(home, first); inCatalog(span) {
			end = len(s.shards)
		}
		for i := first; i < end; i++ {
			requests[i].Writes = append(requests[i].Writes, span)
		}
	}
	for _, span := range a.Reads {
		for i, end := s.route(span, home); i < end; i++ {
			requests[i].Reads = append(requests[i].Reads, span)
		}
	}
	for i, q := range requests {
		if len(q.Reads) == 0 && len(q.Writes) == 0 {
			continue
		}
		q.Work, q.Snapshot, q.Lease = t.identify(), snapshot, min(2*a.Took+leastLease, mostLease)
		t.turns = append(t.turns, i)
		if err := s.shards[i].Turn(ctx, q); err != nil {
			return err
		}
	}
	return nil
}

// forgetTurnsOn notes the turns that a commit has ended.
func (t *transaction) forgetTurnsOn(parts []part) {
	t.turns = slices.DeleteFunc(t.turns, func(shard int) bool {
		return slices.ContainsFunc(parts, func(p part) bool { return p.shard == shard })
	})
}

// giveWay ends the transaction's turns, and takes it out of the lines at hot keys.
func (t *transaction) giveWay() {
	t.snapshot.store.hot.leave(&t.place)
	if len(t.turns) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(t.snapshot.store.background, leastLease)
	defer cancel()
	for _, i := range t.turns {
		_ = t.snapshot.store.shards[i].Turn(ctx, shard.TurnRequest{Work: t.work}) // or else its lease ends it
	}
	t.turns = nil
}
