package local

import (
	"context"

	"github.com/glassdb/glassdb/txn"
)

var _ txn.Status = (*Store)(nil)

// Nodes implements txn.Status.
func (s *Store) Nodes(context.Context) ([]txn.NodeStatus, error) {
	n := len(s.replicas)
	return []txn.NodeStatus{{ID: 1, Address: s.options.Address, State: "up", Replicas: n, Leads: n}}, nil
}

// Shards implements txn.Status.
func (s *Store) Shards(context.Context) ([]txn.ShardStatus, error) {
	shards := make([]txn.ShardStatus, len(s.replicas))
	for i, r := range s.replicas {
		shards[i] = txn.ShardStatus{Shard: i, Leader: s.options.Address, Replicas: []string{s.options.Address}, Sealed: r.Ledger().Last().Block}
	}
	return shards, nil
}

// Storage implements txn.Status.
func (s *Store) Storage(context.Context) (txn.Storage, error) {
	select {
	case <-s.stop:
		return txn.Storage{}, txn.ErrUnavailable
	case <-s.failed:
		return txn.Storage{}, txn.ErrUnavailable
	default:
	}
	m := s.folder.DB.Pebble().Metrics()
	storage := txn.Storage{LogBytes: s.log.Size(), CacheBytes: m.BlockCache.Size + int64(m.MemTable.Size)}
	storage.DiskBytes = s.folder.DB.DiskUsage() + storage.LogBytes
	for _, r := range s.replicas {
		storage.UnsealedBytes += r.UnsealedBytes()
	}
	return storage, nil
}

func (s *Store) diskBytes() int64 {
	storage, _ := s.Storage(context.Background()) // a store that has stopped reports 0
	return storage.DiskBytes
}
