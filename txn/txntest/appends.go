// Package txntest holds workloads and checkers for any txn.Store. They trust nothing that the store says about the
// order of its commits, and they keep going when it fails, so they suit tests that crash it or cut it off.
//
//   - [Appends] records a history and checks it for strict serializability.
//   - [Bank] moves money, and checks the total at every block.
//   - [Evidence] keeps the digests and promises that were handed out, and checks them with package verify.
package txntest

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// Key returns the key of a numbered row of a table.
func Key(table uint32, n int) []byte {
	return binary.BigEndian.AppendUint32(row.RowPrefix(table), uint32(n))
}

// Span returns the rows of a table from one number up to another.
func Span(table uint32, from, to int) verify.Span {
	return verify.Span{Start: Key(table, from), End: Key(table, to)}
}

// RowOf undoes Key.
func RowOf(key []byte) int { return int(binary.BigEndian.Uint32(key[len(key)-4:])) }

// The tables of the workloads, which can so share a store.
const appendsTable, bankTable = 900, 901

var author = txn.Author{Role: "tester"}

// Appends is a workload in which each row is a list, and a transaction appends its own number to some. Every read then
// shows exactly which writes came before it. A row with an empty list does not exist, so scans can meet phantoms.
// It is safe for concurrent use.
type Appends struct {
	Keys     int
	Evidence Evidence // of the commits

	clock   atomic.Uint32 // numbers the transactions, and orders their beginnings and ends
	mu      sync.Mutex
	history []*record
}

type fate byte

const (
	failed fate = iota
	committed
	unknown
)

// record is what a client saw of one transaction.
type record struct {
	began, ended uint32 // began is also its number
	fate         fate
	reads        []read
	appended     []int
}

// read is a row's list, without the transaction's own append.
type read struct {
	key  int
	list []uint32
}

// Step runs one random transaction, and returns the error that ended it, unless that was a conflict.
func (w *Appends) Step(ctx context.Context, store txn.Store, random *rand.Rand) error {
	r := &record{began: w.clock.Add(1)}
	receipt, err := w.run(ctx, store, r, random)
	r.ended = w.clock.Add(1)
	if err == nil {
		r.fate = committed
	} else if errors.Is(err, txn.ErrOutcomeUnknown) {
		r.fate = unknown
	}
	w.mu.Lock()
	w.history = append(w.history, r)
	w.mu.Unlock()
	if receipt != nil && random.IntN(4) == 0 {
		return w.Evidence.KeepPromise(ctx, receipt)
	}
	return unlessConflict(err)
}

func unlessConflict(err error) error {
	if _, conflict := errors.AsType[*txn.ConflictError](err); conflict {
		return nil
	}
	return err
}

func (w *Appends) run(ctx context.Context, store txn.Store, r *record, random *rand.Rand) (txn.Receipt, error) {
	tx, err := store.Begin(ctx, txn.Options{})
	if err != nil {
		return nil, err
	}
	defer tx.Rollback()
	for range 1 + random.IntN(4) {
		switch key, op := random.IntN(w.Keys), random.IntN(5); {
		case op == 0:
			err = r.scan(ctx, tx, key, min(key+1+random.IntN(4), w.Keys), random.IntN(2) == 0)
		case op <= 2 || slices.Contains(r.appended, key):
			_, err = r.get(ctx, tx, key)
		default:
			err = r.append(ctx, tx, key)
		}
		if err != nil {
			return nil, err
		}
	}
	return tx.Commit(ctx, author)
}

func (r *record) saw(key int, value []byte) error {
	var list []uint32
	for ; len(value) >= 4; value = value[4:] {
		list = append(list, binary.BigEndian.Uint32(value))
	}
	if n := len(list) - 1; slices.Contains(r.appended, key) {
		if n < 0 || list[n] != r.began {
			list = append(list, 0) // no transaction has this number, so the check fails
		} else {
			list = list[:n]
		}
	}
	r.reads = append(r.reads, read{key, list})
	if len(value) > 0 {
		return fmt.Errorf("row %d is malformed", key)
	}
	return nil
}

func (r *record) get(ctx context.Context, tx txn.Reader, key int) ([]byte, error) {
	value, _, err := tx.Get(ctx, Key(appendsTable, key))
	if err != nil {
		return nil, err
	}
	return value, r.saw(key, value)
}

func (r *record) append(ctx context.Context, tx txn.Tx, key int) error {
	value, err := r.get(ctx, tx, key)
	if err != nil {
		return err
	}
	r.appended = append(r.appended, key)
	return tx.Put(Key(appendsTable, key), binary.BigEndian.AppendUint32(slices.Clone(value), r.began))
}

func (r *record) scan(ctx context.Context, tx txn.Reader, from, to int, reverse bool) error {
	values := make([][]byte, to-from)
	rows := tx.Scan(ctx, Span(appendsTable, from, to), reverse)
	defer rows.Close()
	for rows.Next() {
		values[RowOf(rows.Key())-from] = slices.Clone(rows.Value())
	}
	err := rows.Err()
	for i := 0; i < len(values) && err == nil; i++ {
		err = r.saw(from+i, values[i])
	}
	return err
}

// Committed returns how many transactions wrote and were acknowledged.
func (w *Appends) Committed() (n int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, r := range w.history {
		if r.fate == committed && len(r.appended) > 0 {
			n++
		}
	}
	return n
}

// Check fails unless the history so far is strictly serializable, the store has every acknowledged commit and half of
// none, and the Evidence holds. No Step may be under way.
func (w *Appends) Check(ctx context.Context, store txn.Store) error {
	// The state after a digest is final: no commit whose outcome was unknown can still come below it.
	if err := w.Evidence.Check(ctx, store); err != nil {
		return err
	}
	tx, err := store.Begin(ctx, txn.Options{})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	var final record
	if err := final.scan(ctx, tx, 0, w.Keys, false); err != nil {
		return err
	}
	return checkHistory(w.history, final.reads)
}

// Run has so many clients each take so many steps, and returns the errors that stopped any of them.
func Run(seed uint64, clients, steps int, step func(client int, random *rand.Rand) error) error {
	errs := make([]error, clients)
	var running sync.WaitGroup
	for client := range clients {
		running.Go(func() {
			random := rand.New(rand.NewPCG(seed, uint64(client)))
			for i := 0; i < steps && errs[client] == nil; i++ {
				errs[client] = step(client, random)
			}
		})
	}
	running.Wait()
	return errors.Join(errs...)
}
