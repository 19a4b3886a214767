package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/wire"
)

const (
	// proofRows is about the most rows that one batched proof is asked for.
	proofRows = 8000
	// maxPendingRows is how many may wait for a proof before committers have to wait too.
	maxPendingRows = 32 * proofRows
	retryInterval  = time.Second
)

// pending is the claims that wait for their proof. They are verified in rounds: one takes all that wait, and lasts until
// they are proven.
type pending struct {
	mu      sync.Mutex
	waiting []*claim
	journal *journal

	verifying turn
	round     []*claim // guarded by verifying

	rows, verified atomic.Int64
}

func (p *pending) restore(state string) error {
	journal, round, waiting, err := openJournal(state)
	p.journal, p.round, p.waiting = journal, promiseClaims(round), promiseClaims(waiting)
	p.rows.Store(int64(rowsOf(p.round) + rowsOf(p.waiting)))
	return err
}

func (p *pending) add(c *claim) error {
	p.rows.Add(int64(c.rows()))
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.waiting = append(p.waiting, c); c.promise == nil {
		return nil
	}
	return p.journal.add(c.promise)
}

func (p *pending) startRound() error {
	p.mu.Lock()
	file, err := p.journal.startRound()
	if err == nil {
		p.round, p.waiting = p.waiting, nil
	}
	p.mu.Unlock()
	if file != nil {
		return errors.Join(file.Sync(), file.Close())
	}
	return err
}

func (p *pending) close() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.journal.close()
}

// Verified returns how many transactions have been proven since Open.
func (c *Client) Verified() int64 { return c.pending.verified.Load() }

// Flush returns once every transaction that has committed so far is proven.
func (c *Client) Flush(ctx context.Context) error {
	p := &c.pending
	if err := p.verifying.take(ctx); err != nil {
		return err
	}
	defer p.verifying.give()
	if err := c.Err(); err != nil {
		return err
	}
	if len(p.round) > 0 { // one that an error cut short
		if err := c.finishRound(ctx); err != nil {
			return err
		}
	}
	if err := p.startRound(); err != nil || len(p.round) == 0 {
		return cmp.Or(c.Err(), err)
	}
	return c.finishRound(ctx)
}

func (c *Client) finishRound(ctx context.Context) error {
	p := &c.pending
	var denied error
	for len(p.round) > 0 {
		batch := nextBatch(p.round)
		err := c.prove(ctx, batch)
		if wire.Code(err) == "42501" {
			err = c.proveApart(ctx, batch, &denied)
		}
		if err != nil {
			return unverified(err)
		}
		p.rows.Add(-int64(rowsOf(batch)))
		clear(batch)
		p.round = p.round[len(batch):]
	}
	return cmp.Or(p.journal.endRound(), unverified(denied))
}

// proveApart keeps claims that the role may no longer read from holding up the others. They wait for the next round.
func (c *Client) proveApart(ctx context.Context, batch []*claim, denied *error) error {
	for i := range batch {
		err := c.prove(ctx, batch[i:i+1])
		if wire.Code(err) == "42501" {
			*denied, err = err, c.pending.add(batch[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func unverified(err error) error {
	if err == nil || errors.Is(err, verify.ErrEvidence) {
		return err
	}
	return fmt.Errorf("%w: %w", ErrUnverified, err)
}

// nextBatch returns the leading claims that one question can ask about.
func nextBatch(claims []*claim) []*claim {
	n, rows := 1, claims[0].rows()
	for ; n < len(claims) && claims[n].isBare() == claims[0].isBare(); n++ {
		if rows += claims[n].rows(); rows > proofRows {
			break
		}
	}
	return claims[:n]
}

func (c *Client) verifyInBackground(ctx context.Context) {
	interval := c.options.Delay
	if interval <= 0 {
		interval = retryInterval
	}
	c.repeat(ctx, interval, func() error { return c.Flush(ctx) })
}

// makeRoom holds a committer back while too much waits to be proven.
func (c *Client) makeRoom(ctx context.Context) error {
	if c.pending.rows.Load() < maxPendingRows {
		return c.Err()
	}
	if err := c.Flush(ctx); errors.Is(err, ErrUnverified) {
		return fmt.Errorf("too many transactions wait for their proofs: %s", err.Error())
	} else if err != nil {
		return err
	}
	return nil
}

// settle proves a claim now, or leaves it for the next round.
func (c *Client) settle(ctx context.Context, work *claim) error {
	if c.options.Delay > 0 {
		return unverified(c.pending.add(work))
	}
	err := c.prove(ctx, []*claim{work})
	if err != nil && c.Err() == nil && work.promise != nil {
		err = errors.Join(err, c.pending.add(work))
	}
	return unverified(err)
}
