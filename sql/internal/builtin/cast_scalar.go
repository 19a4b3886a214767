package builtin

import (
	"math"
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/decimal"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	addNumberCasts()
	addOidCasts()
	addStringCasts()
}

func addNumberCasts() {
	for _, w := range integerWidths {
		for _, wider := range integerWidths {
			if wider.max > w.max {
				addCast(Implicit, relabel(w.oid, wider.oid))
				addCasts(Assignment, try1("", wider.sqlType, w.sqlType, w.fit))
			}
		}
		addCasts(Implicit,
			pure1("", w.sqlType, float4, func(n int64) float64 { return float64(float32(n)) }),
			pure1("", w.sqlType, float8, func(n int64) float64 { return float64(n) }),
			pure1("", w.sqlType, numeric, decimal.FromInt))
		addCasts(Assignment,
			try1("", float4, w.sqlType, w.fromFloat),
			try1("", float8, w.sqlType, w.fromFloat),
			try1("", numeric, w.sqlType, w.fromDecimal))
	}
	addCast(Implicit, relabel(types.Float4, types.Float8))
	addCasts(Implicit, try1("", numeric, float8, decimalToFloat))
	addCast(Implicit, throughText(types.Numeric, types.Float4))
	addCasts(Assignment,
		try1("", float8, float4, narrowFloat),
		pure1("", float4, numeric, func(f float64) decimal.Decimal { return decimal.FromFloat(f, 6) }),
		pure1("", float8, numeric, func(f float64) decimal.Decimal { return decimal.FromFloat(f, 15) }))
	addCast(Explicit, relabel(types.Bool, types.Int4))
	addCasts(Explicit, pure1("", int4, boolean, func(n int64) bool { return n != 0 }))
}

func (w integerWidth) fromFloat(f float64) (int64, error) {
	if f = math.RoundToEven(f); !(f >= math.MinInt64 && f < -math.MinInt64) {
		return 0, w.outOfRange()
	}
	return w.fit(int64(f))
}

func (w integerWidth) fromDecimal(d decimal.Decimal) (int64, error) {
	n, fits := d.Int64()
	switch {
	case d.Form() == decimal.NaN:
		return 0, sqlerr.New(sqlerr.FeatureNotSupported, "cannot convert NaN to %s", types.NameOf(w.oid))
	case d.Form() != decimal.Finite:
		return 0, sqlerr.New(sqlerr.FeatureNotSupported, "cannot convert infinity to %s", types.NameOf(w.oid))
	case !fits:
		return 0, w.outOfRange()
	}
	return w.fit(n)
}

func decimalToFloat(d decimal.Decimal) (float64, error) {
	f := d.Float()
	if d.Form() == decimal.Finite && (math.IsInf(f, 0) || f == 0 && d.Sign() != 0) {
		return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, `"%s" is out of range for type double precision`, d)
	}
	return f, nil
}

func addOidCasts() {
	for _, info := range types.All() {
		if info.OID != types.Oid && !types.IsReg(info.OID) {
			continue
		}
		oid := integerType(info.OID)
		wrap := func(n int64) int64 { return int64(uint32(n)) }
		addCasts(Implicit, pure1("", integerType(types.Int2), oid, wrap), pure1("", int4, oid, wrap),
			try1("", int8, oid, func(n int64) (int64, error) {
				if n != wrap(n) {
					return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, "OID out of range")
				}
				return n, nil
			}))
		addCasts(Assignment, pure1("", oid, int4, func(n int64) int64 { return int64(int32(n)) }))
		addCast(Assignment, relabel(info.OID, types.Int8))
		if info.OID != types.Oid {
			addCast(Implicit, relabel(info.OID, types.Oid))
			addCast(Implicit, relabel(types.Oid, info.OID))
		}
	}
	for _, pair := range [][2]types.OID{{types.RegProc, types.RegProcedure}, {types.RegOper, types.RegOperator}} {
		addCast(Implicit, relabel(pair[0], pair[1]))
		addCast(Implicit, relabel(pair[1], pair[0]))
	}
	addCast(Implicit, throughText(types.Text, types.RegClass))
	addCast(Implicit, throughText(types.Varchar, types.RegClass))
}

func trimPadding(s string) string { return strings.TrimRight(s, " ") }

func addStringCasts() {
	varchar, name, char := stringType(types.Varchar), stringType(types.Name), integerType(types.Char)
	for _, pair := range [][2]types.OID{
		{types.Text, types.Varchar}, {types.Varchar, types.Text}, {types.Text, types.BPChar}, {types.Varchar, types.BPChar},
		{types.Name, types.Text}, {types.PgNodeTree, types.Text},
	} {
		addCast(Implicit, relabel(pair[0], pair[1]))
	}
	addCast(Assignment, relabel(types.Name, types.Varchar))
	addCast(Assignment, relabel(types.Name, types.BPChar))
	addCasts(Implicit,
		pure1("", bpchar, text, trimPadding),
		pure1("", bpchar, varchar, trimPadding),
		pure1("", text, name, types.TruncateName),
		pure1("", varchar, name, types.TruncateName),
		pure1("", bpchar, name, func(s string) string { return trimPadding(types.TruncateName(s)) }))
	for _, t := range []sqlType[string]{text, varchar, bpchar} {
		addCasts(Assignment, pure1("", boolean, t, strconv.FormatBool))
		addCast(Assignment, throughText(t.oid, types.Char))
	}
	addCast(Implicit, throughText(types.Char, types.Text))
	addCasts(Explicit,
		pure1("", char, int4, func(b int64) int64 { return b << 56 >> 56 }),
		try1("", int4, char, func(n int64) (int64, error) {
			if n != n<<56>>56 {
				return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, `"char" out of range`)
			}
			return n & 0xFF, nil
		}))
}
