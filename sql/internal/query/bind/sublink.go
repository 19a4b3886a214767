package bind

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"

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

type boundSubLink struct {
	syntax *pg.SubLink
	expr   *ir.Expr
}

// sharedSubLink gives a subquery that the select list and a later clause both spell out one expression, so that GROUP BY
// and DISTINCT see them as the same.
func (s *scope) sharedSubLink(n *pg.SubLink) *ir.Expr {
	if s.clause != inGroupBy && !s.clause.allowsAggregates() || s.text.asOf != nil {
		return s.subLink(n)
	}
	for _, earlier := range s.subLinks {
		if s.clause != inSelect && sameSyntax(earlier.syntax.ProtoReflect(), n.ProtoReflect()) {
			return at(earlier.expr, n.Location)
		}
	}
	e := s.subLink(n)
	s.subLinks = append(s.subLinks, boundSubLink{n, e})
	return e
}

// sameSyntax reports whether two parse trees of one kind differ only in their locations.
func sameSyntax(a, b protoreflect.Message) bool {
	fields := a.Descriptor().Fields()
	for i := range fields.Len() {
		switch f := fields.Get(i); {
		case f.Name() == "location":
		case a.Has(f) != b.Has(f):
			return false
		case a.Has(f) && !sameValue(f, a.Get(f), b.Get(f)):
			return false
		}
	}
	return true
}

func sameValue(f protoreflect.FieldDescriptor, a, b protoreflect.Value) bool {
	switch {
	case f.Message() == nil:
		return a.Equal(b)
	case !f.IsList():
		return sameSyntax(a.Message(), b.Message())
	}
	same := a.List().Len() == b.List().Len()
	for i := 0; same && i < a.List().Len(); i++ {
		same = sameSyntax(a.List().Get(i).Message(), b.List().Get(i).Message())
	}
	return same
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
