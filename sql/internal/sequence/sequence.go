// Package sequence moves and reads sequences.
//
// A sequence's position is outside transactions and outside the ledger, in two txn.Side counters, so drawing from it
// never conflicts. The first counter is how far the last value lies from the sequence's Origin, in the direction of its
// increment; nextval draws one increment from it. The second is where the first stood when the sequence was last set to
// "not called": while the two are equal, is_called is false. Both start at 0.
package sequence

import (
	"context"
	"math"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
)

// Counters is how many consecutive counters a sequence takes, from its Counter on.
const Counters = 2

// State is where a sequence stands.
type State struct {
	LastValue int64
	IsCalled  bool // if not, LastValue is the next value
}

// Restart makes next the next value of s, on counters that nothing has used.
func Restart(s *catalog.Sequence, counter uint32, next int64) {
	s.Counter, s.Origin = counter, next-s.Increment
}

// Arithmetic on values and positions wraps around, which is exact wherever the true result fits.
func valueAt(s *catalog.Sequence, position int64) int64 {
	if s.Increment < 0 {
		return s.Origin - position
	}
	return s.Origin + position
}

func positionOf(s *catalog.Sequence, value int64) int64 {
	if s.Increment < 0 {
		return s.Origin - value
	}
	return value - s.Origin
}

// Read returns a sequence's state.
func Read(ctx context.Context, side txn.Side, s *catalog.Sequence) (State, error) {
	position, err := side.Draw(ctx, s.Counter, 0)
	if err != nil {
		return State{}, err
	}
	uncalled, err := side.Draw(ctx, s.Counter+1, 0)
	if err != nil {
		return State{}, err
	}
	if position == uncalled {
		return State{LastValue: valueAt(s, position) + s.Increment}, nil
	}
	return State{LastValue: valueAt(s, position), IsCalled: true}, nil
}

// Write sets a sequence's state.
func Write(ctx context.Context, side txn.Side, s *catalog.Sequence, state State) error {
	position := positionOf(s, state.LastValue)
	uncalled := position - 1
	if !state.IsCalled {
		position = positionOf(s, state.LastValue-s.Increment)
		uncalled = position
	}
	if err := side.SetCounter(ctx, s.Counter, position); err != nil {
		return err
	}
	return side.SetCounter(ctx, s.Counter+1, uncalled)
}

// drawn is what currval and lastval remember for a connection.
type drawn struct {
	current map[uint32]int64
	last    uint32
}

func remember(c *run.Context, sequence uint32, value int64) *drawn {
	d := run.Local[drawn](c.Session)
	if d.current == nil {
		d.current = map[uint32]int64{}
	}
	d.current[sequence] = value
	return d
}

// Forget does DISCARD SEQUENCES.
func Forget(s run.Session) { *run.Local[drawn](s) = drawn{} }

// Next advances a sequence and returns its value. It checks no privilege.
func Next(c *run.Context, r *catalog.Relation) (int64, error) {
	s := r.Sequence
	step := max(s.Increment, -s.Increment)
	position, err := c.Store.Draw(c.Ctx, s.Counter, step)
	if err != nil {
		return 0, err
	}
	previous := valueAt(s, position)
	value := previous + s.Increment
	switch wrapped := s.Increment > 0 != (value > previous); {
	case value < s.Min || value > s.Max || wrapped || position == math.MaxInt64:
		value, err = atLimit(c, r, position, value)
	case position > math.MaxInt64-step: // a counter stops at its greatest number, so the one draw that passes it wraps it around
		err = c.Store.SetCounter(c.Ctx, s.Counter, position+step)
	}
	if err != nil {
		return 0, err
	}
	remember(c, r.OID, value).last = r.OID
	return value, nil
}

// atLimit settles a draw from position whose value is out of bounds or has wrapped around. A counter that stands at its
// greatest number may have stopped there, so that counts as the end too.
func atLimit(c *run.Context, r *catalog.Relation, position, value int64) (int64, error) {
	s := r.Sequence
	uncalled, err := c.Store.Draw(c.Ctx, s.Counter+1, 0)
	if err != nil {
		return 0, err
	}
	if position == uncalled && value >= s.Min && value <= s.Max {
		// Only the step before the first value wrapped.
		return value, Write(c.Ctx, c.Store, s, State{LastValue: value, IsCalled: true})
	}
	first, last, bound := s.Min, s.Max, "maximum"
	if s.Increment < 0 {
		first, last, bound = s.Max, s.Min, "minimum"
	}
	if s.Cycle {
		return first, Write(c.Ctx, c.Store, s, State{LastValue: first, IsCalled: true})
	}
	// Undoing the draw keeps last_value right. A concurrent draw may have pushed position past the end too, and is not kept.
	if previous := valueAt(s, position); previous < s.Min || previous > s.Max {
		position = positionOf(s, last)
	}
	if err := c.Store.SetCounter(c.Ctx, s.Counter, position); err != nil {
		return 0, err
	}
	return 0, sqlerr.New(sqlerr.SequenceGeneratorLimitExceeded, `nextval: reached %s value of sequence "%s" (%d)`, bound, r.Name, last)
}

// Bounds returns the least and the greatest value of an integer type.
func Bounds(integer types.OID) (least, most int64) {
	switch integer {
	case types.Int2:
		return math.MinInt16, math.MaxInt16
	case types.Int4:
		return math.MinInt32, math.MaxInt32
	}
	return math.MinInt64, math.MaxInt64
}
