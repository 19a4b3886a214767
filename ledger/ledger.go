package ledger

import (
	"context"
	"crypto/ed25519"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/glassdb/glassdb/verify"
)

// Sealed is read access to a shard's sealed blocks, in calls that fit a network.
// *Shard implements it, and fails with ErrNoBlock past its last block; package
// txn wraps it to wait for the block, or to reach another node. Requests and
// replies are plain structs that encoding/gob can carry.
type Sealed interface {
	Heads(ctx context.Context, from, to uint64) ([]Head, error) // both ends included
	Versions(ctx context.Context, q VersionQuery) (VersionPage, error)
	Evidence(ctx context.Context, q EvidenceQuery) (Evidence, error)
	Block(ctx context.Context, number uint64, withValues bool) (*Block, error)
}

// Ledger is the sealed history of all shards together: digests, past states and proofs. It holds no state but a cache.
// Every method takes a block that the caller knows to be sealed on all shards.
type Ledger struct {
	id     verify.Identity
	key    ed25519.PrivateKey
	shards []Sealed
	recent [64]atomic.Pointer[signedBlock] // by block number
}

type signedBlock struct {
	heads  []Head
	digest verify.Digest
}

// New returns the ledger made of shards, which signs with key.
func New(id verify.Identity, key ed25519.PrivateKey, shards []Sealed) *Ledger {
	return &Ledger{id: id, key: key, shards: shards}
}

// RootOf returns the root of a block's digest, given its head on each shard.
func RootOf(heads []Head) (verify.Hash, error) {
	uppers := make([]verify.Hash, len(heads))
	for shard, h := range heads {
		if uppers[shard] = h.Upper; h.Catalog != heads[0].Catalog {
			return verify.Hash{}, fmt.Errorf("%w: in block %d, shards 0 and %d have different catalogs", ErrCorrupt, h.Block, shard)
		}
	}
	return verify.LedgerRoot(verify.TreeRoot(verify.ShardEntries(uppers)), heads[0].Catalog), nil
}

func (l *Ledger) heads(ctx context.Context, block uint64) ([]Head, error) {
	if b := l.recent[block%uint64(len(l.recent))].Load(); b != nil && b.digest.Block == block {
		return b.heads, nil
	}
	heads := make([]Head, len(l.shards))
	for i, shard := range l.shards {
		found, err := shard.Heads(ctx, block, block)
		if err != nil {
			return nil, err
		}
		heads[i] = found[0]
	}
	return heads, nil
}

// Digest returns a block's signed digest.
func (l *Ledger) Digest(ctx context.Context, block uint64) (verify.Digest, error) {
	slot := &l.recent[block%uint64(len(l.recent))]
	if b := slot.Load(); b != nil && b.digest.Block == block {
		return b.digest, nil
	}
	heads, err := l.heads(ctx, block)
	if err != nil {
		return verify.Digest{}, err
	}
	d := verify.Digest{Ledger: l.id, Block: block}
	if d.Root, err = RootOf(heads); err != nil {
		return verify.Digest{}, err
	}
	d.Sign(l.key)
	slot.Store(&signedBlock{heads, d})
	return d, nil
}

// CheckDigest fails with ErrForeignDigest unless d is this ledger's digest of a block up to newest.
func (l *Ledger) CheckDigest(ctx context.Context, d verify.Digest, newest uint64) error {
	if d.Ledger != l.id {
		return fmt.Errorf("the digest is %w: it is from another ledger", ErrForeignDigest)
	}
	if d.Block > newest {
		return fmt.Errorf("the digest is %w: it is of block %d, and the newest is %d", ErrForeignDigest, d.Block, newest)
	}
	own, err := l.Digest(ctx, d.Block)
	if err == nil && own.Root != d.Root {
		return fmt.Errorf("the digest is %w: it has another block %d", ErrForeignDigest, d.Block)
	}
	return err
}

// BlockAt returns the last block, up to newest, that was complete at a time.
func (l *Ledger) BlockAt(ctx context.Context, t verify.Time, newest uint64) (uint64, error) {
	first, err := l.firstBlock(ctx, newest, func(heads []Head) bool {
		return slices.ContainsFunc(heads, func(h Head) bool { return h.Time > t })
	})
	return max(first, 1) - 1, err
}

// settledBlock returns the first block that has every commit up to a time, or newest if none is sure to.
func (l *Ledger) settledBlock(ctx context.Context, t verify.Time, newest uint64) (uint64, error) {
	first, err := l.firstBlock(ctx, newest, func(heads []Head) bool {
		return !slices.ContainsFunc(heads, func(h Head) bool { return h.Settled < t })
	})
	return min(first, newest), err
}

// firstBlock returns the first block from which on holds is true, or newest+1.
// It gallops back from newest, since most questions are about recent times.
func (l *Ledger) firstBlock(ctx context.Context, newest uint64, holds func([]Head) bool) (uint64, error) {
	lo, hi := uint64(0), newest+1
	for stride := uint64(1); lo < hi; {
		block := hi - min(stride, (hi-lo+1)/2)
		heads, err := l.heads(ctx, block)
		if err != nil {
			return 0, err
		}
		if holds(heads) {
			hi, stride = block, min(4*stride, newest+1)
		} else {
			lo = block + 1
		}
	}
	return lo, nil
}
