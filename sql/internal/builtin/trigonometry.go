package builtin

import (
	"math"

	"github.com/glassdb/glassdb/sql/internal/builtin/libm"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

const radiansPerDegree = math.Pi / 180

func init() {
	largest := math.MaxFloat64
	for _, f := range []struct {
		name     string
		code     func(float64) float64
		from, to float64
	}{
		{"sin", libm.Sin, -largest, largest},
		{"cos", libm.Cos, -largest, largest},
		{"tan", libm.Tan, -largest, largest},
		{"cot", func(x float64) float64 { return 1 / libm.Tan(x) }, -largest, largest},
		{"asin", libm.Asin, -1, 1},
		{"acos", libm.Acos, -1, 1},
		{"acosh", libm.Acosh, 1, math.Inf(1)},
		{"atanh", libm.Atanh, -1, 1},
		{"sind", sinDegrees, -largest, largest},
		{"cosd", cosDegrees, -largest, largest},
		{"tand", func(x float64) float64 { return unsignedZero(sinDegrees(x) / cosDegrees(x) / tan45) }, -largest, largest},
		{"cotd", func(x float64) float64 { return unsignedZero(cosDegrees(x) / sinDegrees(x) * tan45) }, -largest, largest},
		{"asind", func(x float64) float64 { return math.Copysign(asinDegrees(math.Abs(x)), x) }, -1, 1},
		{"acosd", acosDegrees, -1, 1},
	} {
		Register(try1(f.name, float8, float8, func(x float64) (float64, error) {
			if x < f.from || x > f.to {
				return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, "input is out of range")
			}
			return f.code(x), nil
		}))
	}
	Register(
		with0("pi", float8, func(*run.Context) (float64, error) { return math.Pi, nil }),
		try1("radians", float8, float8, func(x float64) (float64, error) { return multiplyFloats(x, radiansPerDegree) }),
		try1("degrees", float8, float8, func(x float64) (float64, error) { return divideFloats(x, radiansPerDegree) }),
		pure1("atan", float8, float8, libm.Atan),
		pure2("atan2", float8, float8, float8, libm.Atan2),
		pure1("atand", float8, float8, func(x float64) float64 { return libm.Atan(x) / libm.Atan(1) * 45 }),
		pure2("atan2d", float8, float8, float8, func(y, x float64) float64 { return libm.Atan2(y, x) / libm.Atan(1) * 45 }),
		pure1("sinh", float8, float8, libm.Sinh),
		pure1("cosh", float8, float8, libm.Cosh),
		pure1("tanh", float8, float8, libm.Tanh),
		pure1("asinh", float8, float8, libm.Asinh),
	)
}

// The functions in degrees are scaled so that they are exact at the angles whose values are rational.

var tan45 = sinDegrees(45) / cosDegrees(45)

func unsignedZero(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}

func sinTo30(x float64) float64 {
	return libm.Sin(x*radiansPerDegree) / libm.Sin(float64(30)*float64(radiansPerDegree)) / 2
}

func cosTo60(x float64) float64 {
	return 1 - (1-libm.Cos(x*radiansPerDegree))/(1-libm.Cos(float64(60)*float64(radiansPerDegree)))/2
}

// firstQuadrant reduces an angle to one from 0 to 90, and gives the signs that its sine and cosine had.
func firstQuadrant(x float64) (angle, sinSign, cosSign float64) {
	angle, sinSign, cosSign = math.Mod(x, 360), 1, 1
	if angle < 0 {
		angle, sinSign = -angle, -sinSign
	}
	if angle > 180 {
		angle, sinSign = 360-angle, -sinSign
	}
	if angle > 90 {
		angle, cosSign = 180-angle, -1
	}
	return angle, sinSign, cosSign
}

func sinDegrees(x float64) float64 {
	angle, sign, _ := firstQuadrant(x)
	if angle <= 30 {
		return sign * sinTo30(angle)
	}
	return sign * cosTo60(90-angle)
}

func cosDegrees(x float64) float64 {
	angle, _, sign := firstQuadrant(x)
	if angle <= 60 {
		return sign * cosTo60(angle)
	}
	return sign * sinTo30(90-angle)
}

func asinDegrees(x float64) float64 {
	if x <= 0.5 {
		return libm.Asin(x) / libm.Asin(0.5) * 30
	}
	return 90 - acosDegrees(x)
}

func acosDegrees(x float64) float64 {
	switch {
	case x < 0:
		return 90 + asinDegrees(-x)
	case x <= 0.5:
		return 90 - asinDegrees(x)
	}
	return libm.Acos(x) / libm.Acos(0.5) * 60
}
