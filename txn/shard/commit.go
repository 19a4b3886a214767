package shard

import (
	"context"
	"slices"
	"time"
)

const (
	// pieceSize is the most bytes of an attempt in one log entry.
	pieceSize = 256 << 10
	// piecesInFlight bounds how long a large attempt makes the entries behind it wait.
	piecesInFlight = 8
)

// Commit implements Service.
func (r *Replica) Commit(ctx context.Context, q CommitRequest) (Outcome, error) {
	start := time.Now()
	a := &attempt{Attempt: q.Attempt, home: q.Home, prepare: q.Home != r.config.Shard, tx: q.Tx, expires: q.Expires}
	e := entry{kind: commitEntry, attempt: q.Attempt, home: q.Home, remember: !r.config.Solo || a.prepare || len(q.Others) > 0}
	if a.prepare {
		e.kind, a.reads = prepareEntry, q.Reads
	}
	var encoded []byte
	if size := a.measure(); size <= pieceSize {
		c := coder{data: e.encode(size)}
		a.codeBody(&c)
		encoded = c.data
	}
	if a.signed() {
		if err := r.loadSignedIDs(ctx); err != nil {
			return Outcome{}, err
		}
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	l, err := r.leading()
	if err != nil {
		return Outcome{}, err
	}
	if e.remember {
		if err := r.claim(ctx, l, a.ID); err != nil {
			return Outcome{}, err
		}
		defer r.unclaim(l, a.ID)
		if outcome, known := r.outcomeOf(q.Attempt); known {
			return outcome, nil
		}
	}
	p, refusal, err := r.admit(ctx, l, &q, a, &e, encoded)
	if err != nil {
		return Outcome{}, err
	}
	if p == nil {
		if !r.config.Solo && !a.prepare {
			// A delayed copy of this call must not commit what the coordinator was told has failed.
			err = r.wait(r.propose(l, &entry{kind: abortEntry, attempt: q.Attempt}))
		} else if refusal.Verdict == Conflict {
			r.awaitWinner(l, refusal.Key)
		}
		return refusal, err
	}
	outcome := Outcome{Verdict: Committed, Time: a.tx.Time, Block: a.block}
	if a.prepare {
		outcome.Verdict = Prepared
	}
	accepted := time.Now()
	r.config.Metrics.Prepare.Observe(accepted.Sub(start).Seconds())
	err = r.wait(p)
	r.config.Metrics.Commit.Observe(time.Since(accepted).Seconds())
	return outcome, err
}

// admit validates an attempt and proposes it, or says why not. encoded is nil for one that must go in pieces.
func (r *Replica) admit(ctx context.Context, l *reign, q *CommitRequest, a *attempt, e *entry, encoded []byte) (p *proposal, refusal Outcome, err error) {
	if err := r.awaitRoom(ctx, l, len(q.Others) > 0); err != nil {
		return nil, refusal, err
	}
	if old := r.recent.beyondMemory(q); len(old) > 0 || encoded == nil {
		if refusal = r.validate(l, q, a); refusal.Verdict != 0 {
			return nil, refusal, nil
		}
		// What commits while the lock is released must still be in memory for the last validation.
		r.recent.pins = append(r.recent.pins, r.stored)
		defer r.recent.unpin(r.stored)
		err = r.unlocked(l, func() (err error) {
			refusal, err = r.validateStored(ctx, old)
			return err
		})
		if err != nil || refusal.Verdict != 0 {
			return nil, refusal, err
		}
	}
	if encoded == nil {
		defer func() {
			if p == nil && r.reign == l {
				r.propose(l, &entry{kind: discardEntry, attempt: a.Attempt})
			}
		}()
		if e.pieces, err = r.stage(ctx, l, a); err != nil {
			return nil, refusal, err
		}
		encoded = e.encode(0)
	}
	if refusal = r.validate(l, q, a); refusal.Verdict != 0 {
		return nil, refusal, nil
	}
	l.floor = a.tx.Time
	l.moveTo(q.Block)
	a.block = l.open
	putStamp(encoded[stampOffset:], a.tx.Time, a.block)
	r.held, l.inFlightSize = append(r.held, a), l.inFlightSize+a.size
	p = r.proposeEncoded(l, encoded, a)
	if !a.prepare {
		r.grow(l, a.size)
	}
	r.endTurn(l, q.Work)
	return p, refusal, nil
}

// awaitWinner waits for the last commit of a key that is in flight. Until that can be read, a retry would lose again.
func (r *Replica) awaitWinner(l *reign, key []byte) {
	for _, p := range slices.Backward(l.inFlight) {
		if p.attempt != nil && findWrite(p.attempt.tx.Writes, key) != nil {
			_ = r.wait(p) // the conflict stands either way
			return
		}
	}
}

// awaitRoom holds a commit back while persistence is behind. A decision waits only for blocks that can be sealed
// without it, or two shards could each wait for the other's.
func (r *Replica) awaitRoom(ctx context.Context, l *reign, decides bool) error {
	if err := r.await(ctx, l, &r.changed, func() bool { return l.ready }); err != nil {
		return err
	}
	return r.await(ctx, l, &r.sealed, func() bool {
		return r.unsealed+l.inFlightSize <= maxUnsealed || decides && !r.canSeal() || r.stored+1 == l.open
	})
}

// stage sends a large attempt's body through the log, and returns the number of pieces.
func (r *Replica) stage(ctx context.Context, l *reign, a *attempt) (pieces int, err error) {
	var window [piecesInFlight]*proposal
	send := func(data []byte) error {
		encoded := (&entry{kind: pieceEntry, attempt: a.Attempt, data: data}).encode(0)
		r.mu.Lock()
		defer r.mu.Unlock()
		slot := &window[pieces%len(window)]
		if *slot != nil {
			if err := r.wait(*slot); err != nil {
				return err
			}
		}
		if r.reign != l {
			return ErrNotLeader
		}
		*slot = r.proposeEncoded(l, encoded, nil)
		pieces++
		return ctx.Err()
	}
	err = r.unlocked(l, func() (err error) {
		c := coder{data: make([]byte, 0, 2*pieceSize)}
		c.spill = func(data []byte) {
			for ; len(data) > 0 && err == nil; data = data[min(len(data), pieceSize):] {
				err = send(data[:min(len(data), pieceSize)])
			}
		}
		a.codeBody(&c)
		c.spill(c.data)
		return err
	})
	return pieces, err
}
