package datetime

import (
	_ "embed"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // so that zones work on a machine that has none

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Zone is a time zone. Functions that take one treat a timestamp without a zone as one in time.UTC.
type Zone = time.Location

// Offset is how far a zone is east of UTC at a moment, in microseconds.
func Offset(ts int64, zone *Zone) int64 {
	if zone == time.UTC {
		return 0
	}
	_, seconds := ToTime(ts).In(zone).Zone()
	return int64(seconds) * Second
}

// ZoneName is a zone's abbreviation at a moment.
func ZoneName(ts int64, zone *Zone) string {
	name, _ := ToTime(ts).In(zone).Zone()
	return name
}

// Local returns what a zone's clocks show at a finite moment. It may be just outside the range of timestamps.
func Local(ts int64, zone *Zone) int64 { return ts + Offset(ts, zone) }

// ToLocal is Local for any timestamp, within the range.
func ToLocal(ts int64, zone *Zone) (int64, error) {
	if !IsFinite(ts) {
		return ts, nil
	}
	return Join(0, Local(ts, zone))
}

// FromLocal returns the moment at which a zone's clocks show a time. A time that they skip is read
// with the earlier offset, and one that they repeat with the later.
func FromLocal(local int64, zone *Zone) (int64, error) {
	if !IsFinite(local) {
		return local, nil
	}
	offset, later := Offset(local-Day, zone), Offset(local+Day, zone)
	if offset != later && Offset(local-later, zone) == later {
		offset = later
	}
	return Join(0, local-offset)
}

// JoinIn is Join for a zone's clocks.
func JoinIn(date, micros int64, zone *Zone) (int64, error) {
	days, micros := floorDiv(micros, Day)
	if date += days; date < firstDate-1 || date > endTimestamp {
		return 0, OutOfRange("timestamp")
	}
	return FromLocal(date*Day+micros, zone)
}

// FixedZone returns the zone that is always some microseconds east of UTC.
func FixedZone(offset int64) *Zone { return time.FixedZone("", int(offset/Second)) }

var (
	//go:embed zones.txt
	zoneList string
	//go:embed abbreviations.txt
	abbreviationList string
)

// ZoneNames lists the zones of the IANA database.
func ZoneNames() []string { return strings.Fields(zoneList) }

// Abbreviation is a short name for an offset, as in pg_timezone_abbrevs.
type Abbreviation struct {
	Name     string
	Offset   int64 // microseconds east of UTC
	Daylight bool
}

// Abbreviations lists those that input may use, by name.
func Abbreviations() []Abbreviation {
	var all []Abbreviation
	for line := range strings.Lines(abbreviationList) {
		words := strings.Fields(line)
		seconds, _ := strconv.ParseInt(words[1], 10, 64)
		all = append(all, Abbreviation{words[0], seconds * Second, words[2] == "daylight"})
	}
	return all
}

// abbreviations and namedZones are keyed in lower case.
var (
	abbreviations = sync.OnceValue(func() map[string]int64 {
		offsets := map[string]int64{}
		for _, a := range Abbreviations() {
			offsets[strings.ToLower(a.Name)] = a.Offset
		}
		return offsets
	})
	namedZones = sync.OnceValue(func() map[string]func() (*Zone, error) {
		zones := map[string]func() (*Zone, error){}
		for _, name := range ZoneNames() {
			zones[strings.ToLower(name)] = sync.OnceValues(func() (*Zone, error) { return time.LoadLocation(name) })
		}
		return zones
	})
)

func unknownZone(name string) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `time zone "%s" not recognized`, name)
}

// FindZone finds the zone that AT TIME ZONE names: an abbreviation, an IANA name or a POSIX rule.
func FindZone(name string) (*Zone, error) {
	if offset, ok := abbreviations()[strings.ToLower(name)]; ok {
		if offset == 0 {
			return time.UTC, nil
		}
		return FixedZone(offset), nil
	}
	return zoneByName(name)
}

func zoneByName(name string) (*Zone, error) {
	if load := namedZones()[strings.ToLower(name)]; load != nil {
		return load()
	}
	return posixZone(name)
}

// LoadZone finds the zone that the TimeZone setting names: an IANA name, a POSIX rule, hours east
// of UTC, or an INTERVAL literal. The zone's String is the name to show.
func LoadZone(name string) (*Zone, error) {
	const week = 7 * 24
	hours, err := strconv.ParseFloat(name, 64)
	if literal, ok := strings.CutPrefix(strings.ToLower(name), "interval"); ok {
		var span Interval
		if span, err = ParseInterval(strings.Trim(literal, "' "), AllFields, ""); span.Months != 0 || span.Days != 0 {
			return nil, unknownZone(name)
		}
		hours = float64(span.Micros) / float64(Hour)
	}
	if err != nil || !(math.Abs(hours) < week) {
		return zoneByName(name)
	}
	offset := int64(math.Round(hours*3600)) * Second
	east := string(appendOffset(nil, offset, false))
	west := "-" + east[1:]
	if offset < 0 {
		west = "+" + east[1:]
	}
	return posixZone("<" + east + ">" + west)
}

const (
	posixName   = `(<[^>]*>|[^-+,0-9<]*)`
	posixOffset = `([-+]?(?:1[0-5]\d|16[0-7]|0?\d?\d)(?::[0-5]?\d){0,2})`
	posixDay    = `,(?:J?\d{1,3}|M\d{1,2}\.[1-5]\.[0-6])(?:/[-+]?\d{1,3}(?::\d\d?){0,2})?`
)

var posixRule = regexp.MustCompile(`^` + posixName + posixOffset + `(?:(<[^>]+>|[^-+,0-9<:.]+)` + posixOffset + `?((?:` + posixDay + `){2})?)?$`)

// posixZone reads a rule such as UTC+3 or CET-1CEST,M3.5.0,M10.5.0/3, whose offsets count west.
// The time package reads such rules only at the end of a zone file, so this makes an empty one.
func posixZone(name string) (*Zone, error) {
	const maxName = 255
	parts := posixRule.FindStringSubmatch(strings.ToUpper(name))
	if parts == nil || len(name) > maxName {
		return nil, unknownZone(name)
	}
	rule := "<" + strings.Trim(parts[1], "<>") + ">" + parts[2]
	if parts[3] != "" {
		rule += "<" + strings.Trim(parts[3], "<>") + ">" + parts[4] + parts[5]
	}
	// A header that counts one offset and one byte of names, then those, all zero.
	block := "TZif2" + strings.Repeat("\x00", 15+4*4) + "\x00\x00\x00\x01\x00\x00\x00\x01" + strings.Repeat("\x00", 6+1)
	return time.LoadLocationFromTZData(parts[0], fmt.Appendf(nil, "%s%s\n%s\n", block, block, rule))
}
