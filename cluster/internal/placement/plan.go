package placement

import (
	"cmp"
	"slices"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

// minMetaVoters keeps the map alive through one failure, however few replicas the shards have.
const minMetaVoters = 3

// plan decides what moves next. Calling it again changes nothing until the map is edited.
func (m *Map) plan() {
	m.dismissLeavers()
	staying := m.staying()
	m.planMeta(staying)

	shards := m.Groups[peer.Meta+1:]
	load := map[peer.ID]int{}
	for _, g := range shards {
		for _, r := range g.Voters {
			load[r.Node()]++
		}
	}
	for i := range shards {
		shards[i].refill(staying, min(m.Replicas, len(staying)), load)
	}
	for balanceOne(shards, staying, load) {
	}
	balanceLeaders(shards)

	if m.Settled() && len(staying) >= m.Awaited {
		m.Awaited = 0
	}
}

// dismissLeavers removes the leaving nodes that no group needs any more.
func (m *Map) dismissLeavers() {
	meta := m.Groups[peer.Meta]
	m.Nodes = slices.DeleteFunc(m.Nodes, func(n Node) bool {
		needed := !meta.Settled || slices.Contains(meta.Voters, meta.On(n.ID)) ||
			slices.ContainsFunc(m.Groups[peer.Meta+1:], func(g Group) bool { return g.On(n.ID) != 0 })
		if !n.Leaving || needed {
			return false
		}
		m.Removed = append(m.Removed, n.ID)
		return true
	})
}

// planMeta makes voters of the oldest members, and learners of the rest. A node keeps one replica of the map for life.
func (m *Map) planMeta(staying []peer.ID) {
	var voters, learners []peer.Replica
	for _, n := range m.Nodes {
		if i := slices.Index(staying, n.ID); i >= 0 && i < max(minMetaVoters, m.Replicas) {
			voters = append(voters, peer.ReplicaOn(n.ID, 0))
		} else {
			learners = append(learners, peer.ReplicaOn(n.ID, 0))
		}
	}
	g := &m.Groups[peer.Meta]
	if !slices.Equal(voters, g.Voters) || !slices.Equal(learners, g.Learners) {
		*g = Group{Epoch: g.Epoch + 1, Voters: voters, Learners: learners}
	}
}

// refill takes a shard off the nodes that leave, and gives it the voters that it lacks.
func (g *Group) refill(staying []peer.ID, want int, load map[peer.ID]int) {
	for _, r := range slices.Clone(g.Voters) {
		if !slices.Contains(staying, r.Node()) {
			g.drop(r, load)
		}
	}
	// A replica that was only leaving for balance still has the data.
	for _, r := range slices.Clone(g.Outgoing) {
		if len(g.Voters) < want && slices.Contains(staying, r.Node()) {
			g.Outgoing = slices.DeleteFunc(g.Outgoing, func(o peer.Replica) bool { return o == r })
			g.add(r, load)
		}
	}
	for _, node := range lightestFirst(staying, load) {
		if len(g.Voters) < want && g.On(node) == 0 {
			g.addOn(node, load)
		}
	}
}

// balanceOne moves one replica of a settled shard to a node that holds at least two fewer, if it can.
func balanceOne(shards []Group, staying []peer.ID, load map[peer.ID]int) bool {
	nodes := lightestFirst(staying, load)
	for _, to := range nodes {
		for _, from := range slices.Backward(nodes) {
			if load[from]-load[to] < 2 {
				break
			}
			for i := range shards {
				if g := &shards[i]; g.Settled && g.On(from) != 0 && g.On(to) == 0 {
					g.drop(g.On(from), load)
					g.addOn(to, load)
					return true
				}
			}
		}
	}
	return false
}

func lightestFirst(nodes []peer.ID, load map[peer.ID]int) []peer.ID {
	return slices.SortedStableFunc(slices.Values(nodes), func(a, b peer.ID) int { return cmp.Compare(load[a], load[b]) })
}

// addOn gives the group a voter that is new.
func (g *Group) addOn(node peer.ID, load map[peer.ID]int) {
	r := peer.ReplicaOn(node, g.Epoch+1)
	g.Incoming = append(g.Incoming, r)
	g.add(r, load)
}

func (g *Group) add(r peer.Replica, load map[peer.ID]int) {
	g.Voters = append(g.Voters, r)
	g.Epoch, g.Settled = g.Epoch+1, false
	load[r.Node()]++
}

func (g *Group) drop(r peer.Replica, load map[peer.ID]int) {
	g.Voters = slices.DeleteFunc(g.Voters, func(v peer.Replica) bool { return v == r })
	g.Outgoing = append(g.Outgoing, r)
	g.Epoch, g.Settled = g.Epoch+1, false
	load[r.Node()]--
}

// balanceLeaders gives every shard a leader among its voters, and evens out how many each node has.
func balanceLeaders(shards []Group) {
	leads := map[peer.ID]int{}
	for i := range shards {
		if g := &shards[i]; !slices.Contains(g.Voters, g.Leader) {
			g.Leader = g.Voters[len(g.Voters)-1]
		}
		leads[shards[i].Leader.Node()]++
	}
	for relieved := true; relieved; {
		relieved = false
		for i := range shards {
			from := shards[i].Leader.Node()
			if to := passLead(shards, from, leads[from]-2, leads, map[peer.ID]bool{from: true}); to != 0 {
				leads[from], leads[to], relieved = leads[from]-1, leads[to]+1, true
			}
		}
	}
}

// passLead takes one lead off a node, along a chain of shards if need be, and returns the node that has gained one,
// which had at most limit. It returns 0 if there is no such chain.
func passLead(shards []Group, from peer.ID, limit int, leads map[peer.ID]int, seen map[peer.ID]bool) peer.ID {
	for _, direct := range []bool{true, false} {
		for i := range shards {
			g := &shards[i]
			for _, v := range g.Voters {
				if g.Leader.Node() != from || seen[v.Node()] || direct && leads[v.Node()] > limit {
					continue
				}
				to := v.Node()
				if seen[to] = true; !direct {
					to = passLead(shards, to, limit, leads, seen)
				}
				if to != 0 {
					g.Leader = v
					return to
				}
			}
		}
	}
	return 0
}
