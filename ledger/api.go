// Package ledger keeps one shard's history on Pebble.
package ledger

import (
	"context"
	"crypto/ed25519"
	"iter"
	"log/slog"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/verify"
)

// Options configure a DB.
type Options struct {
	FS        vfs.FS // nil: the real disk
	CacheSize int64  // bytes, for Pebble and tree nodes together; 0: the default
	Logger    *slog.Logger
	// OnFatal is called when Pebble cannot go on (a failed sync). It must not return. nil: panic.
	OnFatal func(error)
}

// DB is one folder: a Pebble store that any number of shards share. Keys that
// start with 'L' are this package's; other packages keep theirs beside them.
type DB struct{}

// Open opens or makes the store in dir. It refuses a folder in use, and an unknown format version.
func Open(dir string, o Options) (*DB, error) { panic("pending") }
func (db *DB) Pebble() *pebble.DB             { panic("pending") }
func (db *DB) Close() error                   { panic("pending") }

// Shard opens a shard, making its empty block 0 (at time 0) if it is new. DropShard erases one.
func (db *DB) Shard(id verify.Identity, shard int) (*Shard, error) { panic("pending") }
func (db *DB) DropShard(shard int) error                           { panic("pending") }

// Block is all that a shard needs to build a block: what the log yields, and what replicas, auditors and backups replay.
type Block struct {
	Number        uint64
	Time, Settled verify.Time // as in verify.Header
	Txs           []verify.Tx // ascending by time, then id
}

func (b *Block) MarshalBinary() ([]byte, error) { panic("pending") }
func (b *Block) UnmarshalBinary([]byte) error   { panic("pending") }

// Head is a sealed block's header, and the shard's upper root with that block as its last.
type Head struct {
	verify.Header
	Upper verify.Hash
}

// Cut is a state of a shard: the versions at or before both Block and Time.
type Cut struct {
	Block uint64
	Time  verify.Time
}

// Everything is the cut that hides nothing.
var Everything = Cut{Block: 1<<64 - 1, Time: 1<<63 - 1}

// Shard is one shard's sealed history. One goroutine appends; any number read.
type Shard struct{}

// Append builds and stores the next block atomically, together with whatever also (which may be nil) adds to the batch.
// It does not sync: the log that the block came from is what makes it durable.
func (s *Shard) Append(b *Block, also func(*pebble.Batch) error) (Head, error) { panic("pending") }

// Last returns the newest block's head.
func (s *Shard) Last() Head { panic("pending") }

// Get returns key's version at a cut, which may be a deletion. The caller owns the bytes.
func (s *Shard) Get(key []byte, at Cut) (v verify.Version, found bool, err error) { panic("pending") }

// Scan yields each key's version at a cut, deletions included. A version is valid until the next is yielded.
func (s *Shard) Scan(span verify.Span, at Cut, reverse bool) *Scanner { panic("pending") }

// Scanner is an open Scan.
type Scanner struct{}

func (s *Scanner) Next() bool               { panic("pending") }
func (s *Scanner) Version() *verify.Version { panic("pending") }
func (s *Scanner) Err() error               { panic("pending") }
func (s *Scanner) Close() error             { panic("pending") }

// Sealed is read access to a shard's sealed blocks, in calls that fit a network. *Shard implements it, and fails with
// ErrNoBlock past its last block; package txn wraps it to wait for the block, or to reach another node.
// Request and reply types are plain structs that encoding/gob can carry.
type Sealed interface {
	Heads(ctx context.Context, from, to uint64) ([]Head, error) // both ends included
	Versions(ctx context.Context, q VersionQuery) (VersionPage, error)
	Evidence(ctx context.Context, q EvidenceQuery) (Evidence, error)
	Block(ctx context.Context, number uint64, withValues bool) (*Block, error)
}

// VersionQuery, VersionPage, EvidenceQuery and Evidence are opaque to other packages, but for Block: the block that must be sealed first.
type (
	VersionQuery  struct{ Block uint64 }
	VersionPage   struct{ Versions []verify.Version }
	EvidenceQuery struct{ Block uint64 }
	Evidence      struct{ Encoded []byte }
)

// Ledger is the sealed history of all shards together: digests, past states and proofs. It holds no state but caches.
// Every method takes a block that the caller knows to be sealed on all shards.
type Ledger struct{}

func New(id verify.Identity, key ed25519.PrivateKey, shards []Sealed) *Ledger     { panic("pending") }
func (l *Ledger) Digest(ctx context.Context, block uint64) (verify.Digest, error) { panic("pending") }

// BlockAt returns the last block, up to newest, that was complete at a time.
func (l *Ledger) BlockAt(ctx context.Context, t verify.Time, newest uint64) (uint64, error) {
	panic("pending")
}

// HistoryQuery selects versions, of the catalog or of rows.
type HistoryQuery struct {
	Span        verify.Span
	Since       uint64 // the first block wanted
	NewestFirst bool
}

// History yields versions up to a cut. One key's versions come in order of time. With Since > 0 and a span of more than
// one key, all come block by block, at the cost of what changed; otherwise key by key.
func (l *Ledger) History(ctx context.Context, q HistoryQuery, upTo Cut) iter.Seq2[verify.Version, error] {
	panic("pending")
}

// ProofPage is one page of a proof, with the answer that it proves.
type ProofPage struct {
	Proof    verify.Proof
	Digest   verify.Digest // of the block that the answer is from
	Versions []verify.Version
}

// Prove yields the pages that answer q, at least one, linked to each of links. It fails with ErrForeignDigest for a link or
// promise that is not on this history, and ErrNoBlock for a moment past newest.
func (l *Ledger) Prove(ctx context.Context, q verify.Question, links []verify.Digest, newest uint64) iter.Seq2[ProofPage, error] {
	panic("pending")
}
