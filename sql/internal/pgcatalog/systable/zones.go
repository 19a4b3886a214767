package systable

import (
	"time"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/datetime"
)

func init() {
	define(fixed, map[string]func(*builder){"pg_timezone_abbrevs": pgTimezoneAbbrevs})
	define(live, map[string]func(*builder){"pg_timezone_names": pgTimezoneNames})
}

func zoneFields(abbreviation string, micros int64, daylight bool) fields {
	return fields{"abbrev": text(abbreviation), "utc_offset": types.NewInterval(datetime.Interval{Micros: micros}), "is_dst": boolean(daylight)}
}

func pgTimezoneAbbrevs(b *builder) {
	for _, a := range datetime.Abbreviations() {
		b.add(zoneFields(a.Name, a.Offset, a.Daylight))
	}
}

func pgTimezoneNames(b *builder) {
	for _, name := range datetime.ZoneNames() {
		zone, err := datetime.LoadZone(name)
		if err != nil {
			b.err = err
			return
		}
		now := b.Context.Started.In(zone)
		abbreviation, seconds := now.Zone()
		b.add(zoneFields(abbreviation, (time.Duration(seconds)*time.Second).Microseconds(), now.IsDST()), fields{"name": text(name)})
	}
}
