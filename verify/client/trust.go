package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/wire"
)

// maxEvidenceBytes bounds the pages of one proof that are kept in case a later one fails.
const maxEvidenceBytes = 64 << 20

// Page is a page of a proof that has been checked.
type Page struct {
	verify.Page
	Proof  verify.Proof
	Digest verify.Digest // of the block that the answer is from
	// Settled is a time up to which that block has every commit, on the shards that have answered.
	Settled verify.Time
}

// Prove asks a question about ledger keys, and yields each page of the answer once it is proven to lie on the trusted
// history. The answer is whole if the sequence ends without an error. The proof is linked to each of links too.
func (c *Client) Prove(ctx context.Context, q verify.Question, links ...verify.Digest) iter.Seq2[Page, error] {
	return func(yield func(Page, error) bool) {
		base := c.Trusted()
		if m := q.At(); m.HasBlock() {
			if d := c.knownAt(m.Block); d != nil {
				base = *d
			}
		}
		promised := c.furthest.Load()
		for page, err := range c.check(ctx, base, q, links, c.advance) {
			if err == nil && q.At().Kind == verify.Newest {
				err = c.checkReaches(page.Digest, promised)
			}
			if !yield(page, err) || err != nil {
				return
			}
		}
	}
}

// check yields the pages of a proof that hold against base. Before the first, adopt is given the newest digest in the proof.
func (c *Client) check(ctx context.Context, base verify.Digest, q verify.Question, links []verify.Digest,
	adopt func(ctx context.Context, base, newest verify.Digest) error,
) iter.Seq2[Page, error] {
	return func(yield func(Page, error) bool) {
		if err := c.Err(); err != nil {
			yield(Page{}, err)
			return
		}
		var last Page
		checker, evidence, size := verify.NewChecker(base, q), Evidence{Trusted: base, Question: &q}, 0
		for proof, err := range c.conn.Prove(ctx, q, append(links[:len(links):len(links)], base)...) {
			if err != nil {
				yield(Page{}, c.explain(ctx, err))
				return
			}
			if size += len(proof); size <= maxEvidenceBytes || evidence.Pages == nil {
				evidence.Pages = append(evidence.Pages, proof)
			}
			page, err := checker.Check(proof)
			if err != nil {
				err = c.raise(err, evidence)
			} else if size == len(proof) {
				if err = adopt(ctx, base, checker.Newest()); err == nil {
					c.remember(checker.Digest())
				}
			}
			if err != nil {
				yield(Page{}, err)
				return
			}
			// The last page waits for the end of the reply, so that a caller who stops there costs no connection.
			last = Page{Page: page, Proof: proof, Digest: checker.Digest(), Settled: checker.Settled()}
			if !checker.Done() && !yield(last, nil) {
				return
			}
		}
		if err := checker.Finish(); err != nil {
			yield(Page{}, c.raise(err, evidence))
			return
		}
		yield(last, nil)
	}
}

// ProvePage is Prove for a question whose answer has one page.
func (c *Client) ProvePage(ctx context.Context, q verify.Question) (only Page, err error) {
	for only, err = range c.Prove(ctx, q) {
		if err != nil {
			break
		}
	}
	return only, err
}

// Newest asks for the server's newest digest, and trusts it once it is proven to extend the trusted one.
func (c *Client) Newest(ctx context.Context) (verify.Digest, error) {
	d, err := c.offered(ctx, c.Trusted())
	if err == nil {
		err = c.link(ctx, d)
	}
	return d, err
}

// offered returns the server's newest digest, which must be no older than one that was held before it was asked for.
func (c *Client) offered(ctx context.Context, held verify.Digest) (verify.Digest, error) {
	if err := c.Err(); err != nil {
		return verify.Digest{}, err
	}
	promised := c.furthest.Load()
	d, err := c.conn.Digest(ctx)
	if errors.Is(err, verify.ErrEvidence) {
		return d, c.raise(err, Evidence{Trusted: held})
	} else if err != nil {
		return d, err
	}
	if err := c.compare(held, d); err != nil {
		return d, err
	}
	return d, c.checkReaches(d, promised)
}

// checkReaches raises the alarm if what the server calls its newest block is short of one that it had promised, if any.
func (c *Client) checkReaches(newest verify.Digest, p *verify.Promise) error {
	if p == nil || p.Block <= newest.Block {
		return nil
	}
	return c.raise(fmt.Errorf("a promise is broken: transaction %s was promised block %d, and the newest is %d", p.Tx, p.Block, newest.Block),
		Evidence{Trusted: newest, Promises: []verify.Promise{*p}})
}

// compare raises the alarm if the server's digest cannot be the held one or a successor of it.
func (c *Client) compare(held, offered verify.Digest) error {
	if err := contradiction(held, offered); err != nil {
		return c.raise(err, Evidence{Trusted: held, Offered: []verify.Digest{offered}})
	}
	return nil
}

func contradiction(held, offered verify.Digest) error {
	switch {
	case offered.Ledger != held.Ledger:
		return errors.New("the server's digest is from another ledger than the trusted one")
	case offered.Block < held.Block:
		return fmt.Errorf("the ledger has been rolled back: its newest block is %d, but it has signed block %d", offered.Block, held.Block)
	case offered.Block == held.Block && offered.Root != held.Root:
		return fmt.Errorf("%w: it has signed two digests of block %d", verify.ErrFork, held.Block)
	}
	return nil
}

// explain returns the alarm if a server refuses a request because it no longer has the trusted history, or else the refusal.
func (c *Client) explain(ctx context.Context, refusal error) error {
	if wire.Code(refusal) != "22023" {
		return refusal
	}
	c.confront(ctx, c.Trusted())
	return cmp.Or(c.Err(), refusal)
}

// confront raises the alarm if the server's own digests contradict one that the ledger has signed.
func (c *Client) confront(ctx context.Context, held verify.Digest) {
	if _, err := c.offered(ctx, held); err != nil {
		return
	}
	if d, err := c.conn.DigestAt(ctx, held.Block); err == nil && d.Block == held.Block {
		_ = c.compare(held, d) // the caller asks Err
	}
}

// advance takes in a digest that a proof has shown to extend base, which is on the trusted history.
func (c *Client) advance(ctx context.Context, base, newest verify.Digest) error {
	if newest == base || c.isKnown(newest) {
		return nil
	}
	if err := c.advancing.take(ctx); err != nil {
		return err
	}
	defer c.advancing.give()
	if c.Trusted() == base {
		return c.trustLocked(newest)
	}
	// Another goroutine has moved on from base too, and the two may have been shown different ways on.
	return c.linkLocked(ctx, newest)
}

// link proves that a signed digest is on the trusted history, and trusts it if it is newer.
func (c *Client) link(ctx context.Context, d verify.Digest) error {
	if c.isKnown(d) {
		return nil
	}
	if err := c.advancing.take(ctx); err != nil {
		return err
	}
	defer c.advancing.give()
	return c.linkLocked(ctx, d)
}

func (c *Client) linkLocked(ctx context.Context, d verify.Digest) error {
	if c.isKnown(d) {
		return nil
	}
	older, newer := c.Trusted(), d
	if newer.Block < older.Block {
		older, newer = newer, older
	}
	if older.Block == newer.Block {
		return c.compare(older, newer)
	}
	q := verify.Question{Kind: verify.AppendOnly, Moment: verify.Moment{Kind: verify.AtBlock, Block: newer.Block}}
	same := func(_ context.Context, _, proven verify.Digest) error {
		if proven.Block != newer.Block {
			return fmt.Errorf("the server links block %d, which was not asked for", proven.Block)
		}
		return c.compare(newer, proven)
	}
	for _, err := range c.check(ctx, older, q, nil, same) {
		if wire.Code(err) == "22023" {
			c.confront(ctx, d)
		}
		if err != nil {
			return cmp.Or(c.Err(), err)
		}
	}
	if newer != d {
		c.remember(d)
		return nil
	}
	return c.trustLocked(d)
}

// trustLocked saves a digest before anything that rests on it is shown, so a restart cannot forget what was seen.
func (c *Client) trustLocked(d verify.Digest) error {
	if err := c.state.save(savedState{trusted: d}); err != nil {
		return err
	}
	c.trusted.Store(&d)
	c.remember(d)
	return nil
}

func (c *Client) remember(d verify.Digest) { c.known[d.Block%uint64(len(c.known))].Store(&d) }

func (c *Client) knownAt(block uint64) *verify.Digest {
	if d := c.known[block%uint64(len(c.known))].Load(); d != nil && d.Block == block {
		return d
	}
	return nil
}

func (c *Client) isKnown(d verify.Digest) bool {
	known := c.knownAt(d.Block)
	return known != nil && *known == d
}

// Alarm is the error of a client that has caught its server lying. It wraps verify.ErrEvidence.
type Alarm struct {
	Reason   string
	Evidence *Evidence // nil if the alarm is from an earlier run
	File     string    // where the evidence is saved, if anywhere
	cause    error
}

func (a *Alarm) Error() string {
	text := verify.ErrEvidence.Error() + ": " + a.Reason
	if a.File != "" {
		text += "; it is saved in " + a.File
	}
	return text
}

// Unwrap returns verify.ErrEvidence, and the failed check's own error.
func (a *Alarm) Unwrap() []error {
	return []error{verify.ErrEvidence, cmp.Or(a.cause, verify.ErrEvidence)}
}

// Raise shuts the client, for a caller that has found the server's answers at odds with a proven page.
func (c *Client) Raise(cause error) error { return c.raise(cause, Evidence{Trusted: c.Trusted()}) }

// raise shuts the client for good, and returns the first alarm.
func (c *Client) raise(cause error, e Evidence) error {
	c.alarmOnce.Do(func() {
		e.Reason = verify.Reason(cause)
		alarm := &Alarm{Reason: e.Reason, Evidence: &e, File: c.state.evidencePath(), cause: cause}
		c.alarm.Store(alarm)
		if err := c.state.shut(&e); err != nil {
			c.report(fmt.Errorf("the evidence could not be saved: %w", err))
		}
		c.report(alarm)
	})
	return c.Err()
}
