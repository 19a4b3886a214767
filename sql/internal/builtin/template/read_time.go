package template

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/glassdb/glassdb/sql/internal/types/datetime"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// field is something that a text can give. Zero stands for not given, as it does in PostgreSQL.
type field byte

const (
	century field = iota
	year
	month
	day
	dayOfYear
	weekday
	weekOfYear
	weekOfMonth
	julianDay
	hour
	minute
	second
	secondOfDay
	millisecond
	microsecond
	isPM
	isBC
	zoneHour
	zoneMinute
	ignored
	fieldCount
)

// numberFields gives the field of each keyword that reads a number, and its digits when another follows with no gap.
var numberFields = map[string]struct {
	field field
	width int
}{
	"CC": {century, 2}, "YYYY": {year, 4}, "YYY": {year, 3}, "YY": {year, 2}, "Y": {year, 1},
	"IYYY": {year, 4}, "IYY": {year, 3}, "IY": {year, 2}, "I": {year, 1}, "Q": {ignored, 1}, "MM": {month, 2},
	"WW": {weekOfYear, 2}, "IW": {weekOfYear, 2}, "W": {weekOfMonth, 1}, "DDD": {dayOfYear, 3}, "IDDD": {dayOfYear, 3},
	"DD": {day, 2}, "D": {weekday, 1}, "ID": {weekday, 1}, "J": {julianDay, 1},
	"HH": {hour, 2}, "HH12": {hour, 2}, "HH24": {hour, 2}, "MI": {minute, 2}, "SS": {second, 2}, "SSSS": {secondOfDay, 4}, "SSSSS": {secondOfDay, 4},
	"MS": {millisecond, 3}, "US": {microsecond, 6}, "FF1": {microsecond, 1}, "FF2": {microsecond, 2}, "FF3": {microsecond, 3},
	"FF4": {microsecond, 4}, "FF5": {microsecond, 5}, "FF6": {microsecond, 6}, "TZH": {zoneHour, 2}, "TZM": {zoneMinute, 2},
}

var gregorianWords = strings.Fields("DDD DD D MM MONTH MON RM WW W Y,YYY YYYY YYY YY Y")

type timeReader struct {
	input, rest string
	fields      [fieldCount]int64

	exact          bool // FX: white space is not skipped
	skipped        int  // characters skipped beyond those that the picture has
	iso, gregorian bool
	twelveHour     bool
	shortYear      bool
	zoneSign       int64
	decimals       int
}

func badFormat(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidDatetimeFormat, format, args...)
}

// ReadTimestamp reads a moment. Unless the picture has TZH or TZM, it is on the zone's clocks.
func ReadTimestamp(input, picture string, zone *time.Location) (int64, error) {
	r := timeReader{input: input, rest: input, decimals: 6}
	date, micros, err := r.read(picture)
	if err != nil {
		return 0, err
	}
	if r.zoneSign != 0 {
		zone = datetime.FixedZone(r.zoneSign * (r.fields[zoneHour]*datetime.Hour + r.fields[zoneMinute]*datetime.Minute))
	}
	ts, err := datetime.JoinIn(date, micros, zone)
	return datetime.RoundMicros(ts, r.decimals), err
}

// ReadDate reads a date.
func ReadDate(input, picture string) (int64, error) {
	r := timeReader{input: input, rest: input}
	date, _, err := r.read(picture)
	if err != nil {
		return 0, err
	}
	if _, err := datetime.CheckDate(date); err != nil {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, `date out of range: "%s"`, input)
	}
	return date, nil
}

func (r *timeReader) read(picture string) (date, micros int64, err error) {
	items, err := parseTime(picture)
	for i := 0; i < len(items) && r.rest != ""; i++ {
		it := items[i]
		if r.exact = r.exact || it.keyword == "FX"; it.keyword != "" || i == 0 {
			r.skipSpace()
		}
		if it.keyword == "" {
			r.literal(it)
			continue
		}
		if err := r.keyword(it, it.fill || it.ordinal != "" || i+1 == len(items) || !items[i+1].isNumeric()); err != nil {
			return 0, 0, err
		}
		if it.ordinal != "" {
			r.rest = skipCharacter(skipCharacter(r.rest))
		}
		r.skipped = 0
		r.skipSpace()
	}
	micros, timeErr := r.timeOfDay()
	date, dateErr := r.date()
	return date, micros, cmp.Or(err, timeErr, dateErr)
}

func (it item) isNumeric() bool {
	_, isNumber := numberFields[it.keyword]
	return isNumber && it.keyword != "TZH" || it.keyword == "Y,YYY" || isDigit(it.written[0])
}

const whiteSpace = " \t\n\v\f\r"

func (r *timeReader) skipSpace() {
	if rest := strings.TrimLeft(r.rest, whiteSpace); !r.exact {
		r.skipped, r.rest = r.skipped+len(r.rest)-len(rest), rest
	}
}

func isSeparator(s string) bool {
	return s != "" && s[0] < 0x7F && !isDigit(s[0]) && (s[0]|0x20 < 'a' || s[0]|0x20 > 'z')
}

// literal skips a character of input. Without FX, a separator in the picture skips only a separator.
func (r *timeReader) literal(it item) {
	switch isGap := !it.quoted && isSeparator(it.written); {
	case r.exact, isGap && isSeparator(r.rest), !isGap && r.skipped <= 0:
		r.rest = skipCharacter(r.rest)
	default:
		r.skipped--
	}
}

func (r *timeReader) set(f field, value int64, it item) error {
	if f != ignored && r.fields[f] != 0 && r.fields[f] != value {
		return badFormat(`conflicting values for "%s" field in formatting string`, it.written).
			WithDetail("This value contradicts a previous setting for the same field type.")
	}
	r.fields[f] = value
	return nil
}

// keyword reads one field. A number that is delimited takes all its digits; another takes its usual width.
func (r *timeReader) keyword(it item, delimited bool) error {
	r.iso, r.gregorian = r.iso || it.keyword[0] == 'I', r.gregorian || slices.Contains(gregorianWords, it.keyword)
	if r.iso && r.gregorian {
		return badFormat("invalid combination of date conventions").
			WithHint("Do not mix Gregorian and ISO week date conventions in a formatting template.")
	}
	switch it.keyword {
	case "FX":
		return nil
	case "TZ", "OF":
		return sqlerr.New(sqlerr.FeatureNotSupported, `formatting field "%s" is only supported in to_char`, it.written)
	case "AM", "PM", "A.M.", "P.M.":
		r.twelveHour = true
		return r.choice(it, isPM, 0, []string{it.either(false, "AM", "PM"), it.either(true, "AM", "PM")})
	case "AD", "BC", "A.D.", "B.C.":
		return r.choice(it, isBC, 0, []string{it.either(false, "AD", "BC"), it.either(true, "AD", "BC")})
	case "MONTH", "MON":
		return r.choice(it, month, 1, datetime.MonthNames[:])
	case "DAY", "DY":
		return r.choice(it, weekday, 1, datetime.DayNames[:])
	case "RM":
		return r.choice(it, month, 1, strings.Fields("I II III IV V VI VII VIII IX X XI XII"))
	case "Y,YYY":
		return r.yearWithComma(it)
	case "TZH":
		r.readZoneSign()
	case "TZM":
		r.zoneSign = cmp.Or(r.zoneSign, 1)
	case "HH", "HH12":
		r.twelveHour = true
	}
	return r.number(it, delimited)
}

func (r *timeReader) yearWithComma(it item) error {
	thousands, rest, _ := strings.Cut(r.rest, ",")
	units := rest[:min(len(rest), 3)]
	n, err := strconv.ParseInt(thousands+units, 10, 32)
	if r.rest = rest[len(units):]; err != nil || len(units) < 3 {
		return badFormat(`invalid input string for "Y,YYY"`)
	}
	return r.set(year, n, it)
}

// readZoneSign also finds a minus that was skipped as a separator.
func (r *timeReader) readZoneSign() {
	var sign string
	sign, r.rest = cutAny(r.rest, "+", "-", " ")
	if r.zoneSign = 1; sign == "-" || sign == "" && r.skipped > 0 && strings.HasSuffix(r.input, "-"+r.rest) {
		r.zoneSign = -1
	}
}

// choice reads the longest of some names, and stores its index from first.
func (r *timeReader) choice(it item, f field, first int64, names []string) error {
	found, size := 0, 0
	for i, name := range names {
		if it.keyword == "MON" || it.keyword == "DY" {
			name = name[:3]
		}
		if len(name) > size && strings.EqualFold(name, r.rest[:min(len(name), len(r.rest))]) {
			found, size = i, len(name)
		}
	}
	if size == 0 {
		word, _, _ := strings.Cut(r.rest, " ")
		return badFormat(`invalid value "%s" for "%s"`, word, it.written).
			WithDetail("The given value did not match any of the allowed values for this field.")
	}
	r.rest = r.rest[size:]
	return r.set(f, first+int64(found), it)
}

func (r *timeReader) number(it item, delimited bool) error {
	spec := numberFields[it.keyword]
	r.rest = strings.TrimLeft(r.rest, whiteSpace)
	window := r.rest[:min(spec.width, len(r.rest))]
	source := window
	if delimited {
		source = r.rest
	}
	_, unsigned := cutAny(source, "+", "-")
	used := len(source) - len(strings.TrimLeft(unsigned, "0123456789"))
	n, err := strconv.ParseInt(source[:used], 10, 32)
	switch {
	case !delimited && len(window) < spec.width:
		return badFormat(`source string too short for "%s" formatting field`, it.written).
			WithDetail("Field requires %d characters, but only %d remain.", spec.width, len(window))
	case used == 0 || !isDigit(source[used-1]) || !delimited && used < spec.width:
		return badFormat(`invalid value "%s" for "%s"`, strings.ToValidUTF8(window, ""), it.written).WithDetail("Value must be an integer.")
	case err != nil:
		return sqlerr.New(sqlerr.DatetimeFieldOverflow, `value for "%s" in source string is out of range`, it.written)
	}
	r.rest = r.rest[used:]
	return r.set(spec.field, r.interpret(it.keyword, n, used), it)
}

// interpret turns a number of some digits into its field's value.
func (r *timeReader) interpret(keyword string, n int64, digits int) int64 {
	switch spec := numberFields[keyword]; {
	case spec.field == millisecond:
		return n * tenTo(max(3-digits, 0))
	case spec.field == microsecond:
		r.decimals = spec.width
		return n * tenTo(max(6-digits, 0))
	case keyword == "ID":
		return n%7 + 1
	case spec.field == year && spec.width < 4:
		r.shortYear = spec.width <= 2
		switch { // the year nearest to 2020
		case digits >= 4:
		case n < 70 || n >= 100 && n < 520:
			return n + 2000
		case n < 100:
			return n + 1900
		default:
			return n + 1000
		}
	}
	return n
}

func (r *timeReader) timeOfDay() (int64, error) {
	f := &r.fields
	h, m, s := cmp.Or(f[hour], f[secondOfDay]/3600), cmp.Or(f[minute], f[secondOfDay]/60%60), cmp.Or(f[second], f[secondOfDay]%60)
	if r.twelveHour {
		if h < 1 || h > 12 {
			return 0, badFormat(`hour "%d" is invalid for the 12-hour clock`, h).WithHint("Use the 24-hour clock, or give an hour between 1 and 12.")
		}
		h = h%12 + 12*f[isPM]
	}
	micros := 1000*f[millisecond] + f[microsecond]
	switch {
	case min(h, m, s, micros) < 0 || h > 23 || m > 59 || s > 59 || micros >= datetime.Second:
		return 0, datetime.FieldOutOfRange(r.input)
	case min(f[zoneHour], f[zoneMinute]) < 0 || f[zoneHour] > 15 || f[zoneMinute] > 59:
		return 0, sqlerr.New(sqlerr.InvalidTimeZoneDisplacementValue, `time zone displacement out of range: "%s"`, r.input)
	}
	return h*datetime.Hour + m*datetime.Minute + s*datetime.Second + micros, nil
}

// year is 0, which is 1 BC, if the text gives none.
func (r *timeReader) year() int64 {
	y, c := r.fields[year], r.fields[century]
	if r.fields[isBC] == 1 {
		y, c = -y, -c
	}
	switch within := r.fields[year] % 100; {
	case c == 0 || y != 0 && !r.shortYear:
		if y < 0 {
			y++
		}
		return y
	case y == 0 && c > 0:
		return (c-1)*100 + 1
	case c > 0:
		return (c-1)*100 + cmp.Or(within, 100)
	default:
		return (c+1)*100 - cmp.Or(within, 100) + 1
	}
}

func (r *timeReader) date() (int64, error) {
	f := r.fields
	c := datetime.Civil{Year: r.year(), Month: 1, Day: 1}
	if f[julianDay] != 0 {
		c = datetime.CivilOf(f[julianDay] - datetime.JulianEpoch)
	}
	if f[weekOfYear] != 0 && r.iso {
		c = datetime.CivilOf(datetime.ISOYearStart(c.Year) + 7*(f[weekOfYear]-1) + (cmp.Or(f[weekday], 2)+5)%7)
	} else if f[weekOfYear] != 0 {
		f[dayOfYear] = 7*(f[weekOfYear]-1) + 1
	}
	if f[weekOfMonth] != 0 {
		f[day] = 7*(f[weekOfMonth]-1) + 1
	}
	c.Month, c.Day = cmp.Or(f[month], c.Month), cmp.Or(f[day], c.Day)
	switch {
	case f[dayOfYear] == 0 || c.Month > 1 && c.Day > 1:
	case c.Year == 0 && f[isBC] == 0:
		return 0, badFormat("cannot calculate day of year without year information")
	case r.iso:
		c = datetime.CivilOf(datetime.ISOYearStart(c.Year) + f[dayOfYear] - 1)
	default:
		found := datetime.CivilOf(datetime.Civil{Year: c.Year, Month: 1, Day: f[dayOfYear]}.Date())
		if found.Year != c.Year {
			return 0, datetime.FieldOutOfRange(r.input)
		}
		c.Month, c.Day = cmp.Or(f[month], found.Month), cmp.Or(f[day], found.Day)
	}
	if !c.Exists() {
		return 0, datetime.FieldOutOfRange(r.input)
	}
	return c.Date(), nil
}
