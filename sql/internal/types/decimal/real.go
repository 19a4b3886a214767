package decimal

import (
	"math"
	"math/big"
)

// The functions that have no exact result work in binary floats, with enough spare bits that only the last rounding shows.
const spareBits = 192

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

// ln takes square roots of d until it is near 1, where ln x = 2 artanh((x-1)/(x+1)) converges fast.
func (d Decimal) ln(precision uint) *big.Float {
	const nearOne = -8                              // as a power of two
	excess := d.add(one.Neg()).real(precision + 32) // subtracted exactly, so that no digits cancel
	x, roots := d.real(precision+32), 0
	for ; excess.Sign() != 0 && excess.MantExp(nil) > nearOne; roots++ {
		excess.Sub(x.Sqrt(x), big.NewFloat(1))
	}
	power := excess.Quo(excess, x.Add(x, big.NewFloat(1)))
	square, sum, term := realLike(x, 0).Mul(power, power), realLike(x, 0).Set(power), realLike(x, 0).Set(power)
	for n := 3; !negligible(term, sum); n += 2 {
		sum.Add(sum, term.Quo(power.Mul(power, square), big.NewFloat(float64(n))))
	}
	return sum.SetMantExp(sum, roots+1)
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
