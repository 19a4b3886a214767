package audit

import (
	"context"
	"errors"
	"fmt"
	"sort"
	"time"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// stride is the most blocks that are replayed before a signed digest must confirm them.
const stride = 256

// Follow audits the ledger as it grows, asking at an interval, until ctx ends. After an
// alarm it only waits, so that the alarm stays in view, and then returns it.
func (a *Auditor) Follow(ctx context.Context, interval time.Duration) error {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for failing := false; ctx.Err() == nil; {
		err := a.CatchUp(ctx)
		if errors.As(err, new(*Alarm)) {
			<-ctx.Done()
			return err
		}
		if err != nil && !failing && ctx.Err() == nil {
			a.log.Warn("cannot audit for now; trying again", "error", err)
		} else if err == nil && failing {
			a.log.Info("auditing again", "block", a.Status().Audited.Block)
		}
		failing = err != nil
		select {
		case <-ticker.C:
		case <-a.wake:
		case <-ctx.Done():
		}
	}
	return a.alarm()
}

func (a *Auditor) alarm() error {
	if alarm := a.Status().Alarm; alarm != nil {
		return alarm
	}
	return nil
}

// CatchUp audits every block that the server has now. The error is an *Alarm if there is one, new or not.
func (a *Auditor) CatchUp(ctx context.Context) error {
	if err := a.alarm(); err != nil {
		return err
	}
	known, asked := a.furthest(), time.Now() // before the question, so that the server has no excuse for being behind it
	newest, err := a.config.Upstream.Digest(ctx)
	switch {
	case err != nil:
		return err
	case newest.Ledger != a.id:
		// Whoever answers need not hold the ledger's key, so this fails the audit without being kept.
		return fmt.Errorf("%w: the server has another ledger than the one under audit", verify.ErrEvidence)
	case newest.Block < known.Block:
		return a.raise(fmt.Sprintf("the ledger was rolled back or has forked: it signed block %d, but the server's history ends at block %d",
			known.Block, newest.Block), known, newest)
	}
	a.newest.Store(newest.Block)
	for audited := a.Status().Audited; audited != newest; audited = a.Status().Audited {
		target := newest
		if newest.Block > audited.Block+stride {
			if target, err = a.digestAt(ctx, audited.Block+stride); err != nil {
				return err
			}
		}
		if err := a.replay(ctx, audited, target); err != nil {
			return err
		}
	}
	a.caughtUp.Store(asked.UnixNano())
	return a.alarm()
}

func (a *Auditor) digestAt(ctx context.Context, block uint64) (verify.Digest, error) {
	d, err := a.config.Upstream.DigestAt(ctx, block)
	if err == nil && (d.Ledger != a.id || d.Block != block) {
		return d, fmt.Errorf("the server gave another digest than that of this ledger's block %d", block)
	}
	return d, err
}

// replay audits the blocks after one digest, up to another.
func (a *Auditor) replay(ctx context.Context, audited, target verify.Digest) error {
	rules, err := newRules(a.db, a.id, a.copy.Shards(), audited.Block)
	if err != nil {
		return err
	}
	check := func(parts []*ledger.Block) error {
		checked, err := rules.checkBlock(parts)
		if a.transactions.Add(uint64(checked)); a.config.Progress != nil {
			a.config.Progress(parts[0].Number, a.newest.Load())
		}
		return err
	}
	// A crash, or a lost connection, can leave blocks that are stored but not audited yet.
	next := audited.Block + 1
	for ; err == nil && next <= min(a.copy.Newest(), target.Block); next++ {
		parts := make([]*ledger.Block, a.id.Shards)
		if err = a.useStored(ctx, parts, next); err == nil {
			err = check(parts)
		}
	}
	if err == nil && next <= target.Block {
		err = a.config.Upstream.Blocks(ctx, next, target.Block, a.id.Shards, func(parts []*ledger.Block) error {
			if err := a.useStored(ctx, parts, parts[0].Number); err != nil {
				return err
			}
			if err := a.copy.Append(parts); err != nil {
				return err
			}
			return check(parts)
		})
	}
	if errors.As(err, new(*violation)) || errors.Is(err, ledger.ErrBadBlock) {
		return a.raise(err.Error(), target)
	}
	if err != nil {
		return err
	}
	if err = a.copy.Confirm(target); errors.Is(err, verify.ErrFork) {
		return a.raiseMismatch(ctx, audited, target)
	} else if err != nil {
		return err
	}
	return a.advance(target)
}

// useStored puts in parts the shards' blocks that the copy has already: the rules must judge what was hashed.
func (a *Auditor) useStored(ctx context.Context, parts []*ledger.Block, number uint64) (err error) {
	for i, shard := range a.copy.Shards() {
		if err == nil && shard.Last().Block >= number {
			parts[i], err = shard.Block(ctx, number, true)
		}
	}
	return err
}

// raiseMismatch raises the alarm for a digest that the replay did not give, naming the first block that differs.
func (a *Auditor) raiseMismatch(ctx context.Context, audited, wrong verify.Digest) error {
	sort.Search(int(wrong.Block), func(block int) bool {
		d, err := a.digestAt(ctx, uint64(block))
		differs := err == nil && errors.Is(a.copy.Confirm(d), verify.ErrFork)
		if differs {
			wrong = d
		}
		return differs
	})
	if wrong.Block <= audited.Block && audited != (verify.Digest{}) {
		return a.raise(fmt.Sprintf("the ledger has forked: the server now has another block %d than the one audited", wrong.Block), wrong, audited)
	}
	return a.raise(fmt.Sprintf("the transactions of block %d do not give the digest that the ledger signed for it", wrong.Block), wrong)
}
