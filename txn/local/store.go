// Package local runs all of a ledger's shards in one process, on one folder:
//
//	ledger.key   the folder's format version, the number of shards, and the signing key (mode 0600)
//	store/       Pebble: the sealed blocks and each shard's checkpoint
//	log/         the write-ahead log: what has happened since those checkpoints
//
// A commit is acknowledged once the log is synced. The store is synced only before a part of the log is dropped, since
// replaying the log builds the same blocks again.
package local

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/coordinator"
	"github.com/glassdb/glassdb/txn/local/internal/wal"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

// Options configure a Store. The zero value is the defaults.
type Options struct {
	// Shards is the number of shards of a new ledger; another number than an existing ledger has is refused.
	// 0 means whatever the folder has, or 1.
	Shards          int
	PersistInterval time.Duration // 0: 100 ms
	CacheSize       int64         // bytes
	Limits          txn.Limits
	Address         string // where the node takes SQL connections, for txn.Status
	FS              vfs.FS // nil: the real disk
	Logger          *slog.Logger
	Now             func() time.Time // the wall clock; nil: time.Now
}

// Store is a running single node. It is a txn.Store and a txn.Status.
type Store struct {
	*coordinator.Store
	options  Options
	folder   *Folder
	replicas []*shard.Replica
	metrics  *txn.Metrics
	log      *wal.Log
	queue    queue

	running sync.WaitGroup
	stop    chan struct{}
	close   func() error

	failing sync.Once
	failed  chan struct{}
	err     error
	stuck   chan struct{} // closed once Pebble has given up, and may never return from a call
	stick   func()
}

// Open opens the ledger in dir, or makes one there, and recovers what its log holds.
func Open(dir string, o Options) (*Store, error) {
	if err := checkShards(cmp.Or(o.Shards, 1)); err != nil {
		return nil, err
	}
	if o.FS == nil {
		o.FS = vfs.Default
	}
	if _, err := o.FS.Stat(o.FS.PathJoin(dir, MemberFile)); err == nil {
		return nil, fmt.Errorf("%s belongs to a cluster member: start it with its cluster flags", dir)
	}
	s := &Store{options: o, queue: queue{wake: make(chan struct{}, 1)}, stop: make(chan struct{}), failed: make(chan struct{})}
	s.stuck = make(chan struct{})
	s.stick = sync.OnceFunc(func() { close(s.stuck) })
	s.metrics, s.close = txn.NewMetrics(s.diskBytes), sync.OnceValue(s.shutDown)
	if err := s.unlessStuck(func() error { return s.start(dir) }); err != nil {
		return nil, err
	}
	return s, nil
}

// Recover does to a stopped node's folder what its next start would: it seals the commits that are only in its log.
// It reports whether there was anything to do, and changes nothing otherwise.
func Recover(dir string, o Options) (recovered bool, err error) {
	f, err := OpenFolder(dir, ledger.Options{FS: o.FS, CacheSize: o.CacheSize, Logger: o.Logger, ReadOnly: true})
	if err != nil {
		return false, err
	}
	needed, err := f.NeedsRecovery()
	if err = errors.Join(err, f.Close()); err != nil || !needed {
		return false, err
	}
	s, err := Open(dir, o)
	if err != nil {
		return false, err
	}
	return true, s.Close()
}

func (s *Store) start(dir string) (err error) {
	o := s.options
	s.folder, err = openFolder(dir, ledger.Options{FS: o.FS, CacheSize: o.CacheSize, Logger: o.Logger, OnFatal: s.fatal}, s.identify)
	if err != nil {
		return err
	}
	services := make([]shard.Service, s.Identity().Shards)
	for i := range services {
		r, err := shard.Open(shard.Config{
			DB: s.folder.DB, Identity: s.Identity(), Shard: i, Log: shardLog{&s.queue, i}, Solo: true,
			Peer:            func(i int) shard.Service { return services[i] },
			PersistInterval: o.PersistInterval, Now: o.Now, Metrics: s.metrics, Logger: o.Logger, OnFailure: s.fail,
		})
		if err != nil {
			return errors.Join(err, s.release(false))
		}
		s.replicas, services[i] = append(s.replicas, r), r
	}
	if err := s.replay(); err != nil {
		return errors.Join(err, s.release(false))
	}
	s.Store = coordinator.New(coordinator.Config{
		Identity: s.Identity(), Key: s.Key(), Shards: services, Limits: o.Limits, Now: o.Now, Metrics: s.metrics,
	})
	s.running.Go(s.writeLog)
	s.running.Go(s.trimLog)
	go s.stopOnFailure()
	for _, r := range s.replicas {
		r.Lead(1)
	}
	return nil
}

// ErrShardsFixed refuses another number of shards than a ledger has.
var ErrShardsFixed = errors.New("the number of shards is fixed when a ledger is made")

func (s *Store) identify(f *Folder) error {
	err := f.load()
	if errors.Is(err, noLedger{f.dir}) {
		_, key, _ := ed25519.GenerateKey(nil) // the system's generator never fails
		return f.create(key, cmp.Or(s.options.Shards, 1))
	}
	if want := s.options.Shards; err == nil && want != 0 && want != f.Identity.Shards {
		return fmt.Errorf("%w: the one in %s has %d, not %d", ErrShardsFixed, f.dir, f.Identity.Shards, want)
	}
	return err
}

// Identity returns the ledger's public key and number of shards.
func (s *Store) Identity() verify.Identity { return s.folder.Identity }

// Key returns the key that signs digests and promises.
func (s *Store) Key() ed25519.PrivateKey { return s.folder.Key }

// Metrics is a prometheus.Collector.
func (s *Store) Metrics() *txn.Metrics { return s.metrics }

// Failed is closed when the disk has failed. From then on the store refuses all work, and Err says why.
func (s *Store) Failed() <-chan struct{} { return s.failed }

// Err returns why the store has failed, or nil.
func (s *Store) Err() error {
	select {
	case <-s.failed:
		return s.err
	default:
		return nil
	}
}

// fail gives up for good: after a failed sync, nobody can say what the disk holds until the log is read again.
func (s *Store) fail(err error) {
	s.failing.Do(func() {
		s.err = err
		close(s.failed)
	})
}

// fatal parks the goroutine in which Pebble gave up. It may be one of Pebble's own, where a panic would end the process.
func (s *Store) fatal(err error) {
	s.fail(err)
	s.stick()
	select {}
}

func (s *Store) stopOnFailure() {
	select {
	case <-s.failed:
		for _, r := range s.replicas {
			r.Stop()
		}
	case <-s.stop:
	}
}

// unlessStuck runs work on the disk, but does not wait for it once Pebble has given up. The folder then stays locked
// until the process ends.
func (s *Store) unlessStuck(work func() error) error {
	done := make(chan error, 1)
	go func() { done <- shard.Guard(work) }()
	select {
	case err := <-done:
		return cmp.Or(s.Err(), err)
	case <-s.stuck:
		return s.err
	}
}

// Close seals every commit and empties the log.
func (s *Store) Close() error { return s.close() }

func (s *Store) shutDown() error {
	return s.unlessStuck(func() error {
		ctx := context.Background()
		_, err := s.Digest(ctx)
		for i := 0; i < len(s.replicas) && err == nil; i++ {
			err = s.replicas[i].Drain(ctx)
		}
		return errors.Join(err, s.release(err == nil))
	})
}

// release stops everything and unlocks the folder. A clean stop also trims the log.
func (s *Store) release(clean bool) (err error) {
	close(s.stop)
	if clean {
		s.running.Wait() // what is being synced is still applied and answered
	}
	for _, r := range s.replicas {
		r.Stop()
	}
	s.running.Wait()
	if s.Store != nil {
		s.Store.Close()
	}
	for _, r := range s.replicas {
		err = errors.Join(err, r.Close())
	}
	if clean && err == nil && s.Err() == nil {
		if err = s.log.Rotate(); err == nil {
			err = s.log.Trim(s.checkpoints(), s.recordStart)
		}
	}
	if s.log != nil {
		err = errors.Join(err, s.log.Close())
	}
	return errors.Join(err, s.folder.DB.Close())
}
