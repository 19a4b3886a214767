package coordinator

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/buffer"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

var errEnded = errors.New("the transaction has ended")

// transaction is a txn.Tx.
type transaction struct {
	buffer.Buffer
	snapshot  reader
	block     uint64 // the least that it can commit in, so that blocks keep the order in which clients saw commits
	began     time.Time
	work      shard.Work // its ID is drawn when it is first needed
	turns     []int      // the shards on which it may have a turn
	place     place
	gaps      gaps
	fixed     bool // its snapshot must not be renewed
	willWrite bool
	ended     bool
}

// Begin implements txn.Store.
func (s *Store) Begin(ctx context.Context, o txn.Options) (txn.Tx, error) {
	t := &transaction{snapshot: reader{store: s}}
	if o.After != nil && o.After.Attempt != nil {
		last := o.After.Attempt
		t.work.Since = last.Since
		if err := t.takeTurns(ctx, last, 0); err != nil {
			t.Rollback()
			return nil, err
		}
	}
	p, err := s.survey(ctx)
	if err == nil && o.Snapshot > p.Time {
		err = fmt.Errorf("%w: no commit is as late as the snapshot", txn.ErrFutureTime)
	}
	if err != nil {
		t.Rollback()
		return nil, err
	}
	t.snapshot.at, t.snapshot.catalog, t.snapshot.catalogKnown = shard.AtTime(p.Time), p.Catalog, !p.CatalogUndecided
	if o.Snapshot != 0 {
		t.snapshot.at.Time, t.fixed = o.Snapshot, true
		t.snapshot.catalogKnown = t.snapshot.catalogKnown && p.Catalog <= o.Snapshot
	}
	if t.block, t.began = p.Block, time.Now(); t.work.Since == 0 {
		t.work.Since = p.Time + 1 // unlike a clock, this orders work alike on every node
	}
	t.Buffer = buffer.New(renewing{t}, s.config.Limits)
	return t, nil
}

func (t *transaction) Snapshot() verify.Time { return t.snapshot.at.Time }

func (t *transaction) Rollback() {
	t.ended = true
	t.giveWay()
}

func (t *transaction) Commit(ctx context.Context, by txn.Author) (txn.Receipt, error) {
	if t.ended {
		return nil, errEnded
	}
	defer t.Rollback()
	if !t.HasWrites() && by.Signature == nil {
		return nil, nil
	}
	s := t.snapshot.store
	c, err := t.newCommit(ctx, by)
	if c == nil || err != nil {
		return nil, err
	}
	defer s.queued.Add(-1)
	if limit := s.config.Limits.QueuedCommits; s.queued.Add(1) > int64(limit) {
		return nil, fmt.Errorf("%w: the limit on queued commits is %d", txn.ErrQueueFull, limit)
	}
	for fresh := time.Since(t.began) < shard.KeepAliveInterval; ; fresh = false {
		outcome, err := t.try(ctx, c, fresh)
		if err != nil {
			return nil, err
		}
		switch outcome.Verdict {
		case shard.Committed:
			s.config.Metrics.Commits.Inc()
			t.forgetTurnsOn(c.parts)
			return c.receipt(s, outcome), nil
		case shard.Conflict:
			s.config.Metrics.Conflicts.Inc()
			s.hot.noteConflict(outcome.Key)
			return nil, &txn.ConflictError{Key: outcome.Key, Attempt: t.describe(c)}
		case shard.Replayed:
			return nil, fmt.Errorf("%w: the id %s was used before", txn.ErrRefused, c.id)
		case shard.Expired:
			return nil, fmt.Errorf("%w: it has expired, or expires more than %v ahead", txn.ErrRefused, txn.MaxSignedLifetime)
		case shard.Busy:
			err = t.takeTurns(ctx, t.describe(c), t.Snapshot())
		default:
			err = ctx.Err()
		}
		if err != nil {
			return nil, err
		}
	}
}

// try makes one attempt. Shards refuse one born long before their last commit, so unless the snapshot is fresh it asks.
func (t *transaction) try(ctx context.Context, c *commit, fresh bool) (shard.Outcome, error) {
	s, last := t.snapshot.store, t.Snapshot()
	if !fresh {
		p, err := s.survey(ctx)
		if err != nil {
			return shard.Outcome{}, err
		}
		last = p.Time
	}
	attempt := shard.Attempt{ID: randomID(), Born: max(s.now(), last+1)}
	for i := range c.parts {
		q := &c.parts[i].CommitRequest
		q.Attempt, q.Work, q.Snapshot, q.Tx.Time, q.Block = attempt, t.identify(), t.Snapshot(), attempt.Born, t.block
	}
	return s.decide(ctx, c.parts)
}

func (t *transaction) identify() shard.Work {
	if t.work.ID == [16]byte{} {
		t.work.ID = randomID()
	}
	return t.work
}
