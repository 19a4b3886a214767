package local

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn/local/internal/wal"
	"github.com/glassdb/glassdb/txn/shard"
)

const trimInterval = 500 * time.Millisecond

// queue gathers the entries that arrive during one sync of the log, to share the next.
type queue struct {
	mu      sync.Mutex
	records []wal.Record
	wake    chan struct{}
}

// shardLog is one shard's side of the log. There is only ever one leader, so terms and barriers mean nothing here.
type shardLog struct {
	*queue
	shard int
}

func (l shardLog) Propose(_ uint64, entry []byte) {
	l.mu.Lock()
	l.records = append(l.records, wal.Record{Shard: l.shard, Entry: entry})
	first := len(l.records) == 1
	l.mu.Unlock()
	if first {
		select {
		case l.wake <- struct{}{}:
		default:
		}
	}
}

func (shardLog) Barrier(context.Context) error { return nil }

// take swaps what has gathered for an empty list.
func (q *queue) take(spare []wal.Record) []wal.Record {
	q.mu.Lock()
	defer q.mu.Unlock()
	taken := q.records
	q.records = spare
	return taken
}

// replay opens the log, and gives each shard the entries after its checkpoint.
func (s *Store) replay() error {
	stored, err := s.folder.get(logStartKey)
	if err != nil {
		return err
	}
	var start uint64
	if len(stored) == 8 {
		start = binary.BigEndian.Uint64(stored)
	}
	if !exists(s.folder.fs, s.folder.path(logDir)) {
		return fmt.Errorf("%w: %s is missing", ledger.ErrCorrupt, s.folder.path(logDir))
	}
	done := s.checkpoints()
	last := slices.Max(done)
	s.log, err = wal.Open(s.folder.fs, s.folder.path(logDir), start, last+1, func(index uint64, r wal.Record) error {
		if r.Shard >= len(done) {
			return fmt.Errorf("%w: record %d is for shard %d", ledger.ErrCorrupt, index, r.Shard)
		}
		if index <= done[r.Shard] {
			return nil
		}
		return s.replicas[r.Shard].Apply(index, r.Entry)
	})
	switch {
	case err != nil:
		return err
	case s.log.Next() <= last:
		return fmt.Errorf("%w: the log ends before record %d, which was applied", ledger.ErrCorrupt, last)
	case start == 0:
		return s.recordStart(s.log.Start())
	}
	return nil
}

func (s *Store) checkpoints() []uint64 {
	indexes := make([]uint64, len(s.replicas))
	for i, r := range s.replicas {
		indexes[i] = r.Checkpoint().Index
	}
	return indexes
}

// recordStart also syncs every block and checkpoint that was written before it.
func (s *Store) recordStart(start uint64) error {
	return shard.Guard(func() error {
		return s.folder.DB.Pebble().Set(logStartKey, binary.BigEndian.AppendUint64(nil, start), pebble.Sync)
	})
}

// writeLog is the group commit: it syncs all that has gathered, and only then lets the shards see it.
func (s *Store) writeLog() {
	var records []wal.Record
	for {
		select {
		case <-s.queue.wake:
		case <-s.stop:
			return
		}
		clear(records)
		if records = s.queue.take(records[:0]); len(records) == 0 {
			continue
		}
		first, err := s.log.Append(records)
		if err != nil {
			s.fail(fmt.Errorf("the log cannot be written: %w", err))
			return
		}
		for i, r := range records {
			if err := s.replicas[r.Shard].Apply(first+uint64(i), r.Entry); err != nil {
				s.fail(err)
				return
			}
		}
	}
}

// trimLog gives back the space of what is sealed.
func (s *Store) trimLog() {
	ticker := time.NewTicker(trimInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
		case <-s.stop:
			return
		}
		if err := s.log.Trim(s.checkpoints(), s.recordStart); err != nil {
			s.fail(fmt.Errorf("the log cannot be trimmed: %w", err))
			return
		}
	}
}
