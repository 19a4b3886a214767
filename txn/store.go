// Package txn is the contract between the SQL engine and whatever keeps its data: ordered keys, serializable
// transactions, a past, and the evidence for it. Its sub-packages fulfil the contract:
//
//   - buffer holds a transaction's writes and notes its reads.
//   - shard is one shard's state machine over an ordered log.
//   - coordinator makes a Store of a set of shards, wherever they run.
//   - local runs all shards in one process, on one folder.
//   - remote is a Store on a server that is not trusted.
package txn

import (
	"context"
	"iter"
	"time"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// Store is a ledger as the SQL engine sees it: ordered keys, serializable
// transactions, and a past. It is safe for concurrent use.
type Store interface {
	// Begin starts a transaction that sees every commit acknowledged so far.
	Begin(ctx context.Context, o Options) (Tx, error)
	// At opens a past state. Newest first seals every commit acknowledged so far.
	At(ctx context.Context, m verify.Moment) (Past, error)
	Chain
	Side
}

// Options describe a transaction.
type Options struct {
	// After is the conflict that ended this work's last attempt. The new attempt
	// then waits its turn at what that one touched, so that retries cannot starve.
	After *ConflictError
	// Snapshot, if not 0, is the Snapshot of an earlier transaction, which this one then reads too.
	// A time past the last commit is ErrFutureTime.
	Snapshot verify.Time
}

// Reader reads one consistent state. Callers must not change the bytes that it returns.
type Reader interface {
	// Get returns the value of a live key.
	Get(ctx context.Context, key []byte) (value []byte, found bool, err error)
	// Scan walks the live keys of a span, which lies wholly in or wholly outside the catalog.
	Scan(ctx context.Context, span verify.Span, reverse bool) Iterator
	// CatalogTime is the commit time of the last catalog change in this state, or 0.
	// Equal times mean equal catalogs, a transaction's own writes aside.
	CatalogTime(ctx context.Context) (verify.Time, error)
}

// Iterator is an open Scan. Key and Value are valid until the next call of Next.
type Iterator interface {
	Next() bool
	Key() []byte
	Value() []byte
	Err() error
	Close()
}

// Tx is a transaction: a snapshot with its own writes on top. One goroutine uses it at a time.
// What it reads, as far as each scan got, is validated at commit if it wrote anything.
type Tx interface {
	Reader
	// View returns a Reader that never sees this transaction's later writes. Its reads count as the transaction's.
	View() Reader
	// Unvalidated returns a Reader of the bare snapshot, whose reads do not count. It fills caches; see Depend.
	Unvalidated() Reader
	// Depend counts a span as read, without reading it.
	Depend(span verify.Span)
	// Snapshot is the time of the state that the transaction reads.
	Snapshot() verify.Time
	// Put and Delete copy their arguments.
	Put(key, value []byte) error
	Delete(key []byte) error
	Savepoint() Savepoint
	RollbackTo(Savepoint)
	// Commit ends the transaction. The receipt is nil if it wrote nothing.
	Commit(ctx context.Context, by Author) (Receipt, error)
	// Rollback ends the transaction. After Commit it does nothing.
	Rollback()
}

// Warned is implemented by a Tx that avoids conflicts better if it is told of a write before the reads that lead to it.
type Warned interface{ WillWrite() }

// Savepoint marks how far a transaction's writes had got.
type Savepoint int

// Author says who commits.
type Author struct {
	Role string
	// Signature is set for a transaction that a client signed.
	Signature *Signature
}

// MaxSignedLifetime is how far ahead a signed transaction may expire. Its id is remembered for that long.
const MaxSignedLifetime = 5 * time.Minute

// Signature binds a commit to a signed transaction whose signature the caller has checked. The commit takes its id,
// validates its reads, and is refused if its id was used before, it has expired, or the rows and catalog entries written
// are not exactly its changes.
type Signature struct {
	Tx      verify.SignedTx
	Encoded []byte
	Salts   []verify.Salt // one for each of Tx.Changes
}

// Receipt is an acknowledged commit.
type Receipt interface {
	// Moment is the state just after the commit.
	Moment() verify.Moment
	// Promise returns the signed promise, without waiting for the block.
	Promise(ctx context.Context) (verify.Promise, error)
}

// Past is a state that no longer changes.
type Past interface {
	Reader
	// History yields the versions that led up to this state, in the order that ledger.Ledger.History gives.
	History(ctx context.Context, q ledger.HistoryQuery) iter.Seq2[verify.Version, error]
}

// Chain is the ledger's blocks and the evidence for them.
type Chain interface {
	// Digest seals every commit acknowledged so far, and returns the newest digest. It covers every commit that
	// has, or will ever have, a time up to the Snapshot of a transaction begun before the call.
	Digest(ctx context.Context) (verify.Digest, error)
	DigestAt(ctx context.Context, block uint64) (verify.Digest, error)
	// BlockAt returns the last block that was complete at a time.
	BlockAt(ctx context.Context, t verify.Time) (uint64, error)
	// Heads returns a block's head on each shard.
	Heads(ctx context.Context, block uint64) ([]ledger.Head, error)
	// Block returns a block's contents on each shard. Without values, each Tx has no Writes and no Signed.
	Block(ctx context.Context, block uint64, withValues bool) ([]*ledger.Block, error)
	// Prove seals what q needs, and yields the pages of its proof.
	Prove(ctx context.Context, q verify.Question, links []verify.Digest) iter.Seq2[ledger.ProofPage, error]
}

// Side is durable, replicated state that stays outside transactions and outside the ledger's hashes.
type Side interface {
	// Draw hands out the next n numbers of a counter, and returns the first. A new counter starts at 0. No number is
	// handed out twice; a crash may skip a few, a clean stop none. With n = 0 it only looks.
	Draw(ctx context.Context, counter uint32, n int64) (int64, error)
	// SetCounter makes next the next number that a counter hands out.
	SetCounter(ctx context.Context, counter uint32, next int64) error
	// Secret returns a named secret, or nil. SetSecret with nil erases it.
	Secret(ctx context.Context, name string) ([]byte, error)
	SetSecret(ctx context.Context, name string, value []byte) error
	// ExportSide returns all counters and secrets, for a backup.
	ExportSide(ctx context.Context) (SideState, error)
}

// SigningKeySecret is the name under which ExportSide adds the seed of the ledger's key. No other call knows it.
const SigningKeySecret = "glassdb.signing-key"

// SideState is a copy of everything in a Side.
type SideState struct {
	Counters map[uint32]int64
	Secrets  map[string][]byte
}
