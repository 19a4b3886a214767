// Package gossip finds nodes and notices dead ones, with memberlist.
//
// Each node spreads a peer.Card. Packets are UDP on the cluster port's number,
// encrypted with the key from the secret; streams go through the mesh's mutual
// TLS. A card is only a hint: Raft decides who is a member and who leads.
package gossip

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/memberlist"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

// spreadTimeout bounds the wait for news of this node to go out.
const spreadTimeout = 300 * time.Millisecond

// Streams is the reliable half of the transport.
type Streams interface {
	DialGossip(address string, timeout time.Duration) (net.Conn, error)
	GossipStreams() <-chan net.Conn
}

// List is a peer.Gossip.
type List struct {
	list    *memberlist.Memberlist
	changed chan struct{}
	stop    context.CancelFunc
	spread  sync.WaitGroup

	mu    sync.Mutex
	own   peer.Card
	cards map[string]peer.Card
}

// Start begins to gossip on packets, which it owns from then on.
func Start(own peer.Card, key []byte, packets net.PacketConn, streams Streams, log *slog.Logger) (*List, error) {
	advertised, err := net.ResolveUDPAddr("udp", own.Address)
	if err == nil && len(own.Address)+len(own.SQL) > maxAddressBytes {
		err = fmt.Errorf("the node's two addresses are longer than %d bytes together", maxAddressBytes)
	}
	if err != nil {
		packets.Close()
		return nil, err
	}
	l := &List{own: own, cards: map[string]peer.Card{}, changed: make(chan struct{}, 1)}
	config := memberlist.DefaultLANConfig()
	config.Name = own.ID.String()
	config.SecretKey = key
	config.Transport = startTransport(advertised, packets, streams)
	config.Delegate, config.Events, config.Alive = delegate{l}, delegate{l}, delegate{l}
	config.Logger = slog.NewLogLogger(log.Handler(), slog.LevelDebug)
	config.TCPTimeout = 2 * time.Second
	config.DeadNodeReclaimTime = time.Millisecond // a node may come back at another address
	if l.list, err = memberlist.Create(config); err != nil {
		return nil, errors.Join(err, config.Transport.Shutdown())
	}
	var ctx context.Context
	ctx, l.stop = context.WithCancel(context.Background())
	l.spread.Go(func() {
		for {
			select {
			case <-l.changed:
				_ = l.list.UpdateNode(spreadTimeout) // it goes on spreading after the timeout
			case <-ctx.Done():
				return
			}
		}
	})
	return l, nil
}

// Publish implements peer.Gossip.
func (l *List) Publish(card peer.Card) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if slices.Equal(encodeCard(card), encodeCard(l.own)) {
		return
	}
	l.own = card
	select {
	case l.changed <- struct{}{}:
	default:
	}
}

// Meet implements peer.Gossip. Memberlist logs a failure, and the node tries again while it misses anyone.
func (l *List) Meet(address string) {
	// Resolved here, since memberlist would query the name servers by a route of its own.
	if resolved, err := net.ResolveTCPAddr("tcp", address); err == nil {
		_, _ = l.list.Join([]string{resolved.String()})
	}
}

// Cards implements peer.Gossip.
func (l *List) Cards() []peer.Card {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Collect(maps.Values(l.cards))
}

// Close tells the others that this node is going, if it can.
func (l *List) Close() {
	l.stop()
	l.spread.Wait()
	_ = l.list.Leave(spreadTimeout)
	_ = l.list.Shutdown()
}

// delegate is the List as memberlist calls it.
type delegate struct{ *List }

func (d delegate) NodeMeta(int) []byte {
	d.mu.Lock()
	defer d.mu.Unlock()
	return encodeCard(d.own)
}

// NotifyAlive keeps apart two clusters that share a secret.
func (d delegate) NotifyAlive(node *memberlist.Node) error {
	card, err := decodeCard(node.Meta)
	d.mu.Lock()
	defer d.mu.Unlock()
	if err == nil && card.Cluster != 0 && d.own.Cluster != 0 && card.Cluster != d.own.Cluster {
		return errors.New("it is a node of another ledger")
	}
	return err
}

func (d delegate) NotifyJoin(node *memberlist.Node) { d.NotifyUpdate(node) }

func (d delegate) NotifyUpdate(node *memberlist.Node) {
	if card, err := decodeCard(node.Meta); err == nil {
		d.mu.Lock()
		defer d.mu.Unlock()
		d.cards[node.Name] = card
	}
}

func (d delegate) NotifyLeave(node *memberlist.Node) {
	d.mu.Lock()
	defer d.mu.Unlock()
	delete(d.cards, node.Name)
}

// Cards are all that is gossiped, so memberlist's other channels carry nothing.

func (delegate) NotifyMsg([]byte)                {}
func (delegate) GetBroadcasts(int, int) [][]byte { return nil }
func (delegate) LocalState(bool) []byte          { return nil }
func (delegate) MergeRemoteState([]byte, bool)   {}
