package datetime

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// ParseInterval reads an interval in PostgreSQL's, SQL's or ISO 8601's notation. The type's fields
// say what a bare number counts. In the sql_standard style, a leading minus applies to every field.
func ParseInterval(text string, fields Fields, style string) (Interval, error) {
	var b intervalBuilder
	err := b.readWords(text, fields, style == "sql_standard")
	if errors.Is(err, errSyntax) {
		b = intervalBuilder{}
		err = b.readISO(text)
	}
	if err == nil && b.overflowed {
		err = errField
	}
	if err != nil {
		return Interval{}, inputError(err, "interval", text)
	}
	return NewInterval(12*b.years+b.months, b.days, b.micros)
}

type intervalBuilder struct {
	years, months, days, micros int64
	overflowed                  bool
	seen                        uint32 // a bit for each unit
}

// amount is a number in two parts of one sign.
type amount struct {
	whole    int64
	fraction float64
}

// grow adds n * factor to a field, which but for micros has 32 bits.
func (b *intervalBuilder) grow(field *int64, n, factor int64) {
	product := n * factor
	sum := *field + product
	if product/factor != n || (sum > *field) != (product > 0) || field != &b.micros && sum != int64(int32(sum)) {
		b.overflowed = true
	}
	*field = sum
}

// add spills a fraction into smaller fields, except that a fraction of a year is rounded to months.
func (b *intervalBuilder) add(a amount, u unit) {
	spill := func(micros float64) {
		b.grow(&b.micros, int64(math.Copysign(math.Ceil(math.Abs(micros)-0.5), micros)), 1)
	}
	spillDays := func(days float64) {
		whole, fraction := math.Modf(days)
		b.grow(&b.days, int64(whole), 1)
		spill(fraction * float64(Day))
	}
	switch {
	case u < days:
		b.grow(&b.micros, a.whole, unitMicros[u])
		spill(a.fraction * float64(unitMicros[u]))
	case u == days:
		b.grow(&b.days, a.whole, 1)
		spillDays(a.fraction)
	case u == weeks:
		b.grow(&b.days, a.whole, 7)
		spillDays(a.fraction * 7)
	case u == months:
		b.grow(&b.months, a.whole, 1)
		spillDays(a.fraction * daysPerMonth)
	default:
		b.grow(&b.years, a.whole, unitMonths[u]/12)
		b.grow(&b.months, int64(math.RoundToEven(a.fraction*float64(unitMonths[u]))), 1)
	}
}

// claim notes that the units from one to another have been given.
func (b *intervalBuilder) claim(from, to unit) error {
	bits := uint32(2)<<to - uint32(1)<<from
	if b.seen&bits != 0 {
		return errSyntax
	}
	b.seen |= bits
	return nil
}

// readWords goes from right to left, since a unit follows its number.
func (b *intervalBuilder) readWords(text string, fields Fields, signIsShared bool) error {
	tokens, err := tokenize(text)
	if err != nil || len(tokens) == 0 {
		return errSyntax
	}
	hasSign := func(t token) bool { return span(t.text, "+-") > 0 }
	allNegative := signIsShared && tokens[0].text[0] == '-' && !slices.ContainsFunc(tokens[1:], hasSign)
	u, ago := fields.lastUnit(), false
	for _, t := range slices.Backward(tokens) {
		negative := allNegative || t.text[0] == '-'
		switch {
		case t.text == "ago":
			u, ago = noUnit, true
		case t.shape == wordShape:
			if u = unitNamed(t.text); u == noUnit || u >= epoch {
				return errSyntax
			}
		case t.shape != joinedShape && strings.Contains(t.text, ":"):
			u, err = days, b.addClock(strings.TrimLeft(t.text, "+-"), negative, fields == minuteField|secondField)
			if err != nil && t.shape == signedShape {
				err = errSyntax
			}
		default:
			u, err = b.addNumber(t.text, negative, u)
		}
		if b.overflowed {
			return errField
		} else if err != nil {
			return err
		}
	}
	if b.seen == 0 {
		return errSyntax
	}
	if ago {
		b.overflowed = b.overflowed || b.micros == math.MinInt64 || min(b.years, b.months, b.days) == math.MinInt32
		b.years, b.months, b.days, b.micros = -b.years, -b.months, -b.days, -b.micros
	}
	return nil
}

func (b *intervalBuilder) addClock(text string, negative, minutesFirst bool) error {
	c, err := parseClock(text, minutesFirst)
	b.micros = 0 // as in PostgreSQL, a clock replaces the fraction of a day to its right
	b.grow(&b.micros, c.hour, Hour)
	c.hour = 0
	if b.grow(&b.micros, c.total(), 1); negative {
		b.micros = -b.micros
	}
	return cmp.Or(err, b.claim(microseconds, hours))
}

// addNumber adds a number of a unit, or years-months. It returns the unit of a bare number to its left.
func (b *intervalBuilder) addNumber(text string, negative bool, u unit) (unit, error) {
	var a amount
	whole, rest, err := cutInteger(text, 64)
	if err != nil {
		return u, err
	}
	if at(rest, 0) == '-' {
		var extra int64
		if extra, rest, err = cutInteger(rest[1:], 32); err != nil || extra < 0 || extra >= 12 || whole != int64(int32(whole)) {
			return u, errField
		}
		if whole, u = 12*abs(whole)+extra, months; rest != "" {
			return u, errSyntax
		}
	}
	if a.fraction, err = parseFraction(rest); err != nil || u == noUnit || u == quarters || u > millennia {
		return u, errSyntax
	}
	if a.whole = whole; negative {
		a = amount{min(whole, -whole), -a.fraction}
	}
	b.add(a, u)
	switch {
	case u == seconds && a.fraction != 0:
		return u, b.claim(microseconds, seconds)
	case u == hours:
		return days, b.claim(u, u)
	}
	return u, b.claim(u, u)
}

var isoNumber = regexp.MustCompile(`^-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)

// isoHalf is the notation before or after the T.
type isoHalf struct {
	letters   string
	units     []unit // for the letters; the first three are also the order of the form with separators
	separator byte
	width     int // of the form with neither
}

func (b *intervalBuilder) readISO(text string) error {
	if len(text) < 2 || text[0] != 'P' {
		return errSyntax
	}
	date, time, _ := strings.Cut(text[1:], "T")
	return cmp.Or(
		b.readISOHalf(date, isoHalf{"YMDW", []unit{years, months, days, weeks}, '-', 8}),
		b.readISOHalf(time, isoHalf{"HMS", []unit{hours, minutes, seconds}, ':', 6}))
}

// readISOHalf reads 1Y2M3D, 0001-02-03 or 00010203, or the like for a time.
func (b *intervalBuilder) readISOHalf(text string, half isoHalf) error {
	for position, lettered := 0, false; text != ""; {
		number := isoNumber.FindString(text)
		f, err := strconv.ParseFloat(number, 64)
		if err != nil {
			return errSyntax
		} else if math.Abs(f) > 1e15 {
			return errField
		}
		whole, fraction := math.Modf(f)
		a, next := amount{int64(whole), fraction}, at(text, len(number))
		text = text[min(len(number)+1, len(text)):]
		switch letter := strings.IndexByte(half.letters, next); {
		case letter >= 0 && position == 0:
			b.add(a, half.units[letter])
			lettered = true
		case lettered || next != 0 && (next != half.separator || position == 2 || text == ""):
			return errSyntax
		case next == 0 && position == 0 && span(strings.TrimPrefix(number, "-"), digits) == half.width:
			b.add(amount{whole: a.whole / 10000}, half.units[0])
			b.add(amount{whole: a.whole / 100 % 100}, half.units[1])
			b.add(amount{a.whole % 100, a.fraction}, half.units[2])
		default:
			b.add(a, half.units[position])
			position++
		}
	}
	return nil
}
