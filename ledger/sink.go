package ledger

import (
	"context"
	"errors"
	"fmt"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/objstorage/objstorageprovider"
	"github.com/cockroachdb/pebble/v2/sstable"
	"github.com/cockroachdb/pebble/v2/vfs"
)

// sink gathers a block's records, and stores all of them or none.
type sink interface {
	// set takes each kind's keys in order, and keeps its first error for commit.
	set(key, value []byte)
	// commit stores the records, and leaves no replaced version in the cache.
	commit() error
	close()
}

// batchSink is for the usual block.
type batchSink struct {
	latest *latestCache
	batch  *pebble.Batch
	err    error
}

func (s *Shard) newBatchSink(writes []placedWrite) *batchSink {
	size := 1024 + 400*min(len(writes), 8192) // a write in a small block has a path of the tree to itself
	for _, p := range writes {
		size += 160 + 4*len(p.write.Key) + len(p.write.Value)
	}
	return &batchSink{batch: s.db.NewBatchWithSize(size, pebble.WithMaxRetainedSizeBytes(16<<20)), latest: s.latest}
}

func (s *batchSink) set(key, value []byte) {
	if s.err == nil {
		s.err = s.batch.Set(key, value, nil)
	}
}

func (s *batchSink) commit() error {
	if s.err != nil {
		return s.err
	}
	records := s.batch.Reader() // before Commit, which takes a large batch's bytes for its own
	if err := s.batch.Commit(pebble.NoSync); err != nil {
		return err
	}
	for previous := []byte(nil); ; {
		_, key, value, more, err := records.Next()
		if !more {
			return err
		}
		if isVersionKey(key) && string(key[:len(key)-timeSize]) != string(previous) { // a key's newest comes first
			s.latest.put(key, value, nil)
			previous = key[:len(key)-timeSize]
		}
	}
}

func (s *batchSink) close() { _ = s.batch.Close() } // it fails only if it is closed twice

// tableSink is for a bulk load. It writes each kind of record straight to a table that Pebble then
// takes over, so the block is neither held in memory nor written twice.
type tableSink struct {
	shard  *Shard
	writes []placedWrite
	tables [256]*table // by kind
}

type table struct {
	path   string
	writer *sstable.Writer // nil once it is closed
	err    error
}

func (s *tableSink) set(key, value []byte) {
	kind := key[kindPrefixSize-1]
	if s.tables[kind] == nil {
		s.tables[kind] = s.create(kind)
	}
	if t := s.tables[kind]; t.err == nil {
		t.err = t.writer.Set(key, value)
	}
}

// create replaces whatever a crash left under the same name.
func (s *tableSink) create(kind byte) *table {
	home := s.shard.home
	t := &table{path: home.options.FS.PathJoin(home.dir, fmt.Sprintf("sealing-%d-%c", s.shard.number, kind))}
	var f vfs.File
	if f, t.err = home.options.FS.Create(t.path, vfs.WriteCategoryUnspecified); t.err == nil {
		f = vfs.NewSyncingFile(f, vfs.SyncingFileOptions{BytesPerSync: 1 << 20})
		t.writer = sstable.NewWriter(objstorageprovider.NewFileWritable(f), home.options.MakeWriterOptions(0, home.pebble.TableFormat()))
	}
	return t
}

func (t *table) finish() error {
	if t.writer != nil {
		t.err, t.writer = errors.Join(t.err, t.writer.Close()), nil
	}
	return t.err
}

func (s *tableSink) commit() error {
	var paths []string
	for _, t := range s.tables {
		if t == nil {
			continue
		}
		if paths = append(paths, t.path); t.finish() != nil {
			return t.err
		}
	}
	// The tables are durable at once, so the blocks before them must be too.
	if err := s.shard.db.LogData(nil, pebble.Sync); err != nil {
		return err
	}
	if err := s.shard.db.Ingest(context.Background(), paths); err != nil {
		return err
	}
	var prefix []byte
	for _, p := range s.writes {
		prefix = appendVersionPrefix(prefix[:0], s.shard.number, p.write.Key)
		s.shard.latest.drop(prefix)
	}
	return nil
}

func (s *tableSink) close() {
	for _, t := range s.tables {
		if t != nil { // after a commit, there is nothing left to close or remove
			_, _ = t.finish(), s.shard.home.options.FS.Remove(t.path)
		}
	}
}
