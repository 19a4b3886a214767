package route

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

const (
	// sealingLag is how long a read waits for this node's replica to seal a block, before it goes to another node.
	sealingLag = 20 * time.Millisecond
	// missesToLog is how many reads at one time must go to the leader before it is worth a log entry to keep them here.
	missesToLog = 8
)

// misses counts the reads at one time that this node's replica could not answer. Races only blur the count.
type misses struct{ time, count atomic.Int64 }

// at reads a state. A follower can answer once its log has passed the state's time, so this node's replica is asked
// first. What makes a transaction's reads fresh is its snapshot time, which comes from the leaders.
func (m method[Q, R]) at(ctx context.Context, group peer.Group, cut ledger.Cut, request Q) (R, error) {
	if shard.IsSealed(cut) {
		return m.sealed(ctx, group, cut.Block, request)
	}
	result, err := m.here(ctx, group, request)
	if !isAstray(err) {
		return result, err
	}
	if errors.Is(err, shard.ErrNotLeader) {
		m.router.missed(group, cut.Time)
	}
	return m.onLeader(ctx, group, request)
}

// missed has the leader of a shard that nobody writes to move its log past a time that is read again and again.
func (r *Router) missed(group peer.Group, at verify.Time) {
	m := &r.misses[group]
	if m.time.Swap(int64(at)) != int64(at) {
		m.count.Store(0)
	}
	if m.count.Add(1) == missesToLog {
		go func() { // if it fails, the leader goes on answering
			_, _ = r.methods.seal.onLeader(r.Life, group, shard.SealRequest{Time: at, PastLastCommit: true})
		}()
	}
}

// sealed reads a sealed block: here if it can, and otherwise on the leader or, in an election, on another replica.
func (m method[Q, R]) sealed(ctx context.Context, group peer.Group, block uint64, request Q) (R, error) {
	if node, belief := m.router.holderOf(ctx, group, block); node != 0 {
		if result, err := m.on(ctx, belief, node, group, request); !isAstray(err) {
			return result, err
		}
	}
	return m.onLeader(ctx, group, request)
}

// holderOf returns a node that has a block and is better to ask than the leader, or 0.
func (r *Router) holderOf(ctx context.Context, group peer.Group, block uint64) (peer.ID, context.Context) {
	if r.sealsSoon(ctx, group, block) {
		return r.Self, r.Life
	}
	if r.Directory.Leader(group).Node != 0 {
		return 0, nil
	}
	for _, card := range r.Gossip.Cards() {
		contact := r.Directory.Contact(card.ID)
		holding, _ := contact.Pulse.Holding(group)
		if contact.Up != nil && slices.Contains(card.Holds, group.Shard()) && holding.Tip.Block >= block {
			return card.ID, contact.Up
		}
	}
	return 0, nil
}

func (r *Router) sealsSoon(ctx context.Context, group peer.Group, block uint64) bool {
	own := r.Host.Enter(group)
	if own == nil {
		return false
	}
	defer own.Leave()
	if last := own.Shard.Ledger().Last().Block; block != last+1 {
		return block <= last
	}
	ctx, cancel := context.WithTimeout(ctx, sealingLag)
	defer cancel()
	_, err := own.Shard.Heads(ctx, block, block)
	return err == nil
}
