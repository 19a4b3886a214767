package shard

import (
	"bytes"
	"cmp"
	"context"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// validate gives an attempt the time that it would take now, and checks it against all that is in memory. It returns
// the zero Outcome if nothing stands in the way.
func (r *Replica) validate(l *reign, q *CommitRequest, a *attempt) Outcome {
	a.tx.Time = max(q.Tx.Time, r.now(), l.floor+1)
	if a.signed() {
		if verdict := r.checkSigned(a); verdict != 0 {
			return Outcome{Verdict: verdict}
		}
	}
	if key := r.recent.changed(q.Reads, q.Snapshot); key != nil {
		return Outcome{Verdict: Conflict, Key: key}
	}
	for _, read := range q.Stated {
		if key := r.recent.changedIn(read.Span, read.At); key != nil {
			return Outcome{Verdict: Conflict, Key: key}
		}
	}
	busy := false
	for _, other := range r.held {
		key := writtenIn(other.tx.Writes, q.Reads)
		if other.prepare {
			// Its time is not known yet, so this attempt can be placed neither before it nor after it.
			busy = busy || key != nil || writtenIn(a.tx.Writes, other.reads) != nil || shareKey(a.tx.Writes, other.tx.Writes)
		} else if key != nil {
			return Outcome{Verdict: Conflict, Key: key}
		}
	}
	if busy || l.mustYield(q, a) {
		return Outcome{Verdict: Busy}
	}
	return Outcome{}
}

// Unchanged reports whether spans are sure to hold the same at two times. It looks only at memory.
func (r *Replica) Unchanged(ctx context.Context, spans []verify.Span, from, to verify.Time) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	err := r.settle(ctx, AtTime(to), func(a *attempt) bool { return writtenIn(a.tx.Writes, spans) != nil })
	return err == nil && from >= r.recent.horizon && r.recent.changed(spans, from) == nil
}

// beyondMemory returns the reads that a version which is only in the ledger could spoil.
func (m *recent) beyondMemory(q *CommitRequest) (old []verify.Read) {
	for i := 0; i < len(q.Reads) && q.Snapshot < m.horizon; i++ {
		if q.Snapshot < m.horizonOf(q.Reads[i]) {
			old = append(old, verify.Read{Span: q.Reads[i], At: q.Snapshot})
		}
	}
	for _, read := range q.Stated {
		if read.At < m.horizonOf(read.Span) && (!read.Span.IsKey() || m.keys[string(read.Span.Start)] == nil) {
			old = append(old, read)
		}
	}
	return old
}

// validateStored checks reads against the ledger. It does not need the lock.
func (r *Replica) validateStored(ctx context.Context, reads []verify.Read) (Outcome, error) {
	if err := r.useStorage(); err != nil {
		return Outcome{}, err
	}
	defer r.storage.RUnlock()
	for _, read := range reads {
		key, err := r.changedInLedger(read)
		if err = cmp.Or(err, ctx.Err()); err != nil || key != nil {
			return Outcome{Verdict: Conflict, Key: key}, err
		}
	}
	return Outcome{}, nil
}

// changedInLedger returns a key that has a sealed version later than the read, or nil.
func (r *Replica) changedInLedger(read verify.Read) (key []byte, err error) {
	if read.Span.IsKey() {
		v, found, err := r.ledger.Get(read.Span.Start, ledger.Everything)
		if found && v.Time > read.At {
			key = read.Span.Start
		}
		return key, err
	}
	rows := r.ledger.Scan(read.Span, ledger.Everything, false)
	for key == nil && rows.Next() {
		if v := rows.Version(); v.Time > read.At {
			key = bytes.Clone(v.Key)
		}
	}
	return key, cmp.Or(rows.Err(), rows.Close())
}
