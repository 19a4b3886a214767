package shard

import (
	"context"
	"maps"
	"sync"
	"time"

	"github.com/glassdb/glassdb/verify"
)

const (
	// A participant asks the home about an attempt that it has found prepared in so many rounds.
	orphanRound  = 250 * time.Millisecond
	orphanRounds = 4
	// coordinatorTimeout is how long the home waits for a sign of life. A wrong guess only costs a retry.
	coordinatorTimeout = 4 * KeepAliveInterval
	// How long a decision is kept at least, for repeated calls and for a coordinator that lost the answer.
	keepDecisions, keepSoloDecisions = 8 * time.Second, time.Second
)

// decisions is the outcomes that someone may still ask for. They hold the checkpoint back, so the log keeps them.
type decisions struct {
	byID  map[attemptID]decided
	order []decision
}

type decision struct {
	Attempt
	index uint64
}

type decided struct {
	verdict Verdict
	time    verify.Time
	block   uint64
}

func (d *decisions) add(index uint64, a Attempt, o Outcome) {
	if d.byID == nil {
		d.byID = map[attemptID]decided{}
	}
	d.byID[a.ID], d.order = decided{o.Verdict, o.Time, o.Block}, append(d.order, decision{a, index})
}

func (d *decisions) forget(upTo uint64) {
	for ; len(d.order) > 0 && d.order[0].index <= upTo; d.order = d.order[1:] {
		delete(d.byID, d.order[0].ID)
	}
}

// outcomeOf returns what became of an attempt, unless the shard is free to act on it.
func (r *Replica) outcomeOf(a Attempt) (Outcome, bool) {
	if d, ok := r.decisions.byID[a.ID]; ok {
		return Outcome{Verdict: d.verdict, Time: d.time, Block: d.block}, true
	}
	if p := r.prepared[a.ID]; p != nil {
		return Outcome{Verdict: Prepared, Time: p.tx.Time, Block: p.block}, true
	}
	if r.config.Solo {
		return Outcome{Verdict: Aborted}, a.Born < r.forgotten
	}
	return Outcome{Verdict: Forgotten}, a.Born < r.forgotten
}

// claim waits until no other call works on an attempt. A call keeps its claim until what it proposed is applied.
func (r *Replica) claim(ctx context.Context, l *reign, id attemptID) error {
	err := r.await(ctx, l, &r.changed, func() bool {
		_, taken := l.claims[id]
		return !taken
	})
	if err == nil {
		l.claims[id] = struct{}{}
	}
	return err
}

func (r *Replica) unclaim(l *reign, id attemptID) {
	delete(l.claims, id)
	r.changed.fire()
}

// Settle implements Service.
func (r *Replica) Settle(ctx context.Context, q SettleRequest) (Outcome, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	l, err := r.leading()
	if err != nil {
		return Outcome{}, err
	}
	if q.Mode == KeepAlive {
		l.alive[q.Attempt] = time.Now()
		return Outcome{Verdict: Undecided}, nil
	}
	if err := r.claim(ctx, l, q.Attempt.ID); err != nil {
		return Outcome{}, err
	}
	defer r.unclaim(l, q.Attempt.ID)
	if outcome, known := r.outcomeOf(q.Attempt); known {
		return outcome, nil
	}
	if q.Mode == IfOrphaned && time.Since(l.alive[q.Attempt]) < coordinatorTimeout {
		return Outcome{Verdict: Undecided}, nil
	}
	return Outcome{Verdict: Aborted}, r.wait(r.propose(l, &entry{kind: abortEntry, attempt: q.Attempt}))
}

// Resolve implements Service.
func (r *Replica) Resolve(ctx context.Context, q ResolveRequest) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	l, err := r.leading()
	if err == nil {
		err = r.claim(ctx, l, q.Attempt.ID)
	}
	if err != nil {
		return err
	}
	defer r.unclaim(l, q.Attempt.ID)
	a := r.prepared[q.Attempt.ID]
	if a == nil {
		return nil
	}
	if q.Outcome.Verdict != Committed {
		return r.wait(r.propose(l, &entry{kind: abortEntry, attempt: q.Attempt}))
	}
	l.floor = max(l.floor, q.Outcome.Time)
	l.moveTo(q.Outcome.Block)
	p := r.propose(l, &entry{kind: resolveEntry, attempt: q.Attempt, time: q.Outcome.Time, block: q.Outcome.Block})
	if q.Outcome.Block == l.open && len(a.tx.Writes) > 0 {
		r.grow(l, a.size)
	}
	return r.wait(p)
}

// settleOrphans asks the homes of attempts that stay prepared, so that a dead coordinator blocks nobody.
func (r *Replica) settleOrphans(ctx context.Context) {
	for ok := true; ok; ok = pause(ctx, orphanRound) {
		var asking sync.WaitGroup
		r.mu.Lock()
		for _, a := range r.prepared {
			if a.suspicion++; a.suspicion > orphanRounds {
				asking.Go(func() { r.settleOrphan(ctx, a.Attempt, a.home) })
			}
		}
		r.mu.Unlock()
		asking.Wait()
	}
}

func (r *Replica) settleOrphan(ctx context.Context, a Attempt, home int) {
	ctx, cancel := context.WithTimeout(ctx, peerTimeout)
	defer cancel()
	outcome, err := r.config.Peer(home).Settle(ctx, SettleRequest{Attempt: a, Mode: IfOrphaned})
	if err == nil && outcome.Verdict != Undecided {
		err = r.Resolve(ctx, ResolveRequest{Attempt: a, Outcome: outcome})
	}
	if err != nil {
		r.config.Logger.Debug("a prepared transaction is not settled yet", "home", home, "error", err)
	}
}

// forgetDecisions drops the decisions that no participant needs and no caller is likely to ask for.
func (r *Replica) forgetDecisions(ctx context.Context, l *reign) {
	keep := keepDecisions
	if r.config.Solo {
		keep = keepSoloDecisions
	}
	for ctx.Err() == nil {
		upTo, all, err := r.surveyDecisions(ctx)
		if !pause(ctx, keep) {
			return
		}
		r.mu.Lock()
		maps.DeleteFunc(l.alive, func(_ Attempt, seen time.Time) bool { return time.Since(seen) > coordinatorTimeout })
		if err == nil && r.reign == l {
			// An attempt that starts now is born after the last commit that the survey saw, whatever its clock says.
			r.forget(l, upTo, min(all.Time+1, all.OldestPrepared))
		}
		r.mu.Unlock()
	}
}

// surveyDecisions returns the index of the last decision, if any, and the progress of all shards after it was made.
func (r *Replica) surveyDecisions(ctx context.Context) (upTo uint64, all Progress, err error) {
	r.mu.Lock()
	if n := len(r.decisions.order); n > 0 {
		upTo = r.decisions.order[n-1].index
	}
	r.mu.Unlock()
	if upTo > 0 {
		all, err = r.survey(ctx)
	}
	return upTo, all, err
}

// forget proposes to drop decisions up to an index, for as long as their attempts were born before a time.
func (r *Replica) forget(l *reign, upTo uint64, before verify.Time) *proposal {
	for a := range l.alive {
		if _, decided := r.decisions.byID[a.ID]; !decided {
			before = min(before, a.Born)
		}
	}
	e := entry{kind: forgetEntry}
	for _, d := range r.decisions.order {
		if d.index > upTo || d.Born >= before {
			break
		}
		e.upTo, e.forgotten = d.index, max(e.forgotten, d.Born+1)
	}
	if e.upTo == 0 {
		return &proposal{applied: true}
	}
	return r.propose(l, &e)
}

// forgetAll drops every decision that no participant needs, so that the log can be emptied.
func (r *Replica) forgetAll(ctx context.Context, l *reign) error {
	upTo, all, err := r.surveyDecisions(ctx)
	if err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.reign != l {
		return ErrNotLeader
	}
	return r.wait(r.forget(l, upTo, all.OldestPrepared))
}
