package deparse

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/types"
)

func (p *printer) expression(node *pg.Node) term {
	switch n := node.GetNode().(type) {
	case *pg.Node_AConst:
		return p.literal(n.AConst)
	case *pg.Node_ColumnRef:
		return p.columnRef(n.ColumnRef)
	case *pg.Node_TypeCast:
		return p.typeCast(n.TypeCast)
	case *pg.Node_AExpr:
		return p.operation(n.AExpr)
	case *pg.Node_BoolExpr:
		return p.logic(logicForms[n.BoolExpr.Boolop], p.expressions(n.BoolExpr.Args)...)
	case *pg.Node_NullTest:
		return p.test(p.expression(n.NullTest.Arg), n.NullTest.Nulltesttype.String())
	case *pg.Node_BooleanTest:
		return p.test(p.condition(n.BooleanTest.Arg), n.BooleanTest.Booltesttype.String())
	case *pg.Node_CaseExpr:
		return p.choice(n.CaseExpr)
	case *pg.Node_CoalesceExpr:
		return p.unified("COALESCE", n.CoalesceExpr.Args)
	case *pg.Node_MinMaxExpr:
		return p.unified(strings.TrimPrefix(n.MinMaxExpr.Op.String(), "IS_"), n.MinMaxExpr.Args)
	case *pg.Node_FuncCall:
		t, _ := p.call(n.FuncCall)
		return t
	case *pg.Node_SqlvalueFunction:
		return valueFunction(n.SqlvalueFunction)
	case *pg.Node_AArrayExpr:
		elements := p.expressions(n.AArrayExpr.Elements)
		return p.array(elements, commonType(elements))
	case *pg.Node_RowExpr:
		return term{text: "ROW(" + list(p.fields(n.RowExpr.Args)) + ")", name: "row"}
	case *pg.Node_AIndirection:
		return p.indirection(n.AIndirection)
	case *pg.Node_SubLink:
		return p.subLink(n.SubLink)
	case *pg.Node_CollateClause:
		return p.collate(n.CollateClause)
	case *pg.Node_NamedArgExpr:
		return term{text: types.QuoteIdent(n.NamedArgExpr.Name) + " => " + p.expression(n.NamedArgExpr.Arg).text}
	case *pg.Node_GroupingFunc:
		return term{text: "GROUPING(" + list(p.expressions(n.GroupingFunc.Args)) + ")", typ: types.Int4, name: "grouping"}
	}
	return p.unsupported(strings.TrimPrefix(fmt.Sprintf("%T", node.GetNode()), "*pg_query.Node_"))
}

func (p *printer) expressions(nodes []*pg.Node) []term {
	terms := make([]term, len(nodes))
	for i, node := range nodes {
		terms[i] = p.expression(node)
	}
	return terms
}

// fields prints the items of a row, with each star spelled out.
func (p *printer) fields(nodes []*pg.Node) (terms []term) {
	for _, node := range nodes {
		all, isStar := p.starred(node)
		if !isStar {
			terms = append(terms, p.expression(node))
		}
		for _, c := range all {
			terms = append(terms, c.term())
		}
	}
	return terms
}

func (p *printer) condition(node *pg.Node) term { return p.coerce(p.expression(node), types.Bool) }

func words(nodes []*pg.Node) []string {
	all := make([]string, len(nodes))
	for i, node := range nodes {
		all[i] = node.GetString_().GetSval()
	}
	return all
}

func lastWord(nodes []*pg.Node) string { return nodes[len(nodes)-1].GetString_().GetSval() }

func (p *printer) literal(c *pg.A_Const) term {
	switch v := c.Val.(type) {
	case nil:
		return term{text: "NULL", typ: types.Unknown}
	case *pg.A_Const_Sval:
		return term{text: quote(v.Sval.Sval), typ: types.Unknown, literal: &v.Sval.Sval}
	case *pg.A_Const_Boolval:
		return boolean(v.Boolval.Boolval)
	case *pg.A_Const_Ival:
		return p.constant(strconv.Itoa(int(v.Ival.Ival)), types.Of(types.Int4))
	case *pg.A_Const_Fval:
		t := types.Numeric
		if n, err := strconv.ParseInt(v.Fval.Fval, 10, 64); err == nil && n == int64(int32(n)) {
			t = types.Int4
		} else if err == nil {
			t = types.Int8
		}
		return p.constant(v.Fval.Fval, types.Of(t))
	}
	return p.unsupported("a bit string")
}

func (p *printer) typeCast(c *pg.TypeCast) term {
	to, err := query.ResolveType(c.TypeName)
	if err != nil {
		return p.unsupported("type " + lastWord(c.TypeName.Names))
	}
	if constructor := c.Arg.GetAArrayExpr(); constructor != nil && types.ElemOf(to.OID) != 0 {
		elements := p.expressions(constructor.Elements)
		if len(elements) > 0 && typesOf(elements) != nil && to.Mod < 0 {
			return p.array(elements, types.ElemOf(to.OID))
		}
		return term{text: "ARRAY[" + list(elements) + "]::" + types.Format(to), typ: to.OID, name: "array"}
	}
	arg := p.expression(c.Arg)
	t := p.cast(arg, to)
	if t.name = arg.name; t.name == "" || t.name == "case" || c.Arg.GetTypeCast().GetArg().GetAConst() != nil {
		t.name = lastWord(c.TypeName.Names)
	}
	return t
}

func (p *printer) array(elements []term, element types.OID) term {
	for i := range elements {
		elements[i] = p.coerce(elements[i], element)
	}
	return term{text: "ARRAY[" + list(elements) + "]", typ: types.ArrayOf(element), name: "array"}
}

func (p *printer) unified(keyword string, nodes []*pg.Node) term {
	args := p.expressions(nodes)
	common := p.unify(args)
	return term{text: keyword + "(" + list(args) + ")", typ: common, name: strings.ToLower(keyword)}
}

var logicForms = map[pg.BoolExprType]form{
	pg.BoolExprType_AND_EXPR: conjunction, pg.BoolExprType_OR_EXPR: disjunction, pg.BoolExprType_NOT_EXPR: negation,
}

func (p *printer) logic(f form, args ...term) term {
	texts := make([]string, len(args))
	for i, arg := range args {
		texts[i] = p.operand(p.coerce(arg, types.Bool), f, false)
	}
	separator := " AND "
	if f == disjunction {
		separator = " OR "
	}
	return p.compound(when(f == negation, "NOT ")+strings.Join(texts, separator), types.Bool, f)
}

// test prints IS NULL, IS NOT TRUE and their kin, from the parser's name for one.
func (p *printer) test(arg term, name string) term {
	return p.compound(p.operand(arg, test, true)+" "+strings.ReplaceAll(name, "_", " "), types.Bool, test)
}

func (p *printer) choice(c *pg.CaseExpr) term {
	// The ELSE comes first, as it does when PostgreSQL picks the common type.
	results := []term{{text: "NULL", typ: types.Unknown}}
	if c.Defresult != nil {
		results[0] = p.expression(c.Defresult)
	}
	name := cmp.Or(results[0].name, "case")
	for _, arm := range c.Args {
		results = append(results, p.expression(arm.GetCaseWhen().Result))
	}
	common, text, subject := p.unify(results), line(0)+"CASE", term{}
	if c.Arg != nil {
		subject = p.expression(c.Arg)
		text += " " + indented(subject.text, 4)
	}
	for i, arm := range c.Args {
		match := p.expression(arm.GetCaseWhen().Expr)
		if c.Arg == nil {
			match = p.coerce(match, types.Bool)
		} else if match.typ == types.Unknown {
			_, match, _ = p.resolveOperator("=", subject, match)
		}
		text += line(4) + indented("WHEN "+match.text+" THEN "+results[i+1].text, 4)
	}
	return term{text: text + line(4) + "ELSE " + indented(results[0].text, 4) + line(0) + "END", typ: common, name: name}
}

var valueFunctionTypes = map[string]types.OID{
	"CURRENT_DATE": types.Date, "CURRENT_TIME": 0, "CURRENT_TIMESTAMP": types.TimestampTZ,
	"LOCALTIME": types.Time, "LOCALTIMESTAMP": types.Timestamp,
}

func valueFunction(f *pg.SQLValueFunction) term {
	keyword, hasPrecision := strings.CutSuffix(strings.TrimPrefix(f.Op.String(), "SVFOP_"), "_N")
	typ, isClock := valueFunctionTypes[keyword]
	if !isClock {
		typ = types.Name
	}
	return term{text: keyword + when(hasPrecision, fmt.Sprintf("(%d)", f.Typmod)), typ: typ, name: strings.ToLower(keyword)}
}

func (p *printer) indirection(n *pg.A_Indirection) term {
	arg := p.expression(n.Arg)
	t := term{text: arg.text, typ: arg.typ, name: arg.name}
	if arg.current == "" || n.Indirection[0].GetAIndices() == nil {
		t.text = "(" + t.text + ")"
	}
	bound := func(node *pg.Node) string {
		if node == nil {
			return ""
		}
		return p.expression(node).text
	}
	for _, step := range n.Indirection {
		switch indices := step.GetAIndices(); {
		case indices.GetIsSlice():
			t.text += "[" + bound(indices.Lidx) + ":" + bound(indices.Uidx) + "]"
		case indices != nil:
			t.text, t.typ = t.text+"["+bound(indices.Uidx)+"]", types.ElemOf(t.typ)
		case step.GetAStar() != nil:
			t.text, t.typ, t.name = t.text+".*", 0, allColumns
		default:
			t.name = step.GetString_().GetSval()
			t.text, t.typ = t.text+"."+types.QuoteIdent(t.name), 0
		}
	}
	return t
}

func (p *printer) collate(c *pg.CollateClause) term {
	arg := p.expression(c.Arg)
	if arg.typ == types.Unknown {
		arg = p.coerce(arg, types.Text)
	}
	t := p.compound(p.operand(arg, test, true)+" COLLATE "+types.QuoteIdent(lastWord(c.Collname)), arg.typ, quantified)
	t.name = arg.name
	return t
}

func (p *printer) subLink(s *pg.SubLink) term {
	text, columns := p.query(s.Subselect.GetSelectStmt(), nil, resolved)
	first := cmp.Or(slices.Concat(columns, []column{{}})...)
	switch s.SubLinkType {
	case pg.SubLinkType_EXISTS_SUBLINK:
		return term{text: "(EXISTS (" + text + "))", typ: types.Bool, name: "exists"}
	case pg.SubLinkType_ARRAY_SUBLINK:
		return term{text: "ARRAY(" + text + ")", typ: types.ArrayOf(first.typ), name: "array"}
	case pg.SubLinkType_EXPR_SUBLINK:
		return term{text: "(" + text + ")", typ: first.typ, name: first.name, subquery: true}
	}
	comparison := "IN"
	if len(s.OperName) > 0 {
		comparison = lastWord(s.OperName) + " " + strings.TrimSuffix(s.SubLinkType.String(), "_SUBLINK")
	}
	return term{text: "(" + p.operand(p.expression(s.Testexpr), test, true) + " " + comparison + " (" + text + "))", typ: types.Bool}
}
