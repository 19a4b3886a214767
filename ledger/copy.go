package ledger

import (
	"errors"
	"fmt"
	"sync"

	"github.com/glassdb/glassdb/verify"
)

// Copy is a whole ledger rebuilt from its blocks by someone who may not have its
// key: an auditor, or the reader of a backup. It is believed only as far as a
// signed digest confirms it. One goroutine appends; any number read.
type Copy struct {
	id     verify.Identity
	shards []*Shard
}

// Copy opens every shard of a ledger.
func (db *DB) Copy(id verify.Identity) (*Copy, error) {
	c := &Copy{id: id, shards: make([]*Shard, id.Shards)}
	for i := range c.shards {
		var err error
		if c.shards[i], err = db.Shard(id, i); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// Shards returns the shards, by number.
func (c *Copy) Shards() []*Shard { return c.shards }

// Newest returns the last block that every shard has.
func (c *Copy) Newest() uint64 {
	newest := c.shards[0].Last().Block
	for _, s := range c.shards[1:] {
		newest = min(newest, s.Last().Block)
	}
	return newest
}

// Append adds a block, given its part on each shard. A shard that has the block already, as
// some may after a crash, keeps its own.
func (c *Copy) Append(parts []*Block) error {
	errs := make([]error, len(c.shards))
	var appends sync.WaitGroup
	for i, s := range c.shards {
		if parts[i].Number > s.Last().Block {
			appends.Go(func() { _, errs[i] = s.Append(parts[i]) })
		}
	}
	appends.Wait()
	return errors.Join(errs...)
}

// Confirm fails with verify.ErrEvidence unless d is the digest of one of the copy's blocks.
// The error also wraps verify.ErrFork if the copy has another block of that number.
func (c *Copy) Confirm(d verify.Digest) error {
	if d.Ledger != c.id {
		return fmt.Errorf("%w: the digest is from another ledger", verify.ErrEvidence)
	}
	if newest := c.Newest(); d.Block > newest {
		return fmt.Errorf("%w: the digest is of block %d, but this history ends at block %d", verify.ErrEvidence, d.Block, newest)
	}
	heads := make([]Head, len(c.shards))
	for i, s := range c.shards {
		h, err := s.head(d.Block)
		if err != nil {
			return err
		}
		heads[i] = h.Head
	}
	if root, err := RootOf(heads); err != nil || root != d.Root {
		return errors.Join(fmt.Errorf("%w: %w: block %d is not the one that the digest is of", verify.ErrEvidence, verify.ErrFork, d.Block), err)
	}
	return nil
}
