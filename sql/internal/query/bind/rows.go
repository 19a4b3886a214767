package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Shape is a row that expressions can refer to.
type Shape struct {
	Schema, Name string       // Schema is empty under an alias
	OID          uint32       // for tableoid
	Columns      []run.Column // one without a name is dropped
}

// Scope binds expressions over rows that the caller supplies.
type Scope struct {
	scope      *scope
	inputs     map[ir.Col]Input
	readsFirst bool
	// lists holds the right side of each (a, b) = …, which several items of a SET list share.
	lists map[int32][]*ir.Expr
}

// Input says where among the caller's rows a column's value lies.
type Input struct {
	Col           ir.Col
	Row, Position int
	First         bool // it belongs to the first shape, or to the target table
}

// Scope returns a scope over one row for each shape.
func (b *Binder) Scope(shapes []Shape) *Scope {
	s := b.base.child()
	rows := &Scope{scope: s, inputs: map[ir.Col]Input{}}
	for n, shape := range shapes {
		r := &Relation{Columns: shape.Columns, Cols: s.newCols(shape.Columns)}
		_, it := s.derivedItem(r, shape.Name)
		it.schema, it.oid, it.extras = shape.Schema, shape.OID, nil
		for position, col := range r.Cols {
			rows.inputs[col] = Input{Col: col, Row: n, Position: position, First: n == 0}
		}
		s.items = append(s.items, it)
	}
	s.all = s.items
	return rows
}

// FirstCols returns the columns of the first shape, by position.
func (r *Scope) FirstCols() []ir.Col {
	cols := make([]ir.Col, len(r.scope.items[0].columns))
	for i, c := range r.scope.items[0].columns {
		if cols[i] = ir.NoCol; c.expr != nil {
			cols[i] = c.expr.Col
		}
	}
	return cols
}

// Inputs returns what expressions read of the caller's rows.
func (r *Scope) Inputs(exprs ...*ir.Expr) []Input {
	var inputs []Input
	for _, col := range ir.Reads(exprs...).List() {
		inputs = append(inputs, r.inputs[col])
		r.readsFirst = r.readsFirst || r.inputs[col].First
	}
	return inputs
}

// ReadsFirst reports whether anything given to Inputs, or a Source's WHERE, reads the first shape or the target.
func (r *Scope) ReadsFirst() bool { return r.readsFirst }

// Value binds an expression of any type; an untyped literal is text.
func (r *Scope) Value(node *pg.Node, in Clause) (e *ir.Expr, err error) {
	defer catch(&err)
	return r.scope.typed(r.scope.exprIn(node, in)), nil
}

// Condition binds a boolean expression.
func (r *Scope) Condition(node *pg.Node, in Clause) (e *ir.Expr, err error) {
	defer catch(&err)
	construct := string(in)
	if in == Check {
		construct = "CHECK"
	}
	return r.scope.require(r.scope.exprIn(node, in), types.Bool, construct), nil
}

// Assign binds an expression with an assignment cast to a column.
func (r *Scope) Assign(node *pg.Node, in Clause, to Target) (e *ir.Expr, err error) {
	defer catch(&err)
	r.scope.clause = in
	return r.scope.assign(r.scope.expr(node), to), nil
}

// Returning binds a select list without aggregates, windows and sets.
func (r *Scope) Returning(list []*pg.Node) (exprs []*ir.Expr, columns []run.Column, err error) {
	defer catch(&err)
	columns = []run.Column{}
	for _, t := range r.scope.targetList(list, inReturning) {
		t.expr = r.scope.typed(t.expr)
		exprs, columns = append(exprs, t.expr), append(columns, r.scope.describe(t))
	}
	return exprs, columns, nil
}

// Set binds one item of a SET list. It returns nil for DEFAULT.
func (r *Scope) Set(item *pg.ResTarget, to Target) (e *ir.Expr, err error) {
	defer catch(&err)
	s := r.scope
	s.clause = inUpdate
	if multiple := item.Val.GetMultiAssignRef(); multiple != nil {
		e = r.listed(multiple, item.Location)
	} else if item.Val.GetSetToDefault() == nil {
		e = s.expr(item.Val)
	}
	switch {
	case item.Indirection != nil && e == nil:
		fail(item.Location, sqlerr.FeatureNotSupported, "cannot set an array element to DEFAULT")
	case item.Indirection != nil:
		return s.store(at(s.items[0].find(item.Name, -1), item.Location), item.Indirection, e), nil
	case e != nil:
		e = s.assign(e, to)
	}
	return e, nil
}

// listed returns one value of the right side of (a, b) = …, or nil for DEFAULT.
func (r *Scope) listed(ref *pg.MultiAssignRef, location int32) *ir.Expr {
	s, row, link := r.scope, ref.Source.GetRowExpr(), ref.Source.GetSubLink()
	if row == nil && link.GetSubLinkType() != pg.SubLinkType_EXPR_SUBLINK {
		fail(location, sqlerr.FeatureNotSupported, "source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression")
	}
	source := max(row.GetLocation(), link.GetLocation())
	values, ok := r.lists[source]
	if !ok {
		for _, node := range row.GetArgs() {
			if node.GetSetToDefault() != nil {
				values = append(values, nil)
			} else {
				values = append(values, exprsOf(s.expandList([]*pg.Node{node}))...)
			}
		}
		if link != nil {
			sub, results := s.subquery(link.Subselect, source)
			record := overRows(ir.OneRow, sub, newRow(targetsOf(results), source), source)
			values = exprsOf(members(record))
		}
		if r.lists == nil {
			r.lists = map[int32][]*ir.Expr{}
		}
		r.lists[source] = values
	}
	if len(values) != int(ref.Ncolumns) {
		fail(source, sqlerr.SyntaxError, "number of columns does not match number of values")
	}
	return values[ref.Colno-1]
}

func targetsOf(exprs []*ir.Expr) []target {
	targets := make([]target, len(exprs))
	for i, e := range exprs {
		targets[i].expr = e
	}
	return targets
}

// store returns container with the part that steps select replaced by value.
func (s *scope) store(container *ir.Expr, steps []*pg.Node, value *ir.Expr) *ir.Expr {
	index := steps[0].GetAIndices()
	if index == nil {
		fail(container.Location, sqlerr.DatatypeMismatch, `cannot assign to field "%s" because type %s is not a composite type`,
			steps[0].GetString_().GetSval(), types.NameOf(container.Type.OID))
	}
	if container.Type.OID == types.JSONB {
		unsupported(container.Location, "assigning to a subscript of jsonb")
	}
	element := s.indirect(container, steps)
	if element.Kind != ir.Element || types.ElemOf(container.Type.OID) == 0 {
		unsupported(container.Location, "assigning to a slice")
	}
	stored := s.convert(value, element.Type, builtin.Assignment)
	if stored == nil {
		fail(value.Location, sqlerr.DatatypeMismatch, "subscripted assignment requires type %s but expression is of type %s",
			types.NameOf(element.Type.OID), types.NameOf(value.Type.OID))
	}
	return &ir.Expr{Kind: ir.Store, Type: container.Type, Args: append(slices.Clip(element.Args), stored), Location: container.Location}
}
