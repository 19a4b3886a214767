package txn

import "context"

// Status is implemented by a Store that knows where and how its data is kept.
type Status interface {
	Nodes(ctx context.Context) ([]NodeStatus, error)
	Shards(ctx context.Context) ([]ShardStatus, error)
	// Storage describes this node.
	Storage(ctx context.Context) (Storage, error)
}

// NodeStatus describes one server.
type NodeStatus struct {
	ID             uint64
	Address        string // where it takes SQL connections
	ClusterAddress string // empty outside a cluster
	State          string // "up", "down" or "leaving"
	Replicas       int    // how many shards it holds
	Leads          int    // how many of them it leads
}

// ShardStatus describes one shard. Nodes are named by their Address.
type ShardStatus struct {
	Shard    int
	Leader   string // empty while there is none
	Replicas []string
	Sealed   uint64 // its newest sealed block
}

// Storage says how many bytes a node uses.
type Storage struct {
	DiskBytes     int64 // the ledger and the log together
	LogBytes      int64
	CacheBytes    int64
	UnsealedBytes int64 // commits in memory that wait for their block
}
