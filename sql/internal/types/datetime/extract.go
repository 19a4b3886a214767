package datetime

import (
	"time"

	"github.com/glassdb/glassdb/sql/internal/types/decimal"
)

// Each Extract returns NaN where SQL gives NULL: for a field of an infinity that does not grow with time.

// ExtractTime returns a field of a time of day.
func ExtractTime(name string, micros int64) (decimal.Decimal, error) {
	switch u := unitNamed(name); {
	case u == epoch:
		return decimal.New(micros, 6), nil
	case u == noUnit || u >= days:
		return decimal.Decimal{}, unitError(u, name, "time without time zone")
	default:
		return clockField(u, micros), nil
	}
}

func clockField(u unit, micros int64) decimal.Decimal {
	switch u {
	case hours:
		return decimal.FromInt(micros / Hour)
	case minutes:
		return decimal.FromInt(micros % Hour / Minute)
	}
	return decimal.New(micros%Minute, 3*int(u-microseconds))
}

// ExtractDate returns a field of a date.
func ExtractDate(name string, date int64) (decimal.Decimal, error) {
	switch u := unitNamed(name); {
	case u < days || u >= zoneSeconds && u <= zoneMinutes:
		return decimal.Decimal{}, unitError(u, name, "date")
	case !IsFiniteDate(date):
		return infiniteField(u, date), nil
	default:
		return decimal.FromInt(calendarField(u, date)), nil
	}
}

func infiniteField(u unit, sign int64) decimal.Decimal {
	switch {
	case (u < years || u > millennia) && (u < epoch || u > isoYear):
		return decimal.Special(decimal.NaN)
	case sign < 0:
		return decimal.Special(decimal.MinusInfinity)
	}
	return decimal.Special(decimal.Infinity)
}

// ordinal numbers the period of some years that holds a year. There is no period 0: the one before the first is -1.
func ordinal(year, length int64) int64 {
	n := (eraYear(year) + length - 1) / length
	if year <= 0 {
		return -n
	}
	return n
}

func calendarField(u unit, date int64) int64 {
	c := CivilOf(date)
	switch u {
	case days:
		return c.Day
	case weeks:
		_, week := ISOWeek(date)
		return week
	case months:
		return c.Month
	case quarters:
		return (c.Month + 2) / 3
	case decades:
		decade, _ := floorDiv(c.Year, 10)
		return decade
	case epoch:
		return (date - UnixEpoch/Day) * (Day / Second)
	case julian:
		return date + JulianEpoch
	case isoYear:
		year, _ := ISOWeek(date)
		return ordinal(year, 1)
	case weekday:
		return Weekday(date)
	case isoWeekday:
		return ISOWeekday(date)
	case dayOfYear:
		return DayOfYear(date)
	}
	return ordinal(c.Year, unitMonths[u]/12)
}

// ExtractTimestamp returns a field of a timestamp, on a zone's calendar. The zone is nil for a type that has none.
func ExtractTimestamp(name string, ts int64, zone *Zone) (decimal.Decimal, error) {
	u, zoned := unitNamed(name), zone != nil
	switch {
	case u != noUnit && !IsFinite(ts):
		return infiniteField(u, ts), nil
	case u == noUnit || !zoned && u >= zoneSeconds && u <= zoneMinutes:
		return decimal.Decimal{}, unitError(u, name, timestampName(zoned))
	case u == epoch:
		return decimal.New(ts, 6).Sub(decimal.New(UnixEpoch, 6))
	case !zoned:
		zone = time.UTC
	}
	offset := Offset(ts, zone)
	date, micros := Split(ts + offset)
	switch {
	case u < days:
		return clockField(u, micros), nil
	case u == zoneSeconds:
		return decimal.FromInt(offset / Second), nil
	case u == zoneHours:
		return clockField(hours, offset), nil
	case u == zoneMinutes:
		return clockField(minutes, offset), nil
	case u == julian:
		fraction, _ := decimal.FromInt(micros).Div(decimal.FromInt(Day))
		return fraction.Add(decimal.FromInt(date + JulianEpoch))
	}
	return decimal.FromInt(calendarField(u, date)), nil
}

// ExtractInterval returns a field of an interval.
func ExtractInterval(name string, i Interval) (decimal.Decimal, error) {
	total := int64(i.Months)
	switch u := unitNamed(name); {
	case u == epoch: // a year is 365.25 days
		quarterDays := 1461*(total/12) + 4*(daysPerMonth*(total%12)+int64(i.Days))
		return decimal.FromInt(quarterDays * (Day / Second / 4)).Add(decimal.New(i.Micros, 6))
	case u == noUnit || u == weeks || u > millennia:
		return decimal.Decimal{}, unitError(u, name, "interval")
	case u < days:
		return clockField(u, i.Micros), nil
	case u == days:
		return decimal.FromInt(int64(i.Days)), nil
	case u == months:
		return decimal.FromInt(total % 12), nil
	case u == quarters:
		return decimal.FromInt(total%12/3 + 1), nil
	default:
		return decimal.FromInt(total / unitMonths[u]), nil
	}
}
