package keyspan

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// pools has values for the columns (int2, bytea), among them ones that start with each other.
var pools = [2][]types.Value{
	{types.NewInt(-32768), types.NewInt(-1), types.NewInt(0), types.NewInt(255), types.NewInt(256)},
	{types.NewText(""), types.NewText("\x00"), types.NewText("a"), types.NewText("a\x00"), types.NewText("a\xff")},
}

var table = &row.Table{ID: 16384, Key: []int{0, 1}, Columns: []row.Column{{Type: types.Int2}, {Type: types.Bytea}}}

func meets(values [2]types.Value, c virtual.Condition) bool {
	return slices.ContainsFunc(c.Values, func(v types.Value) bool {
		order := types.Comparer(table.Columns[c.Column].Type)(values[c.Column], v)
		return [...]bool{
			virtual.Equal: order == 0, virtual.Less: order < 0, virtual.LessOrEqual: order <= 0,
			virtual.Greater: order > 0, virtual.GreaterOrEqual: order >= 0,
		}[c.Op]
	})
}

func randomCondition(random *rand.Rand, column int, op virtual.Op) virtual.Condition {
	c := virtual.Condition{Column: column, Op: op}
	for c.Values == nil || op == virtual.Equal && random.IntN(3) > 0 {
		c.Values = append(c.Values, pools[column][random.IntN(len(pools[column]))])
	}
	return c
}

// VERIFY returns what the spans hold without checking it again, so they must be exact, not only large enough.
func TestSpansHoldExactlyTheRowsThatMeetConditions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		var conditions []virtual.Condition
		columns := 1 + random.IntN(2)
		if columns == 2 {
			conditions = append(conditions, randomCondition(random, 0, virtual.Equal))
		}
		for range random.IntN(4) {
			conditions = append(conditions, randomCondition(random, random.IntN(columns), virtual.Op(random.IntN(5))))
		}
		spans, complete, err := OfRows(table).Spans(conditions)
		if err != nil || !complete {
			t.Fatalf("%v: complete is %v, error %v", conditions, complete, err)
		}
		for i, span := range spans {
			if span.IsEmpty() || i > 0 && bytes.Compare(spans[i-1].End, span.Start) > 0 {
				t.Fatalf("%v: spans %x are empty or out of order", conditions, spans)
			}
		}
		for _, a := range pools[0] {
			for _, b := range pools[1] {
				key, err := table.AppendRowKey(nil, [][]byte{types.AppendBinary(nil, types.Int2, a), types.AppendBinary([]byte{}, types.Bytea, b)})
				if err != nil {
					t.Fatal(err)
				}
				want := !slices.ContainsFunc(conditions, func(c virtual.Condition) bool { return !meets([2]types.Value{a, b}, c) })
				if got := slices.ContainsFunc(spans, func(s verify.Span) bool { return s.Contains(key) }); got != want {
					t.Fatalf("%v: key %x is in the spans: %v, want %v", conditions, key, got, want)
				}
			}
		}
	}
}
