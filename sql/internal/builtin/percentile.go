package builtin

import (
	"math"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// picker finds a percentile among sorted values, of which there is at least one.
type picker func(sorted []types.Value, fraction float64) (types.Value, error)

func init() {
	for _, p := range []struct {
		name         string
		one, several types.OID
		pick         picker
	}{
		{"percentile_disc", types.AnyElement, types.AnyArray, pickDiscrete},
		{"percentile_cont", types.Float8, types.Float8Array, interpolating(betweenFloats)},
		{"percentile_cont", types.Interval, types.IntervalArray, interpolating(betweenIntervals)},
	} {
		Register(
			aggregate(p.name, oids(types.Float8, p.one), p.one, func() Accumulator { return &percentile{pick: p.pick} }).withinGroup(),
			aggregate(p.name, oids(types.Float8Array, p.one), p.several, func() Accumulator {
				return &percentile{pick: p.pick, several: true}
			}).withinGroup(),
		)
	}
	Register(specializedAggregate("mode", oids(types.AnyElement), types.AnyElement, func(args []types.OID) (func() Accumulator, error) {
		compare, err := comparer(args[0])
		return func() Accumulator { return &mode{compare: compare} }, err
	}).withinGroup())
}

func (f Function) withinGroup() Function { f.OrderedSet = true; return f }

type percentile struct {
	pick      picker
	several   bool
	fractions types.Value
	sorted    []types.Value
}

func (p *percentile) Add(c *run.Context, args []types.Value) error {
	p.fractions, p.sorted = args[0], append(p.sorted, args[1].Clone())
	return c.Memory.Grow(args[1].Size())
}

func (p *percentile) Result(*run.Context) (types.Value, error) {
	at := func(v types.Value) (types.Value, error) {
		if fraction := v.Float(); !(fraction >= 0 && fraction <= 1) {
			return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "percentile value %g is not between 0 and 1", fraction)
		}
		return p.pick(p.sorted, v.Float())
	}
	switch {
	case len(p.sorted) == 0:
		return types.Null, nil
	case p.several:
		return types.MapArray(p.fractions, at)
	}
	return at(p.fractions)
}

func pickDiscrete(sorted []types.Value, fraction float64) (types.Value, error) {
	return sorted[max(int(math.Ceil(fraction*float64(len(sorted))))-1, 0)], nil
}

func interpolating(between func(low, high types.Value, share float64) (types.Value, error)) picker {
	return func(sorted []types.Value, fraction float64) (types.Value, error) {
		below, share := math.Modf(fraction * float64(len(sorted)-1))
		if share == 0 {
			return sorted[int(below)], nil
		}
		return between(sorted[int(below)], sorted[int(below)+1], share)
	}
}

func betweenFloats(low, high types.Value, share float64) (types.Value, error) {
	return types.NewFloat(low.Float() + float64(share*(high.Float()-low.Float()))), nil
}

func betweenIntervals(low, high types.Value, share float64) (types.Value, error) {
	distance, err := high.Interval().Sub(low.Interval())
	if err == nil {
		distance, err = distance.Mul(share)
	}
	if err != nil {
		return types.Null, err
	}
	return interval.result(distance.Add(low.Interval()))
}

// mode finds the first of the longest runs of equal values.
type mode struct {
	compare          order
	current, best    types.Value
	length, greatest int
}

func (m *mode) Add(_ *run.Context, args []types.Value) error {
	if !m.compare.same(m.current, args[0]) {
		m.current, m.length = args[0].Clone(), 0
	}
	if m.length++; m.length > m.greatest {
		m.best, m.greatest = m.current, m.length
	}
	return nil
}

func (m *mode) Result(*run.Context) (types.Value, error) { return m.best, nil }
