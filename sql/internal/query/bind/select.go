package bind

import (
	"slices"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// typedQuery binds a query one level below s. Its untyped literals become text.
func (s *scope) typedQuery(node *pg.Node) *Relation {
	stmt := node.GetSelectStmt()
	if stmt == nil {
		unsupported(-1, describeNode(node))
	}
	return s.settle(s.child().query(stmt))
}

func (s *scope) settle(r *Relation) *Relation {
	for i := range r.Cols {
		if r.Columns[i].Type.OID == types.Unknown {
			s.retype(r, i, s.typed(s.output(r, i)))
		}
	}
	return r
}

// output returns an expression for a result column, to be cast and given to retype: the literal itself if it is untyped.
func (s *scope) output(r *Relation, i int) *ir.Expr {
	if r.untyped != nil && r.Columns[i].Type.OID == types.Unknown && slices.Contains(r.untyped.Cols, r.Cols[i]) {
		return r.exprs[i]
	}
	location := int32(-1)
	if r.exprs != nil {
		location = r.exprs[i].Location
	}
	return s.ref(r.Cols[i], location)
}

// retype makes e, a cast of what output gave, the value of a result column.
func (s *scope) retype(r *Relation, i int, e *ir.Expr) {
	if e.Kind == ir.Column {
		return
	}
	r.Columns[i].Type = e.Type
	r.Cols = slices.Clone(r.Cols)
	r.Cols[i] = s.colFor(r.Columns[i].Name, e, computed)
	r.Root = &ir.Project{Input: r.Root, Cols: []ir.Col{r.Cols[i]}, Exprs: []*ir.Expr{e}}
}

// query binds a query whose level is s.
func (s *scope) query(stmt *pg.SelectStmt) *Relation {
	if stmt.IntoClause != nil {
		fail(stmt.IntoClause.Rel.GetLocation(), sqlerr.SyntaxError, "SELECT ... INTO is not allowed here")
	}
	check(s.context.Interrupted(), -1)
	s.with(stmt.WithClause)
	s.declareLocks(stmt)
	switch {
	case stmt.Op != pg.SetOperation_SETOP_NONE && stmt.Larg != nil:
		return s.orderResult(stmt, s.setOperation(stmt), "")
	case stmt.ValuesLists != nil:
		return s.orderResult(stmt, s.values(stmt.ValuesLists), "*VALUES*")
	}
	node := s.from(stmt.FromClause, nil)
	s.declareWindows(stmt.WindowClause)
	out := &selection{scope: s, targets: s.targetList(stmt.TargetList, inSelect)}
	out.visible = len(out.targets)
	node = filter(node, s.conditionIn(stmt.WhereClause, Where, "WHERE"))
	having := s.conditionIn(stmt.HavingClause, inHaving, "HAVING")
	out.orderBy(stmt.SortClause)
	groups := out.groupBy(stmt)
	out.distinctBy(stmt.DistinctClause)
	out.describe()
	if groups.sets != nil || having != nil || s.aggregates != nil || s.groupings != nil {
		node = filter(groups.apply(node, out.targets, having), having)
	}
	s.checkLocks(stmt)
	return out.finish(s.applyWindows(node), stmt)
}

func filter(node ir.Node, conditions []*ir.Expr) ir.Node {
	if len(conditions) == 0 {
		return node
	}
	return &ir.Filter{Input: node, Conditions: conditions}
}

// orderResult applies ORDER BY and LIMIT to a set operation, or to VALUES under its name.
func (s *scope) orderResult(stmt *pg.SelectStmt, r *Relation, name string) *Relation {
	if stmt.SortClause == nil && stmt.LimitCount == nil && stmt.LimitOffset == nil {
		return r
	}
	node, it := s.derivedItem(r, name)
	s.items = []*item{it}
	out := &selection{scope: s, targets: it.star(-1), visible: len(r.Cols)}
	if out.orderBy(stmt.SortClause); name == "" && len(out.targets) > out.visible {
		raise(sqlerr.New(sqlerr.FeatureNotSupported, "invalid UNION/INTERSECT/EXCEPT ORDER BY clause").
			WithDetail("Only result column names can be used, not expressions or functions.").
			WithHint("Add the expression/function to every SELECT, or move the UNION into a FROM clause.").
			At(out.targets[out.visible].expr.Location))
	}
	if s.aggregates != nil || s.windows != nil {
		unsupported(-1, "an aggregate or window function in the ORDER BY of VALUES")
	}
	out.describe()
	return out.finish(node, stmt)
}

func (s *scope) values(lists []*pg.Node) *Relation {
	s.clause = inValues
	node := &ir.Values{}
	for _, list := range lists {
		node.Rows = append(node.Rows, exprsOf(s.expandList(list.GetList().Items)))
		checkValuesLength(node.Rows)
	}
	r := &Relation{Root: node, exprs: node.Rows[0]}
	column := make([]*ir.Expr, len(node.Rows))
	for i := range node.Rows[0] {
		for j, row := range node.Rows {
			column[j] = row[i]
		}
		f := s.unify("VALUES", column)
		for j, row := range node.Rows {
			row[i] = column[j]
		}
		f.Name = "column" + strconv.Itoa(i+1)
		r.add(s, f)
	}
	node.Cols = r.Cols
	return r
}

// add gives r a new column.
func (r *Relation) add(s *scope, f ir.Field) {
	r.Cols, r.Columns = append(r.Cols, s.newCol(f, computed)), append(r.Columns, run.Column{Name: f.Name, Type: f.Type})
}

func checkValuesLength(rows [][]*ir.Expr) {
	if last := rows[len(rows)-1]; len(last) != len(rows[0]) {
		fail(firstLocation(last), sqlerr.SyntaxError, "VALUES lists must all be the same length")
	}
}

func firstLocation(exprs []*ir.Expr) int32 {
	if len(exprs) == 0 {
		return -1
	}
	return exprs[0].Location
}

func exprsOf(targets []target) []*ir.Expr {
	exprs := make([]*ir.Expr, len(targets))
	for i, t := range targets {
		exprs[i] = t.expr
	}
	return exprs
}
