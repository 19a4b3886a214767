package builtin

import (
	"time"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/datetime"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

type span = datetime.Interval

// moment is timestamp or timestamptz. They share their code: one is on UTC's calendar, the other on the connection's.
type moment struct {
	sqlType[int64]
	zoned bool
}

var moments = []moment{{timestamp, false}, {timestampTZ, true}}

func (m moment) zone(c *run.Context) *datetime.Zone {
	if m.zoned {
		return c.Env.Location()
	}
	return time.UTC
}

// mark gives a function that uses m.zone its volatility.
func (m moment) mark(f Function) Function {
	if m.zoned {
		return f.stable()
	}
	return f
}

func init() {
	addTemporalCasts()
	for _, m := range moments {
		t := m.sqlType
		add := func(c *run.Context, ts int64, i span) (int64, error) { return i.AddTo(ts, m.zone(c)) }
		registerCommutative(m.mark(with2("+", t, interval, t, add)))
		Register(m.mark(with2("-", t, interval, t, subtracting(add))), try2("-", t, t, interval, datetime.Between))
	}
	registerCommutative(
		try2("+", date, int4, date, addDays),
		with2("+", date, interval, timestamp, addToDate),
		try2("+", date, timeOfDay, timestamp, joinDateAndTime),
		pure2("+", timeOfDay, interval, timeOfDay, func(micros int64, i span) int64 { return wrapTime(micros + i.Micros%datetime.Day) }),
		try2("*", interval, float8, interval, span.Mul),
	)
	Register(
		try2("-", date, int4, date, func(day, n int64) (int64, error) { return addDays(day, -n) }),
		try2("-", date, date, int4, daysBetween),
		with2("-", date, interval, timestamp, subtracting(addToDate)),
		pure2("-", timeOfDay, interval, timeOfDay, func(micros int64, i span) int64 { return wrapTime(micros - i.Micros%datetime.Day) }),
		pure2("-", timeOfDay, timeOfDay, interval, func(a, b int64) span { return span{Micros: a - b} }),
		try2("+", interval, interval, interval, span.Add),
		try2("-", interval, interval, interval, span.Sub),
		try1("-", interval, interval, span.Neg),
		try2("/", interval, float8, interval, span.Div),
		try2("timestamp", date, timeOfDay, timestamp, joinDateAndTime),
		folding(try2("sum", interval, interval, interval, span.Add)),
		aggregate("avg", oids(types.Interval), types.Interval, func() Accumulator { return new(intervalMean) }),
	)
}

func registerCommutative(operators ...Function) {
	for _, f := range operators {
		Register(f, f.commuted())
	}
}

func addTemporalCasts() {
	for _, m := range moments {
		t := m.sqlType
		addCasts(Implicit, m.mark(with1("", date, t, func(c *run.Context, day int64) (int64, error) {
			return datetime.Midnight(day, m.zone(c))
		})))
		addCasts(Assignment,
			m.mark(with1("", t, date, func(c *run.Context, ts int64) (int64, error) { return datetime.DateOf(ts, m.zone(c)), nil })),
			m.mark(with1("", t, raw(types.Time), func(c *run.Context, ts int64) (types.Value, error) {
				if !datetime.IsFinite(ts) {
					return types.Null, nil
				}
				return types.NewInt(wrapTime(datetime.Local(ts, m.zone(c)))), nil
			})))
	}
	addCasts(Implicit,
		pure1("", timeOfDay, interval, func(micros int64) span { return span{Micros: micros} }),
		with1("", timestamp, timestampTZ, func(c *run.Context, ts int64) (int64, error) {
			return datetime.FromLocal(ts, c.Env.Location())
		}).stable())
	addCasts(Assignment,
		pure1("", interval, timeOfDay, func(i span) int64 { return wrapTime(i.Micros) }),
		with1("", timestampTZ, timestamp, func(c *run.Context, ts int64) (int64, error) {
			return datetime.ToLocal(ts, c.Env.Location())
		}).stable())
}

func wrapTime(micros int64) int64 {
	_, micros = datetime.Split(micros)
	return micros
}

func subtracting(add func(*run.Context, int64, span) (int64, error)) func(*run.Context, int64, span) (int64, error) {
	return func(c *run.Context, from int64, i span) (int64, error) {
		negated, err := i.Neg()
		if err != nil {
			return 0, datetime.OutOfRange("timestamp")
		}
		return add(c, from, negated)
	}
}

func addDays(day, n int64) (int64, error) {
	if !datetime.IsFiniteDate(day) {
		return day, nil
	}
	return datetime.CheckDate(day + n)
}

func daysBetween(a, b int64) (int64, error) {
	if !datetime.IsFiniteDate(a) || !datetime.IsFiniteDate(b) {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "cannot subtract infinite dates")
	}
	return a - b, nil
}

func addToDate(_ *run.Context, day int64, i span) (int64, error) {
	ts, err := datetime.Midnight(day, time.UTC)
	if err != nil {
		return 0, err
	}
	return i.AddTo(ts, time.UTC)
}

func joinDateAndTime(day, micros int64) (int64, error) {
	return addToDate(nil, day, span{Micros: micros})
}

type intervalMean struct {
	total span
	count int64
}

func (m *intervalMean) Add(_ *run.Context, args []types.Value) (err error) {
	m.count++
	m.total, err = m.total.Add(args[0].Interval())
	return err
}

func (m *intervalMean) Result(*run.Context) (types.Value, error) {
	if m.count == 0 {
		return types.Null, nil
	}
	return interval.result(m.total.Div(float64(m.count)))
}
