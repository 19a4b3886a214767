package cluster

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/cluster/internal/rpc"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// The bounds that docs/cluster.md gives. The tests measure them in simulated time.
const (
	resumeBound  = 3 * time.Second
	unblockBound = 5 * time.Second
	refusalBound = 15 * time.Second
)

func seeds(t *testing.T, count uint64, run func(t *testing.T, seed uint64)) {
	if testing.Short() {
		count = max(count/10, 1)
	}
	for seed := range count {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			t.Parallel()
			run(t, seed)
		})
	}
}

func TestCommitsResumeSoonAfterALeaderDies(t *testing.T) {
	seeds(t, 20, func(t *testing.T, seed uint64) {
		simulate(t, seed, 3, func(w *world) {
			w.form(w.machines...)
			victim := w.leaderOf(0)
			before := victim.bumpTimes(2)
			victim.crash(seed%2 == 0)
			if after := w.others(victim)[0].bumpWithin(resumeBound); after != before+1 {
				w.t.Fatalf("the count went from %d to %d", before, after)
			}
		})
	})
}

// The coordinator leads nothing, so that every step of the commit crosses the network.
func TestACrashAtEveryStepOfTwoPhaseCommit(t *testing.T) {
	const steps = 10 // two prepares, the commit and two resolves, each before and after it is handled
	for _, victim := range []string{"coordinator", "participant", "everyone"} {
		for crashAt := range steps {
			if testing.Short() && crashAt%5 != 3 {
				continue
			}
			t.Run(fmt.Sprintf("%s/step=%d", victim, crashAt), func(t *testing.T) {
				t.Parallel()
				simulate(t, uint64(crashAt), 4, func(w *world) { crashInCommit(w, victim, crashAt) })
			})
		}
	}
}

func crashInCommit(w *world, victim string, crashAt int) {
	w.form(w.machines...)
	leaders := []*machine{w.leaderOf(0), w.leaderOf(1), w.leaderOf(2)}
	coordinator := w.machines[slices.IndexFunc(w.machines, func(m *machine) bool { return !slices.Contains(leaders, m) })]
	before, process := coordinator.bumpTimes(1), coordinator.serving()
	time.Sleep(time.Second)

	var step atomic.Int64
	crashed := make(chan time.Time, 1)
	w.onCommitStep(func(at stepOfCall) {
		if at.from != coordinator.address || step.Add(1) != int64(crashAt+1) {
			return
		}
		for _, m := range map[string][]*machine{"coordinator": {coordinator}, "participant": {w.at(at.to)}, "everyone": w.machines}[victim] {
			m.crash(true)
		}
		crashed <- time.Now()
	})
	outcome := make(chan error, 1)
	go func() {
		_, err := bump(w.t.Context(), process.node)
		if process.dead() {
			err = txn.ErrOutcomeUnknown
		}
		outcome <- err
	}()
	var when time.Time
	select {
	case when = <-crashed:
	case <-time.After(time.Minute):
		w.t.Fatalf("the commit had only %d steps", step.Load())
	}
	if victim == "everyone" {
		w.form(w.machines...)
		when = time.Now()
	}
	after := w.at(w.running()[0].port.address).bumpWithin(unblockBound - time.Since(when))
	err := <-outcome
	after = max(after, w.at(w.running()[0].port.address).bumpTimes(1)-1)
	switch {
	case err == nil && after == before+2:
	case errors.Is(err, txn.ErrOutcomeUnknown) && victim != "participant" && (after == before+1 || after == before+2):
	default:
		w.t.Fatalf("the count went from %d to %d, and the commit in between said %v", before, after, err)
	}
	w.form(w.machines...)
	w.checkReplicas()
}

func (w *world) onCommitStep(see func(stepOfCall)) {
	w.net.change(func() {
		w.net.onStep = func(at stepOfCall) {
			if at.op == rpc.Commit || at.op == rpc.Resolve {
				see(at)
			}
		}
	})
}

func TestADeposedLeaderServesNothingAndAMinorityRefuses(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.config.Shards = 1
		w.form(w.machines...)
		deposed := w.leaderOf(0)
		deposed.bumpTimes(1)
		w.isolate(deposed)
		// Its only knowledge is from before the cut, so every answer would be stale sooner or later.
		for _, limit := range []time.Duration{refusalBound, 2 * time.Second} {
			start := time.Now()
			_, err := deposed.node().Begin(w.context(time.Minute), txn.Options{})
			if !errors.Is(err, txn.ErrUnavailable) || !strings.Contains(err.Error(), "shard 0") || time.Since(start) > limit {
				w.t.Fatalf("after %v, the minority said %v", time.Since(start), err)
			}
		}
		count := w.others(deposed)[0].bumpWithin(time.Second)
		w.heal()
		time.Sleep(time.Second)
		if got := deposed.bumpTimes(1); got != count+1 {
			w.t.Fatalf("the count went from %d to %d", count, got)
		}
	})
}

func TestACommitThatLosesItsQuorumIsOfUnknownOutcome(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.config.Shards = 1
		w.form(w.machines...)
		client := w.others(w.leaderOf(0))[0]
		w.onCommitStep(func(at stepOfCall) {
			if at.answered {
				w.isolate(client)
			}
		})
		start := time.Now()
		if _, err := bump(w.context(time.Minute), client.node()); !errors.Is(err, txn.ErrOutcomeUnknown) || time.Since(start) > refusalBound {
			w.t.Fatalf("after %v, a commit that happened said %v", time.Since(start), err)
		}
		if count := w.others(client)[0].bumpTimes(1); count != 2 {
			w.t.Fatalf("the count is %d", count)
		}
	})
}

func TestACleanStopCostsNoElection(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.form(w.machines...)
		for _, m := range w.machines {
			m.stop()
			w.others(m)[0].bumpWithin(90 * time.Millisecond)
			w.form(m)
		}
	})
}

func TestAReplicaThatDivergesStops(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.config.Shards = 1
		w.form(w.machines...)
		odd := w.others(w.leaderOf(0))[0]
		odd.bumpTimes(1)
		w.checkReplicas()
		odd.stop()
		odd.onStore(func(db *ledger.DB, id verify.Identity) {
			own, err := db.Shard(id, 0)
			w.check(err)
			last := own.Last()
			_, err = own.Append(&ledger.Block{Number: last.Block + 1, Time: last.Time, Settled: last.Settled})
			w.check(err)
		})
		w.others(odd)[0].bumpTimes(1)
		w.checkReplicas()

		odd.start()
		node := odd.node()
		w.await(10*time.Second, "the odd replica stops", func() bool { return node.Err() != nil })
		if err := node.Err(); !errors.Is(err, verify.ErrEvidence) || !strings.Contains(err.Error(), "diverged") {
			w.t.Fatal(err)
		}
		odd.wipe()
		w.form(odd)
		odd.bumpTimes(1)
		w.checkReplicas()
	})
}

func TestALeaderWhoseDiskHangsHandsOver(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.form(w.machines...)
		stuck := w.leaderOf(0)
		stuck.diskDelay.Store(int64(24 * time.Hour))
		w.others(stuck)[0].bumpWithin(unblockBound)
		stuck.bumpWithin(time.Second)
	})
}

func TestASnapshotFromAnAlteredStoreIsNotTaken(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.config.Shards = 1
		w.form(w.machines...)
		liar := w.leaderOf(0)
		liar.bumpTimes(2)
		time.Sleep(20 * time.Second) // until no replica needs the log to rebuild these blocks
		liar.stop()
		liar.onStore(func(db *ledger.DB, _ verify.Identity) {
			versions, err := db.Pebble().NewIter(&pebble.IterOptions{LowerBound: []byte("L\x00\x00v"), UpperBound: []byte("L\x00\x00w")})
			w.check(err)
			versions.First()
			altered := slices.Clone(versions.Value())
			altered[len(altered)-1]++
			w.check(errors.Join(db.Pebble().Set(versions.Key(), altered, pebble.Sync), versions.Close()))
		})
		w.form(liar)

		var asked atomic.Bool
		w.net.change(func() {
			w.net.onStep = func(at stepOfCall) { asked.CompareAndSwap(false, at.op == rpc.Blocks && at.to == liar.address) }
		})
		wiped := w.others(liar)[0]
		wiped.wipe()
		w.form(wiped)
		if w.checkReplicas(); !asked.Load() {
			w.t.Fatal("the altered store was never the sender")
		}
	})
}

func TestALargeTransactionCausesNoElection(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.form(w.machines...)
		elections := func() (count uint64) {
			for _, p := range w.running() {
				count += p.node.host.Elections.Load()
			}
			return count
		}
		before, ctx := elections(), w.context(time.Minute)
		tx, err := w.machines[0].node().Begin(ctx, txn.Options{})
		w.check(err)
		const size = 3 << 20
		for _, key := range counters {
			w.check(tx.Put(key, make([]byte, size)))
		}
		_, err = tx.Commit(ctx, txn.Author{Role: "test"})
		w.check(err)
		past, err := w.machines[1].node().At(ctx, verify.Moment{})
		w.check(err)
		if count, err := readCounters(ctx, past); count != size || elections() != before {
			w.t.Fatalf("%d bytes came back (%v), after %d elections", count, err, elections()-before)
		}
		w.checkReplicas()
	})
}
