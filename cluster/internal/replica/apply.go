package replica

import (
	"encoding/binary"
	"fmt"
	"sync"
	"sync/atomic"

	"go.etcd.io/raft/v3/raftpb"
	"google.golang.org/protobuf/proto"

	"github.com/glassdb/glassdb/cluster/internal/raftlog"
	"github.com/glassdb/glassdb/txn/shard"
)

// applier is the queue of the goroutine that calls the machine.
type applier struct {
	wake  chan struct{}
	mu    sync.Mutex
	queue []applyTask
	// stored is a recent answer of Machine.Stored, which the loop must not wait for.
	stored atomic.Uint64

	// Only that goroutine touches these.
	reign   uint64
	leading bool
}

// applyTask is committed entries, or the news that a reign began or (if reign is 0) ended.
type applyTask struct {
	committed *raftpb.Message
	newReign  bool
	reign     uint64
}

func (a *applier) enqueue(task applyTask) {
	a.mu.Lock()
	a.queue = append(a.queue, task)
	a.mu.Unlock()
	signal(a.wake)
}

func (r *Replica) apply() {
	a := &r.applier
	defer r.setReign(0)
	var tasks []applyTask
	for {
		select {
		case <-a.wake:
		case <-r.stop:
			return
		}
		a.mu.Lock()
		tasks, a.queue = a.queue, tasks[:0]
		a.mu.Unlock()
		for _, task := range tasks {
			if task.newReign {
				r.setReign(task.reign)
			} else if err := shard.Guard(func() error { return r.applyCommitted(task.committed) }); err != nil {
				select {
				case <-r.stop:
				default:
					r.config.OnFailure(err)
				}
				return
			}
		}
		clear(tasks)
		a.stored.Store(r.machine.Stored())
	}
}

func (r *Replica) setReign(reign uint64) {
	if r.applier.leading {
		r.machine.Follow()
	}
	r.applier.reign, r.applier.leading = reign, false
}

func (r *Replica) applyCommitted(m *raftpb.Message) error {
	a, applied := &r.applier, uint64(0)
	for _, e := range m.GetEntries() {
		data := e.GetData()
		if e.GetType() != raftpb.EntryNormal {
			if err := r.applyConfChange(e); err != nil {
				return err
			}
			data = nil
		}
		applied = e.GetIndex()
		if err := r.machine.Apply(applied, data); err != nil {
			return fmt.Errorf("entry %d: %w", applied, err)
		}
		// A leader's first entry comes after all that earlier leaders committed.
		if e.GetTerm() == a.reign && !a.leading {
			a.leading = true
			r.machine.Lead(a.reign)
			r.mu.Lock()
			r.status.Leading = r.reads.reign == a.reign
			r.mu.Unlock()
			r.config.OnLead()
		}
	}
	r.mu.Lock()
	r.status.Applied = applied
	r.reads.release(applied)
	r.mu.Unlock()
	r.Step(m.GetResponses()...)
	return nil
}

func (r *Replica) applyConfChange(e *raftpb.Entry) error {
	if e.GetIndex() <= r.config.Log.Conf().Index {
		return nil // applied before a restart, or part of a snapshot
	}
	change := &raftpb.ConfChange{}
	if err := proto.Unmarshal(e.GetData(), change); err != nil || len(change.GetContext()) != 8 {
		return fmt.Errorf("entry %d is not a change of members that this release knows", e.GetIndex())
	}
	changed := make(chan *raftpb.ConfState, 1)
	r.do(func() {
		changed <- r.raft.ApplyConfChange(change)
		r.repeatRead()
	})
	select {
	case state := <-changed:
		if err := r.config.Log.SetConf(raftlog.ConfOf(state, e.GetIndex(), binary.BigEndian.Uint64(change.GetContext()))); err != nil {
			return err
		}
		r.config.OnConf()
		return nil
	case <-r.stop:
		return errStopped
	}
}
