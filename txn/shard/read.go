package shard

import (
	"cmp"
	"context"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

const (
	// pageBytes ends a page of a scan.
	pageBytes = 256 << 10
	// pageKeys is the most keys that a page looks at, so that a call ends soon even among deleted rows.
	pageKeys = 16 << 10
)

// settle waits, with the lock held, until the part of a state that touches says is wanted can no longer change.
func (r *Replica) settle(ctx context.Context, at ledger.Cut, touches func(*attempt) bool) error {
	if IsSealed(at) {
		return r.awaitStored(ctx, at.Block)
	}
	if r.reign == nil && r.followerCanRead(at.Time, touches) {
		return nil
	}
	l, err := r.leading()
	if err != nil {
		return err
	}
	if l.floor = max(l.floor, at.Time); at.Time > max(r.clock, l.confirmed) {
		// Whoever leads after the barrier surveys the shards after it too, and so finds a commit at least this late.
		if err := r.barrier(ctx, l); err != nil {
			return err
		}
		l.confirmed = max(l.confirmed, at.Time)
	}
	if len(r.held) == 0 || r.held[0].tx.Time > at.Time {
		return nil
	}
	return r.await(ctx, l, &r.changed, func() bool {
		for _, a := range r.held {
			if a.tx.Time > at.Time {
				break
			}
			if touches(a) {
				return false
			}
		}
		return true
	})
}

// Get implements Service.
func (r *Replica) Get(ctx context.Context, q GetRequest) (GetReply, error) {
	var found version
	r.mu.Lock()
	err := r.settle(ctx, q.At, func(a *attempt) bool { return findWrite(a.tx.Writes, q.Key) != nil })
	if err == nil && !IsSealed(q.At) {
		found = r.recent.get(q.Key, q.At.Time)
	}
	r.mu.Unlock()
	if err != nil {
		return GetReply{}, err
	}
	if found.Write != nil {
		return GetReply{Value: found.Value, Found: !found.Deleted}, nil
	}
	if err := r.useStorage(); err != nil {
		return GetReply{}, err
	}
	defer r.storage.RUnlock()
	v, stored, err := r.ledger.Get(q.Key, q.At)
	return GetReply{Value: v.Value, Found: stored && v.Op != verify.Delete}, err
}

// Scan implements Service.
func (r *Replica) Scan(ctx context.Context, q ScanRequest) (ScanReply, error) {
	if q.Span.IsEmpty() {
		return ScanReply{}, nil
	}
	q.Limit = min(max(q.Limit, 1), pageKeys)
	var unsealed []version
	covered := q.Span
	r.mu.Lock()
	err := r.settle(ctx, q.At, func(a *attempt) bool { return len(writesIn(a.tx.Writes, q.Span)) > 0 })
	if err == nil && !IsSealed(q.At) {
		unsealed, covered = r.recent.newest(q.Span, q.At.Time, q.Reverse, q.Limit)
	}
	r.mu.Unlock()
	if err == nil {
		err = r.useStorage()
	}
	if err != nil {
		return ScanReply{}, err
	}
	defer r.storage.RUnlock()
	stored := r.ledger.Scan(covered, q.At, q.Reverse)
	page := fillPage(q, covered, unsealed, stored)
	return page, cmp.Or(stored.Err(), stored.Close())
}

// fillPage merges the versions in memory with those in the ledger. Both are whole for the covered part of the span.
func fillPage(q ScanRequest, covered verify.Span, unsealed []version, stored *ledger.Scanner) ScanReply {
	page := ScanReply{Rows: q.Buffer[:0]}
	valid := stored.Next()
	for rows, keys := 0, 1; valid || len(unsealed) > 0; keys++ {
		order := -1
		if !valid {
			order = 1
		} else if len(unsealed) > 0 {
			order = compareKeys(stored.Version().Key, unsealed[0].Key, q.Reverse)
		}
		var key, value []byte
		var deleted bool
		if order < 0 {
			v := stored.Version()
			key, value, deleted = v.Key, v.Value, v.Op == verify.Delete
		} else {
			key, value, deleted, unsealed = unsealed[0].Key, unsealed[0].Value, unsealed[0].Deleted, unsealed[1:]
		}
		if !deleted {
			page.Rows = appendRow(page.Rows, key, value)
			rows++
		}
		if rows == q.Limit || keys == pageKeys || len(page.Rows) >= pageBytes {
			_, page.Rest = cutAfter(q.Span, key, q.Reverse)
			return page
		}
		if order <= 0 {
			valid = stored.Next()
		}
	}
	if page.Rest = (verify.Span{Start: covered.End, End: q.Span.End}); q.Reverse {
		page.Rest = verify.Span{Start: q.Span.Start, End: covered.Start}
	}
	return page
}

// readSealed calls read once a block is in the ledger.
func readSealed[T any](ctx context.Context, r *Replica, block uint64, read func() (T, error)) (none T, err error) {
	r.mu.Lock()
	err = r.awaitStored(ctx, block)
	r.mu.Unlock()
	if err == nil {
		err = r.useStorage()
	}
	if err != nil {
		return none, err
	}
	defer r.storage.RUnlock()
	return read()
}

func (r *Replica) awaitStored(ctx context.Context, block uint64) error {
	return r.await(ctx, nil, &r.sealed, func() bool { return r.stored >= block })
}

// Heads implements ledger.Sealed.
func (r *Replica) Heads(ctx context.Context, from, to uint64) ([]ledger.Head, error) {
	return readSealed(ctx, r, to, func() ([]ledger.Head, error) { return r.ledger.Heads(ctx, from, to) })
}

// Versions implements ledger.Sealed.
func (r *Replica) Versions(ctx context.Context, q ledger.VersionQuery) (ledger.VersionPage, error) {
	return readSealed(ctx, r, q.Block, func() (ledger.VersionPage, error) { return r.ledger.Versions(ctx, q) })
}

// Evidence implements ledger.Sealed.
func (r *Replica) Evidence(ctx context.Context, q ledger.EvidenceQuery) (ledger.Evidence, error) {
	return readSealed(ctx, r, q.Block, func() (ledger.Evidence, error) { return r.ledger.Evidence(ctx, q) })
}

// Block implements ledger.Sealed.
func (r *Replica) Block(ctx context.Context, number uint64, withValues bool) (*ledger.Block, error) {
	return readSealed(ctx, r, number, func() (*ledger.Block, error) { return r.ledger.Block(ctx, number, withValues) })
}
