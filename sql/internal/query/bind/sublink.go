package bind

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// subquery binds a query within an expression, and returns it with an expression for each of its columns.
func (s *scope) subquery(node *pg.Node, location int32) (*ir.Subquery, []*ir.Expr) {
	if !s.clause.allowsSubqueries() {
		fail(location, sqlerr.FeatureNotSupported, "cannot use subquery in %s", strings.TrimSuffix(string(s.clause), "s"))
	}
	r := s.typedQuery(node)
	results := make([]*ir.Expr, len(r.Cols))
	for i, col := range r.Cols {
		results[i] = s.ref(col, -1)
	}
	if len(r.Columns) > 0 {
		if s.subqueryNames == nil {
			s.subqueryNames = map[*pg.Node]string{}
		}
		s.subqueryNames[node] = r.Columns[0].Name
	}
	return ir.NewSubquery(r.Root, r.Cols), results
}

func (s *scope) subLink(n *pg.SubLink) *ir.Expr {
	name := "="
	if len(n.OperName) > 0 {
		name = s.operatorName(n.OperName, n.Location)
	}
	switch n.SubLinkType {
	case pg.SubLinkType_ANY_SUBLINK:
		return s.compareWithRows(ir.AnyRow, name, n.Testexpr, n.Subselect, n.Location)
	case pg.SubLinkType_ALL_SUBLINK: // no row fails the test
		e := s.compareWithRows(ir.AnyRow, name, n.Testexpr, n.Subselect, n.Location)
		if test := e.Args[0]; test.Kind == ir.Operator && name == "<>" {
			return not(e.With(s.operator("=", n.Location, test.Args[0], test.Args[1])))
		}
		return not(e.With(not(e.Args[0])))
	}
	sub, results := s.subquery(n.Subselect, n.Location)
	if n.SubLinkType == pg.SubLinkType_EXISTS_SUBLINK {
		return &ir.Expr{Kind: ir.Exists, Type: types.Of(types.Bool), Sub: sub, Location: n.Location}
	}
	if len(results) != 1 {
		fail(n.Location, sqlerr.SyntaxError, "subquery must return only one column")
	}
	e := overRows(ir.OneRow, sub, results[0], n.Location)
	if n.SubLinkType == pg.SubLinkType_ARRAY_SUBLINK {
		e.Kind, e.Type.OID = ir.AllRows, arrayType(e.Type.OID, n.Location)
	}
	return e
}

func overRows(kind ir.Kind, sub *ir.Subquery, value *ir.Expr, location int32) *ir.Expr {
	return &ir.Expr{Kind: kind, Type: value.Type, Fields: value.Fields, Sub: sub, Args: []*ir.Expr{value}, Location: location}
}

// compareWithRows compares a value or a row constructor with the rows of a query.
func (s *scope) compareWithRows(kind ir.Kind, operator string, value, query *pg.Node, location int32) *ir.Expr {
	sub, results := s.subquery(query, location)
	left := []*ir.Expr{s.expr(value)}
	start := leftmost(location, left[0].Location)
	if isRowValue(left[0]) {
		left = left[0].Args
	}
	if len(left) < len(results) {
		fail(location, sqlerr.SyntaxError, "subquery has too many columns")
	} else if len(left) > len(results) {
		fail(location, sqlerr.SyntaxError, "subquery has too few columns")
	}
	return overRows(kind, sub, s.compareRows(operator, left, results, location), start)
}
