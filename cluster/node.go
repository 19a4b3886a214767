package cluster

import (
	"context"
	"crypto/ed25519"
	"io"
	"log/slog"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/atlas"
	"github.com/glassdb/glassdb/cluster/internal/directory"
	"github.com/glassdb/glassdb/cluster/internal/form"
	"github.com/glassdb/glassdb/cluster/internal/host"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/placement"
	"github.com/glassdb/glassdb/cluster/internal/route"
	"github.com/glassdb/glassdb/cluster/internal/rpc"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/coordinator"
	"github.com/glassdb/glassdb/txn/local"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

const (
	// shareWait is how long a new node's start waits for its share of replicas and leads. A large one goes on arriving.
	shareWait = 5 * time.Second
	// pollInterval paces the waits of starting and stopping.
	pollInterval = 10 * time.Millisecond
)

// Node is a running member of a cluster. It is a txn.Store, a txn.Status and a txn.Membership.
type Node struct {
	*coordinator.Store

	id       peer.ID
	dir      string
	config   Config
	log      *slog.Logger
	lock     io.Closer
	network  peer.Network
	gossip   peer.Gossip
	endpoint *rpc.Endpoint
	warned   sync.Map // the last problem that was logged, by address and message

	// Only the goroutine that opens the node uses these.
	random     *rand.Rand
	converting bool // the folder was a single node's
	awaited    string

	mu     sync.Mutex // held to write record, and by other goroutines to read it
	record form.Record

	// These are set before running is, and then never change.
	running   atomic.Bool
	folder    *local.Folder
	atlas     *atlas.Atlas
	directory *directory.Directory
	host      *host.Host
	router    *route.Router
	metrics   *txn.Metrics

	life     context.Context
	stop     context.CancelFunc
	tasks    sync.WaitGroup
	announce chan struct{} // asks for a pulse now
	retired  chan struct{}
	ending
}

func open(ctx context.Context, dir string, c Config, network peer.Network, startGossip func(peer.Card) (peer.Gossip, error)) (*Node, error) {
	n := &Node{
		dir: dir, config: c, log: c.Logger, network: network, endpoint: rpc.New(network),
		random: rand.New(rand.NewPCG(c.seed, 0)), announce: make(chan struct{}, 1), retired: make(chan struct{}),
		ending: ending{failed: make(chan struct{})},
	}
	n.life, n.stop = context.WithCancel(context.Background())
	ctx, cancel := directory.While(ctx, n.life)
	defer cancel()
	if err := n.start(ctx, startGossip); err != nil {
		if failure := n.Err(); failure != nil {
			err = failure
		}
		_ = n.halt() // the first error says more
		return nil, err
	}
	return n, nil
}

func (n *Node) start(ctx context.Context, startGossip func(peer.Card) (peer.Gossip, error)) (err error) {
	if n.lock, err = form.Lock(n.config.FS, n.dir); err != nil {
		return err
	}
	if err := n.load(); err != nil {
		return err
	}
	isNew := n.atlas == nil
	rpc.OnCall(n.endpoint, rpc.Greet, n.answerGreeting)
	rpc.OnCall(n.endpoint, rpc.Join, n.answerApplication)
	n.endpoint.Serve()
	gossip, err := startGossip(n.ownGreeting().Card)
	if err != nil {
		return err
	}
	n.gossip = gossip
	if err := n.form(ctx); err != nil {
		return err
	}
	m := n.atlas.Map()
	if m.Node(n.id) == nil {
		return ErrRemoved
	}
	n.warnOfUnusedFlags(m)
	n.assemble(m)

	err = n.atlas.Await(ctx, func(m *placement.Map) bool {
		if len(m.Nodes) < m.Awaited {
			n.waitingFor("%d nodes to join; joined so far: %d", m.Awaited, len(m.Nodes))
		}
		return m.Awaited == 0
	})
	for deadline := time.Now().Add(shareWait); err == nil && isNew && !n.isAsPlanned() && time.Now().Before(deadline); {
		time.Sleep(pollInterval)
		err = context.Cause(ctx)
	}
	return err
}

// isAsPlanned reports whether nothing is moving, every group has a leader, and each shard's is the planned one.
func (n *Node) isAsPlanned() bool {
	for g, place := range n.atlas.Map().Groups {
		leader := n.directory.Leader(peer.Group(g)).Node
		if !place.Settled || leader == 0 || place.Leader != 0 && leader != place.Leader.Node() {
			return false
		}
	}
	return true
}

func (n *Node) warnOfUnusedFlags(m *placement.Map) {
	if asked := n.config.Shards; asked != 0 && asked != m.Ledger.Shards {
		n.log.Warn("--shards has no effect: the number was fixed when the ledger was made", "shards", m.Ledger.Shards)
	}
	if asked := n.config.Replicas; asked != 0 && asked != m.Replicas {
		n.log.Warn("--replicas has no effect: the number was fixed when the cluster was founded", "replicas", m.Replicas)
	}
}

// assemble builds and starts a member's parts.
func (n *Node) assemble(m *placement.Map) {
	c := n.config
	n.metrics = txn.NewMetrics(n.diskBytes)
	n.directory = directory.New(len(m.Groups))
	n.updateDirectory(&placement.Map{}, m)
	shards := make([]shard.Service, m.Ledger.Shards)
	n.host = host.New(host.Config{
		Self: n.id, Atlas: n.atlas, Directory: n.directory, Endpoint: n.endpoint,
		KeepLog: c.keepLog, Seed: n.random.Uint64(), BeforeLogWrite: c.beforeLogWrite,
		Logger: n.log, OnLead: n.pulseSoon, OnFailure: n.fail,
		EditMap: func(ctx context.Context, e placement.Edit) (*placement.Map, error) { return n.router.EditMap(ctx, e) },
		Shard: shard.Config{
			DB: n.folder.DB, Identity: m.Ledger, Peer: func(number int) shard.Service { return shards[number] },
			PersistInterval: c.PersistInterval, Now: c.Now, Metrics: n.metrics, Logger: n.log,
		},
	})
	n.router = route.New(route.Config{
		Self: n.id, Atlas: n.atlas, Directory: n.directory, Endpoint: n.endpoint, Host: n.host, Gossip: n.gossip, Life: n.life,
	})
	for number := range shards {
		shards[number] = n.router.Shard(number)
	}
	n.Store = coordinator.New(coordinator.Config{
		Identity: m.Ledger, Key: n.folder.Key, Shards: shards, Survey: n.router.Survey,
		Limits: c.Limits, Now: c.Now, Metrics: n.metrics,
	})
	n.endpoint.OnMessage(rpc.Pulse, n.receivePulse)
	n.endpoint.OnLost = n.connectionLost
	n.endpoint.Enter(m.Cluster)
	n.running.Store(true)
	n.tasks.Go(func() { n.host.Run(n.life) })
	n.tasks.Go(func() { n.keepPulsing(m) })
	n.tasks.Go(n.keepInTouch)
}

// Identity returns the ledger's identity.
func (n *Node) Identity() verify.Identity { return n.folder.Identity }

// Key returns the ledger's signing key, which every member has.
func (n *Node) Key() ed25519.PrivateKey { return n.folder.Key }

// Retired is closed once the node has been removed from the cluster. It holds nothing then, and should be closed.
func (n *Node) Retired() <-chan struct{} { return n.retired }
