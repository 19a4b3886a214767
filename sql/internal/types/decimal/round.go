package decimal

import (
	"math/big"
	"strings"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Rounding says where a number goes that lies between two results.
type Rounding byte

// The ways to round.
const (
	Nearest Rounding = iota // halves go away from zero
	TowardZero
	Floor
	Ceiling
)

// awayFromZero reports whether an inexact quotient moves away from zero. half compares what was cut off with one half.
func (r Rounding) awayFromZero(negative, half bool) bool {
	return r == Nearest && half || r == Floor && negative || r == Ceiling && !negative
}

func (r Rounding) divide(a, b *big.Int) *big.Int {
	quotient, rest := new(big.Int).QuoRem(a, b, new(big.Int))
	sign := a.Sign() * b.Sign()
	if rest.Sign() != 0 && r.awayFromZero(sign < 0, rest.Lsh(rest, 1).CmpAbs(b) >= 0) {
		quotient.Add(quotient, big.NewInt(int64(sign)))
	}
	return quotient
}

// Round returns d with the given number of digits after the point; a negative scale rounds to tens, hundreds and so on.
func (d Decimal) Round(scale int, r Rounding) (Decimal, error) {
	return d.round(min(max(scale, -maxWholeDigits-1), maxScale), r).checked()
}

func (d Decimal) round(scale int, r Rounding) Decimal {
	cut := int(d.scale) - scale
	switch {
	case d.form != Finite || cut == 0:
		return d
	case cut < 0:
		if n, ok := shiftSmall(d.small, -cut); ok && d.large == nil {
			return New(n, scale)
		}
		return FromBig(shift(d.coefficient(), -cut), scale)
	case d.large == nil && cut < len(powersOfTen) && scale >= 0:
		unit := powersOfTen[cut]
		n, rest := d.small/unit, magnitude(d.small%unit)
		if rest != 0 && r.awayFromZero(d.small < 0, 2*rest >= uint64(unit)) {
			n += int64(d.Sign())
		}
		return New(n, scale)
	}
	return FromBig(r.divide(d.coefficient(), tenTo(cut)), scale)
}

// Trim returns d with the least scale that shows all of it.
func (d Decimal) Trim() Decimal {
	if d.large != nil {
		if d.scale == 0 || d.large.Bit(0) == 1 {
			return d
		}
		digits := d.large.String()
		zeros := len(digits) - len(strings.TrimRight(digits, "0"))
		return d.round(max(int(d.scale)-zeros, 0), TowardZero)
	}
	for d.scale > 0 && d.small%10 == 0 {
		d.small, d.scale = d.small/10, d.scale-1
	}
	return d
}

// IsWhole reports whether d is finite and has no fraction.
func (d Decimal) IsWhole() bool { return d.form == Finite && d.Trim().scale == 0 }

// Int64 rounds d to the nearest integer, if there is one that fits.
func (d Decimal) Int64() (int64, bool) {
	if d = d.round(0, Nearest); d.large != nil {
		return d.large.Int64(), d.large.IsInt64()
	}
	return d.small, d.form == Finite
}

// Fit rounds d for a column of type numeric(precision, scale).
func (d Decimal) Fit(precision, scale int) (Decimal, error) {
	d = d.round(scale, Nearest)
	whole := precision - scale
	if d.form == NaN || d.form == Finite && (d.Sign() == 0 || d.WholeDigits() <= whole) {
		return d, nil
	}
	err := sqlerr.New(sqlerr.NumericValueOutOfRange, "numeric field overflow")
	const field = "A field with precision %d, scale %d "
	switch {
	case d.form != Finite:
		return d, err.WithDetail(field+"cannot hold an infinite value.", precision, scale)
	case whole == 0:
		return d, err.WithDetail(field+"must round to an absolute value less than 1.", precision, scale)
	}
	return d, err.WithDetail(field+"must round to an absolute value less than 10^%d.", precision, scale, whole)
}
