package sqlgen

import (
	"fmt"
	"slices"
	"strings"
)

// Query returns a query, and whether it defines the order of its rows.
func (g *Generator) Query() (query string, ordered bool) {
	s, results := &scope{}, g.kinds(1+g.random.IntN(3))
	if g.chance(20) {
		query = g.with(s)
	}
	body, _ := g.query(s, g.random.IntN(3), results)
	if g.chance(40) {
		return query + "SELECT * FROM (" + body + ") AS q" + g.orderAndLimit(len(results)), true
	}
	return query + body, false
}

func (g *Generator) with(s *scope) string {
	cte := table{name: g.name("w")}
	body, columns := g.query(s, 1, append(g.kinds(2), integer))
	cte.columns = columns
	s.ctes = append(s.ctes, cte)
	if g.chance(70) {
		return fmt.Sprintf("WITH %s AS %s (%s) ", cte.name, pick(g, "", "", "MATERIALIZED"), body)
	}
	walk, t := table{g.name("w"), []column{{"n", integer}, {"depth", integer}}}, pick(g, g.tables[:5]...).name
	s.ctes = append(s.ctes, walk)
	return fmt.Sprintf("WITH RECURSIVE %[1]s AS (%[2]s), %[3]s (n, depth) AS (SELECT %[4]s::int8, 0 FROM %[1]s UNION "+
		"SELECT c1::int8, depth + 1 FROM %[3]s JOIN %[5]s ON c0 = n WHERE depth < 3) ", cte.name, body, walk.name, columns[2].name, t)
}

// orderAndLimit sorts by every column, so only rows that look the same can tie.
func (g *Generator) orderAndLimit(columns int) string {
	positions, direction := g.random.Perm(columns), pick(g, "", " DESC")
	clause := " ORDER BY " + list(columns, func(i int) string {
		return fmt.Sprint(positions[i]+1) + pick(g, direction, direction, direction, " NULLS FIRST", " DESC NULLS LAST")
	})
	if g.chance(70) {
		clause += fmt.Sprint(" LIMIT ", g.random.IntN(6), pick(g, "", "", " OFFSET 2"))
	}
	return clause
}

func (g *Generator) query(outer *scope, nesting int, results []kind) (string, []column) {
	body, columns := g.selection(outer, nesting, results)
	switch {
	case g.chance(15):
		other, _ := g.selection(outer, nesting, results)
		return body + pick(g, " UNION ", " UNION ALL ", " UNION ALL ", " INTERSECT ", " INTERSECT ALL ", " EXCEPT ", " EXCEPT ALL ") + other, columns
	case g.chance(20):
		return body + g.orderAndLimit(len(results)), columns
	}
	return body, columns
}

// selection returns one SELECT, with nothing after its HAVING.
func (g *Generator) selection(outer *scope, nesting int, results []kind) (string, []column) {
	s := outer.with(nil)
	s.nesting = nesting
	clauses := " FROM " + g.from(s)
	if g.chance(65) {
		clauses += " WHERE " + g.condition(s, 2)
		if g.chance(30) {
			clauses += " AND " + g.keyTest(s)
		}
	}
	target := func(k kind) string { return g.expr(s, k, g.random.IntN(3)) }
	switch own := (&scope{columns: s.columns}); {
	case g.chance(25):
		var grouping string
		grouping, target = g.grouping(own)
		clauses += grouping
	case g.chance(15):
		plain := target
		target = func(k kind) string {
			if g.chance(50) {
				return plain(k)
			}
			return g.window(own, k)
		}
	}
	columns := make([]column, len(results))
	targets := list(len(results), func(i int) string {
		columns[i] = column{g.name("x"), results[i]}
		return target(results[i]) + " AS " + columns[i].name
	})
	return "SELECT " + pick(g, "", "", "", "", "DISTINCT ") + targets + clauses, columns
}

func (g *Generator) from(s *scope) string {
	clause, columns := g.fromItem(s, nil)
	for joins := 0; joins < 3 && g.chance(45); joins++ {
		kind, lateral := pick(g, "JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN", "CROSS JOIN"), columns
		if kind == "RIGHT JOIN" || kind == "FULL JOIN" {
			lateral = nil
		}
		item, more := g.fromItem(s, lateral)
		if lateral == nil && g.chance(20) {
			other, yetMore := g.fromItem(s, nil)
			item = fmt.Sprintf("(%s %s %s ON %s)", item, pick(g, "JOIN", "LEFT JOIN"), other, g.joinCondition(s, more, yetMore))
			more = append(more, yetMore...)
		}
		if clause += " " + kind + " " + item; kind != "CROSS JOIN" {
			clause += " ON " + g.joinCondition(s, columns, more)
		}
		columns = append(columns, more...)
	}
	s.columns = columns
	return clause
}

func (g *Generator) joinCondition(s *scope, left, right []column) string {
	k := pick(g, integer, pick(g, right...).kind)
	condition := g.column(&scope{columns: left}, k) + pick(g, " = ", " = ", " = ", " = ", " < ") + g.column(&scope{columns: right}, k)
	if g.chance(35) {
		both := s.outer.with(slices.Concat(left, right))
		both.nesting = s.nesting
		condition += pick(g, " AND ", " AND ", " AND ", " OR ") + g.condition(both, 1)
	}
	return condition
}

// fromItem returns an entry of FROM, which may refer to the lateral columns.
func (g *Generator) fromItem(s *scope, lateral []column) (string, []column) {
	var source table
	switch visible := s.outer.with(lateral); {
	case s.nesting > 0 && g.chance(30):
		var body string
		body, source.columns = g.query(visible, s.nesting-1, append(g.kinds(2), integer))
		if source.name = "(" + body + ")"; lateral != nil {
			source.name = "LATERAL " + source.name
		}
	case g.chance(5):
		source = table{"unnest(" + g.column(visible, array) + ") WITH ORDINALITY", []column{{"element", integer}, {"place", integer}}}
	case len(s.ctes) > 0 && g.chance(50):
		source = pick(g, s.ctes...)
	default:
		source = pick(g, slices.Concat(g.tables, g.tables[2:])...)
	}
	alias, columns := g.name("r"), slices.Clone(source.columns)
	names := list(len(columns), func(i int) string {
		columns[i].name = alias + "." + columns[i].name
		return source.columns[i].name
	})
	return fmt.Sprintf("%s AS %s (%s)", source.name, alias, names), columns
}

var aggregateForms = map[kind][]string{
	integer: {"count(*)", "count($I)", "count(DISTINCT $S)", "count(DISTINCT $I)", "min($I)", "max($I)", "sum(($I % 9)::int)"},
	decimal: {"sum($D)", "sum(DISTINCT $D)", "min($D)", "max($D)"},
	float:   {"min($F)", "max($F)", "sum($F)"},
	text:    {"min($S)", "max($S)", "string_agg(DISTINCT $S, ',')"},
	boolean: {"bool_and($B)", "bool_or($B)"},
	instant: {"min($M)", "max($M)"},
	array:   {"array_agg(DISTINCT ($I % 5)::int)", "max($A)"},
}

func (g *Generator) aggregate(s *scope, k kind, overWindow bool) string {
	form := pick(g, aggregateForms[k]...)
	for overWindow && strings.Contains(form, "DISTINCT") {
		form = pick(g, aggregateForms[k]...)
	}
	call := g.fill(form, k, func(k kind) string { return g.expr(s, k, g.random.IntN(2)) })
	if g.chance(15) {
		call += " FILTER (WHERE " + g.condition(s, 1) + ")"
	}
	return call
}

// grouping returns GROUP BY and HAVING, and what makes the targets that they allow.
func (g *Generator) grouping(s *scope) (clause string, target func(kind) string) {
	keys := &scope{}
	written := list(g.random.IntN(3), func(int) string {
		key := pick(g, s.columns...)
		if key.kind == integer && g.chance(30) {
			key.name = "(" + key.name + " % 2)"
		}
		keys.columns = append(keys.columns, key)
		return key.name
	})
	if written != "" {
		clause = fmt.Sprintf(" GROUP BY "+pick(g, "%s", "%s", "%s", "%s", "ROLLUP (%s)", "CUBE (%s)", "GROUPING SETS (%s)"), written)
	}
	if g.chance(30) {
		clause += " HAVING " + pick(g, g.aggregate(s, integer, false)+" > 1", g.condition(keys, 1))
	}
	return clause, func(k kind) string {
		if written != "" && g.chance(50) {
			return g.expr(keys, k, 1)
		}
		return g.aggregate(s, k, false)
	}
}

func (g *Generator) window(s *scope, k kind) string {
	var partition string
	if g.chance(50) {
		partition = "PARTITION BY " + pick(g, s.columns...).name
	}
	byKey := partition + " ORDER BY " + g.column(s, integer) + " % 5" + pick(g, "", " DESC", " NULLS FIRST")
	switch g.random.IntN(3) {
	case 0:
		if k == integer {
			return pick(g, "rank()", "dense_rank()") + " OVER (" + byKey + ")"
		}
		return g.aggregate(s, k, true) + " OVER (" + partition + ")"
	case 1:
		return g.aggregate(s, k, true) + " OVER (" + byKey + ")"
	}
	frame := pick(g, "UNBOUNDED PRECEDING AND 1 PRECEDING", "1 PRECEDING AND CURRENT ROW", "2 PRECEDING AND 1 FOLLOWING",
		"CURRENT ROW AND UNBOUNDED FOLLOWING", "1 FOLLOWING AND 2 FOLLOWING", "0 PRECEDING AND 0 FOLLOWING")
	return fmt.Sprintf("%s OVER (%s %s BETWEEN %s%s)", g.aggregate(s, k, true), byKey, pick(g, "RANGE", "GROUPS"), frame,
		pick(g, "", "", " EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES"))
}
