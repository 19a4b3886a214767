package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// aggregate binds the rest of a resolved call of an aggregate or a window function.
func (s *scope) aggregate(n *pg.FuncCall, e *ir.Expr) *ir.Expr {
	call := &ir.AggregateCall{Name: e.Name, Call: e.Call, Args: e.Args, Distinct: n.AggDistinct}
	switch orderedSet := e.Call.Function.OrderedSet; {
	case orderedSet && !n.AggWithinGroup:
		fail(n.Location, sqlerr.WrongObjectType, "WITHIN GROUP is required for ordered-set aggregate %s", e.Name)
	case orderedSet && n.Over != nil:
		fail(n.Location, sqlerr.FeatureNotSupported, "OVER is not supported for ordered-set aggregate %s", e.Name)
	case orderedSet && len(n.AggOrder) != 1:
		fail(n.Location, sqlerr.UndefinedFunction, "ordered-set aggregate %s takes one ordering column", e.Name)
	case !orderedSet && n.AggWithinGroup:
		fail(n.Location, sqlerr.WrongObjectType, "%s is not an ordered-set aggregate, so it cannot have WITHIN GROUP", e.Name)
	case e.Call.Aggregate != nil && len(e.Args) == 0 && !n.AggStar:
		fail(n.Location, sqlerr.WrongObjectType, "%s(*) must be used to call a parameterless aggregate function", e.Name)
	}
	if n.AggFilter != nil {
		call.Filter = s.require(s.exprIn(n.AggFilter, inFilter), types.Bool, "FILTER")
	}
	if n.Over != nil {
		return s.windowCall(n, call, e)
	}
	s.orderAggregate(n, call)
	level := s.levelOf(callExprs(call), n.Location, "aggregate functions")
	for _, other := range level.aggregates {
		if sameCall(other, call) {
			return s.ref(other.Col, n.Location)
		}
	}
	call.Col = level.colFor(e.Name, e, aggregated)
	level.aggregates = append(level.aggregates, call)
	return s.ref(call.Col, n.Location)
}

func (s *scope) orderAggregate(n *pg.FuncCall, call *ir.AggregateCall) {
	if n.AggWithinGroup {
		call.Direct = len(call.Args) - 1
		call.Order = []ir.SortExpr{s.sortExpr(n.AggOrder[0].GetSortBy(), call.Args[call.Direct])}
		return
	}
	for _, node := range n.AggOrder {
		key := s.sortExpr(node.GetSortBy(), s.expr(node.GetSortBy().Node))
		if call.Distinct && !slices.ContainsFunc(call.Args, func(arg *ir.Expr) bool { return arg.Bare().Equal(key.Expr.Bare()) }) {
			fail(key.Expr.Location, sqlerr.InvalidColumnReference, "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list")
		}
		call.Order = append(call.Order, key)
	}
	if call.Distinct {
		for i, arg := range call.Args {
			call.Args[i] = s.groupable(arg)
		}
	}
}

func callExprs(call *ir.AggregateCall) []*ir.Expr {
	exprs := slices.Clone(call.Args)
	for _, key := range call.Order {
		exprs = append(exprs, key.Expr)
	}
	if call.Filter != nil {
		exprs = append(exprs, call.Filter)
	}
	return exprs
}

func sameCall(a, b *ir.AggregateCall) bool {
	return a.Name == b.Name && a.Distinct == b.Distinct && a.Filter.Equal(b.Filter) &&
		slices.EqualFunc(a.Args, b.Args, (*ir.Expr).Equal) && slices.EqualFunc(a.Order, b.Order, sameSortExpr)
}

func sameSortExpr(a, b ir.SortExpr) bool {
	return a.Descending == b.Descending && a.NullsFirst == b.NullsFirst && a.Expr.Equal(b.Expr)
}

// levelOf returns the query level that an aggregate belongs to: the innermost one whose columns it reads.
func (s *scope) levelOf(args []*ir.Expr, location int32, what string) *scope {
	var level *scope
	for _, col := range ir.Reads(args...).List() {
		if owner := s.origins[col].scope; level == nil || owner.depth > level.depth {
			level = owner
		}
	}
	if level == nil {
		level = s
	}
	for _, arg := range args {
		if inner := level.findCall(arg, aggregated); inner != nil {
			fail(inner.Location, sqlerr.GroupingError, "aggregate function calls cannot be nested")
		} else if inner := s.findCall(arg, windowed); inner != nil {
			fail(inner.Location, sqlerr.GroupingError, "aggregate function calls cannot contain window function calls")
		} else if inner := s.findCall(arg, expanded); inner != nil {
			fail(inner.Location, sqlerr.FeatureNotSupported, "aggregate function calls cannot contain set-returning function calls")
		}
	}
	if !level.clause.allowsAggregates() {
		fail(location, sqlerr.GroupingError, "%s are not allowed in %s", what, level.clause)
	}
	return level
}

// groupingCall is a call of GROUPING.
type groupingCall struct {
	col  ir.Col
	args []*ir.Expr
}

func (s *scope) grouping(n *pg.GroupingFunc) *ir.Expr {
	if len(n.Args) > 31 {
		fail(n.Location, sqlerr.TooManyArguments, "GROUPING must have fewer than 32 arguments")
	}
	args := s.exprs(n.Args)
	level := s.levelOf(args, n.Location, "grouping operations")
	for _, other := range level.groupings {
		if slices.EqualFunc(other.args, args, (*ir.Expr).Equal) {
			return s.ref(other.col, n.Location)
		}
	}
	col := level.newCol(ir.Field{Name: "grouping", Type: types.Of(types.Int4)}, aggregated)
	level.groupings = append(level.groupings, groupingCall{col, args})
	return s.ref(col, n.Location)
}
