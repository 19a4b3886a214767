package table

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Find returns the stored relation that a statement names in order to change it, or nil if there is none. It fails for a
// relation that the server computes, and for a schema that the user may not use.
func Find(c *run.Context, name *pg.RangeVar) (*catalog.Relation, error) {
	if name.Catalogname != "" && name.Catalogname != c.Session.Database() {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, `cross-database references are not implemented: "%s.%s"`,
			name.Catalogname, writtenName(name)).At(name.Location)
	}
	path := []string{name.Schemaname}
	if name.Schemaname == "" {
		path = append([]string{"pg_catalog"}, access.SearchPath(c)...)
	} else if schema := c.Catalog.Schema(name.Schemaname); schema != nil {
		if err := access.Current(c).RequireSchema(schema, catalog.Usage); err != nil {
			return nil, err
		}
	}
	for _, schema := range path {
		if r := c.Catalog.Relation(schema, name.Relname); r != nil {
			return r, nil
		}
		if !catalog.IsSystemSchema(schema) {
			continue
		}
		if computed, err := virtual.Find(c, c.Catalog, schema, name.Relname); err != nil {
			return nil, err
		} else if computed != nil {
			return nil, sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied: "%s.%s" is read-only`, schema, name.Relname)
		}
	}
	return nil, nil
}

// Missing returns the error for a name that Find does not know.
func Missing(name *pg.RangeVar) *sqlerr.Error {
	return sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, writtenName(name))
}

func writtenName(name *pg.RangeVar) string {
	if name.Schemaname == "" {
		return name.Relname
	}
	return name.Schemaname + "." + name.Relname
}

// NotATable returns the error for a relation of another kind where a table is needed.
func NotATable(r *catalog.Relation) *sqlerr.Error {
	return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a table`, r.Name)
}

// NoColumn returns the error for a column that a relation lacks.
func NoColumn(r *catalog.Relation, name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, r.Name)
}
