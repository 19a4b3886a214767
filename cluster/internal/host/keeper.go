package host

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/directory"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/placement"
	"github.com/glassdb/glassdb/cluster/internal/replica"
	"github.com/glassdb/glassdb/txn/shard"
)

// keeper looks after this node's part in one group.
type keeper struct {
	*Host
	group  peer.Group
	log    *slog.Logger
	random *rand.Rand // the running replica's, and the keeper's between two runs
	wake   chan struct{}
	// retrying says that the last snapshot failed.
	retrying bool

	mu      sync.RWMutex
	running *Running
}

func (k *keeper) nudge() {
	select {
	case k.wake <- struct{}{}:
	default:
	}
}

func (k *keeper) fail(err error) { k.config.OnFailure(fmt.Errorf("%v: %w", k.group, err)) }

// wanted returns the replica that a map puts here, or 0.
func (k *keeper) wanted(m *placement.Map) peer.Replica { return m.Groups[k.group].On(k.config.Self) }

func (k *keeper) run(ctx context.Context, held peer.Replica) (err error) {
	for err == nil && ctx.Err() == nil {
		m, outdated := k.config.Atlas.Watch()
		switch wanted := k.wanted(m); {
		case held != 0 && held != wanted:
			held, err = 0, k.erase()
		case held != wanted:
			held, err = wanted, k.logs.Create(k.group, wanted)
		case held != 0:
			err = k.serve(ctx, held)
		default:
			select {
			case <-outdated:
			case <-ctx.Done():
			}
		}
	}
	return err
}

// erase drops the log last, so that after a crash it finds the job unfinished.
func (k *keeper) erase() error {
	k.log.Info("erasing a replica that has moved to another node")
	if k.group != peer.Meta {
		if err := shard.Drop(k.config.Shard.DB, k.group.Shard()); err != nil {
			return err
		}
	}
	return k.logs.Erase(k.group)
}

// serve runs a replica once, and fetches a snapshot if that is why it stopped.
func (k *keeper) serve(ctx context.Context, id peer.Replica) error {
	r, err := k.start()
	if err != nil {
		return err
	}
	leader, err := k.tend(ctx, r)
	k.publish(nil)
	if err = errors.Join(err, r.close()); err != nil || leader == 0 {
		return err
	}
	return k.catchUp(ctx, id, leader, r.machine.Stored())
}

// tend returns when the replica should stop: with the leader that it has fallen behind, if that is why.
func (k *keeper) tend(ctx context.Context, r *Running) (peer.ID, error) {
	ticker := time.NewTicker(directory.PulseInterval)
	defer ticker.Stop()
	claims := claims{}
	for {
		m, outdated := k.config.Atlas.Watch()
		if k.wanted(m) != r.Raft.ID() {
			return 0, nil
		}
		place := m.Groups[k.group]
		target := replica.Target{Epoch: place.Epoch, Voters: place.Voters, Learners: place.Learners, Leader: place.Leader}
		r.Raft.Steer(target)
		if !place.Settled && r.Raft.Status().Leading && target.ReachedBy(r.Log.Conf()) {
			arrival := &placement.Arrival{Group: k.group, Epoch: place.Epoch}
			if _, err := k.config.EditMap(ctx, placement.Edit{Settle: arrival}); err != nil {
				k.log.Debug("cannot record a finished move yet", "error", err)
			}
		}
		select {
		case <-outdated:
		case <-k.wake:
		case <-ticker.C:
			if err := k.compareRoots(ctx, r, place, claims); err != nil {
				return 0, err
			}
		case leader := <-r.behind:
			if k.config.Directory.Contact(leader).Up != nil { // if not, the leader will say so again
				return leader, nil
			}
		case <-ctx.Done():
			return 0, nil
		}
	}
}
