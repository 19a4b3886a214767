package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (s *scope) operatorName(parts []*pg.Node, location int32) string {
	schema, name := s.splitName(names(parts), location)
	if schema != "" && schema != systemSchema {
		s.requireSchema(schema, location)
		fail(location, sqlerr.UndefinedFunction, "operator does not exist: %s.%s", schema, name)
	}
	return name
}

func (s *scope) operation(n *pg.A_Expr) *ir.Expr {
	name := s.operatorName(n.Name, n.Location)
	if n.Lexpr == nil {
		return s.operator(name, n.Location, s.expr(n.Rexpr))
	}
	if sub := n.Rexpr.GetSubLink(); n.Kind == pg.A_Expr_Kind_AEXPR_OP && n.Lexpr.GetRowExpr() != nil &&
		sub.GetSubLinkType() == pg.SubLinkType_EXPR_SUBLINK {
		return s.compareWithRows(ir.OneRow, name, n.Lexpr, sub.Subselect, n.Location)
	}
	left := s.expr(n.Lexpr)
	switch n.Kind {
	case pg.A_Expr_Kind_AEXPR_OP_ANY:
		return s.quantified(ir.Any, name, left, s.expr(n.Rexpr), n.Location)
	case pg.A_Expr_Kind_AEXPR_OP_ALL:
		return s.quantified(ir.All, name, left, s.expr(n.Rexpr), n.Location)
	case pg.A_Expr_Kind_AEXPR_DISTINCT:
		return s.distinctFrom(left, s.expr(n.Rexpr), n.Location)
	case pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return not(s.distinctFrom(left, s.expr(n.Rexpr), n.Location))
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		return s.nullIf(left, s.expr(n.Rexpr), n.Location)
	case pg.A_Expr_Kind_AEXPR_IN:
		return s.inList(name, left, s.exprs(n.Rexpr.GetList().Items), n.Location)
	case pg.A_Expr_Kind_AEXPR_BETWEEN, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN,
		pg.A_Expr_Kind_AEXPR_BETWEEN_SYM, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM:
		return s.between(n, left)
	}
	return s.compare(name, left, s.expr(n.Rexpr), n.Location)
}

func typesOf(args []*ir.Expr) []types.OID {
	oids := make([]types.OID, len(args))
	for i, arg := range args {
		oids[i] = arg.Type.OID
	}
	return oids
}

func (s *scope) operator(name string, location int32, args ...*ir.Expr) *ir.Expr {
	call, err := builtin.ResolveOperator(name, typesOf(args))
	check(err, location)
	return s.apply(ir.Operator, name, call, args, leftmost(location, args[0].Location))
}

// apply casts args, in place, to what a resolved call takes.
func (s *scope) apply(kind ir.Kind, name string, call *builtin.Call, args []*ir.Expr, location int32) *ir.Expr {
	e := &ir.Expr{Kind: kind, Name: name, Call: call, Type: types.Of(call.Result), Args: args, Location: location}
	for i, arg := range args {
		args[i] = s.explicitArgument(arg, call.Args[i])
	}
	for _, c := range call.Columns {
		e.Fields = append(e.Fields, ir.Field{Name: c.Name, Type: c.Type})
	}
	if e.Fields == nil && holdsRecords(call.Result) { // a polymorphic function hands its records on
		e.Fields = commonFields(slices.DeleteFunc(slices.Clone(args), func(arg *ir.Expr) bool { return !holdsRecords(arg.Type.OID) }))
	}
	return e
}

func holdsRecords(t types.OID) bool { return t == types.Record || t == types.RecordArray }

func (s *scope) explicitArgument(arg *ir.Expr, t types.OID) *ir.Expr {
	if arg.Type.OID == t {
		return arg
	}
	return s.explicit(arg, types.Of(t), arg.Location)
}

// isRowValue reports whether e was written as a row constructor, which compares field by field.
func isRowValue(e *ir.Expr) bool { return e.Kind == ir.Row && e.Flag }

// compare applies an operator to two values, or to two row constructors.
func (s *scope) compare(name string, left, right *ir.Expr, location int32) *ir.Expr {
	if isRowValue(left) && isRowValue(right) {
		return s.compareRows(name, left.Args, right.Args, location)
	}
	return s.operator(name, location, left, right)
}

func checkRowLengths(left, right []*ir.Expr, location int32) {
	if len(left) != len(right) {
		fail(location, sqlerr.SyntaxError, "unequal number of entries in row expressions")
	}
}

func (s *scope) compareRows(name string, left, right []*ir.Expr, location int32) *ir.Expr {
	checkRowLengths(left, right, location)
	if len(left) == 0 {
		fail(location, sqlerr.FeatureNotSupported, "cannot compare rows of zero length")
	}
	tests := make([]*ir.Expr, len(left))
	for i := range left {
		if tests[i] = s.operator(name, location, left[i], right[i]); tests[i].Type.OID != types.Bool {
			fail(location, sqlerr.DatatypeMismatch, "row comparison operator must yield type boolean, not type %s",
				types.NameOf(tests[i].Type.OID))
		}
	}
	switch {
	case name == "=" || len(tests) == 1:
		return ir.Test(ir.And, tests...)
	case name == "<>":
		return ir.Test(ir.Or, tests...)
	case !slices.Contains([]string{"<", "<=", ">", ">="}, name):
		fail(location, sqlerr.FeatureNotSupported, "could not determine interpretation of row comparison operator %s", name)
	}
	var pairs []*ir.Expr
	for _, test := range tests {
		pairs = append(pairs, test, s.operator("=", location, test.Args[0], test.Args[1]))
	}
	e := ir.Test(ir.RowCompare, pairs...)
	s.checkRepeats(e, 2)
	return e
}

func (s *scope) distinctFrom(left, right *ir.Expr, location int32) *ir.Expr {
	switch {
	case isNullConst(right) && right.Type.OID == types.Unknown:
		return not(ir.Test(ir.IsNull, left))
	case isNullConst(left) && left.Type.OID == types.Unknown:
		return not(ir.Test(ir.IsNull, right))
	case isRowValue(left) && isRowValue(right):
		checkRowLengths(left.Args, right.Args, location)
		tests := make([]*ir.Expr, len(left.Args))
		for i := range tests {
			tests[i] = s.distinctFrom(left.Args[i], right.Args[i], location)
		}
		return ir.Test(ir.Or, tests...)
	}
	e := s.operator("=", location, left, right)
	e.Kind = ir.Distinct
	return e
}

// nullIf has the type that its equality takes on the left. Within a family PostgreSQL has an equality for each pair of
// types, so there the left side keeps its own.
func (s *scope) nullIf(left, right *ir.Expr, location int32) *ir.Expr {
	equal := s.operator("=", location, left, right)
	a, b := left.Type.OID, right.Type.OID
	isInstant := func(t types.OID) bool { return t == types.Date || t == types.Timestamp || t == types.TimestampTZ }
	if a == types.Varchar || types.IsReg(a) || a == types.Unknown || !types.SameOrder(a, b) && (!isInstant(a) || !isInstant(b)) {
		left = equal.Args[0]
	}
	operand := &ir.Expr{Kind: ir.Operand, Type: left.Type, Fields: left.Fields, Location: -1}
	choice := &ir.Expr{Kind: ir.Case, Type: left.Type, Args: []*ir.Expr{s.operator("=", location, operand, equal.Args[1]), null(left.Type.OID), operand}}
	return &ir.Expr{Kind: ir.Let, Type: left.Type, Fields: left.Fields, Args: []*ir.Expr{left, choice}, Location: location}
}

func (s *scope) quantified(kind ir.Kind, name string, left, array *ir.Expr, location int32) *ir.Expr {
	element := array.Type.OID
	if element != types.Unknown {
		if element = types.ElemOf(element); element == 0 {
			fail(location, sqlerr.WrongObjectType, "op ANY/ALL (array) requires array on right side")
		}
	}
	call, err := builtin.ResolveOperator(name, []types.OID{left.Type.OID, element})
	check(err, location)
	if call.Result != types.Bool {
		fail(location, sqlerr.WrongObjectType, "op ANY/ALL (array) requires operator to yield boolean")
	}
	if call.Args[1] != element {
		array = s.explicitArgument(array, arrayType(call.Args[1], location))
	}
	e := ir.Test(kind, s.explicitArgument(left, call.Args[0]), array)
	e.Name, e.Call = name, call
	return e
}

func arrayType(element types.OID, location int32) types.OID {
	t := types.ArrayOf(element)
	if t == 0 && types.ElemOf(element) != 0 {
		raise(types.MultiDimensional().At(location))
	} else if t == 0 {
		fail(location, sqlerr.UndefinedObject, "could not find array type for data type %s", types.NameOf(element))
	}
	return t
}

// inList binds IN (name is =) and NOT IN. The items that read no column become one array if they share a type.
func (s *scope) inList(name string, left *ir.Expr, items []*ir.Expr, location int32) *ir.Expr {
	join, quantifier := ir.Or, ir.Any
	if name == "<>" {
		join, quantifier = ir.And, ir.All
	}
	fixed := []*ir.Expr{left}
	var varying, tests []*ir.Expr
	for _, e := range items {
		if s.findRead(e, func(o origin) bool { return o.scope == s }) == nil {
			fixed = append(fixed, e)
		} else {
			varying = append(varying, e)
		}
	}
	t, misfit := commonType(fixed)
	if len(fixed) > 2 && misfit == nil && t != types.Record && types.ArrayOf(t) != 0 &&
		!slices.ContainsFunc(fixed, func(e *ir.Expr) bool { return !castsImplicitly(e.Type.OID, t) }) {
		array := &ir.Expr{Kind: ir.Array, Type: types.Of(types.ArrayOf(t)), Location: -1}
		for _, e := range fixed[1:] {
			array.Args = append(array.Args, s.explicitArgument(e, t))
		}
		tests, items = append(tests, s.quantified(quantifier, name, left, array, location)), varying
	}
	for _, e := range items {
		tests = append(tests, s.require(s.compare(name, left, e, location), types.Bool, "IN"))
	}
	s.checkRepeats(left, len(tests))
	return ir.Test(join, tests...)
}

// maxRepeatedParts bounds an operand that a construct repeats, since nesting such constructs multiplies it.
const maxRepeatedParts = 1 << 20

func (s *scope) checkRepeats(operand *ir.Expr, times int) {
	parts := 0
	if times > 1 && operand.Find(func(*ir.Expr) bool { parts += times; return parts > maxRepeatedParts }) != nil {
		fail(operand.Location, sqlerr.StatementTooComplex, "the expression is too complex")
	}
}

func (s *scope) between(n *pg.A_Expr, value *ir.Expr) *ir.Expr {
	bounds := s.exprs(n.Rexpr.GetList().Items)
	inside, either, low, high := ir.And, ir.Or, ">=", "<="
	if n.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN || n.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM {
		inside, either, low, high = ir.Or, ir.And, "<", ">"
	}
	test := func(from, to *ir.Expr) *ir.Expr {
		return ir.Test(inside, s.compare(low, value, from, n.Location), s.compare(high, value, to, n.Location))
	}
	e := test(bounds[0], bounds[1])
	if n.Kind == pg.A_Expr_Kind_AEXPR_BETWEEN_SYM || n.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM {
		e = ir.Test(either, e, test(bounds[1], bounds[0]))
	}
	s.checkRepeats(e, 2)
	return e
}
