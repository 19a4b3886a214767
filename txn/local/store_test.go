package local

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/txntest"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// Every past state must read like a map, whether its versions lie in the index, in runs, in the ledger or in several.
func TestReadsAgreeWithAMap(t *testing.T) {
	onShards(t, Options{PersistInterval: never}, func(t *testing.T, n node) {
		const rows = 9000
		random := rand.New(rand.NewPCG(1, 2))
		var states []map[int]string
		var moments []verify.Moment
		state := map[int]string{}
		for step := range scaled(60) {
			from, value := random.IntN(rows), fmt.Sprint("v", step)
			written := numbers(from, from+1+random.IntN(60))
			if step%8 == 1 {
				written = numbers(from/8, from/8+7000)
			}
			if random.IntN(3) == 0 {
				value = ""
			}
			for _, row := range written {
				state[row] = value
			}
			states, moments = append(states, maps.Clone(state)), append(moments, n.put(value, written...).Moment())
			if step%10 == 9 {
				n.digest()
			}
			for range 4 {
				i, from, reverse := len(states)-1-random.IntN(min(len(states), 12)), random.IntN(rows), random.IntN(2) == 0
				to := from + random.IntN(1+rows>>random.IntN(8))
				var want []string
				for row := from; row < to; row++ {
					if states[i][row] != "" {
						want = append(want, fmt.Sprintf("%d=%s", row, states[i][row]))
					}
				}
				if reverse {
					slices.Reverse(want)
				}
				past := n.at(verify.Moment{Kind: verify.AtTime, Time: moments[i].Time})
				wantEqual(t, n.dump(past, txntest.Span(table, from, to), reverse), strings.Join(want, " "))
				wantEqual(t, n.get(past, from), states[i][from])
			}
		}
	})
}

func TestLongRunsOfAbsentKeysHideNoRow(t *testing.T) {
	onShards(t, Options{}, func(t *testing.T, n node) {
		live := []int{0, 500, 501, 503, 900, 1999}
		n.put("x", numbers(400, 1000)...)
		n.put("", numbers(400, 1000)...)
		n.put("x", live...)
		backward := numbers(0, 2000)
		slices.Reverse(backward)
		for _, order := range [][]int{numbers(0, 2000), backward, rand.New(rand.NewPCG(1, 2)).Perm(2000)} {
			tx := n.begin()
			for _, row := range order {
				wantEqual(t, n.get(tx, row) != "", slices.Contains(live, row))
			}
			check(t, tx.Put(key(3000), nil))
			n.put("x", 1500)
			n.wantConflict(tx, 1500)
			n.put("", 1500)
		}
	})
}

func TestATimeIsExactToTheCommit(t *testing.T) {
	onShards(t, Options{PersistInterval: never}, func(t *testing.T, n node) {
		first, second := n.put("a", 1, 2, 3).Moment(), n.put("b", 1, 2, 3).Moment()
		wantEqual(t, first.Block, second.Block)
		for range 2 {
			for at, want := range map[verify.Time]string{-5: "", first.Time - 1: "", first.Time: "a", second.Time - 1: "a", second.Time: "b"} {
				m := verify.Moment{Kind: verify.AtTime, Time: at}
				wantEqual(t, n.get(n.at(m), 2), want)
			}
			wantEqual(t, n.dump(n.at(first), wholeTable, false), "1=a 2=a 3=a")
			n = n.restart()
		}
		m := verify.Moment{Kind: verify.AtTime, Time: first.Time}
		proven := must(txntest.Prove(t.Context(), n, n.digest(), verify.Question{Kind: verify.Rows, Moment: m, Spans: []verify.Span{wholeTable}}))
		wantEqual(t, len(proven), 3)
		wantEqual(t, string(proven[0].Value), "a")
		versions := 0
		for _, err := range n.at(m).History(t.Context(), ledger.HistoryQuery{Span: wholeTable}) {
			check(t, err)
			versions++
		}
		wantEqual(t, versions, 3)
		wantEqual(t, must(n.BlockAt(t.Context(), second.Time-1)), 0)
		wantEqual(t, must(n.BlockAt(t.Context(), verify.TimeOf(time.Now()))), 1)
	})
}

func TestThePastStaysFixedWhenTheClockIsSetBack(t *testing.T) {
	var back atomic.Int64
	clock := func() time.Time { return time.Now().Add(-time.Duration(back.Load())) }
	onShards(t, Options{Now: clock}, func(t *testing.T, n node) {
		n.put("a", 1)
		time.Sleep(time.Millisecond)
		m := verify.Moment{Kind: verify.AtTime, Time: verify.TimeOf(clock())}
		wantEqual(t, n.dump(n.at(m), wholeTable, false), "1=a")
		back.Add(int64(time.Hour))
		n = n.crash()
		for row := range 6 {
			n.put("b", row)
		}
		wantEqual(t, n.dump(n.at(m), wholeTable, false), "1=a")
	})
}

func TestWhatHasNotHappenedIsRefused(t *testing.T) {
	n, ctx := start(t, Options{}), t.Context()
	last := n.put("a", 1).Moment()
	_, err := n.At(ctx, verify.Moment{Kind: verify.AtTime, Time: verify.TimeOf(time.Now().Add(time.Hour))})
	wantError(t, err, txn.ErrFutureTime)
	_, err = n.Begin(ctx, txn.Options{Snapshot: last.Time + 1})
	wantError(t, err, txn.ErrFutureTime)
	for _, block := range []uint64{last.Block + 1, math.MaxUint64} {
		_, err = n.At(ctx, verify.Moment{Kind: verify.AtBlock, Block: block})
		wantError(t, err, ledger.ErrNoBlock)
	}
	wantEqual(t, n.digest().Block, last.Block)
}

func TestCatalogTimeFollowsTheState(t *testing.T) {
	onShards(t, Options{PersistInterval: never}, func(t *testing.T, n node) {
		ctx := t.Context()
		var changes, after []verify.Moment
		for i := range 4 {
			tx := n.begin()
			if entry := row.CatalogKey('x', fmt.Sprint(i/2)); i%2 == 0 {
				check(t, tx.Put(entry, []byte("made")))
			} else {
				check(t, tx.Delete(entry))
			}
			changes, after = append(changes, must(tx.Commit(ctx, tester)).Moment()), append(after, n.put("a", i).Moment())
			wantEqual(t, must(n.begin().CatalogTime(ctx)), changes[i].Time)
		}
		for range 2 {
			for i, m := range after {
				wantEqual(t, must(must(n.Begin(ctx, txn.Options{Snapshot: m.Time})).CatalogTime(ctx)), changes[i].Time)
				wantEqual(t, must(n.at(m).CatalogTime(ctx)), changes[i].Time)
			}
			wantEqual(t, must(n.at(verify.Moment{Kind: verify.AtBlock}).CatalogTime(ctx)), 0)
			n = n.restart()
		}
	})
}

func TestBlocksCloseByTimeAndBySizeButNotWhenIdle(t *testing.T) {
	sealed := func(n node, block uint64) func() bool {
		return func() bool {
			return !slices.ContainsFunc(must(n.Shards(t.Context())), func(s txn.ShardStatus) bool { return s.Sealed < block })
		}
	}
	onShards(t, Options{PersistInterval: time.Millisecond}, func(t *testing.T, n node) {
		wantEqual(t, n.digest().Block, 0)
		n.put("a", 1)
		eventually(t, "every shard has sealed the block", sealed(n, 1))
		before := n.digest()
		n.at(verify.Moment{Kind: verify.AtTime, Time: verify.TimeOf(time.Now())})
		must(n.Draw(t.Context(), 1, 1))
		must(n.begin().Commit(t.Context(), tester))
		time.Sleep(20 * time.Millisecond)
		wantEqual(t, n.restart().crash().digest(), before)
	})
	onShards(t, Options{PersistInterval: never}, func(t *testing.T, n node) {
		n.put(strings.Repeat("x", 5<<20), 1)
		eventually(t, "the full block is sealed", sealed(n, 1))
	})
}

func TestALargeTransactionIsWholeAfterACrash(t *testing.T) {
	onShards(t, Options{PersistInterval: never}, func(t *testing.T, n node) {
		value := strings.Repeat("large", 200)
		receipt := n.put(value, numbers(0, 5000)...)
		crashed := n.crash()
		promise := must(receipt.Promise(t.Context()))
		wantEqual(t, crashed.digest(), n.digest())
		proven := must(txntest.Prove(t.Context(), crashed, promise.Digest, verify.Question{Kind: verify.Promises, Promises: []verify.Promise{promise}}))
		wantEqual(t, len(proven), 5000)
	})
}

func TestLimitsAndBadKeysLeaveTheStoreRunning(t *testing.T) {
	n := start(t, Options{Limits: txn.Limits{KeyBytes: 16, RowBytes: 100, TxBytes: 300}})
	tx := n.begin()
	wantError(t, tx.Put(bytes.Repeat([]byte{1}, 17), nil), txn.ErrTooLarge)
	wantError(t, tx.Put(key(1), make([]byte, 101)), txn.ErrTooLarge)
	check(t, tx.Put(key(1), make([]byte, 100)))
	check(t, tx.Put(key(2), make([]byte, 100)))
	wantError(t, tx.Put(key(3), make([]byte, 100)), txn.ErrTooLarge)
	for _, bad := range [][]byte{{}, {9}} {
		tx := n.begin()
		check(t, tx.Put(bad, nil))
		if _, err := tx.Commit(t.Context(), tester); err == nil {
			t.Fatalf("the key %x was committed", bad)
		}
	}
	must(tx.Commit(t.Context(), tester))
	wantEqual(t, n.digest().Block, 1)
}

func TestCountersNeverRepeatAndSecretsLast(t *testing.T) {
	n, ctx := start(t, Options{}), t.Context()
	const clients, draws = 4, 500
	var drawn [clients * draws]atomic.Bool
	check(t, txntest.Run(1, clients, draws, func(int, *rand.Rand) error {
		if number := must(n.Draw(ctx, 1, 1)); drawn[number].Swap(true) {
			return fmt.Errorf("%d was drawn twice", number)
		}
		return nil
	}))
	check(t, n.SetCounter(ctx, 2, -7))
	check(t, n.SetCounter(ctx, 3, math.MaxInt64-1))
	check(t, n.SetSecret(ctx, "kept", []byte("secret")))
	check(t, n.SetSecret(ctx, "erased", []byte("secret")))
	check(t, n.SetSecret(ctx, "erased", nil))
	if next := must(n.crash().Draw(ctx, 1, 1)); next < clients*draws {
		t.Fatalf("%d was drawn again after a crash", next)
	}
	n = n.restart()
	wantEqual(t, must(n.Draw(ctx, 1, 0)), clients*draws)
	wantEqual(t, must(n.Draw(ctx, 2, 10)), -7)
	wantEqual(t, must(n.Draw(ctx, 3, 10)), math.MaxInt64-1)
	wantEqual(t, must(n.Draw(ctx, 3, 10)), math.MaxInt64)
	side := must(n.ExportSide(ctx))
	wantEqual(t, fmt.Sprint(side.Counters[2], side.Secrets), fmt.Sprint(3, map[string][]byte{"kept": []byte("secret"), txn.SigningKeySecret: n.Key().Seed()}))
	wantEqual(t, len(must(n.Secret(ctx, txn.SigningKeySecret))), 0)
}
