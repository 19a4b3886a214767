package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// selection is a select list with the clauses that refer to its entries: ORDER BY and DISTINCT.
type selection struct {
	*scope
	targets    []target
	visible    int // the targets after these are only sorted by
	columns    []run.Column
	order      []targetKey
	distinct   []int
	distinctOn bool
}

type targetKey struct {
	target int
	ir.SortExpr
}

func sortKey(key ir.SortExpr, col ir.Col) ir.SortKey {
	return ir.SortKey{Col: col, Descending: key.Descending, NullsFirst: key.NullsFirst}
}

func (s *scope) sortExpr(by *pg.SortBy, e *ir.Expr) ir.SortExpr {
	key := ir.SortExpr{Expr: s.typed(e), Descending: by.SortbyDir == pg.SortByDir_SORTBY_DESC}
	if by.SortbyDir == pg.SortByDir_SORTBY_USING {
		name := s.operatorName(by.UseOp, by.Location)
		if s.operator(name, by.Location, key.Expr, key.Expr); name != "<" && name != ">" {
			fail(by.Location, sqlerr.WrongObjectType, "operator %s is not a valid ordering operator", name)
		}
		key.Descending = name == ">"
	}
	if t := key.Expr.Type.OID; types.Comparer(t) == nil {
		raise(sqlerr.New(sqlerr.UndefinedFunction, "could not identify an ordering operator for type %s", types.NameOf(t)).
			WithHint("Use an explicit ordering operator or modify the query.").At(e.Location))
	}
	key.NullsFirst = by.SortbyNulls == pg.SortByNulls_SORTBY_NULLS_FIRST || key.Descending && by.SortbyNulls != pg.SortByNulls_SORTBY_NULLS_LAST
	return key
}

// groupable gives e a type, which must have an equality.
func (s *scope) groupable(e *ir.Expr) *ir.Expr {
	if e = s.typed(e); types.Comparer(e.Type.OID) == nil {
		fail(e.Location, sqlerr.UndefinedFunction, "could not identify an equality operator for type %s", types.NameOf(e.Type.OID))
	}
	return e
}

// named returns the target that node names by its name or position, or -1.
func (o *selection) named(node *pg.Node, clause Clause) int {
	if c := node.GetAConst(); c != nil {
		if c.GetIval() == nil {
			fail(c.Location, sqlerr.SyntaxError, "non-integer constant in %s", clause)
		}
		position := int(c.GetIval().Ival)
		if position < 1 || position > o.visible {
			fail(c.Location, sqlerr.InvalidColumnReference, "%s position %d is not in select list", clause, position)
		}
		return position - 1
	}
	name, location, found := bareName(node), node.GetColumnRef().GetLocation(), -1
	if name == "" || clause == inGroupBy && o.findLocal(name, location) != nil {
		return -1
	}
	for i, t := range o.targets[:o.visible] {
		if t.name == name && found < 0 {
			found = i
		} else if t.name == name && !t.expr.Equal(o.targets[found].expr) {
			fail(location, sqlerr.AmbiguousColumn, `%s "%s" is ambiguous`, clause, name)
		}
	}
	return found
}

// find returns the target that node stands for, adding one if there is none, and where node was written.
func (o *selection) find(node *pg.Node, clause Clause) (int, int32) {
	if i := o.named(node, clause); i >= 0 {
		return i, max(node.GetAConst().GetLocation(), node.GetColumnRef().GetLocation())
	}
	e := o.exprIn(node, clause)
	i := slices.IndexFunc(o.targets, func(t target) bool { return t.expr.Equal(e) })
	if i < 0 {
		i, o.targets = len(o.targets), append(o.targets, target{expr: e})
	}
	return i, e.Location
}

func (o *selection) orderBy(clause []*pg.Node) {
	for _, node := range clause {
		i, location := o.find(node.GetSortBy().Node, inOrderBy)
		o.targets[i].expr = o.typed(o.targets[i].expr)
		if key := o.sortExpr(node.GetSortBy(), at(o.targets[i].expr, location)); !o.sortsBy(i) {
			o.order = append(o.order, targetKey{i, key})
		}
	}
}

func (o *selection) sortsBy(target int) bool {
	return slices.ContainsFunc(o.order, func(key targetKey) bool { return key.target == target })
}

func (o *selection) distinctBy(clause []*pg.Node) {
	if len(clause) == 0 {
		return
	}
	if o.distinctOn = clause[0].GetNode() != nil; o.distinctOn {
		o.distinctOnList(clause)
	} else {
		if len(o.targets) > o.visible && o.sortsBy(o.visible) {
			fail(o.targets[o.visible].expr.Location, sqlerr.InvalidColumnReference, "for SELECT DISTINCT, ORDER BY expressions must appear in select list")
		} else if o.visible == 0 {
			fail(-1, sqlerr.SyntaxError, "SELECT DISTINCT must have at least one column")
		}
		for i := range o.visible {
			o.distinct = append(o.distinct, i)
		}
	}
	for _, i := range o.distinct {
		o.targets[i].expr = o.groupable(o.targets[i].expr)
	}
}

func (o *selection) distinctOnList(clause []*pg.Node) {
	var locations []int32
	for _, node := range clause {
		i, location := o.find(node, inDistinct)
		o.distinct, locations = append(o.distinct, i), append(locations, location)
	}
	leading := slices.IndexFunc(o.order, func(key targetKey) bool { return !slices.Contains(o.distinct, key.target) })
	for n, i := range o.distinct {
		if leading >= 0 && !slices.ContainsFunc(o.order[:leading], func(key targetKey) bool { return key.target == i }) {
			fail(locations[n], sqlerr.InvalidColumnReference, "SELECT DISTINCT ON expressions must match initial ORDER BY expressions")
		}
		if !o.sortsBy(i) {
			o.order = append(o.order, targetKey{target: i})
		}
	}
}

// describe fixes the result's columns, before grouping hides where they came from.
func (o *selection) describe() {
	o.columns = make([]run.Column, o.visible)
	for i := range o.columns {
		o.columns[i] = o.Binder.describe(o.targets[i])
	}
}

// finish computes the targets above node, and applies DISTINCT, ORDER BY and LIMIT. Only what those need is computed
// before the sort, so that volatile and set-returning calls run in the result's order.
func (o *selection) finish(node ir.Node, stmt *pg.SelectStmt) *Relation {
	cols := make([]ir.Col, len(o.targets))
	early, late := &ir.Project{}, &ir.Project{}
	for i, t := range o.targets {
		if o.sortsBy(i) || slices.Contains(o.distinct, i) {
			cols[i] = o.project(early, t.name, t.expr)
		} else {
			cols[i] = o.project(late, t.name, t.expr)
		}
	}
	var keys []ir.SortKey
	var keyExprs []*ir.Expr
	for _, key := range o.order {
		keys, keyExprs = append(keys, sortKey(key.SortExpr, cols[key.target])), append(keyExprs, o.targets[key.target].expr)
	}
	unique := &ir.Unique{}
	for _, i := range o.distinct {
		unique.Keys, keyExprs = append(unique.Keys, cols[i]), append(keyExprs, o.targets[i].expr)
	}
	exprs := exprsOf(o.targets)
	if slices.ContainsFunc(keyExprs, func(e *ir.Expr) bool { return o.findCall(e, expanded) != nil }) {
		node = o.expand(node, exprs...)
	}
	node = above(node, early)
	if unique.Keys != nil && !o.distinctOn {
		unique.Input, node = node, unique
	}
	if keys != nil {
		node = &ir.Sort{Input: node, Keys: keys}
	}
	if o.distinctOn {
		unique.Input, node = node, unique
	}
	node = o.limit(above(o.expand(node, exprs...), late), stmt, keys)
	return &Relation{Root: node, Cols: cols[:o.visible], Columns: o.columns, exprs: exprs, untyped: late}
}

func above(node ir.Node, p *ir.Project) ir.Node {
	if p.Cols == nil {
		return node
	}
	p.Input = node
	return p
}

func (s *scope) limit(node ir.Node, stmt *pg.SelectStmt, order []ir.SortKey) ir.Node {
	if stmt.LimitCount == nil && stmt.LimitOffset == nil {
		return node
	}
	limit := &ir.Limit{Input: node, Offset: s.rowCount(stmt.LimitOffset, "OFFSET"), Count: s.rowCount(stmt.LimitCount, "LIMIT")}
	if stmt.LimitOption == pg.LimitOption_LIMIT_OPTION_WITH_TIES {
		if stmt.LimitCount.GetAConst().GetIsnull() {
			fail(-1, sqlerr.InvalidRowCountInLimitClause, "row count cannot be null in FETCH FIRST ... WITH TIES clause")
		}
		limit.Ties = ir.KeyCols(order)
	}
	return limit
}

func (s *scope) rowCount(node *pg.Node, clause Clause) *ir.Expr {
	if node == nil {
		return nil
	}
	e := s.require(s.exprIn(node, clause), types.Int8, string(clause))
	s.refuseVariables(e, string(clause))
	return e
}

func (s *scope) refuseVariables(e *ir.Expr, construct string) {
	if read := s.findRead(e, func(o origin) bool { return o.scope == s }); read != nil {
		fail(read.Location, sqlerr.InvalidColumnReference, "argument of %s must not contain variables", construct)
	}
}
