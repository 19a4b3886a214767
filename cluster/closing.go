package cluster

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/host"
	"github.com/glassdb/glassdb/cluster/internal/peer"
)

const (
	// A clean stop gives up on sealing, and then on handing over, after these. Neither is needed for safety.
	sealWait     = time.Second
	handOverWait = 2 * time.Second
	// wreckWait bounds the stop of a node that has failed: once Pebble gives up, calls to it never return.
	wreckWait = 2 * time.Second
)

// ending is how a node stops.
type ending struct {
	failOnce sync.Once
	failure  error
	failed   chan struct{}

	closeOnce sync.Once
	closeErr  error
}

// Failed is closed when the node has stopped by itself: its disk failed, or a replica diverged. Err says why.
func (n *Node) Failed() <-chan struct{} { return n.failed }

// Err returns why the node has failed, or nil.
func (n *Node) Err() error {
	if !isClosed(n.failed) {
		return nil
	}
	return n.failure
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

// fail stops the node's replicas and its pulse, so that the others go on without it.
func (n *Node) fail(err error) {
	n.failOnce.Do(func() {
		n.log.Error("this node stops", "error", err)
		n.failure = err
		close(n.failed)
		n.stop()
	})
}

// storageFailed never returns, since Pebble would go on as if the write were durable.
func (n *Node) storageFailed(err error) {
	n.fail(err)
	select {}
}

// Close seals what it can, hands this node's leads to others, and stops.
func (n *Node) Close() error {
	n.closeOnce.Do(func() {
		if n.Err() == nil && !isClosed(n.retired) {
			n.seal()
			n.handOver()
		}
		n.closeErr = n.halt()
	})
	return n.closeErr
}

func (n *Node) seal() {
	ctx, cancel := context.WithTimeout(n.life, sealWait)
	defer cancel()
	for r := range n.host.All {
		if r.Shard != nil && r.Raft.Status().Leading {
			_ = r.Shard.Drain(ctx) // at worst, counters skip some numbers
		}
	}
	if _, err := n.Digest(ctx); err != nil {
		n.log.Info("stopping with commits that are only in the log", "error", err)
	}
}

func (n *Node) handOver() {
	for r := range n.host.All {
		r.Raft.Resign()
	}
	for deadline := time.Now().Add(handOverWait); time.Now().Before(deadline); time.Sleep(pollInterval) {
		pending := false
		for r := range n.host.All {
			pending = pending || n.isHandingOver(r)
		}
		if !pending {
			return
		}
	}
}

// isHandingOver reports whether a group needs this node to elect its next leader, and could go on without it then.
func (n *Node) isHandingOver(r *host.Running) bool {
	if leader := r.Raft.Status().Leader; leader != 0 && leader != r.Raft.ID() {
		return false
	}
	voters := r.Log.Conf().Voters
	others := slices.DeleteFunc(slices.Clone(voters), func(v peer.Replica) bool { return v.Node() == n.id || !n.isUp(v.Node()) })
	return 2*len(others) > len(voters)
}

// halt stops whatever has been started, with no regard for the others.
func (n *Node) halt() error {
	n.stop()
	done := make(chan error, 1)
	go func() {
		if n.Store != nil {
			n.Store.Close()
		}
		if n.tasks.Wait(); n.gossip != nil {
			n.gossip.Close()
		}
		n.network.Close()
		var errs []error
		if n.folder != nil {
			errs = append(errs, n.folder.Close())
		}
		if n.lock != nil {
			errs = append(errs, n.lock.Close())
		}
		done <- errors.Join(errs...)
	}()
	select {
	case err := <-done:
		return err
	case <-n.failed:
	}
	select {
	case err := <-done:
		return err
	case <-time.After(wreckWait):
		return n.Err()
	}
}
