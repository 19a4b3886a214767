package datetime

import (
	"strings"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// unit is a length of time, or another thing that EXTRACT can ask for.
type unit byte

const (
	noUnit unit = iota
	microseconds
	milliseconds
	seconds
	minutes
	hours
	days
	weeks
	months
	quarters
	years
	decades
	centuries
	millennia
	zoneSeconds
	zoneHours
	zoneMinutes
	// Only EXTRACT knows the rest.
	epoch
	julian
	isoYear
	weekday
	isoWeekday
	dayOfYear
)

var units = func() map[string]unit {
	byName := map[string]unit{}
	for u, names := range [...]string{
		microseconds: "us usec usecs usecond useconds microsecon",
		milliseconds: "ms msec msecs msecond mseconds millisecon",
		seconds:      "s sec secs second seconds",
		minutes:      "m min mins minute minutes",
		hours:        "h hr hrs hour hours",
		days:         "d day days",
		weeks:        "w week weeks",
		months:       "mon mons month months",
		quarters:     "qtr quarter",
		years:        "y yr yrs year years",
		decades:      "dec decs decade decades",
		centuries:    "c cent century centuries",
		millennia:    "mil mils millennia millennium",
		zoneSeconds:  "timezone",
		zoneHours:    "timezone_h",
		zoneMinutes:  "timezone_m",
		epoch:        "epoch",
		julian:       "j jd julian",
		isoYear:      "isoyear",
		weekday:      "dow",
		isoWeekday:   "isodow",
		dayOfYear:    "doy",
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = unit(u)
		}
	}
	return byName
}()

// unitNamed looks at ten letters at most, as PostgreSQL does.
func unitNamed(name string) unit { return units[strings.ToLower(name[:min(len(name), 10)])] }

// The length of each unit, in microseconds up to days and in months from there.
var (
	unitMicros = [...]int64{microseconds: 1, milliseconds: 1000, seconds: Second, minutes: Minute, hours: Hour, days: Day}
	unitMonths = [...]int64{months: 1, quarters: 3, years: 12, decades: 120, centuries: 1200, millennia: 12000}
)

// unitError refuses a unit: as unknown if it is none, or else as unsuited to the type.
func unitError(u unit, name, typeName string) *sqlerr.Error {
	if u == noUnit {
		return sqlerr.New(sqlerr.InvalidParameterValue, `unit "%s" not recognized for type %s`, strings.ToLower(name), typeName)
	}
	return sqlerr.New(sqlerr.FeatureNotSupported, `unit "%s" not supported for type %s`, strings.ToLower(name), typeName)
}
