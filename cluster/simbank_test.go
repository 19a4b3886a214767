package cluster

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

const accounts = 8

// account names its last writer, so that no two states look alike. One that was never written is zero.
type account struct{ Balance, Writer int64 }

type books [accounts]account

// entry is what one transaction read and wrote.
type entry struct {
	read, wrote map[int]account
	// unknown says that it may not have committed.
	unknown bool
}

// bank is a workload of transfers and audits, and the record of what its clients were told.
type bank struct {
	t     *testing.T
	clock atomic.Int64 // orders events, which simulated time does not

	mu       sync.Mutex
	history  []porcupine.Operation
	promises []verify.Promise
	digests  []verify.Digest
	drawn    map[int64]bool
}

var (
	accountPrefix = row.RowPrefix(78)
	allAccounts   = verify.Span{Start: accountPrefix, End: row.RowPrefix(79)}
)

func accountKey(i int) []byte { return append(row.RowPrefix(78), byte(i)) }

func decodeAccount(value []byte) (a account) {
	_, _ = binary.Decode(value, binary.BigEndian, &a) // an absent one stays zero
	return a
}

func scanBooks(ctx context.Context, r txn.Reader) (map[int]account, error) {
	read, total := map[int]account{}, int64(0)
	for i := range accounts {
		read[i] = account{}
	}
	it := r.Scan(ctx, allAccounts, false)
	defer it.Close()
	for it.Next() {
		a := decodeAccount(it.Value())
		read[int(it.Key()[len(accountPrefix)])], total = a, total+a.Balance
	}
	if it.Err() == nil && total != 0 {
		return nil, fmt.Errorf("the balances total %d: %v", total, read)
	}
	return read, it.Err()
}

// serve does one piece of work on a process. A crash counts as losing the answer.
func (b *bank) serve(ctx context.Context, p *process, random *rand.Rand) {
	var err error
	switch random.IntN(10) {
	case 0, 1:
		err = b.audit(ctx, p)
	case 2:
		var digest verify.Digest
		if digest, err = p.node.Digest(ctx); err == nil {
			b.note(p, func() { b.digests = append(b.digests, digest) })
		}
	case 3:
		var number int64
		if number, err = p.node.Draw(ctx, 1, 1); err == nil {
			b.note(p, func() {
				if b.drawn[number] {
					b.t.Errorf("the counter gave %d twice", number)
				}
				b.drawn[number] = true
			})
		}
	default:
		err = b.transfer(ctx, p, random.Perm(accounts)[:3])
	}
	expected := errors.Is(err, txn.ErrUnavailable) || errors.Is(err, txn.ErrOutcomeUnknown) || errors.As(err, new(*txn.ConflictError))
	if err != nil && !expected && ctx.Err() == nil && !p.dead() {
		b.t.Errorf("on %s: %v", p.port.address, err)
	}
}

func (b *bank) note(p *process, note func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !p.dead() {
		note()
	}
}

func (b *bank) record(began int64, e entry) {
	b.mu.Lock()
	defer b.mu.Unlock()
	op := porcupine.Operation{Input: e, Call: began, Return: b.clock.Add(1)}
	if e.unknown {
		op.Return = math.MaxInt64
	}
	b.history = append(b.history, op)
}

func (b *bank) audit(ctx context.Context, p *process) error {
	began := b.clock.Add(1)
	tx, err := p.node.Begin(ctx, txn.Options{})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	read, err := scanBooks(ctx, tx)
	if err == nil && !p.dead() {
		b.record(began, entry{read: read})
	}
	return err
}

// transfer pays from the first account to the second. It only reads the third, which invites write skew.
func (b *bank) transfer(ctx context.Context, p *process, among []int) error {
	began := b.clock.Add(1)
	tx, err := p.node.Begin(ctx, txn.Options{})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	e := entry{read: map[int]account{}, wrote: map[int]account{}}
	for i, change := range []int64{-1, 1, 0} {
		value, _, err := tx.Get(ctx, accountKey(among[i]))
		if e.read[among[i]] = decodeAccount(value); err == nil && change != 0 {
			e.wrote[among[i]] = account{decodeAccount(value).Balance + change, began}
			value, _ = binary.Append(nil, binary.BigEndian, e.wrote[among[i]])
			err = tx.Put(accountKey(among[i]), value)
		}
		if err != nil {
			return err
		}
	}
	receipt, err := tx.Commit(ctx, txn.Author{Role: "teller"})
	if e.unknown = p.dead() || errors.Is(err, txn.ErrOutcomeUnknown); err == nil || e.unknown {
		b.record(began, e)
	}
	if err != nil {
		return err
	}
	promise, err := receipt.Promise(ctx)
	if err == nil {
		b.note(p, func() { b.promises = append(b.promises, promise) })
	}
	return err
}

// isStrictlySerializable treats the whole bank as one object, whose operations are transactions.
func isStrictlySerializable(history []porcupine.Operation) bool {
	return porcupine.CheckOperations(porcupine.Model{
		Init: func() any { return books{} },
		Step: func(state, input, _ any) (bool, any) {
			next, e := state.(books), input.(entry)
			for i, read := range e.read {
				if next[i] != read {
					return e.unknown, state // one that did not commit can go last
				}
			}
			for i, written := range e.wrote {
				next[i] = written
			}
			return true, next
		},
	}, history)
}

func TestTheCheckerCatchesAStaleReadAndWriteSkew(t *testing.T) {
	both := map[int]account{0: {}, 1: {}}
	write := porcupine.Operation{Call: 1, Return: 4, Input: entry{read: both, wrote: map[int]account{0: {1, 1}}}}
	for name, other := range map[string]porcupine.Operation{
		"a stale read": {Call: 5, Return: 6, Input: entry{read: both}},
		"write skew":   {Call: 2, Return: 3, Input: entry{read: both, wrote: map[int]account{1: {1, 2}}}},
	} {
		if isStrictlySerializable([]porcupine.Operation{write, other}) {
			t.Errorf("%s passed", name)
		}
	}
}

// check compares a settled cluster with all that the clients were told.
func (b *bank) check(w *world) {
	p, ctx := w.running()[0], w.context(10*time.Minute)
	w.check(b.transfer(ctx, p, []int{0, 1, 2}))
	w.check(b.audit(ctx, p))
	if !isStrictlySerializable(b.history) {
		w.t.Fatalf("the history is not strictly serializable:\n%+v", b.history)
	}
	newest := w.checkReplicas()
	for block := range newest.Block + 1 {
		past, err := p.node.At(ctx, verify.Moment{Kind: verify.AtBlock, Block: block})
		w.check(err)
		if _, err := scanBooks(ctx, past); err != nil {
			w.t.Fatalf("in block %d: %v", block, err)
		}
	}
	for _, given := range b.digests {
		if kept, err := p.node.DigestAt(ctx, given.Block); kept != given {
			w.t.Fatalf("a client was given another digest of block %d: %v", given.Block, err)
		}
	}
	w.checkProof(p.node, newest, verify.Question{Kind: verify.Promises, Promises: b.promises})
}
