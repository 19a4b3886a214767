// Package archive moves a ledger between a running server, backup files and a node's
// folder, and checks those that are at rest. Package ledger/backup is the files' format.
package archive

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/cluster/audit"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/ledger/backup"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/wire"
)

// Progress is told how many of the blocks in all are done.
type Progress func(done, total uint64)

// BackupOptions say what a backup holds.
type BackupOptions struct {
	Since      *verify.Digest // nil for a full backup
	NoSecrets  bool
	Passphrase []byte
	Progress   Progress
}

// Backup writes the blocks that a server has now.
func Backup(ctx context.Context, conn *wire.Conn, out io.Writer, o BackupOptions) (start backup.Start, err error) {
	if start, err = findRange(ctx, conn, o.Since); err != nil {
		return start, err
	}
	// The counters are read after the last digest, so none is behind a number that the blocks hold.
	if !o.NoSecrets {
		if start.Secrets, err = exportSecrets(ctx, conn, o.Passphrase); err != nil {
			return start, err
		}
	}
	w, err := backup.NewWriter(out, start)
	if err != nil {
		return start, err
	}
	first, last := start.From.Block+1, start.To.Block
	if first <= last {
		err = audit.Server{Conn: conn}.Blocks(ctx, first, last, start.To.Ledger.Shards, func(parts []*ledger.Block) error {
			digest, err := conn.DigestAt(ctx, parts[0].Number)
			if err != nil {
				return err
			}
			o.Progress(digest.Block-start.From.Block, last-start.From.Block)
			return w.Block(parts, digest)
		})
	}
	return start, errors.Join(err, w.Flush())
}

func findRange(ctx context.Context, conn *wire.Conn, since *verify.Digest) (start backup.Start, err error) {
	if start.To, err = conn.Digest(ctx); err != nil {
		return start, err
	}
	if since == nil {
		start.From, err = conn.DigestAt(ctx, 0)
		return start, err
	}
	if start.From, err = conn.DigestAt(ctx, min(since.Block, start.To.Block)); err == nil && start.From != *since {
		err = fmt.Errorf("%w: the digest of block %d to go on from is not on the server's history", verify.ErrEvidence, since.Block)
	}
	return start, err
}

func exportSecrets(ctx context.Context, conn *wire.Conn, passphrase []byte) (backup.SealedSecrets, error) {
	counters, passwords, err := conn.ExportSide(ctx)
	if wire.Code(err) == "42501" {
		return nil, fmt.Errorf("only a superuser can back up the signing key and the passwords; --no-secrets leaves them out: %w", err)
	} else if err != nil {
		return nil, err
	}
	seed := passwords[txn.SigningKeySecret]
	if delete(passwords, txn.SigningKeySecret); len(seed) != ed25519.SeedSize {
		return nil, errors.New("the server did not send its signing key")
	}
	return backup.Secrets{Key: ed25519.NewKeyFromSeed(seed), Counters: counters, Passwords: passwords}.Seal(passphrase), nil
}

// WriteFile makes a file that only its owner can read. It appears whole and durable, or not at all.
func WriteFile(path string, write func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file", path)
	}
	f, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".partial-*")
	if err != nil {
		return err
	}
	if err = errors.Join(write(f), f.Sync(), f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(f.Name()))
	}
	return ledger.SyncDir(vfs.Default, filepath.Dir(path))
}
