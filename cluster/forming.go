package cluster

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/atlas"
	"github.com/glassdb/glassdb/cluster/internal/form"
	"github.com/glassdb/glassdb/cluster/internal/host"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/placement"
	"github.com/glassdb/glassdb/cluster/internal/rpc"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn/local"
)

const (
	// The pause between two rounds of greetings doubles between these.
	firstRoundPause, lastRoundPause = 10 * time.Millisecond, 160 * time.Millisecond
	joinTimeout                     = 10 * time.Second
)

// load reads the folder. A new node gets its id here, and a single node's log is emptied into its blocks.
func (n *Node) load() (err error) {
	if n.record, err = form.Load(n.config.FS, n.dir); err != nil {
		return err
	}
	if n.folder, err = local.OpenFolder(n.dir, n.storage()); errors.Is(err, fs.ErrNotExist) {
		n.folder = nil
	} else if err != nil {
		return err
	}
	if n.record.Node == 0 {
		n.record.Node = 1 + peer.ID(n.random.Uint64N(uint64(peer.MaxID)))
	}
	switch n.id = n.record.Node; {
	case n.record.Cluster == 0 && n.folder == nil:
		return n.record.Save(n.config.FS, n.dir)
	case n.record.Cluster == 0:
		// Not saved yet: the folder stays a single node's if the join list objects.
		n.record, n.converting = n.founding(0), true
		return n.recoverSingleNode()
	case n.folder != nil:
		if n.atlas, err = atlas.Open(n.folder.DB.Pebble()); !errors.Is(err, atlas.ErrNoMap) {
			return err
		}
	}
	return nil
}

func (n *Node) storage() ledger.Options {
	return ledger.Options{SyncsOften: true, FS: n.config.FS, CacheSize: n.config.CacheSize, Logger: n.log, OnFatal: n.storageFailed}
}

func (n *Node) recoverSingleNode() error {
	err := n.folder.Close()
	if n.folder = nil; err != nil {
		return err
	}
	options := n.config.Options
	options.Shards = 0
	if _, err := local.Recover(n.dir, options); err != nil {
		return err
	}
	n.folder, err = local.OpenFolder(n.dir, n.storage())
	return err
}

func (n *Node) founding(awaited int) form.Record {
	return form.Record{Node: n.id, Cluster: n.random.Uint64() | 1, Founder: true, Awaited: awaited}
}

// save makes a record durable, and only then shows it to other nodes.
func (n *Node) save(r form.Record) error {
	if err := r.Save(n.config.FS, n.dir); err != nil {
		return err
	}
	n.mu.Lock()
	n.record = r
	n.mu.Unlock()
	n.gossip.Publish(n.ownGreeting().Card)
	return nil
}

// form returns once the folder has the map of a cluster that this node is a member of.
func (n *Node) form(ctx context.Context) error {
	for pause := firstRoundPause; ; pause = min(2*pause, lastRoundPause) {
		replies := n.greet(ctx, n.acquaintances())
		if err := cmp.Or(context.Cause(ctx), n.checkWelcome(replies)); err != nil {
			return err
		}
		replies = slices.DeleteFunc(replies, func(r reply) bool { return r.err != nil })
		if n.atlas != nil {
			return n.adoptMaps(replies)
		}
		if err := n.takeStep(ctx, replies); err != nil || n.atlas != nil {
			return err
		}
		n.introduce(replies)
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
}

func (n *Node) acquaintances() []string {
	addresses := slices.Clone(n.config.Join)
	for _, card := range n.gossip.Cards() {
		addresses = append(addresses, card.Address)
	}
	if n.record.Pledge.Node != 0 {
		addresses = append(addresses, n.record.Pledge.Address)
	}
	return addresses
}

func (n *Node) takeStep(ctx context.Context, replies []reply) error {
	members := slices.DeleteFunc(slices.Clone(replies), func(r reply) bool { return r.Card.Cluster == 0 })
	switch {
	case n.converting && len(members) > 0:
		return n.objection(members[0])
	case n.record.Founder:
		return n.found(n.record)
	case len(members) > 0 || n.record.Cluster != 0:
		return n.join(ctx, members)
	}

	var others []form.Candidate
	for _, r := range replies {
		if c := (form.Candidate{Node: r.Card.ID, Address: r.Card.Address, Pledge: r.Pledge}); !slices.ContainsFunc(others,
			func(other form.Candidate) bool { return other.Node == c.Node }) {
			others = append(others, c)
		}
	}
	own := form.Candidate{Node: n.id, Address: n.config.Advertise, Pledge: n.record.Pledge}
	pledge, found := form.Decide(own, others, n.config.Expect)
	switch {
	case found:
		return n.found(n.founding(n.config.Expect))
	case pledge != own.Pledge:
		return n.save(form.Record{Node: n.id, Pledge: pledge})
	case pledge.Node != 0:
		n.waitingFor("the node at %s to make the ledger", pledge.Address)
	case n.config.Expect == NeverFound:
		n.waitingFor("a cluster to join")
	default:
		n.waitingFor("a cluster to join, or %d nodes to make one; met so far: %d", n.config.Expect, 1+len(others))
	}
	return nil
}

// waitingFor logs what start-up waits for, when that changes.
func (n *Node) waitingFor(format string, args ...any) {
	if what := fmt.Sprintf(format, args...); what != n.awaited {
		n.awaited = what
		n.log.Info("waiting", "for", what)
	}
}

func (n *Node) member() placement.Node {
	return placement.Node{ID: n.id, Address: n.config.Advertise, SQL: n.config.Address}
}

func (n *Node) found(r form.Record) error {
	if err := n.save(r); err != nil {
		return err
	}
	if n.folder == nil {
		_, key, err := ed25519.GenerateKey(nil)
		if err != nil {
			return err
		}
		if n.folder, err = local.CreateFolder(n.dir, key, cmp.Or(n.config.Shards, DefaultShards), n.storage()); err != nil {
			return err
		}
	}
	m := placement.Found(r.Cluster, n.folder.Identity, n.member(), cmp.Or(n.config.Replicas, DefaultReplicas), r.Awaited)
	err := host.Found(n.folder.DB, m)
	if err == nil {
		n.log.Info("founded a cluster", "shards", m.Ledger.Shards, "replicas", m.Replicas)
		n.atlas, err = atlas.Open(n.folder.DB.Pebble())
	}
	return err
}

type application struct {
	Cluster uint64
	Node    placement.Node
}

type admission struct {
	Map *placement.Map
	Key ed25519.PrivateKey
}

// join asks one of the members that replied to let this node in. It fails only if trying again is of no use.
func (n *Node) join(ctx context.Context, members []reply) error {
	members = slices.DeleteFunc(members, func(r reply) bool { return r.Map == nil || n.objection(r) != nil })
	if len(members) == 0 {
		n.waitingFor("a member of the cluster to answer")
		return nil
	}
	sponsor := members[n.random.IntN(len(members))]
	if i := slices.IndexFunc(members, func(r reply) bool { return r.Card.Cluster != sponsor.Card.Cluster }); i >= 0 {
		return fmt.Errorf("cannot tell which cluster to join: %s is %w than %s", members[i].address, ErrOtherLedger, sponsor.address)
	}
	if n.record.Cluster == 0 {
		if err := n.save(form.Record{Node: n.id, Cluster: sponsor.Card.Cluster}); err != nil {
			return err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, joinTimeout)
	defer cancel()
	a, err := rpc.Call[admission](ctx, n.endpoint, sponsor.address, rpc.Join, peer.Meta, application{n.record.Cluster, n.member()})
	if err != nil {
		n.waitingFor("the cluster to admit this node (%v)", err)
		return nil
	}
	if n.folder == nil {
		if n.folder, err = local.CreateFolder(n.dir, a.Key, a.Map.Ledger.Shards, n.storage()); err != nil {
			return err
		}
	}
	if err := atlas.Create(n.folder.DB.Pebble(), a.Map); err != nil {
		return err
	}
	n.log.Info("joined a cluster", "members", len(a.Map.Nodes))
	n.atlas, err = atlas.Open(n.folder.DB.Pebble())
	return err
}

func (n *Node) answerApplication(ctx context.Context, _ peer.Group, a application) (admission, error) {
	if !n.running.Load() || a.Cluster != n.atlas.Map().Cluster {
		return admission{}, rpc.ErrElsewhere
	}
	m, err := n.router.EditMap(ctx, placement.Edit{Admit: &a.Node})
	return admission{m, n.folder.Key}, err
}

func (n *Node) adoptMaps(replies []reply) error {
	for _, r := range replies {
		if r.Map != nil {
			if err := n.atlas.Adopt(r.Map); err != nil {
				return err
			}
		}
	}
	return nil
}
