package datetime

import "github.com/glassdb/glassdb/sql/sqlerr"

// JulianEpoch is the Julian day of 2000-01-01. Julian day 0, in 4714 BC, is the first date.
const JulianEpoch = 2451545

const (
	firstDate    = -JulianEpoch
	endDate      = 2145031949 // 5874898-01-01
	endTimestamp = 106751983  // 294277-01-01, as a date

	daysPer400Years = 146097
	daysFromYear0   = 730425 // from 0000-03-01 to 2000-01-01
	daysPerMonth    = 30     // where an interval must be given one length
)

// MonthNames and DayNames are English; weeks start on Sunday.
var (
	MonthNames = [...]string{
		"January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December",
	}
	DayNames = [...]string{"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"}
)

// Civil is a date as a calendar shows it.
type Civil struct{ Year, Month, Day int64 }

func floorDiv(a, b int64) (quotient, rest int64) {
	if quotient, rest = a/b, a%b; rest < 0 {
		return quotient - 1, rest + b
	}
	return quotient, rest
}

// Date returns c's day number. It counts in years that start in March, which puts the leap day last.
func (c Civil) Date() int64 {
	years, month := floorDiv(c.Month-3, 12)
	era, year := floorDiv(c.Year+years, 400)
	return era*daysPer400Years + year*365 + year/4 - year/100 + (153*month+2)/5 + c.Day - 1 - daysFromYear0
}

// CivilOf is the inverse of Date.
func CivilOf(date int64) Civil {
	era, day := floorDiv(date+daysFromYear0, daysPer400Years)
	year := (day - day/1460 + day/36524 - day/(daysPer400Years-1)) / 365
	day -= year*365 + year/4 - year/100
	month := (5*day + 2) / 153
	return Civil{era*400 + year + (month+2)/12, (month+2)%12 + 1, day - (153*month+2)/5 + 1}
}

// DaysInMonth is the length of c's month.
func (c Civil) DaysInMonth() int64 {
	switch {
	case c.Month != 2:
		return 30 + (c.Month+c.Month/8)%2
	case c.Year%4 == 0 && (c.Year%100 != 0 || c.Year%400 == 0):
		return 29
	}
	return 28
}

// Exists reports whether the calendar has c's month and day.
func (c Civil) Exists() bool {
	return c.Month >= 1 && c.Month <= 12 && c.Day >= 1 && c.Day <= c.DaysInMonth()
}

// EraYear is the year as it is written, before "BC" or not.
func (c Civil) EraYear() int64 { return eraYear(c.Year) }

func eraYear(year int64) int64 { return max(year, 1-year) }

// Weekday is 0 for Sunday.
func Weekday(date int64) int64 {
	_, day := floorDiv(date-1, 7)
	return day
}

// ISOWeekday is 1 for Monday and 7 for Sunday.
func ISOWeekday(date int64) int64 { return (Weekday(date)+6)%7 + 1 }

// DayOfYear counts from 1.
func DayOfYear(date int64) int64 { return date - Civil{CivilOf(date).Year, 1, 0}.Date() }

// ISOWeek returns the year that has the Thursday of a date's week, and the week's number in it.
func ISOWeek(date int64) (year, week int64) {
	thursday := date - ISOWeekday(date) + 4
	return CivilOf(thursday).Year, (DayOfYear(thursday) + 6) / 7
}

// ISOYearStart is the Monday of a year's first week.
func ISOYearStart(year int64) int64 {
	fourth := Civil{year, 1, 4}.Date()
	return fourth - ISOWeekday(fourth) + 1
}

// Split returns a finite timestamp's date and time.
func Split(ts int64) (date, micros int64) { return floorDiv(ts, Day) }

// Join is the inverse of Split, except that the time may be any number of days.
func Join(date, micros int64) (int64, error) {
	days, micros := floorDiv(micros, Day)
	if date += days; date < firstDate || date >= endTimestamp {
		return 0, OutOfRange("timestamp")
	}
	return date*Day + micros, nil
}

// IsFinite reports whether a timestamp is not an infinity.
func IsFinite(ts int64) bool { return ts != Infinity && ts != MinusInfinity }

// IsFiniteDate reports whether a date is not an infinity.
func IsFiniteDate(date int64) bool { return date != DateInfinity && date != DateMinusInfinity }

// CheckDate refuses a day number that is not a finite date.
func CheckDate(date int64) (int64, error) {
	if date < firstDate || date >= endDate {
		return 0, OutOfRange("date")
	}
	return date, nil
}

// OutOfRange is the error for a result that its type cannot hold.
func OutOfRange(what string) *sqlerr.Error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, "%s out of range", what)
}

// Midnight returns the timestamp at which a date starts in a zone.
func Midnight(date int64, zone *Zone) (int64, error) {
	switch {
	case date == DateInfinity:
		return Infinity, nil
	case date == DateMinusInfinity:
		return MinusInfinity, nil
	case date >= endTimestamp:
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "date out of range for timestamp")
	}
	return FromLocal(date*Day, zone)
}

// DateOf returns the date of a timestamp in a zone.
func DateOf(ts int64, zone *Zone) int64 {
	switch ts {
	case Infinity:
		return DateInfinity
	case MinusInfinity:
		return DateMinusInfinity
	}
	date, _ := Split(Local(ts, zone))
	return date
}

// RoundMicros rounds a number of microseconds to some decimals of a second, halves away from zero.
func RoundMicros(micros int64, decimals int) int64 {
	unit := Second
	for range decimals {
		unit = max(unit/10, 1)
	}
	rest := micros % unit
	return micros - rest + 2*rest/unit*unit
}
