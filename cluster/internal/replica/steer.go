package replica

import (
	"encoding/binary"
	"slices"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"
	"go.etcd.io/raft/v3/tracker"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/raftlog"
)

const (
	// A follower is alive if it answered in the last aliveTicks.
	aliveTicks = 4
	// calmTicks is how long a replica must have kept up before it is handed the lead merely for balance, when the
	// leader was elected in its place. A node that keeps crashing is then left alone.
	calmTicks = 30
	// stallTicks is how long a leader's own disk may store nothing, while its followers' do, before it hands over.
	stallTicks = 30
)

// Target is the members that a group should have.
type Target struct {
	// Epoch rises whenever the members do. Each change of members records it, and a leader that knows only an older
	// target changes nothing, so a group never goes back to a replica that has been erased.
	Epoch            uint64
	Voters, Learners []peer.Replica
	// Leader is the voter that should lead, if it is well.
	Leader peer.Replica
}

// ReachedBy reports whether a group has the members that it should have.
func (t Target) ReachedBy(c raftlog.Conf) bool {
	same := func(a, b []peer.Replica) bool {
		return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
	}
	return c.Epoch == t.Epoch && same(c.Voters, t.Voters) && same(c.Learners, t.Learners)
}

// steering is what a leader knows of its followers' health.
type steering struct {
	target    Target
	resigning bool

	now        int // ticks in this reign
	followers  map[peer.Replica]follower
	lastCommit uint64 // the commit index a tick ago: a follower that has it keeps up
	proposed   uint64 // the log's end just after the last change was proposed
	stored     uint64 // the end of this replica's log on disk
	stalled    int    // ticks since that moved, or covered all that is committed
	eager      bool   // the target changed in this reign, so a hand-over is planned and need not wait
}

type follower struct{ lastHeard, wellSince int }

func (s *steering) reset() {
	*s = steering{target: s.target, resigning: s.resigning, followers: map[peer.Replica]follower{}}
}

func (s *steering) tick() { s.now, s.stalled = s.now+1, s.stalled+1 }

func (s *steering) heard(from peer.Replica) {
	if s.followers == nil {
		return
	}
	f := s.followers[from]
	if !s.alive(from) {
		f.wellSince = s.now
	}
	f.lastHeard = s.now
	s.followers[from] = f
}

func (s *steering) alive(r peer.Replica) bool {
	f, known := s.followers[r]
	return known && s.now-f.lastHeard <= aliveTicks
}

// Steer gives the replica the target to work towards whenever it leads.
func (r *Replica) Steer(t Target) {
	r.do(func() {
		s := &r.steering
		s.eager = s.eager || t.Epoch != s.target.Epoch || t.Leader != s.target.Leader
		s.target = t
	})
}

// Resign makes the replica hand over the lead whenever it has it, before a clean stop.
func (r *Replica) Resign() {
	r.do(func() {
		if r.steering.resigning = true; r.reign != 0 {
			r.steer()
		}
	})
}

// steer takes at most one step: add a learner, promote one that keeps up, hand over, or drop a member.
func (r *Replica) steer() {
	s, conf, status := &r.steering, r.config.Log.Conf(), r.raft.BasicStatus()
	keepingUp := map[peer.Replica]bool{r.id: true}
	r.raft.WithProgress(func(id uint64, _ raft.ProgressType, p tracker.Progress) {
		if follower := peer.Replica(id); s.alive(follower) && p.State == tracker.StateReplicate && p.Match >= s.lastCommit {
			keepingUp[follower] = true
		}
		if id == uint64(r.id) && (p.Match != s.stored || p.Match >= status.GetCommit()) {
			s.stored, s.stalled = p.Match, 0
		}
	})
	s.lastCommit = status.GetCommit()
	busy := status.Applied < s.proposed || !r.Status().Leading
	if status.LeadTransferee != raft.None || busy && s.stalled < stallTicks {
		return
	}
	if heir := r.heir(conf, keepingUp); heir != 0 {
		r.config.Logger.Info("handing over the lead", "to", heir.Node())
		delete(s.followers, heir) // should this fail, it has to prove itself again
		s.eager = false
		r.raft.TransferLeader(uint64(heir))
		return
	}
	if busy || s.target.Epoch < conf.Epoch || s.target.ReachedBy(conf) {
		return
	}
	if kind, member, ok := r.nextChange(conf, keepingUp); ok {
		r.config.Logger.Debug("changing members", "change", kind, "node", member.Node())
		// A change that Raft drops is proposed again at a later tick.
		_ = r.raft.ProposeConfChange(&raftpb.ConfChange{
			Type: kind.Enum(), NodeId: new(uint64(member)), Context: binary.BigEndian.AppendUint64(nil, s.target.Epoch),
		})
		r.raft.WithProgress(func(id uint64, _ raft.ProgressType, p tracker.Progress) {
			if id == uint64(r.id) {
				s.proposed = max(p.Next-1, status.GetCommit()+1)
			}
		})
	}
}

// heir returns the replica to hand the lead to now, or 0.
func (r *Replica) heir(conf raftlog.Conf, keepingUp map[peer.Replica]bool) peer.Replica {
	s := &r.steering
	fit := func(v peer.Replica) bool { return v != r.id && keepingUp[v] && slices.Contains(conf.Voters, v) }
	current := s.target.Epoch >= conf.Epoch
	mustGo := s.resigning || s.stalled >= stallTicks
	if mustGo || current && !slices.Contains(s.target.Voters, r.id) {
		heirs := append([]peer.Replica{s.target.Leader}, s.target.Voters...)
		if mustGo {
			heirs = append(heirs, conf.Voters...)
		}
		if i := slices.IndexFunc(heirs, fit); i >= 0 {
			return heirs[i]
		}
	}
	want := s.target.Leader
	if s.target.ReachedBy(conf) && fit(want) && !r.strain.high() && (s.eager || s.now-s.followers[want].wellSince >= calmTicks) {
		return want
	}
	return 0
}

func (r *Replica) nextChange(conf raftlog.Conf, keepingUp map[peer.Replica]bool) (raftpb.ConfChangeType, peer.Replica, bool) {
	t := r.steering.target
	wanted, members := slices.Concat(t.Voters, t.Learners), slices.Concat(conf.Voters, conf.Learners)
	for _, m := range wanted {
		if !slices.Contains(members, m) {
			return raftpb.ConfChangeAddLearnerNode, m, true
		}
	}
	for _, m := range conf.Learners {
		if !slices.Contains(wanted, m) {
			return raftpb.ConfChangeRemoveNode, m, true
		}
		if slices.Contains(t.Voters, m) && keepingUp[m] {
			return raftpb.ConfChangeAddNode, m, true
		}
	}
	if slices.ContainsFunc(t.Voters, func(m peer.Replica) bool { return !slices.Contains(conf.Voters, m) }) {
		return 0, 0, false // no voter goes before those that replace it have come
	}
	if len(conf.Voters) == len(t.Voters) {
		return raftpb.ConfChangeUpdateNode, r.id, true // only the epoch is behind
	}
	for _, m := range conf.Voters {
		if slices.Contains(t.Voters, m) || m == r.id || !quorumWithout(m, conf.Voters, keepingUp) {
			continue
		}
		if slices.Contains(t.Learners, m) {
			return raftpb.ConfChangeAddLearnerNode, m, true
		}
		return raftpb.ConfChangeRemoveNode, m, true
	}
	return 0, 0, false
}

// quorumWithout reports whether the group would go on working if it lost a voter now.
func quorumWithout(gone peer.Replica, voters []peer.Replica, keepingUp map[peer.Replica]bool) bool {
	well := 0
	for _, v := range voters {
		if v != gone && keepingUp[v] {
			well++
		}
	}
	return 2*well > len(voters)-1
}
