package local

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/txntest"
)

// life is a node's whole life on a disk: it is made, works, stops, and starts again.
type life struct {
	appends txntest.Appends
	drawn   atomic.Int64 // how many numbers counter 1 has handed out
}

// live goes on until the first error.
func (l *life) live(ctx context.Context, fs vfs.FS, seed uint64) error {
	for run := range uint64(2) {
		s, err := Open("data", Options{Shards: 2, FS: fs, CacheSize: 8 << 20, PersistInterval: time.Millisecond})
		if err != nil {
			return err
		}
		err = txntest.Run(2*seed+run, 2, 8, func(client int, random *rand.Rand) error {
			switch random.IntN(6) {
			case 0:
				return l.appends.Evidence.KeepDigest(ctx, s)
			case 1:
				_, err := s.Draw(ctx, 1, 1)
				if err == nil {
					l.drawn.Add(1)
				}
				return err
			}
			return l.appends.Step(ctx, s, random)
		})
		if err = errors.Join(err, s.Close()); err != nil {
			return err
		}
	}
	return nil
}

// audit reopens the disk, and looks for all that was acknowledged.
func (l *life) audit(ctx context.Context, fs vfs.FS) error {
	s, err := Open("data", Options{Shards: 2, FS: fs, CacheSize: 8 << 20})
	if err != nil {
		return err
	}
	next, err := s.Draw(ctx, 1, 1)
	if err == nil && next < l.drawn.Load() {
		err = fmt.Errorf("the counter is back at %d", next)
	}
	return errors.Join(err, l.appends.Check(ctx, s), s.Close())
}

// A disk fails from some write on, or for that write alone. What survives is what was synced, or some more, or all.
func TestEveryWriteMayFail(t *testing.T) {
	var total atomic.Int64
	counting := errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind.ReadOrWrite() == errorfs.OpIsWrite {
			total.Add(1)
		}
		return nil
	})
	check(t, (&life{appends: txntest.Appends{Keys: 6}}).live(t.Context(), errorfs.Wrap(vfs.NewMem(), counting), 0))

	for fault := int64(1); fault <= total.Load(); fault += int64(4 / scaled(4)) {
		for _, lasting := range []bool{true, false} {
			if err := failAt(t.Context(), fault, lasting); err != nil {
				t.Errorf("write %d of %d (lasting: %t): %v", fault, total.Load(), lasting, err)
			}
		}
	}
}

func failAt(ctx context.Context, fault int64, lasting bool) error {
	var writes atomic.Int64
	disk, l := vfs.NewCrashableMem(), &life{appends: txntest.Appends{Keys: 6}}
	_ = l.live(ctx, errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind.ReadOrWrite() != errorfs.OpIsWrite {
			return nil
		}
		if n := writes.Add(1); n == fault || lasting && n > fault {
			return syscall.ENOSPC
		}
		return nil
	})), uint64(fault))
	kept := vfs.CrashCloneCfg{UnsyncedDataPercent: []int{0, 50, 100}[fault%3], RNG: rand.New(rand.NewPCG(uint64(fault), 0))}
	return l.audit(ctx, disk.CrashClone(kept))
}

// The crashes come while checkpoints are written and the log is trimmed, with transactions prepared across them.
func TestCrashesUnderLoadLoseNothing(t *testing.T) {
	ctx, bank := t.Context(), txntest.Bank{Accounts: 50}
	var evidence txntest.Evidence
	disk := vfs.NewCrashableMem()
	for round := range uint64(scaled(8)) {
		var cut atomic.Bool
		n := start(t, Options{Shards: 3, PersistInterval: 20 * time.Millisecond, FS: errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op) error {
			if cut.Load() && strings.HasSuffix(op.Path, ".wal") {
				return errorfs.ErrInjected
			}
			return nil
		}))})
		check(t, evidence.Check(ctx, n))
		time.AfterFunc(time.Duration(100+round*90)*time.Millisecond, func() { cut.Store(true) })
		_ = txntest.Run(round, 4, 1<<30, func(client int, random *rand.Rand) error {
			if client > 0 {
				time.Sleep(time.Millisecond)
				return bank.Step(ctx, n, random)
			}
			time.Sleep(20 * time.Millisecond)
			receipt, err := txntest.Update(ctx, n, func(tx txn.Tx) error { return tx.Put(key(random.IntN(9)), make([]byte, 300<<10)) })
			if err != nil {
				return err
			}
			return errors.Join(evidence.KeepPromise(ctx, receipt), evidence.KeepDigest(ctx, n))
		})
		disk = disk.CrashClone(vfs.CrashCloneCfg{})
	}
	n := start(t, Options{FS: disk})
	check(t, evidence.Check(ctx, n))
	check(t, bank.Check(ctx, n))
}

// gate holds up the operations on a disk that match, while it is shut.
type gate struct {
	sync.RWMutex
	matches func(errorfs.Op) bool
	arrived atomic.Int64
}

func (g *gate) disk() vfs.FS {
	return errorfs.Wrap(vfs.NewMem(), errorfs.InjectorFunc(func(op errorfs.Op) error {
		if g.matches(op) {
			g.arrived.Add(1)
			g.RLock()
			defer g.RUnlock()
		}
		return nil
	}))
}

func isLogSync(op errorfs.Op) bool {
	return op.Kind == errorfs.OpFileSyncData && strings.Contains(op.Path, logDir+"/")
}

func TestNothingIsSeenBeforeItIsSyncedAndAFullQueueRefuses(t *testing.T) {
	g := &gate{matches: isLogSync}
	n := start(t, Options{FS: g.disk(), Limits: txn.Limits{QueuedCommits: 1}})
	n.put("old", 1)
	before := n.digest()
	g.Lock()
	syncs, done := g.arrived.Load(), make(chan txn.Receipt)
	go func() { done <- n.put("new", 1) }()
	eventually(t, "the commit is being synced", func() bool { return g.arrived.Load() > syncs })

	wantEqual(t, n.get(n.begin(), 1), "old")
	wantEqual(t, n.digest(), before)
	tx := n.begin()
	check(t, tx.Put(key(2), nil))
	_, err := tx.Commit(t.Context(), tester)
	wantError(t, err, txn.ErrQueueFull)
	g.Unlock()
	<-done
	wantEqual(t, n.dump(n.begin(), wholeTable, false), "1=new")
}

func TestWritersWaitWhilePersistenceIsBehind(t *testing.T) {
	g := &gate{matches: func(op errorfs.Op) bool { return op.Kind == errorfs.OpCreate && strings.HasSuffix(op.Path, ".sst") }}
	n := start(t, Options{FS: g.disk()})
	g.Lock()
	value, rows := make([]byte, 2<<20), 0
	for ; ; rows++ {
		tx := n.begin()
		check(t, tx.Put(key(rows), value))
		ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
		_, err := tx.Commit(ctx, tester)
		cancel()
		unsealed := n.replicas[0].UnsealedBytes()
		if unsealed > 40<<20 {
			t.Errorf("%d bytes are unsealed", unsealed)
			break
		}
		if err != nil && unsealed > 30<<20 {
			wantError(t, err, context.DeadlineExceeded)
			break
		}
	}
	wantEqual(t, n.get(n.begin(), rows), "")
	g.Unlock()
	n.put("at last", rows)
}

func TestAFailedSyncAcknowledgesNothing(t *testing.T) {
	var failing atomic.Bool
	disk := vfs.NewCrashableMem()
	n := start(t, Options{FS: errorfs.Wrap(disk, errorfs.InjectorFunc(func(op errorfs.Op) error {
		if isLogSync(op) && failing.CompareAndSwap(true, false) {
			return syscall.EIO
		}
		return nil
	}))})
	n.put("old", 1)
	n.digest()
	tx := n.begin()
	check(t, tx.Put(key(1), []byte("new")))
	failing.Store(true)
	_, err := tx.Commit(t.Context(), tester)
	wantError(t, err, txn.ErrOutcomeUnknown)
	<-n.Failed()
	_, err = n.Begin(t.Context(), txn.Options{})
	wantError(t, err, txn.ErrUnavailable)
	wantError(t, n.Close(), syscall.EIO)

	// The entry is still in the kernel's cache. If the next start reads it, it must make it durable first.
	n = start(t, Options{FS: disk})
	wantEqual(t, n.get(n.begin(), 1), "new")
	n = n.crash()
	wantEqual(t, n.get(n.begin(), 1), "new")
}

func TestTheLogIsGivenBack(t *testing.T) {
	onShards(t, Options{PersistInterval: time.Millisecond}, func(t *testing.T, n node) {
		for range 30 {
			n.put(strings.Repeat("x", 50<<10), numbers(0, 8)...)
		}
		eventually(t, "the log is trimmed", func() bool { return must(n.Storage(t.Context())).LogBytes < 4<<20 })
		wantEqual(t, n.crash().digest(), n.digest())
		check(t, n.Close())
		wantEqual(t, must(Recover("data", n.options)), false)
	})
}
