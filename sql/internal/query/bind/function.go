package bind

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (s *scope) funcCall(n *pg.FuncCall) *ir.Expr {
	e := s.resolveCall(n)
	call := e.Call
	switch isWindow := call.Function != nil && call.Function.Window; {
	case isWindow && n.AggWithinGroup:
		fail(n.Location, sqlerr.WrongObjectType, "window function %s cannot have WITHIN GROUP", e.Name)
	case isWindow && n.Over == nil:
		fail(n.Location, sqlerr.WrongObjectType, "window function %s requires an OVER clause", e.Name)
	case isWindow || call.Aggregate != nil:
		return s.aggregate(n, e)
	}
	refuseAggregateSyntax(n, e.Name)
	switch {
	case call.Relabel:
		return wrap(ir.Relabel, e.Args[0], e.Type)
	case call.Set != nil && s.clause != inFunction:
		return s.setReturning(e)
	}
	return e
}

var hypotheticalAggregates = []string{"rank", "dense_rank", "percent_rank", "cume_dist"}

func (s *scope) resolveCall(n *pg.FuncCall) *ir.Expr {
	request := builtin.Request{Variadic: n.FuncVariadic}
	request.Schema, request.Name = s.functionName(n)
	var args []*ir.Expr
	for _, node := range n.Args {
		named := node.GetNamedArgExpr()
		if named != nil {
			if slices.Contains(request.Names, named.Name) {
				fail(named.Location, sqlerr.SyntaxError, `argument name "%s" used more than once`, named.Name)
			}
			request.Names, node = append(request.Names, named.Name), named.Arg
		}
		if args = append(args, s.expr(node)); named == nil && request.Names != nil {
			fail(args[len(args)-1].Location, sqlerr.SyntaxError, "positional argument cannot follow named argument")
		}
	}
	if n.AggWithinGroup {
		if slices.Contains(hypotheticalAggregates, request.Name) {
			unsupported(n.Location, request.Name+" with WITHIN GROUP")
		}
		for _, key := range n.AggOrder {
			args = append(args, s.expr(key.GetSortBy().Node))
		}
	}
	request.Args = typesOf(args)
	var call *builtin.Call
	var err error
	if request.Names == nil && !request.Variadic {
		call, err = builtin.ResolveFunction(request.Schema, request.Name, request.Args)
	} else {
		call, err = builtin.Resolve(request)
	}
	check(err, n.Location)
	return s.apply(ir.Function, request.Name, call, args, n.Location)
}

func (s *scope) functionName(n *pg.FuncCall) (schema, name string) {
	schema, name = s.splitName(names(n.Funcname), n.Location)
	if schema != "" {
		s.requireSchema(schema, n.Location)
	} else if len(builtin.Overloads("", name)) == 0 {
		for _, candidate := range s.path() {
			if len(builtin.Overloads(candidate, name)) > 0 {
				return candidate, name
			}
		}
	}
	return schema, name
}

func refuseAggregateSyntax(n *pg.FuncCall, name string) {
	var written string
	switch {
	case n.AggStar:
		written = name + "(*)"
	case n.AggDistinct:
		written = "DISTINCT"
	case n.AggWithinGroup:
		written = "WITHIN GROUP"
	case n.AggOrder != nil:
		written = "ORDER BY"
	case n.AggFilter != nil:
		written = "FILTER"
	case n.Over != nil:
		fail(n.Location, sqlerr.WrongObjectType, "OVER specified, but %s is not a window function nor an aggregate function", name)
	default:
		return
	}
	fail(n.Location, sqlerr.WrongObjectType, "%s specified, but %s is not an aggregate function", written, name)
}

// builtinCall calls a function of pg_catalog.
func (s *scope) builtinCall(name string, location int32, args ...*ir.Expr) *ir.Expr {
	call, err := builtin.ResolveFunction("", name, typesOf(args))
	check(err, location)
	return s.apply(ir.Function, name, call, args, location)
}

// keywordOf returns the keyword that calls a function without parentheses.
func keywordOf(n *pg.SQLValueFunction) string {
	return strings.ToLower(strings.TrimSuffix(strings.TrimPrefix(n.Op.String(), "SVFOP_"), "_N"))
}

var clockKeywords = map[string]types.OID{
	"current_date": types.Date, "current_timestamp": types.TimestampTZ, "localtime": types.Time, "localtimestamp": types.Timestamp,
}

func (s *scope) keywordFunction(n *pg.SQLValueFunction) *ir.Expr {
	switch keyword := keywordOf(n); keyword {
	case "current_time":
		unsupported(n.Location, "type timetz")
		return nil
	case "current_role", "current_user", "user":
		return s.builtinCall("current_user", n.Location)
	case "current_catalog":
		return s.builtinCall("current_database", n.Location)
	case "session_user", "current_schema":
		return s.builtinCall(keyword, n.Location)
	default:
		const maxPrecision = 6
		t := types.Of(clockKeywords[keyword])
		if strings.HasSuffix(n.Op.String(), "_N") {
			t.Mod = min(n.Typmod, maxPrecision)
		}
		return s.explicit(s.builtinCall("now", n.Location), t, n.Location)
	}
}

// setCall is a set-returning call outside FROM. Calls of one depth run side by side, after those in their arguments.
type setCall struct {
	expr   *ir.Expr
	col    ir.Col
	depth  int
	placed bool
}

func (s *scope) setReturning(e *ir.Expr) *ir.Expr {
	if !s.clause.allowsSets() {
		fail(e.Location, sqlerr.FeatureNotSupported, "set-returning functions are not allowed in %s", s.clause)
	}
	call, reads := &setCall{expr: e}, ir.Reads(e)
	for _, other := range s.sets {
		if other.expr.Equal(e) {
			return s.ref(other.col, e.Location)
		}
		if reads.Has(other.col) {
			call.depth = max(call.depth, other.depth+1)
		}
	}
	call.col = s.colFor(e.Name, e, expanded)
	s.sets = append(s.sets, call)
	return s.ref(call.col, e.Location)
}

// expand runs, above node, the set-returning calls that exprs need and that have no place yet.
func (s *scope) expand(node ir.Node, exprs ...*ir.Expr) ir.Node {
	if len(s.sets) == 0 {
		return node
	}
	needed := ir.Reads(exprs...)
	byDepth := make([][]ir.SetCall, len(s.sets))
	for _, call := range slices.Backward(s.sets) {
		if !call.placed && needed.Has(call.col) {
			call.placed = true
			needed.AddAll(ir.Reads(call.expr))
			byDepth[call.depth] = append(byDepth[call.depth], ir.SetCall{Expr: call.expr, Cols: []ir.Col{call.col}})
		}
	}
	for _, calls := range byDepth {
		if calls != nil {
			node = &ir.Expand{Input: node, Calls: calls, Ordinality: ir.NoCol}
		}
	}
	return node
}
