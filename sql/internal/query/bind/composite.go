package bind

import (
	"slices"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (s *scope) elements(n *pg.A_ArrayExpr) []*ir.Expr {
	list := make([]*ir.Expr, len(n.Elements))
	for i, node := range n.Elements {
		if node.GetAArrayExpr() != nil {
			raise(types.MultiDimensional().At(n.Location))
		}
		if list[i] = s.expr(node); types.ElemOf(list[i].Type.OID) != 0 && types.ArrayOf(list[i].Type.OID) == 0 {
			raise(types.MultiDimensional().At(n.Location))
		}
	}
	return list
}

func (s *scope) array(n *pg.A_ArrayExpr) *ir.Expr {
	if len(n.Elements) == 0 {
		raise(sqlerr.New(sqlerr.IndeterminateDatatype, "cannot determine type of empty array").
			WithHint("Explicitly cast to the desired type, for example ARRAY[]::integer[].").At(n.Location))
	}
	e := s.unified(ir.Array, "ARRAY", s.elements(n), n.Location)
	e.Type.OID = arrayType(e.Type.OID, n.Location)
	return e
}

func (s *scope) rowExpr(n *pg.RowExpr) *ir.Expr {
	fields := s.expandList(n.Args)
	for i := range fields {
		fields[i].name = "f" + strconv.Itoa(i+1)
	}
	e := newRow(fields, n.Location)
	e.Flag = true
	return e
}

func newRow(fields []target, location int32) *ir.Expr {
	e := &ir.Expr{Kind: ir.Row, Type: types.Of(types.Record), Fields: []ir.Field{}, Location: location}
	for _, f := range fields {
		e.Args = append(e.Args, f.expr)
		e.Fields = append(e.Fields, ir.Field{Name: f.name, Type: f.expr.Type, Fields: f.expr.Fields})
	}
	return e
}

// indirect applies subscripts and field selections.
func (s *scope) indirect(e *ir.Expr, steps []*pg.Node) *ir.Expr {
	for i, step := range steps {
		switch n := step.Node.(type) {
		case *pg.Node_AIndices:
			if i > 0 && steps[i-1].GetAIndices() != nil && e.Kind != ir.Operator {
				raise(types.MultiDimensional().At(e.Location))
			}
			e = s.subscript(e, n.AIndices)
		case *pg.Node_String_:
			e = field(e, n.String_.Sval)
		default:
			fail(e.Location, sqlerr.FeatureNotSupported, `row expansion via "*" is not supported here`)
		}
	}
	return e
}

func field(record *ir.Expr, name string) *ir.Expr {
	if record.Type.OID != types.Record {
		fail(record.Location, sqlerr.WrongObjectType, "column notation .%s applied to type %s, which is not a composite type",
			name, types.NameOf(record.Type.OID))
	}
	i := slices.IndexFunc(record.Fields, func(f ir.Field) bool { return f.Name == name })
	if i < 0 {
		fail(record.Location, sqlerr.UndefinedColumn, `could not identify column "%s" in record data type`, name)
	}
	return member(record, i)
}

func member(record *ir.Expr, i int) *ir.Expr {
	if record.Kind == ir.Row {
		return record.Args[i]
	}
	e := wrap(ir.Member, record, record.Fields[i].Type)
	e.Index, e.Name, e.Fields = i, record.Fields[i].Name, record.Fields[i].Fields
	return e
}

func members(record *ir.Expr) []target {
	if record.Type.OID != types.Record {
		fail(-1, sqlerr.WrongObjectType, "type %s is not composite", types.NameOf(record.Type.OID))
	} else if record.Fields == nil {
		fail(-1, sqlerr.WrongObjectType, "record type has not been registered")
	}
	targets := make([]target, len(record.Fields))
	for i, f := range record.Fields {
		targets[i] = target{name: f.Name, expr: member(record, i)}
	}
	return targets
}

func (s *scope) subscript(e *ir.Expr, n *pg.A_Indices) *ir.Expr {
	element := types.ElemOf(e.Type.OID)
	switch {
	case e.Type.OID == types.JSONB && n.IsSlice:
		fail(e.Location, sqlerr.DatatypeMismatch, "jsonb subscript does not support slices")
	case e.Type.OID == types.JSONB:
		path := &ir.Expr{Kind: ir.Array, Type: types.Of(types.TextArray), Args: []*ir.Expr{s.jsonbSubscript(n.Uidx)}, Location: -1}
		return s.operator("#>", e.Location, e, path)
	case e.Type.OID == types.Name && !n.IsSlice:
		element = types.Char
	case element == 0:
		fail(e.Location, sqlerr.DatatypeMismatch, "cannot subscript type %s because it does not support subscripting", types.NameOf(e.Type.OID))
	}
	out := &ir.Expr{Kind: ir.Element, Type: types.Type{OID: element, Mod: e.Type.Mod}, Fields: e.Fields, Location: e.Location}
	if n.IsSlice {
		out.Kind, out.Type.OID = ir.Slice, types.ArrayOf(element)
		out.Args = []*ir.Expr{e, s.arraySubscript(n.Lidx, -1<<31), s.arraySubscript(n.Uidx, 1<<31-1)}
	} else {
		out.Args = []*ir.Expr{e, s.arraySubscript(n.Uidx, 0)}
	}
	return out
}

func (s *scope) jsonbSubscript(node *pg.Node) *ir.Expr {
	key := s.typed(s.expr(node))
	if !castsImplicitly(key.Type.OID, types.Int4) && !castsImplicitly(key.Type.OID, types.Text) {
		fail(key.Location, sqlerr.DatatypeMismatch, "subscript type %s is not supported", types.NameOf(key.Type.OID))
	}
	return s.explicitArgument(key, types.Text)
}

func (s *scope) arraySubscript(node *pg.Node, omitted int64) *ir.Expr {
	if node == nil {
		return ir.NewConst(types.Int4, types.NewInt(omitted))
	}
	written := s.expr(node)
	e := s.convert(written, types.Of(types.Int4), builtin.Assignment)
	if e == nil {
		fail(written.Location, sqlerr.DatatypeMismatch, "array subscript must have type integer")
	}
	return e
}
