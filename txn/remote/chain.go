package remote

import (
	"bytes"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// Digest returns the newest digest, proven to extend the trusted one.
func (s *Store) Digest(ctx context.Context) (verify.Digest, error) {
	d, err := s.client.Newest(ctx)
	return d, translate(err)
}

func (s *Store) openBlock(ctx context.Context, block uint64) (*state, error) {
	return s.open(ctx, verify.Moment{Kind: verify.AtBlock, Block: block})
}

// DigestAt returns a block's digest, proven to be on the trusted history.
func (s *Store) DigestAt(ctx context.Context, block uint64) (verify.Digest, error) {
	state, err := s.openBlock(ctx, block)
	if err != nil {
		return verify.Digest{}, err
	}
	return state.digest, nil
}

// Heads returns a block's proven headers. It leaves their Upper zero.
func (s *Store) Heads(ctx context.Context, block uint64) ([]ledger.Head, error) {
	state, err := s.openBlock(ctx, block)
	if err != nil {
		return nil, err
	}
	heads := make([]ledger.Head, len(state.headers))
	for shard, h := range state.headers {
		heads[shard].Header = h
	}
	return heads, nil
}

// BlockAt checks the server's answer against the times of that block and the next.
func (s *Store) BlockAt(ctx context.Context, t verify.Time) (uint64, error) {
	newest, err := s.Digest(ctx)
	if err != nil {
		return 0, err
	}
	block, err := s.client.UnverifiedConn().BlockAt(ctx, t)
	if err != nil {
		return 0, translate(err)
	}
	for number := max(block, 1); number <= block+1 && number <= max(block, newest.Block); number++ {
		state, err := s.openBlock(ctx, number)
		if err != nil {
			return 0, err
		}
		if (state.time <= t) != (number == block) {
			return 0, s.client.Raise(fmt.Errorf("block %d is not the last that was complete at %s, as the server says", block, t.UTC()))
		}
	}
	return block, nil
}

// Block returns a block's transactions, which must hash to its headers. That takes their values, and so an auditor's role.
func (s *Store) Block(ctx context.Context, block uint64, _ bool) ([]*ledger.Block, error) {
	state, err := s.openBlock(ctx, block)
	if err != nil {
		return nil, err
	}
	var parts []*ledger.Block
	for part, err := range s.client.UnverifiedConn().Blocks(ctx, block, block) {
		if err != nil {
			return nil, translate(err)
		}
		b := new(ledger.Block)
		if shard := len(parts); shard == len(state.headers) || b.UnmarshalBinary(part.Data) != nil || !hashesTo(b, &state.headers[shard]) {
			return nil, s.client.Raise(fmt.Errorf("the transactions that the server gives for block %d of shard %d are not the block's", block, shard))
		}
		parts = append(parts, b)
	}
	if len(parts) < len(state.headers) {
		return nil, s.client.Raise(fmt.Errorf("the server leaves shard %d out of block %d", len(parts), block))
	}
	return parts, nil
}

func hashesTo(b *ledger.Block, h *verify.Header) bool {
	records := make([]verify.Entry, len(b.Txs))
	for i := range b.Txs {
		tx := &b.Txs[i]
		changes := make([]verify.Change, len(tx.Writes))
		for j, w := range tx.Writes {
			changes[j] = w.Change()
		}
		records[i] = verify.Entry{Key: tx.ID[:], Item: tx.Hash(changes)}
	}
	root, err := verify.TxsRoot(records)
	return err == nil && root == h.Txs && b.Number == h.Block && b.Time == h.Time && b.Settled == h.Settled
}

// Prove passes on the server's proof, each page once it has been checked.
func (s *Store) Prove(ctx context.Context, q verify.Question, links []verify.Digest) iter.Seq2[ledger.ProofPage, error] {
	return func(yield func(ledger.ProofPage, error) bool) {
		if err := s.vet(ctx, &q); err != nil {
			yield(ledger.ProofPage{}, err)
			return
		}
		for page, err := range s.client.Prove(ctx, q, links...) {
			if !yield(ledger.ProofPage{Proof: page.Proof, Digest: page.Digest, Versions: page.Versions}, translate(err)) {
				return
			}
		}
	}
}

// vet refuses a question that even an honest server's proof would fail, so that no user can raise a false alarm. A question
// about a table is pinned to a block, lest the table change before it is answered.
func (s *Store) vet(ctx context.Context, q *verify.Question) error {
	if err := q.Validate(); err != nil {
		return fmt.Errorf("%w: %w", ledger.ErrBadQuestion, err)
	}
	for _, p := range q.Promises {
		if p.Digest.Ledger != s.client.Trusted().Ledger || p.CheckSignature() != nil {
			return fmt.Errorf("the promise for transaction %s is %w", p.Tx, ledger.ErrForeignDigest)
		}
	}
	if q.Table == (verify.TableName{}) {
		return nil
	}
	state, err := s.open(ctx, q.Moment)
	if err != nil {
		return err
	}
	value, found, err := newReader(state).Get(ctx, row.TableKey(q.Table.Schema, q.Table.Name))
	if err != nil {
		return err
	}
	if !found {
		return fmt.Errorf("%w: there is no table %q at that moment", ledger.ErrBadQuestion, q.Table)
	}
	table, err := row.DecodeTable(value)
	if err != nil {
		return err
	}
	prefix := row.RowPrefix(table.ID)
	if slices.ContainsFunc(q.Spans, func(s verify.Span) bool { return !bytes.HasPrefix(s.Start, prefix) || !bytes.HasPrefix(s.End, prefix) }) {
		return &txn.ConflictError{Key: row.TableKey(q.Table.Schema, q.Table.Name)}
	}
	q.Moment = state.moment
	return nil
}
