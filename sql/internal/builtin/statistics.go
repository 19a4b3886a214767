package builtin

import (
	"math"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/decimal"
)

// spread is one of the four measures of how far values lie from their mean.
type spread struct{ sample, root bool }

func init() {
	for _, s := range []struct {
		spread
		names []string
	}{
		{spread{false, false}, []string{"var_pop"}},
		{spread{true, false}, []string{"var_samp", "variance"}},
		{spread{false, true}, []string{"stddev_pop"}},
		{spread{true, true}, []string{"stddev_samp", "stddev"}},
	} {
		for _, name := range s.names {
			for _, t := range oids(types.Int2, types.Int4, types.Int8, types.Numeric) {
				Register(aggregate(name, oids(t), types.Numeric, func() Accumulator {
					return &exactSpread{spread: s.spread, ofIntegers: t != types.Numeric}
				}))
			}
			Register(statistic(name, oids(types.Float4), s.ofFloats), statistic(name, oids(types.Float8), s.ofFloats))
		}
	}
	pair := oids(types.Float8, types.Float8)
	Register(
		aggregate("regr_count", pair, types.Int8, func() Accumulator { return new(counter) }),
		statistic("regr_avgx", pair, func(m *sums) (float64, bool) { return m.x / m.n, true }),
		statistic("regr_avgy", pair, func(m *sums) (float64, bool) { return m.y / m.n, true }),
		statistic("regr_sxx", pair, func(m *sums) (float64, bool) { return m.xx, true }),
		statistic("regr_syy", pair, func(m *sums) (float64, bool) { return m.yy, true }),
		statistic("regr_sxy", pair, func(m *sums) (float64, bool) { return m.xy, true }),
		statistic("covar_pop", pair, func(m *sums) (float64, bool) { return m.xy / m.n, true }),
		statistic("covar_samp", pair, func(m *sums) (float64, bool) { return m.xy / (m.n - 1), m.n > 1 }),
		statistic("corr", pair, func(m *sums) (float64, bool) { return m.xy / math.Sqrt(m.xx*m.yy), m.xx != 0 && m.yy != 0 }),
		statistic("regr_slope", pair, func(m *sums) (float64, bool) { return m.xy / m.xx, m.xx != 0 }),
		statistic("regr_intercept", pair, func(m *sums) (float64, bool) { return (m.y - m.x*m.xy/m.xx) / m.n, m.xx != 0 }),
		statistic("regr_r2", pair, func(m *sums) (float64, bool) {
			if m.yy == 0 {
				return 1, m.xx != 0
			}
			return m.xy * m.xy / (m.xx * m.yy), m.xx != 0
		}),
	)
}

type exactSpread struct {
	spread
	ofIntegers   bool
	count        int64
	sum, squares decimal.Sum
}

func (s *exactSpread) Add(_ *run.Context, args []types.Value) error {
	d := args[0].Decimal()
	if s.ofIntegers {
		d = decimal.FromInt(args[0].Int())
	}
	s.count++
	s.sum.Add(d)
	s.squares.AddSquare(d)
	return nil
}

func (s *exactSpread) Result(*run.Context) (types.Value, error) {
	if s.count == 0 || s.sample && s.count == 1 {
		return types.Null, nil
	}
	variance, err := decimal.Variance(s.count, &s.sum, &s.squares, s.sample)
	if s.root && err == nil {
		return numeric.result(variance.SqrtAt(variance.Scale()))
	}
	return numeric.result(variance, err)
}

func (s spread) ofFloats(m *sums) (float64, bool) {
	freedom := m.n
	if s.sample {
		freedom--
	}
	if s.root {
		return math.Sqrt(m.xx / freedom), freedom > 0
	}
	return m.xx / freedom, freedom > 0
}

// sums holds the sums of y and x, and of the products of their distances from their means. It is
// updated by the method of Youngs and Cramer, which loses less to rounding than sums of squares do.
// An aggregate of one argument takes it as both.
type sums struct {
	n, x, y, xx, yy, xy float64
	result              func(*sums) (value float64, defined bool)
}

func statistic(name string, args []types.OID, result func(*sums) (float64, bool)) Function {
	return aggregate(name, args, types.Float8, func() Accumulator { return &sums{result: result} })
}

func (m *sums) Add(_ *run.Context, args []types.Value) error {
	y, x := args[0].Float(), args[len(args)-1].Float()
	infiniteX, infiniteY := isInf(m.x) || isInf(x), isInf(m.y) || isInf(y)
	m.n, m.x, m.y = m.n+1, m.x+x, m.y+y
	dx, dy := float64(x*m.n)-m.x, float64(y*m.n)-m.y // NaN for an infinity, which then spreads to the products
	switch pairs := m.n * (m.n - 1); {
	case m.n == 1:
		m.xx, m.yy, m.xy = dx*dx, dy*dy, math.Abs(dx*dy)
	case len(args) == 1:
		m.xx += dx * dx / pairs
	default:
		scale := 1 / pairs
		m.xx, m.yy, m.xy = m.xx+float64(dx*dx*scale), m.yy+float64(dy*dy*scale), m.xy+float64(dx*dy*scale)
	}
	if !infiniteX && (isInf(m.x) || isInf(m.xx)) || !infiniteY && (isInf(m.y) || isInf(m.yy)) {
		return floatOverflow()
	}
	return nil
}

func (m *sums) Result(*run.Context) (types.Value, error) {
	if value, defined := m.result(m); defined && m.n > 0 {
		return types.NewFloat(value), nil
	}
	return types.Null, nil
}
