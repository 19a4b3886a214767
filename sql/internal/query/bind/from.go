package bind

import (
	"cmp"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// from binds a FROM list, joined to first if that is not nil, and makes its items visible.
func (s *scope) from(list []*pg.Node, first ir.Node) ir.Node {
	s.clause = inFrom
	for _, entry := range list {
		node, items := s.fromItem(entry)
		checkNames(s.items, items)
		s.items = append(s.items, items...)
		if first != nil {
			node = &ir.Join{Left: first, Right: node}
		}
		first = node
	}
	if first == nil {
		return ir.OneEmptyRow()
	}
	return first
}

// fromItem binds an entry of FROM while s.items holds what LATERAL may name. The last item has the entry's columns.
func (s *scope) fromItem(entry *pg.Node) (ir.Node, []*item) {
	var node ir.Node
	var it *item
	switch n := entry.Node.(type) {
	case *pg.Node_JoinExpr:
		return s.join(n.JoinExpr)
	case *pg.Node_RangeVar:
		node, it = s.rangeVar(n.RangeVar)
		s.alias(it, n.RangeVar.Alias)
	case *pg.Node_RangeSubselect:
		node, it = s.derivedTable(n.RangeSubselect)
		s.alias(it, n.RangeSubselect.Alias)
	case *pg.Node_RangeFunction:
		node, it = s.tableFunction(n.RangeFunction)
		s.alias(it, n.RangeFunction.Alias)
	default:
		unsupported(-1, describeNode(entry))
	}
	s.all = append(s.all, it)
	return node, []*item{it}
}

func (s *scope) derivedTable(n *pg.RangeSubselect) (ir.Node, *item) {
	visible := s.items
	if !n.Lateral {
		s.items = nil
	}
	name := n.Alias.GetAliasname()
	level := s.child()
	if lock := s.lockOn(name); lock != nil {
		level.locks = []*pg.LockingClause{{Strength: lock.Strength}}
	}
	r := s.settle(level.query(n.Subquery.GetSelectStmt()))
	s.items = visible
	return s.derivedItem(r, cmp.Or(name, "unnamed_subquery"))
}

// derivedItem makes the result of a query an item of this level.
func (s *scope) derivedItem(r *Relation, name string) (ir.Node, *item) {
	it := &item{name: name, scope: s, extras: &ir.Project{Input: r.Root}, columns: make([]column, len(r.Cols))}
	for i, col := range r.Cols {
		c := r.Columns[i]
		if col == ir.NoCol {
			continue
		}
		if s.origins[col].item == it { // the query gives one column twice
			twin := s.newCol(s.Cols.All[col], input)
			it.extras.Add(twin, s.ref(col, -1))
			col = twin
		}
		s.origins[col] = origin{scope: s, role: input, item: it, name: c.Name, table: c.Table, attribute: c.Attribute}
		it.columns[i] = column{name: c.Name, expr: s.ref(col, -1), item: it, slot: i}
	}
	return it.extras, it
}

func (s *scope) alias(it *item, alias *pg.Alias) {
	if alias == nil {
		return
	}
	it.relation, it.name, it.schema = it.name, alias.Aliasname, ""
	given, available := names(alias.Colnames), 0
	for i := range it.columns {
		c := &it.columns[i]
		if c.name == "" {
			continue
		}
		if available < len(given) {
			c.name = given[available]
			if c.item == it {
				s.origins[c.expr.Col].name = c.name
			}
		}
		available++
	}
	if available < len(given) {
		fail(-1, sqlerr.InvalidColumnReference, `table "%s" has %d columns available but %d columns specified`, it.name, available, len(given))
	}
}

func (s *scope) tableFunction(n *pg.RangeFunction) (ir.Node, *item) {
	node := &ir.Expand{Input: ir.OneEmptyRow(), Ordinality: ir.NoCol}
	r := &Relation{Root: node}
	var name string
	calls := splitUnnest(n)
	for _, call := range calls {
		e := s.typed(s.exprIn(call.node, inFunction))
		if inner := e.Find(func(part *ir.Expr) bool { return part != e && part.Call != nil && part.Call.Set != nil }); inner != nil {
			fail(inner.Location, sqlerr.FeatureNotSupported, "set-returning functions must appear at top level of FROM")
		}
		e = defineColumns(e, call.definitions)
		functionName, _ := s.impliedName(call.node)
		name = cmp.Or(name, functionName)
		start, spread := len(r.Cols), e.Type.OID == types.Record
		fields := e.Fields
		if !spread {
			if len(calls) == 1 {
				functionName = cmp.Or(n.Alias.GetAliasname(), functionName)
			}
			if len(fields) == 1 && e.Type.OID != types.RecordArray { // a named OUT parameter
				functionName = fields[0].Name
			}
			fields = []ir.Field{{Name: functionName, Type: e.Type}}
		}
		for _, f := range fields {
			r.add(s, f)
		}
		node.Calls = append(node.Calls, ir.SetCall{Expr: e, Cols: r.Cols[start:], Spread: spread})
	}
	if n.Ordinality {
		r.add(s, ir.Field{Name: "ordinality", Type: types.Of(types.Int8)})
		node.Ordinality = r.Cols[len(r.Cols)-1]
	}
	root, it := s.derivedItem(r, name)
	it.scalar = len(r.Cols) == 1 && !node.Calls[0].Spread
	return root, it
}

type tableCall struct {
	node        *pg.Node
	definitions []*pg.Node
}

// splitUnnest lists the calls of a function item, where unnest(a, b) stands for unnest(a), unnest(b).
func splitUnnest(n *pg.RangeFunction) []tableCall {
	var calls []tableCall
	for _, entry := range n.Functions {
		pair := entry.GetList().Items
		call := pair[0].GetFuncCall()
		if len(call.GetArgs()) < 2 || !slices.Equal(names(call.Funcname), []string{"unnest"}) {
			calls = append(calls, tableCall{pair[0], pair[1].GetList().GetItems()})
			continue
		}
		for _, arg := range call.Args {
			calls = append(calls, tableCall{node: pg.MakeFuncCallNode(call.Funcname, []*pg.Node{arg}, call.Location)})
		}
	}
	if n.Coldeflist != nil {
		if len(calls) > 1 || calls[0].definitions != nil || n.Ordinality {
			fail(n.Coldeflist[0].GetColumnDef().Location, sqlerr.SyntaxError,
				"a column definition list cannot be used with several functions or WITH ORDINALITY")
		}
		calls[0].definitions = n.Coldeflist
	}
	return calls
}

// defineColumns applies a column definition list to a function that returns records.
func defineColumns(e *ir.Expr, definitions []*pg.Node) *ir.Expr {
	if definitions == nil {
		if e.Type.OID == types.Record && e.Fields == nil {
			fail(e.Location, sqlerr.SyntaxError, `a column definition list is required for functions returning "record"`)
		}
		return e
	}
	location := definitions[0].GetColumnDef().Location
	if e.Type.OID != types.Record || e.Call == nil {
		fail(location, sqlerr.SyntaxError, `a column definition list is only allowed for functions returning "record"`)
	} else if e.Call.Function.Columns != nil {
		fail(location, sqlerr.SyntaxError, "a column definition list is redundant for a function with OUT parameters")
	}
	out, call := *e, *e.Call
	out.Call, out.Fields, call.Columns = &call, nil, nil
	for _, node := range definitions {
		def := node.GetColumnDef()
		if slices.ContainsFunc(out.Fields, func(f ir.Field) bool { return f.Name == def.Colname }) {
			fail(-1, sqlerr.DuplicateColumn, `column name "%s" specified more than once`, def.Colname)
		}
		t := resolveType(def.TypeName)
		out.Fields = append(out.Fields, ir.Field{Name: def.Colname, Type: t})
		call.Columns = append(call.Columns, run.Column{Name: def.Colname, Type: t})
	}
	if slices.ContainsFunc(e.Args, func(arg *ir.Expr) bool { return holdsRecords(arg.Type.OID) }) {
		out.Call = e.Call // it hands on its argument's records, which are checked as they come
	} else if call.Function.Specialize != nil {
		check(call.Function.Specialize(&call), location)
	}
	return &out
}
