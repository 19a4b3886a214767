package audit

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/hashicorp/memberlist"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

const (
	gossipVersion = 1
	// exchangeInterval is how often an auditor swaps digests with a random peer.
	exchangeInterval = time.Second
	// maxMessage holds a few digests, and bounds the signatures that one message can make an auditor check.
	maxMessage = 1 << 10
)

// Gossip swaps digests with other auditors of the same ledger. It needs no secret: a
// message is only digests, and each is checked as if a stranger had handed it in.
type Gossip struct {
	auditor *Auditor
	list    *memberlist.Memberlist
	stop    context.CancelFunc
	joining sync.WaitGroup
}

// Gossip starts to gossip on an address, and has swapped digests with each of peers that is up when it returns.
// It keeps trying the others.
func (a *Auditor) Gossip(address string, peers []string) (*Gossip, error) {
	listen, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, err
	}
	g := &Gossip{auditor: a}
	config := memberlist.DefaultWANConfig()
	config.Name, config.Label = rand.Text(), a.id.ID().String()
	config.BindPort, config.AdvertisePort = listen.Port, listen.Port
	if listen.IP != nil {
		config.BindAddr = listen.IP.String()
	}
	config.PushPullInterval, config.TCPTimeout = exchangeInterval, 5*time.Second
	config.Delegate = exchange{a}
	config.Logger = slog.NewLogLogger(a.log.Handler(), slog.LevelDebug)
	if g.list, err = memberlist.Create(config); err != nil {
		return nil, fmt.Errorf("cannot gossip on %s: %w", address, err)
	}
	if missing := g.Meet(peers); len(missing) > 0 {
		a.log.Warn("some auditors cannot be reached yet, or audit another ledger", "peers", missing)
	}
	var ctx context.Context
	ctx, g.stop = context.WithCancel(context.Background())
	g.joining.Go(func() {
		ticker := time.NewTicker(2 * exchangeInterval)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				g.Meet(g.strangers(peers))
			case <-ctx.Done():
				return
			}
		}
	})
	return g, nil
}

// Address returns where this auditor gossips.
func (g *Gossip) Address() string { return g.list.LocalNode().Address() }

// Meet swaps digests with peers now, and returns those that it could not reach.
func (g *Gossip) Meet(peers []string) (missing []string) {
	for _, peer := range peers {
		// Resolved here, since memberlist would query the name servers by a route of its own.
		address, err := net.ResolveTCPAddr("tcp", peer)
		if err == nil {
			_, err = g.list.Join([]string{address.String()})
		}
		if err != nil {
			missing = append(missing, peer)
		}
	}
	return missing
}

// strangers returns those of peers that are not live members.
func (g *Gossip) strangers(peers []string) (strangers []string) {
	members := map[string]bool{}
	for _, node := range g.list.Members() {
		members[node.Address()] = true
	}
	for _, peer := range peers {
		if !members[peer] {
			strangers = append(strangers, peer)
		}
	}
	return strangers
}

// Close stops gossiping.
func (g *Gossip) Close() error {
	g.stop()
	g.joining.Wait()
	_ = g.list.Leave(exchangeInterval / 4) // if the word does not get out, the others notice by themselves
	return g.list.Shutdown()
}

// exchange is an Auditor as memberlist's push and pull sees it.
type exchange struct{ *Auditor }

// LocalState gives the audited digest, which stands for all before it, and the digests of an
// alarm. Those of a fork cannot both be on a peer's history, so the alarm spreads without being trusted.
func (e exchange) LocalState(bool) []byte {
	e.mu.Lock()
	defer e.mu.Unlock()
	digests := e.state.audited()
	if e.state.Alarm != nil {
		digests = append(digests, e.state.Alarm.Digests...)
	}
	return appendDigests([]byte{gossipVersion}, digests)
}

func (e exchange) MergeRemoteState(message []byte, _ bool) {
	for _, d := range readGossip(message) {
		if _, err := e.Submit(d); err != nil && !errors.As(err, new(*Alarm)) {
			e.log.Debug("a peer's digest was not taken", "error", err)
		}
	}
}

func readGossip(message []byte) []verify.Digest {
	r := codec.NewReader(message[:min(len(message), maxMessage)])
	r.Version(gossipVersion)
	return readDigests(r)
}

// Memberlist's other channels carry nothing.

func (exchange) NodeMeta(int) []byte             { return nil }
func (exchange) NotifyMsg([]byte)                {}
func (exchange) GetBroadcasts(int, int) [][]byte { return nil }
