package shard

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/ledger"
)

// Apply takes the next durable entry, and keeps its bytes. An empty entry only moves the index.
func (r *Replica) Apply(index uint64, data []byte) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	// A leader slows its writers down. Anyone else can only slow the log down.
	err := r.await(context.Background(), nil, &r.sealed, func() bool {
		return r.reign != nil || r.unsealed <= 2*maxUnsealed || !r.canSeal()
	})
	if err != nil {
		return err
	}
	if len(data) > 0 {
		if err := r.applyEncoded(index, data); err != nil {
			return fmt.Errorf("shard %d, log entry %d: %w", r.config.Shard, index, err)
		}
	}
	r.applied = index
	return nil
}

func (r *Replica) applyEncoded(index uint64, data []byte) error {
	var e entry
	if err := e.decode(data); err != nil {
		return err
	}
	l := r.reign
	if l == nil {
		return r.apply(index, &e, nil)
	}
	if len(l.inFlight) == 0 {
		return fmt.Errorf("this leader did not propose it: %w", errMalformed)
	}
	p := l.inFlight[0]
	if err := r.apply(index, &e, p.attempt); err != nil {
		return err
	}
	l.inFlight[0], l.inFlight = nil, l.inFlight[1:]
	if p.attempt != nil {
		l.inFlightSize -= p.attempt.size
	}
	p.applied = true
	close(p.done)
	r.grantTurns(l)
	r.changed.fire()
	return nil
}

// apply changes the state by one entry. own is the attempt in the entry, if this leader proposed it.
//
// A replay starts at a checkpoint, and so may meet the end of an attempt but not its start. Such an attempt is in the
// ledger already, or was aborted. What it does to the clock and the open block is in each entry's stamp.
func (r *Replica) apply(index uint64, e *entry, own *attempt) error {
	r.advance(e.block)
	r.clock = max(r.clock, e.time)
	id := e.attempt.ID
	switch e.kind {
	case commitEntry, prepareEntry:
		return r.applyAttempt(index, e, own)
	case resolveEntry:
		r.noteCommit(e)
		r.decisions.add(index, e.attempt, Outcome{Verdict: Committed, Time: e.time, Block: e.block})
		if a := r.release(id); a != nil {
			a.tx.Time, a.block, a.reads = e.time, e.block, nil
			return r.commit(a)
		}
	case abortEntry:
		r.decisions.add(index, e.attempt, Outcome{Verdict: Aborted})
		r.release(id)
	case pieceEntry:
		if r.staged[id] == nil {
			r.staged[id] = &pieces{first: index}
		}
		if r.config.Solo && r.reign != nil {
			e.data = nil // this leader will have the attempt itself, and no other comes after it
		}
		r.staged[id].data = append(r.staged[id].data, e.data)
	case discardEntry:
		delete(r.staged, id)
	case forgetEntry:
		r.decisions.forget(e.upTo)
		r.forgotten = max(r.forgotten, e.forgotten)
	case counterEntry:
		r.side.Counters[e.counter] = e.next
	case secretEntry:
		if delete(r.side.Secrets, e.name); e.data != nil {
			r.side.Secrets[e.name] = bytes.Clone(e.data)
		}
	}
	return nil
}

func (r *Replica) applyAttempt(index uint64, e *entry, a *attempt) error {
	staged := pieces{first: index}
	if e.pieces > 0 && r.staged[e.attempt.ID] != nil {
		staged = *r.staged[e.attempt.ID]
		delete(r.staged, e.attempt.ID)
	}
	if e.kind == commitEntry {
		if r.noteCommit(e); e.remember {
			r.decisions.add(index, e.attempt, Outcome{Verdict: Committed, Time: e.time, Block: e.block})
		}
	}
	whole := len(staged.data) == e.pieces
	switch {
	case e.kind == commitEntry && e.block <= r.base, e.kind == prepareEntry && !whole:
		return nil
	case !whole:
		return fmt.Errorf("%w: a transaction has %d of its %d pieces", ledger.ErrCorrupt, len(staged.data), e.pieces)
	case a == nil:
		var err error
		if a, err = decodeAttempt(e, staged.data); err != nil {
			return err
		}
		r.held = append(r.held, a)
	}
	a.logged, a.first = true, staged.first
	if a.prepare {
		r.prepared[a.ID] = a
		return nil
	}
	r.unhold(a)
	return r.commit(a)
}

func decodeAttempt(e *entry, pieces [][]byte) (*attempt, error) {
	c := coder{data: e.data, decoding: true}
	if len(pieces) > 0 {
		c.data = bytes.Join(pieces, nil)
	}
	a := &attempt{Attempt: e.attempt, home: e.home, prepare: e.kind == prepareEntry, block: e.block}
	a.codeBody(&c)
	a.tx.Time = e.time
	a.measure()
	return a, c.finish()
}

func (r *Replica) noteCommit(e *entry) {
	r.lastTime, r.lastBlock = max(r.lastTime, e.time), max(r.lastBlock, e.block)
}

// release returns the attempt that was prepared under an id, if any.
func (r *Replica) release(id attemptID) *attempt {
	a := r.prepared[id]
	if a != nil {
		delete(r.prepared, id)
		r.unhold(a)
		wake(r.sealable)
	}
	return a
}

func (r *Replica) unhold(a *attempt) {
	i := slices.Index(r.held, a)
	r.held = slices.Delete(r.held, i, i+1)
}

// commit makes an attempt's writes visible, and adds it to its block.
func (r *Replica) commit(a *attempt) error {
	if len(a.tx.Writes) == 0 || a.block <= r.base {
		return nil
	}
	if a.block <= r.stored {
		return fmt.Errorf("transaction %s commits in block %d, which is sealed", a.tx.ID, a.block)
	}
	a.clock = r.clock
	r.addToBlock(a)
	r.recent.add(a)
	r.ids.add(a)
	if a.writesCatalog() {
		r.catalog.last = ledger.Cut{Block: a.block, Time: a.tx.Time}
	}
	if r.reign != nil {
		r.reign.endDoomedTurns(a)
	}
	return nil
}
