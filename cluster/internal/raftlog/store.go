// Package raftlog keeps the Raft logs of all a node's groups in its Pebble store.
//
// One goroutine writes. It puts whatever the groups have queued into one batch
// with one sync, so a node with many shards syncs no more often than a node with
// one. The state machines write to the same store without syncing: Pebble
// recovers writes in order, so whatever survives a crash has its log before it.
//
// Keys are 'R', a kind, and the group's number:
//
//	R s group        format version, replica id, index and term of the entry before the first
//	R h group        term, vote and commit index
//	R c group        the newest configuration that was applied
//	R e group index  term, type and data of one entry
package raftlog

import (
	"encoding/binary"
	"errors"
	"sync"

	"github.com/cockroachdb/pebble/v2"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/txn/shard"
)

const (
	kindStart = 's'
	kindHard  = 'h'
	kindConf  = 'c'
	kindEntry = 'e'
)

func key(kind byte, group peer.Group) []byte {
	return binary.BigEndian.AppendUint16(append(make([]byte, 0, 12), 'R', kind), uint16(group))
}

func entryKey(group peer.Group, index uint64) []byte {
	return binary.BigEndian.AppendUint64(key(kindEntry, group), index)
}

// Store is the writer that a node's logs share.
type Store struct {
	// BeforeWrite, if set before any log is used, is called before each batch is written.
	BeforeWrite func()

	db        *pebble.DB
	onFailure func(error)
	wake      chan struct{}
	done      chan struct{}

	mu    sync.Mutex
	queue []job
}

// job is one step of the writer. It adds to the batch, and says whether that needs a sync; once the batch is stored,
// stored is called. A failure of the disk skips that and every later step.
type job struct {
	write  func(*pebble.Batch) (sync bool, err error)
	stored func()
}

// NewStore starts the writer. It calls onFailure, and stops, when the disk fails.
func NewStore(db *pebble.DB, onFailure func(error)) *Store {
	s := &Store{db: db, onFailure: onFailure, wake: make(chan struct{}, 1), done: make(chan struct{})}
	go s.run()
	return s
}

// Close writes what is queued. No log may be in use any more.
func (s *Store) Close() {
	close(s.wake)
	<-s.done
}

func (s *Store) enqueue(j job) {
	s.mu.Lock()
	s.queue = append(s.queue, j)
	s.mu.Unlock()
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// do runs a write after all that are queued, syncs it if asked to, and waits.
func (s *Store) do(sync bool, write func(*pebble.Batch) error) error {
	stored := make(chan struct{})
	s.enqueue(job{
		write:  func(b *pebble.Batch) (bool, error) { return sync, write(b) },
		stored: func() { close(stored) },
	})
	select {
	case <-stored:
		return nil
	case <-s.done:
		return errors.New("the Raft log can no longer be written")
	}
}

func (s *Store) run() {
	defer close(s.done)
	var jobs []job
	for range s.wake {
		s.mu.Lock()
		jobs, s.queue = s.queue, jobs[:0]
		s.mu.Unlock()
		if err := s.write(jobs); err != nil {
			s.onFailure(err)
			return
		}
		for _, j := range jobs {
			if j.stored != nil {
				j.stored()
			}
		}
		clear(jobs)
	}
}

func (s *Store) write(jobs []job) error {
	batch := s.db.NewBatch()
	defer batch.Close()
	options := pebble.NoSync
	for _, j := range jobs {
		sync, err := j.write(batch)
		if err != nil {
			return err
		}
		if sync {
			options = pebble.Sync
		}
	}
	if batch.Empty() {
		return nil
	}
	if s.BeforeWrite != nil {
		s.BeforeWrite()
	}
	return shard.Guard(func() error { return batch.Commit(options) })
}

// Held returns the replicas that have a log here.
func (s *Store) Held() (map[peer.Group]peer.Replica, error) {
	it, err := s.db.NewIter(&pebble.IterOptions{LowerBound: []byte{'R', kindStart}, UpperBound: []byte{'R', kindStart + 1}})
	if err != nil {
		return nil, err
	}
	held := map[peer.Group]peer.Replica{}
	for it.First(); it.Valid() && err == nil; it.Next() {
		var st start
		st, err = decodeStart(it.Value())
		held[peer.Group(binary.BigEndian.Uint16(it.Key()[2:]))] = st.replica
	}
	return held, errors.Join(err, it.Close())
}

// Create makes an empty log, which takes no entries until it is given a Base.
func (s *Store) Create(group peer.Group, replica peer.Replica) error {
	return s.do(true, func(b *pebble.Batch) error {
		return errors.Join(erase(b, group), b.Set(key(kindStart, group), start{replica: replica}.encode(), nil))
	})
}

// Erase removes a log that is not in use.
func (s *Store) Erase(group peer.Group) error {
	return s.do(true, func(b *pebble.Batch) error { return erase(b, group) })
}

func erase(b *pebble.Batch, group peer.Group) error {
	return errors.Join(
		b.Delete(key(kindStart, group), nil), b.Delete(key(kindHard, group), nil), b.Delete(key(kindConf, group), nil),
		b.DeleteRange(entryKey(group, 0), entryKey(group, maxIndex), nil),
	)
}

// Base is the Raft half of a snapshot: the last entry that the state machine's half covers, and the configuration.
// That may be newer than the entry, which is safe: any quorum of it has a voter that holds the change, and so refuses
// a candidate that does not.
type Base struct {
	Index, Term uint64
	Conf        Conf
}

// Rebase makes a log that is not in use go on from a snapshot, in one synced batch with the state machine's half.
// Entries after the base are kept if they follow from it.
func (s *Store) Rebase(group peer.Group, base Base, machine func(*pebble.Batch) error) error {
	l, err := s.Open(group)
	if err != nil {
		return err
	}
	end := uint64(maxIndex)
	if term, err := l.Term(base.Index); err == nil && term == base.Term {
		end = base.Index + 1
	}
	hard := l.hard
	hard.commit = max(hard.commit, base.Index)
	if hard.term < base.Term {
		hard.term, hard.vote = base.Term, 0
	}
	if l.conf.Index > base.Conf.Index {
		base.Conf = l.conf
	}
	return s.do(true, func(b *pebble.Batch) error {
		return errors.Join(
			b.DeleteRange(entryKey(group, 0), entryKey(group, end), nil),
			b.Set(key(kindStart, group), start{l.start.replica, base.Index, base.Term}.encode(), nil),
			b.Set(key(kindHard, group), hard.encode(), nil),
			b.Set(key(kindConf, group), base.Conf.encode(), nil),
			machine(b),
		)
	})
}

// Append queues Raft's request to store entries and its hard state, and calls stored, on the writer's goroutine,
// once they are durable.
func (l *Log) Append(m *raftpb.Message, stored func()) {
	l.store.enqueue(job{
		write: func(b *pebble.Batch) (bool, error) { return l.write(b, m) },
		stored: func() {
			l.remember(m.GetEntries())
			stored()
		},
	})
}

func (l *Log) write(b *pebble.Batch, m *raftpb.Message) (sync bool, err error) {
	entries, before := m.GetEntries(), l.hard
	if m.Term != nil {
		l.hard = hardState{m.GetTerm(), m.GetVote(), m.GetCommit()}
	}
	if len(entries) == 0 && l.hard.term == before.term && l.hard.vote == before.vote {
		return false, nil // a commit index alone can be learnt again
	}
	for _, e := range entries {
		op := b.SetDeferred(12, entryHeader+len(e.GetData()))
		copy(op.Key, entryKey(l.group, e.GetIndex()))
		putEntry(op.Value, e)
		if err := op.Finish(); err != nil {
			return false, err
		}
	}
	if len(entries) > 0 {
		last := entries[len(entries)-1].GetIndex()
		if last < l.written { // a new leader has overwritten a longer tail
			err = b.DeleteRange(entryKey(l.group, last+1), entryKey(l.group, maxIndex), nil)
		}
		l.written = last
	}
	return true, errors.Join(err, b.Set(key(kindHard, l.group), l.hard.encode(), nil))
}

// Flush waits until all that was queued is stored.
func (l *Log) Flush() error { return l.store.do(false, func(*pebble.Batch) error { return nil }) }
