package cluster

import (
	"slices"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/directory"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/placement"
	"github.com/glassdb/glassdb/cluster/internal/rpc"
)

// touchInterval is the time between two looks for nodes that this one has lost touch with.
const touchInterval = time.Second

// keepPulsing tells the members what this node holds and leads, and follows the map from the one given.
func (n *Node) keepPulsing(known *placement.Map) {
	ticker := time.NewTicker(directory.PulseInterval)
	defer ticker.Stop()
	for {
		m, outdated := n.atlas.Watch()
		if m != known {
			n.updateDirectory(known, m)
			known = m
		}
		n.pulse(m)
		select {
		case <-ticker.C:
			n.directory.Tick()
		case <-n.announce:
		case <-outdated:
		case <-n.life.Done():
			return
		}
	}
}

func (n *Node) pulseSoon() {
	select {
	case n.announce <- struct{}{}:
	default:
	}
}

func (n *Node) pulse(m *placement.Map) {
	p, card := directory.Pulse{From: n.id, Address: n.config.Advertise, MapVersion: m.Version}, n.ownGreeting().Card
	for r := range n.host.All {
		holding := r.Holding()
		if p.Holdings = append(p.Holdings, holding); r.Group == peer.Meta {
			continue
		}
		if card.Holds = append(card.Holds, r.Group.Shard()); holding.Reign != 0 {
			card.Leads = append(card.Leads, r.Group.Shard())
		}
	}
	n.directory.Heard(p)
	n.gossip.Publish(card)
	message := p.AppendTo(n.endpoint.Header(rpc.Pulse, peer.Meta, 0))
	for _, member := range m.Nodes {
		if member.ID != n.id {
			n.endpoint.Send(n.directory.Address(member.ID), peer.Control, message)
		}
	}
}

func (n *Node) receivePulse(_ peer.Group, body []byte) {
	p, err := directory.DecodePulse(body)
	if err != nil || p.From == n.id {
		return
	}
	wasUp := n.isUp(p.From)
	if n.directory.Heard(p); !wasUp && n.isUp(p.From) {
		n.pulseSoon() // it has just started, and needs to know the leaders
	}
}

func (n *Node) isUp(node peer.ID) bool { return n.directory.Contact(node).Up != nil }

func (n *Node) connectionLost(address string) {
	for _, node := range n.directory.Lost(address) {
		for r := range n.host.All {
			r.Raft.Suspect(node)
		}
	}
}

func (n *Node) updateDirectory(old, m *placement.Map) {
	for _, member := range m.Nodes {
		before := old.Node(member.ID)
		if before == nil || before.Address != member.Address {
			n.directory.Locate(member.ID, member.Address)
		}
		if before == nil && old.Version != 0 {
			n.log.Info("a node has joined", "node", member.ID, "address", member.Address)
		}
	}
	for _, before := range old.Nodes {
		switch {
		case m.Node(before.ID) != nil:
		case before.ID == n.id:
			n.log.Info("this node has been removed from the cluster")
			close(n.retired)
		default:
			n.log.Info("a node has been removed", "node", before.ID, "address", before.Address)
			n.directory.Forget(before.ID)
		}
	}
}

// relocate takes a member's word for its address, which the map may not have yet.
func (n *Node) relocate(card peer.Card) {
	if m := n.atlas.Map(); card.Cluster == m.Cluster && card.ID != n.id && m.Node(card.ID) != nil && !n.isUp(card.ID) {
		n.directory.Locate(card.ID, card.Address)
	}
}

// keepInTouch mends what pulses cannot: changed addresses, a map that Raft no longer brings, and split gossip.
func (n *Node) keepInTouch() {
	for {
		cards := n.gossip.Cards()
		for _, card := range cards {
			n.relocate(card)
			for _, led := range card.Leads {
				n.directory.Rumour(peer.GroupOf(led), card.ID)
			}
		}
		replies := n.greet(n.life, n.strayed(cards))
		if err := n.adoptMaps(replies); err != nil {
			n.fail(err)
		}
		for _, r := range replies {
			if err := n.objection(r); err != nil {
				n.warnOnce(r.address, "cannot join a node", err)
			}
			n.relocate(r.Card)
		}
		n.introduce(replies)
		if own, listed := n.member(), n.atlas.Map().Node(n.id); listed != nil && (listed.Address != own.Address || listed.SQL != own.SQL) {
			if _, err := n.router.EditMap(n.life, placement.Edit{Admit: &own}); err != nil {
				n.log.Debug("cannot record this node's new address yet", "error", err)
			}
		}
		select {
		case <-time.After(touchInterval):
		case <-n.life.Done():
			return
		}
	}
}

// strayed returns the addresses to greet: members that are down, ahead or missing from gossip, and, while there are
// any, the join list.
func (n *Node) strayed(cards []peer.Card) (addresses []string) {
	m := n.atlas.Map()
	for _, member := range m.Nodes {
		contact := n.directory.Contact(member.ID)
		gossips := slices.ContainsFunc(cards, func(c peer.Card) bool { return c.ID == member.ID })
		if member.ID != n.id && (contact.Up == nil || contact.Pulse.MapVersion > m.Version || !gossips) {
			addresses = append(addresses, contact.Address, member.Address)
		}
	}
	if len(addresses) > 0 {
		addresses = append(addresses, n.config.Join...)
	}
	return addresses
}
