package builtin

import (
	"cmp"
	"math"
	"time"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/datetime"
	"github.com/glassdb/glassdb/sql/internal/types/decimal"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	registerClocks()
	registerExtraction()
	registerZoneConversion()
	registerConstructors()
	for _, m := range moments {
		t := m.sqlType
		Register(
			m.mark(with2("date_trunc", text, t, t, func(c *run.Context, unit string, ts int64) (int64, error) {
				return datetime.Truncate(unit, ts, m.zone(c), m.zoned)
			})),
			with2("age", t, t, interval, func(c *run.Context, a, b int64) (span, error) { return datetime.Age(a, b, m.zone(c)) }),
			with1("age", t, interval, func(c *run.Context, ts int64) (span, error) {
				today, _ := datetime.Midnight(datetime.DateOf(datetime.FromTime(c.Env.Now), c.Env.Location()), m.zone(c))
				return datetime.Age(today, ts, m.zone(c))
			}).stable(),
			try3("date_bin", interval, t, t, t, datetime.Bin),
			pure1("isfinite", t, boolean, datetime.IsFinite),
		)
		registerOverlaps(m.oid, m.mark, func(c *run.Context, ts int64, i span) (int64, error) { return i.AddTo(ts, m.zone(c)) })
	}
	registerOverlaps(types.Time, identity, func(_ *run.Context, micros int64, i span) (int64, error) {
		return wrapTime(micros + i.Micros%datetime.Day), nil
	})
	Register(
		try3("date_trunc", text, timestampTZ, text, timestampTZ, func(unit string, ts int64, name string) (int64, error) {
			zone, err := datetime.FindZone(name)
			if err != nil {
				return 0, err
			}
			return datetime.Truncate(unit, ts, zone, true)
		}).stable(),
		try2("date_trunc", text, interval, interval, func(unit string, i span) (span, error) { return i.Truncate(unit) }),
		pure1("isfinite", date, boolean, datetime.IsFiniteDate),
		pure1("isfinite", interval, boolean, func(span) bool { return true }),
		try1("justify_hours", interval, interval, span.JustifyHours),
		try1("justify_days", interval, interval, span.JustifyDays),
		try1("justify_interval", interval, interval, span.Justify),
	)
}

func registerClocks() {
	clock := func(name string, read func(*run.Context) time.Time) Function {
		return with0(name, timestampTZ, func(c *run.Context) (int64, error) { return datetime.FromTime(read(c)), nil })
	}
	Register(clock("now", func(c *run.Context) time.Time { return c.Env.Now }).stable().also("transaction_timestamp")...)
	Register(
		clock("statement_timestamp", func(c *run.Context) time.Time { return c.Started }).stable(),
		clock("clock_timestamp", func(*run.Context) time.Time { return time.Now() }).volatile(),
		with0("timeofday", text, func(c *run.Context) (string, error) {
			return time.Now().In(c.Env.Location()).Format("Mon Jan 02 15:04:05.000000 2006 MST"), nil
		}).volatile(),
	)
}

type extractor func(c *run.Context, unit string, from types.Value) (number, error)

func registerExtraction() {
	define := func(t types.OID, mark func(Function) Function, exact, inexact extractor) {
		Register(
			mark(scalar("extract", oids(types.Text, t), types.Numeric, exact.scalar(types.NewDecimal))),
			mark(scalar("date_part", oids(types.Text, t), types.Float8, inexact.scalar(func(d number) types.Value {
				return types.NewFloat(d.Float())
			}))),
		)
	}
	ofTimestamp := func(_ *run.Context, unit string, v types.Value) (number, error) {
		return datetime.ExtractTimestamp(unit, v.Int(), nil)
	}
	ofTimestampTZ := func(c *run.Context, unit string, v types.Value) (number, error) {
		return datetime.ExtractTimestamp(unit, v.Int(), c.Env.Location())
	}
	ofTime := func(_ *run.Context, unit string, v types.Value) (number, error) {
		return datetime.ExtractTime(unit, v.Int())
	}
	ofInterval := func(_ *run.Context, unit string, v types.Value) (number, error) {
		return datetime.ExtractInterval(unit, v.Interval())
	}
	define(types.Timestamp, identity, ofTimestamp, ofTimestamp)
	define(types.TimestampTZ, Function.stable, ofTimestampTZ, ofTimestampTZ)
	define(types.Time, identity, ofTime, ofTime)
	define(types.Interval, identity, ofInterval, ofInterval)
	define(types.Date, identity,
		func(_ *run.Context, unit string, v types.Value) (number, error) {
			return datetime.ExtractDate(unit, v.Int())
		},
		func(_ *run.Context, unit string, v types.Value) (number, error) {
			ts, err := datetime.Midnight(v.Int(), time.UTC)
			if err != nil {
				return number{}, err
			}
			return datetime.ExtractTimestamp(unit, ts, nil)
		})
}

func (extract extractor) scalar(put func(number) types.Value) Scalar {
	return func(c *run.Context, args []types.Value) (types.Value, error) {
		d, err := extract(c, args[0].Text(), args[1])
		if err != nil || d.Form() == decimal.NaN {
			return types.Null, err
		}
		return put(d), nil
	}
}

// registerZoneConversion defines AT TIME ZONE, which the parser writes as timezone(zone, timestamp).
func registerZoneConversion() {
	for _, direction := range []struct {
		from, to sqlType[int64]
		convert  func(int64, *datetime.Zone) (int64, error)
	}{{timestamp, timestampTZ, datetime.FromLocal}, {timestampTZ, timestamp, datetime.ToLocal}} {
		Register(
			try2("timezone", text, direction.from, direction.to, func(name string, ts int64) (int64, error) {
				zone, err := datetime.FindZone(name)
				if err != nil {
					return 0, err
				}
				return direction.convert(ts, zone)
			}),
			try2("timezone", interval, direction.from, direction.to, func(offset span, ts int64) (int64, error) {
				if offset.Months != 0 || offset.Days != 0 {
					return 0, invalidParameter(`interval time zone "%s" must not include months or days`, offset.Append(nil, ""))
				}
				return direction.convert(ts, datetime.FixedZone(int64(int32(offset.Micros/datetime.Second))*datetime.Second))
			}),
		)
	}
}

// registerOverlaps defines (a, b) OVERLAPS (c, d), where b and d are each an end or a length.
func registerOverlaps(t types.OID, mark func(Function) Function, add func(*run.Context, int64, span) (int64, error)) {
	for _, ends := range [][2]types.OID{{t, t}, {t, types.Interval}, {types.Interval, t}, {types.Interval, types.Interval}} {
		Register(mark(scalar("overlaps", oids(t, ends[0], t, ends[1]), types.Bool, func(c *run.Context, args []types.Value) (types.Value, error) {
			var periods [2]period
			for i := range periods {
				start, end := args[2*i], args[2*i+1]
				if ends[i] == types.Interval && start.IsNull() {
					end = types.Null
				} else if ends[i] == types.Interval && !end.IsNull() {
					sum, err := add(c, start.Int(), end.Interval())
					if end = types.NewInt(sum); err != nil {
						return types.Null, err
					}
				}
				if start.IsNull() || !end.IsNull() && start.Int() > end.Int() {
					start, end = end, start
				}
				periods[i] = period{start, end}
			}
			return periods[0].overlaps(periods[1]), nil
		}).onNull()))
	}
}

// period has its known end first if it has only one.
type period struct{ start, end types.Value }

func (p period) overlaps(q period) types.Value {
	if p.start.Int() > q.start.Int() {
		p, q = q, p
	}
	switch {
	case p.start.IsNull() || q.start.IsNull() || p.end.IsNull():
	case p.start.Int() < q.start.Int() && q.start.Int() < p.end.Int():
		return types.NewBool(true)
	case !q.end.IsNull():
		return types.NewBool(p.start.Int() == q.start.Int())
	}
	return types.Null
}

func registerConstructors() {
	i4, zero := types.Int4, types.NewInt(0)
	fields, names := oids(i4, i4, i4, i4, i4, types.Float8), []string{"year", "month", "mday", "hour", "min", "sec", "timezone"}
	for _, m := range moments {
		name := "make_" + types.Info(m.oid).Name
		Register(m.mark(scalar(name, fields, m.oid, func(c *run.Context, args []types.Value) (types.Value, error) {
			return m.result(makeTimestamp(args, m.zone(c)))
		}).named(names[:6]...)))
	}
	Register(
		try3("make_date", int4, int4, int4, date, makeDate).named("year", "month", "day"),
		try3("make_time", int4, int4, float8, timeOfDay, makeTime).named("hour", "min", "sec"),
		scalar("make_timestamptz", append(fields, types.Text), types.TimestampTZ, func(_ *run.Context, args []types.Value) (types.Value, error) {
			zone, err := datetime.ParseOffset(args[6].Text())
			if err != nil {
				return types.Null, err
			}
			return timestampTZ.result(makeTimestamp(args, zone))
		}).named(names...).stable(),
		scalar("make_interval", oids(i4, i4, i4, i4, i4, i4, types.Float8), types.Interval, makeInterval).
			named("years", "months", "weeks", "days", "hours", "mins", "secs").defaults(zero, zero, zero, zero, zero, zero, types.NewFloat(0)),
		try1("to_timestamp", float8, timestampTZ, fromUnixTime),
	)
}

// makeDate takes a negative year as BC.
func makeDate(year, month, day int64) (int64, error) {
	c := datetime.Civil{Year: year, Month: month, Day: day}
	if year < 0 {
		c.Year++
	}
	if year == 0 || !c.Exists() {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "date field value out of range: %d-%02d-%02d", c.Year, month, day)
	}
	return datetime.CheckDate(c.Date())
}

func makeTime(hour, minute int64, second float64) (int64, error) {
	micros := math.RoundToEven(second * 1e6)
	total := hour*datetime.Hour + minute*datetime.Minute + int64(micros)
	if hour < 0 || hour > 24 || minute < 0 || minute > 59 || !(micros >= 0 && micros <= 60e6) || total > datetime.Day {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "time field value out of range: %d:%02d:%02g", hour, minute, second)
	}
	return total, nil
}

func makeTimestamp(args []types.Value, zone *datetime.Zone) (int64, error) {
	day, dateErr := makeDate(args[0].Int(), args[1].Int(), args[2].Int())
	micros, timeErr := makeTime(args[3].Int(), args[4].Int(), args[5].Float())
	if err := cmp.Or(dateErr, timeErr); err != nil {
		return 0, err
	}
	return datetime.JoinIn(day, micros, zone)
}

func makeInterval(_ *run.Context, args []types.Value) (types.Value, error) {
	n := func(i int) int64 { return args[i].Int() }
	whole, wholeErr := datetime.NewInterval(12*n(0)+n(1), 7*n(2)+n(3), n(4)*datetime.Hour+n(5)*datetime.Minute)
	seconds, secondsErr := span{Micros: datetime.Second}.Mul(args[6].Float())
	if err := cmp.Or(wholeErr, secondsErr); err != nil {
		return types.Null, err
	}
	return interval.result(whole.Add(seconds))
}

func fromUnixTime(seconds float64) (int64, error) {
	micros := math.RoundToEven((seconds + float64(datetime.UnixEpoch/datetime.Second)) * 1e6)
	switch {
	case math.IsNaN(seconds):
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "timestamp cannot be NaN")
	case math.IsInf(seconds, 1):
		return datetime.Infinity, nil
	case math.IsInf(seconds, -1):
		return datetime.MinusInfinity, nil
	case math.Abs(micros) < math.MaxInt64:
		if ts, err := datetime.Join(0, int64(micros)); err == nil {
			return ts, nil
		}
	}
	return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, `timestamp out of range: "%.6g"`, seconds)
}
