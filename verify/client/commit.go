package client

import (
	"context"
	"crypto/rand"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/wire"
)

// signedLifetime is half of what servers allow, so that the client's clock may be as far ahead as behind.
const signedLifetime = 150 * time.Second

// Changes is a transaction as ledger keys, for a caller that has proven its reads itself.
type Changes struct {
	Reads  []verify.Read
	Writes []verify.Write // rows and catalog entries, ascending; the client draws their salts
	Script []wire.Step
}

// CommitChanges signs and commits changes, and verifies the promise, at once or after the delay.
func (c *Client) CommitChanges(ctx context.Context, changes Changes) (verify.Promise, error) {
	promise, err := c.commit(ctx, changes)
	if err != nil {
		return verify.Promise{}, err
	}
	work := &claim{promise: &promise}
	if len(changes.Writes) <= verify.PageRows { // more are proven from the promise alone, in pages
		work.writes = changes.Writes
	}
	return promise, c.settle(ctx, work)
}

// commit returns a promise that the ledger has signed for exactly these writes.
func (c *Client) commit(ctx context.Context, changes Changes) (verify.Promise, error) {
	if c.options.Key == nil {
		return verify.Promise{}, ErrNoKey
	}
	if err := c.makeRoom(ctx); err != nil {
		return verify.Promise{}, err
	}
	tx := verify.SignedTx{
		Ledger: c.ledger, Role: c.conn.Role(), Expires: verify.TimeOf(time.Now().Add(signedLifetime)),
		Reads: changes.Reads, Changes: make([]verify.Change, len(changes.Writes)),
	}
	_, _ = rand.Read(tx.ID[:]) // it never fails
	for i := range changes.Writes {
		w := &changes.Writes[i]
		if !w.Deleted {
			_, _ = rand.Read(w.Salt[:])
		}
		tx.Changes[i] = w.Change()
	}
	trusted := c.Trusted()
	text, err := c.conn.Commit(ctx, wire.Commit{Signed: tx.Sign(c.options.Key), Writes: changes.Writes, Script: changes.Script})
	if wire.Code(err) == "40001" {
		return verify.Promise{}, fmt.Errorf("%w: %w", ErrConflict, err)
	} else if err != nil {
		return verify.Promise{}, c.explain(ctx, err)
	}
	promise, err := verify.ParsePromise(text)
	if err != nil {
		return verify.Promise{}, c.raise(err, Evidence{Trusted: trusted})
	}
	if promise.Digest.Ledger != trusted.Ledger || promise.Tx != tx.ID || promise.Wrote != verify.HashChanges(tx.Changes) || promise.Block <= trusted.Block {
		return verify.Promise{}, c.raise(fmt.Errorf("the promise for transaction %s is of other writes, or of a block that was already sealed", tx.ID),
			Evidence{Trusted: trusted, Promises: []verify.Promise{promise}})
	}
	raiseTo(&c.lastCommit, promise.Time)
	for old := c.furthest.Load(); (old == nil || old.Block < promise.Block) && !c.furthest.CompareAndSwap(old, &promise); {
		old = c.furthest.Load()
	}
	return promise, nil
}

// raiseTo moves a time forward.
func raiseTo(latest *atomic.Int64, t verify.Time) {
	for old := latest.Load(); old < int64(t) && !latest.CompareAndSwap(old, int64(t)); {
		old = latest.Load()
	}
}
