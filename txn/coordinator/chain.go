package coordinator

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

// seal asks every shard, and returns a block that no commit up to the request's time lies beyond.
func (s *Store) seal(ctx context.Context, q shard.SealRequest) (uint64, error) {
	blocks := make([]uint64, len(s.shards))
	err := inParallel(len(s.shards), func(i int) error {
		reply, err := s.shards[i].Seal(ctx, q)
		blocks[i] = reply.Block
		return err
	})
	if err != nil {
		return 0, err
	}
	s.noteSealed(q.Block)
	return slices.Max(blocks), nil
}

// sealAll seals every commit up to the last one acknowledged, and returns the newest block.
func (s *Store) sealAll(ctx context.Context) (uint64, error) {
	p, err := s.survey(ctx)
	if err != nil {
		return 0, err
	}
	block, err := s.seal(ctx, shard.SealRequest{Time: p.Time, Block: p.Block})
	if err == nil && block > s.sealed.Load() {
		_, err = s.seal(ctx, shard.SealRequest{Block: block})
	}
	return s.sealed.Load(), err
}

// sealUpTo seals those blocks up to a number that have begun, and returns the newest that is sealed.
func (s *Store) sealUpTo(ctx context.Context, block uint64) (uint64, error) {
	if sealed := s.sealed.Load(); block <= sealed {
		return sealed, nil
	}
	p, err := s.survey(ctx)
	if block = min(block, p.Block); err == nil && block > p.Sealed {
		_, err = s.seal(ctx, shard.SealRequest{Block: block})
	}
	return s.sealed.Load(), err
}

// require seals a block, or fails if it has not begun.
func (s *Store) require(ctx context.Context, block uint64) error {
	newest, err := s.sealUpTo(ctx, block)
	if err == nil && block > newest {
		return fmt.Errorf("block %d: %w", block, ledger.ErrNoBlock)
	}
	return err
}

// fix makes sure that the state at a time never changes again. Up to the last commit, reading it is enough for that.
func (s *Store) fix(ctx context.Context, t verify.Time) error {
	p, err := s.survey(ctx)
	switch {
	case err != nil || t <= p.Time:
		return err
	case t > s.now():
		return txn.ErrFutureTime
	}
	_, err = s.seal(ctx, shard.SealRequest{Time: t, PastLastCommit: true})
	return err
}

// sealThrough seals every commit up to a time that is fixed, and returns a block that has them all.
func (s *Store) sealThrough(ctx context.Context, t verify.Time) (uint64, error) {
	block, err := s.seal(ctx, shard.SealRequest{Time: t})
	if err != nil {
		return 0, err
	}
	return s.sealUpTo(ctx, block)
}

// Digest implements txn.Chain.
func (s *Store) Digest(ctx context.Context) (verify.Digest, error) {
	block, err := s.sealAll(ctx)
	if err != nil {
		return verify.Digest{}, err
	}
	return s.ledger.Digest(ctx, block)
}

// DigestAt implements txn.Chain.
func (s *Store) DigestAt(ctx context.Context, block uint64) (verify.Digest, error) {
	if err := s.require(ctx, block); err != nil {
		return verify.Digest{}, err
	}
	return s.ledger.Digest(ctx, block)
}

// BlockAt implements txn.Chain.
func (s *Store) BlockAt(ctx context.Context, t verify.Time) (uint64, error) {
	if err := s.fix(ctx, t); err != nil {
		return 0, err
	}
	newest, err := s.sealThrough(ctx, t)
	if err != nil {
		return 0, err
	}
	return s.ledger.BlockAt(ctx, t, newest)
}

// Heads implements txn.Chain.
func (s *Store) Heads(ctx context.Context, block uint64) ([]ledger.Head, error) {
	if err := s.require(ctx, block); err != nil {
		return nil, err
	}
	heads := make([]ledger.Head, 0, len(s.shards))
	for _, shard := range s.shards {
		head, err := shard.Heads(ctx, block, block)
		if err != nil {
			return nil, err
		}
		heads = append(heads, head...)
	}
	return heads, nil
}

// Block implements txn.Chain.
func (s *Store) Block(ctx context.Context, block uint64, withValues bool) (_ []*ledger.Block, err error) {
	if err := s.require(ctx, block); err != nil {
		return nil, err
	}
	blocks := make([]*ledger.Block, len(s.shards))
	for i, shard := range s.shards {
		if blocks[i], err = shard.Block(ctx, block, withValues); err != nil {
			return nil, err
		}
	}
	return blocks, nil
}

// Prove implements txn.Chain.
func (s *Store) Prove(ctx context.Context, q verify.Question, links []verify.Digest) iter.Seq2[ledger.ProofPage, error] {
	return func(yield func(ledger.ProofPage, error) bool) {
		newest, err := s.sealFor(ctx, q.At(), links)
		if err != nil {
			yield(ledger.ProofPage{}, err)
			return
		}
		start := time.Now()
		for page, err := range s.ledger.Prove(ctx, q, links, newest) {
			if err == nil {
				s.config.Metrics.Proof.Observe(time.Since(start).Seconds())
				s.config.Metrics.ProofBytes.Observe(float64(len(page.Proof)))
			}
			if !yield(page, err) {
				return
			}
			start = time.Now()
		}
	}
}

// sealFor seals what a proof needs. The ledger says what is wrong with a moment or a link that lies beyond.
func (s *Store) sealFor(ctx context.Context, m verify.Moment, links []verify.Digest) (block uint64, err error) {
	switch {
	case m.HasBlock():
		block = m.Block
	case m.HasTime():
		if err = s.fix(ctx, m.Time); err == nil {
			block, err = s.sealThrough(ctx, m.Time)
		}
	default:
		block, err = s.sealAll(ctx)
	}
	if err != nil {
		return 0, err
	}
	for _, link := range links {
		block = max(block, link.Block)
	}
	return s.sealUpTo(ctx, block)
}

// At implements txn.Store.
func (s *Store) At(ctx context.Context, m verify.Moment) (_ txn.Past, err error) {
	at := ledger.Cut{Block: m.Block, Time: m.Until()}
	switch {
	case m.HasBlock():
		err = s.require(ctx, m.Block)
	case m.HasTime():
		at, err = shard.AtTime(m.Time), s.fix(ctx, m.Time)
	default:
		at.Block, err = s.sealAll(ctx)
	}
	if err != nil {
		return nil, err
	}
	return &past{reader{store: s, at: at}}, nil
}

// past is a txn.Past.
type past struct{ reader }

func (p *past) History(ctx context.Context, q ledger.HistoryQuery) iter.Seq2[verify.Version, error] {
	return func(yield func(verify.Version, error) bool) {
		upTo := p.at
		if !shard.IsSealed(upTo) {
			var err error
			if upTo.Block, err = p.store.sealThrough(ctx, upTo.Time); err != nil {
				yield(verify.Version{}, err)
				return
			}
		}
		p.store.ledger.History(ctx, q, upTo)(yield)
	}
}
