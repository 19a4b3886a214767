package deparse

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/types"
)

func (p *printer) operation(e *pg.A_Expr) term {
	operator := lastWord(e.Name)
	if e.Lexpr == nil {
		return p.prefix(operator, p.expression(e.Rexpr))
	}
	left := p.expression(e.Lexpr)
	switch e.Kind {
	case pg.A_Expr_Kind_AEXPR_IN:
		return p.in(operator, left, e.Rexpr.GetList().Items)
	case pg.A_Expr_Kind_AEXPR_BETWEEN, pg.A_Expr_Kind_AEXPR_BETWEEN_SYM:
		return p.between(e, left, conjunction, disjunction, ">=", "<=")
	case pg.A_Expr_Kind_AEXPR_NOT_BETWEEN, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN_SYM:
		return p.between(e, left, disjunction, conjunction, "<", ">")
	}
	right := p.expression(e.Rexpr)
	switch e.Kind {
	case pg.A_Expr_Kind_AEXPR_OP_ANY:
		return p.quantify(operator, "ANY", left, right)
	case pg.A_Expr_Kind_AEXPR_OP_ALL:
		return p.quantify(operator, "ALL", left, right)
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		left, right, _ = p.resolveOperator(operator, left, right)
		return term{text: "NULLIF(" + left.text + ", " + right.text + ")", typ: left.typ, name: "nullif"}
	case pg.A_Expr_Kind_AEXPR_DISTINCT, pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		left, right, _ = p.resolveOperator(operator, left, right)
		t := p.compound(p.operand(left, test, true)+" IS DISTINCT FROM "+p.operand(right, test, false), types.Bool, test)
		if e.Kind == pg.A_Expr_Kind_AEXPR_NOT_DISTINCT {
			return p.logic(negation, t)
		}
		return t
	}
	return p.binary(operator, left, right)
}

// findOperator returns the operator for some terms, or one that leaves them as they are and has no known result.
func findOperator(name string, operands ...term) *builtin.Call {
	if args := typesOf(operands); args != nil {
		if call, err := builtin.ResolveOperator(name, args); err == nil {
			if len(args) == 2 && name != "%" && mixes(args[0], args[1]) {
				return &builtin.Call{Args: args, Result: call.Result}
			}
			return call
		}
	}
	return &builtin.Call{Args: make([]types.OID, len(operands))}
}

// mixable lists the families of types that PostgreSQL has operators for every pair of, where GlassDB casts one operand.
var mixable = [][]types.OID{
	{types.Int2, types.Int4, types.Int8}, {types.Float4, types.Float8}, {types.Date, types.Timestamp, types.TimestampTZ}, {types.Name, types.Text},
}

func mixes(a, b types.OID) bool {
	return slices.ContainsFunc(mixable, func(family []types.OID) bool { return slices.Contains(family, a) && slices.Contains(family, b) })
}

// resolveOperator returns the operands as an operator takes them, and the type of its result.
func (p *printer) resolveOperator(name string, left, right term) (term, term, types.OID) {
	call := findOperator(name, left, right)
	return p.coerce(left, call.Args[0]), p.coerce(right, call.Args[1]), call.Result
}

func (p *printer) prefix(operator string, arg term) term {
	call := findOperator(operator, arg)
	return p.compound(operator+" "+p.operand(p.coerce(arg, call.Args[0]), test, false), call.Result, test)
}

func (p *printer) binary(operator string, left, right term) term {
	left, right, result := p.resolveOperator(operator, left, right)
	f := test
	switch operator {
	case "+", "-":
		f = additive
	case "*", "/", "%":
		f = multiplicative
	}
	return p.compound(p.operand(left, f, true)+" "+operator+" "+p.operand(right, f, false), result, f)
}

func (p *printer) quantify(operator, quantifier string, left, array term) term {
	element := term{typ: types.ElemOf(array.typ)}
	if array.typ == types.Unknown {
		element.typ = types.Unknown
	}
	call := findOperator(operator, left, element)
	left, array = p.coerce(left, call.Args[0]), p.coerce(array, types.ArrayOf(call.Args[1]))
	text := p.operand(array, test, false)
	if array.subquery { // bare, it would read as ANY (subquery)
		text = "COALESCE(" + text + ")"
	}
	return p.compound(p.operand(left, test, true)+" "+operator+" "+quantifier+" ("+text+")", types.Bool, quantified)
}

// in prints IN as what PostgreSQL makes of it: a comparison with an array of constants, or a chain of comparisons.
func (p *printer) in(operator string, left term, nodes []*pg.Node) term {
	quantifier, joint := "ANY", disjunction
	if operator == "<>" {
		quantifier, joint = "ALL", conjunction
	}
	items := p.expressions(nodes)
	common := commonType(append([]term{left}, items...))
	if len(items) > 1 && types.ArrayOf(common) != 0 && !slices.ContainsFunc(items, func(t term) bool { return t.current != "" }) {
		return p.quantify(operator, quantifier, left, p.array(items, common))
	}
	for i, item := range items {
		items[i] = p.binary(operator, left, item)
	}
	if len(items) == 1 {
		return items[0]
	}
	return p.logic(joint, items...)
}

func (p *printer) between(e *pg.A_Expr, subject term, inner, outer form, lower, upper string) term {
	bounds := p.expressions(e.Rexpr.GetList().Items)
	within := func(from, to term) term {
		return p.logic(inner, p.binary(lower, subject, from), p.binary(upper, subject, to))
	}
	if e.Kind == pg.A_Expr_Kind_AEXPR_BETWEEN || e.Kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN {
		return within(bounds[0], bounds[1])
	}
	return p.logic(outer, within(bounds[0], bounds[1]), within(bounds[1], bounds[0]))
}
