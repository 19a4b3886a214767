package host

import (
	"sync"

	"go.etcd.io/raft/v3/raftpb"

	"github.com/glassdb/glassdb/cluster/internal/directory"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/raftlog"
	"github.com/glassdb/glassdb/cluster/internal/replica"
	"github.com/glassdb/glassdb/txn/shard"
)

// Running is a replica from a start to the next stop.
type Running struct {
	Group peer.Group
	Raft  *replica.Replica
	Log   *raftlog.Log
	Shard *shard.Replica // nil in the map's group

	machine replica.Machine
	users   sync.WaitGroup
	behind  chan peer.ID // gets a leader whose log starts too late for this replica
}

// Leave ends the use that Host.Enter began.
func (r *Running) Leave() { r.users.Done() }

// Holding describes the replica for a pulse.
func (r *Running) Holding() directory.Holding {
	h := directory.Holding{Group: r.Group}
	if status := r.Raft.Status(); status.Leading {
		h.Reign = status.Term
	}
	if r.Shard != nil {
		last := r.Shard.Ledger().Last()
		h.Tip = directory.Tip{Block: last.Block, Root: last.Upper}
	}
	return h
}

// shardMachine is a shard as Raft drives it.
type shardMachine struct{ *shard.Replica }

func (m shardMachine) Stored() uint64 { return m.Checkpoint().Index }

func (k *keeper) start() (*Running, error) {
	log, err := k.logs.Open(k.group)
	if err != nil {
		return nil, err
	}
	r := &Running{Group: k.group, Log: log, behind: make(chan peer.ID, 1)}
	r.Raft = replica.New(replica.Config{
		Log: log, Logger: k.log, Random: k.random, KeepLog: k.config.KeepLog,
		Send:   func(m *raftpb.Message) { k.send(k.group, m) },
		OnConf: k.nudge, OnFailure: k.fail,
		OnLead: func() {
			k.Elections.Add(1)
			k.log.Info("this node leads")
			k.nudge()
			k.config.OnLead()
		},
		OnBehind: func(leader peer.Replica) {
			select {
			case r.behind <- leader.Node():
			default:
			}
		},
	})
	if k.group == peer.Meta {
		r.machine, err = k.config.Atlas.Machine()
	} else {
		config := k.config.Shard
		config.Shard, config.Log, config.OnFailure = k.group.Shard(), r.Raft, k.fail
		r.Shard, err = shard.Open(config)
		r.machine = shardMachine{r.Shard}
	}
	if err != nil {
		return nil, err
	}
	if err := r.Raft.Start(r.machine); err != nil {
		_ = r.close() // the first error says more
		return nil, err
	}
	k.publish(r)
	k.config.OnLead() // a lone voter may have been elected already
	return r, nil
}

func (k *keeper) publish(r *Running) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.running = r
}

// close returns once nothing reads or writes the replica's data.
func (r *Running) close() (err error) {
	if r.Raft.Stop(); r.Shard != nil {
		err = r.Shard.Close()
	}
	r.users.Wait()
	return err
}
