// Package atlas keeps a node's copy of the cluster's map, and is the state machine of the Raft group that agrees on it.
//
// Each log entry is a whole map, and the first entry with the next version wins. A node may also adopt a map that
// another node shows it, ahead of its own log: every map that a node holds is a committed one, so the newest is right.
//
// The store's key "Cm" holds the map, as a format version and JSON; "Ci" holds the index of the last entry applied.
package atlas

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/cluster/internal/placement"
	"github.com/glassdb/glassdb/cluster/internal/replica"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn/shard"
)

const formatVersion = 1

var mapKey, indexKey = []byte("Cm"), []byte("Ci")

// ErrNoMap means that a store has never been given a map.
var ErrNoMap = errors.New("the store holds no map of a cluster")

func encode(m *placement.Map) []byte {
	text, err := json.Marshal(m)
	if err != nil {
		panic(err) // a Map holds only numbers and strings
	}
	return append([]byte{formatVersion}, text...)
}

func decode(b []byte) (*placement.Map, error) {
	if len(b) == 0 || b[0] != formatVersion {
		return nil, fmt.Errorf("the cluster's map is not in format version %d, which this release reads", formatVersion)
	}
	m := &placement.Map{}
	if err := json.Unmarshal(b[1:], m); err != nil || len(m.Groups) != 1+m.Ledger.Shards {
		return nil, fmt.Errorf("%w: the cluster's map is malformed", ledger.ErrCorrupt)
	}
	return m, nil
}

// Atlas is safe for concurrent use.
type Atlas struct {
	db      *pebble.DB
	current atomic.Pointer[edition]
	reign   atomic.Uint64
	mu      sync.Mutex // serializes Adopt
	editing chan struct{}
}

type edition struct {
	*placement.Map
	outdated chan struct{}
}

// Create gives a store its first map, durably.
func Create(db *pebble.DB, m *placement.Map) error { return db.Set(mapKey, encode(m), pebble.Sync) }

// Open reads a store's map.
func Open(db *pebble.DB) (*Atlas, error) {
	stored, err := get(db, mapKey)
	if errors.Is(err, pebble.ErrNotFound) {
		return nil, ErrNoMap
	}
	if err != nil {
		return nil, err
	}
	m, err := decode(stored)
	if err != nil {
		return nil, err
	}
	a := &Atlas{db: db, editing: make(chan struct{}, 1)}
	a.current.Store(&edition{m, make(chan struct{})})
	return a, nil
}

func get(db *pebble.DB, key []byte) ([]byte, error) {
	value, closer, err := db.Get(key)
	if err != nil {
		return nil, err
	}
	defer closer.Close()
	return slices.Clone(value), nil
}

// Map returns the newest map known here.
func (a *Atlas) Map() *placement.Map { return a.current.Load().Map }

// Watch returns the newest map, and a channel that is closed when there is a newer one.
func (a *Atlas) Watch() (*placement.Map, <-chan struct{}) {
	e := a.current.Load()
	return e.Map, e.outdated
}

// Await waits for a map that satisfies done.
func (a *Atlas) Await(ctx context.Context, done func(*placement.Map) bool) error {
	for m, outdated := a.Watch(); !done(m); m, outdated = a.Watch() {
		select {
		case <-outdated:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return nil
}

// Adopt takes a committed map, if it is newer. It is stored before anyone acts on it: Pebble recovers writes in order,
// so a node never restarts with a map that is older than a replica that it made or erased.
func (a *Atlas) Adopt(m *placement.Map) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	old := a.current.Load()
	if m.Cluster != old.Cluster || m.Version <= old.Version {
		return nil
	}
	if err := a.db.Set(mapKey, encode(m), pebble.NoSync); err != nil {
		return err
	}
	a.current.Store(&edition{m, make(chan struct{})})
	close(old.outdated)
	return nil
}

// Edit makes a change through the leading replica, and returns a map that has it.
func (a *Atlas) Edit(ctx context.Context, leader *replica.Replica, e placement.Edit) (*placement.Map, error) {
	select {
	case a.editing <- struct{}{}:
		defer func() { <-a.editing }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	reign := a.reign.Load()
	if err := leader.Barrier(ctx); err != nil {
		return nil, err
	}
	for { // until the edit is in: an abandoned proposal may win a version first
		m, outdated := a.Watch()
		next, err := m.Edited(e)
		if err != nil || next == m {
			return next, err
		}
		leader.Propose(reign, encode(next))
		for a.Map() == m {
			if reign == 0 || a.reign.Load() != reign {
				return nil, shard.ErrNotLeader
			}
			select {
			case <-outdated:
			case <-time.After(replica.Tick):
			case <-ctx.Done():
				return nil, ctx.Err()
			}
		}
	}
}

// Machine is the Atlas as its replica drives it.
type Machine struct {
	atlas   *Atlas
	applied atomic.Uint64
}

// Machine opens the state machine where it left off.
func (a *Atlas) Machine() (*Machine, error) {
	m := &Machine{atlas: a}
	switch stored, err := get(a.db, indexKey); {
	case errors.Is(err, pebble.ErrNotFound):
	case err != nil:
		return nil, err
	case len(stored) != 8:
		return nil, fmt.Errorf("%w: the index of the cluster's map is malformed", ledger.ErrCorrupt)
	default:
		m.applied.Store(binary.BigEndian.Uint64(stored))
	}
	return m, nil
}

// SetApplied records that the stored map covers the log up to an index.
func SetApplied(w pebble.Writer, index uint64) error {
	return w.Set(indexKey, binary.BigEndian.AppendUint64(nil, index), pebble.NoSync)
}

// Apply implements replica.Machine.
func (m *Machine) Apply(index uint64, entry []byte) error {
	if len(entry) > 0 {
		next, err := decode(entry)
		if err != nil {
			return err
		}
		if err := m.atlas.Adopt(next); err != nil {
			return err
		}
	}
	if err := SetApplied(m.atlas.db, index); err != nil {
		return err
	}
	m.applied.Store(index)
	return nil
}

// Lead implements replica.Machine.
func (m *Machine) Lead(term uint64) { m.atlas.reign.Store(term) }

// Follow implements replica.Machine.
func (m *Machine) Follow() { m.atlas.reign.Store(0) }

// Stored implements replica.Machine.
func (m *Machine) Stored() uint64 { return m.applied.Load() }
