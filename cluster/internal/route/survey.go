package route

import (
	"cmp"
	"context"
	"sync"

	"github.com/glassdb/glassdb/cluster/internal/directory"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/rpc"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// surveys batches the question that every transaction starts with. One round is out at a time, with one call to each
// node that leads anything, and all who come meanwhile share the next.
type surveys struct {
	mu      sync.Mutex
	next    *round
	running bool
}

type round struct {
	progress shard.Progress
	err      error
	done     chan struct{}
}

// Survey returns the merged progress of all shards, each asked after the call began.
func (r *Router) Survey(ctx context.Context) (shard.Progress, error) {
	s := &r.surveys
	s.mu.Lock()
	if s.next == nil {
		s.next = &round{done: make(chan struct{})}
	}
	joined := s.next
	if !s.running {
		s.running = true
		go r.runSurveys()
	}
	s.mu.Unlock()
	select {
	case <-joined.done:
		return joined.progress, joined.err
	case <-ctx.Done():
		return shard.Progress{}, ctx.Err()
	}
}

func (r *Router) runSurveys() {
	s := &r.surveys
	for {
		s.mu.Lock()
		current := s.next
		s.next, s.running = nil, current != nil
		s.mu.Unlock()
		if current == nil {
			return
		}
		if current.progress, current.err = gather(r.byLeader(), r.surveyNode); current.err != nil && r.Life.Err() != nil {
			current.err = unavailable(peer.GroupOf(0), errStopping)
		}
		close(current.done)
	}
}

// ledBy is the shards that one node is believed to lead.
type ledBy struct {
	node    peer.ID
	groups  groupList
	beliefs []context.Context
}

func (r *Router) byLeader() []*ledBy {
	var all []*ledBy
	byNode := map[peer.ID]*ledBy{}
	for number := range r.Atlas.Map().Ledger.Shards {
		group := peer.GroupOf(number)
		leader := r.Directory.Leader(group)
		led := byNode[leader.Node]
		if led == nil {
			led = &ledBy{node: leader.Node}
			byNode[leader.Node], all = led, append(all, led)
		}
		led.groups, led.beliefs = append(led.groups, group), append(led.beliefs, leader.Lasts)
	}
	return all
}

func (r *Router) surveyNode(led *ledBy) (shard.Progress, error) {
	if led.node != 0 && led.node != r.Self && len(led.groups) > 1 {
		ctx := r.Life
		for _, belief := range led.beliefs {
			var cancel context.CancelFunc
			ctx, cancel = directory.While(ctx, belief)
			defer cancel()
		}
		progress, err := rpc.Call[shard.Progress](ctx, r.Endpoint, r.Directory.Address(led.node), rpc.Survey, peer.Meta, led.groups)
		if !isAstray(err) {
			return progress, err
		}
	}
	return gather(led.groups, func(group peer.Group) (shard.Progress, error) {
		return r.methods.progress.onLeader(r.Life, group, rpc.None{})
	})
}

func (r *Router) answerSurvey(ctx context.Context, _ peer.Group, groups groupList) (shard.Progress, error) {
	return gather(groups, func(group peer.Group) (shard.Progress, error) {
		return r.methods.progress.here(ctx, group, rpc.None{})
	})
}

// gather asks about all parts, of which there is at least one, at once.
func gather[T any](parts []T, ask func(T) (shard.Progress, error)) (shard.Progress, error) {
	if len(parts) == 1 {
		return ask(parts[0])
	}
	var others sync.WaitGroup
	answers := make([]round, len(parts)-1)
	for i, part := range parts[1:] {
		others.Go(func() { answers[i].progress, answers[i].err = ask(part) })
	}
	merged, err := ask(parts[0])
	others.Wait()
	for _, answer := range answers {
		merged, err = merged.Merge(answer.progress), cmp.Or(err, answer.err)
	}
	return merged, err
}

// groupList is never empty.
type groupList []peer.Group

func (l groupList) MarshalBinary() (b []byte, _ error) {
	for _, group := range l {
		b = codec.AppendCount(b, int(group))
	}
	return b, nil
}

func (l *groupList) UnmarshalBinary(b []byte) error {
	r := codec.NewReader(b)
	for more := true; more; more = r.Len() > 0 {
		*l = append(*l, peer.Group(r.AtMost(verify.MaxShards)))
	}
	return r.Err()
}
