package verify

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"time"

	"golang.org/x/crypto/blake2b"

	"github.com/glassdb/glassdb/verify/codec"
)

// Time is a commit time, in microseconds since 1970 UTC. The versions of one key have rising times.
type Time int64

// Forever is later than every commit.
const Forever Time = math.MaxInt64

// TimeOf returns t, rounded down to a microsecond.
func TimeOf(t time.Time) Time { return Time(t.UnixMicro()) }

// UTC returns t as a time.Time.
func (t Time) UTC() time.Time { return time.UnixMicro(int64(t)).UTC() }

// TxID names a transaction.
type TxID [16]byte

// String writes id as a UUID.
func (id TxID) String() string {
	return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}

// Op says what a version did to its key.
type Op byte

const (
	// Insert gave a value to a key that had none.
	Insert Op = 1 + iota
	// Update replaced a value.
	Update
	// Delete left the key with no value.
	Delete
)

// String returns "insert", "update" or "delete".
func (o Op) String() string {
	if o < Insert || o > Delete {
		return fmt.Sprintf("op %d", byte(o))
	}
	return [...]string{"insert", "update", "delete"}[o-Insert]
}

// Version is one state of one key.
type Version struct {
	Key      []byte
	Op       Op
	Block    uint64
	Time     Time
	Tx       TxID
	Role     string
	Previous Hash // of the key's version before this one
	Salt     Salt
	Value    []byte // nil for a deletion
}

// Change returns v's key and the hash of its value.
func (v *Version) Change() Change {
	return Write{Key: v.Key, Deleted: v.Op == Delete, Salt: v.Salt, Value: v.Value}.Change()
}

// Hash returns the hash of v, which its tree holds while it is the newest.
func (v *Version) Hash() Hash { return v.HashWith(v.Change().Value) }

// HashWith is Hash for a caller that has the value's hash, and perhaps not the value.
func (v *Version) HashWith(value Hash) Hash {
	var scratch [scratchSize]byte
	return blake2b.Sum256(v.hashInput(scratch[:0], &value))
}

func (v *Version) hashInput(dst []byte, value *Hash) []byte {
	return append(appendHash(appendHash(v.appendStamp(append(dst, tagVersion)), value), &v.Previous), v.Key...)
}

// appendStamp appends what was done, when, and by whom.
func (v *Version) appendStamp(dst []byte) []byte {
	dst = codec.AppendInt64(codec.AppendUint(append(dst, byte(v.Op)), v.Block), int64(v.Time))
	return codec.AppendBytes(append(dst, v.Tx[:]...), v.Role)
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

// Change hides w's value.
func (w Write) Change() Change {
	if w.Deleted {
		return Change{Key: w.Key}
	}
	return Change{Key: w.Key, Value: ValueHash(w.Salt, w.Value)}
}

func (c Change) appendTo(dst []byte) []byte {
	return append(codec.AppendBytes(dst, c.Key), c.Value[:]...)
}

func appendChanges(dst []byte, changes []Change) []byte {
	dst = codec.AppendCount(dst, len(changes))
	for _, c := range changes {
		dst = c.appendTo(dst)
	}
	return dst
}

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

// Hash returns the hash of t's record, given the Change of each of its Writes.
func (t *Tx) Hash(changes []Change) Hash {
	const spillFrom = 64 << 10
	h := newTaggedHasher(tagTx)
	b := make([]byte, 0, 128+len(t.Signed)+min(48*len(changes), spillFrom))
	b = codec.AppendBytes(codec.AppendInt64(append(b, t.ID[:]...), int64(t.Time)), t.Role)
	b = codec.AppendCount(b, len(t.Shards))
	for _, shard := range t.Shards {
		b = codec.AppendCount(b, shard)
	}
	b = codec.AppendCount(codec.AppendBytes(append(b, t.Signer[:]...), t.Signed), len(changes))
	for _, c := range changes {
		if b = c.appendTo(b); len(b) >= spillFrom {
			h.Write(b)
			b = b[:0]
		}
	}
	h.Write(b)
	return Hash(h.Sum(b[:0]))
}

// TxsRoot returns Header.Txs, given each transaction's id and hash. It sorts records, and fails if an id repeats.
func TxsRoot(records []Entry) (Hash, error) {
	slices.SortFunc(records, func(a, b Entry) int { return bytes.Compare(a.Key, b.Key) })
	for i := 1; i < len(records); i++ {
		if bytes.Equal(records[i-1].Key, records[i].Key) {
			return Hash{}, failf("transaction %s is in a block twice", TxID(records[i].Key))
		}
	}
	return TreeRoot(records), nil
}

// Header is one shard's block.
type Header struct {
	Shard int
	Block uint64
	// Time is no earlier than any commit in this block or before it, and never falls.
	Time Time
	// Settled is earlier than every commit in this shard's later blocks, never falls, and is at most Time.
	Settled Time
	// State and Catalog are the roots of the trees after this block; Txs, of the tree of its transactions by id.
	State, Catalog, Txs Hash
	TxCount             int
}

// Hash returns the hash that the upper tree of a ledger holds for h.
func (h *Header) Hash(ledger Hash) Hash {
	b := codec.AppendUint(codec.AppendCount(ledger[:], h.Shard), h.Block)
	return taggedHash(tagHeader, append(append(h.appendSummary(b), h.State[:]...), h.Catalog[:]...))
}

func (h *Header) appendSummary(dst []byte) []byte {
	dst = codec.AppendInt64(codec.AppendInt64(dst, int64(h.Time)), int64(h.Settled))
	return append(codec.AppendCount(dst, h.TxCount), h.Txs[:]...)
}
