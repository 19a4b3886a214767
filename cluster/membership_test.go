package cluster

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/local"
	"github.com/glassdb/glassdb/verify"
)

// onStore works on the folder of a machine that runs nothing.
func (m *machine) onStore(work func(*ledger.DB, verify.Identity)) {
	folder, err := local.OpenFolder(simDir, ledger.Options{FS: m.disk, CacheSize: m.config.CacheSize})
	m.check(err)
	work(folder.DB, folder.Identity)
	m.check(folder.Close())
}

// runAlone makes a machine's folder a single node's, with one commit, and returns its digest.
func (m *machine) runAlone() verify.Digest {
	single, err := local.Open(simDir, m.options())
	m.check(err)
	_, err = bump(m.t.Context(), single)
	m.check(err)
	digest, err := single.Digest(m.t.Context())
	m.check(errors.Join(err, single.Close()))
	return digest
}

// checkShares compares what each member holds and leads, as a node reports it.
func (m *machine) checkShares(want string) {
	m.t.Helper()
	var shares []string
	for _, s := range m.node().nodes() {
		shares = append(shares, fmt.Sprintf("%s:%d/%d", s.State, s.Replicas, s.Leads))
	}
	if slices.Sort(shares); fmt.Sprint(shares) != want {
		m.t.Fatalf("the members' states, replicas and leads are %v, want %s", shares, want)
	}
}

func TestNodesThatStartTogetherMakeOneLedger(t *testing.T) {
	seeds(t, 40, func(t *testing.T, seed uint64) {
		simulate(t, seed, 3+int(seed%3), func(w *world) {
			w.config.Shards = 1
			w.net.weather = weather{loss: 0.1, repeat: 0.1, jitter: 30 * time.Millisecond}
			for _, m := range w.machines {
				m.start()
			}
			for range 4 {
				time.Sleep(time.Duration(w.random.IntN(300)) * time.Millisecond)
				m := w.machines[w.random.IntN(len(w.machines))]
				m.crash(w.random.IntN(2) == 0)
				time.Sleep(time.Duration(w.random.IntN(300)) * time.Millisecond)
				m.start()
			}
			w.heal()
			w.form(w.machines...)
			for i, m := range w.machines {
				if count := m.bumpTimes(1); count != i+1 || len(m.node().nodes()) != len(w.machines) {
					w.t.Fatalf("%s counts %d, among %+v", m.address, count, m.node().nodes())
				}
			}
		})
	})
}

func TestTooFewNodesMakeNoLedger(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.machines[0].start()
		w.machines[1].start()
		if time.Sleep(10 * time.Second); len(w.running()) > 0 {
			w.t.Fatal("two of three nodes serve")
		}
		w.form(w.machines...)
		w.machines[0].checkShares("[up:3/1 up:3/1 up:3/1]")
	})
}

func TestGrowingAndShrinking(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.config.Shards = 4
		w.form(w.machines...)
		first, ctx := w.machines[0], w.context(10*time.Minute)
		first.bumpTimes(5)
		trusted := w.checkReplicas()

		added := w.addMachine()
		w.form(added)
		added.checkShares("[up:3/1 up:3/1 up:3/1 up:3/1]")
		w.checkReplicas()

		// A node that runs retires itself, and one that is dead is retired by another.
		_, err := first.node().RemoveNode(ctx, "")
		w.check(err)
		w.await(5*time.Second, "it learns that it is retired", func() bool { return isClosed(first.node().Retired()) })
		first.stop()
		dead := w.machines[1]
		dead.crash(true)
		_, err = added.node().RemoveNode(ctx, "sql-"+dead.address)
		w.check(err)
		w.settle()
		added.checkShares("[up:4/2 up:4/2]")
		for _, gone := range []*machine{first, dead} {
			if gone.start(); !errors.Is(gone.opening().err, ErrRemoved) {
				w.t.Fatalf("a removed node's start gave %v", gone.opening().err)
			}
		}

		_, err = added.node().RemoveNode(ctx, w.machines[2].address)
		w.check(err)
		w.machines[2].stop()
		if _, err := added.node().RemoveNode(ctx, ""); !errors.Is(err, txn.ErrLastNode) {
			w.t.Fatalf("removing the last node gave %v", err)
		}
		if count := added.bumpTimes(1); count != 6 {
			w.t.Fatalf("the count is %d", count)
		}
		w.checkExtends(added.node(), trusted)
	})
}

func TestAReplicaThatMovesAwayIsErased(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.config.Replicas = 1
		w.config.Expect = 1
		first := w.machines[0]
		w.form(first)
		first.bumpTimes(1)
		w.checkReplicas()
		w.form(w.machines...)
		first.checkShares("[up:1/1 up:1/1 up:1/1]")
		for _, m := range w.machines { // each has to ask the others for two thirds of the evidence
			w.checkExtends(m.node(), w.checkReplicas())
			parts, err := m.node().Block(w.context(time.Minute), 1, true)
			if w.check(err); slices.ContainsFunc(parts, func(b *ledger.Block) bool { return len(b.Txs) != 1 }) {
				w.t.Fatalf("%s has block 1 as %+v", m.address, parts)
			}
		}
		m, id := first.node().atlas.Map(), first.node().id
		first.stop()
		first.onStore(func(db *ledger.DB, identity verify.Identity) {
			for number := range identity.Shards {
				kept, err := db.Shard(identity, number)
				w.check(err)
				if has, should := kept.Last().Block > 0, m.Groups[peer.GroupOf(number)].On(id) != 0; has != should {
					w.t.Errorf("the folder has shard %d: %v; it should: %v", number, has, should)
				}
			}
		})
	})
}

func TestEveryDiskCanBeWipedInTurn(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.form(w.machines...)
		for i, m := range w.machines {
			if count := m.bumpTimes(1); count != i+1 {
				w.t.Fatalf("the count is %d", count)
			}
			m.wipe()
			w.form(m)
			m.checkShares("[up:3/1 up:3/1 up:3/1]")
		}
		w.checkReplicas()
	})
}

func TestAFollowerThatMissedTheLogGetsASnapshot(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.form(w.machines...)
		away := w.machines[0]
		away.crash(false)
		for range 4 {
			w.machines[1].bumpTimes(10)
			time.Sleep(10 * time.Second) // decisions hold the log back until they are forgotten
		}
		w.form(away)
		if w.checkReplicas(); away.node().host.Snapshots.Load() < DefaultShards {
			w.t.Fatal("the logs were not truncated")
		}
	})
}

func TestAMemberCanMoveToAnotherAddress(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.form(w.machines...)
		old, moved := w.machines[0], w.addMachine()
		old.crash(false)
		moved.disk = old.disk
		w.form(moved)
		w.await(10*time.Second, "the map has the new address", func() bool {
			return slices.ContainsFunc(w.machines[1].node().nodes(), func(s txn.NodeStatus) bool { return s.ClusterAddress == moved.address })
		})
		w.settle()
		moved.checkShares("[up:3/1 up:3/1 up:3/1]")
	})
}

func TestASingleNodeBecomesTheFirstMember(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		first := w.machines[1]
		trusted := first.runAlone()
		w.form(w.machines...)
		first.crash(true)
		other := w.machines[0]
		if got, err := other.node().DigestAt(w.context(time.Minute), trusted.Block); got != trusted || other.bumpTimes(1) != 2 {
			w.t.Fatalf("the history did not carry over: %v", err)
		}
		w.checkExtends(other.node(), trusted)
	})
}

func TestANodeOfAnotherLedgerIsRefused(t *testing.T) {
	simulate(t, 1, 5, func(w *world) {
		single, member, join := w.machines[3], w.machines[4], w.config.Join
		single.runAlone()
		w.config.Join, w.config.Expect = nil, 1
		w.form(member)
		member.stop()
		w.config.Join, w.config.Expect = join, 3
		w.form(w.machines[:3]...)
		for _, outsider := range []*machine{single, member} {
			if outsider.start(); !errors.Is(outsider.opening().err, ErrOtherLedger) {
				w.t.Fatalf("%s got %v", outsider.address, outsider.opening().err)
			}
		}
		w.machines[0].checkShares("[up:3/1 up:3/1 up:3/1]")
		single.runAlone()
	})
}
