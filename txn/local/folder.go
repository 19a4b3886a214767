package local

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"syscall"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/local/internal/wal"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

const (
	storeDir   = "store"
	logDir     = "log"
	keyFile    = "ledger.key"
	newKeyFile = keyFile + ".new"

	folderVersion = 1
	versionLine   = "glassdb folder %d\n"
	keyLayout     = versionLine + "shards %d\nseed %x\n"
)

// Keys of the store, beside the shards' checkpoints.
var (
	identityKey = []byte("Tidentity") // the ledger's id. Storing it is what makes the folder.
	logStartKey = []byte("Tlog")      // the index at which the log starts, once there is one
)

// MemberFile marks the folder of a cluster's member, which must not run alone.
const MemberFile = "member.json"

// noLedger is the error for a folder that does not exist, or holds no ledger. It is an fs.ErrNotExist.
type noLedger struct{ dir string }

func (e noLedger) Error() string { return "there is no ledger in " + e.dir }
func (noLedger) Unwrap() error   { return fs.ErrNotExist }

// Folder is a node's folder, open and locked, with nothing running on it.
type Folder struct {
	DB       *ledger.DB
	Identity verify.Identity
	Key      ed25519.PrivateKey

	fs       vfs.FS
	dir      string
	readOnly bool
}

// OpenFolder opens an existing folder. Commits that a crash left in the log are not in its blocks yet: see Recover.
// If there is no ledger, the error is an fs.ErrNotExist.
func OpenFolder(dir string, o ledger.Options) (*Folder, error) {
	if o.FS == nil {
		o.FS = vfs.Default
	}
	if !exists(o.FS, o.FS.PathJoin(dir, storeDir)) && !exists(o.FS, o.FS.PathJoin(dir, keyFile)) {
		return nil, noLedger{dir}
	}
	return openFolder(dir, o, (*Folder).load)
}

// CreateFolder makes a folder for the ledger that has this key and number of shards. The caller may then append its
// blocks through DB.Shard, and must Close it.
func CreateFolder(dir string, key ed25519.PrivateKey, shards int, o ledger.Options) (*Folder, error) {
	if err := checkShards(shards); err != nil {
		return nil, err
	}
	return openFolder(dir, o, func(f *Folder) error {
		err := f.load()
		if errors.Is(err, noLedger{dir}) {
			return f.create(key, shards)
		}
		return errors.Join(fmt.Errorf("%s holds a ledger already", dir), err)
	})
}

func checkShards(shards int) error {
	if shards < 1 || shards > verify.MaxShards {
		return fmt.Errorf("a ledger has from 1 to %d shards, not %d", verify.MaxShards, shards)
	}
	return nil
}

func exists(files vfs.FS, path string) bool {
	_, err := files.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// openFolder locks the folder, and has identify find or make its ledger.
func openFolder(dir string, o ledger.Options, identify func(*Folder) error) (*Folder, error) {
	if o.FS == nil {
		o.FS = vfs.Default
	}
	f := &Folder{fs: o.FS, dir: dir, readOnly: o.ReadOnly}
	if exists(f.fs, f.path(keyFile)) {
		// Nothing may be touched in a folder of another format, nor a new store be made for an old key.
		if err := f.readKey(keyFile); err != nil {
			return nil, err
		}
		if !exists(f.fs, f.path(storeDir)) {
			return nil, fmt.Errorf("%w: %s is missing", ledger.ErrCorrupt, f.path(storeDir))
		}
	}
	if o.OnFatal != nil {
		o.FS = &fatalFS{o.FS, o.OnFatal} // a pointer, since Pebble compares file systems
	}
	var err error
	if f.DB, err = ledger.Open(f.path(storeDir), o); err != nil {
		return nil, err
	}
	if err := identify(f); err != nil {
		return nil, errors.Join(err, f.DB.Close())
	}
	return f, nil
}

func (f *Folder) path(name string) string { return f.fs.PathJoin(f.dir, name) }

// get returns a value of the store, or nil.
func (f *Folder) get(key []byte) ([]byte, error) {
	value, closer, err := f.DB.Pebble().Get(key)
	if errors.Is(err, pebble.ErrNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer closer.Close()
	return bytes.Clone(value), nil
}

func (f *Folder) load() error {
	stored, err := f.get(identityKey)
	name := keyFile
	switch hasKey := exists(f.fs, f.path(keyFile)); {
	case err != nil:
		return err
	case stored == nil && !hasKey:
		return noLedger{f.dir}
	case !hasKey && exists(f.fs, f.path(newKeyFile)):
		name = newKeyFile // a crash cut create short
	case !hasKey:
		return fmt.Errorf("%w: %s is missing", ledger.ErrCorrupt, f.path(keyFile))
	}
	if err := f.readKey(name); err != nil {
		return err
	}
	if id := f.Identity.ID(); !bytes.Equal(stored, id[:]) {
		return fmt.Errorf("%w: %s is not the key of the ledger in %s", ledger.ErrCorrupt, f.path(name), f.path(storeDir))
	}
	if name == newKeyFile && !f.readOnly {
		return f.publishKey()
	}
	return nil
}

func (f *Folder) readKey(name string) error {
	file, err := f.fs.Open(f.path(name))
	if err != nil {
		return fmt.Errorf("the ledger's key cannot be read: %w", err)
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, 1<<10))
	if err != nil {
		return fmt.Errorf("the ledger's key cannot be read: %w", err)
	}
	var version, shards int
	var seed []byte
	n, _ := fmt.Sscanf(string(text), keyLayout, &version, &shards, &seed)
	if n > 0 && version != folderVersion {
		return fmt.Errorf("%s has format version %d, which is unknown to this release; it reads version %d", f.dir, version, folderVersion)
	}
	if len(seed) != ed25519.SeedSize || checkShards(shards) != nil {
		return fmt.Errorf("%w: %s is malformed", ledger.ErrCorrupt, f.path(name))
	}
	f.setKey(ed25519.NewKeyFromSeed(seed), shards)
	return nil
}

func (f *Folder) setKey(key ed25519.PrivateKey, shards int) {
	f.Key, f.Identity = key, verify.Identity{Key: verify.PublicKeyOf(key), Shards: shards}
}

func (f *Folder) create(key ed25519.PrivateKey, shards int) error {
	f.setKey(key, shards)
	if err := f.fs.MkdirAll(f.path(logDir), 0o700); err != nil {
		return err
	}
	if err := f.writeKey(); err != nil {
		return fmt.Errorf("the ledger's key cannot be written: %w", err)
	}
	for i := range shards {
		if _, err := f.DB.Shard(f.Identity, i); err != nil {
			return err
		}
	}
	id := f.Identity.ID()
	if err := f.DB.Pebble().Set(identityKey, id[:], pebble.Sync); err != nil {
		return err
	}
	return f.publishKey()
}

func (f *Folder) writeKey() error {
	// It is made within the store's folder, which nobody else can enter, so that it is never open to others.
	private := f.fs.PathJoin(f.path(storeDir), newKeyFile)
	file, err := f.fs.Create(private, vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	if fd := file.Fd(); fd != vfs.InvalidFd {
		err = syscall.Fchmod(int(fd), 0o600)
	}
	if err == nil {
		_, err = fmt.Fprintf(file, keyLayout, folderVersion, f.Identity.Shards, f.Key.Seed())
	}
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return f.rename(private, f.path(newKeyFile))
}

func (f *Folder) publishKey() error { return f.rename(f.path(newKeyFile), f.path(keyFile)) }

func (f *Folder) rename(from, to string) error {
	if err := f.fs.Rename(from, to); err != nil {
		return err
	}
	return ledger.SyncDir(f.fs, f.dir)
}

// SetSide gives a folder that has never run its counters and secrets. Call it after the last block is appended.
func (f *Folder) SetSide(side txn.SideState) error {
	first, err := f.DB.Shard(f.Identity, 0)
	if err != nil {
		return err
	}
	side.Secrets = maps.Clone(side.Secrets)
	delete(side.Secrets, txn.SigningKeySecret)
	return shard.Install(f.DB.Pebble(), 0, shard.CheckpointAfter(first.Last().Header, side))
}

// NeedsRecovery reports whether the node did not stop cleanly, so that its log may hold what its blocks do not.
func (f *Folder) NeedsRecovery() (bool, error) {
	if !exists(f.fs, f.path(logDir)) {
		return false, nil
	}
	empty, err := wal.IsEmpty(f.fs, f.path(logDir))
	return !empty, err
}

// Close syncs and closes the folder.
func (f *Folder) Close() error {
	if f.readOnly {
		return f.DB.Close()
	}
	return errors.Join(f.DB.Pebble().LogData(nil, pebble.Sync), f.DB.Close())
}
