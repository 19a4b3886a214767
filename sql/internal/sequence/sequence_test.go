package sequence

import (
	"context"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/txn"
)

// counters is a Store that has only counters.
type counters struct {
	txn.Store
	next map[uint32]int64
}

func (c counters) Draw(_ context.Context, counter uint32, n int64) (int64, error) {
	first := c.next[counter]
	c.next[counter] = min(first, math.MaxInt64-n) + n
	return first, nil
}

func (c counters) SetCounter(_ context.Context, counter uint32, next int64) error {
	c.next[counter] = next
	return nil
}

type session struct {
	run.Session
	locals map[any]any
}

func (s session) Locals() map[any]any { return s.locals }

// following is nextval in exact arithmetic.
func following(s *catalog.Sequence, state State) (value int64, ok bool) {
	if !state.IsCalled {
		return state.LastValue, true
	}
	switch sum := new(big.Int).Add(big.NewInt(state.LastValue), big.NewInt(s.Increment)); {
	case sum.IsInt64() && s.Min <= sum.Int64() && sum.Int64() <= s.Max:
		return sum.Int64(), true
	case s.Increment > 0:
		return s.Min, s.Cycle
	}
	return s.Max, s.Cycle
}

func TestASequenceAgreesWithExactArithmetic(t *testing.T) {
	number := rapid.OneOf(rapid.Int64Range(-9, 9), rapid.Int64Range(math.MinInt64, math.MinInt64+9), rapid.Int64Range(math.MaxInt64-9, math.MaxInt64))
	rapid.Check(t, func(t *rapid.T) {
		bounds := slices.Sorted(slices.Values(rapid.SliceOfNDistinct(number, 2, 2, rapid.ID).Draw(t, "bounds")))
		s := &catalog.Sequence{
			Min: bounds[0], Max: bounds[1], Cycle: rapid.Bool().Draw(t, "cycle"),
			Increment: number.Filter(func(n int64) bool { return n != 0 && n != math.MinInt64 }).Draw(t, "increment"),
		}
		within := rapid.Map(number, func(n int64) int64 { return min(max(n, s.Min), s.Max) })
		want := State{LastValue: within.Draw(t, "start")}
		Restart(s, 1, want.LastValue)
		c := &run.Context{Ctx: t.Context(), Store: counters{next: map[uint32]int64{}}, Session: session{locals: map[any]any{}}}
		t.Repeat(map[string]func(*rapid.T){
			"nextval": func(t *rapid.T) {
				if position, _ := c.Store.Draw(c.Ctx, s.Counter, 0); position == math.MaxInt64 {
					t.Skip("the counter may have stopped")
				}
				value, ok := following(s, want)
				if got, err := Next(c, &catalog.Relation{Sequence: s}); ok != (err == nil) || ok && got != value {
					t.Fatalf("got %d, %v; want %d, %v", got, err, value, ok)
				}
				if ok {
					want = State{LastValue: value, IsCalled: true}
				}
			},
			"setval": func(t *rapid.T) {
				want = State{LastValue: within.Draw(t, "value"), IsCalled: rapid.Bool().Draw(t, "called")}
				if err := Write(c.Ctx, c.Store, s, want); err != nil {
					t.Fatal(err)
				}
			},
			"": func(t *rapid.T) {
				if got, err := Read(c.Ctx, c.Store, s); err != nil || got != want {
					t.Fatalf("the state is %v, %v; want %v", got, err, want)
				}
			},
		})
	})
}
