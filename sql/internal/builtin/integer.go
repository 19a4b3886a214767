package builtin

import (
	"math"
	"strconv"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// integerWidth is one of the integer types. All are computed in 64 bits and then checked against their range.
type integerWidth struct {
	sqlType[int64]
	max int64
}

var (
	smallint      = integerWidth{integerType(types.Int2), math.MaxInt16}
	integer       = integerWidth{int4, math.MaxInt32}
	bigint        = integerWidth{int8, math.MaxInt64}
	integerWidths = []integerWidth{smallint, integer, bigint}
)

func init() {
	for _, w := range integerWidths {
		t, pair := w.sqlType, oids(w.oid, w.oid)
		Register(
			scalar("+", pair, w.oid, w.add),
			scalar("-", pair, w.oid, w.subtract),
			scalar("*", pair, w.oid, w.multiply),
			scalar("/", pair, w.oid, w.divide),
			pure1("+", t, t, identity),
			try1("-", t, t, w.negate),
			pure2("&", t, t, t, bitAnd),
			pure2("|", t, t, t, bitOr),
			pure2("#", t, t, t, bitXor),
			pure1("~", t, t, func(a int64) int64 { return ^a }),
			pure2("<<", t, int4, t, func(a, by int64) int64 { return w.wrap(a << w.shiftCount(by)) }),
			pure2(">>", t, int4, t, func(a, by int64) int64 { return a >> w.shiftCount(by) }),
		)
		Register(scalar("%", pair, w.oid, remainder).also("mod")...)
		Register(try1("@", t, t, w.abs).also("abs")...)
	}
	for _, w := range integerWidths[1:] {
		t := w.sqlType
		Register(
			try2("gcd", t, t, t, func(a, b int64) (int64, error) { return w.abs(gcd(a, b)) }),
			try2("lcm", t, t, t, w.lcm),
			pure1("to_hex", t, text, func(n int64) string { return strconv.FormatUint(uint64(n)&(2*uint64(w.max)+1), 16) }),
		)
	}
}

func (w integerWidth) outOfRange() error {
	return sqlerr.New(sqlerr.NumericValueOutOfRange, "%s out of range", types.NameOf(w.oid))
}

func (w integerWidth) fit(n int64) (int64, error) {
	if n > w.max || n < ^w.max {
		return 0, w.outOfRange()
	}
	return n, nil
}

func (w integerWidth) checked(n int64, exact bool) (types.Value, error) {
	if !exact || n > w.max || n < ^w.max {
		return types.Null, w.outOfRange()
	}
	return types.NewInt(n), nil
}

func (w integerWidth) add(_ *run.Context, args []types.Value) (types.Value, error) {
	a, b := args[0].Int(), args[1].Int()
	return w.checked(a+b, (a+b > a) == (b > 0))
}

func (w integerWidth) subtract(_ *run.Context, args []types.Value) (types.Value, error) {
	a, b := args[0].Int(), args[1].Int()
	return w.checked(a-b, (a-b < a) == (b > 0))
}

func (w integerWidth) multiply(_ *run.Context, args []types.Value) (types.Value, error) {
	return w.checked(product(args[0].Int(), args[1].Int()))
}

func product(a, b int64) (n int64, exact bool) {
	n = a * b
	return n, a == int64(int32(a)) && b == int64(int32(b)) || a == 0 || n/a == b && (a != -1 || b != math.MinInt64)
}

func divisionByZero() error { return sqlerr.New(sqlerr.DivisionByZero, "division by zero") }

func (w integerWidth) divide(_ *run.Context, args []types.Value) (types.Value, error) {
	a, b := args[0].Int(), args[1].Int()
	if b == 0 {
		return types.Null, divisionByZero()
	}
	return w.checked(a/b, a != math.MinInt64 || b != -1)
}

func remainder(_ *run.Context, args []types.Value) (types.Value, error) {
	if args[1].Int() == 0 {
		return types.Null, divisionByZero()
	}
	return types.NewInt(args[0].Int() % args[1].Int()), nil
}

func (w integerWidth) negate(n int64) (int64, error) {
	if n == ^w.max {
		return 0, w.outOfRange()
	}
	return -n, nil
}

func (w integerWidth) abs(n int64) (int64, error) {
	if n < 0 {
		return w.negate(n)
	}
	return n, nil
}

func bitAnd(a, b int64) int64 { return a & b }
func bitOr(a, b int64) int64  { return a | b }
func bitXor(a, b int64) int64 { return a ^ b }

// wrap drops the bits that the type does not have.
func (w integerWidth) wrap(n int64) int64 { return n&w.max | -(n & (w.max + 1)) }

// shiftCount reduces a count as processors do, since PostgreSQL leaves it to them.
func (w integerWidth) shiftCount(by int64) int64 {
	if w.oid == types.Int8 {
		return by & 63
	}
	return by & 31
}

// gcd may be negative.
func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func (w integerWidth) lcm(a, b int64) (int64, error) {
	if a == 0 || b == 0 {
		return 0, nil
	}
	multiple, err := w.checked(product(a/gcd(a, b), b))
	if err != nil {
		return 0, err
	}
	return w.abs(multiple.Int())
}
