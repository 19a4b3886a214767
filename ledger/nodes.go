package ledger

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/verify/codec"
)

// nodesHead starts the stream, so that no node lies at 0.
const nodesHead = "glassdb trees 1\n"

// nodeStream is a shard's tree nodes: bytes that are only ever added to. They are kept out of Pebble's tables, where a
// read costs several times as much, and where compactions would copy them again and again.
//
// The stream's start is in a file. Its tail is in memory, and in Pebble as one record a block, so a block is still
// one atomic batch and takes no sync. A long tail is moved: it is written and synced, and only then are its records deleted.
// So the file counts up to the first record, or to the last block's end if there is none. What lies beyond is written over.
type nodeStream struct {
	home     *DB
	shard    int
	mostTail int
	state    atomic.Pointer[streamState]

	// These are the appender's.
	records []uint64 // where each of the tail's starts
	added   []byte   // by the block in hand, and not in the file
	moved   int64    // how far the file is written, if that block has had to write it
}

type streamState struct {
	file  vfs.File // nil if filed is 0
	filed int64
	tail  []byte
}

// openNodes opens a shard's stream, whose last block ends at end.
func (db *DB) openNodes(shard, shards int, end uint64) (_ *nodeStream, err error) {
	s := &nodeStream{home: db, shard: shard, mostTail: max(2<<20/shards, 64<<10)}
	it, err := db.pebble.NewIter(&pebble.IterOptions{LowerBound: kindPrefix(shard, kindNodes), UpperBound: numberedKey(shard, kindNodes, end)})
	if err != nil {
		return nil, err
	}
	state := &streamState{filed: int64(end)}
	whole := true
	for valid := it.First(); valid; valid = it.Next() {
		at := codec.NewReader(it.Key()[kindPrefixSize:]).Int64()
		state.filed = min(state.filed, at)
		whole = whole && at == state.filed+int64(len(state.tail))
		s.records, state.tail = append(s.records, uint64(at)), append(state.tail, it.Value()...)
	}
	if err := it.Close(); err != nil {
		return nil, damaged(err)
	}
	if !whole || state.filed+int64(len(state.tail)) != int64(end) {
		return nil, fmt.Errorf("%w: shard %d: the newest nodes of its trees are not whole", ErrCorrupt, shard)
	}
	if state.filed > 0 {
		info, err := db.options.FS.Stat(db.nodeFiles.path(shard))
		if errors.Is(err, fs.ErrNotExist) || (err == nil && info.Size() < state.filed) {
			return nil, fmt.Errorf("%w: %s is missing or cut short", ErrCorrupt, db.nodeFiles.path(shard))
		} else if err != nil {
			return nil, err
		}
		if state.file, err = db.nodeFiles.open(shard); err != nil {
			return nil, err
		}
	}
	s.state.Store(state)
	return s, nil
}

// ReadAt implements io.ReaderAt.
func (s *nodeStream) ReadAt(p []byte, at int64) (n int, err error) {
	state := s.state.Load()
	if at < state.filed {
		if n, err = state.file.ReadAt(p[:min(int64(len(p)), state.filed-at)], at); err != nil {
			return n, err
		}
	}
	if n < len(p) {
		n += copy(p[n:], state.tail[min(at+int64(n)-state.filed, int64(len(state.tail))):])
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// Write adds to the block in hand.
func (s *nodeStream) Write(p []byte) (int, error) {
	if s.added = append(s.added, p...); len(s.added) < s.mostTail {
		return len(p), nil
	}
	_, err := s.move()
	return len(p), err
}

// move writes the tail, if it has not been, and what the block has added. It returns the file.
func (s *nodeStream) move() (vfs.File, error) {
	file, err := s.home.nodeFiles.open(s.shard)
	if state := s.state.Load(); err == nil && s.moved == 0 {
		_, err = file.WriteAt(state.tail, state.filed)
		s.moved = state.filed + int64(len(state.tail))
	}
	if err == nil {
		_, err = file.WriteAt(s.added, s.moved)
	}
	s.moved, s.added = s.moved+int64(len(s.added)), s.added[:0]
	return file, err
}

// endBlock makes the block's nodes readable, and sure to last if what it gives to set does.
func (s *nodeStream) endBlock(set func(key, value []byte)) error {
	state := s.state.Load()
	if s.moved == 0 && len(state.tail)+len(s.added) < s.mostTail {
		at := uint64(state.filed) + uint64(len(state.tail))
		set(numberedKey(s.shard, kindNodes, at), s.added)
		s.state.Store(&streamState{state.file, state.filed, append(state.tail, s.added...)})
		s.records, s.added = append(s.records, at), s.added[:0]
		return nil
	}
	file, err := s.move()
	if err == nil {
		err = file.Sync()
	}
	if err != nil {
		return err
	}
	s.state.Store(&streamState{file: file, filed: s.moved})
	batch := s.home.pebble.NewBatch()
	for _, at := range s.records {
		err = cmp.Or(err, batch.Delete(numberedKey(s.shard, kindNodes, at), nil))
	}
	if s.records, s.moved = s.records[:0], 0; err == nil {
		err = batch.Commit(pebble.NoSync)
	}
	return errors.Join(err, batch.Close())
}
