// Package coordinator makes a txn.Store of a set of shards.
package coordinator

import (
	"context"
	"crypto/ed25519"
	"time"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

// Config describes a Store.
type Config struct {
	Identity verify.Identity
	Key      ed25519.PrivateKey
	Shards   []shard.Service
	// Survey returns the merged Progress of all shards, each asked after the call began. If it is nil they are asked
	// one after another, which suits shards in this process.
	Survey  func(context.Context) (shard.Progress, error)
	Limits  txn.Limits
	Now     func() time.Time // the wall clock; nil: time.Now
	Metrics *txn.Metrics     // may be nil
}

// Store coordinates transactions. It keeps nothing durable, so any number may run on the same shards.
type Store struct{ txn.Store }

func New(c Config) *Store { panic("pending") }
