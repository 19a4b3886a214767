// Package virtual is the contract between the query engine and tables whose rows are computed rather than stored:
// pg_catalog, information_schema, glassdb.* and history.*.
//
// A family of such tables registers a Resolver. The engine asks it for a Table while it binds, and calls the table's
// Scan while it runs, once for each set of conditions. Conditions are hints: the engine checks every row again, so a
// table may use some, all or none of them.
package virtual

import (
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// Table is a virtual table. Plans keep it, so it must be immutable and hold nothing of one connection.
type Table struct {
	OID     uint32
	Columns []run.Column
	// Rows is a rough size for the planner; 0 means about a hundred.
	Rows float64
	// Lookup lists the columns whose equality makes Scan cheap, so that a join may scan once for each outer row.
	Lookup []int
	// Sorted, if set, reports whether Scan can give rows in an order when the fixed columns each equal one value.
	Sorted func(order []Order, fixed []int) bool
	// Authorize, if set, is called before each execution, with the role that reads: the user, or a view's owner.
	Authorize func(c *run.Context, role string) error
	// Scan returns rows of all Columns. Under a LIMIT the engine closes it early. It may keep r until then.
	Scan func(c *run.Context, r *Request) (run.Rows, error)
}

// Request is what one scan asks for.
type Request struct {
	Conditions []Condition
	// Wanted has an entry for each column; the others may be left NULL.
	Wanted []bool
	// Order is set only if Table.Sorted accepted it, and must then be kept.
	Order []Order
	// Catalog is that of the state being read: the statement's, or the AS OF clause's.
	Catalog *catalog.Catalog
	// Past and Moment are set under an AS OF clause.
	Past   txn.Past
	Moment verify.Moment
}

// Op is a comparison.
type Op byte

// The comparisons that are pushed down.
const (
	Equal Op = iota
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
)

// Condition compares a column with values of its own type, none of them NULL. An integer may lie outside the range of
// the column's type. Equal has one or more values, of which any may match; the others have exactly one.
type Condition struct {
	Column int
	Op     Op
	Values []types.Value
}

// Order is one sort key.
type Order struct {
	Column     int
	Descending bool
	NullsFirst bool
}

// Resolver returns the table of a name as a catalog has it, or nil. c is the statement being planned.
type Resolver func(c *run.Context, cat *catalog.Catalog, schema, name string) (*Table, error)

var resolvers []Resolver

// Register adds a family of tables. Call it from an init function.
func Register(r Resolver) { resolvers = append(resolvers, r) }

// Find returns the virtual table of a name, or nil.
func Find(c *run.Context, cat *catalog.Catalog, schema, name string) (*Table, error) {
	for _, resolve := range resolvers {
		if t, err := resolve(c, cat, schema, name); t != nil || err != nil {
			return t, err
		}
	}
	return nil, nil
}
