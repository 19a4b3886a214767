package decimal

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Parse reads a number, with white space around it or none.
func Parse(text string) (Decimal, error) {
	if d, ok := parsePlain(text); ok {
		return d, nil
	}
	number := strings.ToLower(strings.Trim(text, " \t\n\v\f\r"))
	if number == "nan" {
		return Special(NaN), nil
	}
	number, negative := cutSign(number)
	d, err := parseUnsigned(number, text)
	if negative {
		d = d.Neg()
	}
	return d, err
}

func cutSign(text string) (rest string, negative bool) {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[1:], text[0] == '-'
	}
	return text, false
}

// parsePlain is the fast path, for up to 18 digits with no exponent.
func parsePlain(text string) (d Decimal, ok bool) {
	text, negative := cutSign(text)
	point := -1
	for i := range len(text) {
		if digit := text[i] - '0'; digit <= 9 {
			d.small = d.small*10 + int64(digit)
		} else if text[i] == '.' && point < 0 {
			point, d.scale = i, int32(len(text)-i-1)
		} else {
			return d, false
		}
	}
	if negative {
		d.small = -d.small
	}
	return d, text != "" && text != "." && len(text) < len(powersOfTen)
}

func allDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

func parseUnsigned(number, original string) (Decimal, error) {
	if number == "inf" || number == "infinity" {
		return Special(Infinity), nil
	}
	mantissa, power, hasPower := strings.Cut(number, "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits := whole + fraction
	if unsigned, _ := cutSign(power); !allDigits(digits) || hasPower && !allDigits(unsigned) {
		return Decimal{}, sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type numeric: "%s"`, original)
	}
	exponent, _ := strconv.ParseInt(power, 10, 32) // out of range gives the nearest extreme
	scale := len(fraction) - int(exponent)
	digits = strings.TrimLeft(digits, "0")
	if exponent >= math.MaxInt32/2 || scale > maxScale || digits != "" && len(digits)-scale > maxWholeDigits {
		return Decimal{}, overflow()
	}
	coefficient, _ := new(big.Int).SetString("0"+digits, 10)
	return FromBig(coefficient, scale), nil
}

// Append appends d's text, which never has an exponent.
func (d Decimal) Append(dst []byte) []byte {
	if d.Sign() < 0 {
		dst, d = append(dst, '-'), d.Neg()
	}
	switch d.form {
	case NaN:
		return append(dst, "NaN"...)
	case Infinity:
		return append(dst, "Infinity"...)
	}
	var buffer [20]byte
	digits := strconv.AppendInt(buffer[:0], d.small, 10)
	if d.large != nil {
		digits = d.large.Append(nil, 10)
	}
	whole := len(digits) - int(d.scale)
	if whole > 0 {
		dst, digits = append(dst, digits[:whole]...), digits[whole:]
	} else {
		dst = append(dst, '0')
	}
	if d.scale > 0 {
		dst = append(dst, '.')
	}
	for ; whole < 0; whole++ {
		dst = append(dst, '0')
	}
	return append(dst, digits...)
}

func (d Decimal) String() string { return string(d.Append(nil)) }

// FromFloat rounds f to a number of significant digits.
func FromFloat(f float64, digits int) Decimal {
	d, _ := Parse(strconv.FormatFloat(f, 'g', digits, 64)) // every float is in range
	return d
}

// Float returns the nearest float64, which is infinite if d is too large.
func (d Decimal) Float() float64 {
	if d.form == Finite && d.large == nil && magnitude(d.small) < 1<<53 && int(d.scale) < len(powersOfTen) {
		return float64(d.small) / float64(powersOfTen[d.scale]) // both are exact, so the quotient is rounded once
	}
	f, _ := strconv.ParseFloat(d.String(), 64)
	return f
}
