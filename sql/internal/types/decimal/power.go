package decimal

import (
	"math"
	"math/big"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// maxExponent bounds x in e^x.
const maxExponent = 6000

var one = FromInt(1)

// Sqrt returns d's square root.
func (d Decimal) Sqrt() (Decimal, error) {
	weight, _ := d.leadingGroup()
	return d.SqrtAt(resultScale(2*weight+1, d))
}

// SqrtAt is Sqrt with a given scale.
func (d Decimal) SqrtAt(scale int) (Decimal, error) {
	if d.Sign() < 0 {
		return d, sqlerr.New(sqlerr.InvalidArgumentForPowerFunction, "cannot take square root of a negative number")
	}
	if d.form != Finite {
		return d, nil
	}
	root := new(big.Int).Sqrt(d.round(2*(scale+1), TowardZero).coefficient())
	return FromBig(root, scale+1).round(scale, Nearest), nil
}

// Exp returns e^d.
func (d Decimal) Exp() (Decimal, error) {
	x := d.Float()
	switch {
	case d.form == MinusInfinity:
		return Decimal{}, nil
	case d.form != Finite:
		return d, nil
	case x >= maxExponent:
		return d, overflow()
	case x <= -maxExponent:
		return New(0, maxResultScale), nil
	}
	exponent := int(x * math.Log10E)
	scale := resultScale(exponent, d)
	return fromReal(exp(d.real(precisionFor(exponent+scale))), scale), nil
}

// CheckLogarithm refuses a number of the given sign that has no logarithm.
func CheckLogarithm(sign int) error {
	switch sign {
	case 0:
		return sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of zero")
	case -1:
		return sqlerr.New(sqlerr.InvalidArgumentForLogarithm, "cannot take logarithm of a negative number")
	}
	return nil
}

// Ln returns d's natural logarithm.
func (d Decimal) Ln() (Decimal, error) {
	if err := CheckLogarithm(d.Sign()); err != nil || d.form != Finite {
		return d, err
	}
	scale := resultScale(d.lnExponent(), d)
	return fromReal(d.ln(precisionFor(scale)), scale), nil
}

// lnExponent estimates the power of ten of ln(d).
func (d Decimal) lnExponent() int {
	if excess := d.add(one.Neg()); excess.Sign() == 0 {
		return 0
	} else if excess.Abs().Cmp(New(1, 1)) <= 0 {
		return excess.WholeDigits() - 1
	}
	return int(math.Log10(math.Abs(d.roughLn())))
}

// Log returns the logarithm of d to a base.
func Log(base, d Decimal) (Decimal, error) {
	if base.form == NaN || d.form == NaN {
		return Special(NaN), nil
	}
	if err := CheckLogarithm(min(base.Sign(), d.Sign())); err != nil {
		return d, err
	}
	switch {
	case base.form != Finite || d.form != Finite:
		return d.Quo(base, 0, Nearest)
	case base.Cmp(one) == 0:
		return d, divisionByZero()
	}
	exponent := d.lnExponent() - base.lnExponent()
	scale := resultScale(exponent, base, d)
	precision := precisionFor(exponent + scale)
	result := d.ln(precision)
	return fromReal(result.Quo(result, base.ln(precision)), scale), nil
}

// CheckPower refuses the powers that have no real value, given the operands' signs.
func CheckPower(baseSign, powerSign int, wholePower bool) error {
	switch {
	case baseSign == 0 && powerSign < 0:
		return sqlerr.New(sqlerr.InvalidArgumentForPowerFunction, "zero raised to a negative power is undefined")
	case baseSign < 0 && !wholePower:
		return sqlerr.New(sqlerr.InvalidArgumentForPowerFunction, "a negative number raised to a non-integer power yields a complex result")
	}
	return nil
}

// Pow returns d^e.
func (d Decimal) Pow(e Decimal) (Decimal, error) {
	if d.form != NaN && e.form != NaN {
		if err := CheckPower(d.Sign(), e.Sign(), e.form != Finite || e.IsWhole()); err != nil {
			return d, err
		}
	}
	negative := d.Sign() < 0 && e.IsWhole() && e.Trim().coefficient().Bit(0) == 1
	var result Decimal
	var err error
	switch n, fits := e.Int64(); {
	case d.form != Finite || e.form != Finite:
		result = d.specialPow(e)
	case fits && n == int64(int32(n)) && e.IsWhole():
		result, err = d.Abs().wholePow(int(n))
	case d.Sign() == 0:
		result = New(0, minSignificant)
	default:
		result, err = d.Abs().realPow(e)
	}
	if negative {
		result = result.Neg()
	}
	return result, err
}

// specialPow is the magnitude of d^e when either is not finite.
func (d Decimal) specialPow(e Decimal) Decimal {
	size := d.Abs().Cmp(one)
	switch {
	case e.Sign() == 0 || d.Cmp(one) == 0:
		return one
	case d.form == NaN || e.form == NaN:
		return Special(NaN)
	case size == 0:
		return one
	case size == e.Sign():
		return Special(Infinity)
	}
	return Decimal{}
}

func (d Decimal) wholePow(n int) (Decimal, error) {
	const exactDigits = 10_000 // beyond this, the exact power is mostly digits that would be rounded away
	scale := resultScale(0, d)
	if d.Sign() == 0 && n > 0 {
		return New(0, scale), nil
	}
	if size := max(n, -n); size*max(d.digitCount(), d.Scale()) <= exactDigits {
		power := FromBig(new(big.Int).Exp(d.coefficient(), big.NewInt(int64(size)), nil), size*d.Scale())
		if n < 0 {
			return one.Quo(power, scale, Nearest)
		}
		return power.round(scale, Nearest), nil
	}
	exponent := int(d.roughLn() * math.Log10E * float64(n))
	switch {
	case exponent > maxWholeDigits:
		return d, overflow()
	case exponent < -scale-1:
		return New(0, scale), nil
	}
	return fromReal(raise(d.real(precisionFor(exponent+scale)), n), scale).checked()
}

func (d Decimal) realPow(e Decimal) (Decimal, error) {
	// PostgreSQL picks the scale from an estimate of this precision, which shows in results such as 100^0.5.
	rough := min(max(8-d.lnExponent(), 0), maxScale)
	x := fromReal(d.ln(precisionFor(0)), rough).mul(e).round(rough, Nearest).Float()
	switch {
	case x > maxExponent+20:
		return d, overflow()
	case x < -maxExponent-20:
		return New(0, maxResultScale), nil
	}
	exponent := int(x * math.Log10E)
	scale := resultScale(exponent, d, e)
	precision := precisionFor(exponent + scale)
	logarithm := d.ln(precision)
	return fromReal(exp(logarithm.Mul(logarithm, e.real(precision))), scale), nil
}
