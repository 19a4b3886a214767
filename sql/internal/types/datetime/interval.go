package datetime

import (
	"cmp"
	"math"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Span is an interval's length with 30-day months and 24-hour days: whole days, rounded down, and the rest.
func (i Interval) Span() (days, micros int64) {
	days, micros = floorDiv(i.Micros, Day)
	return days + int64(i.Days) + daysPerMonth*int64(i.Months), micros
}

// Compare orders intervals by Span.
func (i Interval) Compare(j Interval) int {
	days, micros := i.Span()
	otherDays, otherMicros := j.Span()
	return cmp.Or(cmp.Compare(days, otherDays), cmp.Compare(micros, otherMicros))
}

// NewInterval refuses months or days that do not fit.
func NewInterval(months, days, micros int64) (Interval, error) {
	if months != int64(int32(months)) || days != int64(int32(days)) {
		return Interval{}, OutOfRange("interval")
	}
	return Interval{int32(months), int32(days), micros}, nil
}

// Add adds each field.
func (i Interval) Add(j Interval) (Interval, error) {
	if (i.Micros+j.Micros > i.Micros) != (j.Micros > 0) {
		return i, OutOfRange("interval")
	}
	return NewInterval(int64(i.Months)+int64(j.Months), int64(i.Days)+int64(j.Days), i.Micros+j.Micros)
}

// Sub subtracts each field.
func (i Interval) Sub(j Interval) (Interval, error) {
	if (i.Micros-j.Micros < i.Micros) != (j.Micros > 0) {
		return i, OutOfRange("interval")
	}
	return NewInterval(int64(i.Months)-int64(j.Months), int64(i.Days)-int64(j.Days), i.Micros-j.Micros)
}

// Neg negates each field.
func (i Interval) Neg() (Interval, error) { return Interval{}.Sub(i) }

// Mul returns i * factor.
func (i Interval) Mul(factor float64) (Interval, error) {
	return i.scale(func(x float64) float64 { return x * factor })
}

// Div returns i / divisor.
func (i Interval) Div(divisor float64) (Interval, error) {
	if divisor == 0 {
		return i, sqlerr.New(sqlerr.DivisionByZero, "division by zero")
	}
	return i.scale(func(x float64) float64 { return x / divisor })
}

// scale applies by to each field. Fractions of months become days, and fractions of days become time.
func (i Interval) scale(by func(float64) float64) (Interval, error) {
	const secondsPerDay = float64(Day / Second)
	toMillionths := func(x float64) float64 { return math.RoundToEven(x*1e6) / 1e6 }
	months, monthFraction := math.Modf(by(float64(i.Months)))
	days, dayFraction := math.Modf(by(float64(i.Days)))
	spilledDays, spilledFraction := math.Modf(toMillionths(monthFraction * daysPerMonth))
	seconds := toMillionths((dayFraction + spilledFraction) * secondsPerDay)
	wholeDays := math.Trunc(seconds / secondsPerDay)
	micros := math.RoundToEven(by(float64(i.Micros)) + float64((seconds-wholeDays*secondsPerDay)*1e6))
	if days += spilledDays + wholeDays; !fitsInt64(months) || !fitsInt64(days) || !fitsInt64(micros) {
		return i, OutOfRange("interval")
	}
	return NewInterval(int64(months), int64(days), int64(micros))
}

func fitsInt64(f float64) bool { return f >= math.MinInt64 && f < -math.MinInt64 }

// carry moves whole units from low into high, and gives both one sign.
func carry(high, low, unit int64) (int64, int64) {
	switch high, low = high+low/unit, low%unit; {
	case high > 0 && low < 0:
		return high - 1, low + unit
	case high < 0 && low > 0:
		return high + 1, low - unit
	}
	return high, low
}

// JustifyHours turns each 24 hours into a day.
func (i Interval) JustifyHours() (Interval, error) {
	days, micros := carry(int64(i.Days), i.Micros, Day)
	return NewInterval(int64(i.Months), days, micros)
}

// JustifyDays turns each 30 days into a month.
func (i Interval) JustifyDays() (Interval, error) {
	months, days := carry(int64(i.Months), int64(i.Days), daysPerMonth)
	return NewInterval(months, days, i.Micros)
}

// Justify does both, and gives every field one sign.
func (i Interval) Justify() (Interval, error) {
	days, micros := i.Span()
	days, micros = carry(days, micros, Day)
	return NewInterval(days/daysPerMonth, days%daysPerMonth, micros)
}

// AddTo moves a timestamp by i: months and days on the zone's calendar, and then elapsed time.
func (i Interval) AddTo(ts int64, zone *Zone) (_ int64, err error) {
	if !IsFinite(ts) {
		return ts, nil
	}
	if i.Months != 0 {
		date, micros := Split(Local(ts, zone))
		c := CivilOf(date)
		years, month := floorDiv(c.Month-1+int64(i.Months), 12)
		c.Year, c.Month = c.Year+years, month+1
		c.Day = min(c.Day, c.DaysInMonth())
		ts, err = JoinIn(c.Date(), micros, zone)
	}
	if i.Days != 0 && err == nil {
		ts, err = JoinIn(int64(i.Days), Local(ts, zone), zone)
	}
	if err != nil {
		return 0, err
	}
	date, micros := Split(ts)
	return Join(date+i.Micros/Day, micros+i.Micros%Day)
}

// Between returns a - b in days and time.
func Between(a, b int64) (Interval, error) {
	if !IsFinite(a) || !IsFinite(b) {
		return Interval{}, sqlerr.New(sqlerr.DatetimeFieldOverflow, "cannot subtract infinite timestamps")
	}
	difference, err := Interval{Micros: a}.Sub(Interval{Micros: b})
	if err != nil {
		return difference, err
	}
	return difference.JustifyHours()
}

// Age returns a - b in months, days and time, as the zone's calendar counts them.
func Age(a, b int64, zone *Zone) (Interval, error) {
	if !IsFinite(a) || !IsFinite(b) {
		return Interval{}, OutOfRange("timestamp")
	}
	sign := int64(1)
	if a < b {
		a, b, sign = b, a, -1
	}
	laterDate, laterTime := Split(Local(a, zone))
	earlierDate, earlierTime := Split(Local(b, zone))
	later, earlier := CivilOf(laterDate), CivilOf(earlierDate)
	days, micros := floorDiv(laterTime-earlierTime, Day)
	months, days := floorDiv(days+later.Day-earlier.Day, earlier.DaysInMonth())
	months += 12*(later.Year-earlier.Year) + later.Month - earlier.Month
	return NewInterval(sign*months, sign*days, sign*micros)
}
