package replica

import (
	"time"

	"go.etcd.io/raft/v3/raftpb"
)

// noticeDelay is how long a follower may hear late of a commit, which no client waits for.
const noticeDelay = 2 * time.Millisecond

// notices holds back the appends that carry only a new commit index. On a busy leader the next append makes them
// needless, which saves them and their answers. Raft copes with any message being late or lost.
type notices struct {
	held  map[uint64]*raftpb.Message // by follower
	timer *time.Timer
	armed bool
}

func newNotices() notices {
	timer := time.NewTimer(noticeDelay)
	timer.Stop()
	return notices{held: map[uint64]*raftpb.Message{}, timer: timer}
}

// hold reports whether it has kept a message that is on its way out.
func (n *notices) hold(m *raftpb.Message) bool {
	if m.GetType() != raftpb.MsgApp {
		return false
	}
	if len(m.GetEntries()) > 0 {
		delete(n.held, m.GetTo())
		return false
	}
	if n.held[m.GetTo()] = m; !n.armed {
		n.armed = true
		n.timer.Reset(noticeDelay)
	}
	return true
}

// flush is called when the timer fires.
func (n *notices) flush(send func(*raftpb.Message)) {
	for _, m := range n.held {
		send(m)
	}
	clear(n.held)
	n.armed = false
}
