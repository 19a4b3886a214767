package cluster

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/txntest"
)

const (
	simSeeds   = 200
	simClients = 3
	simFaults  = 6
)

// TestSimulation runs transactions through a seeded storm of faults. A failure's name has its seed.
func TestSimulation(t *testing.T) {
	count := uint64(simSeeds)
	if more, err := strconv.ParseUint(os.Getenv("GLASSDB_SIM_SEEDS"), 10, 64); err == nil {
		count = more
	}
	seeds(t, count, func(t *testing.T, seed uint64) { simulate(t, seed, 4, storm) })
}

func storm(w *world) {
	w.config.Shards = 1 + w.random.IntN(3)
	w.form(w.machines[:3]...)
	work := &workload{appends: txntest.Appends{Keys: 8}, bank: txntest.Bank{Accounts: 6}}
	var (
		clients sync.WaitGroup
		calm    atomic.Bool
	)
	defer clients.Wait()
	defer calm.Store(true)
	for client := range uint64(simClients) {
		random := rand.New(rand.NewPCG(w.seed, 2+client))
		clients.Go(func() {
			for !calm.Load() {
				if p := w.machines[random.IntN(len(w.machines))].serving(); p != nil {
					// Some clients give up early, as on a statement's timeout.
					ctx, cancel := context.WithTimeout(w.t.Context(), time.Duration(1+random.IntN(8))*time.Second)
					err := work.step(ctx, p.node, random)
					expected := errors.Is(err, txn.ErrUnavailable) || errors.Is(err, txn.ErrOutcomeUnknown)
					if err != nil && !expected && ctx.Err() == nil {
						w.t.Errorf("on %s: %v", p.port.address, err)
					}
					cancel()
				}
				time.Sleep(time.Duration(random.IntN(300)) * time.Millisecond)
			}
		})
	}
	s := &saboteur{world: w, members: w.machines[:3:3]}
	for range simFaults {
		s.strike()
		time.Sleep(time.Duration(w.random.IntN(2000)) * time.Millisecond)
		if w.random.IntN(2) == 0 {
			s.mend()
		}
	}
	s.mend()
	calm.Store(true)
	clients.Wait()
	s.finish()
	node, ctx := w.running()[0].node, w.context(10*time.Minute)
	w.check(work.bank.Step(ctx, node, w.random))
	w.check(work.appends.Check(ctx, node))
	w.check(work.bank.Check(ctx, node))
	w.checkReplicas()
}

// workload mixes transactions, digests, promises and counters, and keeps what it was told.
type workload struct {
	appends txntest.Appends
	bank    txntest.Bank
	drawn   sync.Map
}

func (w *workload) step(ctx context.Context, store txn.Store, random *rand.Rand) error {
	switch random.IntN(10) {
	case 0:
		return w.appends.Evidence.KeepDigest(ctx, store)
	case 1:
		number, err := store.Draw(ctx, 1, 1)
		if err != nil {
			return err
		}
		if _, again := w.drawn.Swap(number, true); again {
			return fmt.Errorf("a counter gave %d twice", number)
		}
		return nil
	case 2, 3, 4:
		return w.bank.Step(ctx, store, random)
	}
	return w.appends.Step(ctx, store, random)
}

// saboteur may do anything, except lose more than one disk or member.
type saboteur struct {
	*world
	members []*machine
	spent   bool
	retiree *machine
}

func (s *saboteur) pick() *machine { return s.members[s.random.IntN(len(s.members))] }

func (s *saboteur) strike() {
	switch m, other, vanish := s.pick(), s.pick(), s.random.IntN(2) == 0; s.random.IntN(13) {
	case 0:
		m.crash(vanish)
	case 1:
		for _, m := range s.members {
			m.crash(vanish)
		}
		s.mend()
	case 2:
		s.isolate(m)
	case 3:
		s.net.change(func() { s.net.cut[[2]string{m.address, other.address}] = m != other })
	case 4, 5:
		storm := weather{loss: s.random.Float64() / 5, repeat: s.random.Float64() / 5, jitter: time.Duration(s.random.IntN(80)) * time.Millisecond}
		s.net.change(func() { s.net.weather = storm })
	case 6:
		m.skew.Store(s.random.Int64N(int64(2*time.Hour)) - int64(time.Hour))
	case 7, 8:
		s.crashInCommit(1+s.random.Int64N(10), s.random.IntN(2) == 0, vanish)
	case 9:
		m.stop()
	case 10:
		if len(s.members) < len(s.machines) {
			s.members = s.machines
			s.machines[len(s.machines)-1].start()
		}
	case 11:
		m.diskDelay.Store(s.random.Int64N(int64(400 * time.Millisecond)))
	case 12:
		s.loseMember(s.members[s.random.IntN(3)], vanish)
	}
}

// crashInCommit crashes one end of a call, so many steps of two-phase commit from now.
func (s *saboteur) crashInCommit(steps int64, coordinator, vanish bool) {
	var seen atomic.Int64
	s.onCommitStep(func(at stepOfCall) {
		if seen.Add(1) != steps {
			return
		}
		if coordinator {
			s.at(at.from).crash(vanish)
		} else {
			s.at(at.to).crash(vanish)
		}
	})
}

// loseMember wipes a member's disk, or starts to retire it.
func (s *saboteur) loseMember(m *machine, wipe bool) {
	p := m.serving()
	if s.spent || p == nil {
		return
	}
	if s.spent = true; wipe {
		m.wipe()
		return
	}
	s.retiree = m
	_, _ = p.node.RemoveNode(s.context(100*time.Millisecond), "") // finish sees it through
}

func (s *saboteur) mend() {
	s.heal()
	s.net.change(func() { s.net.onStep = nil })
	for _, m := range s.members {
		m.diskDelay.Store(0)
		m.start()
	}
}

// finish waits for a healthy cluster.
func (s *saboteur) finish() {
	staying := slices.DeleteFunc(slices.Clone(s.members), func(m *machine) bool { return m == s.retiree })
	for _, m := range staying {
		m.node()
	}
	if s.retiree != nil {
		_, err := staying[0].node().RemoveNode(s.context(time.Minute), s.retiree.address)
		if !errors.Is(err, txn.ErrNoSuchNode) {
			s.check(err)
		}
		s.retiree.crash(false)
	}
	s.settle()
	time.Sleep(unblockBound)
}
