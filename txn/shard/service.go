package shard

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// ErrNotLeader means that a replica does not lead its shard, or stopped leading it during the call. Ask the leader.
var ErrNotLeader = errors.New("this replica does not lead the shard")

// Service is a shard as coordinators and other shards see it. A Replica is one; so is whatever routes calls to the
// leading Replica.
//
// Every call may be repeated, delayed or lost, so a router retries freely. When it gives up, its error wraps
// txn.ErrUnavailable. Only a Commit that may have reached a leader must fail with another error, such as
// txn.ErrOutcomeUnknown. Calls that wait (Turn above all) may take as long as their context allows.
//
// The methods of ledger.Sealed, and reads whose cut names a block, wait for that block and work on any replica.
type Service interface {
	ledger.Sealed
	// Progress covers every commit acknowledged before the call.
	Progress(ctx context.Context) (Progress, error)
	Get(ctx context.Context, q GetRequest) (GetReply, error)
	Scan(ctx context.Context, q ScanRequest) (ScanReply, error)
	// Catalog returns the time of the last catalog change in a state.
	Catalog(ctx context.Context, q CatalogRequest) (CatalogReply, error)
	// Commit validates a transaction's part, and commits or prepares it. It never waits for another transaction's
	// coordinator. The shard keeps the request's bytes.
	Commit(ctx context.Context, q CommitRequest) (Outcome, error)
	// Settle asks an attempt's home for its outcome, aborting it if it has none.
	Settle(ctx context.Context, q SettleRequest) (Outcome, error)
	// Resolve tells a participant the outcome, and returns once that is durable.
	Resolve(ctx context.Context, q ResolveRequest) error
	// Turn waits until nothing older is in the way of some work, and then keeps younger work out of its way.
	Turn(ctx context.Context, q TurnRequest) error
	// Seal fixes the state at a time and seals the blocks up to a number.
	Seal(ctx context.Context, q SealRequest) (SealReply, error)
	// Side reads or changes the counters and secrets, which shard 0 keeps.
	Side(ctx context.Context, q SideRequest) (SideReply, error)
}

// Progress is how far one shard, or several, have got.
type Progress struct {
	Time  verify.Time // no commit so far is later
	Block uint64      // nor in a later block
	// Catalog is the time of the last catalog change at Time, unless one is undecided.
	Catalog          verify.Time
	CatalogUndecided bool
	Sealed           uint64
	OldestPrepared   verify.Time // when the oldest prepared attempt was born, or verify.Forever
}

// Merge returns the progress of two sets of shards together. The zero Progress is not neutral: start from a real one.
func (p Progress) Merge(q Progress) Progress {
	if q.Time > p.Time {
		p, q = q, p
	}
	p.Block, p.Sealed = max(p.Block, q.Block), min(p.Sealed, q.Sealed)
	p.OldestPrepared = min(p.OldestPrepared, q.OldestPrepared)
	return p
}

// AtTime returns the cut of every commit up to a time, sealed or not. The leader can read there, and so can a
// follower that has applied all that matters to the read.
func AtTime(t verify.Time) ledger.Cut { return ledger.Cut{Block: ledger.Everything.Block, Time: t} }

// IsSealed reports whether a cut names a block, so that any replica can read there.
func IsSealed(at ledger.Cut) bool { return at.Block != ledger.Everything.Block }

// GetRequest asks for a key's value.
type GetRequest struct {
	Key []byte
	At  ledger.Cut
}

// GetReply is a key's value, if it is live.
type GetReply struct {
	Value []byte
	Found bool
}

// ScanRequest asks for the first live keys of a span, or the last in reverse.
type ScanRequest struct {
	Span    verify.Span
	At      ledger.Cut
	Reverse bool
	Limit   int    // at least 1
	Buffer  []byte // memory that the reply may use; it is not sent
}

// ScanReply is a page of a scan. It may be short, or empty, without being the last.
type ScanReply struct {
	Rows []byte      // see NextRow
	Rest verify.Span // what is left to scan; empty after the last page
}

// CatalogRequest names a state.
type CatalogRequest struct{ At ledger.Cut }

// CatalogReply is the time of the last catalog change, or 0.
type CatalogReply struct{ Time verify.Time }

// Attempt names one try at committing a transaction. A shard acts on an attempt at most once.
type Attempt struct {
	ID   [16]byte
	Born verify.Time // lets shards forget old attempts, by refusing all that are older
}

// Work names a transaction across its attempts and retries. Older work goes first.
type Work struct {
	Since verify.Time
	ID    [16]byte
}

func (w Work) before(other Work) bool {
	return w.Since < other.Since || w.Since == other.Since && bytes.Compare(w.ID[:], other.ID[:]) < 0
}

// CommitRequest is one shard's part of a transaction. On the home shard it commits the transaction; on any other it
// prepares it. The home is asked last, once all the others are prepared.
type CommitRequest struct {
	Attempt Attempt
	Work    Work
	Home    int
	Others  []int // the prepared shards; set for the home only

	// Tx.Time and Block are the least that the commit may take.
	Tx      verify.Tx
	Block   uint64
	Expires verify.Time // of a signed transaction

	// Reads, ascending and disjoint, must hold no version later than Snapshot. Stated are what a client signed that
	// it read; Reads cover their spans.
	Snapshot verify.Time
	Reads    []verify.Span
	Stated   []verify.Read
}

// Verdict is what became of an attempt.
type Verdict byte

const (
	Committed Verdict = 1 + iota // at Time, in Block
	Prepared                     // to commit no earlier than Time and Block
	Undecided                    // its coordinator is still at work
	Aborted                      // try again as a new attempt
	Busy                         // aborted because other work is in the way: take a Turn, and try again
	Conflict                     // aborted because Key has changed since it was read
	Replayed                     // aborted because a signed transaction's id was used before
	Expired                      // aborted because a signed transaction came too late
	Forgotten                    // too old to tell; a shard on which it is still prepared may abort it
)

// Outcome is a verdict and its particulars.
type Outcome struct {
	Verdict Verdict
	Time    verify.Time
	Block   uint64
	Key     []byte
}

// SettleMode says who asks for an outcome.
type SettleMode byte

const (
	// Abandon is the coordinator giving up.
	Abandon SettleMode = iota
	// IfOrphaned is a participant that has waited long. The attempt stays Undecided while its coordinator shows life.
	IfOrphaned
	// KeepAlive is the coordinator showing life, every KeepAliveInterval. It aborts nothing.
	KeepAlive
)

// KeepAliveInterval is how often a coordinator shows life while it has shards prepared.
const KeepAliveInterval = 400 * time.Millisecond

// SettleRequest asks for an attempt's outcome.
type SettleRequest struct {
	Attempt Attempt
	Mode    SettleMode
}

// ResolveRequest carries an outcome that is Committed or Aborted.
type ResolveRequest struct {
	Attempt Attempt
	Outcome Outcome
}

// TurnRequest asks for a turn at some keys. The turn ends when the shard accepts the work's commit, when Lease has
// passed since it was granted, or with a request for the same work whose Lease is 0.
type TurnRequest struct {
	Work          Work
	Reads, Writes []verify.Span // ascending and disjoint
	Lease         time.Duration
	// Snapshot, if not 0, ends the wait as soon as one of Reads has a later version.
	Snapshot verify.Time
}

// SealRequest asks that no commit up to Time is undecided or can still come, and that Block is sealed. Either may be 0.
type SealRequest struct {
	Time  verify.Time
	Block uint64
	// PastLastCommit says that Time may be later than every commit, so that only the log can keep new ones above it.
	PastLastCommit bool
}

// SealReply names a block that no commit of the shard up to the request's Time lies beyond.
type SealReply struct{ Block uint64 }

// SideOp is one of the methods of txn.Side.
type SideOp byte

const (
	Draw SideOp = 1 + iota
	SetCounter
	GetSecret
	SetSecret
	ExportSide
)

// SideRequest carries the arguments of a method of txn.Side.
type SideRequest struct {
	Op      SideOp
	Counter uint32
	Number  int64
	Name    string
	Secret  []byte
}

// SideReply carries its results.
type SideReply struct {
	Number int64
	Secret []byte
	State  txn.SideState
}
