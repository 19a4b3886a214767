package txn

import (
	"context"
	"errors"
)

var (
	// ErrNoSuchNode means that a name matches no member of the cluster.
	ErrNoSuchNode = errors.New("no such node")
	// ErrLastNode means that a cluster's only node was asked to go.
	ErrLastNode = errors.New("a cluster's last node cannot be removed")
)

// Membership is implemented by a Store that runs on a cluster.
type Membership interface {
	// RemoveNode retires a node, and returns its id once others hold its shards. The removal goes on if ctx ends
	// first. The node is named by its id or by either of its addresses; the empty name is this node.
	RemoveNode(ctx context.Context, name string) (id string, err error)
}
