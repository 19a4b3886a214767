package cluster

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/cluster/internal/directory"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/placement"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
)

const (
	stateUp      = "up"
	stateDown    = "down"
	stateLeaving = "leaving"
)

// Nodes implements txn.Status. It gives this node's view, and needs no other node.
func (n *Node) Nodes(context.Context) ([]txn.NodeStatus, error) { return n.nodes(), nil }

func (n *Node) nodes() []txn.NodeStatus {
	m := n.atlas.Map()
	nodes := make([]txn.NodeStatus, len(m.Nodes))
	for i, member := range m.Nodes {
		s := txn.NodeStatus{ID: uint64(member.ID), Address: member.SQL, ClusterAddress: member.Address, State: stateDown}
		if member.Leaving {
			s.State = stateLeaving
		} else if member.ID == n.id || n.isUp(member.ID) {
			s.State = stateUp
		}
		for number := range m.Ledger.Shards {
			group := peer.GroupOf(number)
			if n.holds(m, member.ID, group) {
				s.Replicas++
			}
			if n.directory.Leader(group).Node == member.ID {
				s.Leads++
			}
		}
		nodes[i] = s
	}
	return nodes
}

// holds reports whether a node has a replica, leaving out one that is still on its way there.
func (n *Node) holds(m *placement.Map, node peer.ID, group peer.Group) bool {
	place := m.Groups[group]
	replica := place.On(node)
	return replica != 0 && (!slices.Contains(place.Incoming, replica) || n.directory.Leader(group).Node == node)
}

// Shards implements txn.Status, like Nodes.
func (n *Node) Shards(context.Context) ([]txn.ShardStatus, error) {
	m := n.atlas.Map()
	shards := make([]txn.ShardStatus, m.Ledger.Shards)
	for number := range shards {
		s, group := txn.ShardStatus{Shard: number}, peer.GroupOf(number)
		if leader := m.Node(n.directory.Leader(group).Node); leader != nil {
			s.Leader = leader.SQL
		}
		for _, member := range m.Nodes {
			if n.holds(m, member.ID, group) {
				holding, _ := n.directory.Contact(member.ID).Pulse.Holding(group)
				s.Replicas, s.Sealed = append(s.Replicas, member.SQL), max(s.Sealed, holding.Tip.Block)
			}
		}
		if own := n.host.Enter(group); own != nil {
			s.Sealed = max(s.Sealed, own.Holding().Tip.Block)
			own.Leave()
		}
		shards[number] = s
	}
	return shards, nil
}

// Storage implements txn.Status.
func (n *Node) Storage(context.Context) (txn.Storage, error) {
	s := txn.Storage{DiskBytes: n.diskBytes(), CacheBytes: cmp.Or(n.config.CacheSize, ledger.DefaultCacheSize)}
	for r := range n.host.All {
		if s.LogBytes += r.Log.Bytes(); r.Shard != nil {
			s.UnsealedBytes += r.Shard.UnsealedBytes()
		}
	}
	return s, nil
}

func (n *Node) diskBytes() int64 {
	own := n.host.Enter(peer.Meta) // keeps the store open
	if own == nil {
		return 0
	}
	defer own.Leave()
	return n.folder.DB.DiskUsage()
}

// RemoveNode implements txn.Membership.
func (n *Node) RemoveNode(ctx context.Context, name string) (string, error) {
	// An empty edit brings the newest map, which may have a node that has only just joined.
	m, err := n.router.EditMap(ctx, placement.Edit{})
	if err != nil {
		return "", err
	}
	id, err := m.Find(cmp.Or(name, n.id.String()))
	if err != nil {
		return "", err
	}
	if _, err := n.router.EditMap(ctx, placement.Edit{Retire: id}); err != nil {
		return "", err
	}
	wait, cancel := directory.While(ctx, n.life)
	defer cancel()
	if err = n.atlas.Await(wait, func(m *placement.Map) bool { return m.Node(id) == nil }); err != nil && ctx.Err() == nil {
		err = fmt.Errorf("%w: this node is stopping; the removal goes on without it", txn.ErrUnavailable)
	}
	return id.String(), err
}
