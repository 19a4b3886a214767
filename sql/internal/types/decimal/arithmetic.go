package decimal

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

func divisionByZero() error { return sqlerr.New(sqlerr.DivisionByZero, "division by zero") }

// infinite returns the infinity of a sign; for no sign there is only NaN.
func infinite(sign int) Decimal {
	if sign == 0 {
		return Special(NaN)
	}
	return Special(Form(sign))
}

func addSmall(d, e Decimal) (Decimal, bool) {
	a, b, ok := alignSmall(d, e)
	sum := a + b
	return Decimal{small: sum, scale: max(d.scale, e.scale)},
		ok && d.form|e.form == Finite && (sum > a) == (b > 0) && sum != math.MinInt64
}

// Add returns d + e.
func (d Decimal) Add(e Decimal) (Decimal, error) { return d.add(e).checked() }

func (d Decimal) add(e Decimal) Decimal {
	if sum, ok := addSmall(d, e); ok {
		return sum
	}
	switch {
	case d.form == Finite && e.form == Finite:
		a, b := alignLarge(d, e)
		return FromBig(new(big.Int).Add(a, b), int(max(d.scale, e.scale)))
	case d.form == Finite || d.form == e.form:
		return e
	case e.form == Finite:
		return d
	}
	return Special(NaN)
}

// Sub returns d - e.
func (d Decimal) Sub(e Decimal) (Decimal, error) { return d.Add(e.Neg()) }

// Mul returns d * e.
func (d Decimal) Mul(e Decimal) (Decimal, error) {
	product := d.mul(e)
	return product.round(min(int(product.scale), maxScale), Nearest).checked()
}

func (d Decimal) mul(e Decimal) Decimal {
	switch {
	case d.form == NaN || e.form == NaN:
		return Special(NaN)
	case d.form != Finite || e.form != Finite:
		return infinite(d.Sign() * e.Sign())
	}
	if n, ok := mulSmall(d.small, e.small); ok && d.large == nil && e.large == nil {
		return New(n, int(d.scale+e.scale))
	}
	return FromBig(new(big.Int).Mul(d.coefficient(), e.coefficient()), int(d.scale+e.scale))
}

// Shift returns d * 10^places, exactly.
func (d Decimal) Shift(places int) (Decimal, error) {
	switch {
	case d.form != Finite:
		return d, nil
	case places > maxWholeDigits+maxScale:
		return d, overflow()
	}
	return FromBig(d.coefficient(), d.Scale()-places).checked()
}

// Div returns d / e, rounded to at least 16 significant digits.
func (d Decimal) Div(e Decimal) (Decimal, error) {
	weight, first := d.leadingGroup()
	divisorWeight, divisorFirst := e.leadingGroup()
	if weight -= divisorWeight; first <= divisorFirst {
		weight--
	}
	return d.Quo(e, resultScale(weight*groupDigits, d, e), Nearest)
}

// resultScale is the scale of an inexact result of about 10^exponent.
func resultScale(exponent int, operands ...Decimal) int {
	scale := max(minSignificant-exponent, 0)
	for _, d := range operands {
		scale = max(scale, int(d.scale))
	}
	return min(scale, maxResultScale)
}

// leadingGroup returns d's first digit in base 10,000 and its place, on which PostgreSQL's choice of scales depends.
func (d Decimal) leadingGroup() (weight int, first int64) {
	if d.form != Finite || d.Sign() == 0 {
		return 0, 0
	}
	weight = (d.WholeDigits() - 1) >> 2
	d = d.Abs()
	d.scale += int32(weight * groupDigits)
	return weight, d.round(0, TowardZero).small
}

// Quo returns d / e at a given scale.
func (d Decimal) Quo(e Decimal, scale int, r Rounding) (Decimal, error) {
	switch {
	case d.form == NaN || e.form == NaN || d.form != Finite && e.form != Finite:
		return Special(NaN), nil
	case e.Sign() == 0:
		return Decimal{}, divisionByZero()
	case d.form != Finite:
		return infinite(d.Sign() * e.Sign()), nil
	case e.form != Finite:
		return Decimal{}, nil
	}
	places := scale - int(d.scale-e.scale)
	if quotient, ok := quoSmall(d, e, places, r); ok {
		quotient.scale = int32(scale)
		return quotient, nil
	}
	return FromBig(r.divide(shift(d.coefficient(), max(places, 0)), shift(e.coefficient(), max(-places, 0))), scale).checked()
}

// quoSmall is the fast path of Quo: it divides d's coefficient times 10^places by e's, in 128 bits.
func quoSmall(d, e Decimal, places int, r Rounding) (Decimal, bool) {
	last := min(places, len(powersOfTen)-1)
	if places < 0 || d.large != nil || e.large != nil {
		return d, false
	}
	dividend, ok := shiftSmall(d.small, places-last)
	divisor, negative := magnitude(e.small), (d.small < 0) != (e.small < 0)
	high, low := bits.Mul64(magnitude(dividend), uint64(powersOfTen[last]))
	low, rest := bits.Div64(high%divisor, low, divisor)
	if high /= divisor; rest != 0 && r.awayFromZero(negative, 2*rest >= divisor) {
		var carry uint64
		low, carry = bits.Add64(low, 1, 0)
		high += carry
	}
	quotient := Decimal{small: int64(low)}
	if high != 0 || low > math.MaxInt64 {
		var bytes [16]byte
		binary.BigEndian.PutUint64(bytes[:], high)
		binary.BigEndian.PutUint64(bytes[8:], low)
		quotient = Decimal{large: new(big.Int).SetBytes(bytes[:])}
	}
	if negative {
		quotient = quotient.Neg()
	}
	return quotient, ok
}

// Mod returns the remainder of d / e, which has d's sign.
func (d Decimal) Mod(e Decimal) (Decimal, error) {
	switch {
	case d.form != NaN && e.Sign() == 0:
		return Decimal{}, divisionByZero()
	case d.form != Finite || e.form == NaN:
		return Special(NaN), nil
	case e.form != Finite:
		return d, nil
	}
	scale := int(max(d.scale, e.scale))
	if a, b, ok := alignSmall(d, e); ok {
		return New(a%b, scale), nil
	}
	return FromBig(new(big.Int).Rem(alignLarge(d, e)), scale), nil
}

// GCD returns the greatest number of which d and e are whole multiples.
func (d Decimal) GCD(e Decimal) Decimal {
	if d.form != Finite || e.form != Finite {
		return Special(NaN)
	}
	a, b := alignLarge(d, e)
	return FromBig(new(big.Int).GCD(nil, nil, a, b), int(max(d.scale, e.scale)))
}

// LCM returns the least whole multiple of both d and e.
func (d Decimal) LCM(e Decimal) (Decimal, error) {
	divisor := d.GCD(e)
	if divisor.form != Finite || divisor.Sign() == 0 {
		return divisor, nil
	}
	return d.mul(e).Abs().Quo(divisor, divisor.Scale(), TowardZero)
}

// Bucket returns how many of count equal steps between two bounds lie wholly before d, which is between them.
func (d Decimal) Bucket(from, to Decimal, count int64) int64 {
	return TowardZero.divide(alignLarge(d.add(from.Neg()).mul(FromInt(count)), to.add(from.Neg()))).Int64()
}

// Factorial returns n!.
func Factorial(n int64) (Decimal, error) {
	const largest = 32177
	if n < 0 {
		return Decimal{}, sqlerr.New(sqlerr.NumericValueOutOfRange, "factorial of a negative number is undefined")
	}
	if n > largest {
		return Decimal{}, overflow()
	}
	return FromBig(new(big.Int).MulRange(1, n), 0), nil
}

// Sum adds many numbers. It allocates only when a run of them no longer fits a word. The zero Sum is 0.
type Sum struct{ recent, earlier Decimal }

// Add adds d.
func (s *Sum) Add(d Decimal) {
	if sum, ok := addSmall(s.recent, d); ok {
		s.recent = sum
		return
	}
	s.earlier, s.recent = s.earlier.add(s.recent), d
}

// AddSquare adds d * d.
func (s *Sum) AddSquare(d Decimal) { s.Add(d.mul(d)) }

// Total returns the sum so far.
func (s *Sum) Total() (Decimal, error) { return s.earlier.Add(s.recent) }

// Variance returns the variance of count numbers from their sums. A sample's has one degree of freedom fewer.
func Variance(count int64, sum, squares *Sum, sample bool) (Decimal, error) {
	total, n := sum.earlier.add(sum.recent), FromInt(count)
	if total.form != Finite {
		return Special(NaN), nil
	}
	spread := n.mul(squares.earlier.add(squares.recent)).add(total.mul(total).Neg())
	if spread.Sign() <= 0 {
		return Decimal{}, nil
	}
	if sample {
		count--
	}
	return spread.Div(n.mul(FromInt(count)))
}
