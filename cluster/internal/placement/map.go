// Package placement is the cluster's map, and the rules that change it.
//
// The map says which ledger the cluster holds, who its members are, and where
// each Raft group should live. It is replicated whole by a group of its own, in
// which every member is a voter or a learner. Everything here is a pure function
// of the map: the leader of that group makes an Edit and proposes the result.
//
// A move has three steps. The plan names a group's new voters and raises its epoch.
// The group's leader steers it there. Its Arrival drops the outgoing replicas,
// and only then do their nodes erase them.
package placement

import (
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// Map is the replicated state of a cluster. A published Map never changes.
type Map struct {
	Version uint64
	// Cluster tells apart two clusters that hold copies of one ledger.
	Cluster  uint64
	Ledger   verify.Identity
	Replicas int
	// Awaited is how many members must hold their replicas before the cluster first serves. It is 0 from then on.
	Awaited int
	Nodes   []Node    // oldest first
	Removed []peer.ID // may never come back
	Groups  []Group   // by peer.Group
}

// Node is a member.
type Node struct {
	ID      peer.ID
	Address string // of its cluster port
	SQL     string
	Leaving bool
}

// Group is where a Raft group should live.
type Group struct {
	Epoch            uint64
	Voters, Learners []peer.Replica
	Leader           peer.Replica
	// Incoming voters may not have the data yet, and Outgoing replicas may still be members.
	Incoming, Outgoing []peer.Replica
	// Settled says that the members are exactly Voters and Learners.
	Settled bool
}

// On returns the group's replica on a node, or 0.
func (g Group) On(node peer.ID) peer.Replica {
	for _, r := range slices.Concat(g.Voters, g.Learners, g.Outgoing) {
		if r.Node() == node {
			return r
		}
	}
	return 0
}

// Found returns the first map of a cluster, whose founder holds everything.
func Found(cluster uint64, ledger verify.Identity, founder Node, replicas, awaited int) *Map {
	m := &Map{Version: 1, Cluster: cluster, Ledger: ledger, Replicas: replicas, Awaited: awaited, Nodes: []Node{founder}}
	for range 1 + ledger.Shards {
		only := peer.ReplicaOn(founder.ID, 0)
		m.Groups = append(m.Groups, Group{Epoch: 1, Voters: []peer.Replica{only}, Leader: only, Settled: true})
	}
	m.plan()
	return m
}

// clone returns a copy that shares nothing.
func (m *Map) clone() *Map {
	c := *m
	c.Nodes, c.Removed, c.Groups = slices.Clone(m.Nodes), slices.Clone(m.Removed), slices.Clone(m.Groups)
	for i := range c.Groups {
		g := &c.Groups[i]
		g.Voters, g.Learners = slices.Clone(g.Voters), slices.Clone(g.Learners)
		g.Incoming, g.Outgoing = slices.Clone(g.Incoming), slices.Clone(g.Outgoing)
	}
	return &c
}

// Node returns a member, or nil.
func (m *Map) Node(id peer.ID) *Node {
	if i := slices.IndexFunc(m.Nodes, func(n Node) bool { return n.ID == id }); i >= 0 {
		return &m.Nodes[i]
	}
	return nil
}

// Settled reports whether nothing is moving.
func (m *Map) Settled() bool {
	return !slices.ContainsFunc(m.Groups, func(g Group) bool { return !g.Settled })
}

// admit adds a node, or updates a member's addresses. A new node at a member's address is that member after it lost
// its disk, so the old one leaves. A removed node is ignored.
func (m *Map) admit(n Node) {
	if known := m.Node(n.ID); known != nil {
		known.Address, known.SQL = n.Address, n.SQL
		return
	}
	if slices.Contains(m.Removed, n.ID) {
		return
	}
	for i := range m.Nodes {
		if m.Nodes[i].Address == n.Address {
			m.Nodes[i].Leaving = true
		}
	}
	m.Nodes = append(m.Nodes, Node{ID: n.ID, Address: n.Address, SQL: n.SQL})
}

// Find returns the member that has an id or an address. Where a node took over a leaving one's address, it is the new one.
func (m *Map) Find(name string) (peer.ID, error) {
	named := slices.DeleteFunc(slices.Clone(m.Nodes), func(n Node) bool {
		return name != n.ID.String() && name != n.Address && name != n.SQL
	})
	if len(named) == 0 {
		return 0, fmt.Errorf("%w: %q is not the id or an address of a member", txn.ErrNoSuchNode, name)
	}
	newest := named[len(named)-1]
	if slices.ContainsFunc(named, func(n Node) bool { return n != newest && !n.Leaving }) {
		return 0, fmt.Errorf("%w: %d members have the address %q, so give an id", txn.ErrNoSuchNode, len(named), name)
	}
	return newest.ID, nil
}

// retire starts to move everything off a node, if it is still a member.
func (m *Map) retire(id peer.ID) error {
	n := m.Node(id)
	if n == nil || n.Leaving {
		return nil
	}
	if len(m.staying()) == 1 {
		return txn.ErrLastNode
	}
	n.Leaving = true
	return nil
}

func (m *Map) settle(a Arrival) {
	if int(a.Group) < len(m.Groups) && m.Groups[a.Group].Epoch == a.Epoch {
		g := &m.Groups[a.Group]
		g.Settled, g.Incoming, g.Outgoing = true, nil, nil
	}
}

func (m *Map) staying() []peer.ID {
	var ids []peer.ID
	for _, n := range m.Nodes {
		if !n.Leaving {
			ids = append(ids, n.ID)
		}
	}
	return ids
}
