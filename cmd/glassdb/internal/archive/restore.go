package archive

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/local"
	"github.com/glassdb/glassdb/verify"
)

// RestoreOptions say what a restore makes.
type RestoreOptions struct {
	Last       uint64         // the last block to restore, at most the set's
	Trusted    *verify.Digest // if set, it must be on the restored history
	Passphrase []byte
	Progress   Progress
}

// Restore makes a node's folder in dir, which must be empty or not exist, and returns its newest digest.
//
// The folder is built beneath dir and moved up once it is whole, so a restore that is
// cut short never leaves a shorter history that a server would go on from.
func (s *Set) Restore(ctx context.Context, dir string, o RestoreOptions) (reached verify.Digest, err error) {
	entries, err := os.ReadDir(dir)
	isNew := errors.Is(err, fs.ErrNotExist)
	if len(entries) > 0 {
		return reached, fmt.Errorf("%s is not empty: restore never overwrites", dir)
	} else if err != nil && !isNew {
		return reached, err
	}
	building := filepath.Join(dir, "restoring")
	if reached, err = s.build(ctx, building, o); err == nil {
		return reached, moveUp(building, dir)
	}
	if isNew {
		building = dir
	}
	return reached, errors.Join(err, os.RemoveAll(building))
}

func (s *Set) build(ctx context.Context, dir string, o RestoreOptions) (reached verify.Digest, err error) {
	// Only the last backup's counters are sure to be past every number that its blocks hold.
	last := s.last()
	if last.Secrets == nil {
		return reached, fmt.Errorf("%s was made with --no-secrets: it can be checked, but a server needs the signing key", last.handle.Name())
	}
	secrets, err := last.Secrets.Open(o.Passphrase)
	if err != nil {
		return reached, err
	}
	if verify.PublicKeyOf(secrets.Key) != last.To.Ledger.Key {
		return reached, fmt.Errorf("%w: the backup's signing key is not its ledger's", verify.ErrEvidence)
	}
	folder, err := local.CreateFolder(dir, secrets.Key, last.To.Ledger.Shards, ledger.Options{})
	if err != nil {
		return reached, err
	}
	if reached, err = s.replay(ctx, folder.DB, o.Last, o.Trusted, o.Progress); err == nil {
		err = folder.SetSide(txn.SideState{Counters: secrets.Counters, Secrets: secrets.Passwords})
	}
	return reached, errors.Join(err, folder.Close())
}

// moveUp moves folders before files, since a file is what marks a node's folder as made.
func moveUp(from, to string) error {
	entries, err := os.ReadDir(from)
	if err != nil {
		return err
	}
	for _, folders := range []bool{true, false} {
		for _, entry := range entries {
			if entry.IsDir() == folders {
				if err := os.Rename(filepath.Join(from, entry.Name()), filepath.Join(to, entry.Name())); err != nil {
					return err
				}
			}
		}
	}
	return errors.Join(os.Remove(from), ledger.SyncDir(vfs.Default, to), ledger.SyncDir(vfs.Default, filepath.Dir(filepath.Clean(to))))
}
