package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/form"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/placement"
	"github.com/glassdb/glassdb/cluster/internal/rpc"
)

const greetTimeout = time.Second

var (
	// ErrWrongSecret means that other nodes were given another secret.
	ErrWrongSecret = peer.ErrWrongSecret
	// ErrOtherLedger means that the folder and the cluster hold different ledgers.
	ErrOtherLedger = errors.New("a node of another ledger")
	// ErrRemoved means that the folder is that of a node that was retired.
	ErrRemoved = errors.New("this node was removed from its cluster: to join again, start it on an empty folder")
)

// greeting is how nodes introduce themselves, whether or not they have a cluster.
type greeting struct {
	Card   peer.Card
	Pledge form.Pledge
	Map    *placement.Map // nil until the node runs as a member
}

// reply is what came of greeting an address.
type reply struct {
	greeting
	address string
	err     error
}

func (n *Node) ownGreeting() greeting {
	n.mu.Lock()
	defer n.mu.Unlock()
	return greeting{Pledge: n.record.Pledge, Card: peer.Card{
		ID: n.record.Node, Cluster: n.record.Cluster, Address: n.config.Advertise, SQL: n.config.Address,
	}}
}

func (n *Node) answerGreeting(_ context.Context, _ peer.Group, from peer.Card) (greeting, error) {
	g := n.ownGreeting()
	if from.Cluster != 0 && g.Card.Cluster != 0 && from.Cluster != g.Card.Cluster {
		n.warnOnce(from.Address, "refused a node", fmt.Errorf("it is %w", ErrOtherLedger))
	}
	if n.running.Load() {
		g.Map = n.atlas.Map()
		n.relocate(from)
	}
	return g, nil
}

// greet greets addresses at once, and leaves out this node's own reply.
func (n *Node) greet(ctx context.Context, addresses []string) []reply {
	ctx, cancel := context.WithTimeout(ctx, greetTimeout)
	defer cancel()
	own := n.ownGreeting().Card
	addresses = slices.Compact(slices.Sorted(slices.Values(addresses)))
	replies := make([]reply, len(addresses))
	var calls sync.WaitGroup
	for i, address := range addresses {
		r := &replies[i]
		if r.address = address; address == own.Address {
			r.Card = own
			continue
		}
		calls.Go(func() { r.greeting, r.err = rpc.Call[greeting](ctx, n.endpoint, address, rpc.Greet, peer.Meta, own) })
	}
	calls.Wait()
	return slices.DeleteFunc(replies, func(r reply) bool { return r.Card.ID == own.ID && r.Card.Address == own.Address })
}

// objection returns why this node and the one that replied cannot be in one cluster, or nil.
func (n *Node) objection(r reply) error {
	own := n.ownGreeting().Card
	switch {
	case errors.Is(r.err, ErrWrongSecret):
		return fmt.Errorf("refused by %s: %w", r.address, ErrWrongSecret)
	case r.err != nil || own.Cluster == 0 || r.Card.Cluster == 0 || r.Card.Cluster == own.Cluster:
		return nil
	case r.Map != nil && n.folder != nil && r.Map.Ledger == n.folder.Identity:
		return fmt.Errorf("%s is %w, which began as a copy of this folder's; only an empty folder can join its cluster",
			r.address, ErrOtherLedger)
	default:
		return fmt.Errorf("%s is %w than this folder's; only an empty folder can join its cluster", r.address, ErrOtherLedger)
	}
}

// checkWelcome logs the objections among some replies. It fails if most of the join list objects: then the fault is
// this node's.
func (n *Node) checkWelcome(replies []reply) error {
	var objections []error
	for _, r := range replies {
		if r.err == nil && r.Card.ID == n.id {
			return fmt.Errorf("the node at %s has this node's id: one folder is a copy of the other", r.address)
		}
		if err := n.objection(r); err != nil {
			if n.warnOnce(r.address, "cannot join a node", err); slices.Contains(n.config.Join, r.address) {
				objections = append(objections, err)
			}
		}
	}
	if 2*len(objections) > len(n.config.Join) {
		return objections[0]
	}
	return nil
}

// warnOnce logs a problem with an address, unless it is the last one logged for it.
func (n *Node) warnOnce(address, message string, problem error) {
	if last, _ := n.warned.Swap(address+message, problem.Error()); last != problem.Error() {
		n.log.Warn(message, "address", address, "error", problem)
	}
}

// introduce brings the nodes that replied into this node's gossip, unless they are there or belong elsewhere.
func (n *Node) introduce(replies []reply) {
	cards := n.gossip.Cards()
	for _, r := range replies {
		known := slices.ContainsFunc(cards, func(c peer.Card) bool { return c.ID == r.Card.ID })
		if r.err == nil && !known && n.objection(r) == nil {
			n.gossip.Meet(r.address)
			cards = n.gossip.Cards()
		}
	}
}
