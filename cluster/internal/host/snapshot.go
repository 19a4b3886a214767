package host

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/cluster/internal/atlas"
	"github.com/glassdb/glassdb/cluster/internal/directory"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/placement"
	"github.com/glassdb/glassdb/cluster/internal/raftlog"
	"github.com/glassdb/glassdb/cluster/internal/rpc"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

// A snapshot is a small record and, for a shard, the blocks up to its checkpoint. The receiver fetches only the blocks
// that it lacks and builds each one itself, so a transfer resumes where it broke off, and nothing is stored unless its
// root comes out as the sender's.
type snapshot struct {
	Base       raftlog.Base
	Checkpoint shard.Checkpoint
	Map        *placement.Map
}

type blockRange struct{ From, To uint64 }

type sealedBlock struct {
	Encoded []byte
	Root    verify.Hash
}

const (
	// A run of blocks ends at the first of these sizes.
	runBytes  = 4 << 20
	runBlocks = 2048
	// retryPause follows a failed transfer.
	retryPause = 300 * time.Millisecond
)

// errTransfer marks a failure of the sender or of the network, after which this node can try again.
var errTransfer = errors.New("the snapshot was not transferred")

func (h *Host) snapshot(r *Running, _ context.Context, _ rpc.None) (s snapshot, err error) {
	if r.Shard != nil {
		s.Checkpoint = r.Shard.Checkpoint()
	} else {
		s.Checkpoint.Index = r.machine.Stored()
		s.Map = h.config.Atlas.Map() // read second, so that it covers the index
	}
	s.Base, err = r.Log.BaseAt(s.Checkpoint.Index)
	return s, err
}

// blocks returns the first blocks of a range.
func (r *Running) blocks(ctx context.Context, want blockRange) (run []sealedBlock, err error) {
	size := 0
	for number := want.From; number <= want.To && size < runBytes && len(run) < runBlocks; number++ {
		var sealed sealedBlock
		if sealed.Root, err = r.root(ctx, number); err != nil {
			return nil, err
		}
		block, err := r.Shard.Ledger().Block(ctx, number, true)
		if err != nil {
			return nil, err
		}
		if sealed.Encoded, err = block.MarshalBinary(); err != nil {
			return nil, err
		}
		run, size = append(run, sealed), size+len(sealed.Encoded)
	}
	return run, nil
}

// catchUp tries once to give a stopped replica, whose state ends at an index, a snapshot. It fails only if this node
// cannot go on. After a failed transfer any voter may be the next sender, in case the leader's copy is at fault.
func (k *keeper) catchUp(ctx context.Context, id peer.Replica, sender peer.ID, stored uint64) error {
	if voters := k.config.Atlas.Map().Groups[k.group].Voters; k.retrying {
		if other := voters[k.random.IntN(len(voters))].Node(); other != k.config.Self && k.config.Directory.Contact(other).Up != nil {
			sender = other
		}
	}
	err := k.fetch(ctx, id, sender, stored)
	if k.retrying = errors.Is(err, errTransfer); !k.retrying {
		return err
	}
	if ctx.Err() == nil {
		k.log.Warn("will fetch a snapshot again", "from", sender, "error", err)
	}
	select {
	case <-time.After(retryPause):
	case <-ctx.Done():
	}
	return nil
}

func (k *keeper) fetch(ctx context.Context, id peer.Replica, sender peer.ID, stored uint64) error {
	contact := k.config.Directory.Contact(sender)
	if contact.Up == nil {
		return fmt.Errorf("%w: the sender is down", errTransfer)
	}
	ctx, cancel := directory.While(ctx, contact.Up)
	defer cancel()
	s, err := rpc.Call[snapshot](ctx, k.config.Endpoint, contact.Address, rpc.Snapshot, k.group, rpc.None{})
	if err == nil && s.Base.Index <= stored {
		err = errors.New("the sender is no further")
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errTransfer, err)
	}
	install := func(b *pebble.Batch) error { return shard.Install(b, k.group.Shard(), s.Checkpoint) }
	if k.group == peer.Meta {
		install = func(b *pebble.Batch) error { return atlas.SetApplied(b, s.Base.Index) }
		err = k.config.Atlas.Adopt(s.Map)
	} else {
		err = k.fetchBlocks(ctx, id, contact.Address, s.Checkpoint.Block)
	}
	if err != nil {
		return err
	}
	if err := k.logs.Rebase(k.group, s.Base, install); err != nil {
		return err
	}
	k.Snapshots.Add(1)
	k.log.Info("installed a snapshot", "from", sender, "block", s.Checkpoint.Block)
	return nil
}

func (k *keeper) fetchBlocks(ctx context.Context, id peer.Replica, address string, last uint64) error {
	own, err := k.config.Shard.DB.Shard(k.config.Shard.Identity, k.group.Shard())
	if err != nil {
		return err
	}
	for own.Last().Block < last {
		if k.wanted(k.config.Atlas.Map()) != id {
			return fmt.Errorf("%w: the replica has moved on", errTransfer)
		}
		want := blockRange{own.Last().Block + 1, last}
		run, err := rpc.Call[[]sealedBlock](ctx, k.config.Endpoint, address, rpc.Blocks, k.group, want)
		if err != nil {
			return fmt.Errorf("%w: %w", errTransfer, err)
		}
		for _, sealed := range run {
			var block ledger.Block
			if err = block.UnmarshalBinary(sealed.Encoded); err == nil {
				err = own.Replay(&block, sealed.Root)
			}
			if errors.Is(err, ledger.ErrBadBlock) {
				return fmt.Errorf("%w: %w", errTransfer, err)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}
