package ledger

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"sync"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// Cut is a state of a shard: the versions at or before both Block and Time.
type Cut struct {
	Block uint64
	Time  verify.Time
}

// Everything is the cut that hides nothing.
var Everything = Cut{Block: math.MaxUint64, Time: verify.Forever}

// tighten gives a cut by block the block's time as well. Versions are stored by
// time, so that is what lets a read seek past the newer ones, however many.
func (s *Shard) tighten(at Cut) (Cut, error) {
	if last := s.last.Load(); at.Block > last.Block {
		return at, nil
	}
	h, err := s.head(at.Block)
	if err != nil {
		return at, err
	}
	return Cut{Block: at.Block, Time: min(at.Time, h.Time)}, nil
}

// hasPrevious is set in a stored version's first byte, beside its Op.
const hasPrevious = 0x80

// appendVersion appends a version's stored form. Its key and time are in the Pebble key.
func appendVersion(dst []byte, v *verify.Version) []byte {
	if v.Previous.IsZero() {
		dst = append(dst, byte(v.Op))
	} else {
		dst = append(append(dst, byte(v.Op)|hasPrevious), v.Previous[:]...)
	}
	dst = append(codec.AppendBytes(codec.AppendUint(dst, v.Block), v.Role), v.Tx[:]...)
	if v.Op != verify.Delete {
		dst = append(append(dst, v.Salt[:]...), v.Value...)
	}
	return dst
}

// cursor reads a shard's versions. Its Version is the one that it stands on, and is valid until it moves.
type cursor struct {
	verify.Version
	shard  *Shard
	it     *pebble.Iterator // nil until the cache is not enough
	opened uint64           // shard.appending, just before it was
	target []byte
	// cached is the version's time and stored form, if it came from the cache. Otherwise it is empty, and it stands there.
	cached  []byte
	walking bool // it was last placed by walk
	err     error
}

// newCursor returns a cursor for seeking single keys.
func (s *Shard) newCursor() *cursor { return &cursor{shard: s} }

// open makes sure of the iterator, and reports whether all is well.
func (c *cursor) open(bounds *pebble.IterOptions) bool {
	if c.cached, c.walking = c.cached[:0], false; c.it == nil && c.err == nil {
		c.opened = c.shard.appending.Load()
		c.it, c.err = c.shard.db.NewIter(bounds)
	}
	return c.err == nil
}

// close releases the cursor, and sets *err to its error unless that is set.
func (c *cursor) close(err *error) {
	if c.it != nil {
		c.err, c.it = cmp.Or(c.err, c.it.Close()), nil
	}
	if *err == nil && c.err != nil {
		*err = damaged(c.err)
	}
}

// landed decodes the version that the iterator has moved to, all but its key.
func (c *cursor) landed(valid bool) bool {
	if !valid {
		c.err = cmp.Or(c.err, c.it.Error())
		return false
	}
	stored := c.it.Key()
	value, err := c.it.ValueAndErr()
	switch {
	case err != nil:
		c.err = err
	case !isVersionKey(stored):
		c.err = fmt.Errorf("%w: shard %d holds the stray key %x", ErrCorrupt, c.shard.number, stored)
	case !c.decode(timeOfKey(stored), value):
		c.err = c.shard.damagedRecord(stored, "is unreadable")
	}
	return c.err == nil
}

// decode undoes appendVersion. Every row of every scan passes here, so it does without a codec.Reader.
func (c *cursor) decode(t verify.Time, stored []byte) bool {
	if len(stored) == 0 {
		return false
	}
	flags, rest := stored[0], stored[1:]
	c.Op, c.Time, c.Previous = verify.Op(flags&^hasPrevious), t, verify.Hash{}
	if flags&hasPrevious != 0 {
		rest = rest[copy(c.Previous[:], rest):]
	}
	block, n := binary.Uvarint(rest)
	roleSize, m := binary.Uvarint(rest[max(n, 0):])
	if n <= 0 || m <= 0 || roleSize > uint64(len(rest)) || len(rest) < n+m+int(roleSize)+len(c.Tx) {
		return false
	}
	role, rest := rest[n+m:][:roleSize], rest[n+m+int(roleSize):]
	if c.Block, c.Tx, rest = block, verify.TxID(rest), rest[len(c.Tx):]; string(role) != c.Role {
		c.Role = string(role)
	}
	if c.Op == verify.Delete || len(rest) < len(c.Salt) {
		c.Salt, c.Value = verify.Salt{}, nil
		return c.Op == verify.Delete && len(rest) == 0
	}
	c.Salt, c.Value = verify.Salt(rest), rest[len(c.Salt):len(rest):len(rest)]
	return c.Op == verify.Insert || c.Op == verify.Update
}

func (c *cursor) aim(key []byte, t verify.Time) {
	c.Key, c.target = key, appendVersionKey(c.target[:0], c.shard.number, key, t)
}

// seek moves to key's version at a tightened cut.
func (c *cursor) seek(key []byte, at Cut) bool {
	found := c.seekNewest(key)
	if found && c.Time > at.Time {
		found = !c.Previous.IsZero() && c.seekStored(at.Time)
	}
	for found && c.Block > at.Block {
		found = c.older()
	}
	return found
}

func (c *cursor) seekNewest(key []byte) (found bool) {
	c.aim(key, verify.Forever)
	if c.cached, found = c.shard.latest.get(c.cached[:0], c.target[:len(c.target)-timeSize]); found {
		return c.decode(timeOfKey(c.cached[:timeSize]), c.cached[timeSize:])
	}
	if found = c.seekStored(verify.Forever); found && c.opened%2 == 0 {
		c.shard.latest.put(c.it.Key(), c.it.Value(), func() bool { return c.shard.appending.Load() == c.opened })
	}
	return found
}

// seekStored moves the iterator to the version at a time of the key last sought.
func (c *cursor) seekStored(t verify.Time) bool {
	c.target = appendTime(c.target[:len(c.target)-timeSize], t)
	return c.open(nil) && c.landed(c.it.SeekPrefixGE(c.target))
}

// walk is seek for keys that ascend and are mostly neighbours. It leaves the cache alone.
func (c *cursor) walk(key []byte, at Cut) bool {
	next := c.walking && c.it.Next()
	c.aim(key, at.Time)
	if !c.open(nil) {
		return false
	}
	if !next || !c.onTarget() || timeOfKey(c.it.Key()) > at.Time {
		next = c.it.SeekGE(c.target) && c.onTarget()
	}
	found := c.landed(next)
	for found && c.Block > at.Block {
		found = c.older()
	}
	c.walking = found
	return found
}

// older moves, after seek or walk, to the key's version before this one.
func (c *cursor) older() bool {
	switch {
	case c.Previous.IsZero():
		return false
	case len(c.cached) > 0:
		return c.seekStored(c.Time - 1)
	default:
		return c.landed(c.it.Next() && c.onTarget())
	}
}

// seekExactly moves to a version that must exist.
func (c *cursor) seekExactly(key []byte, block uint64, t verify.Time) error {
	if !c.seek(key, Cut{Block: math.MaxUint64, Time: t}) || c.Time != t {
		return c.missing(key, block)
	}
	return nil
}

func (c *cursor) missing(key []byte, block uint64) error {
	return cmp.Or(damaged(c.err), error(&Damage{Shard: c.shard.number, Block: block, Key: bytes.Clone(key), Reason: "a version is missing"}))
}

// seekAfter moves to key's oldest version later than t.
func (c *cursor) seekAfter(key []byte, t verify.Time) bool {
	c.aim(key, t)
	return c.open(nil) && c.landed(c.it.SeekLT(c.target) && c.onTarget())
}

// newer moves, after seekAfter, to the key's version after this one.
func (c *cursor) newer() bool { return c.landed(c.it.Prev() && c.onTarget()) }

// onTarget reports whether the iterator stands on a version of the key last sought.
func (c *cursor) onTarget() bool {
	return bytes.HasPrefix(c.it.Key(), c.target[:len(c.target)-timeSize])
}

// Get returns key's version at a cut, which may be a deletion. The caller owns its value.
func (s *Shard) Get(key []byte, at Cut) (v verify.Version, found bool, err error) {
	if at, err = s.tighten(at); err != nil {
		return v, false, err
	}
	c := spareCursors.Get().(*cursor)
	if c.shard = s; c.seek(key, at) {
		v, found = c.Version, true
		v.Value = bytes.Clone(v.Value)
	}
	c.close(&err)
	*c = cursor{Version: verify.Version{Role: c.Role}, target: c.target, cached: c.cached}
	spareCursors.Put(c)
	return v, found, err
}

var spareCursors = sync.Pool{New: func() any { return new(cursor) }}
