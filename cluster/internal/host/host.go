// Package host runs the replicas that the cluster's map gives to this node.
//
// Each Raft group has a keeper goroutine. It makes the group's replica when the map names one here, erases it when the
// map no longer does, and in between runs it. It stops the replica to fetch a snapshot when the leader's log no longer
// reaches back far enough, which is also how every new replica starts.
package host

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"sync"
	"sync/atomic"

	"go.etcd.io/raft/v3/raftpb"
	"google.golang.org/protobuf/proto"

	"github.com/glassdb/glassdb/cluster/internal/atlas"
	"github.com/glassdb/glassdb/cluster/internal/directory"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/placement"
	"github.com/glassdb/glassdb/cluster/internal/raftlog"
	"github.com/glassdb/glassdb/cluster/internal/rpc"
	"github.com/glassdb/glassdb/txn/shard"
)

// Config describes a Host.
type Config struct {
	Self      peer.ID
	Atlas     *atlas.Atlas
	Directory *directory.Directory
	Endpoint  *rpc.Endpoint
	// Shard is the configuration of every shard's state machine, but for its number, its log and OnFailure.
	Shard shard.Config
	// KeepLog is how many bytes of applied entries each log keeps for followers that are behind.
	KeepLog int64
	Seed    uint64
	// BeforeLogWrite, if set, lets a test make the disk slow.
	BeforeLogWrite func()
	Logger         *slog.Logger
	// EditMap has the map's leader make a change.
	EditMap func(context.Context, placement.Edit) (*placement.Map, error)
	// OnLead is called when a replica starts to lead, and OnFailure when the node cannot go on. Neither may block.
	OnLead    func()
	OnFailure func(error)
}

// Host is safe for concurrent use.
type Host struct {
	// Elections counts the reigns that began here, and Snapshots those that were installed.
	Elections, Snapshots atomic.Uint64

	config  Config
	logs    *raftlog.Store
	keepers []*keeper // by group
}

// New makes a host, and names it to the endpoint as the handler of Raft's messages and of snapshots.
func New(c Config) *Host {
	h := &Host{config: c}
	for g := range c.Atlas.Map().Groups {
		group := peer.Group(g)
		h.keepers = append(h.keepers, &keeper{
			Host: h, group: group, log: c.Logger.With("group", group),
			random: rand.New(rand.NewPCG(c.Seed, uint64(group))), wake: make(chan struct{}, 1),
		})
	}
	c.Endpoint.OnMessage(rpc.Raft, h.receive)
	rpc.OnCall(c.Endpoint, rpc.Snapshot, Serving(h, h.snapshot))
	rpc.OnCall(c.Endpoint, rpc.Blocks, Serving(h, (*Running).blocks))
	rpc.OnCall(c.Endpoint, rpc.Root, Serving(h, (*Running).root))
	return h
}

// Run keeps the replicas until ctx ends, and returns once all have stopped.
func (h *Host) Run(ctx context.Context) {
	h.logs = raftlog.NewStore(h.config.Shard.DB.Pebble(), h.config.OnFailure)
	h.logs.BeforeWrite = h.config.BeforeLogWrite
	defer h.logs.Close()
	held, err := h.logs.Held()
	if err != nil {
		h.config.OnFailure(err)
		return
	}
	var keepers sync.WaitGroup
	for _, k := range h.keepers {
		keepers.Go(func() {
			if err := shard.Guard(func() error { return k.run(ctx, held[k.group]) }); err != nil {
				k.fail(err)
			}
		})
	}
	keepers.Wait()
}

// Enter returns a group's running replica, or nil. Its data stays until the caller Leaves it.
func (h *Host) Enter(group peer.Group) *Running {
	if int(group) >= len(h.keepers) {
		return nil
	}
	k := h.keepers[group]
	k.mu.RLock()
	defer k.mu.RUnlock()
	if k.running != nil {
		k.running.users.Add(1)
	}
	return k.running
}

// Serving makes a method of a running replica into a handler of calls.
func Serving[Q, R any](h *Host, method func(*Running, context.Context, Q) (R, error)) func(context.Context, peer.Group, Q) (R, error) {
	return func(ctx context.Context, group peer.Group, request Q) (R, error) {
		r := h.Enter(group)
		if r == nil {
			var none R
			return none, rpc.ErrElsewhere
		}
		defer r.Leave()
		return method(r, ctx, request)
	}
}

// All yields the running replicas.
func (h *Host) All(yield func(*Running) bool) {
	for _, k := range h.keepers {
		if r := h.Enter(k.group); r != nil {
			more := yield(r)
			if r.Leave(); !more {
				return
			}
		}
	}
}

func (h *Host) send(group peer.Group, m *raftpb.Message) {
	address := h.config.Directory.Address(peer.Replica(m.GetTo()).Node())
	if address == "" {
		return
	}
	lane := peer.Control
	if m.GetType() == raftpb.MsgApp {
		lane = peer.Log
	}
	header := h.config.Endpoint.Header(rpc.Raft, group, proto.Size(m))
	message, err := proto.MarshalOptions{}.MarshalAppend(header, m)
	if err != nil {
		h.config.OnFailure(err)
		return
	}
	h.config.Endpoint.Send(address, lane, message)
}

func (h *Host) receive(group peer.Group, body []byte) {
	r := h.Enter(group)
	if r == nil {
		return
	}
	defer r.Leave()
	// A message for an earlier replica at this address must not count as an answer from it.
	if m := new(raftpb.Message); proto.Unmarshal(body, m) == nil && peer.Replica(m.GetTo()) == r.Raft.ID() {
		r.Raft.Step(m)
	}
}
