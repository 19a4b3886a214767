package builtin

import (
	"cmp"
	"math"

	"github.com/glassdb/glassdb/sql/internal/builtin/libm"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/decimal"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	for _, op := range []struct {
		name string
		code func(a, b float64) (float64, error)
	}{
		{"+", addFloats},
		{"-", func(a, b float64) (float64, error) { return addFloats(a, -b) }},
		{"*", multiplyFloats},
		{"/", divideFloats},
	} {
		Register(
			try2(op.name, float8, float8, float8, op.code),
			try2(op.name, float4, float8, float8, op.code),
			try2(op.name, float8, float4, float8, op.code),
			try2(op.name, float4, float4, float4, inFloat4(op.code)),
		)
	}
	for _, t := range []sqlType[float64]{float4, float8} {
		Register(pure1("+", t, t, identity), pure1("-", t, t, func(f float64) float64 { return -f }))
		Register(pure1("@", t, t, math.Abs).also("abs")...)
	}
	Register(try2("^", float8, float8, float8, floatPower).also("power", "pow")...)
	Register(try1("|/", float8, float8, floatSqrt).also("sqrt")...)
	Register(pure1("||/", float8, float8, libm.Cbrt).also("cbrt")...)
	Register(pure1("ceil", float8, float8, math.Ceil).also("ceiling")...)
	Register(try1("log", float8, float8, logarithm(libm.Log10)).also("log10")...)
	Register(
		pure1("floor", float8, float8, math.Floor),
		pure1("round", float8, float8, math.RoundToEven),
		pure1("trunc", float8, float8, math.Trunc),
		pure1("sign", float8, float8, func(f float64) float64 { return float64(floatSign(f)) }),
		try1("ln", float8, float8, logarithm(libm.Ln)),
		try1("exp", float8, float8, func(f float64) (float64, error) { return checkFloat(libm.Exp(f), isInf(f), isInf(f)) }),
	)
}

func isInf(f float64) bool { return math.IsInf(f, 0) }

// floatSign is 0 for NaN.
func floatSign(f float64) int {
	if math.IsNaN(f) {
		return 0
	}
	return cmp.Compare(f, 0)
}

func floatOverflow() error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: overflow")
}

// checkFloat refuses a result that is infinite or zero only because it is out of range.
func checkFloat(f float64, mayBeInfinite, mayBeZero bool) (float64, error) {
	switch {
	case isInf(f) && !mayBeInfinite:
		return 0, floatOverflow()
	case f == 0 && !mayBeZero:
		return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, "value out of range: underflow")
	}
	return f, nil
}

func narrowFloat(f float64) (float64, error) {
	return checkFloat(float64(float32(f)), isInf(f), f == 0)
}

// inFloat4 rounds an operation's result to a real. A double has enough bits that rounding twice does no harm.
func inFloat4(code func(a, b float64) (float64, error)) func(a, b float64) (float64, error) {
	return func(a, b float64) (float64, error) {
		f, err := code(a, b)
		if err != nil {
			return 0, err
		}
		return narrowFloat(f)
	}
}

func addFloats(a, b float64) (float64, error) { return checkFloat(a+b, isInf(a) || isInf(b), true) }

func multiplyFloats(a, b float64) (float64, error) {
	return checkFloat(a*b, isInf(a) || isInf(b), a == 0 || b == 0)
}

func divideFloats(a, b float64) (float64, error) {
	if b == 0 && !math.IsNaN(a) {
		return 0, divisionByZero()
	}
	return checkFloat(a/b, isInf(a), a == 0 || isInf(b))
}

func floatPower(a, b float64) (float64, error) {
	if !math.IsNaN(a) && !math.IsNaN(b) {
		if err := decimal.CheckPower(floatSign(a), floatSign(b), b == math.Floor(b)); err != nil {
			return 0, err
		}
	}
	infinite := isInf(a) || isInf(b)
	return checkFloat(libm.Pow(a, b), infinite, infinite || a == 0)
}

func floatSqrt(f float64) (float64, error) {
	if f < 0 {
		return 0, sqlerr.New(sqlerr.InvalidArgumentForPowerFunction, "cannot take square root of a negative number")
	}
	return math.Sqrt(f), nil
}

func logarithm(log func(float64) float64) func(float64) (float64, error) {
	return func(f float64) (float64, error) { return log(f), decimal.CheckLogarithm(types.CompareFloats(f, 0)) }
}
