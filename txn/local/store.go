// Package local runs all of a ledger's shards in one process, on one folder.
package local

import (
	"crypto/ed25519"
	"log/slog"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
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

// Store is a running single node.
type Store struct {
	txn.Store
	txn.Status
}

// Open opens the ledger in dir, or makes one there, and recovers what its log holds.
func Open(dir string, o Options) (*Store, error) { panic("pending") }

func (s *Store) Identity() verify.Identity { panic("pending") }
func (s *Store) Key() ed25519.PrivateKey   { panic("pending") }

// Metrics is a prometheus.Collector.
func (s *Store) Metrics() *txn.Metrics { panic("pending") }

// Failed is closed when the disk has failed. From then on the store refuses all work, and Err says why.
func (s *Store) Failed() <-chan struct{} { panic("pending") }
func (s *Store) Err() error              { panic("pending") }

// Close seals every commit and empties the log.
func (s *Store) Close() error { panic("pending") }

// Folder is a node's folder, open and locked, with nothing running on it.
type Folder struct {
	DB       *ledger.DB
	Identity verify.Identity
	Key      ed25519.PrivateKey
}

// OpenFolder opens an existing folder. Commits that a crash left in the log are not in its blocks yet.
func OpenFolder(dir string, o ledger.Options) (*Folder, error) { panic("pending") }

// CreateFolder makes a folder for the ledger that has this key and number of shards. The caller may then append its
// blocks through DB.Shard, and must Close it.
func CreateFolder(dir string, key ed25519.PrivateKey, shards int, o ledger.Options) (*Folder, error) {
	panic("pending")
}

// SetSide gives a folder that has never run its counters and secrets.
func (f *Folder) SetSide(side txn.SideState) error { panic("pending") }

// Close syncs and closes the folder.
func (f *Folder) Close() error { panic("pending") }
