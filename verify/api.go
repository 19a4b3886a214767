// Package verify holds everything that a distrustful user has to read.
package verify

import (
	"crypto/ed25519"
	"errors"
	"time"
)

// ErrEvidence is wrapped by every error that means "the evidence does not hold".
var ErrEvidence = errors.New("the evidence does not hold")

// Time is a commit time, in microseconds since 1970 UTC. The versions of one key have rising times.
type Time int64

func TimeOf(t time.Time) Time { return Time(t.UnixMicro()) }
func (t Time) UTC() time.Time { return time.UnixMicro(int64(t)).UTC() }

// TxID names a transaction. Its String form is a UUID.
type TxID [16]byte

func (id TxID) String() string { panic("pending") }

// PublicKey is an Ed25519 public key; String gives the form that keygen prints.
type PublicKey [32]byte

func (k PublicKey) String() string             { panic("pending") }
func ParsePublicKey(string) (PublicKey, error) { panic("pending") }

// Identity is what a ledger is; ID is its hash.
type Identity struct {
	Key    PublicKey
	Shards int
}

func (i Identity) ID() Hash { panic("pending") }

// Digest is the signed state of the whole ledger at one block. Block 0 is the empty ledger. It is comparable.
type Digest struct {
	Ledger    Identity
	Block     uint64
	Root      Hash
	Signature [64]byte
}

func (d Digest) String() string { panic("pending") }

// ParseDigest decodes a digest and checks its signature.
func ParseDigest(string) (Digest, error) { panic("pending") }

// Op says what a version did to its key.
type Op byte

const (
	Insert Op = 1 + iota
	Update
	Delete
)

func (o Op) String() string { panic("pending") }

// Version is one state of one key.
type Version struct {
	Key      []byte
	Op       Op
	Block    uint64
	Time     Time
	Tx       TxID
	Role     string
	Previous Hash
	Salt     Salt
	Value    []byte // nil for a deletion
}

// Write is what a transaction does to one key.
type Write struct {
	Key     []byte
	Deleted bool
	Salt    Salt
	Value   []byte
}

// Change is a Write with its value hidden. A deletion has the zero hash.
type Change struct {
	Key   []byte
	Value Hash
}

func (w Write) Change() Change { panic("pending") }

// Tx is one shard's part of a committed transaction.
type Tx struct {
	ID     TxID
	Time   Time
	Role   string
	Shards []int     // every shard that it wrote on, ascending; all of them if it wrote the catalog
	Writes []Write   // this shard's keys and all catalog keys, ascending
	Signer PublicKey // zero if no client signed it
	Signed []byte    // the encoded SignedTx, on Shards[0] only
}

// Header is one shard's block.
type Header struct {
	Shard int
	Block uint64
	// Time is no earlier than any commit in this block or before it, and never falls.
	Time Time
	// Settled is earlier than every commit in this shard's later blocks, never falls, and is at most Time.
	Settled             Time
	State, Catalog, Txs Hash
	TxCount             int
}

// Read says that Span held no version later than At when the transaction
// committed. For one key, At is the time of the version read, or 0.
type Read struct {
	Span Span
	At   Time
}

// SignedTx is a transaction as a client signs it.
type SignedTx struct {
	Ledger  Hash
	ID      TxID
	Role    string
	Expires Time // it must commit no later than this, which bounds the memory that refusing replays takes
	Reads   []Read
	Changes []Change // rows and catalog entries, ascending; never index entries
	Signer  PublicKey
}

// Sign sets Signer and returns the encoded, signed transaction.
func (t *SignedTx) Sign(ed25519.PrivateKey) []byte { panic("pending") }

// OpenSignedTx decodes a signed transaction and checks its signature.
func OpenSignedTx([]byte) (SignedTx, error) { panic("pending") }

// Promise is the ledger's signed word that a transaction will be in a block.
type Promise struct {
	Digest    Digest // the newest when the promise was made
	Block     uint64
	Time      Time
	Tx        TxID
	Wrote     Hash // HashChanges of its writes
	Signature [64]byte
}

// HashChanges hashes changes, ascending by key, leaving out index entries.
func HashChanges([]Change) Hash            { panic("pending") }
func (p *Promise) Sign(ed25519.PrivateKey) { panic("pending") }
func (p Promise) String() string           { panic("pending") }

// ParsePromise decodes a promise and checks its signature.
func ParsePromise(string) (Promise, error) { panic("pending") }

// MomentKind says how a Moment picks a state of the ledger.
type MomentKind byte

const (
	Newest   MomentKind = iota // the newest block
	AtBlock                    // the end of Block
	AtTime                     // after every commit up to Time
	AtCommit                   // in Block, just after the commit at Time
)

// Moment picks a state of the ledger.
type Moment struct {
	Kind  MomentKind
	Block uint64
	Time  Time
}

// TableName names a table.
type TableName struct{ Schema, Name string }

// Kind is the kind of a Question.
type Kind byte

const (
	// AppendOnly asks that the digest at Moment and the linked digests lie on one history.
	AppendOnly Kind = 1 + iota
	// Rows asks for the version of each key in Spans at Moment, deletions included. Limit counts live rows.
	Rows
	// History asks for every version of each key in Spans up to Moment, from block Since on: by key, newest first. Limit counts versions.
	History
	// Batch asks, for each of Reads, for the versions at its time, in one unpaged proof at Moment (Newest or AtBlock).
	Batch
	// Promises asks for everything that the promised transactions wrote.
	Promises
)

// Question is what a proof answers.
type Question struct {
	Kind   Kind
	Moment Moment
	// Table, if set, makes the proof hold that table's description at Moment; Spans must lie within its rows.
	Table    TableName
	Spans    []Span // whole ledger keys: ascending, disjoint, none empty, all in the catalog or none
	Reverse  bool
	Limit    uint64 // 0: none
	Since    uint64
	Reads    []Read
	Promises []Promise
}

// MarshalBinary and UnmarshalBinary give a question's canonical form.
func (q Question) MarshalBinary() ([]byte, error) { panic("pending") }
func (q *Question) UnmarshalBinary([]byte) error  { panic("pending") }

// PageRows is the most live rows that one page of a proof holds.
const PageRows = 1000

// Proof is one encoded page of a proof. String gives its text form.
type Proof []byte

func (p Proof) String() string         { panic("pending") }
func ParseProof(string) (Proof, error) { panic("pending") }

// Question returns the question that a first page claims to answer, unchecked.
func (p Proof) UncheckedQuestion() (Question, error) { panic("pending") }

// Page is what one page of a proof proves.
type Page struct {
	Versions []Version   // Rows, History, Promises
	Reads    [][]Version // Batch: one list for each of the question's Reads
}

// Checker checks the pages of one proof, in order, against a trusted digest.
type Checker struct{}

func NewChecker(trusted Digest, q Question) *Checker { panic("pending") }
func (c *Checker) Check(Proof) (Page, error)         { panic("pending") }

// Finish fails unless the pages so far answer the whole question.
func (c *Checker) Finish() error { panic("pending") }

// Digest returns the digest of the block that the answer is from; Newest, the newest digest proven to extend the trusted one.
func (c *Checker) Digest() Digest { panic("pending") }
func (c *Checker) Newest() Digest { panic("pending") }
