// Package table writes rows.
package table

import (
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
)

// Table is a table with its defaults and constraints bound. It is immutable, and good for as long as the catalog is.
type Table struct{ *catalog.Relation }

// Bind prepares a table of c.Catalog for writing. It fails for any other kind of relation.
func Bind(c *run.Context, r *catalog.Relation) (*Table, error) { panic("pending") }

// Writer makes one statement's changes to a table. Rows have one value a slot, and are not kept. It checks no privilege.
type Writer struct{}

// Open starts writing. Call Finish after the last row, and Close in any case.
func (t *Table) Open(c *run.Context) (*Writer, error) { panic("pending") }

// InsertColumns inserts a row with values in the given slots, identity columns included, and defaults in the others.
func (w *Writer) InsertColumns(slots []int, values []types.Value) error { panic("pending") }

// Finish checks foreign keys and runs their actions.
func (w *Writer) Finish() error { panic("pending") }

// Close releases the Writer.
func (w *Writer) Close() { panic("pending") }

// Change is a row's new stored value, or nil for its deletion.
type Change struct{ Key, Value []byte }

// Apply makes the row changes of a signed transaction to the tables of c.Catalog, byte for byte, in any order. It checks
// the current user's privileges, that each row is well formed, and every constraint, and derives the index entries.
func Apply(c *run.Context, changes []Change) error { panic("pending") }

// BeforeCommit checks the transaction's deferred constraints. Call it before every commit.
func BeforeCommit(c *run.Context) error { panic("pending") }

// DescribeConflict returns the 40001 error for a conflict, naming its table and key.
func DescribeConflict(c *catalog.Catalog, env *types.Env, conflict *txn.ConflictError) *sqlerr.Error {
	panic("pending")
}
