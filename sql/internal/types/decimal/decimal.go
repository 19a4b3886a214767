// Package decimal is PostgreSQL's numeric: exact decimal numbers with a display scale, NaN and the infinities.
//
// A number is coefficient / 10^scale, so 1.50 is 150 with scale 2. Each operation gives its result
// the scale that PostgreSQL 15 would. A coefficient that fits an int64 is held as one, and
// arithmetic on such numbers does not allocate.
package decimal

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Form is a number's class. Forms are in SQL's order.
type Form int8

// The forms.
const (
	MinusInfinity Form = iota - 1
	Finite
	Infinity
	NaN
)

const (
	maxWholeDigits = 131072
	maxScale       = 16383
	// An inexact result gets at least minSignificant digits, unless that takes a scale above maxResultScale.
	minSignificant = 16
	maxResultScale = 1000
)

// Decimal is an immutable number. The zero Decimal is 0.
type Decimal struct {
	small int64
	large *big.Int // the coefficient, if its magnitude is above MaxInt64
	scale int32
	form  Form
}

// Special returns NaN or an infinity.
func Special(form Form) Decimal { return Decimal{form: form} }

// FromInt returns n with scale 0.
func FromInt(n int64) Decimal { return New(n, 0) }

// New returns coefficient / 10^scale. The scale must not be negative.
func New(coefficient int64, scale int) Decimal {
	if coefficient == math.MinInt64 {
		return FromBig(big.NewInt(coefficient), scale)
	}
	return Decimal{small: coefficient, scale: int32(scale)}
}

// FromBig returns coefficient / 10^scale. It keeps coefficient.
func FromBig(coefficient *big.Int, scale int) Decimal {
	if scale < 0 {
		coefficient, scale = shift(coefficient, -scale), 0
	}
	if coefficient.BitLen() < 64 {
		return Decimal{small: coefficient.Int64(), scale: int32(scale)}
	}
	return Decimal{large: coefficient, scale: int32(scale)}
}

// Pack splits d into words, for a holder that cannot afford a pointer to it.
func (d Decimal) Pack() (small int64, large *big.Int, header int64) {
	return d.small, d.large, int64(d.scale)<<8 | int64(uint8(d.form))
}

// Unpack is the inverse of Pack.
func Unpack(small int64, large *big.Int, header int64) Decimal {
	return Decimal{small, large, int32(header >> 8), Form(header)}
}

// Form returns d's class.
func (d Decimal) Form() Form { return d.form }

// Scale is the number of digits that d shows after the point.
func (d Decimal) Scale() int { return int(d.scale) }

// Sign is -1, 0 or 1. That of NaN is 1.
func (d Decimal) Sign() int {
	switch {
	case d.form != Finite:
		return cmp.Compare(d.form, Finite)
	case d.large != nil:
		return d.large.Sign()
	}
	return cmp.Compare(d.small, 0)
}

// Neg returns -d.
func (d Decimal) Neg() Decimal {
	if d.small = -d.small; d.large != nil {
		d.large = new(big.Int).Neg(d.large)
	}
	if d.form != NaN {
		d.form = -d.form
	}
	return d
}

// Abs returns d without its sign.
func (d Decimal) Abs() Decimal {
	if d.Sign() < 0 {
		return d.Neg()
	}
	return d
}

// Cmp is SQL's order, in which NaN equals itself and follows all else.
func (d Decimal) Cmp(e Decimal) int {
	if d.form != Finite || e.form != Finite {
		return cmp.Compare(d.form, e.form)
	}
	if a, b, ok := alignSmall(d, e); ok {
		return cmp.Compare(a, b)
	}
	a, b := alignLarge(d, e)
	return a.Cmp(b)
}

var powersOfTen = func() (powers [19]int64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 10 * powers[i-1]
	}
	return powers
}()

var largePowersOfTen = func() (powers [80]*big.Int) {
	for i := range powers {
		powers[i] = new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(i)), nil)
	}
	return powers
}()

// tenTo returns 10^n, which must not be changed.
func tenTo(n int) *big.Int {
	if n < len(largePowersOfTen) {
		return largePowersOfTen[n]
	}
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

// shift returns n * 10^places, which may be n itself.
func shift(n *big.Int, places int) *big.Int {
	if places == 0 || n.Sign() == 0 {
		return n
	}
	return new(big.Int).Mul(n, tenTo(places))
}

func magnitude(n int64) uint64 {
	if n < 0 {
		return -uint64(n)
	}
	return uint64(n)
}

func mulSmall(a, b int64) (int64, bool) {
	high, low := bits.Mul64(magnitude(a), magnitude(b))
	return a * b, high == 0 && low <= math.MaxInt64
}

func shiftSmall(n int64, places int) (int64, bool) {
	if places >= len(powersOfTen) {
		return 0, n == 0
	}
	return mulSmall(n, powersOfTen[places])
}

// coefficient must not be changed.
func (d Decimal) coefficient() *big.Int {
	if d.large != nil {
		return d.large
	}
	return big.NewInt(d.small)
}

// alignSmall returns both coefficients at the greater scale, if they fit.
func alignSmall(d, e Decimal) (a, b int64, ok bool) {
	a, b, ok = d.small, e.small, d.large == nil && e.large == nil
	if ok && d.scale < e.scale {
		a, ok = shiftSmall(a, int(e.scale-d.scale))
	} else if ok && d.scale > e.scale {
		b, ok = shiftSmall(b, int(d.scale-e.scale))
	}
	return a, b, ok
}

func alignLarge(d, e Decimal) (a, b *big.Int) {
	scale := max(d.scale, e.scale)
	return shift(d.coefficient(), int(scale-d.scale)), shift(e.coefficient(), int(scale-e.scale))
}

// digitCount is the length of the coefficient; that of zero is 0.
func (d Decimal) digitCount() int {
	if d.large == nil {
		size := magnitude(d.small)
		count := bits.Len64(size) * 1233 >> 12 // 1233/4096 is just under log10(2)
		if size >= uint64(powersOfTen[count]) {
			count++
		}
		return count
	}
	count := int(float64(d.large.BitLen()) * (math.Ln2 / math.Ln10))
	if d.large.CmpAbs(tenTo(count)) >= 0 {
		count++
	}
	return count
}

// WholeDigits is the least n for which |d| < 10^n. It is negative for 0.01, and meaningless for zero.
func (d Decimal) WholeDigits() int { return d.digitCount() - int(d.scale) }

func overflow() error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "value overflows numeric format")
}

// checked refuses a number with too many digits before the point.
func (d Decimal) checked() (Decimal, error) {
	if d.large != nil && d.large.BitLen() > 3*maxWholeDigits && d.WholeDigits() > maxWholeDigits {
		return Decimal{}, overflow()
	}
	return d, nil
}
