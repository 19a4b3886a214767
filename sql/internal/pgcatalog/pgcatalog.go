// Package pgcatalog shows GlassDB's catalog as PostgreSQL 15 shows its own, which is how drivers, ORMs and BI tools learn
// the schema. Importing it registers the tables and functions.
//
// Nothing is stored: every answer is computed from a catalog.Catalog, so it holds for the past as for the present.
//
//   - directory lists every relation, schema, type and function, built-in ones included, with their OIDs and names.
//   - deparse prints expressions, constraints, indexes and views in PostgreSQL's words.
//   - systable is the relations of pg_catalog and information_schema.
//   - sysfunc is the functions that read the catalog.
package pgcatalog

import (
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	_ "github.com/glassdb/glassdb/sql/internal/pgcatalog/sysfunc"  // registers functions
	_ "github.com/glassdb/glassdb/sql/internal/pgcatalog/systable" // registers tables
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// Names resolves the reg* types against whichever catalog c has at the time. It does not allocate.
func Names(c *run.Context) types.Names { return directory.Names{Context: c} }
