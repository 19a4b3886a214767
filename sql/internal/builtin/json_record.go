package builtin

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/jsontext"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// These functions take their columns from the call, as in json_to_record(j) AS t(a int). The
// planner specializes them a second time, once it has put those in the Call.
func init() {
	for _, j := range jsonTypes {
		Register(
			Function{Name: j.name + "_to_record", Args: oids(j.oid), Result: types.Record, Volatility: Stable, Specialize: func(call *Call) error {
				call.Scalar = populator{call.Function.Name, call.Columns}.record
				return nil
			}},
			Function{Name: j.name + "_to_recordset", Args: oids(j.oid), Result: types.Record, Volatility: Stable, Kind: KindSet,
				Specialize: func(call *Call) error {
					call.Set = populator{call.Function.Name, call.Columns}.records
					return nil
				}},
		)
	}
}

// populator fills columns from the members of objects.
type populator struct {
	function string
	columns  []run.Column
}

func (p populator) parse(c *run.Context, document types.Value, kind jsontext.Kind) (node, error) {
	root, err := parseJSON(c, document.Clone())
	switch {
	case p.columns == nil:
		err = sqlerr.New(sqlerr.FeatureNotSupported, "could not determine row type for result of %s", p.function).
			WithHint("Provide a non-null record argument, or call the function in the FROM clause using a column definition list.")
	case err == nil && root.Kind() != kind:
		err = wrongJSONKind(p.function, root.Kind(), kind)
	}
	return root, err
}

func (p populator) record(c *run.Context, args []types.Value) (types.Value, error) {
	object, err := p.parse(c, args[0], jsontext.Object)
	if err != nil {
		return types.Null, err
	}
	fields, row := make([]types.Field, len(p.columns)), make([]types.Value, len(p.columns))
	for i, column := range p.columns {
		fields[i] = types.Field{Name: column.Name, Type: column.Type.OID}
	}
	return types.NewRecord(fields, row), p.fill(c, row, object)
}

func (p populator) records(c *run.Context, args []types.Value) (run.Rows, error) {
	array, err := p.parse(c, args[0], jsontext.Array)
	if err != nil {
		return nil, err
	}
	objects := slices.Collect(array.Parts())
	return newStream(c, len(p.columns), func(row []types.Value) (bool, error) {
		if len(objects) == 0 {
			return false, nil
		}
		object := objects[0]
		if objects = objects[1:]; object.Kind() != jsontext.Object {
			return false, invalidParameter("argument of %s must be an array of objects", p.function)
		}
		return true, p.fill(c, row, object)
	}), nil
}

func (p populator) fill(c *run.Context, row []types.Value, object node) (err error) {
	clear(row)
	for i := 0; i < len(row) && err == nil; i++ {
		if member, found := object.Get(p.columns[i].Name); found {
			row[i], err = fromJSON(c, p.columns[i].Type, member)
		}
	}
	return err
}

func fromJSON(c *run.Context, t types.Type, n node) (types.Value, error) {
	switch element := types.ElemOf(t.OID); {
	case n.Kind() == jsontext.Null:
		return types.Null, nil
	case t.OID == types.JSON || t.OID == types.JSONB:
		return types.ParseText(c.Env, t, n.Text())
	case element != 0 && n.Kind() == jsontext.Array:
		var elements []types.Value
		for part := range n.Parts() {
			if part.Kind() == jsontext.Array {
				return types.Null, types.MultiDimensional()
			}
			v, err := fromJSON(c, types.Type{OID: element, Mod: t.Mod}, part)
			if elements = append(elements, v); err != nil {
				return types.Null, err
			}
		}
		return types.NewArray(elements), reserveElements(c, int64(len(elements)))
	case element != 0 && n.Kind() != jsontext.String:
		return types.Null, sqlerr.New(sqlerr.InvalidTextRepresentation, "expected JSON array")
	}
	written, err := n.Unquoted()
	if err != nil {
		return types.Null, err
	}
	return types.ParseText(c.Env, t, written)
}
