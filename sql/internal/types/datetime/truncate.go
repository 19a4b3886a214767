package datetime

import "github.com/glassdb/glassdb/sql/sqlerr"

func timestampName(zoned bool) string {
	if zoned {
		return "timestamp with time zone"
	}
	return "timestamp without time zone"
}

// truncationUnit finds a unit that is a length of time.
func truncationUnit(name, typeName string) (unit, error) {
	switch u := unitNamed(name); {
	case u >= epoch:
		return u, unitError(noUnit, name, typeName)
	case u == noUnit || u > millennia:
		return u, unitError(u, name, typeName)
	default:
		return u, nil
	}
}

// Truncate is date_trunc: the start of the unit that holds a timestamp, on a zone's calendar.
func Truncate(name string, ts int64, zone *Zone, zoned bool) (int64, error) {
	if !IsFinite(ts) {
		return ts, nil
	}
	u, err := truncationUnit(name, timestampName(zoned))
	if err != nil {
		return 0, err
	}
	date, micros := Split(Local(ts, zone))
	switch {
	case u < days:
		return ts - micros%unitMicros[u], nil
	case u == weeks:
		date -= ISOWeekday(date) - 1
	case u >= months:
		c, first := CivilOf(date), int64(0)
		if u >= centuries {
			first = 12 // they start in year 1
		}
		count, _ := floorDiv(12*c.Year+c.Month-1-first, unitMonths[u])
		date = Civil{0, count*unitMonths[u] + first + 1, 1}.Date()
	}
	return JoinIn(date, 0, zone)
}

// Truncate is date_trunc for an interval.
func (i Interval) Truncate(name string) (Interval, error) {
	u, err := truncationUnit(name, "interval")
	if err != nil {
		return i, err
	}
	if u == weeks {
		return i, unitError(u, name, "interval").WithDetail("Months usually have fractional weeks.")
	}
	return i.truncate(u), nil
}

func (i Interval) truncate(u unit) Interval {
	switch {
	case u < days:
		i.Micros -= i.Micros % unitMicros[u]
	case u == days:
		i.Micros = 0
	default:
		return Interval{Months: i.Months - i.Months%int32(unitMonths[u])}
	}
	return i
}

// Bin is date_bin: the start of the stride that holds a timestamp, counting strides from an origin.
func Bin(stride Interval, ts, origin int64) (int64, error) {
	var b intervalBuilder
	b.grow(&b.micros, int64(stride.Days), Day)
	b.grow(&b.micros, stride.Micros, 1)
	switch {
	case !IsFinite(ts):
		return ts, nil
	case !IsFinite(origin):
		return 0, OutOfRange("origin")
	case stride.Months != 0:
		return 0, sqlerr.New(sqlerr.FeatureNotSupported, "timestamps cannot be binned into intervals containing months or years")
	case b.overflowed || (ts-origin < ts) != (origin > 0):
		return 0, OutOfRange("interval")
	case b.micros <= 0:
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "stride must be greater than zero")
	}
	_, excess := floorDiv(ts-origin, b.micros)
	return Join(-(excess / Day), ts-excess%Day)
}
