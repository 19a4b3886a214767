package builtin

import (
	"math"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/decimal"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

type number = decimal.Decimal

func init() {
	n := numeric
	Register(
		try2("+", n, n, n, number.Add),
		try2("-", n, n, n, number.Sub),
		try2("*", n, n, n, number.Mul),
		try2("/", n, n, n, number.Div),
		pure1("+", n, n, identity),
		pure1("-", n, n, number.Neg),
		try2("div", n, n, n, func(a, b number) (number, error) { return a.Quo(b, 0, decimal.TowardZero) }),
		pure2("gcd", n, n, n, number.GCD),
		try2("lcm", n, n, n, number.LCM),
		try1("sqrt", n, n, number.Sqrt),
		try1("exp", n, n, number.Exp),
		try1("ln", n, n, number.Ln),
		try2("log", n, n, n, decimal.Log),
		try1("factorial", int8, n, decimal.Factorial),
		pure1("sign", n, n, numberSign),
		pure1("scale", n, raw(types.Int4), numberScale),
		pure1("min_scale", n, raw(types.Int4), func(d number) types.Value { return numberScale(d.Trim()) }),
		pure1("trim_scale", n, n, number.Trim),
		toWhole("round", decimal.Nearest), toScale("round", decimal.Nearest),
		toWhole("trunc", decimal.TowardZero), toScale("trunc", decimal.TowardZero),
		toWhole("floor", decimal.Floor), toWhole("ceil", decimal.Ceiling), toWhole("ceiling", decimal.Ceiling),
		scalar("width_bucket", oids(n.oid, n.oid, n.oid, types.Int4), types.Int4, numericBucket),
		scalar("width_bucket", oids(types.Float8, types.Float8, types.Float8, types.Int4), types.Int4, floatBucket),
	)
	Register(try2("%", n, n, n, number.Mod).also("mod")...)
	Register(try2("^", n, n, n, number.Pow).also("power", "pow")...)
	Register(pure1("@", n, n, number.Abs).also("abs")...)
	Register(try1("log", n, n, func(d number) (number, error) { return decimal.Log(decimal.FromInt(10), d) }).also("log10")...)
}

func toWhole(name string, r decimal.Rounding) Function {
	return try1(name, numeric, numeric, func(d number) (number, error) { return d.Round(0, r) })
}

func toScale(name string, r decimal.Rounding) Function {
	return try2(name, numeric, int4, numeric, func(d number, scale int64) (number, error) { return d.Round(int(scale), r) })
}

func numberSign(d number) number {
	if d.Form() == decimal.NaN {
		return d
	}
	return decimal.FromInt(int64(d.Sign()))
}

func numberScale(d number) types.Value {
	if d.Form() != decimal.Finite {
		return types.Null
	}
	return types.NewInt(int64(d.Scale()))
}

// widthBucket finds a value's bucket among count equal ones, leaving a value between the bounds to inside.
func widthBucket(t types.OID, args []types.Value, asFloat func(types.Value) float64, inside func() int64) (types.Value, error) {
	value, from, to, count := args[0], args[1], args[2], args[3].Int()
	compare, problem := types.Comparer(t), ""
	direction := compare(to, from)
	switch {
	case count <= 0:
		problem = "count must be greater than zero"
	case math.IsNaN(asFloat(value)) || math.IsNaN(asFloat(from)) || math.IsNaN(asFloat(to)):
		problem = "operand, lower bound, and upper bound cannot be NaN"
	case isInf(asFloat(from)) || isInf(asFloat(to)):
		problem = "lower and upper bounds must be finite"
	case direction == 0:
		problem = "lower bound cannot equal upper bound"
	case compare(value, from) == -direction:
		return types.NewInt(0), nil
	case compare(value, to) != -direction:
		return integer.checked(count+1, true)
	default:
		return types.NewInt(min(inside()+1, count)), nil
	}
	return types.Null, sqlerr.New(sqlerr.InvalidArgumentForWidthBucketFunction, "%s", problem)
}

func floatBucket(_ *run.Context, args []types.Value) (types.Value, error) {
	return widthBucket(types.Float8, args, types.Value.Float, func() int64 {
		value, from, to := args[0].Float()/2, args[1].Float()/2, args[2].Float()/2 // halved, so that differences are finite
		return int64(float64(args[3].Int()) * ((value - from) / (to - from)))
	})
}

func numericBucket(_ *run.Context, args []types.Value) (types.Value, error) {
	class := func(v types.Value) float64 { return decimal.Special(v.Decimal().Form()).Float() }
	return widthBucket(types.Numeric, args, class, func() int64 {
		return args[0].Decimal().Bucket(args[1].Decimal(), args[2].Decimal(), args[3].Int())
	})
}
