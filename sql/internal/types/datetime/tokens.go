package datetime

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// The ways in which input can be wrong. inputError adds the type and the text.
var (
	errSyntax     = errors.New("bad syntax")
	errField      = errors.New("field out of range")
	errMonthOrDay = errors.New("month or day out of range")
	errOffset     = errors.New("offset out of range")
)

func inputError(err error, typeName, text string) error {
	switch {
	case errors.Is(err, errSyntax):
		return sqlerr.New(sqlerr.InvalidDatetimeFormat, `invalid input syntax for type %s: "%s"`, typeName, text)
	case errors.Is(err, errField) && typeName == "interval":
		return sqlerr.New(sqlerr.IntervalFieldOverflow, `interval field value out of range: "%s"`, text)
	case errors.Is(err, errField):
		return FieldOutOfRange(text)
	case errors.Is(err, errMonthOrDay):
		return FieldOutOfRange(text).WithHint(`Perhaps you need a different "datestyle" setting.`)
	case errors.Is(err, errOffset):
		return sqlerr.New(sqlerr.InvalidTimeZoneDisplacementValue, `time zone displacement out of range: "%s"`, text)
	}
	return err
}

// FieldOutOfRange is the error for text that names a day or a time that does not exist.
func FieldOutOfRange(text string) *sqlerr.Error {
	return sqlerr.New(sqlerr.DatetimeFieldOverflow, `date/time field value out of range: "%s"`, text)
}

type shape byte

const (
	numberShape shape = iota // 1999, 12.5
	clockShape               // 04:05:06.7
	joinedShape              // 1999-01-08, 8-jan-99, europe/paris
	signedShape              // -08:00, +1-2
	wordShape                // january, -infinity
)

// token is a piece of a date, time or interval, in lower case.
type token struct {
	shape shape
	text  string
}

const (
	digits    = "0123456789"
	letters   = "abcdefghijklmnopqrstuvwxyz"
	spaces    = " \t\n\v\f\r"
	maxTokens = 25
	maxInput  = 256
)

func isDigit(c byte) bool  { return c >= '0' && c <= '9' }
func isLetter(c byte) bool { return c >= 'a' && c <= 'z' }

// span is the length of the run of characters from a set that text starts with.
func span(text, set string) int { return len(text) - len(strings.TrimLeft(text, set)) }

// at is the byte at an index, or 0 past the end.
func at(text string, i int) byte {
	if i < len(text) {
		return text[i]
	}
	return 0
}

// tokenize skips the white space and punctuation between tokens.
func tokenize(text string) ([]token, error) {
	tokens, size := make([]token, 0, 8), 0
	for text = strings.ToLower(text); text != ""; {
		var t token
		sign, end := "", 0
		switch c := text[0]; {
		case isDigit(c):
			t.shape, end = scanDigits(text)
		case c == '.':
			end = 1 + span(text[1:], digits)
		case isLetter(c):
			t.shape, end = scanLetters(text)
		case c == '+' || c == '-':
			sign, text = text[:1], strings.TrimLeft(text[1:], spaces)
			if t.shape, end = wordShape, span(text, letters); isDigit(at(text, 0)) {
				t.shape, end = signedShape, span(text, digits+":.-")
			}
		case c >= ' ' && c <= '~' || span(text[:1], spaces) == 1:
			text = text[1:]
			continue
		}
		if size += end; end == 0 || len(tokens) == maxTokens || size > maxInput {
			return nil, errSyntax
		}
		t.text, text = sign+text[:end], text[end:]
		tokens = append(tokens, t)
	}
	return tokens, nil
}

func scanDigits(text string) (shape, int) {
	end := span(text, digits)
	separator := at(text, end)
	switch {
	case separator == ':':
		return clockShape, span(text, digits+":.")
	case separator != '-' && separator != '/' && separator != '.':
		return numberShape, end
	case !isDigit(at(text, end+1)):
		return joinedShape, span(text, digits+letters+string(separator))
	}
	if end += 1 + span(text[end+1:], digits); separator == '.' && at(text, end) != '.' {
		return numberShape, end
	}
	return joinedShape, span(text, digits+string(separator))
}

func scanLetters(text string) (shape, int) {
	end := span(text, letters)
	_, isKeyword := keywords[text[:end]]
	if next := at(text, end); next == '-' || next == '/' || next == '.' || (next == '+' || isDigit(next)) && !isKeyword {
		return joinedShape, span(text, letters+digits+"+-/_.:")
	}
	return wordShape, end
}

// cutInteger reads the signed integer that text starts with, or 0 if there is none.
func cutInteger(text string, bits int) (n int64, rest string, err error) {
	end := min(span(text, "+-"), 1)
	if !isDigit(at(text, end)) {
		return 0, text, nil
	}
	end += span(text[end:], digits)
	if n, err = strconv.ParseInt(text[:end], 10, bits); err != nil {
		return 0, "", errField
	}
	return n, text[end:], nil
}

// parseFraction reads a point and the digits after it, or nothing.
func parseFraction(text string) (float64, error) {
	if text == "" || text == "." {
		return 0, nil
	}
	if text[0] != '.' || span(text[1:], digits) != len(text)-1 {
		return 0, errSyntax
	}
	return strconv.ParseFloat(text, 64)
}

func parseMicros(fraction string) (int64, error) {
	f, err := parseFraction(fraction)
	return int64(math.RoundToEven(f * float64(Second))), err
}

// clock is a time as it was written.
type clock struct{ hour, minute, second, micros int64 }

func (c clock) total() int64 { return c.hour*Hour + c.minute*Minute + c.second*Second + c.micros }

// isTimeOfDay allows a leap second, and 24:00:00.
func (c clock) isTimeOfDay() bool {
	return c.hour <= 24 && c.minute < 60 && c.second <= 60 && c.total() <= Day
}

// parseClock reads h:m, h:m:s.f or m:s.f. With minutesFirst, two numbers are always minutes and seconds.
func parseClock(text string, minutesFirst bool) (c clock, err error) {
	var numbers [3]int64
	count := 0
	for more := true; more && count < len(numbers); count++ {
		if numbers[count], text, err = cutInteger(text, 64); err != nil {
			return c, err
		}
		if more = count < 2 && at(text, 0) == ':'; more {
			text = text[1:]
		}
	}
	c = clock{hour: numbers[0], minute: numbers[1], second: numbers[2]}
	if count == 2 && (text != "" || minutesFirst) {
		c = clock{minute: numbers[0], second: numbers[1]}
	}
	if c.micros, err = parseMicros(text); err != nil || count < 2 {
		return c, errSyntax
	}
	if min(c.hour, c.minute, c.second) < 0 || c.minute > 59 || c.second > 60 {
		return c, errField
	}
	return c, nil
}

// parseOffset reads +h, +hhmm or +h:m:s, east of UTC.
func parseOffset(text string) (int64, error) {
	if span(text, "+-") == 0 {
		return 0, errSyntax
	}
	var numbers [3]int64
	rest := ":" + text[1:]
	for i := 0; i < len(numbers) && at(rest, 0) == ':'; i++ {
		var err error
		if numbers[i], rest, err = cutInteger(rest[1:], 32); err != nil {
			return 0, errOffset
		}
		if i == 0 && rest == "" && len(text) > 3 {
			numbers[0], numbers[1] = numbers[0]/100, numbers[0]%100
		}
	}
	c := clock{hour: numbers[0], minute: numbers[1], second: numbers[2]}
	switch {
	case min(c.hour, c.minute, c.second) < 0 || c.hour > 15 || c.minute > 59 || c.second > 59:
		return 0, errOffset
	case rest != "":
		return 0, errSyntax
	case text[0] == '-':
		return -c.total(), nil
	}
	return c.total(), nil
}

// ParseOffset reads a numeric zone such as +05:30.
func ParseOffset(text string) (*Zone, error) {
	offset, err := parseOffset(text)
	if errors.Is(err, errOffset) {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, `numeric time zone "%s" out of range`, text)
	} else if err != nil {
		return FindZone(text)
	}
	return FixedZone(offset), nil
}
