package builtin_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// connection has as much of a session as the functions here use.
type connection struct{ run.Session }

func (connection) User() string                   { return "someone" }
func (connection) SessionUser() string            { return "someone" }
func (connection) Database() string               { return "glassdb" }
func (connection) Setting(string) (string, error) { return "15.0", nil }
func (connection) Locals() map[any]any            { return map[any]any{} }

func newContext(ctx context.Context) *run.Context {
	return &run.Context{Ctx: ctx, Env: &types.Env{ExtraFloatDigits: 1}, Session: connection{}, Memory: &run.Memory{Limit: 1 << 20}}
}

// awkwardLiterals are tried as every type; each type keeps those that it can read.
var awkwardLiterals = []string{
	"", " ", "0", "1", "-1", "2", "0.5", "-32768", "2147483647", "-2147483648", "9223372036854775807", "-9223372036854775808",
	"1e308", "1e-300", "1e2000", "NaN", "infinity", "-infinity", "t", "f", "é€", `\`, "%", "%2$*1$s", "(a*)*?|\\y", `(.)\1`, "g", `\xff00`,
	"hex", "base64", "UTF8", "NFD", "year", "epoch", "week", "Asia/Tokyo", "FMDDth Month Y,YYY RM IW J TZH", "S0G999D99", "9.9EEEE", "9V9PR",
	"4714-11-24 BC", "294276-12-31 23:59:59.999999", "5874897-12-31", "2024-02-29 12:00", "24:00", "1 day",
	"178956970 years 2147483647 days 9223372036854775807 us", "-178956970 years -2147483648 days -9223372036854775808 us",
	"{}", "{NULL}", "{1,NULL,-1}", "{a,0}", "{0.5}", "[2147483645:2147483646]={1,2}", "[]", "null", `[1,"a",[{}]]`, `{"a":[1,null],"":"\u0000"}`, `{"a":{"0":1}}`,
	"00000000-0000-0000-0000-000000000000", "0/0",
}

func awkwardValues(oid types.OID) (values []types.Value) {
	if oid == types.Record {
		fields := []types.Field{{Name: "a", Type: types.Int4}, {Name: "b", Type: types.Text}}
		return []types.Value{types.NewRecord(nil, nil), types.NewRecord(fields, []types.Value{types.Null, types.NewText(`"`)})}
	}
	for _, literal := range awkwardLiterals {
		if v, err := types.ParseText(nil, types.Of(oid), literal); err == nil {
			values = append(values, v)
		}
	}
	return values
}

func resolveDeclared(f *builtin.Function) (*builtin.Call, error) {
	args := slices.Clone(f.Args)
	for i, t := range args {
		switch t {
		case types.Any, types.AnyElement, types.AnyNonArray, types.AnyCompatible:
			args[i] = types.Int4
		case types.AnyArray, types.AnyCompatibleArray:
			args[i] = types.Int4Array
		}
	}
	if f.IsOperator() {
		return builtin.ResolveOperator(f.Name, args)
	}
	return builtin.ResolveFunction(f.Schema, f.Name, args)
}

// evaluate returns a call's result, or its first few rows.
func evaluate(c *run.Context, call *builtin.Call, args []types.Value) (results []types.Value, err error) {
	var v types.Value
	switch {
	case call.Scalar != nil:
		v, err = call.Scalar(c, args)
	case call.Aggregate != nil:
		state := call.Aggregate()
		if err = errors.Join(state.Add(c, args), state.Add(c, args)); err == nil {
			v, err = state.Result(c)
		}
	case call.Set != nil:
		rows, err := call.Set(c, args)
		for row := []types.Value{}; err == nil && row != nil && len(results) < 3; results = append(results, row...) {
			row, err = rows.Next()
		}
		return results, err
	}
	return []types.Value{v}, err
}

// checkCall requires, of awkward arguments, an SQL error or a valid value of the declared type.
func checkCall(t *testing.T, name string, call *builtin.Call, values map[types.OID][]types.Value) {
	cancelled, cancel := context.WithCancelCause(t.Context())
	cancel(sqlerr.New(sqlerr.QueryCanceled, "cancelled"))
	ctx, random, args := t.Context(), rand.New(rand.NewPCG(1, 1)), make([]types.Value, len(call.Args))
	if strings.HasPrefix(name, "pg_sleep") {
		ctx = cancelled
	}
	describe := func() (written []string) {
		for i, arg := range args {
			written = append(written, types.ToText(nil, call.Args[i], arg))
		}
		return written
	}
	defer func() {
		if fault := recover(); fault != nil {
			t.Errorf("%s%q: %v", name, describe(), fault)
		}
	}()
	for range 1 + 40*len(args)*len(args) {
		for i, oid := range call.Args {
			if args[i] = values[oid][random.IntN(len(values[oid]))]; !call.Strict && random.IntN(5) == 0 {
				args[i] = types.Null
			}
		}
		results, err := evaluate(newContext(ctx), call, args)
		if _, isSQL := errors.AsType[*sqlerr.Error](err); err != nil && !isSQL {
			panic(err)
		}
		for _, v := range results {
			if err != nil || v.IsNull() || call.Result == types.Record {
				continue
			}
			back, err := types.ParseBinary(types.Of(call.Result), types.AppendBinary(nil, call.Result, v))
			if want := types.ToText(nil, call.Result, v); err != nil || types.ToText(nil, call.Result, back) != want {
				panic(fmt.Sprintf("%q is not a valid %s: %v", want, types.NameOf(call.Result), err))
			}
		}
	}
}

func TestEveryFunctionAndCastTakesAwkwardArguments(t *testing.T) {
	values := map[types.OID][]types.Value{}
	for _, info := range types.All() {
		values[info.OID] = awkwardValues(info.OID)
	}
	for _, f := range builtin.All() {
		call, err := resolveDeclared(f)
		if err != nil || call.Function != f {
			t.Errorf("%s%v cannot be called: %v", f.Name, f.Args, err)
			continue
		}
		checkCall(t, f.Name, call, values)
	}
	for _, cast := range builtin.Casts() {
		checkCall(t, "cast to "+types.NameOf(cast.To), cast.Call, values)
	}
}

func bind(t *testing.T, name string, argTypes []types.OID, literals ...string) (*builtin.Call, []types.Value) {
	t.Helper()
	call, err := builtin.ResolveFunction("", name, argTypes)
	args := make([]types.Value, len(literals))
	for i := 0; i < len(args) && err == nil; i++ {
		args[i], err = types.ParseText(nil, types.Of(call.Args[i]), literals[i])
	}
	if err != nil {
		t.Fatal(err)
	}
	return call, args
}

func TestHugeResultsMeetTheMemoryLimit(t *testing.T) {
	long := strings.Repeat("a", 2000)
	for name, literals := range map[string][]string{
		"repeat": {"ab", "1000000"}, "lpad": {"a", "2000000"}, "replace": {long, "a", long}, "format": {"%2000000s", "a"},
		"regexp_replace": {long, "", long, "g"}, "string_to_array": {strings.Repeat(",", 100_000), ","},
		"regexp_split_to_array": {strings.Repeat("a", 100_000), ""},
	} {
		call, args := bind(t, name, slices.Repeat([]types.OID{types.Unknown}, len(literals)), literals...)
		_, err := evaluate(newContext(t.Context()), call, args)
		if failure, _ := errors.AsType[*sqlerr.Error](err); failure == nil || failure.Code != sqlerr.OutOfMemory {
			t.Errorf("%s: got %v, want 53200", name, err)
		}
	}
}

func TestLongWorkCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	long := strings.Repeat("a", 5000)
	for name, literals := range map[string][]string{
		"pg_sleep": {"3600"}, "like": {long, "%" + long[2500:] + "b"}, "regexp_count": {long, "a"},
		"regexp_like":    {long, "(a{1,200}){5}b"},
		"jsonb_contains": {"[" + strings.Repeat("0,", 100) + "1]", "[" + strings.Repeat("1,", 100) + "1]"},
	} {
		call, args := bind(t, name, slices.Repeat([]types.OID{types.Unknown}, len(literals)), literals...)
		if _, err := evaluate(newContext(ctx), call, args); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestCommonAggregatesNeedNoAllocation(t *testing.T) {
	c := newContext(t.Context())
	for _, name := range []string{"count", "sum", "avg", "min", "max", "stddev"} {
		for _, oid := range []types.OID{types.Int4, types.Int8, types.Float8, types.Numeric} {
			call, args := bind(t, name, []types.OID{oid}, "12345")
			state := call.Aggregate()
			var err error
			if allocations := testing.AllocsPerRun(100, func() { err = state.Add(c, args) }); allocations > 0 || err != nil {
				t.Errorf("%s(%s) allocates %v times a row, %v", name, types.NameOf(oid), allocations, err)
			}
		}
	}
}
