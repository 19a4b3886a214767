// Package shard is one shard's state machine.
package shard

import (
	"context"
	"log/slog"
	"time"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// Config describes a replica.
type Config struct {
	DB       *ledger.DB // the replica keeps its checkpoint there, under a key that starts with 'T'
	Identity verify.Identity
	Shard    int
	Log      Log
	// Peer returns the way to another shard's leader. It is called only while this replica leads.
	Peer func(shard int) Service
	// Solo says that every caller runs in this process, so that no call is repeated and none outlives the replica.
	Solo            bool
	PersistInterval time.Duration    // 0: 100 ms
	Now             func() time.Time // the wall clock; nil: time.Now
	Metrics         *txn.Metrics     // may be nil
	Logger          *slog.Logger     // may be nil
	// OnFailure, which may be nil, is called once if the replica stops because it cannot store a block.
	OnFailure func(error)
}

// Replica is one copy of a shard.
type Replica struct{ Service }

func Open(c Config) (*Replica, error) { panic("pending") }

// Install stores the checkpoint that the next Open starts from. No replica of the shard may be open. It does not sync.
func Install(db *ledger.DB, shard int, p Checkpoint) error { panic("pending") }

// Drop erases a shard's checkpoint and its ledger.
func Drop(db *ledger.DB, shard int) error { panic("pending") }

// Apply takes the next durable entry, and keeps its bytes. An empty entry only moves the index.
func (r *Replica) Apply(index uint64, entry []byte) error { panic("pending") }
func (r *Replica) Lead(term uint64)                       { panic("pending") }
func (r *Replica) Follow()                                { panic("pending") }

// Checkpoint returns the newest checkpoint written to the DB. It is durable once the DB has synced.
func (r *Replica) Checkpoint() Checkpoint { panic("pending") }

// Ledger returns the sealed blocks.
func (r *Replica) Ledger() *ledger.Shard { panic("pending") }
func (r *Replica) UnsealedBytes() int64  { panic("pending") }

// Drain prepares a leader for a clean stop: it gives back the numbers that counters have reserved.
func (r *Replica) Drain(ctx context.Context) error { panic("pending") }

// Close stops the replica and writes a last checkpoint.
func (r *Replica) Close() error { panic("pending") }
