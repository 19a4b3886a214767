package ledger

import (
	"bytes"
	"cmp"
	"fmt"
	"math"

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
	it     *pebble.Iterator
	target []byte
	err    error
}

// newCursor returns a cursor for seeking single keys.
func (s *Shard) newCursor() *cursor {
	c := &cursor{}
	c.open(s, nil)
	return c
}

func (c *cursor) open(s *Shard, bounds *pebble.IterOptions) {
	c.shard, c.target = s, make([]byte, 0, 48)
	c.it, c.err = s.db.NewIter(bounds)
}

// close releases the cursor, and sets *err to its error unless that is set.
func (c *cursor) close(err *error) {
	if c.it != nil {
		c.err, c.it = cmp.Or(c.err, c.it.Close()), nil
	}
	*err = cmp.Or(*err, damaged(c.err))
}

// landed decodes the version that the iterator has moved to, all but its key.
func (c *cursor) landed(valid bool) bool {
	if !valid {
		c.err = cmp.Or(c.err, c.it.Error())
		return false
	}
	stored := c.it.Key()
	value, err := c.it.ValueAndErr()
	if err != nil {
		c.err = err
		return false
	}
	if !isVersionKey(stored) {
		c.err = fmt.Errorf("%w: shard %d holds the stray key %x", ErrCorrupt, c.shard.number, stored)
		return false
	}
	r := codec.NewReader(value)
	flags := r.Byte()
	c.Op, c.Time, c.Previous, c.Salt, c.Value = verify.Op(flags&^hasPrevious), timeOfKey(stored), verify.Hash{}, verify.Salt{}, nil
	if flags&hasPrevious != 0 {
		r.Fill(c.Previous[:])
	}
	c.Block = r.Uint()
	if role := r.Bytes(); string(role) != c.Role {
		c.Role = string(role)
	}
	if r.Fill(c.Tx[:]); c.Op != verify.Delete {
		r.Fill(c.Salt[:])
		c.Value = r.Rest()
	}
	if r.End() != nil || c.Op < verify.Insert || c.Op > verify.Delete {
		c.err = c.shard.damagedRecord(stored, "is unreadable")
		return false
	}
	return true
}

// seek moves to key's version at a tightened cut.
func (c *cursor) seek(key []byte, at Cut) bool {
	if c.err != nil {
		return false
	}
	c.Key, c.target = key, appendVersionKey(c.target[:0], c.shard.number, key, at.Time)
	found := c.landed(c.it.SeekPrefixGE(c.target))
	for found && c.Block > at.Block {
		found = c.older()
	}
	return found
}

// older moves, after seek, to the key's version before this one.
func (c *cursor) older() bool { return c.landed(c.it.Next()) }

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
	if c.err != nil {
		return false
	}
	c.Key, c.target = key, appendVersionKey(c.target[:0], c.shard.number, key, t)
	return c.landed(c.it.SeekLT(c.target) && c.onTarget())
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
	c := s.newCursor()
	defer c.close(&err)
	if found = c.seek(key, at); found {
		v = c.Version
		v.Value = bytes.Clone(v.Value)
	}
	return v, found, nil
}
