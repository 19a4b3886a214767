package sqlgen

import (
	"fmt"
	"strings"
)

// scope is what an expression can name.
type scope struct {
	columns []column
	outer   *scope
	ctes    []table
	// nesting is how many levels of subqueries are still allowed.
	nesting int
}

func (s *scope) with(columns []column) *scope {
	return &scope{columns: columns, outer: s, ctes: s.ctes, nesting: s.nesting}
}

func (g *Generator) kind() kind {
	if g.chance(45) {
		return integer
	}
	return kind(g.random.IntN(int(kinds)))
}

func (g *Generator) kinds(n int) []kind {
	all := make([]kind, n)
	for i := range all {
		all[i] = g.kind()
	}
	return all
}

func (g *Generator) literal(k kind) string {
	t := pick(g, sqlTypes...)
	for t.kind != k {
		t = pick(g, sqlTypes...)
	}
	switch {
	case g.chance(7):
		return "NULL::" + t.name
	case k == integer && g.chance(80):
		return fmt.Sprint(g.random.IntN(4))
	}
	return "'" + pick(g, t.values...) + "'::" + t.name
}

// column returns a column of a kind, or a literal if there is none.
func (g *Generator) column(s *scope, k kind) string {
	for s.outer != nil && len(s.outer.columns) > 0 && g.chance(20) {
		s = s.outer
	}
	for _, i := range g.random.Perm(len(s.columns)) {
		if s.columns[i].kind == k {
			return s.columns[i].name
		}
	}
	return g.literal(k)
}

// A form is an expression with a letter for each operand's kind, or T for the kind of its result. None can fail, since
// servers differ in whether they compute a part that the result does not need.
var (
	operandKinds = map[byte]kind{'I': integer, 'D': decimal, 'F': float, 'S': text, 'B': boolean, 'M': instant, 'A': array}
	anyKindForms = []string{
		"coalesce($T, $T)", "nullif($T, $T)", "greatest($T, $T)", "least($T, $T)",
		"CASE WHEN $B THEN $T ELSE $T END", "CASE $I WHEN $I THEN $T WHEN $I THEN $T END",
	}
	forms = map[kind][]string{
		integer: {"($I % 3)", "($I % 100 + $I % 7)", "(-($I / 2))", "length($S)", "($A)[$I % 4]", "cardinality($A)", "($B)::int"},
		decimal: {"($D + $I)", "($D - $D)", "abs($D)", "(($I)::numeric + 0.00)"},
		float:   {"abs($F)", "($I % 5)::float8"},
		text:    {"($S || $S)", "lower($S)", "left($S, 1)", "($I)::text", "concat($S, $I)"},
		boolean: {"($S LIKE 'a%')", "($S NOT LIKE '_b%')", "($I = ANY ($A))", "($I > ALL ($A))", "($I < $D)", "($I = $F)"},
		instant: {"($M)::date", "($M + interval '1 day')"},
		array:   {"ARRAY[($I % 9)::int, 1]", "($A || $A)", "($A)[2:]"},
	}
	comparisonForms = []string{
		"($T = $T)", "($T <> $T)", "($T < $T)", "($T >= $T)", "($T IS NULL)", "($T IS NOT NULL)", "($T IS DISTINCT FROM $T)",
		"($T IS NOT DISTINCT FROM $T)", "($T BETWEEN $T AND $T)", "($T IN ($T, $T, $T))", "($T NOT IN ($T, $T))",
		"(($T, $I) > ($T, $I))", "(($I, $T) <= ($I, $T))", "(($I, $T) IN (($I, $T), ($I, $T)))",
	}
	logicForms = []string{"($B AND $B)", "($B OR $B)", "(NOT $B)", "($B IS NOT TRUE)"}
)

func (g *Generator) fill(form string, t kind, operand func(kind) string) string {
	parts := strings.Split(form, "$")
	for i, part := range parts[1:] {
		k, ok := operandKinds[part[0]]
		if !ok {
			k = t
		}
		parts[i+1] = operand(k) + part[1:]
	}
	return strings.Join(parts, "")
}

func (g *Generator) expr(s *scope, k kind, depth int) string {
	operand := func(k kind) string { return g.expr(s, k, depth-1) }
	switch {
	case depth > 0 && k == boolean && g.chance(70):
		return g.condition(s, depth)
	case depth <= 0 || g.chance(50):
		if g.chance(20) {
			return g.literal(k)
		}
		return g.column(s, k)
	case s.nesting > 0 && g.chance(20):
		return "(" + g.subquery(s, []kind{k}) + " ORDER BY 1 LIMIT 1)"
	case g.chance(40):
		return g.fill(pick(g, anyKindForms...), k, operand)
	}
	return g.fill(pick(g, forms[k]...), k, operand)
}

func (g *Generator) condition(s *scope, depth int) string {
	operand := func(k kind) string { return g.expr(s, k, depth-1) }
	k := g.kind()
	switch {
	case depth > 1 && g.chance(35):
		return g.fill(pick(g, logicForms...), boolean, operand)
	case s.nesting > 0 && g.chance(20):
		return g.subqueryTest(s, k, operand)
	case g.chance(40):
		return g.keyTest(s)
	}
	return g.fill(pick(g, comparisonForms...), k, operand)
}

// keyTest returns a condition of the kinds that keys and indexes serve.
func (g *Generator) keyTest(s *scope) string {
	k := g.kind()
	if len(s.columns) > 0 {
		k = pick(g, s.columns...).kind
	}
	left, right := g.column(s, k), g.literal(k)
	if s.outer != nil && g.chance(60) {
		right = g.column(s.outer, k)
	}
	if g.chance(15) {
		return fmt.Sprintf("(%s IN (%s, %s))", left, right, g.literal(k))
	}
	return fmt.Sprintf("(%s %s %s)", left, pick(g, "=", "=", "=", "<", "<=", ">", ">="), right)
}

func (g *Generator) subqueryTest(s *scope, k kind, operand func(kind) string) string {
	switch g.random.IntN(4) {
	case 0:
		return fmt.Sprintf("(%s EXISTS (%s))", pick(g, "", "NOT"), g.subquery(s, []kind{k}))
	case 1:
		return fmt.Sprintf("((%s, %s) %s (%s))", operand(k), operand(integer), pick(g, "IN", "NOT IN"), g.subquery(s, []kind{k, integer}))
	}
	return fmt.Sprintf("(%s %s (%s))", operand(k), pick(g, "IN", "IN", "NOT IN", "< ANY", ">= ALL"), g.subquery(s, []kind{k}))
}

func (g *Generator) subquery(s *scope, results []kind) string {
	body, _ := g.selection(s, s.nesting-1, results)
	return body
}
