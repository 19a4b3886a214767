package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (s *scope) join(n *pg.JoinExpr) (ir.Node, []*item) {
	visible := s.items
	leftNode, leftItems := s.fromItem(n.Larg)
	s.items = slices.Concat(visible, leftItems)
	rightNode, rightItems := s.fromItem(n.Rarg)
	checkNames(leftItems, rightItems)
	left, right := leftItems[len(leftItems)-1], rightItems[len(rightItems)-1]
	items := slices.Concat(leftItems, rightItems)

	for _, it := range items {
		it.joined = true
	}

	node := &ir.Join{Left: leftNode, Right: rightNode}
	switch n.Jointype {
	case pg.JoinType_JOIN_LEFT:
		node.Kind = ir.Left
	case pg.JoinType_JOIN_RIGHT:
		s.refuseLateral(node)
		node.Kind, node.Left, node.Right = ir.Left, rightNode, leftNode
	case pg.JoinType_JOIN_FULL:
		s.refuseLateral(node)
		node.Kind = ir.Full
	}
	s.items = items
	node.On = s.conditionIn(n.Quals, inJoin, "JOIN/ON")
	s.items = visible

	joined := &item{scope: s, extras: &ir.Project{Input: node}}
	using := names(n.UsingClause)
	if n.IsNatural {
		using = commonNames(left, right)
	}
	for i, name := range using {
		if slices.Contains(using[:i], name) {
			fail(-1, sqlerr.DuplicateColumn, `column name "%s" appears more than once in USING clause`, name)
		}
		a, b := usingColumn(left, name, "left"), usingColumn(right, name, "right")
		merged := s.merge(n.Jointype, a, b)
		node.On = append(node.On, s.require(s.operator("=", -1, a, b), types.Bool, "JOIN/USING"))
		joined.columns = append(joined.columns, column{name: name, expr: merged, item: &item{}})
	}
	for _, c := range slices.Concat(left.columns, right.columns) {
		if c.name != "" && !slices.Contains(using, c.name) {
			joined.columns = append(joined.columns, c)
		}
	}
	if n.Alias != nil {
		s.alias(joined, n.Alias)
		return joined.extras, []*item{joined}
	}
	left.qualifiedOnly, right.qualifiedOnly = true, true
	if n.JoinUsingAlias != nil {
		shared := &item{name: n.JoinUsingAlias.Aliasname, scope: s, columns: joined.columns[:len(using)], qualifiedOnly: true}
		checkNames(items, []*item{shared})
		items = append(items, shared)
	}
	return joined.extras, append(items, joined)
}

func (s *scope) refuseLateral(join *ir.Join) {
	for _, col := range ir.Free(join.Right).Intersect(ir.Defines(join.Left)).List() {
		raise(sqlerr.New(sqlerr.InvalidColumnReference, `invalid reference to FROM-clause entry for table "%s"`, s.origins[col].item.name).
			WithDetail("The combining JOIN type must be INNER or LEFT for a LATERAL reference.").At(locationIn(join.Right, col)))
	}
}

func commonNames(left, right *item) []string {
	var common []string
	for _, c := range left.columns {
		if c.name != "" && slices.ContainsFunc(right.columns, func(other column) bool { return other.name == c.name }) {
			common = append(common, c.name)
		}
	}
	return common
}

func usingColumn(it *item, name, side string) *ir.Expr {
	var found *ir.Expr
	for _, c := range it.columns {
		if c.name == name && found != nil {
			fail(-1, sqlerr.AmbiguousColumn, `common column name "%s" appears more than once in %s table`, name, side)
		} else if c.name == name {
			found = c.read(-1)
		}
	}
	if found == nil {
		fail(-1, sqlerr.UndefinedColumn, `column "%s" specified in USING clause does not exist in %s table`, name, side)
	}
	return found
}

// merge returns the one column that USING makes of two.
func (s *scope) merge(kind pg.JoinType, left, right *ir.Expr) *ir.Expr {
	e := s.unified(ir.Coalesce, "JOIN/USING", []*ir.Expr{left, right}, -1)
	chosen := e.Args[0]
	switch {
	case kind == pg.JoinType_JOIN_FULL:
		return e
	case kind == pg.JoinType_JOIN_RIGHT, kind == pg.JoinType_JOIN_INNER && left.Type != e.Type && right.Type == e.Type:
		chosen = e.Args[1]
	}
	if chosen.Type != e.Type {
		return wrap(ir.Relabel, chosen, e.Type)
	}
	return chosen
}
