// Package datetime is PostgreSQL's calendar: its dates, times, timestamps, intervals and zones,
// their arithmetic, and the text that they are read from and written as.
//
// A date is days since 2000-01-01, a time is microseconds since midnight, and a timestamp is
// microseconds since 2000-01-01 00:00 (in UTC, if it has a zone). The calendar is Gregorian
// throughout, and year 0 is 1 BC. The extremes of each integer stand for the infinities.
package datetime

import (
	"math"
	"time"
)

// Lengths of time, in microseconds.
const (
	Second int64 = 1e6
	Minute       = 60 * Second
	Hour         = 60 * Minute
	Day          = 24 * Hour
)

// The infinities.
const (
	Infinity          int64 = math.MaxInt64
	MinusInfinity     int64 = math.MinInt64
	DateInfinity      int64 = math.MaxInt32
	DateMinusInfinity int64 = math.MinInt32
)

// UnixEpoch is the timestamp of 1970-01-01 00:00.
const UnixEpoch = -946684800 * Second

// Settings is what the text of dates and times depends on.
type Settings struct {
	Zone  *time.Location
	Now   time.Time
	Style string // ISO (or empty), SQL, Postgres or German
	Order string // MDY (or empty), DMY or YMD
}

// Interval is a span of time. Months and days are kept apart because their lengths vary.
type Interval struct {
	Months, Days int32
	Micros       int64
}

// FromTime returns the timestamp of t.
func FromTime(t time.Time) int64 {
	return (t.Unix()+UnixEpoch/Second)*Second + int64(t.Nanosecond()/1000)
}

// ToTime returns a timestamp as a time in UTC.
func ToTime(ts int64) time.Time {
	return time.Unix(ts/Second-UnixEpoch/Second, ts%Second*1000).UTC()
}
