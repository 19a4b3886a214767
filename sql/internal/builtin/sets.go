package builtin

import (
	"math"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/decimal"
)

func set(name string, args []types.OID, result types.OID, code SetFunc) Function {
	return Function{Name: name, Args: args, Result: result, Set: code}
}

// stream is the rows of a set-returning function. It looks for cancellation itself, since it can be endless.
type stream struct {
	c     *run.Context
	row   []types.Value
	fill  func(row []types.Value) (more bool, err error)
	count int
}

func newStream(c *run.Context, width int, fill func(row []types.Value) (bool, error)) run.Rows {
	return &stream{c: c, row: make([]types.Value, width), fill: fill}
}

func (s *stream) Next() ([]types.Value, error) {
	if s.count++; s.count%1024 == 0 {
		if err := s.c.Interrupted(); err != nil {
			return nil, err
		}
	}
	if more, err := s.fill(s.row); !more || err != nil {
		return nil, err
	}
	return s.row, nil
}

func (s *stream) Close() {}

// streamOf makes a row of each item of a list.
func streamOf[T any](c *run.Context, items []T, put func(T) types.Value) run.Rows {
	return newStream(c, 1, func(row []types.Value) (bool, error) {
		if len(items) == 0 {
			return false, nil
		}
		row[0], items = put(items[0]), items[1:]
		return true, nil
	})
}

func init() {
	for _, t := range oids(types.Int4, types.Int8) {
		Register(set("generate_series", oids(t, t), t, integerSeries), set("generate_series", oids(t, t, t), t, integerSeries))
	}
	n := types.Numeric
	Register(set("generate_series", oids(n, n), n, numericSeries), set("generate_series", oids(n, n, n), n, numericSeries))
	for _, m := range moments {
		Register(m.mark(set("generate_series", oids(m.oid, m.oid, types.Interval), m.oid, m.series)))
	}
	Register(
		set("unnest", oids(types.AnyArray), types.AnyElement, func(c *run.Context, args []types.Value) (run.Rows, error) {
			return streamOf(c, args[0].Array(), identity), nil
		}),
		set("generate_subscripts", oids(types.AnyArray, types.Int4), types.Int4, subscripts),
		set("generate_subscripts", oids(types.AnyArray, types.Int4, types.Bool), types.Int4, subscripts),
	)
}

func zeroStep() error { return invalidParameter("step size cannot equal zero") }

func integerSeries(c *run.Context, args []types.Value) (run.Rows, error) {
	step := int64(1)
	if len(args) == 3 {
		step = args[2].Int()
	}
	if step == 0 {
		return nil, zeroStep()
	}
	return countFrom(c, args[0].Int(), args[1].Int(), step), nil
}

func countFrom(c *run.Context, next, last, step int64) run.Rows {
	overflowed := false
	return newStream(c, 1, func(row []types.Value) (bool, error) {
		if overflowed || step > 0 && next > last || step < 0 && next < last {
			return false, nil
		}
		overflowed = step > 0 && next > math.MaxInt64-step || step < 0 && next < math.MinInt64-step
		row[0], next = types.NewInt(next), next+step
		return true, nil
	})
}

// series yields values from args[0] to args[1], going up or down.
func series(c *run.Context, t types.OID, args []types.Value, direction int, advance func(types.Value) (types.Value, error)) (run.Rows, error) {
	if direction == 0 {
		return nil, zeroStep()
	}
	next, last, compare := args[0], args[1], types.Comparer(t)
	return newStream(c, 1, func(row []types.Value) (more bool, err error) {
		if row[0] = next; compare(next, last) == direction {
			return false, nil
		}
		next, err = advance(next)
		return true, err
	}), nil
}

func numericSeries(c *run.Context, args []types.Value) (run.Rows, error) {
	step := decimal.FromInt(1)
	for i, arg := range args {
		role := [...]string{"start value", "stop value", "step size"}[i]
		switch d := arg.Decimal(); {
		case d.Form() == decimal.NaN:
			return nil, invalidParameter("%s cannot be NaN", role)
		case d.Form() != decimal.Finite:
			return nil, invalidParameter("%s cannot be infinity", role)
		case i == 2:
			step = d
		}
	}
	return series(c, types.Numeric, args, step.Sign(), func(v types.Value) (types.Value, error) {
		return numeric.result(v.Decimal().Add(step))
	})
}

func (m moment) series(c *run.Context, args []types.Value) (run.Rows, error) {
	step := args[2].Interval()
	return series(c, m.oid, args, step.Compare(span{}), func(v types.Value) (types.Value, error) {
		return m.result(step.AddTo(v.Int(), m.zone(c)))
	})
}

func subscripts(c *run.Context, args []types.Value) (run.Rows, error) {
	first := int64(args[0].Lower())
	last := first + int64(len(args[0].Array())) - 1
	switch {
	case args[1].Int() != 1:
		return run.Done(""), nil
	case len(args) == 3 && args[2].Bool():
		return countFrom(c, last, first, -1), nil
	}
	return countFrom(c, first, last, 1), nil
}
