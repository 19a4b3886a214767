package client

import (
	"bytes"
	"context"
	"fmt"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/wire"
)

// promiseRows is what a bare promise counts for in a batch: each brings a block and a digest of its own into the proof.
const promiseRows = 16

// horizon is how new a transaction's reads must be.
type horizon struct {
	// at is when the reads must hold: the snapshot or, for a transaction that wrote, just before its commit.
	at verify.Time
	// floor is the block that was trusted before the first read. No read may be older than that block's state.
	floor uint64
}

// isStale takes the first block that replaced what was read, or 0.
func (h horizon) isStale(superseded uint64) bool { return superseded != 0 && superseded <= h.floor }

// claim is what the server has said of one transaction.
type claim struct {
	horizon
	reads   []observation
	tables  []*description
	writes  []verify.Write
	promise *verify.Promise
}

// observation is the live rows that the server gave for a span, ascending.
type observation struct {
	span  verify.Span
	pairs []wire.Pair
}

func promiseClaims(promises []verify.Promise) (claims []*claim) {
	for i := range promises {
		claims = append(claims, &claim{promise: &promises[i]})
	}
	return claims
}

// isBare reports whether a claim is a promise alone, without the writes that it stands for.
func (c *claim) isBare() bool { return c.promise != nil && c.writes == nil }

func (c *claim) rows() int {
	if c.isBare() {
		return promiseRows
	}
	n := len(c.writes)
	for _, read := range c.reads {
		n += max(len(read.pairs), 1)
	}
	return n
}

func rowsOf(claims []*claim) (n int) {
	for _, c := range claims {
		n += c.rows()
	}
	return n
}

// Verify proves that the ledger has kept promises, whichever client they were made to.
func (c *Client) Verify(ctx context.Context, promises ...verify.Promise) error {
	for _, p := range promises { // a false one is the caller's mistake, and must not shut the client
		if p.Digest.Ledger != c.Trusted().Ledger || p.CheckSignature() != nil {
			return fmt.Errorf("the ledger did not make the promise for transaction %s", p.Tx)
		}
	}
	if len(promises) == 0 {
		return c.Err()
	}
	return c.provePromises(ctx, promises)
}

func (c *Client) provePromises(ctx context.Context, promises []verify.Promise) error {
	for _, err := range c.Prove(ctx, verify.Question{Kind: verify.Promises, Promises: promises}) {
		if wire.Code(err) == "22023" {
			return c.confrontPromises(ctx, promises, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// confrontPromises raises the alarm if the server denies promises because it has lost or replaced their history.
func (c *Client) confrontPromises(ctx context.Context, promises []verify.Promise, denial error) error {
	newest, err := c.Newest(ctx)
	if err != nil {
		return err
	}
	for _, p := range promises {
		if err := c.checkReaches(newest, &p); err != nil {
			return err
		}
		if p.Digest.CheckSignature() == nil {
			if err := c.link(ctx, p.Digest); err != nil {
				return err
			}
		}
	}
	return denial
}

// prove checks claims, all bare or none, with one proof.
func (c *Client) prove(ctx context.Context, claims []*claim) (err error) {
	if claims[0].isBare() {
		promises := make([]verify.Promise, len(claims))
		for i, work := range claims {
			promises[i] = *work.promise
		}
		err = c.provePromises(ctx, promises)
	} else {
		err = c.proveKeys(ctx, claims)
	}
	// A role that may write a table but not read it can still have its own promise proven.
	if only := claims[0]; wire.Code(err) == "42501" && len(claims) == 1 && only.writes != nil && only.reads == nil {
		err = c.provePromises(ctx, []verify.Promise{*only.promise})
	}
	if err == nil {
		c.pending.verified.Add(int64(len(claims)))
	}
	return err
}

// proveKeys asks for every key at its time in the newest block alone, where the paths of all of them are shared.
func (c *Client) proveKeys(ctx context.Context, claims []*claim) error {
	q := verify.Question{Kind: verify.Batch, Reads: make([]verify.Read, 0, rowsOf(claims)+1)}
	lastUse := map[*description]horizon{}
	for _, work := range claims {
		for _, read := range work.reads {
			q.Reads = append(q.Reads, verify.Read{Span: read.span, At: work.at})
		}
		for _, w := range work.writes {
			q.Reads = append(q.Reads, verify.Read{Span: verify.KeySpan(w.Key), At: work.promise.Time})
		}
		for _, d := range work.tables {
			lastUse[d] = horizon{max(lastUse[d].at, work.at), max(lastUse[d].floor, work.floor)}
		}
	}
	var tables []*description
	for d, use := range lastUse {
		tables, q.Reads = append(tables, d), append(q.Reads, verify.Read{Span: d.entry, At: use.at})
	}
	page, err := c.ProvePage(ctx, q)
	if err != nil {
		return err
	}
	evidence := Evidence{Trusted: page.Digest, Question: &q, Pages: []verify.Proof{page.Proof}}
	proven, superseded := page.Reads, page.Superseded
	for _, work := range claims {
		n, m := len(work.reads), len(work.reads)+len(work.writes)
		if err := work.checkWrites(proven[n:m]); err != nil {
			// A proof of the promise itself shows the same to someone who does not know what was written.
			_ = c.provePromises(ctx, []verify.Promise{*work.promise})
			evidence.Promises = []verify.Promise{*work.promise}
			return c.raise(err, evidence)
		}
		if err := work.checkReads(proven[:n], superseded[:n]); err != nil {
			return c.raise(err, evidence)
		}
		proven, superseded = proven[m:], superseded[m:]
	}
	for i, d := range tables {
		if len(proven[i]) != 1 || proven[i][0].Time != d.since || lastUse[d].isStale(superseded[i]) {
			return c.raise(fmt.Errorf("the server hid a change to table %q", d.name), evidence)
		}
	}
	return nil
}

func (c *claim) checkWrites(proven [][]verify.Version) error {
	for i, w := range c.writes {
		if len(proven[i]) == 1 {
			v, p := &proven[i][0], c.promise
			if v.Tx == p.Tx && v.Block == p.Block && v.Time == p.Time &&
				(v.Op == verify.Delete) == w.Deleted && v.Salt == w.Salt && bytes.Equal(v.Value, w.Value) {
				continue
			}
		}
		return fmt.Errorf("a promise is broken: block %d does not hold what transaction %s wrote to key %x", c.promise.Block, c.promise.Tx, w.Key)
	}
	return nil
}

func (c *claim) checkReads(proven [][]verify.Version, superseded []uint64) error {
	for i, read := range c.reads {
		if c.isStale(superseded[i]) {
			return fmt.Errorf("the server gave stale rows from key %x on: block %d had replaced them", read.span.Start, superseded[i])
		}
		given := read.pairs
		for j := range proven[i] {
			v := &proven[i][j]
			if v.Op == verify.Delete {
				continue
			}
			if len(given) == 0 || !bytes.Equal(given[0].Key, v.Key) || !bytes.Equal(given[0].Value, v.Value) {
				return fmt.Errorf("the server's answer differs from the ledger at key %x", v.Key)
			}
			given = given[1:]
		}
		if len(given) > 0 {
			return fmt.Errorf("the server gave a row that the ledger does not have, at key %x", given[0].Key)
		}
	}
	return nil
}
