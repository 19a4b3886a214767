package replica

import (
	"fmt"
	"time"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

func (r *Replica) loop() {
	// The first tick comes at a random moment, so that two followers rarely campaign at the same one.
	timer := time.NewTimer(time.Duration(r.config.Random.Int64N(int64(Tick))))
	defer timer.Stop()
	r.startElections()
	for {
		r.dispatch()
		select {
		case <-r.wake:
			r.takeInbox()
		case <-timer.C:
			timer.Reset(r.strain.tick())
			r.takeInbox() // a heartbeat that is already here counts
			r.tick()
		case <-r.notices.timer.C:
			r.notices.flush(r.config.Send)
		case <-r.stop:
			return
		}
	}
}

func (r *Replica) takeInbox() {
	r.mu.Lock()
	in := r.inbox
	r.inbox = r.spare
	r.mu.Unlock()
	for _, m := range in.messages {
		r.step(m)
	}
	for _, task := range in.tasks {
		task()
	}
	r.noticeReign()
	for _, p := range in.proposals {
		if p.term == r.reign {
			r.proposals = append(r.proposals, &raftpb.Entry{Data: p.entry})
		}
	}
	clear(in.messages)
	clear(in.proposals)
	clear(in.tasks)
	r.spare = inbox{in.messages[:0], in.proposals[:0], in.tasks[:0]}
}

func (r *Replica) step(m *raftpb.Message) {
	if m.GetType() == raftpb.MsgSnap {
		if m.GetSnapshot().GetMetadata().GetIndex() > r.raft.BasicStatus().GetCommit() {
			r.config.OnBehind(peer.Replica(m.GetFrom()))
			return
		}
		// Raft ignores a snapshot that is not ahead, and tells the leader where to go on from.
	}
	_ = r.raft.Step(m) // it refuses only answers from replicas that have left
	r.heard(m)
}

func (r *Replica) tick() {
	if r.reign != 0 {
		r.raft.Tick()
		r.steering.tick()
		r.steer()
	} else {
		r.tickElection()
	}
	r.config.Log.Truncate(min(r.applier.stored.Load(), r.raft.BasicStatus().Applied), r.config.KeepLog)
}

// noticeReign follows Raft into and out of leadership. It runs before Raft's output is handed on, so the machine is
// deposed before it sees another leader's entry.
func (r *Replica) noticeReign() raft.BasicStatus {
	status, reign := r.raft.BasicStatus(), uint64(0)
	if status.RaftState == raft.StateLeader {
		reign = status.GetTerm()
	}
	if reign == r.reign {
		return status
	}
	r.reign, r.proposals = reign, nil
	r.steering.reset()
	r.election.restart(r.config.Random)
	r.mu.Lock()
	r.status.Leading, r.status.Term = false, status.GetTerm()
	r.reads.reign = reign
	r.reads.fail()
	r.mu.Unlock()
	r.applier.enqueue(applyTask{newReign: true, reign: reign})
	return status
}

// dispatch hands Raft the waiting proposals and reads, and its output to the network, the disk and the applier.
func (r *Replica) dispatch() {
	// During a hand-over Raft would drop proposals. They wait instead: either it fails and they go in, or the reign ends.
	if status := r.noticeReign(); len(r.proposals) > 0 && status.LeadTransferee == raft.None {
		err := r.raft.Step(&raftpb.Message{Type: raftpb.MsgProp.Enum(), From: new(uint64(r.id)), Entries: r.proposals})
		if r.proposals = nil; err != nil {
			r.config.OnFailure(fmt.Errorf("a leader's proposal was dropped: %w", err))
		}
	}
	for r.startRead(); r.raft.HasReady(); r.startRead() {
		ready := r.raft.Ready()
		for _, m := range ready.Messages {
			r.route(m)
		}
		r.confirmReads(ready.ReadStates)
	}
	status := r.raft.BasicStatus()
	r.mu.Lock()
	r.status.Term, r.status.Leader, r.status.Commit = status.GetTerm(), peer.Replica(status.Lead), status.GetCommit()
	r.mu.Unlock()
}

func (r *Replica) route(m *raftpb.Message) {
	switch m.GetTo() {
	case raft.LocalAppendThread:
		r.strain.add(m.GetEntries())
		r.config.Log.Append(m, func() { r.respond(m.GetResponses()) })
	case raft.LocalApplyThread:
		r.applier.enqueue(applyTask{committed: m})
	default:
		if !r.notices.hold(m) {
			r.config.Send(m)
		}
		if m.GetType() == raftpb.MsgSnap {
			// The follower fetches the state by itself, and is silent meanwhile. Probing finds where it then stands.
			r.raft.ReportSnapshot(m.GetTo(), raft.SnapshotFailure)
		}
	}
}

// respond delivers the messages that had to wait for the disk.
func (r *Replica) respond(responses []*raftpb.Message) {
	var own []*raftpb.Message
	for i, m := range responses {
		switch {
		case m.GetTo() == uint64(r.id):
			own = append(own, m)
		case i+1 == len(responses) || !supersedes(responses[i+1], m):
			r.config.Send(m)
		}
	}
	if len(own) > 0 {
		r.Step(own...)
	}
}

// supersedes reports whether a later message acknowledges all that an earlier one does.
func supersedes(later, earlier *raftpb.Message) bool {
	accepts := func(m *raftpb.Message) bool { return m.GetType() == raftpb.MsgAppResp && !m.GetReject() }
	return accepts(later) && accepts(earlier) && later.GetTo() == earlier.GetTo() &&
		later.GetTerm() == earlier.GetTerm() && later.GetIndex() >= earlier.GetIndex()
}
