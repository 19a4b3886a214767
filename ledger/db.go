package ledger

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"log/slog"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/bloom"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/kvmap"
)

// storeVersion is the format of everything under this package's keys.
const storeVersion = 1

// DefaultCacheSize is the cache that a DB gets unless told otherwise.
const DefaultCacheSize = 512 << 20

// Options configure a DB.
type Options struct {
	FS        vfs.FS // nil: the real disk
	CacheSize int64  // bytes, for Pebble, tree nodes and newest versions together; 0: DefaultCacheSize
	Logger    *slog.Logger
	// OnFatal is called when Pebble cannot go on (a failed sync). It must not return. nil: panic.
	OnFatal func(error)
	// ReadOnly opens a store that must exist, and changes nothing in it.
	ReadOnly bool
	// SyncsOften keeps used write-ahead logs for reuse. That makes a sync cheaper, and takes up to 175 MiB of disk.
	SyncsOften bool
}

// DB is one folder: a Pebble store that any number of shards share. Keys that
// start with 'L' are this package's; other packages keep theirs beside them.
type DB struct {
	pebble    *pebble.DB
	dir       string
	options   *pebble.Options
	lock      *pebble.Lock
	nodes     *kvmap.Cache
	nodeFiles nodeFiles
	latest    *latestCache
}

// Open opens or makes the store in dir. It refuses a folder in use, and an unknown format version.
func Open(dir string, o Options) (*DB, error) {
	if o.FS == nil {
		o.FS = vfs.Default
	}
	o.CacheSize = cmp.Or(o.CacheSize, DefaultCacheSize)
	o.Logger = cmp.Or(o.Logger, slog.New(slog.DiscardHandler))
	if !o.ReadOnly {
		if err := makeDurableDir(o.FS, dir); err != nil {
			return nil, err
		}
	}
	lock, err := pebble.LockDirectory(dir, o.FS)
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s (is another server using it?): %w", dir, err)
	}
	nodeCache, versionCache := o.CacheSize/5*2, o.CacheSize/4
	options := pebbleOptions(o, o.CacheSize-nodeCache-versionCache, lock)
	store, err := pebble.Open(dir, options)
	if err != nil {
		return nil, errors.Join(damaged(err), lock.Close())
	}
	options.EnsureDefaults()
	db := &DB{pebble: store, dir: dir, options: options, lock: lock, nodes: kvmap.NewCache(nodeCache), latest: newLatestCache(versionCache)}
	db.nodeFiles = nodeFiles{fs: o.FS, dir: dir, readOnly: o.ReadOnly, byShard: map[int]vfs.File{}}
	if err := db.checkVersion(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", dir, err), db.Close())
	}
	return db, nil
}

// makeDurableDir makes dir and its missing parents, so that they outlast a crash.
func makeDurableDir(fs vfs.FS, dir string) error {
	parent := fs.PathDir(dir)
	if _, err := fs.Stat(dir); err == nil || parent == dir {
		return nil
	}
	if err := makeDurableDir(fs, parent); err != nil {
		return err
	}
	if err := fs.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return SyncDir(fs, parent)
}

// SyncDir makes a folder's entries durable.
func SyncDir(fs vfs.FS, dir string) error {
	f, err := fs.OpenDir(dir)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}

func pebbleOptions(o Options, cacheSize int64, lock *pebble.Lock) *pebble.Options {
	logger := pebbleLogger{o.Logger, o.OnFatal}
	p := &pebble.Options{
		FS:                          o.FS,
		Lock:                        lock,
		ReadOnly:                    o.ReadOnly,
		Logger:                      logger,
		Comparer:                    comparer,
		FormatMajorVersion:          pebble.FormatTableFormatV6,
		CacheSize:                   cacheSize, // memtables are taken out of it
		MemTableSize:                uint64(min(max(cacheSize/8, 1<<20), 32<<20)),
		MemTableStopWritesThreshold: 4,
		L0CompactionThreshold:       4,
		L0StopWritesThreshold:       24,
		LBaseMaxBytes:               256 << 20,
		EventListener: &pebble.EventListener{
			BackgroundError: func(err error) { logger.Errorf("%v", err) },
			// Pebble's default is to stop. The read that met the damage fails, which is enough.
			DataCorruption: func(info pebble.DataCorruptionInfo) { logger.Errorf("%v", info) },
		},
	}
	if !o.SyncsOften {
		p.Cleaner = deletingCleaner{}
	}
	p.TargetFileSizes[0] = 8 << 20
	p.Experimental.ReadSamplingMultiplier = -1 // reads must not start compactions that compete with them
	for i := range p.Levels {
		p.Levels[i].FilterPolicy = bloom.FilterPolicy(10)
	}
	return p
}

// deletingCleaner deletes used logs too: Pebble reuses none under an ArchiveCleaner, and has no setting of its own for that.
type deletingCleaner struct {
	pebble.DeleteCleaner
	keepsContents
}

// keepsContents is one level down, so that only the methods that DeleteCleaner lacks are taken from it.
type keepsContents struct{ pebble.ArchiveCleaner }

func (db *DB) checkVersion() error {
	key, want := []byte{keyMark}, []byte{storeVersion}
	version, closer, err := db.pebble.Get(key)
	if errors.Is(err, pebble.ErrNotFound) {
		return db.pebble.Set(key, want, pebble.Sync)
	}
	if err != nil {
		return damaged(err)
	}
	defer closer.Close()
	if !bytes.Equal(version, want) {
		return fmt.Errorf("the store has format version %d, which is unknown to this release; it reads version %d", version, storeVersion)
	}
	return nil
}

// Pebble returns the underlying store.
func (db *DB) Pebble() *pebble.DB { return db.pebble }

// Close closes the store. Every Scanner must be closed first.
func (db *DB) Close() error {
	return errors.Join(db.pebble.Close(), db.nodeFiles.close(), db.lock.Close())
}

// DropShard erases a shard. Its Shard must not be used again.
func (db *DB) DropShard(shard int) error {
	defer db.latest.forget()
	if err := db.pebble.DeleteRange(shardPrefix(shard), shardPrefix(shard+1), pebble.Sync); err != nil {
		return err
	}
	return db.nodeFiles.remove(shard)
}

// DiskUsage returns the bytes that the store takes on disk.
func (db *DB) DiskUsage() int64 {
	return int64(db.pebble.Metrics().DiskSpaceUsage()) + db.nodeFiles.size()
}

type pebbleLogger struct {
	log     *slog.Logger
	onFatal func(error)
}

func (l pebbleLogger) Infof(format string, args ...any) {
	l.log.Debug("storage", "event", fmt.Sprintf(format, args...))
}

func (l pebbleLogger) Errorf(format string, args ...any) {
	l.log.Error("storage", "error", fmt.Sprintf(format, args...))
}

func (l pebbleLogger) Fatalf(format string, args ...any) {
	err := fmt.Errorf("storage failed: %s", fmt.Sprintf(format, args...))
	if l.onFatal != nil {
		l.onFatal(err)
	}
	panic(err)
}
