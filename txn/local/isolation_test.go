package local

import (
	"context"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/coordinator"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/txn/txntest"
	"github.com/glassdb/glassdb/verify"
)

// jumpyClock is wrong by up to a minute, and differently each time that it is read.
func jumpyClock() time.Time { return time.Now().Add(rand.N(2*time.Minute) - time.Minute) }

func runAppends(ctx context.Context, store txn.Store, seed uint64, keys int) (*txntest.Appends, error) {
	w := &txntest.Appends{Keys: keys}
	err := txntest.Run(seed, 8, 60, func(_ int, random *rand.Rand) error {
		if random.IntN(30) == 0 {
			return w.Evidence.KeepDigest(ctx, store)
		}
		return w.Step(ctx, store, random)
	})
	return w, errors.Join(err, w.Check(ctx, store))
}

func TestHistoriesAreStrictlySerializable(t *testing.T) {
	for seed := range uint64(scaled(24)) {
		o := Options{Shards: 1 + int(seed%3), PersistInterval: time.Millisecond}
		if seed%2 == 1 {
			o.Now = jumpyClock
		}
		n := start(t, o)
		w, err := runAppends(t.Context(), n, seed, 4+int(seed)*3)
		if err != nil || w.Committed() == 0 {
			t.Fatalf("seed %d, after %d commits: %v", seed, w.Committed(), err)
		}
		check(t, n.Close())
	}
}

// lax is a shard that is not told of some reads.
type lax struct {
	shard.Service
	drop func(read verify.Span) bool
}

func (l lax) Commit(ctx context.Context, q shard.CommitRequest) (shard.Outcome, error) {
	runtime.Gosched() // lets transactions overlap, even on one core
	reads := q.Reads
	q.Reads = nil
	for _, span := range reads {
		// The keys that it writes stay validated, so that only a cycle in the graph can give it away.
		written := false
		for _, w := range q.Tx.Writes {
			written = written || span.Contains(w.Key)
		}
		if written || !l.drop(span) {
			q.Reads = append(q.Reads, span)
		}
	}
	return l.Service.Commit(ctx, q)
}

func TestTheCheckerFailsWithoutValidation(t *testing.T) {
	for name, drop := range map[string]func(verify.Span) bool{
		"of keys":   verify.Span.IsKey,
		"of ranges": func(s verify.Span) bool { return !s.IsKey() },
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(200) {
				n := start(t, Options{})
				store := coordinator.New(coordinator.Config{Identity: n.Identity(), Key: n.Key(), Shards: []shard.Service{lax{n.replicas[0], drop}}})
				if _, err := runAppends(t.Context(), store, seed, 8); err != nil {
					wantError(t, err, txntest.ErrAnomaly)
					return
				}
			}
			t.Fatal("no anomaly was found")
		})
	}
}

func TestTransfersKeepTheTotalAtEveryBlockAndTime(t *testing.T) {
	n, bank, ctx := start(t, Options{Shards: 3, PersistInterval: time.Millisecond}), txntest.Bank{Accounts: 20}, t.Context()
	check(t, txntest.Run(1, 8, scaled(300), func(client int, random *rand.Rand) error {
		switch client {
		case 0:
			return bank.CheckState(ctx, n.begin())
		case 1:
			return bank.CheckState(ctx, n.at(verify.Moment{Kind: verify.AtTime, Time: verify.TimeOf(time.Now()) - verify.Time(random.IntN(2000))}))
		}
		return bank.Step(ctx, n, random)
	}))
	check(t, bank.Check(ctx, n))

	type stamp struct {
		block uint64
		time  verify.Time
	}
	stamps, missing, across := map[verify.TxID]stamp{}, 0, 0
	for number := range n.digest().Block + 1 {
		for _, b := range must(n.Block(ctx, number, false)) {
			for _, tx := range b.Txs {
				if first, seen := stamps[tx.ID]; seen {
					wantEqual(t, stamp{number, tx.Time}, first)
					missing, across = missing-1, across+1
				} else {
					stamps[tx.ID], missing = stamp{number, tx.Time}, missing+len(tx.Shards)-1
				}
			}
		}
	}
	if missing != 0 || across == 0 {
		t.Fatalf("%d parts are missing, and %d transactions crossed shards", missing, across)
	}
}

func TestEveryClientGetsItsTurnAtHotRows(t *testing.T) {
	onShards(t, Options{}, func(t *testing.T, n node) {
		const clients, rows = 16, 3
		steps, ctx := scaled(60), t.Context()
		var attempts atomic.Int64
		check(t, txntest.Run(1, clients, steps, func(_ int, random *rand.Rand) error {
			_, err := txntest.Update(ctx, n, func(tx txn.Tx) (err error) {
				attempts.Add(1)
				for _, row := range random.Perm(rows) {
					_, failure := txntest.Add(ctx, tx, key(row), 1)
					err = errors.Join(err, failure)
				}
				return err
			})
			return err
		}))
		for row := range rows {
			sum, _ := binary.Varint([]byte(n.get(n.begin(), row)))
			wantEqual(t, sum, int64(clients*steps))
		}
		// Without turns, each commit would make nearly all the other clients start again.
		if each := attempts.Load() / int64(clients*steps); each > clients/3 {
			t.Fatalf("a commit took %d attempts", each)
		}
	})
}

func TestALongTransactionIsNotStarvedByShortOnes(t *testing.T) {
	onShards(t, Options{}, func(t *testing.T, n node) {
		ctx := t.Context()
		var commits atomic.Int64
		var done atomic.Bool
		writers := make(chan error)
		go func() {
			writers <- txntest.Run(1, 4, 1, func(_ int, random *rand.Rand) (err error) {
				for ; err == nil && !done.Load(); commits.Add(1) {
					_, err = txntest.Update(ctx, n, func(tx txn.Tx) error { return tx.Put(key(random.IntN(100)), []byte("x")) })
				}
				return err
			})
		}()
		attempts := 0
		must(txntest.Update(ctx, n, func(tx txn.Tx) error {
			n.dump(tx, wholeTable, false)
			if attempts++; attempts == 1 {
				before := commits.Load()
				eventually(t, "others commit", func() bool { return commits.Load() > before+8 })
			}
			time.Sleep(20 * time.Millisecond)
			return tx.Put(key(100), []byte("long"))
		}))
		done.Store(true)
		check(t, <-writers)
		if attempts < 2 || attempts > 20 {
			t.Fatalf("it took %d attempts", attempts)
		}
	})
}

func TestWritesToDifferentRowsNeverConflict(t *testing.T) {
	onShards(t, Options{}, func(t *testing.T, n node) {
		check(t, txntest.Run(1, 8, scaled(80), func(client int, _ *rand.Rand) error {
			tx := n.begin()
			for row := range 3 {
				must(txntest.Add(t.Context(), tx, key(8*row+client), 1))
			}
			_, err := tx.Commit(t.Context(), tester)
			return err
		}))
	})
}

func TestValidationReachesIntoTheLedger(t *testing.T) {
	onShards(t, Options{}, func(t *testing.T, n node) {
		n.put("old", 1, 2, 20, 30)
		reading := func(read func(tx txn.Tx)) txn.Tx {
			tx := n.begin()
			read(tx)
			check(t, tx.Put(key(99), []byte("x")))
			return tx
		}
		changed := reading(func(tx txn.Tx) { n.get(tx, 1) })
		phantom := reading(func(tx txn.Tx) { n.dump(tx, txntest.Span(table, 10, 15), false) })
		deleted := reading(func(tx txn.Tx) { n.dump(tx, txntest.Span(table, 15, 25), true) })
		untouched := reading(func(tx txn.Tx) { n.get(tx, 2); n.dump(tx, txntest.Span(table, 25, 35), false) })
		stoppedEarly := reading(func(tx txn.Tx) { tx.Scan(t.Context(), txntest.Span(table, 2, 50), false).Next() })
		readOnly := n.begin()
		n.put("new", 1, 12)
		n.put("", 20)
		n.flush()
		n.wantConflict(changed, 1)
		n.wantConflict(phantom, 12)
		n.wantConflict(deleted, 20)
		must(untouched.Commit(t.Context(), tester))
		must(stoppedEarly.Commit(t.Context(), tester))
		wantEqual(t, n.dump(readOnly, wholeTable, false), "1=old 2=old 20=old 30=old")
		wantEqual(t, must(readOnly.Commit(t.Context(), tester)), nil)
	})
}

func TestAWriterRenewsItsSnapshotOnlyInAHotTable(t *testing.T) {
	onShards(t, Options{}, func(t *testing.T, n node) {
		const hot, other, own = 1, 2, 3
		// stale returns a writer whose snapshot is older than the hot row, and what it then reads there.
		stale := func(alsoChanged ...int) (txn.Tx, string) {
			n.put("old", hot, other)
			tx := n.begin()
			n.get(tx, other)
			check(t, tx.Put(key(own), []byte("x")))
			n.put("new", append(alsoChanged, hot)...)
			return tx, n.get(tx, hot)
		}
		tx, saw := stale()
		wantEqual(t, saw, "old")
		eventually(t, "the table is hot", func() bool {
			n.wantConflict(tx, hot)
			tx, saw = stale()
			return saw == "new"
		})
		must(tx.Commit(t.Context(), tester))

		tx, saw = stale(other)
		wantEqual(t, saw, "old") // what it has read has changed, so it stays where it is
		tx.Rollback()

		reader, writer := n.begin(), n.begin()
		writer.(txn.Warned).WillWrite()
		n.put("newer", hot)
		wantEqual(t, n.get(writer, hot), "newer")
		wantEqual(t, n.get(reader, hot), "new")
	})
}
