package sysfunc

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// These are the helpers of PostgreSQL's information_schema, which drivers call too.
func init() {
	register := func(f builtin.Function) {
		f.Schema, f.Volatility = directory.InformationSchema, builtin.Immutable
		builtin.Register(f)
	}
	dimension := func(name string, result types.OID, pick func(directory.Dimensions) types.Value) {
		register(stable(name, signature{types.Oid, types.Int4}, result, func(_ directory.Directory, args []types.Value) (types.Value, error) {
			return pick(directory.DimensionsOf(types.Type{OID: oid(args[0]), Mod: int32(args[1].Int())})), nil
		}))
	}
	dimension("_pg_char_max_length", types.Int4, func(d directory.Dimensions) types.Value { return d.Characters })
	dimension("_pg_char_octet_length", types.Int4, func(d directory.Dimensions) types.Value { return d.Octets })
	dimension("_pg_numeric_precision", types.Int4, func(d directory.Dimensions) types.Value { return d.Precision })
	dimension("_pg_numeric_precision_radix", types.Int4, func(d directory.Dimensions) types.Value { return d.Radix })
	dimension("_pg_numeric_scale", types.Int4, func(d directory.Dimensions) types.Value { return d.Scale })
	dimension("_pg_datetime_precision", types.Int4, func(d directory.Dimensions) types.Value { return d.DateTimePrecision })
	dimension("_pg_interval_type", types.Text, func(d directory.Dimensions) types.Value { return d.IntervalFields })
	register(stable("_pg_truetypid", signature{types.Record, types.Record}, types.Oid, attributeField("atttypid")))
	register(stable("_pg_truetypmod", signature{types.Record, types.Record}, types.Int4, attributeField("atttypmod")))

	expand := listing("_pg_expandarray", signature{types.AnyArray}, nil, expandArray)
	expand.Specialize = func(call *builtin.Call) error {
		call.Columns = []run.Column{column("x", types.ElemOf(call.Args[0])), column("n", types.Int4)}
		return nil
	}
	register(expand)
}

func expandArray(_ directory.Directory, args []types.Value) (rows [][]types.Value, _ error) {
	for i, element := range args[0].Array() {
		rows = append(rows, []types.Value{element, types.NewInt(int64(i + 1))})
	}
	return rows, nil
}

// attributeField reads a row of pg_attribute. With no domains, a column's true type is its declared one.
func attributeField(name string) body {
	return func(_ directory.Directory, args []types.Value) (types.Value, error) {
		row := args[0].Record()
		if i := slices.IndexFunc(row.Fields, func(f types.Field) bool { return f.Name == name }); i >= 0 {
			return types.NewInt(row.Values[i].Int()), nil
		}
		return types.Null, nil
	}
}
