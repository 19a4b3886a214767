package bench

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// values are a row's or a key's values, of whatever types pgx takes for their columns.
type values = []any

// table is a table whose key is its leading columns.
type table struct {
	schema, name string
	columns      []string
	keys         int
	definition   string
	insertSQL    string
	deleteSQL    string
}

// newTable takes the key's columns and the others, each as "name type, name type".
func newTable(schema, name, key, rest string) *table {
	t := &table{schema: schema, name: name, keys: strings.Count(key, ",") + 1}
	all := strings.TrimSuffix(key+", "+rest, ", ")
	var parameters []string
	for column := range strings.SplitSeq(all, ",") {
		t.columns = append(t.columns, strings.Fields(column)[0])
		parameters = append(parameters, fmt.Sprintf("$%d", len(t.columns)))
	}
	t.definition = fmt.Sprintf("CREATE TABLE %s (%s, PRIMARY KEY (%s))", t, all, strings.Join(t.columns[:t.keys], ", "))
	t.insertSQL = fmt.Sprintf("INSERT INTO %s VALUES (%s)", t, strings.Join(parameters, ", "))
	t.deleteSQL = fmt.Sprintf("DELETE FROM %s WHERE %s", t, t.where(t.keys))
	return t
}

func (t *table) String() string { return t.schema + "." + t.name }

// where equates the first n key columns with the first n parameters.
func (t *table) where(n int) string { return equate(t.columns[:n], 1, " AND ") }

func equate(columns []string, firstParameter int, separator string) string {
	terms := make([]string, len(columns))
	for i, column := range columns {
		terms[i] = fmt.Sprintf("%s = $%d", column, firstParameter+i)
	}
	return strings.Join(terms, separator)
}

// shape is how a statement's arguments pick its rows.
type shape byte

const (
	byKey    shape = iota // the whole key
	byKeys                // all but the key's last column, and then a list of that
	byPrefix              // the leading key columns
	lastOf                // the same, but only the last row
	byRange               // the leading key columns, and then the least of the next and the least beyond
)

// statement reads or updates some of a table's columns.
type statement struct {
	*table
	shape  shape
	names  []string
	places []int // of names among the table's columns
	sql    string
}

func (t *table) statement(shape shape, columns string) *statement {
	s := &statement{table: t, shape: shape, names: strings.Split(columns, ", ")}
	for _, name := range s.names {
		s.places = append(s.places, slices.Index(t.columns, name))
	}
	return s
}

// get selects columns of the row with a key.
func (t *table) get(columns string) *statement { return t.selection(byKey, t.keys, columns) }

// selection selects columns of the rows whose first fixed key columns are given, in key order.
func (t *table) selection(shape shape, fixed int, columns string) *statement {
	s := t.statement(shape, columns)
	s.sql = fmt.Sprintf("SELECT %s FROM %s WHERE %s", columns, t, t.where(fixed))
	switch free := t.columns[fixed:t.keys]; shape {
	case byKeys:
		s.sql += fmt.Sprintf(" AND %s = ANY($%d)", free[0], fixed+1)
	case byPrefix:
		s.sql += " ORDER BY " + strings.Join(free, ", ")
	case lastOf:
		s.sql += fmt.Sprintf(" ORDER BY %s DESC LIMIT 1", free[0])
	case byRange:
		s.sql += fmt.Sprintf(" AND %s >= $%d AND %[1]s < $%[3]d", free[0], fixed+1, fixed+2)
	}
	return s
}

// set updates columns of the row with a key.
func (t *table) set(columns string) *statement {
	s := t.statement(byKey, columns)
	s.sql = fmt.Sprintf("UPDATE %s SET %s WHERE %s", t, equate(s.names, t.keys+1, ", "), t.where(t.keys))
	return s
}

// query is a selection with its arguments.
type query struct {
	*statement
	args values
}

func (s *statement) of(args ...any) query { return query{s, args} }

// record is a row that a query gave.
type record interface {
	// scan copies the query's leading columns.
	scan(dest ...any)
}

// tx is a transaction's attempt. It keeps the first error of a scan or a write for its commit, which follows its last write.
type tx interface {
	// read runs queries in one round trip, and returns the rows of each.
	read(ctx context.Context, queries ...query) ([][]record, error)
	insert(t *table, row ...any)
	// put sets every column beyond the key of a row that exists, without reading it. It takes the whole row.
	put(s *statement, row ...any)
	// update changes a row that was read. It takes the key, and then the new values.
	update(s *statement, r record, args ...any)
	remove(ctx context.Context, t *table, r record, key ...any)
}

// past is what only a ledger can read.
type past interface {
	// earlier reads a row as of a block of the run so far, which fraction picks.
	earlier(ctx context.Context, t *table, fraction float64, key ...any) error
	// versions reads a row's last n versions.
	versions(ctx context.Context, t *table, n int, key ...any) error
}

// create makes a schema afresh, with some tables.
func create(ctx context.Context, conn *pgx.Conn, tables []*table) error {
	script := fmt.Sprintf("DROP SCHEMA IF EXISTS %s CASCADE; CREATE SCHEMA %[1]s", tables[0].schema)
	for _, t := range tables {
		script += "; " + t.definition
	}
	_, err := conn.Exec(ctx, script)
	return err
}

// fill copies rows into a table.
func fill(ctx context.Context, conn *pgx.Conn, t *table, rows iter.Seq[values]) error {
	next, stop := iter.Pull(rows)
	defer stop()
	_, err := conn.CopyFrom(ctx, pgx.Identifier{t.schema, t.name}, t.columns, pgx.CopyFromFunc(func() (values, error) {
		row, _ := next()
		return row, nil
	}))
	return err
}

// analyze gives PostgreSQL's planner its statistics, and sets the hint bits that its first reads would.
func analyze(ctx context.Context, conn *pgx.Conn, tables []*table) error {
	for _, t := range tables {
		if _, err := conn.Exec(ctx, "VACUUM ANALYZE "+t.String()); err != nil {
			return err
		}
	}
	return nil
}
