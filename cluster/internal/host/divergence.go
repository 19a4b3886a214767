package host

import (
	"context"
	"fmt"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/directory"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/placement"
	"github.com/glassdb/glassdb/cluster/internal/rpc"
	"github.com/glassdb/glassdb/verify"
)

// pollTimeout bounds the wait for another replica's root.
const pollTimeout = 2 * time.Second

// claims are other replicas' tips, each kept until this replica has the block to compare it with.
type claims map[peer.ID]directory.Tip

// root returns the root of a block that the replica has.
func (r *Running) root(ctx context.Context, block uint64) (verify.Hash, error) {
	if r.Shard == nil {
		return verify.Hash{}, rpc.ErrElsewhere
	}
	heads, err := r.Shard.Ledger().Heads(ctx, block, block)
	if err != nil {
		return verify.Hash{}, err
	}
	return heads[0].Upper, nil
}

// compareRoots fails if this replica has built other blocks than its group.
func (k *keeper) compareRoots(ctx context.Context, r *Running, place placement.Group, pending claims) error {
	if r.Shard == nil {
		return nil
	}
	for _, voter := range place.Voters {
		node := voter.Node()
		claim, waiting := pending[node]
		if !waiting {
			holding, holds := k.config.Directory.Contact(node).Pulse.Holding(k.group)
			if claim = holding.Tip; !holds || node == k.config.Self {
				continue
			}
		}
		if pending[node] = claim; claim.Block > r.Shard.Ledger().Last().Block {
			continue
		}
		delete(pending, node)
		own, err := r.root(ctx, claim.Block)
		if err != nil {
			return err
		}
		if own != claim.Root && k.outvoted(ctx, r, place, directory.Tip{Block: claim.Block, Root: own}) {
			return fmt.Errorf("%w: this replica has diverged: its block %d is not the one that node %v has; "+
				"keep this node's folder for study, and start the node on an empty one", verify.ErrEvidence, claim.Block, node)
		}
	}
	return nil
}

// outvoted asks the voters for their root of a disputed block. This replica is in the wrong if most have another root,
// or if it is a follower and the vote is tied.
func (k *keeper) outvoted(ctx context.Context, r *Running, place placement.Group, own directory.Tip) bool {
	against := 0
	for _, voter := range place.Voters {
		if voter.Node() == k.config.Self {
			continue
		}
		ctx, cancel := context.WithTimeout(ctx, pollTimeout)
		root, err := rpc.Call[verify.Hash](ctx, k.config.Endpoint, k.config.Directory.Address(voter.Node()), rpc.Root, k.group, own.Block)
		if cancel(); err == nil && root != own.Root {
			against++
		}
	}
	voters := len(place.Voters)
	return 2*against > voters || 2*against == voters && !r.Raft.Status().Leading
}
