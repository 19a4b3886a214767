package builtin

import (
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/datetime"
	"github.com/glassdb/glassdb/sql/internal/types/decimal"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// sqlType pairs an SQL type with the Go type that holds it, so that an ordinary Go function can be
// registered: pure1("upper", text, text, strings.ToUpper). Arguments come first, then the result.
type sqlType[T any] struct {
	oid types.OID
	get func(types.Value) T
	put func(T) types.Value
}

func integerType(oid types.OID) sqlType[int64] {
	return sqlType[int64]{oid, types.Value.Int, types.NewInt}
}
func stringType(oid types.OID) sqlType[string] {
	return sqlType[string]{oid, types.Value.Text, types.NewText}
}

// raw is for a type that the code takes as a Value, or a result that can be NULL.
func raw(oid types.OID) sqlType[types.Value] {
	same := func(v types.Value) types.Value { return v }
	return sqlType[types.Value]{oid, same, same}
}

var (
	boolean     = sqlType[bool]{types.Bool, types.Value.Bool, types.NewBool}
	int4        = integerType(types.Int4)
	int8        = integerType(types.Int8)
	float4      = sqlType[float64]{types.Float4, types.Value.Float, types.NewFloat}
	float8      = sqlType[float64]{types.Float8, types.Value.Float, types.NewFloat}
	numeric     = sqlType[decimal.Decimal]{types.Numeric, types.Value.Decimal, types.NewDecimal}
	text        = stringType(types.Text)
	bpchar      = stringType(types.BPChar)
	bytea       = stringType(types.Bytea)
	date        = integerType(types.Date)
	timeOfDay   = integerType(types.Time)
	timestamp   = integerType(types.Timestamp)
	timestampTZ = integerType(types.TimestampTZ)
	interval    = sqlType[datetime.Interval]{types.Interval, types.Value.Interval, types.NewInterval}
)

func (t sqlType[T]) result(v T, err error) (types.Value, error) {
	if err != nil {
		return types.Null, err
	}
	return t.put(v), nil
}

func oids(list ...types.OID) []types.OID { return list }

// scalar defines a function whose code takes its arguments as they come.
func scalar(name string, args []types.OID, result types.OID, code Scalar) Function {
	return Function{Name: name, Args: args, Result: result, Scalar: code}
}

// specialized defines a function whose code depends on its arguments' types.
func specialized(name string, args []types.OID, result types.OID, code func(args []types.OID) (Scalar, error)) Function {
	return Function{Name: name, Args: args, Result: result, Specialize: func(call *Call) (err error) {
		call.Scalar, err = code(call.Args)
		return err
	}}
}

// The pure forms cannot fail, the try forms can, and the with forms also get the statement's context.

func pure1[A, R any](name string, a sqlType[A], r sqlType[R], f func(A) R) Function {
	return scalar(name, oids(a.oid), r.oid, func(_ *run.Context, v []types.Value) (types.Value, error) {
		return r.put(f(a.get(v[0]))), nil
	})
}

func pure2[A, B, R any](name string, a sqlType[A], b sqlType[B], r sqlType[R], f func(A, B) R) Function {
	return scalar(name, oids(a.oid, b.oid), r.oid, func(_ *run.Context, v []types.Value) (types.Value, error) {
		return r.put(f(a.get(v[0]), b.get(v[1]))), nil
	})
}

func try1[A, R any](name string, a sqlType[A], r sqlType[R], f func(A) (R, error)) Function {
	return scalar(name, oids(a.oid), r.oid, func(_ *run.Context, v []types.Value) (types.Value, error) {
		return r.result(f(a.get(v[0])))
	})
}

func try2[A, B, R any](name string, a sqlType[A], b sqlType[B], r sqlType[R], f func(A, B) (R, error)) Function {
	return scalar(name, oids(a.oid, b.oid), r.oid, func(_ *run.Context, v []types.Value) (types.Value, error) {
		return r.result(f(a.get(v[0]), b.get(v[1])))
	})
}

func try3[A, B, C, R any](name string, a sqlType[A], b sqlType[B], c sqlType[C], r sqlType[R], f func(A, B, C) (R, error)) Function {
	return scalar(name, oids(a.oid, b.oid, c.oid), r.oid, func(_ *run.Context, v []types.Value) (types.Value, error) {
		return r.result(f(a.get(v[0]), b.get(v[1]), c.get(v[2])))
	})
}

func with0[R any](name string, r sqlType[R], f func(*run.Context) (R, error)) Function {
	return scalar(name, nil, r.oid, func(x *run.Context, _ []types.Value) (types.Value, error) { return r.result(f(x)) })
}

func with1[A, R any](name string, a sqlType[A], r sqlType[R], f func(*run.Context, A) (R, error)) Function {
	return scalar(name, oids(a.oid), r.oid, func(x *run.Context, v []types.Value) (types.Value, error) {
		return r.result(f(x, a.get(v[0])))
	})
}

func with2[A, B, R any](name string, a sqlType[A], b sqlType[B], r sqlType[R], f func(*run.Context, A, B) (R, error)) Function {
	return scalar(name, oids(a.oid, b.oid), r.oid, func(x *run.Context, v []types.Value) (types.Value, error) {
		return r.result(f(x, a.get(v[0]), b.get(v[1])))
	})
}

func with3[A, B, C, R any](
	name string, a sqlType[A], b sqlType[B], c sqlType[C], r sqlType[R], f func(*run.Context, A, B, C) (R, error),
) Function {
	return scalar(name, oids(a.oid, b.oid, c.oid), r.oid, func(x *run.Context, v []types.Value) (types.Value, error) {
		return r.result(f(x, a.get(v[0]), b.get(v[1]), c.get(v[2])))
	})
}

func (f Function) stable() Function   { f.Volatility = Stable; return f }
func (f Function) volatile() Function { f.Volatility = Volatile; return f }
func (f Function) onNull() Function   { f.CalledOnNull = true; return f }
func (f Function) variadic() Function { f.Variadic = true; return f }

func (f Function) named(argNames ...string) Function { f.ArgNames = argNames; return f }

func (f Function) defaults(last ...types.Value) Function { f.Defaults = last; return f }

// also returns f under its own name and others.
func (f Function) also(names ...string) []Function {
	all := []Function{f}
	for _, f.Name = range names {
		all = append(all, f)
	}
	return all
}

// commuted returns a scalar of two arguments with them the other way round.
func (f Function) commuted() Function {
	code := f.Scalar
	f.Args = oids(f.Args[1], f.Args[0])
	f.Scalar = func(c *run.Context, v []types.Value) (types.Value, error) {
		return code(c, []types.Value{v[1], v[0]})
	}
	return f
}

func identity[T any](v T) T { return v }

func invalidParameter(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}

// reserve asks whether a string of some size may be built.
func reserve(c *run.Context, bytes int64) error {
	if err := types.CheckLength(bytes); err != nil {
		return err
	}
	return c.Memory.Fits(int(bytes))
}

// reserveElements asks whether an array of some length may be built.
func reserveElements(c *run.Context, count int64) error {
	if err := types.CheckElements(count); err != nil {
		return err
	}
	return c.Memory.Fits(int(count) * types.ValueSize)
}
