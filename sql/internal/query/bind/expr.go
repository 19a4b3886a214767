package bind

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// exprIn binds an expression that stands in a clause.
func (s *scope) exprIn(node *pg.Node, clause Clause) *ir.Expr {
	outer := s.clause
	s.clause = clause
	e := s.expr(node)
	s.clause = outer
	return e
}

// conditionIn binds a boolean clause into the conditions that it is the AND of. node may be nil.
func (s *scope) conditionIn(node *pg.Node, clause Clause, construct string) []*ir.Expr {
	if node == nil {
		return nil
	}
	return ir.Conjuncts(s.require(s.exprIn(node, clause), types.Bool, construct))
}

func (s *scope) exprs(nodes []*pg.Node) []*ir.Expr {
	list := make([]*ir.Expr, len(nodes))
	for i, node := range nodes {
		list[i] = s.expr(node)
	}
	return list
}

func (s *scope) expr(node *pg.Node) *ir.Expr {
	switch n := node.GetNode().(type) {
	case *pg.Node_ColumnRef:
		return s.columnRef(n.ColumnRef)
	case *pg.Node_AConst:
		return constant(n.AConst)
	case *pg.Node_ParamRef:
		return s.param(n.ParamRef)
	case *pg.Node_AExpr:
		return s.operation(n.AExpr)
	case *pg.Node_BoolExpr:
		return s.logic(n.BoolExpr)
	case *pg.Node_TypeCast:
		return s.typeCast(n.TypeCast)
	case *pg.Node_FuncCall:
		return s.funcCall(n.FuncCall)
	case *pg.Node_SubLink:
		return s.sharedSubLink(n.SubLink)
	case *pg.Node_NullTest:
		return nullTest(s.expr(n.NullTest.Arg), n.NullTest.Nulltesttype == pg.NullTestType_IS_NULL)
	case *pg.Node_BooleanTest:
		return s.booleanTest(n.BooleanTest)
	case *pg.Node_CaseExpr:
		return s.caseExpr(n.CaseExpr)
	case *pg.Node_CoalesceExpr:
		e := s.unified(ir.Coalesce, "COALESCE", s.exprs(n.CoalesceExpr.Args), n.CoalesceExpr.Location)
		s.refuseSets(e, "COALESCE")
		return e
	case *pg.Node_MinMaxExpr:
		return s.extreme(n.MinMaxExpr)
	case *pg.Node_AArrayExpr:
		return s.array(n.AArrayExpr)
	case *pg.Node_RowExpr:
		return s.rowExpr(n.RowExpr)
	case *pg.Node_AIndirection:
		return s.indirect(s.expr(n.AIndirection.Arg), n.AIndirection.Indirection)
	case *pg.Node_CollateClause:
		return s.collate(n.CollateClause)
	case *pg.Node_SqlvalueFunction:
		return s.keywordFunction(n.SqlvalueFunction)
	case *pg.Node_GroupingFunc:
		return s.grouping(n.GroupingFunc)
	case *pg.Node_SetToDefault:
		fail(n.SetToDefault.Location, sqlerr.SyntaxError, "DEFAULT is not allowed in this context")
	case *pg.Node_CurrentOfExpr:
		unsupported(-1, "WHERE CURRENT OF")
	}
	unsupported(-1, describeNode(node))
	return nil
}

// describeNode names a construct that the dialect leaves out.
func describeNode(node *pg.Node) string {
	switch kind := strings.TrimPrefix(fmt.Sprintf("%T", node.GetNode()), "*pg_query.Node_"); {
	case strings.HasPrefix(kind, "Xml"), kind == "RangeTableFunc":
		return "XML"
	case strings.HasPrefix(kind, "Json"):
		return "SQL/JSON syntax"
	case kind == "RangeTableSample":
		return "TABLESAMPLE"
	case strings.HasPrefix(kind, "Merge"):
		return "MERGE"
	default:
		return "the construct " + kind
	}
}

func constant(c *pg.A_Const) *ir.Expr {
	e := &ir.Expr{Kind: ir.Const, Type: types.Of(types.Unknown), Location: c.Location}
	switch v := c.Val.(type) {
	case *pg.A_Const_Ival:
		e.Type.OID, e.Value = types.Int4, types.NewInt(int64(v.Ival.Ival))
	case *pg.A_Const_Boolval:
		e.Type.OID, e.Value = types.Bool, types.NewBool(v.Boolval.Boolval)
	case *pg.A_Const_Sval:
		e.Value = types.NewText(v.Sval.Sval)
	case *pg.A_Const_Bsval:
		unsupported(c.Location, "type bit")
	case *pg.A_Const_Fval:
		n, err := strconv.ParseInt(v.Fval.Fval, 10, 64)
		e.Type.OID, e.Value = types.Int8, types.NewInt(n)
		if err != nil {
			e.Type.OID = types.Numeric
			e.Value, err = types.ParseText(nil, e.Type, v.Fval.Fval)
			check(err, c.Location)
		} else if n >= math.MinInt32 && n <= math.MaxInt32 {
			e.Type.OID = types.Int4
		}
	}
	return e
}

func null(t types.OID) *ir.Expr { return ir.NewConst(t, types.Null) }

func isNullConst(e *ir.Expr) bool { return e.Kind == ir.Const && e.Value.IsNull() }

func (s *scope) param(ref *pg.ParamRef) *ir.Expr {
	n := int(ref.Number)
	if !s.takesParams || n < 1 || n > math.MaxUint16 {
		fail(ref.Location, sqlerr.UndefinedParameter, "there is no parameter $%d", n)
	}
	for len(s.Params) < n {
		s.Params = append(s.Params, types.Unknown)
	}
	s.paramUses++
	return &ir.Expr{Kind: ir.Param, Index: n - 1, Type: types.Of(s.Params[n-1]), Location: ref.Location}
}

func (s *scope) logic(n *pg.BoolExpr) *ir.Expr {
	kind, word := ir.And, "AND"
	switch n.Boolop {
	case pg.BoolExprType_OR_EXPR:
		kind, word = ir.Or, "OR"
	case pg.BoolExprType_NOT_EXPR:
		kind, word = ir.Not, "NOT"
	}
	args := make([]*ir.Expr, len(n.Args))
	for i, arg := range n.Args {
		args[i] = s.require(s.expr(arg), types.Bool, word)
	}
	return at(ir.Test(kind, args...), leftmost(n.Location, args[0].Location))
}

// leftmost returns the earlier of two locations, either of which may be missing.
func leftmost(a, b int32) int32 {
	if a < 0 || b < 0 {
		return max(a, b)
	}
	return min(a, b)
}

func not(e *ir.Expr) *ir.Expr { return ir.Test(ir.Not, e) }

func nullTest(e *ir.Expr, isNull bool) *ir.Expr {
	switch record := e.Type.OID == types.Record; {
	case record && isNull:
		return ir.Test(ir.AllNull, e)
	case record:
		return ir.Test(ir.NoneNull, e)
	case isNull:
		return ir.Test(ir.IsNull, e)
	}
	return not(ir.Test(ir.IsNull, e))
}

func (s *scope) booleanTest(n *pg.BooleanTest) *ir.Expr {
	words := strings.ReplaceAll(n.Booltesttype.String(), "_", " ")
	e := s.require(s.expr(n.Arg), types.Bool, words)
	switch {
	case strings.HasSuffix(words, "TRUE"):
		e = ir.Test(ir.IsTrue, e)
	case strings.HasSuffix(words, "FALSE"):
		e = ir.Test(ir.IsTrue, not(e))
	default:
		e = ir.Test(ir.IsNull, e)
	}
	if strings.Contains(words, "NOT") {
		return not(e)
	}
	return e
}

func (s *scope) caseExpr(n *pg.CaseExpr) *ir.Expr {
	var subject *ir.Expr
	if n.Arg != nil {
		subject = s.typed(s.expr(n.Arg))
	}
	var conditions []*ir.Expr
	results := []*ir.Expr{null(types.Unknown)} // ELSE comes first in choosing the type
	for _, node := range n.Args {
		when := node.GetCaseWhen()
		condition := s.expr(when.Expr)
		if subject != nil {
			operand := &ir.Expr{Kind: ir.Operand, Type: subject.Type, Fields: subject.Fields, Location: -1}
			condition = s.operator("=", when.Location, operand, condition)
		}
		conditions = append(conditions, s.require(condition, types.Bool, "CASE/WHEN"))
		results = append(results, s.expr(when.Result))
	}
	if n.Defresult != nil {
		results[0] = s.expr(n.Defresult)
	}
	e := s.unified(ir.Case, "CASE", results, n.Location)
	results, e.Args = e.Args, nil
	for i, condition := range conditions {
		e.Args = append(e.Args, condition, results[i+1])
	}
	e.Args = append(e.Args, results[0])
	if subject != nil {
		e = &ir.Expr{Kind: ir.Let, Type: e.Type, Fields: e.Fields, Args: []*ir.Expr{subject, e}, Location: n.Location}
	}
	s.refuseSets(e, "CASE")
	return e
}

func (s *scope) refuseSets(e *ir.Expr, construct string) {
	if len(s.sets) == 0 {
		return
	}
	if call := s.findCall(e, expanded); call != nil {
		raise(sqlerr.New(sqlerr.FeatureNotSupported, "set-returning functions are not allowed in %s", construct).
			WithHint("You might be able to move the set-returning function into a LATERAL FROM item.").At(call.Location))
	}
}

func (s *scope) extreme(n *pg.MinMaxExpr) *ir.Expr {
	kind, word := ir.Greatest, "GREATEST"
	if n.Op == pg.MinMaxOp_IS_LEAST {
		kind, word = ir.Least, "LEAST"
	}
	e := s.unified(kind, word, s.exprs(n.Args), n.Location)
	if types.Comparer(e.Type.OID) == nil {
		fail(-1, sqlerr.UndefinedFunction, "could not identify a comparison function for type %s", types.NameOf(e.Type.OID))
	}
	return e
}

// collate accepts the collations that order by bytes, which is the only order there is.
func (s *scope) collate(n *pg.CollateClause) *ir.Expr {
	e := s.expr(n.Arg)
	if e.Type.OID != types.Unknown && !types.Collatable(e.Type.OID) {
		fail(n.Location, sqlerr.DatatypeMismatch, "collations are not supported by type %s", types.NameOf(e.Type.OID))
	}
	switch _, name := s.splitName(names(n.Collname), n.Location); {
	case name == "default", name == "C", name == "POSIX", name == "ucs_basic":
	case strings.ContainsAny(name, "_-."):
		unsupported(n.Location, `collation "`+name+`"`)
	default:
		fail(n.Location, sqlerr.UndefinedObject, `collation "%s" for encoding "UTF8" does not exist`, name)
	}
	return e
}
