package raftlog

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/cockroachdb/pebble/v2"
	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

const (
	// The newest entries stay in memory up to cacheBytes, for applying and for followers that are a little behind.
	cacheBytes = 4 << 20
	// entryOverhead is what an entry counts for beyond its data.
	entryOverhead = 128
)

// Log is one replica's log, and its raft.Storage.
type Log struct {
	store *Store
	group peer.Group

	// Once the log is in use, only the writer touches these.
	hard    hardState
	written uint64 // the last index in any batch so far

	mu     sync.Mutex
	start  start
	conf   Conf
	slots  []slot // one for each stored entry after start.index
	bytes  int64
	cached int // the number of slots, at the end, that hold their entry
	inRAM  int64
}

type slot struct {
	term  uint64
	size  int64
	entry *raftpb.Entry
}

// Open reads a log that Create made.
func (s *Store) Open(group peer.Group) (*Log, error) {
	l := &Log{store: s, group: group}
	var errStart, errHard, errConf error
	l.start, errStart = read(s.db, key(kindStart, group), decodeStart)
	l.hard, errHard = read(s.db, key(kindHard, group), decodeHard)
	l.conf, errConf = read(s.db, key(kindConf, group), decodeConf)
	if err := errors.Join(errStart, errHard, errConf); err != nil {
		return nil, fmt.Errorf("%v: %w", group, err)
	}
	err := l.scan(l.start.index+1, maxIndex, func(_ uint64, value []byte) {
		size := int64(len(value) - entryHeader + entryOverhead)
		l.slots = append(l.slots, slot{term: binary.BigEndian.Uint64(value), size: size})
		l.bytes += size
	})
	l.written = l.last()
	if err == nil && (l.start.replica == 0 || l.hard.commit > l.written) {
		err = errDamaged
	}
	if err != nil {
		return nil, fmt.Errorf("%v: %w", group, err)
	}
	return l, nil
}

// read returns the zero value for a key that is not there.
func read[T any](db *pebble.DB, key []byte, decode func([]byte) (T, error)) (T, error) {
	value, closer, err := db.Get(key)
	if err != nil {
		var zero T
		if errors.Is(err, pebble.ErrNotFound) {
			err = nil
		}
		return zero, err
	}
	defer closer.Close()
	return decode(value)
}

// scan visits stored entries from lo up to, but without, hi.
func (l *Log) scan(lo, hi uint64, visit func(index uint64, value []byte)) error {
	it, err := l.store.db.NewIter(&pebble.IterOptions{LowerBound: entryKey(l.group, lo), UpperBound: entryKey(l.group, hi)})
	if err != nil {
		return err
	}
	for index, more := lo, it.First(); more; index, more = index+1, it.Next() {
		if !slices.Equal(it.Key(), entryKey(l.group, index)) || len(it.Value()) < entryHeader {
			err = errDamaged
			break
		}
		visit(index, it.Value())
	}
	return errors.Join(err, it.Close())
}

func (l *Log) last() uint64 { return l.start.index + uint64(len(l.slots)) }

// remember makes stored entries visible.
func (l *Log) remember(entries []*raftpb.Entry) {
	if len(entries) == 0 {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	for l.last() >= entries[0].GetIndex() {
		gone := l.slots[len(l.slots)-1]
		l.slots, l.bytes = l.slots[:len(l.slots)-1], l.bytes-gone.size
		if gone.entry != nil {
			l.cached, l.inRAM = l.cached-1, l.inRAM-gone.size
		}
	}
	for _, e := range entries {
		size := int64(len(e.GetData()) + entryOverhead)
		l.slots = append(l.slots, slot{e.GetTerm(), size, e})
		l.bytes, l.cached, l.inRAM = l.bytes+size, l.cached+1, l.inRAM+size
	}
	for l.inRAM > cacheBytes {
		l.evict()
	}
}

func (l *Log) evict() {
	oldest := &l.slots[len(l.slots)-l.cached]
	oldest.entry, l.cached, l.inRAM = nil, l.cached-1, l.inRAM-oldest.size
}

// Truncate drops entries that the state machine no longer needs, which are those up to index, once the log holds twice
// keep bytes. It leaves the newest keep bytes, for a follower that is behind. It must not run beside Raft's reads.
func (l *Log) Truncate(index uint64, keep int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.bytes < 2*keep {
		return
	}
	n, freed := 0, int64(0)
	for l.start.index+uint64(n) < min(index, l.last()) && l.bytes-freed > keep {
		freed += l.slots[n].size
		n++
	}
	if freed < keep/2 { // a range deletion slows Pebble's reads a little, so make few
		return
	}
	for l.cached > len(l.slots)-n {
		l.evict()
	}
	l.start.index, l.start.term = l.start.index+uint64(n), l.slots[n-1].term
	l.slots, l.bytes = slices.Clone(l.slots[n:]), l.bytes-freed
	start := l.start
	l.store.enqueue(job{write: func(b *pebble.Batch) (bool, error) {
		return false, errors.Join(
			b.DeleteRange(entryKey(l.group, 0), entryKey(l.group, start.index+1), nil),
			b.Set(key(kindStart, l.group), start.encode(), nil),
		)
	}})
}

// Replica returns whose log this is.
func (l *Log) Replica() peer.Replica { return l.start.replica }

// Bytes returns about how much the log holds.
func (l *Log) Bytes() int64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.bytes
}

// Conf returns the newest configuration that was applied.
func (l *Log) Conf() Conf {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.conf
}

// SetConf stores a configuration ahead of anything that the state machine writes later.
func (l *Log) SetConf(c Conf) error {
	if err := l.store.db.Set(key(kindConf, l.group), c.encode(), pebble.NoSync); err != nil {
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.conf = c
	return nil
}

// Resume tells a log that is not yet in use how far its state machine has got. Those entries are committed, though the
// stored commit index may not say so.
func (l *Log) Resume(applied uint64) error {
	if applied < l.start.index || applied > l.last() {
		return fmt.Errorf("%v is at entry %d, but its log goes from %d to %d: %w",
			l.group, applied, l.start.index, l.last(), errDamaged)
	}
	l.hard.commit = max(l.hard.commit, applied)
	return nil
}

// BaseAt returns the Raft half of a snapshot at an applied index.
func (l *Log) BaseAt(index uint64) (Base, error) {
	term, err := l.Term(index)
	return Base{Index: index, Term: term, Conf: l.Conf()}, err
}

// InitialState implements raft.Storage.
func (l *Log) InitialState() (*raftpb.HardState, *raftpb.ConfState, error) {
	hard := &raftpb.HardState{Term: new(l.hard.term), Vote: new(l.hard.vote), Commit: new(l.hard.commit)}
	return hard, l.Conf().state(), nil
}

// Entries implements raft.Storage.
func (l *Log) Entries(lo, hi, maxSize uint64) ([]*raftpb.Entry, error) {
	l.mu.Lock()
	if lo <= l.start.index {
		l.mu.Unlock()
		return nil, raft.ErrCompacted
	}
	if hi > l.last()+1 {
		l.mu.Unlock()
		return nil, raft.ErrUnavailable
	}
	var (
		entries []*raftpb.Entry
		size    uint64
		onDisk  uint64 // how many of the first entries are not cached
	)
	for _, s := range l.slots[lo-l.start.index-1 : hi-l.start.index-1] {
		if size += uint64(s.size); size > maxSize && len(entries) > 0 {
			break
		}
		if entries = append(entries, s.entry); s.entry == nil {
			onDisk++
		}
	}
	l.mu.Unlock()
	if onDisk == 0 {
		return entries, nil
	}
	err := l.scan(lo, lo+onDisk, func(index uint64, value []byte) {
		entries[index-lo] = decodeEntry(index, value)
	})
	if err == nil && entries[onDisk-1] == nil {
		err = errDamaged
	}
	return entries, err
}

// Term implements raft.Storage.
func (l *Log) Term(index uint64) (uint64, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case index < l.start.index:
		return 0, raft.ErrCompacted
	case index == l.start.index:
		return l.start.term, nil
	case index > l.last():
		return 0, raft.ErrUnavailable
	}
	return l.slots[index-l.start.index-1].term, nil
}

// LastIndex implements raft.Storage.
func (l *Log) LastIndex() (uint64, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.last(), nil
}

// FirstIndex implements raft.Storage.
func (l *Log) FirstIndex() (uint64, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.start.index + 1, nil
}

// Snapshot implements raft.Storage. It only says where the log starts: a follower that is behind that fetches the
// state by itself.
func (l *Log) Snapshot() (*raftpb.Snapshot, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return &raftpb.Snapshot{Metadata: &raftpb.SnapshotMetadata{
		Index: new(l.start.index), Term: new(l.start.term), ConfState: l.conf.state(),
	}}, nil
}
