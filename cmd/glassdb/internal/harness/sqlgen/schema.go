// Package sqlgen makes random schemas, data and queries, for comparing two servers.
//
// A seed fixes everything. Queries are well typed, and written so that SQL defines their rows: whatever depends on an
// order, such as LIMIT, sorts by enough columns to leave no choice. Values are drawn from small pools, so that joins
// match and groups have members, and the pools hold NULL and each type's extremes.
package sqlgen

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// kind is a family of types that mix in expressions.
type kind int

const (
	integer kind = iota
	decimal
	float
	text
	boolean
	instant
	array
	kinds
)

type sqlType struct {
	name   string
	kind   kind
	values []string
}

// Within a type, equal values are spelled alike, or which of them a group shows would be open.
var sqlTypes = []sqlType{
	{"int2", integer, []string{"0", "1", "2", "3", "-1", "32767", "-32768"}},
	{"int4", integer, []string{"0", "1", "2", "3", "4", "-1", "2147483647"}},
	{"int4", integer, []string{"0", "1", "2", "3"}},
	{"int8", integer, []string{"0", "1", "2", "5", "-2", "9223372036854775807", "-9223372036854775808"}},
	{"numeric(12,2)", decimal, []string{"0", "1", "2.5", "-0.01", "3", "9999999999.99", "NaN"}},
	{"float8", float, []string{"0", "1", "0.5", "-2.25", "Infinity", "-Infinity", "NaN"}},
	{"float4", float, []string{"0", "1", "0.5", "3"}},
	{"text", text, []string{"", "a", "ab", "b", "B", "é", "a%", "abcdefghij", "abcdefghi"}},
	{"varchar(3)", text, []string{"", "a", "ab", "abc", "z"}},
	{"bool", boolean, []string{"t", "f"}},
	{"date", instant, []string{"2020-01-01", "2020-01-02", "1999-12-31", "infinity"}},
	{"timestamp", instant, []string{"2020-01-01", "2020-01-01 12:00", "1999-12-31 23:59:59.5", "-infinity"}},
	{"timestamptz", instant, []string{"2020-01-01", "2020-01-02", "1970-01-01"}},
	{"int4[]", array, []string{"{}", "{1}", "{1,2}", "{2,NULL}", "{3,1,2}"}},
}

type column struct {
	name string
	kind kind
}

type table struct {
	name    string
	columns []column
}

// Generator makes one schema, and any number of queries on it.
type Generator struct {
	random *rand.Rand
	tables []table
	names  int
}

// New returns the Generator of a seed.
func New(seed uint64) *Generator { return &Generator{random: rand.New(rand.NewPCG(seed, 0))} }

func pick[T any](g *Generator, choices ...T) T { return choices[g.random.IntN(len(choices))] }

func (g *Generator) chance(percent int) bool { return g.random.IntN(100) < percent }

func (g *Generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func list(n int, item func(i int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i)
	}
	return strings.Join(items, ", ")
}

// Schema returns the statements that make and fill the tables, and a view. Call it once, before Query.
func (g *Generator) Schema() []string {
	var statements []string
	for _, rows := range []int{0, 3, 8, 12, 25} {
		statements = append(statements, g.table(rows)...)
	}
	view := table{name: g.name("v")}
	body, columns := g.selection(&scope{}, 0, g.kinds(3))
	view.columns = columns
	g.tables = append(g.tables, view)
	return append(statements, fmt.Sprintf("CREATE VIEW %s AS %s", view.name, body))
}

func (g *Generator) table(rows int) []string {
	t := table{name: g.name("t")}
	columnTypes := []sqlType{pick(g, sqlTypes[:4]...), pick(g, sqlTypes[:4]...)}
	for range 2 + g.random.IntN(3) {
		columnTypes = append(columnTypes, pick(g, sqlTypes...))
	}
	definition := list(len(columnTypes), func(i int) string {
		t.columns = append(t.columns, column{fmt.Sprint("c", i), columnTypes[i].kind})
		return fmt.Sprint("c", i, " ", columnTypes[i].name)
	})
	g.tables = append(g.tables, t)
	names := func(positions []int) string {
		return list(len(positions), func(i int) string { return t.columns[positions[i]].name })
	}
	key := g.random.Perm(len(t.columns))[:g.random.IntN(4)]
	if len(key) > 0 {
		definition += ", PRIMARY KEY (" + names(key) + ")"
	}
	statements := []string{fmt.Sprintf("CREATE TABLE %s (%s)", t.name, definition)}
	for range g.random.IntN(3) {
		indexed := g.random.Perm(len(t.columns))[:1+g.random.IntN(2)]
		statements = append(statements, fmt.Sprintf("CREATE %s INDEX ON %s (%s)", pick(g, "", "", "", "UNIQUE"), t.name, names(indexed)))
	}
	if rows == 0 {
		return statements
	}
	values := list(rows, func(int) string {
		return "(" + list(len(columnTypes), func(i int) string {
			if !slices.Contains(key, i) && g.chance(20) {
				return "NULL"
			}
			return "'" + pick(g, columnTypes[i].values...) + "'"
		}) + ")"
	})
	return append(statements, fmt.Sprintf("INSERT INTO %s VALUES %s ON CONFLICT DO NOTHING", t.name, values))
}
