package archive

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn/local"
	"github.com/glassdb/glassdb/verify"
)

// withScratch lends an empty store in the temporary folder.
func withScratch(use func(*ledger.DB) error) error {
	dir, err := os.MkdirTemp("", "glassdb-check-")
	if err != nil {
		return err
	}
	db, err := ledger.Open(dir, ledger.Options{})
	if err == nil {
		err = errors.Join(use(db), db.Close())
	}
	return errors.Join(err, os.RemoveAll(dir))
}

// Check recomputes every digest of the set. The trusted digest, unless it is nil, must be one of them.
func (s *Set) Check(ctx context.Context, trusted *verify.Digest, progress Progress) error {
	return withScratch(func(db *ledger.DB) error {
		_, err := s.replay(ctx, db, s.Newest().Block, trusted, progress)
		return err
	})
}

// FolderReport says what a sound folder holds.
type FolderReport struct {
	Shards []CheckedShard
	// Digest is that of the last block on all shards, or nil if the folder has only some of them.
	Digest *verify.Digest
	// Unsealed says that the node's log has commits that are in no block yet, and so were not checked.
	Unsealed bool
}

// CheckedShard is a shard that is sound up to its last block.
type CheckedShard struct {
	Number int
	Last   uint64
}

// CheckFolder recomputes everything in a stopped node's folder, and changes nothing there.
// The error joins the first damage on each shard.
func CheckFolder(ctx context.Context, dir string, trusted *verify.Digest, progress Progress) (report FolderReport, err error) {
	folder, err := local.OpenFolder(dir, ledger.Options{ReadOnly: true})
	if err != nil {
		return report, err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	id := folder.Identity
	numbers, err := folder.DB.StoredShards(id)
	if err != nil {
		return report, err
	}
	if report.Unsealed, err = folder.NeedsRecovery(); err != nil {
		return report, err
	}
	err = withScratch(func(scratch *ledger.DB) error {
		var faults []error
		for i, number := range numbers {
			last, err := folder.DB.Check(ctx, id, number, scratch, func(block, last uint64) {
				progress(uint64(i)*last+block, uint64(len(numbers))*last)
			})
			report.Shards, faults = append(report.Shards, CheckedShard{number, last}), append(faults, err)
		}
		if err := errors.Join(faults...); err != nil {
			return err
		}
		if len(numbers) == id.Shards {
			return report.confirm(ctx, folder, scratch, trusted)
		} else if trusted != nil {
			return fmt.Errorf("the folder is sound, but has only %d of the %d shards that a digest covers: check a backup against the digest", len(numbers), id.Shards)
		}
		return nil
	})
	return report, err
}

// confirm takes the report's digest from the rebuilt shards, and compares the trusted one with them.
func (r *FolderReport) confirm(ctx context.Context, folder *local.Folder, scratch *ledger.DB, trusted *verify.Digest) error {
	rebuilt, err := scratch.Copy(folder.Identity)
	if err != nil {
		return err
	}
	var shards []ledger.Sealed
	for _, shard := range rebuilt.Shards() {
		shards = append(shards, shard)
	}
	newest, err := ledger.New(folder.Identity, folder.Key, shards).Digest(ctx, rebuilt.Newest())
	if r.Digest = &newest; err != nil || trusted == nil {
		return err
	}
	if r.Unsealed && trusted.Ledger == newest.Ledger && trusted.Block > newest.Block {
		return fmt.Errorf("the node did not stop cleanly, and block %d may still be in its log: start and stop it, then check again", trusted.Block)
	}
	return rebuilt.Confirm(*trusted)
}
