// Package ddl runs the statements that change the catalog.
package ddl

import (
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/run"
)

// Run runs a utility statement and returns its command tag. It sets c.Catalog and c.Today to the catalog that results.
func Run(c *run.Context, s *parse.Statement) (tag string, err error) { panic("pending") }
