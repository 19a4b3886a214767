package cluster

import (
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/txn/local"
)

const simDir = "data"

// world is a cluster of real nodes on a simulated network, disks and clock.
type world struct {
	t        *testing.T
	seed     uint64
	random   *rand.Rand // the test's own goroutine's
	net      *simNet
	config   Config
	machines []*machine
	tasks    sync.WaitGroup
}

// machine outlasts the processes that run on it.
type machine struct {
	*world
	address string
	// The clock's error, and how much longer than usual a sync takes.
	skew, diskDelay atomic.Int64

	mu      sync.Mutex
	disk    *vfs.MemFS
	boots   uint64
	process *process
}

// process is one run of a node.
type process struct {
	port    *simPort
	opened  chan struct{}
	node    *Node
	err     error
	closing atomic.Bool
}

// dead reports whether the process has crashed.
func (p *process) dead() bool { return p.port.life.Err() != nil }

// simulate runs a scenario on machines that are not started yet. The join list is the first three.
func simulate(t *testing.T, seed uint64, machines int, scenario func(*world)) {
	synctest.Test(t, func(t *testing.T) {
		w := &world{t: t, seed: seed, random: rand.New(rand.NewPCG(seed, 0)), net: newSimNet(seed)}
		w.config.CacheSize, w.config.keepLog = 4<<20, 2<<10
		for i := range machines {
			m := w.addMachine()
			if i < 3 {
				w.config.Join = append(w.config.Join, m.address)
			}
		}
		defer func() {
			w.net.change(func() { w.net.onStep = nil })
			for _, m := range w.machines {
				m.crash(false)
			}
			w.tasks.Wait()
			time.Sleep(time.Minute) // whatever a coordinator still tries, it gives up
		}()
		scenario(w)
	})
}

func (w *world) addMachine() *machine {
	m := &machine{world: w, address: fmt.Sprintf("node%d:7000", len(w.machines)), disk: vfs.NewCrashableMem()}
	w.machines = append(w.machines, m)
	return m
}

func (w *world) check(err error) {
	if w.t.Helper(); err != nil {
		w.t.Fatal(err)
	}
}

// await fails the test unless a condition comes to hold within a span of simulated time.
func (w *world) await(within time.Duration, what string, holds func() bool) {
	w.t.Helper()
	for deadline := time.Now().Add(within); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			for _, p := range w.running() {
				w.t.Logf("%s sees %v; settled: %v", p.port.address, p.node.nodes(), p.node.atlas.Map().Settled())
			}
			w.t.Fatalf("not within %v: %s", within, what)
		}
	}
}

// form starts the machines, and waits until each holds and leads its share.
func (w *world) form(machines ...*machine) {
	w.t.Helper()
	for _, m := range machines {
		m.start()
	}
	for _, m := range machines {
		m.node()
	}
	w.settle()
}

// settle waits until all running nodes know that nothing is moving, and that the planned leaders lead.
func (w *world) settle() {
	w.t.Helper()
	w.await(time.Minute, "the cluster settles", func() bool {
		running := w.running()
		return !slices.ContainsFunc(running, func(p *process) bool {
			return !p.node.isAsPlanned() || p.node.atlas.Map().Version != running[0].node.atlas.Map().Version
		})
	})
}

// running returns the processes that serve.
func (w *world) running() (all []*process) {
	for _, m := range w.machines {
		if p := m.serving(); p != nil {
			all = append(all, p)
		}
	}
	return all
}

func (w *world) at(address string) *machine {
	return w.machines[slices.IndexFunc(w.machines, func(m *machine) bool { return m.address == address })]
}

// leaderOf returns the machine that leads a shard of a settled cluster.
func (w *world) leaderOf(shard int) *machine {
	m := w.running()[0].node.atlas.Map()
	return w.at(m.Node(m.Groups[peer.GroupOf(shard)].Leader.Node()).Address)
}

// others returns the machines but one.
func (w *world) others(m *machine) []*machine {
	return slices.DeleteFunc(slices.Clone(w.machines), func(other *machine) bool { return other == m })
}

// isolate cuts a machine off from all others, both ways.
func (w *world) isolate(m *machine) {
	w.net.change(func() {
		for _, other := range w.others(m) {
			w.net.cut[[2]string{m.address, other.address}], w.net.cut[[2]string{other.address, m.address}] = true, true
		}
	})
}

func (w *world) heal() { w.net.change(func() { clear(w.net.cut); w.net.weather = weather{} }) }

// options are the machine's as a single node. Set GLASSDB_SIM_LOG to see the nodes' logs.
func (m *machine) options() local.Options {
	o := m.config.Options
	o.FS, o.Address = m.disk, "sql-"+m.address
	o.Now = func() time.Time { return time.Now().Add(time.Duration(m.skew.Load())) }
	if os.Getenv("GLASSDB_SIM_LOG") != "" {
		o.Logger = slog.New(slog.NewTextHandler(m.t.Output(), &slog.HandlerOptions{Level: slog.LevelDebug})).With("on", m.address)
	}
	return o
}

// start starts a process, unless one runs. It does not wait for it.
func (m *machine) start() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.process != nil && !m.process.dead() {
		return
	}
	p := &process{port: m.net.newPort(m.address), opened: make(chan struct{})}
	m.process, m.boots = p, m.boots+1
	c := m.config
	c.Options, c.Advertise = m.options(), m.address
	c.seed = m.seed<<32 | uint64(slices.Index(m.machines, m))<<16 | m.boots
	random := rand.New(rand.NewPCG(c.seed, 1))
	c.beforeLogWrite = func() { time.Sleep(time.Duration(1 + random.Int64N(int64(time.Millisecond)+m.diskDelay.Load()))) }
	m.tasks.Go(func() {
		p.node, p.err = open(p.port.life, simDir, c.withDefaults(), p.port, func(own peer.Card) (peer.Gossip, error) {
			simGossip{p.port}.Publish(own)
			return simGossip{p.port}, nil
		})
		if close(p.opened); p.err == nil {
			<-p.port.life.Done()
			if p.node.stop(); !p.closing.Swap(true) {
				_ = p.node.halt()
			}
		}
	})
}

// opening waits for the newest process's start to end.
func (m *machine) opening() *process {
	m.t.Helper()
	m.mu.Lock()
	p := m.process
	m.mu.Unlock()
	m.await(time.Minute, m.address+" starts", func() bool { return isClosed(p.opened) })
	return p
}

// node waits for a start that must succeed.
func (m *machine) node() *Node {
	m.t.Helper()
	p := m.opening()
	m.check(p.err)
	return p.node
}

// serving returns the process that takes clients, or nil.
func (m *machine) serving() *process {
	m.mu.Lock()
	defer m.mu.Unlock()
	if p := m.process; p != nil && isClosed(p.opened) && p.err == nil && !p.dead() {
		return p
	}
	return nil
}

// crash ends the process, and loses what the disk had not synced. If the machine vanishes, its peers see only silence.
func (m *machine) crash(vanish bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.process != nil && !m.process.dead() {
		m.process.port.unplug(vanish)
		m.disk = m.disk.CrashClone(vfs.CrashCloneCfg{})
	}
}

func (m *machine) wipe() {
	m.crash(false)
	m.mu.Lock()
	defer m.mu.Unlock()
	m.disk = vfs.NewCrashableMem()
}

// stop closes a serving node cleanly.
func (m *machine) stop() {
	if p := m.serving(); p != nil && !p.closing.Swap(true) {
		m.check(p.node.Close())
	}
}

func (w *world) context(within time.Duration) context.Context {
	ctx, cancel := context.WithTimeout(w.t.Context(), within)
	w.t.Cleanup(cancel)
	return ctx
}
