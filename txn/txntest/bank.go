package txntest

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// Update runs work in a transaction and commits it. After each conflict it runs it again, in its turn.
func Update(ctx context.Context, store txn.Store, work func(txn.Tx) error) (txn.Receipt, error) {
	var o txn.Options
	for {
		tx, err := store.Begin(ctx, o)
		if err != nil {
			return nil, err
		}
		if err := work(tx); err != nil {
			tx.Rollback()
			return nil, err
		}
		receipt, err := tx.Commit(ctx, author)
		if !errors.As(err, &o.After) {
			return receipt, err
		}
	}
}

// Add adds to the number in a row, which is 0 while the row does not exist, and returns the sum.
func Add(ctx context.Context, tx txn.Tx, key []byte, amount int64) (int64, error) {
	value, _, err := tx.Get(ctx, key)
	if err != nil {
		return 0, err
	}
	n, _ := binary.Varint(value)
	return n + amount, tx.Put(key, binary.AppendVarint(nil, n+amount))
}

// Bank is a workload of transfers between accounts that start at 0, so that the total must always be 0.
type Bank struct{ Accounts int }

// Step makes one random transfer.
func (b Bank) Step(ctx context.Context, store txn.Store, random *rand.Rand) error {
	from, to, amount := random.IntN(b.Accounts), random.IntN(b.Accounts), 1+random.Int64N(1_000_000)
	_, err := Update(ctx, store, func(tx txn.Tx) error {
		_, err := Add(ctx, tx, Key(bankTable, from), -amount)
		if err == nil {
			_, err = Add(ctx, tx, Key(bankTable, to), amount)
		}
		return err
	})
	return err
}

// CheckState fails unless the total in a state is 0.
func (b Bank) CheckState(ctx context.Context, state txn.Reader) error {
	var total int64
	rows := state.Scan(ctx, Span(bankTable, 0, b.Accounts), false)
	defer rows.Close()
	for rows.Next() {
		n, _ := binary.Varint(rows.Value())
		total += n
	}
	if rows.Err() == nil && total != 0 {
		return anomaly("the accounts add up to %d", total)
	}
	return rows.Err()
}

// Check fails unless the total is 0 at every block.
func (b Bank) Check(ctx context.Context, store txn.Store) error {
	newest, err := store.Digest(ctx)
	if err != nil {
		return err
	}
	for block := range newest.Block + 1 {
		past, err := store.At(ctx, verify.Moment{Kind: verify.AtBlock, Block: block})
		if err == nil {
			err = b.CheckState(ctx, past)
		}
		if err != nil {
			return fmt.Errorf("block %d: %w", block, err)
		}
	}
	return nil
}
