// Package coordinator makes a txn.Store of a set of shards.
//
// A transaction's snapshot is the time of the last commit on any shard. It reads each key from the key's shard at that
// time and buffers its writes. At commit each shard that it touched validates its part: one shard commits at once;
// several run two-phase commit, with the decision in the log of the first shard written.
//
// A coordinator keeps nothing durable. If it dies, the shards settle what it left prepared.
package coordinator

import (
	"context"
	"crypto/ed25519"
	"fmt"
	"hash/maphash"
	"sync"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

// Config describes a Store.
type Config struct {
	Identity verify.Identity
	Key      ed25519.PrivateKey
	Shards   []shard.Service
	// Survey returns the merged Progress of all shards, each asked after the call began. If it is nil they are asked
	// one after another, which suits shards in this process.
	Survey  func(context.Context) (shard.Progress, error)
	Limits  txn.Limits
	Now     func() time.Time // the wall clock; nil: time.Now
	Metrics *txn.Metrics     // may be nil
}

// Store coordinates transactions. It keeps nothing durable, so any number may run on the same shards.
type Store struct {
	config Config
	shards []shard.Service
	ledger *ledger.Ledger
	sealed atomic.Uint64 // a block that every shard has sealed
	queued atomic.Int64  // commits under way
	// replicas is the shards if all run in this process, and otherwise nil. Only then do writers line up at hot keys.
	replicas []*shard.Replica
	hot      hotKeys

	background context.Context // of the calls that outlive a client's
	cancel     context.CancelFunc
}

var _ txn.Store = (*Store)(nil)

// New returns a Store on the shards.
func New(c Config) *Store {
	c.Limits = c.Limits.WithDefaults()
	c.Limits.KeyBytes = min(c.Limits.KeyBytes, verify.MaxKeySize)
	if c.Now == nil {
		c.Now = time.Now
	}
	if c.Metrics == nil {
		c.Metrics = txn.NewMetrics(nil)
	}
	sealed := make([]ledger.Sealed, len(c.Shards))
	for i, s := range c.Shards {
		sealed[i] = s
	}
	s := &Store{config: c, shards: c.Shards, ledger: ledger.New(c.Identity, c.Key, sealed)}
	s.hot.seed, s.hot.lines = maphash.MakeSeed(), map[uint64]*line{}
	for _, service := range c.Shards {
		if r, ok := service.(*shard.Replica); ok {
			s.replicas = append(s.replicas, r)
		}
	}
	if len(s.replicas) < len(s.shards) {
		s.replicas = nil
	}
	s.background, s.cancel = context.WithCancel(context.Background())
	return s
}

// Close ends the calls that the Store still makes for finished transactions. The shards do without them.
func (s *Store) Close() { s.cancel() }

func (s *Store) now() verify.Time { return verify.TimeOf(s.config.Now()) }

// survey returns progress that covers every commit acknowledged before the call.
func (s *Store) survey(ctx context.Context) (all shard.Progress, err error) {
	if s.config.Survey != nil {
		all, err = s.config.Survey(ctx)
	} else {
		all, err = s.shards[0].Progress(ctx)
		for i := 1; i < len(s.shards) && err == nil; i++ {
			var p shard.Progress
			p, err = s.shards[i].Progress(ctx)
			all = all.Merge(p)
		}
	}
	if err == nil {
		s.noteSealed(all.Sealed)
	}
	return all, err
}

func (s *Store) noteSealed(block uint64) {
	for known := s.sealed.Load(); known < block && !s.sealed.CompareAndSwap(known, block); {
		known = s.sealed.Load()
	}
}

// inParallel calls do with each number below n, and returns the first error by number.
func inParallel(n int, do func(i int) error) error {
	if n == 1 {
		return do(0)
	}
	errs := make([]error, n)
	var running sync.WaitGroup
	for i := range n {
		if i == n-1 {
			errs[i] = do(i)
		} else {
			running.Go(func() { errs[i] = do(i) })
		}
	}
	running.Wait()
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// Draw implements txn.Side.
func (s *Store) Draw(ctx context.Context, counter uint32, n int64) (int64, error) {
	reply, err := s.shards[0].Side(ctx, shard.SideRequest{Op: shard.Draw, Counter: counter, Number: n})
	return reply.Number, err
}

// SetCounter implements txn.Side.
func (s *Store) SetCounter(ctx context.Context, counter uint32, next int64) error {
	_, err := s.shards[0].Side(ctx, shard.SideRequest{Op: shard.SetCounter, Counter: counter, Number: next})
	return err
}

// Secret implements txn.Side.
func (s *Store) Secret(ctx context.Context, name string) ([]byte, error) {
	reply, err := s.shards[0].Side(ctx, shard.SideRequest{Op: shard.GetSecret, Name: name})
	return reply.Secret, err
}

// SetSecret implements txn.Side.
func (s *Store) SetSecret(ctx context.Context, name string, value []byte) error {
	if name == txn.SigningKeySecret {
		return fmt.Errorf("the secret %q cannot be set", name)
	}
	_, err := s.shards[0].Side(ctx, shard.SideRequest{Op: shard.SetSecret, Name: name, Secret: value})
	return err
}

// ExportSide implements txn.Side.
func (s *Store) ExportSide(ctx context.Context) (txn.SideState, error) {
	reply, err := s.shards[0].Side(ctx, shard.SideRequest{Op: shard.ExportSide})
	if err != nil {
		return txn.SideState{}, err
	}
	reply.State.Secrets[txn.SigningKeySecret] = s.config.Key.Seed()
	return reply.State, nil
}
