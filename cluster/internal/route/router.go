// Package route takes calls to the replica that can answer them, on this node or another.
//
// A call goes to the node that the directory believes to lead its group, and is made again when that belief ends or
// proves wrong. It has no timeout while a leader is at work on it. It fails once its group has had no usable leader for
// a few seconds, and says whether it may have had an effect.
package route

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/atlas"
	"github.com/glassdb/glassdb/cluster/internal/directory"
	"github.com/glassdb/glassdb/cluster/internal/host"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/placement"
	"github.com/glassdb/glassdb/cluster/internal/rpc"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/shard"
)

const (
	// patience is how long a group may be without a leader before calls fail. It covers several elections.
	patience = 6 * time.Second
	// leastPatience is what a call waits when the group has been without one for longer.
	leastPatience = time.Second
	// The pause before asking the same node again doubles between these.
	firstPause, lastPause = 5 * time.Millisecond, 200 * time.Millisecond
)

var (
	errNoLeader = errors.New("it has no leader that this node can reach: most of its replicas are down or cut off")
	errStopping = errors.New("this node is stopping")
)

// Config describes a Router.
type Config struct {
	Self      peer.ID
	Atlas     *atlas.Atlas
	Directory *directory.Directory
	Endpoint  *rpc.Endpoint
	Host      *host.Host
	Gossip    peer.Gossip
	// Life ends when the node stops.
	Life context.Context
}

// Router is safe for concurrent use.
type Router struct {
	Config
	methods methods
	editMap method[placement.Edit, *placement.Map]
	surveys surveys
	misses  []misses // by group
}

// New makes a router, and names it to the endpoint as the handler of the calls that other routers make.
func New(c Config) *Router {
	r := &Router{Config: c, misses: make([]misses, len(c.Atlas.Map().Groups))}
	r.methods = newMethods(r)
	r.editMap = offer(r, rpc.EditMap, func(leader *host.Running, ctx context.Context, e placement.Edit) (*placement.Map, error) {
		if leader.Group != peer.Meta || !leader.Raft.Status().Leading {
			return nil, rpc.ErrElsewhere
		}
		return r.Atlas.Edit(ctx, leader.Raft, e)
	})
	rpc.OnCall(c.Endpoint, rpc.Survey, r.answerSurvey)
	return r
}

// EditMap has the map's leader make a change, and adopts the result.
func (r *Router) EditMap(ctx context.Context, e placement.Edit) (*placement.Map, error) {
	m, err := r.editMap.onLeader(ctx, peer.Meta, e)
	if err != nil {
		return nil, err
	}
	return m, r.Atlas.Adopt(m)
}

// method is one kind of call, from both ends.
type method[Q, R any] struct {
	router *Router
	op     rpc.Op
	here   func(context.Context, peer.Group, Q) (R, error)
}

func offer[Q, R any](r *Router, op rpc.Op, run func(*host.Running, context.Context, Q) (R, error)) method[Q, R] {
	m := method[Q, R]{r, op, host.Serving(r.Host, run)}
	rpc.OnCall(r.Endpoint, op, m.here)
	return m
}

// on makes one attempt, on a node, for as long as a belief lasts.
func (m method[Q, R]) on(ctx, belief context.Context, node peer.ID, group peer.Group, request Q) (R, error) {
	if node == m.router.Self {
		return m.here(ctx, group, request)
	}
	ctx, cancel := directory.While(ctx, belief)
	defer cancel()
	return rpc.Call[R](ctx, m.router.Endpoint, m.router.Directory.Address(node), m.op, group, request)
}

func (m method[Q, R]) onLeader(ctx context.Context, group peer.Group, request Q) (R, error) {
	var (
		none     R
		reached  bool // an attempt may have had an effect
		deadline time.Time
	)
	for pause := firstPause; ; pause = min(2*pause, lastPause) {
		leader, why := m.router.Directory.Leader(group), errNoLeader
		if leader.Node != 0 {
			result, err := m.on(ctx, leader.Lasts, leader.Node, group, request)
			if err == nil {
				return result, nil
			}
			if !isAstray(err) {
				return none, m.failure(reached, group, err)
			}
			reached = reached || !errors.Is(err, rpc.ErrElsewhere) && !errors.Is(err, peer.ErrNotSent)
			why = fmt.Errorf("its leader, node %v, does not answer: %v", leader.Node, err) //nolint:errorlint // its class must not pass for this call's
		}
		if deadline.IsZero() {
			deadline = deadlineAfter(leader)
		}
		if err := m.router.pause(ctx, leader, pause); err != nil {
			return none, m.failure(reached, group, err)
		}
		if time.Now().After(deadline) && leader.Lasts.Err() == nil {
			if reached && m.op == rpc.Commit {
				return none, m.failure(reached, group, why)
			}
			return none, unavailable(group, why)
		}
	}
}

// failure keeps a commit that may have happened from looking like one that did not.
func (m method[Q, R]) failure(reached bool, group peer.Group, err error) error {
	switch {
	case reached && m.op == rpc.Commit:
		return fmt.Errorf("%w: %v: %v", txn.ErrOutcomeUnknown, group, err) //nolint:errorlint // the cause must not be mistaken for the verdict
	case errors.Is(err, errStopping):
		return unavailable(group, err)
	}
	return err
}

func unavailable(group peer.Group, why error) error {
	return fmt.Errorf("%w: %v: %w", txn.ErrUnavailable, group, why)
}

// isAstray reports whether a call failed for where it went, and not for what it asked.
func isAstray(err error) bool {
	return errors.Is(err, rpc.ErrElsewhere) || errors.Is(err, rpc.ErrNoAnswer) || errors.Is(err, shard.ErrNotLeader)
}

func deadlineAfter(leader *directory.Leader) time.Time {
	wait := patience
	if leader.Node == 0 {
		wait = max(patience-time.Since(leader.Since), leastPatience)
	}
	return time.Now().Add(wait)
}

// pause waits for a new belief about a leader, or for a while.
func (r *Router) pause(ctx context.Context, leader *directory.Leader, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-leader.Lasts.Done():
	case <-timer.C:
	case <-ctx.Done():
	case <-r.Life.Done():
	}
	if r.Life.Err() != nil {
		return errStopping
	}
	return ctx.Err()
}
