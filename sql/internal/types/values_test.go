package types_test

import (
	"math"
	"strconv"
	"strings"

	"pgregory.net/rapid"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/datetime"
)

// columnTypes are the types that tables usually have, less their arrays.
var columnTypes = []types.OID{
	types.Bool, types.Int2, types.Int4, types.Int8, types.Oid, types.Float4, types.Float8, types.Numeric,
	types.Text, types.Varchar, types.BPChar, types.Name, types.Char, types.Bytea, types.UUID,
	types.Date, types.Time, types.Timestamp, types.TimestampTZ, types.Interval, types.JSON, types.JSONB,
}

func drawType(t *rapid.T) types.OID {
	oid := rapid.SampledFrom(columnTypes).Draw(t, "type")
	if rapid.IntRange(0, 3).Draw(t, "array") == 0 {
		return types.ArrayOf(oid)
	}
	return oid
}

func drawInt(t *rapid.T, from, to int64, specials ...int64) types.Value {
	ints := rapid.Int64Range(from, to)
	if specials != nil {
		ints = rapid.OneOf(ints, ints, ints, rapid.SampledFrom(specials))
	}
	return types.NewInt(ints.Draw(t, "n"))
}

var (
	awkwardText   = rapid.StringOfN(rapid.RuneFrom([]rune("ab NULL{}\",\\\té€😀")), 0, 8, -1)
	specialFloats = rapid.SampledFrom([]float64{math.Inf(1), math.Inf(-1), math.Copysign(0, -1), math.NaN()})
	numericText   = rapid.OneOf(
		rapid.StringMatching(`-?[0-9]{1,24}(\.[0-9]{1,24})?(e-?[0-9]{1,2})?`),
		rapid.StringMatching(`-?[01]{1,2}(\.[01]{1,2})?`),
		rapid.SampledFrom([]string{"NaN", "Infinity", "-Infinity", "-9223372036854775808", "9223372036854775807"}))
)

func drawJSON(t *rapid.T, depth int) string {
	kind := rapid.IntRange(0, min(2+2*depth, 4)).Draw(t, "kind")
	switch kind {
	case 0:
		return rapid.SampledFrom([]string{"null", "true", "false"}).Draw(t, "word")
	case 1:
		return rapid.StringMatching(`-?[0-2](\.[01]{1,2})?(e-?[0-2])?`).Draw(t, "number")
	case 2:
		return strconv.Quote(awkwardText.Draw(t, "string"))
	}
	parts := make([]string, rapid.IntRange(0, 3).Draw(t, "size"))
	for i := range parts {
		if parts[i] = drawJSON(t, depth-1); kind == 4 {
			parts[i] = rapid.StringMatching(`"[ab]{0,2}" ?:`).Draw(t, "key") + parts[i]
		}
	}
	if kind == 4 {
		return "{" + strings.Join(parts, ",") + "}"
	}
	return "[" + strings.Join(parts, " ,") + "]"
}

func mustParse(t rapid.TB, oid types.OID, text string) types.Value {
	t.Helper()
	v, err := types.ParseText(nil, types.Of(oid), text)
	if err != nil {
		t.Fatalf("%q as %s: %v", text, types.NameOf(oid), err)
	}
	return v
}

// drawValue draws any value of a type but NULL.
func drawValue(t *rapid.T, oid types.OID) types.Value {
	const firstDate, lastDate, lastTimestampDate = -datetime.JulianEpoch, 2145031948, 106751982
	switch oid {
	case types.Bool:
		return drawInt(t, 0, 1)
	case types.Char:
		return drawInt(t, 0, math.MaxUint8)
	case types.Int2:
		return drawInt(t, math.MinInt16, math.MaxInt16)
	case types.Int4:
		return drawInt(t, math.MinInt32, math.MaxInt32)
	case types.Int8:
		return drawInt(t, math.MinInt64, math.MaxInt64)
	case types.Oid:
		return drawInt(t, 0, math.MaxUint32)
	case types.Float4:
		return types.NewFloat(rapid.OneOf(rapid.Map(rapid.Float32(), func(f float32) float64 { return float64(f) }), specialFloats).Draw(t, "f"))
	case types.Float8:
		return types.NewFloat(rapid.OneOf(rapid.Float64(), specialFloats).Draw(t, "f"))
	case types.Numeric:
		return mustParse(t, oid, numericText.Draw(t, "numeric"))
	case types.Text, types.Varchar, types.BPChar, types.Name:
		return types.NewText(awkwardText.Draw(t, "text"))
	case types.Bytea:
		return types.NewText(string(rapid.SliceOfN(rapid.Byte(), 0, 6).Draw(t, "bytes")))
	case types.UUID:
		return types.NewUUID([16]byte(rapid.SliceOfN(rapid.Byte(), 16, 16).Draw(t, "bytes")))
	case types.Date:
		return drawInt(t, firstDate, lastDate, datetime.DateInfinity, datetime.DateMinusInfinity)
	case types.Time:
		return drawInt(t, 0, datetime.Day)
	case types.Timestamp, types.TimestampTZ:
		return drawInt(t, firstDate*datetime.Day, (lastTimestampDate+1)*datetime.Day-1, datetime.Infinity, datetime.MinusInfinity)
	case types.Interval:
		return types.NewInterval(datetime.Interval{
			Months: rapid.Int32Min(-math.MaxInt32).Draw(t, "months"), Days: rapid.Int32Min(-math.MaxInt32).Draw(t, "days"),
			Micros: rapid.Int64Min(-math.MaxInt64).Draw(t, "micros"),
		})
	case types.JSON, types.JSONB:
		return mustParse(t, oid, drawJSON(t, 2))
	}
	elements := make([]types.Value, rapid.IntRange(0, 3).Draw(t, "length"))
	if len(elements) == 0 {
		return types.NewArray(nil)
	}
	for i := range elements {
		if rapid.IntRange(0, 4).Draw(t, "null") > 0 {
			elements[i] = drawValue(t, types.ElemOf(oid))
		}
	}
	return types.NewArrayFrom(rapid.SampledFrom([]int{1, 1, 0, -3}).Draw(t, "lower"), elements)
}
