package parse

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"
)

// LiteralKind is the type that PostgreSQL gives a literal.
type LiteralKind byte

// The kinds of literal that can become parameters.
const (
	Int4 LiteralKind = 1 + iota
	Int8
	Numeric
	Untyped
)

// Literal is a number or a plain string in a statement's text.
type Literal struct {
	Kind       LiteralKind
	Start, End int32
}

// Shape appends to key the text of a SELECT, INSERT, UPDATE or DELETE with each literal reduced to its kind,
// and to literals what it took out. Texts of one shape have the same tokens but for those. It reports false
// for other statements, and for text with parameters of its own.
func Shape(key []byte, literals []Literal, text string) ([]byte, []Literal, bool) {
	l := lexer{text: text}
	t := l.next()
	if !is(text, t, "select") && !is(text, t, "update") && !is(text, t, "insert") && !is(text, t, "delete") {
		return key, literals, false
	}
	copied := int32(0)
	for ; t.Kind != End && t.Kind != Param; t = l.next() {
		if kind := literalKind(t.Kind, text[t.Start:t.End]); kind != 0 {
			key = append(append(key, text[copied:t.Start]...), 0, byte(kind))
			literals = append(literals, Literal{kind, t.Start, t.End})
			copied = t.End
		}
	}
	return append(key, text[copied:]...), literals, t.Kind == End && l.junk == nil
}

func literalKind(kind TokenKind, text string) LiteralKind {
	if kind == String {
		return Untyped
	} else if kind != Number {
		return 0
	}
	if strings.ContainsAny(text, ".eE") {
		return Numeric
	}
	switch n, err := strconv.ParseUint(text, 10, 64); {
	case n == -math.MinInt32, n == -math.MinInt64:
		return 0 // a minus sign changes the type of these two
	case err != nil, n > math.MaxInt64:
		return Numeric
	case n > math.MaxInt32:
		return Int8
	}
	return Int4
}

// Lifted is a literal that became a parameter.
type Lifted struct {
	Index   int  // among the shape's literals
	Negated bool // the minus sign before it is part of it
}

// Value returns the parameter's text form, from any text of the shape and that text's literals.
func (l Lifted) Value(text string, literals []Literal) string {
	switch literal := literals[l.Index]; {
	case literal.Kind == Untyped:
		return unquote(text[literal.Start:literal.End])
	case l.Negated:
		return text[literal.Start-1 : literal.End]
	default:
		return text[literal.Start:literal.End]
	}
}

// Lift returns a copy of s with literals turned into the parameters $1, $2 and so on.
//
// It takes only literals whose meaning a parameter of the same type keeps: the
// values of INSERT and SET, and operands in WHERE. Those that name a column, are
// matched between clauses, or could be folded with each other all stay.
func Lift(s *Statement, literals []Literal) (*Statement, []Lifted) {
	lifted := *s
	lifted.Node = proto.CloneOf(s.Node)
	l := lifter{source: s.Source, literals: literals}
	switch n := lifted.Node.Node.(type) {
	case *pg.Node_SelectStmt:
		l.operands(n.SelectStmt.WhereClause)
	case *pg.Node_DeleteStmt:
		l.operands(n.DeleteStmt.WhereClause)
	case *pg.Node_UpdateStmt:
		for _, target := range n.UpdateStmt.TargetList {
			l.value(target.GetResTarget().Val)
		}
		l.operands(n.UpdateStmt.WhereClause)
	case *pg.Node_InsertStmt:
		l.rows(n.InsertStmt.SelectStmt.GetSelectStmt())
	}
	return &lifted, l.lifted
}

type lifter struct {
	source   string
	literals []Literal
	lifted   []Lifted
}

// rows lifts from a bare VALUES, whose items each take their column's type. Under ORDER BY or LIMIT they would not.
func (l *lifter) rows(values *pg.SelectStmt) {
	if values == nil || values.SortClause != nil || values.LimitCount != nil || values.LimitOffset != nil || values.WithClause != nil {
		return
	}
	for _, row := range values.ValuesLists {
		for _, item := range row.GetList().Items {
			l.value(item)
		}
	}
}

var liftedOperators = []string{"=", "<>", "<", "<=", ">", ">=", "+", "-", "*"}

// operands lifts the literals that meet a column across an operator.
func (l *lifter) operands(n *pg.Node) {
	for _, argument := range n.GetBoolExpr().GetArgs() {
		l.operands(argument)
	}
	e := n.GetAExpr()
	if e == nil {
		return
	}
	switch {
	case e.Kind == pg.A_Expr_Kind_AEXPR_IN, e.Kind == pg.A_Expr_Kind_AEXPR_BETWEEN:
		if e.Lexpr.GetColumnRef() != nil {
			for _, item := range e.Rexpr.GetList().GetItems() {
				l.value(item)
			}
		}
	case e.Kind != pg.A_Expr_Kind_AEXPR_OP || !slices.Contains(liftedOperators, e.Name[0].GetString_().GetSval()):
	case e.Lexpr.GetColumnRef() != nil:
		l.value(e.Rexpr)
	case e.Rexpr.GetColumnRef() != nil:
		l.value(e.Lexpr)
	}
}

func (l *lifter) value(n *pg.Node) {
	constant := n.GetAConst()
	if constant == nil {
		l.operands(n)
		return
	}
	start := constant.Location
	negated := start >= 0 && l.source[start] == '-'
	if negated {
		start++
	}
	i, found := slices.BinarySearchFunc(l.literals, start, func(literal Literal, at int32) int { return cmp.Compare(literal.Start, at) })
	if found {
		l.lifted = append(l.lifted, Lifted{Index: i, Negated: negated})
		n.Node = &pg.Node_ParamRef{ParamRef: &pg.ParamRef{Number: int32(len(l.lifted)), Location: constant.Location}}
	}
}
