// Package replica drives one member of one Raft group, on go.etcd.io/raft.
//
// Three goroutines share the work, so that neither a slow disk nor a slow state
// machine delays a heartbeat. The loop owns Raft and never blocks: it takes all
// that has queued up, steps it, and hands out the results. The node's log writer
// stores entries. The applier feeds the Machine.
//
// A leader also steers its group's members towards a Target, one safe change at
// a time. Snapshots are not moved here: a follower that is behind the leader's log
// says so, and its owner stops it, fetches the state, and starts it again.
package replica

import (
	"log/slog"
	"math/rand/v2"
	"sync"
	"time"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/raftlog"
)

// Tick is the time between heartbeats, and the unit of every timeout here. Ticks are counted, not timed, so a process
// that was starved or stopped does not wake up believing that everyone else has died.
const Tick = 100 * time.Millisecond

const (
	maxMessageBytes  = 1 << 20
	maxInflightBytes = 8 << 20
	maxInflight      = 512
	maxApplyingBytes = 16 << 20
)

// Machine is a replicated state machine, as shard.Log describes one.
type Machine interface {
	Apply(index uint64, entry []byte) error
	Lead(term uint64)
	Follow()
	// Stored returns the last index that the machine would not need to apply again after a restart.
	Stored() uint64
}

// Config describes a Replica. Its functions must not block.
type Config struct {
	Log    *raftlog.Log
	Logger *slog.Logger
	Random *rand.Rand // owned by the replica
	// KeepLog is how many bytes of applied entries stay in the log for followers that are behind.
	KeepLog int64
	Send    func(*raftpb.Message)
	// OnLead is called when the machine has been told that it leads; OnConf, when the members have changed.
	OnLead func()
	OnConf func()
	// OnBehind is called, again and again, while the log of a leader starts after the end of this one.
	OnBehind  func(leader peer.Replica)
	OnFailure func(error)
}

// Status is a recent view of a replica.
type Status struct {
	Term            uint64
	Leader          peer.Replica // 0 if none is known
	Commit, Applied uint64
	// Leading says that the machine has been told that it leads, and has not been deposed since.
	Leading bool
}

// Replica is one running member of a group.
type Replica struct {
	config  Config
	id      peer.Replica
	machine Machine
	applier applier
	wake    chan struct{}
	stop    chan struct{}
	running sync.WaitGroup

	mu      sync.Mutex
	inbox   inbox
	status  Status
	stopped bool

	// Only the loop touches the rest.
	raft      *raft.RawNode
	spare     inbox
	reign     uint64 // the term in which Raft says that this replica leads, or 0
	proposals []*raftpb.Entry
	reads     reads
	election  election
	steering  steering
	notices   notices
	strain    strain
}

// inbox is what has arrived for the loop.
type inbox struct {
	messages  []*raftpb.Message
	proposals []proposal
	tasks     []func()
}

type proposal struct {
	term  uint64
	entry []byte
}

// New makes a replica that queues what it is given until Start.
func New(c Config) *Replica {
	return &Replica{
		config: c, id: c.Log.Replica(), wake: make(chan struct{}, 1), stop: make(chan struct{}),
		applier: applier{wake: make(chan struct{}, 1)}, notices: newNotices(),
	}
}

// Start runs the replica, from where the machine's stored state ends.
func (r *Replica) Start(m Machine) error {
	applied := m.Stored()
	if err := r.config.Log.Resume(applied); err != nil {
		return err
	}
	node, err := raft.NewRawNode(&raft.Config{
		ID: uint64(r.id), Storage: r.config.Log, Applied: applied, Logger: raftLogger{r.config.Logger},
		HeartbeatTick: 1, ElectionTick: quorumTicks,
		MaxSizePerMsg: maxMessageBytes, MaxInflightMsgs: maxInflight, MaxInflightBytes: maxInflightBytes,
		MaxCommittedSizePerReady: maxApplyingBytes,
		AsyncStorageWrites:       true, CheckQuorum: true, PreVote: true,
		DisableProposalForwarding: true, StepDownOnRemoval: true,
	})
	if err != nil {
		return err
	}
	r.raft, r.machine, r.status.Applied = node, m, applied
	r.running.Go(r.loop)
	r.running.Go(r.apply)
	return nil
}

// Stop returns once the machine is called no more and the log is written.
func (r *Replica) Stop() {
	close(r.stop)
	r.running.Wait()
	r.mu.Lock()
	r.stopped, r.status.Leading, r.inbox = true, false, inbox{}
	r.mu.Unlock()
	_ = r.config.Log.Flush() // the log's store has reported any failure
}

// ID returns the replica's Raft id.
func (r *Replica) ID() peer.Replica { return r.id }

// Status returns a recent view.
func (r *Replica) Status() Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.status
}

// Step takes messages from other replicas.
func (r *Replica) Step(messages ...*raftpb.Message) {
	r.post(func(in *inbox) { in.messages = append(in.messages, messages...) })
}

// Propose implements shard.Log.
func (r *Replica) Propose(term uint64, entry []byte) {
	r.post(func(in *inbox) { in.proposals = append(in.proposals, proposal{term, entry}) })
}

// do has the loop run a task.
func (r *Replica) do(task func()) {
	r.post(func(in *inbox) { in.tasks = append(in.tasks, task) })
}

func (r *Replica) post(add func(*inbox)) {
	r.mu.Lock()
	if !r.stopped {
		add(&r.inbox)
	}
	r.mu.Unlock()
	signal(r.wake)
}

func signal(wake chan<- struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}
