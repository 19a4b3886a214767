package bind

import (
	"cmp"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// target is an entry of a select list. One without a name is there only to be sorted by.
type target struct {
	name string
	expr *ir.Expr
}

const maxTargets = 1664

// targetList binds a select list.
func (s *scope) targetList(list []*pg.Node, clause Clause) []target {
	s.clause = clause
	targets := make([]target, 0, len(list))
	for _, node := range list {
		item := node.GetResTarget()
		if all, ok := s.expandStar(item.Val); ok {
			targets = append(targets, all...)
			continue
		}
		e, name := s.expr(item.Val), item.Name
		if name == "" {
			name, _ = s.impliedName(item.Val)
		}
		targets = append(targets, target{cmp.Or(name, "?column?"), e})
	}
	if len(targets) > maxTargets {
		fail(-1, sqlerr.TooManyColumns, "target lists can have at most %d entries", maxTargets)
	}
	return targets
}

// expandList binds the items of ROW or VALUES, where t.* stands for its columns.
func (s *scope) expandList(nodes []*pg.Node) []target {
	targets := make([]target, 0, len(nodes))
	for _, node := range nodes {
		if all, ok := s.expandStar(node); ok {
			targets = append(targets, all...)
		} else {
			targets = append(targets, target{expr: s.expr(node)})
		}
	}
	return targets
}

func (s *scope) expandStar(node *pg.Node) ([]target, bool) {
	if n := node.GetAIndirection(); isStar(n.GetIndirection()) {
		return members(s.indirect(s.expr(n.Arg), n.Indirection[:len(n.Indirection)-1])), true
	}
	ref := node.GetColumnRef()
	if !isStar(ref.GetFields()) {
		return nil, false
	}
	if len(ref.Fields) > 1 {
		return s.qualifier(ref).star(ref.Location), true
	}
	if len(s.items) == 0 {
		fail(ref.Location, sqlerr.SyntaxError, "SELECT * with no tables specified is not valid")
	}
	var targets []target
	for _, it := range s.items {
		if !it.qualifiedOnly {
			targets = append(targets, it.star(ref.Location)...)
		}
	}
	return targets, true
}

// describe returns the result column that a target gives.
func (b *Binder) describe(t target) run.Column {
	c := run.Column{Name: t.name, Type: t.expr.Type}
	if t.expr.Kind == ir.Column {
		c.Table, c.Attribute = b.origins[t.expr.Col].table, b.origins[t.expr.Col].attribute
	}
	return c
}

// project returns a column that holds e, which p computes unless this level has such a column already.
func (s *scope) project(p *ir.Project, name string, e *ir.Expr) ir.Col {
	if e.Kind == ir.Column && s.origins[e.Col].scope == s {
		return e.Col
	}
	col := s.colFor(name, e, computed)
	p.Add(col, e)
	return col
}

// impliedName returns the name that an expression gives its column. A weak name yields to that of a cast around it.
func (b *Binder) impliedName(node *pg.Node) (name string, strong bool) {
	switch n := node.GetNode().(type) {
	case *pg.Node_ColumnRef:
		name = lastName(n.ColumnRef.Fields)
	case *pg.Node_AIndirection:
		if name = lastName(n.AIndirection.Indirection); name == "" {
			return b.impliedName(n.AIndirection.Arg)
		}
	case *pg.Node_FuncCall:
		name = lastName(n.FuncCall.Funcname)
	case *pg.Node_AExpr:
		if n.AExpr.Kind == pg.A_Expr_Kind_AEXPR_NULLIF {
			name = "nullif"
		}
	case *pg.Node_TypeCast:
		if name, strong = b.impliedName(n.TypeCast.Arg); !strong {
			return lastName(n.TypeCast.TypeName.Names), false
		}
	case *pg.Node_CollateClause:
		return b.impliedName(n.CollateClause.Arg)
	case *pg.Node_CaseExpr:
		if name, strong = b.impliedName(n.CaseExpr.Defresult); !strong {
			return "case", false
		}
	case *pg.Node_SubLink:
		switch n.SubLink.SubLinkType {
		case pg.SubLinkType_EXISTS_SUBLINK:
			name = "exists"
		case pg.SubLinkType_ARRAY_SUBLINK:
			name = "array"
		case pg.SubLinkType_EXPR_SUBLINK:
			name = b.subqueryNames[n.SubLink.Subselect]
		}
	case *pg.Node_MinMaxExpr:
		if name = "greatest"; n.MinMaxExpr.Op == pg.MinMaxOp_IS_LEAST {
			name = "least"
		}
	case *pg.Node_SqlvalueFunction:
		name = keywordOf(n.SqlvalueFunction)
	case *pg.Node_GroupingFunc:
		name = "grouping"
	case *pg.Node_AArrayExpr:
		name = "array"
	case *pg.Node_RowExpr:
		name = "row"
	case *pg.Node_CoalesceExpr:
		name = "coalesce"
	}
	return name, name != ""
}

func lastName(parts []*pg.Node) string {
	name := ""
	for _, part := range parts {
		name = cmp.Or(part.GetString_().GetSval(), name)
	}
	return name
}
