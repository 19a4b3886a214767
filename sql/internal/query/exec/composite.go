package exec

import (
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// composite compiles what builds or takes apart an array or a record.
func (m *Machine) composite(e *ir.Expr, args []eval) eval {
	values := func() []types.Value {
		list := make([]types.Value, len(args))
		fill(list, args)
		return list
	}
	switch e.Kind {
	case ir.Array:
		return func() types.Value { return types.NewArray(values()) }
	case ir.Row:
		fields := make([]types.Field, len(e.Fields))
		for i, f := range e.Fields {
			fields[i] = types.Field{Name: f.Name, Type: f.Type.OID}
		}
		return func() types.Value { return types.NewRecord(fields, values()) }
	case ir.Member:
		return func() types.Value { return m.member(args[0](), e.Index, e.Type.OID) }
	case ir.Slice:
		return func() types.Value { return slice(args[0](), args[1](), args[2]()) }
	case ir.Store:
		return func() types.Value { return m.result(store(args[0](), args[1](), args[2]())) }
	}
	if e.Args[0].Type.OID == types.Name {
		return func() types.Value { return nameByte(args[0](), args[1]()) }
	}
	return func() types.Value { return element(args[0](), args[1]()) }
}

// member returns a field of a record. A record describes itself, and may not be what the query declared.
func (m *Machine) member(record types.Value, i int, t types.OID) types.Value {
	if record.IsNull() {
		return types.Null
	}
	row := record.Record()
	if i >= len(row.Values) || row.Fields[i].Type != t {
		return m.fail(sqlerr.New(sqlerr.DatatypeMismatch, "function return row and query-specified return row do not match"))
	}
	return row.Values[i]
}

func element(array, subscript types.Value) types.Value {
	i := subscript.Int() - int64(array.Lower())
	if subscript.IsNull() || i < 0 || i >= int64(len(array.Array())) {
		return types.Null
	}
	return array.Array()[i]
}

func nameByte(name, subscript types.Value) types.Value {
	const nameLength = 64
	switch i := subscript.Int(); {
	case name.IsNull() || subscript.IsNull() || i < 0 || i >= nameLength:
		return types.Null
	case i < int64(len(name.Text())):
		return types.NewInt(int64(name.Text()[i]))
	}
	return types.NewInt(0)
}

func slice(array, first, last types.Value) types.Value {
	if array.IsNull() || first.IsNull() || last.IsNull() {
		return types.Null
	}
	elements, lower := array.Array(), int64(array.Lower())
	from, to := max(first.Int()-lower, 0), min(last.Int()-lower+1, int64(len(elements)))
	if from >= to {
		return types.NewArray(nil)
	}
	return types.NewArray(elements[from:to])
}

// store returns an array with one element set, grown with NULLs to reach it.
func store(array, subscript, value types.Value) (types.Value, error) {
	if subscript.IsNull() {
		return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "array subscript in assignment must not be null")
	}
	old, at, oldLower := array.Array(), subscript.Int(), int64(array.Lower())
	if len(old) == 0 {
		oldLower = at
	}
	lower := min(oldLower, at)
	count := max(oldLower+int64(len(old)), at+1) - lower
	if err := types.CheckBounds(lower, count); err != nil {
		return types.Null, err
	}
	elements := make([]types.Value, count)
	copy(elements[oldLower-lower:], old)
	elements[at-lower] = value
	return types.NewArrayFrom(int(lower), elements), nil
}

// minHashedElements is the length from which a list is worth a hash table.
const minHashedElements = 9

// quantified compiles `value operator ANY (array)`, or ALL.
func (m *Machine) quantified(e *ir.Expr, left, right eval) eval {
	apply, decisive := m.binary(e.Call), e.Kind == ir.Any
	var contains func(v, array types.Value) types.Value
	elementType := types.ElemOf(e.Args[1].Type.OID)
	if (decisive && e.Name == "=" || !decisive && e.Name == "<>") && ir.Hashable(e.Args[0].Type.OID, elementType) &&
		ir.Reads(e.Args[1]).IsEmpty() && !e.Args[1].IsVolatile() {
		contains = m.membership(elementType)
	}
	return func() types.Value {
		v, array := left(), right()
		if array.IsNull() {
			return types.Null
		}
		if contains != nil && len(array.Array()) >= minHashedElements {
			if found := contains(v, array); !found.IsNull() {
				return types.NewBool(found.Bool() == decisive)
			}
			return types.Null
		}
		result := types.NewBool(!decisive)
		for _, element := range array.Array() {
			if outcome := apply(v, element); outcome.IsNull() {
				result = types.Null
			} else if outcome.Bool() == decisive {
				return outcome
			}
		}
		return result
	}
}

// membership returns IN over an array that is the same throughout an execution.
func (m *Machine) membership(t types.OID) func(v, array types.Value) types.Value {
	var current, missing types.Value
	table, execution := m.newKeyTable(), m.watch(nil)
	key := hashKey{values: []eval{read(&current)}, types: []types.OID{t}}
	return func(v, array types.Value) types.Value {
		if execution.changed() {
			missing = no
			for _, current = range array.Array() {
				if table.read(key) {
					missing = types.Null
				} else {
					table.insert()
				}
			}
		}
		if current = v; table.read(key) {
			return types.Null
		}
		if _, found := table.find(); found {
			return yes
		}
		return missing
	}
}
