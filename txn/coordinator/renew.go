package coordinator

import (
	"context"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// renewReads is the most reads that a transaction may have made and still renew its snapshot, which checks them all.
const renewReads = 256

// renewing is the snapshot under a transaction's buffer.
//
// A transaction that writes is sure to lose if it reads a key that has changed since its snapshot. So in a hot table
// it waits in line, and then moves its snapshot to the present if nothing that it has read has changed. That is just as
// if it had begun then.
type renewing struct{ *transaction }

func (r renewing) Get(ctx context.Context, key []byte) ([]byte, bool, error) {
	// Work that has a turn must not wait in a line too: whoever is first there may be waiting for the turn to end.
	if s := r.snapshot.store; (r.willWrite || r.HasWrites()) && s.replicas != nil && !r.fixed && len(r.turns) == 0 && s.hot.isHot(key) {
		r.renewAt(ctx, key)
	}
	return r.gaps.get(ctx, &r.snapshot, key)
}

func (r renewing) Scan(ctx context.Context, span verify.Span, reverse bool) txn.Iterator {
	return r.snapshot.Scan(ctx, span, reverse)
}

func (r renewing) CatalogTime(ctx context.Context) (verify.Time, error) {
	return r.snapshot.CatalogTime(ctx)
}

func (t *transaction) renewAt(ctx context.Context, key []byte) {
	s := t.snapshot.store
	reads, ok := t.FewReads(renewReads)
	if !ok || !t.snapshot.catalogKnown {
		return
	}
	s.hot.join(&t.place, key, ctx.Done())
	p, err := s.survey(ctx)
	if err != nil || p.Time == t.Snapshot() || p.CatalogUndecided || p.Catalog != t.snapshot.catalog {
		return
	}
	for _, r := range s.replicas {
		if !r.Unchanged(ctx, reads, t.Snapshot(), p.Time) {
			t.fixed = true // it will most likely lose, so nobody should wait for it
			s.hot.leave(&t.place)
			return
		}
	}
	t.snapshot.at.Time, t.block, t.gaps = p.Time, p.Block, gaps{}
}

// WillWrite implements txn.Warned.
func (t *transaction) WillWrite() { t.willWrite = true }

// Unvalidated implements txn.Tx.
func (t *transaction) Unvalidated() txn.Reader { return unvalidated{renewing{t}} }

// unvalidated reads without leaving a note, so what it reads outside the catalog could not be checked by a renewal.
type unvalidated struct{ renewing }

func (u unvalidated) Get(ctx context.Context, key []byte) ([]byte, bool, error) {
	u.fixed = u.fixed || verify.SpaceOf(key) != verify.CatalogSpace
	return u.snapshot.Get(ctx, key)
}

func (u unvalidated) Scan(ctx context.Context, span verify.Span, reverse bool) txn.Iterator {
	u.fixed = u.fixed || !inCatalog(span)
	return u.snapshot.Scan(ctx, span, reverse)
}
