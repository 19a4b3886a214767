package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/verify"
)

// maxWaiting bounds the digests that wait for their blocks.
const maxWaiting = 1024

var (
	// ErrNotThisLedger refuses a digest that the audited ledger did not sign. It is no alarm: anyone can make one.
	ErrNotThisLedger = errors.New("the digest is not signed by the ledger that this auditor audits")
	// ErrBusy refuses a digest because too many wait. Hand it in again later.
	ErrBusy = errors.New("too many digests are waiting for their blocks")
)

// Submit takes a digest that someone has seen. It reports true if that lies on the audited history, and false if
// it is ahead, and will be checked once the audit gets there. The error is an *Alarm if there is one, new or not.
func (a *Auditor) Submit(d verify.Digest) (onHistory bool, err error) {
	if d.Ledger != a.id || d.CheckSignature() != nil {
		return false, ErrNotThisLedger
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	s := &a.state
	if s.Alarm != nil {
		return false, s.Alarm
	}
	if len(s.audited()) > 0 && d.Block <= s.Audited.Block {
		err := a.confirmLocked(d)
		return err == nil, err
	}
	i, known := slices.BinarySearchFunc(s.Waiting, d.Block, func(w verify.Digest, block uint64) int { return cmp.Compare(w.Block, block) })
	switch {
	case known && s.Waiting[i].Root != d.Root:
		return false, a.raiseLocked(fmt.Sprintf("the ledger has forked: it signed two digests of block %d", d.Block), s.Waiting[i], d)
	case known:
		return false, nil
	case len(s.Waiting) == maxWaiting:
		return false, ErrBusy
	}
	s.Waiting = slices.Insert(s.Waiting, i, d)
	select {
	case a.wake <- struct{}{}:
	default:
	}
	return false, a.saveLocked()
}

// Await is Submit, but waits for the verdict until ctx ends.
func (a *Auditor) Await(ctx context.Context, d verify.Digest) (onHistory bool, err error) {
	for {
		a.mu.Lock()
		changed := a.changed
		a.mu.Unlock()
		if onHistory, err = a.Submit(d); onHistory || err != nil {
			return onHistory, err
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return false, nil
		}
	}
}

// confirmLocked raises an alarm unless a digest of an audited block is the one that the replay gave.
func (a *Auditor) confirmLocked(d verify.Digest) error {
	err := a.copy.Confirm(d)
	if errors.Is(err, verify.ErrFork) {
		reason := fmt.Sprintf("the ledger has forked: it signed a block %d that is not on the history that this auditor was shown", d.Block)
		return a.raiseLocked(reason, d, a.state.Audited)
	}
	if err == nil {
		a.digests.Add(1)
	}
	return err
}

// advance records that all is good up to a digest, and checks those that waited for it.
func (a *Auditor) advance(to verify.Digest) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	s := &a.state
	for s.Audited = to; len(s.Waiting) > 0 && s.Waiting[0].Block <= to.Block; s.Waiting = s.Waiting[1:] {
		if err := a.confirmLocked(s.Waiting[0]); err != nil {
			return err
		}
	}
	return a.saveLocked()
}

// furthest returns the newest digest known, audited or waiting.
func (a *Auditor) furthest() verify.Digest {
	a.mu.Lock()
	defer a.mu.Unlock()
	if n := len(a.state.Waiting); n > 0 {
		return a.state.Waiting[n-1]
	}
	return a.state.Audited
}
