package remote

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/buffer"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
	"github.com/glassdb/glassdb/verify/wire"
)

// maxTurnWait bounds a retry's wait for its turn: the holder may be waiting for its own client.
const maxTurnWait = time.Second

// tx is a txn.SigningTx.
type tx struct {
	buffer.Buffer
	snapshot *reader
	hasTurn  bool
	ended    bool

	written  [][]byte      // the key of each of the buffer's writes, in step with its savepoints
	steps    []step        // of the script
	depended []verify.Span // outside the catalog, and not read
}

// step is a statement of the script, whose writes end at a savepoint.
type step struct {
	wire.Step
	end txn.Savepoint
}

// Begin starts a transaction on the newest block, which has every commit acknowledged so far.
func (s *Store) Begin(ctx context.Context, o txn.Options) (txn.Tx, error) {
	t := &tx{snapshot: newReader(&state{store: s})}
	if o.After != nil {
		select {
		case s.retrying <- struct{}{}:
			t.hasTurn = true
		case <-time.After(maxTurnWait):
		case <-ctx.Done():
		}
	}
	var m verify.Moment
	if o.Snapshot != 0 {
		m = verify.Moment{Kind: verify.AtTime, Time: o.Snapshot}
	}
	state, err := s.open(ctx, m)
	if err != nil {
		t.Rollback()
		return nil, err
	}
	t.snapshot.state, t.snapshot.unsettled = state, map[string]verify.Time{}
	t.Buffer = buffer.New(t.snapshot, txn.Limits{})
	return t, nil
}

func (t *tx) Snapshot() verify.Time { return t.snapshot.time }

func (t *tx) Put(key, value []byte) error { return t.noteWrite(key, t.Buffer.Put(key, value)) }
func (t *tx) Delete(key []byte) error     { return t.noteWrite(key, t.Buffer.Delete(key)) }

func (t *tx) noteWrite(key []byte, err error) error {
	if err == nil {
		t.written = append(t.written, bytes.Clone(key))
	}
	return err
}

func (t *tx) Depend(span verify.Span) {
	if t.Buffer.Depend(span); verify.SpaceOf(span.Start) != verify.CatalogSpace {
		t.depended = append(t.depended, verify.Span{Start: bytes.Clone(span.Start), End: bytes.Clone(span.End)})
	}
}

func (t *tx) RollbackTo(s txn.Savepoint) {
	t.Buffer.RollbackTo(s)
	t.written = t.written[:min(int(s), len(t.written))]
	t.steps = slices.DeleteFunc(t.steps, func(st step) bool { return st.end > s })
}

// Script adds a statement that wrote anything to the script, behind the writes that came since the one before.
func (t *tx) Script(statement func() ([]byte, error)) error {
	start, before := t.Savepoint(), t.View()
	record, err := statement()
	if err != nil || t.Savepoint() == start {
		return err
	}
	keys := slices.Clone(t.written[:start])
	if n := len(t.steps); n > 0 {
		keys = keys[t.steps[n-1].end:]
	}
	slices.SortFunc(keys, bytes.Compare)
	next := step{Step: wire.Step{Statement: record}, end: t.Savepoint()}
	for _, key := range slices.CompactFunc(keys, bytes.Equal) {
		if verify.SpaceOf(key) == verify.IndexSpace {
			break
		}
		value, found, err := before.Get(context.Background(), key) // the buffer has it
		if err != nil {
			return err
		}
		next.Writes = append(next.Writes, verify.Write{Key: key, Deleted: !found, Value: value})
	}
	t.steps = append(t.steps, next)
	return nil
}

func (t *tx) Rollback() {
	if !t.ended && t.hasTurn {
		<-t.snapshot.store.retrying
	}
	t.ended = true
}

// Commit signs as the role that the client logs in as, since only that role's key is at hand.
func (t *tx) Commit(ctx context.Context, _ txn.Author) (txn.Receipt, error) {
	defer t.Rollback()
	c := t.snapshot.store.client
	writes, err := t.Writes(ctx)
	if err != nil {
		return nil, err
	}
	// The server derives index entries itself.
	changes := client.Changes{Writes: slices.DeleteFunc(writes, func(w verify.Write) bool { return verify.SpaceOf(w.Key) == verify.IndexSpace })}
	if len(changes.Writes) == 0 {
		return nil, c.Err()
	}
	if changes.Reads, err = t.signedReads(ctx); err != nil {
		return nil, err
	}
	for _, st := range t.steps {
		changes.Script = append(changes.Script, st.Step)
	}
	promise, err := c.CommitChanges(ctx, changes)
	if key, ok := wire.ConflictKey(err); ok && errors.Is(err, client.ErrConflict) {
		return nil, &txn.ConflictError{Key: key}
	} else if err != nil {
		return nil, translate(err)
	}
	return receipt(promise), nil
}

// signedReads says of each span read that nothing in it has changed since the snapshot. A block is not a cut in time: it
// may hold versions later than some that the next will. So a span is good up to the settled time, and each version later
// than that is cut out, to stand for itself.
func (t *tx) signedReads(ctx context.Context) ([]verify.Read, error) {
	r := t.snapshot
	if r.settled < r.time {
		c, err := r.catalog(ctx)
		if err != nil {
			return nil, err
		}
		r.note(c.entries)
		for _, span := range t.depended {
			rows := r.Scan(ctx, span, false)
			for rows.Next() {
			}
			if rows.Close(); rows.Err() != nil {
				return nil, rows.Err()
			}
		}
	}
	return cutAround(t.Reads(), r.unsettled, r.settled), nil
}

// cutAround returns reads of ascending spans at the settled time, but for some keys that have times of their own.
func cutAround(spans []verify.Span, unsettled map[string]verify.Time, settled verify.Time) []verify.Read {
	var reads []verify.Read
	add := func(span verify.Span, at verify.Time) {
		if !span.IsEmpty() {
			reads = append(reads, verify.Read{Span: span, At: at})
		}
	}
	later := slices.Sorted(maps.Keys(unsettled))
	for _, span := range spans {
		for ; len(later) > 0 && later[0] < string(span.End); later = later[1:] {
			if key := verify.KeySpan([]byte(later[0])); span.Contains(key.Start) {
				add(verify.Span{Start: span.Start, End: key.Start}, settled)
				add(key, unsettled[later[0]])
				span.Start = key.End
			}
		}
		add(span, settled)
	}
	return reads
}

type receipt verify.Promise

func (r receipt) Moment() verify.Moment {
	return verify.Moment{Kind: verify.AtCommit, Block: r.Block, Time: r.Time}
}

func (r receipt) Promise(context.Context) (verify.Promise, error) { return verify.Promise(r), nil }
