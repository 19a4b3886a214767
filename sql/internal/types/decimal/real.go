package decimal

import (
	"math"
	"math/big"
	"sync"
)

// The functions that have no exact result work in binary floats, with enough spare bits that only the last rounding shows.
const spareBits = 128

// precisionFor is the size of a float that holds a number of significant digits.
func precisionFor(digits int) uint {
	return uint(float64(max(digits, 0))*(math.Ln10/math.Ln2)) + spareBits
}

func (d Decimal) real(precision uint) *big.Float {
	return new(big.Float).SetPrec(precision).Quo(new(big.Float).SetInt(d.coefficient()), new(big.Float).SetInt(tenTo(d.Scale())))
}

func fromReal(x *big.Float, scale int) Decimal {
	scaled, _ := x.Mul(x, new(big.Float).SetInt(tenTo(scale+1))).Int(nil)
	return FromBig(scaled, scale+1).round(scale, Nearest)
}

func realLike(x *big.Float, n int) *big.Float {
	return new(big.Float).SetPrec(x.Prec()).SetInt64(int64(n))
}

func negligible(term, sum *big.Float) bool {
	return term.Sign() == 0 || term.MantExp(nil) < sum.MantExp(nil)-int(sum.Prec())
}

// exp halves x until Taylor's series is short, and squares the sum as many times.
func exp(x *big.Float) *big.Float {
	halvings := max(x.MantExp(nil)+16, 0)
	x.SetMantExp(x, -halvings)
	sum, term := realLike(x, 1), realLike(x, 1)
	for n := 1; !negligible(term, sum); n++ {
		sum.Add(sum, term.Quo(term.Mul(term, x), big.NewFloat(float64(n))))
	}
	for range halvings {
		sum.Mul(sum, sum)
	}
	return sum
}

// ln splits d into m * 2^k with m near 1, and adds ln m to k ln 2. It works in fixed point, with
// more bits if d is so near 1 that the result has leading zeros.
func (d Decimal) ln(precision uint) *big.Float {
	precision += precisionFor(-d.lnExponent()) - spareBits
	k := int(math.Round(d.roughLn() / math.Ln2))
	top, bottom := new(big.Int).Lsh(d.coefficient(), uint(max(-k, 0))), new(big.Int).Lsh(tenTo(d.Scale()), uint(max(k, 0)))
	sum := lnRatio(top, bottom, precision)
	if k != 0 {
		sum.Add(sum, top.Mul(ln2(precision), big.NewInt(int64(k))))
	}
	result := new(big.Float).SetPrec(precision).SetInt(sum)
	return result.SetMantExp(result, -int(precision))
}

// lnRatio returns ln(a/b) * 2^point, from the series of 2 artanh((a-b)/(a+b)).
func lnRatio(a, b *big.Int, point uint) *big.Int {
	power := new(big.Int).Sub(a, b)
	negative := power.Sign() < 0
	power.Quo(power.Lsh(power.Abs(power), point), new(big.Int).Add(a, b))
	var sum, square, product, term, rest, n big.Int
	square.Rsh(square.Mul(power, power), point)
	for odd := int64(1); power.Sign() != 0; odd += 2 {
		term.QuoRem(power, n.SetInt64(odd), &rest)
		sum.Add(&sum, &term)
		power.Rsh(product.Mul(power, &square), point)
	}
	if negative {
		sum.Neg(&sum)
	}
	return sum.Lsh(&sum, 1)
}

const usualPoint = 1024

var usualLn2 = sync.OnceValue(func() *big.Int { return lnRatio(big.NewInt(2), big.NewInt(1), usualPoint) })

func ln2(point uint) *big.Int {
	if point > usualPoint {
		return lnRatio(big.NewInt(2), big.NewInt(1), point)
	}
	return new(big.Int).Rsh(usualLn2(), usualPoint-point)
}

// roughLn is ln(d) as a float64, though d itself may be beyond one.
func (d Decimal) roughLn() float64 {
	if f := d.Float(); f > 1e-300 && f < 1e300 {
		return math.Log(f)
	}
	places := d.WholeDigits()
	return math.Log(FromBig(d.coefficient(), d.Scale()+places).Float()) + float64(places)*math.Ln10
}

// raise returns x^n.
func raise(x *big.Float, n int) *big.Float {
	result := realLike(x, 1)
	for bits := max(n, -n); bits > 0; bits >>= 1 {
		if bits&1 == 1 {
			result.Mul(result, x)
		}
		if bits > 1 {
			x.Mul(x, x)
		}
	}
	if n < 0 {
		result.Quo(big.NewFloat(1), result)
	}
	return result
}
