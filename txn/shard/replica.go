package shard

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// DefaultPersistInterval is how long a block stays open after its first commit, unless told otherwise.
const DefaultPersistInterval = 100 * time.Millisecond

// errStopped is what a closed or failed replica answers. It has done nothing for the call.
var errStopped = fmt.Errorf("%w: %w: it has stopped", txn.ErrUnavailable, ErrNotLeader)

// Config describes a replica.
type Config struct {
	DB       *ledger.DB // the replica keeps its checkpoint there, under a key that starts with 'T'
	Identity verify.Identity
	Shard    int
	Log      Log
	// Peer returns the way to another shard's leader. It is called only while this replica leads.
	Peer func(shard int) Service
	// Solo says that every caller runs in this process, so that no call is repeated and none outlives the replica.
	Solo            bool
	PersistInterval time.Duration    // 0: DefaultPersistInterval
	Now             func() time.Time // the wall clock; nil: time.Now
	Metrics         *txn.Metrics     // may be nil
	Logger          *slog.Logger     // may be nil
	// OnFailure, which may be nil, is called once if the replica stops because it cannot store a block.
	OnFailure func(error)
}

// Replica is one copy of a shard. It is a Service.
type Replica struct {
	config Config
	ledger *ledger.Shard
	// base is the ledger's last block at Open. Replaying the log must not add to the blocks up to it.
	base uint64

	running  sync.WaitGroup
	sealable chan struct{} // wakes the persister
	stop     chan struct{}
	// storage is read-locked around each use of the ledger by a caller, so that Close can wait them out.
	storage sync.RWMutex
	closed  bool // guarded by storage

	mu sync.Mutex
	durable
	applied   uint64
	staged    map[attemptID]*pieces
	prepared  map[attemptID]*attempt
	decisions decisions
	// held is the prepared attempts and, on a leader, those on their way through the log, by rising time.
	held     []*attempt
	recent   recent
	blocks   []*block // not stored yet, from stored+1 on
	stored   uint64
	unsealed int64 // the size of the commits in blocks
	ids      usedIDs
	catalog  catalogTimes
	marks    []Checkpoint // that wait for the commits before them to be sealed
	saved    Checkpoint
	reign    *reign // nil unless this replica leads
	stopped  bool

	changed signal // an entry was applied, a claim was released, or a reign became ready
	sealed  signal // a block was stored
}

// Open starts a replica from its checkpoint, or from its ledger if it has none. It follows until told to Lead.
func Open(c Config) (*Replica, error) {
	c.PersistInterval = cmp.Or(c.PersistInterval, DefaultPersistInterval)
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler)).With("shard", c.Shard)
	if c.Now == nil {
		c.Now = time.Now
	}
	if c.Metrics == nil {
		c.Metrics = txn.NewMetrics(nil)
	}
	sealed, err := c.DB.Shard(c.Identity, c.Shard)
	if err != nil {
		return nil, err
	}
	last := sealed.Last()
	r := &Replica{
		config: c, ledger: sealed, base: last.Block, stored: last.Block,
		sealable: make(chan struct{}, 1), stop: make(chan struct{}),
		staged: map[attemptID]*pieces{}, prepared: map[attemptID]*attempt{},
		recent: newRecent(last.Time), ids: usedIDs{unsealed: map[verify.TxID]struct{}{}},
	}
	if err := r.loadCheckpoint(); err != nil {
		return nil, fmt.Errorf("shard %d: %w", c.Shard, err)
	}
	if r.catalog.last, err = r.storedCatalogChange(ledger.Everything); err != nil {
		return nil, err
	}
	r.running.Go(r.persist)
	return r, nil
}

// Ledger returns the sealed blocks.
func (r *Replica) Ledger() *ledger.Shard { return r.ledger }

// UnsealedBytes returns the size of the commits that wait for their block.
func (r *Replica) UnsealedBytes() int64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.unsealed
}

// Drain prepares a leader for a clean stop: it gives back the numbers that counters have reserved.
func (r *Replica) Drain(ctx context.Context) error {
	r.mu.Lock()
	l, err := r.leading()
	if err == nil {
		err = r.returnReservations(l)
	}
	r.mu.Unlock()
	if err != nil || !r.config.Solo {
		return err
	}
	return r.forgetAll(ctx, l)
}

// Stop makes the replica refuse all calls. It does not wait, so it is safe even when the disk is stuck.
func (r *Replica) Stop() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.stopped {
		r.stopped = true
		close(r.stop)
		r.stepDown()
	}
}

// Close stops the replica and writes a last checkpoint.
func (r *Replica) Close() error {
	r.Stop()
	r.running.Wait()
	r.storage.Lock()
	defer r.storage.Unlock()
	if r.closed {
		return nil
	}
	r.closed = true
	r.config.Metrics.UnsealedBytes.Sub(float64(r.UnsealedBytes()))
	return Guard(r.checkpoint)
}

// Guard runs a write to Pebble, which reports a failed disk by panicking.
func Guard(write func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = errors.Join(err, fmt.Errorf("the store cannot be written: %v", cause))
		}
	}()
	return write()
}

// useStorage keeps the ledger open until r.storage.RUnlock.
func (r *Replica) useStorage() error {
	r.storage.RLock()
	if r.closed {
		r.storage.RUnlock()
		return errStopped
	}
	return nil
}

func (r *Replica) now() verify.Time { return verify.TimeOf(r.config.Now()) }

// signal wakes all who wait for something to change. The replica's lock guards it.
type signal struct{ waiting chan struct{} }

func (s *signal) fire() {
	if s.waiting != nil {
		close(s.waiting)
		s.waiting = nil
	}
}

// await releases the lock until holds is true. If l is not nil, it fails once that reign is over.
func (r *Replica) await(ctx context.Context, l *reign, s *signal, holds func() bool) error {
	for {
		switch {
		case r.stopped:
			return errStopped
		case l != nil && r.reign != l:
			return ErrNotLeader
		case holds():
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case s.waiting == nil:
			s.waiting = make(chan struct{})
		}
		fired := s.waiting
		r.mu.Unlock()
		select {
		case <-fired:
		case <-ctx.Done():
		}
		r.mu.Lock()
	}
}

// unlocked runs slow work without the lock, and fails if the reign ended meanwhile.
func (r *Replica) unlocked(l *reign, work func() error) error {
	err := func() error {
		r.mu.Unlock()
		defer r.mu.Lock()
		return work()
	}()
	if err == nil && r.reign != l {
		return ErrNotLeader
	}
	return err
}

func wake(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
