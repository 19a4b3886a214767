package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

const (
	maxGroupingSets = 4096
	maxCubeElements = 12
)

// groups is a GROUP BY clause.
type groups struct {
	*selection
	keys []*ir.Expr
	sets [][]int // of keys
	node *ir.Aggregate
}

func (o *selection) groupBy(stmt *pg.SelectStmt) *groups {
	g := &groups{selection: o}
	if stmt.GroupClause == nil {
		return g
	}
	g.sets = [][]int{nil}
	for _, node := range stmt.GroupClause {
		var product [][]int
		alternatives := g.expandSets(node)
		checkSetCount(len(g.sets) * len(alternatives))
		for _, left := range g.sets {
			for _, right := range alternatives {
				product = append(product, slices.Compact(slices.Sorted(slices.Values(slices.Concat(left, right)))))
			}
		}
		g.sets = product
	}
	if stmt.GroupDistinct {
		slices.SortFunc(g.sets, slices.Compare)
		g.sets = slices.CompactFunc(g.sets, slices.Equal)
	}
	return g
}

func checkSetCount(n int) {
	if n > maxGroupingSets {
		fail(-1, sqlerr.StatementTooComplex, "too many grouping sets present (maximum %d)", maxGroupingSets)
	}
}

// expandSets returns the grouping sets that an item of GROUP BY stands for.
func (g *groups) expandSets(node *pg.Node) [][]int {
	set := node.GetGroupingSet()
	if set == nil {
		return [][]int{g.keysOf(node)}
	}
	sets := [][]int{nil}
	switch set.Kind {
	case pg.GroupingSetKind_GROUPING_SET_SETS:
		sets = nil
		for _, inner := range set.Content {
			sets = append(sets, g.expandSets(inner)...)
			checkSetCount(len(sets))
		}
	case pg.GroupingSetKind_GROUPING_SET_ROLLUP:
		checkSetCount(len(set.Content))
		for _, inner := range set.Content {
			sets = slices.Insert(sets, 0, slices.Concat(sets[0], g.keysOf(inner)))
		}
	case pg.GroupingSetKind_GROUPING_SET_CUBE:
		if len(set.Content) > maxCubeElements {
			fail(set.Location, sqlerr.TooManyColumns, "CUBE is limited to %d elements", maxCubeElements)
		}
		for _, inner := range set.Content {
			keys := g.keysOf(inner)
			for _, smaller := range sets {
				sets = append(sets, slices.Concat(smaller, keys))
			}
		}
		slices.Reverse(sets)
	}
	return sets
}

// keysOf binds an expression, or a list of them in parentheses.
func (g *groups) keysOf(node *pg.Node) []int {
	if list := node.GetRowExpr(); list.GetRowFormat() == pg.CoercionForm_COERCE_IMPLICIT_CAST {
		var keys []int
		for _, inner := range list.Args {
			keys = append(keys, g.keysOf(inner)...)
		}
		return keys
	}
	var e *ir.Expr
	if i := g.named(node, inGroupBy); i < 0 {
		e = g.groupable(g.exprIn(node, inGroupBy))
	} else {
		e = g.groupable(g.targets[i].expr)
		g.targets[i].expr = e
		if call := g.findCall(e, aggregated); call != nil {
			fail(call.Location, sqlerr.GroupingError, "aggregate functions are not allowed in GROUP BY")
		} else if call := g.findCall(e, windowed); call != nil {
			fail(call.Location, sqlerr.WindowingError, "window functions are not allowed in GROUP BY")
		}
	}
	i := slices.IndexFunc(g.keys, e.Equal)
	if i < 0 {
		i, g.keys = len(g.keys), append(g.keys, e)
	}
	return []int{i}
}

// apply groups the rows of node, and rewrites all that is computed later to read the groups.
func (g *groups) apply(node ir.Node, targets []target, having []*ir.Expr) ir.Node {
	keys := &ir.Project{Input: g.expand(node, g.keys...)}
	g.node = &ir.Aggregate{Input: keys, Calls: g.aggregates}
	for _, e := range g.keys {
		col := g.project(keys, "", e)
		if slices.Contains(g.node.Keys, col) { // two names for one column
			col = g.colFor("", e, computed)
			keys.Add(col, e)
		}
		g.node.Keys = append(g.node.Keys, col)
	}
	if g.sets == nil {
		g.sets = [][]int{nil}
	}
	for _, set := range g.sets {
		cols := make([]ir.Col, len(set))
		for i, key := range set {
			cols[i] = g.node.Keys[key]
		}
		g.node.Sets = append(g.node.Sets, cols)
	}
	for _, call := range g.groupings {
		g.node.Groupings = append(g.node.Groupings, g.bindGrouping(call))
	}
	for _, place := range g.laterPlaces(targets, having) {
		*place = g.regroup(*place)
	}
	return g.node
}

func (g *groups) laterPlaces(targets []target, having []*ir.Expr) []**ir.Expr {
	var places []**ir.Expr
	for i := range targets {
		places = append(places, &targets[i].expr)
	}
	for i := range having {
		places = append(places, &having[i])
	}
	for _, call := range g.scope.sets {
		if !call.placed {
			places = append(places, &call.expr)
		}
	}
	for _, call := range g.aggregates {
		for i := range call.Direct {
			places = append(places, &call.Args[i])
		}
	}
	return append(places, g.windowPlaces()...)
}

func (g *groups) bindGrouping(call groupingCall) ir.Grouping {
	grouping := ir.Grouping{Col: call.col}
	for _, arg := range call.args {
		i := slices.IndexFunc(g.keys, arg.Equal)
		if i < 0 {
			fail(arg.Location, sqlerr.GroupingError, "arguments to GROUPING must be grouping expressions of the associated query level")
		}
		grouping.Keys = append(grouping.Keys, g.node.Keys[i])
	}
	return grouping
}

// regroup makes e read the groups' keys, and fails if it reads anything else of the rows that were grouped.
func (g *groups) regroup(e *ir.Expr) *ir.Expr {
	e = e.Replace(func(part *ir.Expr) *ir.Expr {
		if i := slices.IndexFunc(g.keys, part.Equal); i >= 0 && (part == e || part.Kind != ir.Const) {
			return g.ref(g.node.Keys[i], part.Location)
		}
		return nil
	})
	for _, col := range ir.Reads(e).List() {
		o := g.origins[col]
		if o.scope != g.scope || o.role != input || slices.Contains(g.node.Keys, col) || slices.Contains(g.node.Dependent, col) {
			continue
		}
		if g.fixesRowOf(o.item) {
			g.node.Dependent = append(g.node.Dependent, col)
			continue
		}
		if read := e.Find(func(part *ir.Expr) bool { return part.Kind == ir.Column && part.Col == col }); read != nil {
			fail(read.Location, sqlerr.GroupingError,
				`column "%s.%s" must appear in the GROUP BY clause or be used in an aggregate function`, o.item.name, o.name)
		}
		read := g.findRead(e, func(other origin) bool { return other == o })
		fail(read.Location, sqlerr.GroupingError, `subquery uses ungrouped column "%s.%s" from outer query`, o.item.name, o.name)
	}
	return e
}

// fixesRowOf reports whether every grouping set holds an item's primary key.
func (g *groups) fixesRowOf(it *item) bool {
	for _, set := range g.node.Sets {
		for _, key := range it.key {
			if !slices.Contains(set, key.Col) {
				return false
			}
		}
	}
	return it.key != nil
}
