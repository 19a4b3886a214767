package datetime

import (
	"time"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// reading is what a text says.
type reading struct {
	date     int64
	micros   int64
	zone     *Zone // if it names one
	offset   int64 // if it gives one instead
	isFixed  bool
	infinite int64 // Infinity, MinusInfinity or 0
}

func (s Settings) read(text, typeName string) (reading, error) {
	if r, ok := readISO(text); ok {
		return r, nil
	}
	d := decoder{settings: s}
	r, err := d.decode(text)
	return r, inputError(err, typeName, text)
}

// ParseDate reads a date in any of PostgreSQL's spellings. It ignores a time and a zone.
func (s Settings) ParseDate(text string) (int64, error) {
	r, err := s.read(text, "date")
	if err != nil || r.infinite != 0 {
		return DateOf(r.infinite, time.UTC), err
	}
	if _, err := CheckDate(r.date); err != nil {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, `date out of range: "%s"`, text)
	}
	return r.date, nil
}

// ParseTimestamp reads a timestamp. If the type has no zone, it ignores the text's.
func (s Settings) ParseTimestamp(text string, zoned bool) (ts int64, err error) {
	typeName := "timestamp"
	if zoned {
		typeName = "timestamp with time zone"
	}
	r, err := s.read(text, typeName)
	switch {
	case err != nil || r.infinite != 0:
		return r.infinite, err
	case !zoned:
		ts, err = Join(r.date, r.micros)
	case r.isFixed:
		ts, err = Join(r.date, r.micros-r.offset)
	case r.zone != nil:
		ts, err = JoinIn(r.date, r.micros, r.zone)
	default:
		ts, err = JoinIn(r.date, r.micros, s.Zone)
	}
	if err != nil {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, `timestamp out of range: "%s"`, text)
	}
	return ts, nil
}

// ParseTime reads a time of day. It ignores a date and a zone.
func (s Settings) ParseTime(text string) (int64, error) {
	if micros, rest, ok := cutISOTime(text); ok && rest == "" {
		return micros, nil
	}
	d := decoder{settings: s, timeOnly: true}
	r, err := d.decode(text)
	return r.micros, inputError(err, "time", text)
}

// twoDigits returns the number at an index, or one too large for any field.
func twoDigits(text string, i int) int64 {
	if i+1 >= len(text) || !isDigit(text[i]) || !isDigit(text[i+1]) {
		return 10_000
	}
	return int64(text[i]-'0')*10 + int64(text[i+1]-'0')
}

// readISO is the fast path, for valid text as programs write it: 2024-02-29[ 12:34:56[.789][Z|+01[:30]]].
func readISO(text string) (r reading, ok bool) {
	c := Civil{twoDigits(text, 0)*100 + twoDigits(text, 2), twoDigits(text, 5), twoDigits(text, 8)}
	if !c.Exists() || c.Year < 1 || c.Year > 9999 || text[4] != '-' || text[7] != '-' {
		return r, false
	}
	if r.date, text = c.Date(), text[10:]; text == "" {
		return r, true
	}
	if text[0] != ' ' && text[0] != 'T' {
		return r, false
	}
	if r.micros, text, ok = cutISOTime(text[1:]); !ok || text == "" {
		return r, ok
	}
	if r.isFixed = true; text == "Z" {
		return r, true
	}
	hours, minutes := twoDigits(text, 1), int64(0)
	if len(text) != 3 {
		minutes = twoDigits(text, 4)
	}
	if r.offset = hours*Hour + minutes*Minute; text[0] == '-' {
		r.offset = -r.offset
	}
	return r, (text[0] == '+' || text[0] == '-') && hours <= 15 && minutes < 60 && (len(text) == 3 || len(text) == 6 && text[3] == ':')
}

func cutISOTime(text string) (micros int64, rest string, ok bool) {
	c := clock{hour: twoDigits(text, 0), minute: twoDigits(text, 3), second: twoDigits(text, 6)}
	if c.hour > 23 || c.minute > 59 || c.second > 59 || text[2] != ':' || text[5] != ':' {
		return 0, "", false
	}
	if text = text[8:]; at(text, 0) == '.' && isDigit(at(text, 1)) {
		text = text[1:]
		for unit := Second / 10; unit > 0 && isDigit(at(text, 0)); unit, text = unit/10, text[1:] {
			c.micros += unit * int64(text[0]-'0')
		}
	}
	return c.total(), text, true
}
