package shard

import (
	"context"
	"slices"
	"time"
)

// turn is some work's place in the queue for the keys that it touches. Turns only decide who goes first: validation
// alone keeps transactions correct, so a turn may be lost or run out at any time.
type turn struct {
	TurnRequest
	over  chan struct{} // closed when the wait ends
	lease *time.Timer   // set once the turn is granted
}

func (t *turn) granted() bool { return t.lease != nil }

// Turn implements Service.
func (r *Replica) Turn(ctx context.Context, q TurnRequest) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	l, err := r.leading()
	if err != nil {
		return err
	}
	r.endTurn(l, q.Work)
	if q.Lease == 0 || q.Snapshot != 0 && r.recent.changed(q.Reads, q.Snapshot) != nil {
		return nil
	}
	return r.queue(ctx, l, q)
}

// queue waits for a turn.
func (r *Replica) queue(ctx context.Context, l *reign, q TurnRequest) error {
	t := &turn{TurnRequest: q, over: make(chan struct{})}
	place := len(l.turns)
	for place > 0 && q.Work.before(l.turns[place-1].Work) {
		place--
	}
	l.turns = slices.Insert(l.turns, place, t)
	if r.grantTurns(l); t.granted() {
		return nil
	}
	err := r.unlocked(l, func() error {
		select {
		case <-t.over:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	if err != nil {
		r.cancelTurn(l, t)
	}
	return err
}

// grantTurns ends the wait of each turn that nothing is in the way of.
func (r *Replica) grantTurns(l *reign) {
	for i, t := range l.turns {
		if t.granted() || l.behindAnother(i) || slices.ContainsFunc(r.held, t.waitsFor) {
			continue
		}
		close(t.over)
		t.lease = time.AfterFunc(t.Lease, func() {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.cancelTurn(l, t)
		})
	}
}

// behindAnother reports whether a turn collides with one that is granted or older.
func (l *reign) behindAnother(i int) bool {
	t := l.turns[i]
	for j, other := range l.turns {
		if (j < i || other.granted()) &&
			(overlap(t.Writes, other.Reads) || overlap(t.Reads, other.Writes) || overlap(t.Writes, other.Writes)) {
			return true
		}
	}
	return false
}

func (t *turn) waitsFor(a *attempt) bool {
	return writtenIn(a.tx.Writes, t.Reads) != nil ||
		a.prepare && (overlap(a.reads, t.Writes) || writtenIn(a.tx.Writes, t.Writes) != nil)
}

// mustYield reports whether an attempt would spoil the turn of older work. One that has its own turn never does.
func (l *reign) mustYield(q *CommitRequest, a *attempt) bool {
	if slices.ContainsFunc(l.turns, func(t *turn) bool { return t.Work == q.Work && t.granted() }) {
		return false
	}
	for _, t := range l.turns {
		if !t.Work.before(q.Work) {
			break
		}
		if t.waitsFor(a) {
			return true
		}
	}
	return false
}

// endDoomedTurns ends the waits that a commit has made pointless.
func (l *reign) endDoomedTurns(a *attempt) {
	for i := len(l.turns) - 1; i >= 0; i-- {
		if t := l.turns[i]; !t.granted() && t.Snapshot != 0 && t.Snapshot < a.tx.Time && writtenIn(a.tx.Writes, t.Reads) != nil {
			l.dropTurn(i)
		}
	}
}

func (r *Replica) endTurn(l *reign, w Work) {
	if i := slices.IndexFunc(l.turns, func(t *turn) bool { return t.Work == w }); i >= 0 {
		r.cancelTurn(l, l.turns[i])
	}
}

func (r *Replica) cancelTurn(l *reign, t *turn) {
	if i := slices.Index(l.turns, t); i >= 0 {
		l.dropTurn(i)
		r.grantTurns(l)
	}
}

func (l *reign) dropTurn(i int) {
	if t := l.turns[i]; t.granted() {
		t.lease.Stop()
	} else {
		close(t.over)
	}
	l.turns = slices.Delete(l.turns, i, i+1)
}
