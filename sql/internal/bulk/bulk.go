// Package bulk is the COPY statement: rows in from the client, or out to it.
//
// COPY FROM reads fields with package copyfmt, parses each as its column's
// type, and gives the row to the same table.Writer as INSERT uses, so every
// default and constraint applies. The first bad row fails the statement, and
// so nothing is stored. COPY TO runs a query; a table stands for the SELECT of
// its columns. The server's own files and programs are out of reach.
package bulk

import (
	"slices"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Run runs a COPY statement to its end, and returns its command tag. build plans a query that is not a SELECT.
func Run(c *run.Context, s *parse.Statement, build query.Builder) (tag string, err error) {
	stmt := s.Node.GetCopyStmt()
	if stmt.IsProgram || stmt.Filename != "" {
		return "", sqlerr.Unsupported("COPY with a file or a program on the server").
			WithHint(`Use STDIN or STDOUT, as psql's \copy does.`)
	}
	options, err := readOptions(stmt)
	if err != nil {
		return "", err
	}
	var rows int64
	if stmt.IsFrom {
		rows, err = copyIn(c, s, options)
	} else {
		rows, err = copyOut(c, s, options, build)
	}
	return "COPY " + strconv.FormatInt(rows, 10), err
}

// storedRelation returns the relation of a name, or nil if that is no stored relation's.
func storedRelation(c *run.Context, name *pg.RangeVar) (*catalog.Relation, error) {
	if name.Catalogname != "" && name.Catalogname != c.Session.Database() {
		return nil, sqlerr.Unsupported("a reference to another database").At(name.Location)
	}
	return c.Catalog.Resolve(access.SearchPath(c), name.Schemaname, name.Relname), nil
}

// missingTable is the error for a name that COPY FROM finds no stored relation for.
func missingTable(c *run.Context, name *pg.RangeVar) error {
	schema, written := name.Schemaname, name.Schemaname+"."+name.Relname
	if schema == "" {
		schema, written = "pg_catalog", name.Relname
	}
	if computed, _ := virtual.Find(c, c.Catalog, schema, name.Relname); computed != nil {
		return sqlerr.New(sqlerr.WrongObjectType, `cannot copy to view "%s"`, name.Relname)
	}
	if c.Catalog.Schema(schema) == nil && !catalog.IsSystemSchema(schema) {
		return sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, schema)
	}
	return sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, written)
}

// listedSlots returns the slots of a statement's column list, or with no list, of all the columns that can be given.
func listedSlots(table *catalog.Relation, list []*pg.Node) ([]int, error) {
	if len(list) == 0 {
		return slices.DeleteFunc(table.LiveSlots(), func(slot int) bool { return table.Columns[slot].Generated }), nil
	}
	var slots []int
	for _, name := range names(list) {
		switch slot := table.Slot(name); {
		case slot < 0:
			return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, table.Name)
		case table.Columns[slot].Generated:
			return nil, sqlerr.New(sqlerr.InvalidColumnReference, `column "%s" is a generated column`, name).
				WithDetail("Generated columns cannot be used in COPY.")
		case slices.Contains(slots, slot):
			return nil, sqlerr.New(sqlerr.DuplicateColumn, `column "%s" specified more than once`, name)
		default:
			slots = append(slots, slot)
		}
	}
	return slots, nil
}

func names(list []*pg.Node) []string {
	result := make([]string, len(list))
	for i, node := range list {
		result[i] = node.GetString_().GetSval()
	}
	return result
}
