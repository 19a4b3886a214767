package builtin

import (
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/decimal"
)

func aggregate(name string, args []types.OID, result types.OID, start func() Accumulator) Function {
	return Function{Name: name, Args: args, Result: result, Aggregate: start}
}

// specializedAggregate defines an aggregate whose code depends on its arguments' types.
func specializedAggregate(name string, args []types.OID, result types.OID, code func(args []types.OID) (func() Accumulator, error)) Function {
	return Function{Name: name, Args: args, Result: result, Kind: KindAggregate, Specialize: func(call *Call) (err error) {
		call.Aggregate, err = code(call.Args)
		return err
	}}
}

func init() {
	count := func() Accumulator { return new(counter) }
	Register(aggregate("count", nil, types.Int8, count), aggregate("count", oids(types.Any), types.Int8, count))
	registerSums()
	for _, t := range oids(types.Int2, types.Int4, types.Int8, types.Float4, types.Float8, types.Numeric, types.Text, types.BPChar,
		types.Date, types.Time, types.Timestamp, types.TimestampTZ, types.Interval, types.Oid, types.PgLSN, types.AnyArray) {
		Register(specializedAggregate("min", oids(t), t, extremes(-1)), specializedAggregate("max", oids(t), t, extremes(1)))
	}
	Register(folding(pure2("bool_and", boolean, boolean, boolean, func(a, b bool) bool { return a && b })).also("every")...)
	Register(folding(pure2("bool_or", boolean, boolean, boolean, func(a, b bool) bool { return a || b })))
	for _, w := range integerWidths {
		t := w.sqlType
		Register(
			folding(pure2("bit_and", t, t, t, bitAnd)),
			folding(pure2("bit_or", t, t, t, bitOr)),
			folding(pure2("bit_xor", t, t, t, bitXor)),
		)
	}
}

func registerSums() {
	for _, t := range oids(types.Int2, types.Int4) {
		Register(aggregate("sum", oids(t), types.Int8, func() Accumulator { return new(smallSum) }))
	}
	Register(
		aggregate("sum", oids(types.Int8), types.Numeric, func() Accumulator { return new(integerSum) }),
		aggregate("sum", oids(types.Numeric), types.Numeric, func() Accumulator { return new(decimalSum) }),
		aggregate("avg", oids(types.Numeric), types.Numeric, func() Accumulator { return &decimalSum{mean: true} }),
		aggregate("sum", oids(types.Float8), types.Float8, func() Accumulator { return new(floatSum) }),
		folding(try2("sum", float4, float4, float4, inFloat4(addFloats))),
	)
	for _, w := range integerWidths {
		Register(aggregate("avg", oids(w.oid), types.Numeric, func() Accumulator { return &integerSum{exact: decimalSum{mean: true}} }))
	}
	for _, t := range oids(types.Float4, types.Float8) {
		Register(aggregate("avg", oids(t), types.Float8, func() Accumulator { return &floatSum{mean: true} }))
	}
}

type counter int64

func (n *counter) Add(*run.Context, []types.Value) error    { *n++; return nil }
func (n *counter) Result(*run.Context) (types.Value, error) { return types.NewInt(int64(*n)), nil }

// smallSum adds integers of up to 32 bits.
type smallSum struct {
	total int64
	seen  bool
}

func (s *smallSum) Add(_ *run.Context, args []types.Value) error {
	n := args[0].Int()
	if (s.total+n > s.total) != (n > 0) {
		return bigint.outOfRange()
	}
	s.total, s.seen = s.total+n, true
	return nil
}

func (s *smallSum) Result(*run.Context) (types.Value, error) {
	if !s.seen {
		return types.Null, nil
	}
	return types.NewInt(s.total), nil
}

type decimalSum struct {
	sum   decimal.Sum
	count int64
	mean  bool
}

func (s *decimalSum) Add(_ *run.Context, args []types.Value) error {
	s.sum.Add(args[0].Decimal())
	s.count++
	return nil
}

func (s *decimalSum) Result(*run.Context) (types.Value, error) {
	total, err := s.sum.Total()
	switch {
	case s.count == 0 || err != nil:
		return types.Null, err
	case s.mean:
		return numeric.result(total.Div(decimal.FromInt(s.count)))
	}
	return types.NewDecimal(total), nil
}

// integerSum adds in a word, which it empties into an exact sum before it would overflow.
type integerSum struct {
	recent int64
	exact  decimalSum
}

func (s *integerSum) Add(_ *run.Context, args []types.Value) error {
	n := args[0].Int()
	if (s.recent+n > s.recent) != (n > 0) {
		s.flush()
	}
	s.recent += n
	s.exact.count++
	return nil
}

func (s *integerSum) flush() {
	s.exact.sum.Add(decimal.FromInt(s.recent))
	s.recent = 0
}

func (s *integerSum) Result(c *run.Context) (types.Value, error) {
	s.flush()
	return s.exact.Result(c)
}

type floatSum struct {
	total float64
	count int64
	mean  bool
}

func (s *floatSum) Add(_ *run.Context, args []types.Value) (err error) {
	if s.count++; s.count == 1 && !s.mean {
		s.total = args[0].Float() // keeps the sign of a lone -0
		return nil
	}
	s.total, err = addFloats(s.total, args[0].Float())
	return err
}

func (s *floatSum) Result(*run.Context) (types.Value, error) {
	switch {
	case s.count == 0:
		return types.Null, nil
	case s.mean:
		return types.NewFloat(s.total / float64(s.count)), nil
	}
	return types.NewFloat(s.total), nil
}

// extreme keeps the least or the greatest value.
type extreme struct {
	best types.Value
	rule *extremeRule
}

type extremeRule struct {
	compare      func(a, b types.Value) int
	direction    int
	lastOfEquals bool // it shows in which of 1.0 and 1.00 is kept
}

func extremes(direction int) func([]types.OID) (func() Accumulator, error) {
	return func(args []types.OID) (func() Accumulator, error) {
		compare, err := comparer(args[0])
		rule := &extremeRule{compare, direction, types.CategoryOf(args[0]) != types.CategoryString}
		return func() Accumulator { return &extreme{rule: rule} }, err
	}
}

func (e *extreme) Add(c *run.Context, args []types.Value) error {
	if !e.best.IsNull() {
		if order := e.rule.compare(args[0], e.best); order != e.rule.direction && (order != 0 || !e.rule.lastOfEquals) {
			return nil
		}
	}
	growth := args[0].Size() - e.best.Size()
	e.best = args[0].Clone()
	return c.Memory.Grow(growth)
}

func (e *extreme) Result(*run.Context) (types.Value, error) { return e.best, nil }

// fold combines its values with a function of two.
type fold struct {
	pair [2]types.Value // the result so far, and room for the next value
	step Scalar
}

// folding makes an aggregate of a function of two values of a fixed size.
func folding(f Function) Function {
	return aggregate(f.Name, f.Args[:1], f.Result, func() Accumulator { return &fold{step: f.Scalar} })
}

func (f *fold) Add(c *run.Context, args []types.Value) (err error) {
	if f.pair[0].IsNull() {
		f.pair[0] = args[0]
		return nil
	}
	f.pair[1] = args[0]
	f.pair[0], err = f.step(c, f.pair[:])
	return err
}

func (f *fold) Result(*run.Context) (types.Value, error) { return f.pair[0], nil }
