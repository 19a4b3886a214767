package ddl

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// createExtension knows only the extension that pg_extension lists, which schema dumps then ask for.
func (d *definer) createExtension(stmt *pg.CreateExtensionStmt) error {
	if stmt.Extname != "glassdb" {
		return sqlerr.Unsupported(`extension "` + stmt.Extname + `"`)
	}
	return d.excuse(stmt.IfNotExists, sqlerr.New(sqlerr.DuplicateObject, `extension "%s" already exists`, stmt.Extname))
}
