package coordinator

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/shard"
)

// cleanupTimeout bounds the calls that are made whether or not the client still waits.
const cleanupTimeout = 3 * time.Second

// decide runs one attempt to its outcome. With an error, nothing was committed unless it is txn.ErrOutcomeUnknown.
func (s *Store) decide(ctx context.Context, parts []part) (shard.Outcome, error) {
	home, others := &parts[0], parts[1:]
	if len(others) == 0 {
		return s.askHome(ctx, home)
	}
	defer s.keepAlive(home.shard, home.Attempt)()
	outcome, err := s.prepare(ctx, others)
	if err == nil && outcome.Verdict == shard.Prepared {
		home.Tx.Time, home.Block = outcome.Time, outcome.Block
		outcome, err = s.askHome(ctx, home)
	}
	if errors.Is(err, txn.ErrOutcomeUnknown) {
		return outcome, err // the participants will ask the home
	}
	q := shard.ResolveRequest{Attempt: home.Attempt, Outcome: outcome}
	if err != nil || outcome.Verdict != shard.Committed {
		q.Outcome = shard.Outcome{Verdict: shard.Aborted}
	}
	// The decision is durable, and whoever reads these keys waits for it to arrive, so the client need not.
	for i := range others {
		go s.resolve(others[i].shard, q)
	}
	return outcome, err
}

func (s *Store) resolve(participant int, q shard.ResolveRequest) {
	ctx, cancel := context.WithTimeout(s.background, cleanupTimeout)
	defer cancel()
	_ = s.shards[participant].Resolve(ctx, q) // one that is not told asks the home
}

// prepare returns the least time and block that all participants can take, or the most final of their refusals.
func (s *Store) prepare(ctx context.Context, parts []part) (shard.Outcome, error) {
	votes := make([]shard.Outcome, len(parts))
	err := inParallel(len(parts), func(i int) (err error) {
		votes[i], err = s.shards[parts[i].shard].Commit(ctx, parts[i].CommitRequest)
		return err
	})
	if err != nil {
		return shard.Outcome{}, notCommitted(ctx, err)
	}
	all := shard.Outcome{Verdict: shard.Prepared}
	for _, vote := range votes {
		if vote.Verdict == shard.Forgotten {
			vote.Verdict = shard.Aborted
		}
		if vote.Verdict > all.Verdict {
			all.Verdict, all.Key = vote.Verdict, vote.Key
		}
		all.Time, all.Block = max(all.Time, vote.Time), max(all.Block, vote.Block)
	}
	return all, nil
}

// askHome asks for the decision. If the answer is lost it asks what happened, which aborts an attempt not yet decided.
func (s *Store) askHome(ctx context.Context, home *part) (shard.Outcome, error) {
	outcome, err := s.shards[home.shard].Commit(ctx, home.CommitRequest)
	if err == nil && outcome.Verdict != shard.Forgotten {
		return outcome, nil
	}
	if errors.Is(err, txn.ErrUnavailable) && !errors.Is(err, txn.ErrOutcomeUnknown) {
		return shard.Outcome{}, err
	}
	cleanup, cancel := context.WithTimeout(s.background, cleanupTimeout)
	defer cancel()
	outcome, settleErr := s.shards[home.shard].Settle(cleanup, shard.SettleRequest{Attempt: home.Attempt, Mode: shard.Abandon})
	switch {
	case settleErr != nil:
		return shard.Outcome{}, fmt.Errorf("%w: shard %d does not answer: %s", txn.ErrOutcomeUnknown, home.shard, settleErr.Error())
	case outcome.Verdict == shard.Forgotten:
		return shard.Outcome{}, fmt.Errorf("%w: shard %d no longer remembers it", txn.ErrOutcomeUnknown, home.shard)
	case outcome.Verdict == shard.Committed || err == nil:
		return outcome, nil
	}
	return shard.Outcome{}, notCommitted(ctx, err)
}

// notCommitted restates the failure of a call, now that the transaction is known not to have committed.
func notCommitted(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, txn.ErrOutcomeUnknown), errors.Is(err, shard.ErrNotLeader):
		return fmt.Errorf("%w: a shard stopped answering, and nothing was committed", txn.ErrUnavailable)
	}
	return err
}

// keepAlive shows the home that the attempt's coordinator lives, until stop is called.
func (s *Store) keepAlive(home int, attempt shard.Attempt) (stop func()) {
	ctx, cancel := context.WithCancel(s.background)
	timer := time.AfterFunc(shard.KeepAliveInterval, func() {
		for ctx.Err() == nil {
			// A sign that is lost may get the attempt aborted, and it is then made again.
			_, _ = s.shards[home].Settle(ctx, shard.SettleRequest{Attempt: attempt, Mode: shard.KeepAlive})
			select {
			case <-time.After(shard.KeepAliveInterval):
			case <-ctx.Done():
			}
		}
	})
	return func() {
		cancel()
		timer.Stop()
	}
}
