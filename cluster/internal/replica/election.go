package replica

import (
	"math/rand/v2"
	"slices"

	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

const (
	// loyalTicks is how long a follower refuses to vote against a silent leader.
	loyalTicks = 10
	// A campaign starts 1 to spreadTicks ticks after it could.
	spreadTicks = 5
	// retryTicks is the least time between two campaigns. It grows while real elections fail, as on a slow disk.
	retryTicks    = 3
	maxRetryTicks = 30
	// quorumTicks is how often a leader checks that a quorum still answers, and how long a hand-over may take.
	quorumTicks = 15
)

// election times a follower's campaigns. Raft's own timer would wait between one and two whole timeouts, for every
// attempt, drawn from a source that cannot be seeded; so only leaders tick Raft. Pre-vote makes an early campaign
// harmless: it fails while a quorum hears the leader.
type election struct {
	silence  int // ticks since the leader was heard, or a vote given
	campaign int // the silence at which to campaign
	retry    int
}

func (e *election) restart(random *rand.Rand) {
	*e = election{campaign: loyalTicks + 1 + random.IntN(spreadTicks), retry: retryTicks}
}

// startElections begins as if the leader had gone silent, since a whole cluster may be starting.
func (r *Replica) startElections() {
	r.election.restart(r.config.Random)
	r.election.silence = loyalTicks
	if slices.Equal(r.config.Log.Conf().Voters, []peer.Replica{r.id}) {
		_ = r.raft.Campaign() // it reports nothing
	}
}

// heard notes a message that Raft has just been given.
func (r *Replica) heard(m *raftpb.Message) {
	switch m.GetType() {
	case raftpb.MsgApp, raftpb.MsgHeartbeat, raftpb.MsgVote:
		status := r.raft.BasicStatus()
		if m.GetTerm() == status.GetTerm() && (m.GetFrom() == status.Lead || m.GetFrom() == status.GetVote()) {
			r.election.restart(r.config.Random)
		}
	case raftpb.MsgTimeoutNow:
		r.election.restart(r.config.Random)
	case raftpb.MsgAppResp, raftpb.MsgHeartbeatResp:
		r.steering.heard(peer.Replica(m.GetFrom()))
	}
}

func (r *Replica) tickElection() {
	e := &r.election
	if e.silence++; e.silence >= loyalTicks {
		_ = r.raft.ForgetLeader() // it reports nothing
	}
	if e.silence < e.campaign || !slices.Contains(r.config.Log.Conf().Voters, r.id) {
		return
	}
	if r.raft.BasicStatus().RaftState == raft.StateCandidate {
		e.retry = min(2*e.retry, maxRetryTicks)
	}
	e.campaign = e.silence + e.retry + r.config.Random.IntN(spreadTicks)
	_ = r.raft.Campaign()
}

// Suspect says that the connection to a node broke. If it led, the election need not wait out its silence.
func (r *Replica) Suspect(node peer.ID) {
	r.do(func() {
		if r.reign == 0 && peer.Replica(r.raft.BasicStatus().Lead).Node() == node {
			r.election.silence = max(r.election.silence, loyalTicks)
			_ = r.raft.ForgetLeader()
		}
	})
}
