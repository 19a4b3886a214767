// Package query binds, plans and runs queries and expressions.
package query

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// Body is a planned statement whose queries and expressions came from one Planner.
type Body interface {
	// Columns is nil for a statement that returns no rows.
	Columns() []run.Column
	// Start runs the statement. x stays valid until the result is closed.
	Start(x *Execution) (run.Result, error)
}

// Builder plans the statements that this package does not: INSERT, UPDATE and DELETE (in WITH too), and VERIFY.
// node is nil for VERIFY PROMISE and VERIFY DIGEST.
type Builder func(p *Planner, node *pg.Node) (Body, error)

// Prepared is a run.Plan. It is safe for concurrent use, and good for as long as the catalog and search path are the same.
type Prepared struct{}

// Prepare plans a statement against c.Catalog and the session's search path; it does not read c.Params. SELECT, VALUES
// and EXPLAIN are planned here, unless under VERIFY; all else goes to build. A parameter whose type is missing, 0 or
// unknown is inferred.
func Prepare(c *run.Context, s *parse.Statement, params []types.OID, build Builder) (*Prepared, error) {
	panic("pending")
}

func (p *Prepared) Columns() []run.Column                    { panic("pending") }
func (p *Prepared) Start(c *run.Context) (run.Result, error) { panic("pending") }

// Params returns the type of each parameter.
func (p *Prepared) Params() []types.OID { panic("pending") }

// Cacheable reports whether the plan may serve other statements with the same text: it may not if a literal, such as
// a timestamp, was read under the session's settings.
func (p *Prepared) Cacheable() bool { panic("pending") }

// Writes names what a read-only transaction must refuse ("INSERT", "SELECT FOR UPDATE"), or is empty.
func (p *Prepared) Writes() string { panic("pending") }

// Planner binds the parts of one statement.
type Planner struct {
	// Context is the execution that the statement is planned in. A Body must not keep it.
	Context   *run.Context
	Statement *parse.Statement
}

// NewPlanner returns a Planner for use outside Prepare, as in DDL and COPY. s may be nil. Parameters are refused.
func NewPlanner(c *run.Context, s *parse.Statement) *Planner { panic("pending") }

// Begin starts an execution of what a Planner from NewPlanner has bound, checking privileges. Any number may run at
// once. Close it afterwards.
func (p *Planner) Begin(c *run.Context) (*Execution, error) { panic("pending") }

// With makes a WITH clause, which may be nil, visible to all that is bound afterwards.
func (p *Planner) With(clause *pg.WithClause) error { panic("pending") }

// Query is a planned source of rows.
type Query struct {
	Columns []run.Column
}

// Query plans a SELECT or VALUES.
func (p *Planner) Query(node *pg.Node) (*Query, error) { panic("pending") }

// Select plans a SELECT or VALUES as a statement.
func (p *Planner) Select(node *pg.Node) (Body, error) { panic("pending") }

// Dependency is a relation that the statement names.
type Dependency struct {
	Schema, Name string // as written
	OID          uint32
	Columns      []string // by slot; "" for a dropped one
	Used         []int    // slots
}

// Dependencies returns the stored relations that the statement itself has named so far.
func (p *Planner) Dependencies() []Dependency { panic("pending") }

// Target is a column that is assigned to.
type Target struct {
	Name string
	Type types.Type
}

// InsertSource plans an INSERT's SELECT or VALUES, cast to the targets. Unless the columns were listed, it may have fewer
// columns than there are targets. DEFAULT gives NULL; see IsDefault.
func (p *Planner) InsertSource(insert *pg.InsertStmt, targets []Target) (*Query, error) {
	panic("pending")
}

// IsDefault reports whether a row of an InsertSource, counted from 0, has DEFAULT in a column.
func (q *Query) IsDefault(row, column int) bool { panic("pending") }

// Source is the rows that an UPDATE or DELETE acts on. Each holds the target's columns by slot, then its ledger key as
// bytea, then the columns of FROM or USING. A target row comes once for each match.
type Source struct {
	*Query
	// Scope takes one such row. For RETURNING, put the new values in a copy of it.
	Scope *Scope
}

// Source plans the rows of table, named by target, that FROM or USING and WHERE select. It checks no privilege on table.
func (p *Planner) Source(target *pg.RangeVar, table *catalog.Relation, from []*pg.Node, where *pg.Node) (*Source, error) {
	panic("pending")
}

// Shape is a row that expressions can refer to.
type Shape struct {
	Schema, Name string       // Schema is empty under an alias
	OID          uint32       // for tableoid
	Columns      []run.Column // one without a name is dropped
}

// ShapeOf returns the shape of a table's rows, by slot. alias may be empty.
func ShapeOf(table *catalog.Relation, alias string) Shape { panic("pending") }

// Scope binds expressions over rows that the caller supplies.
type Scope struct{}

// Scope returns a scope over one row for each shape.
func (p *Planner) Scope(shapes ...Shape) *Scope { panic("pending") }

// ReadsFirst reports whether anything bound so far, a Source's WHERE included, reads a column of the first shape or the
// target, which takes the SELECT privilege.
func (s *Scope) ReadsFirst() bool { panic("pending") }

// Clause is where an expression stands, which decides what it may hold and how errors name the place.
type Clause string

// The clauses outside SELECT.
const (
	Check     Clause = "check constraints"
	Default   Clause = "DEFAULT expressions"
	Generated Clause = "column generation expressions"
	Transform Clause = "transform expressions"
	Where     Clause = "WHERE"
	Argument  Clause = "EXECUTE parameters"
	Verify    Clause = "VERIFY"
)

// Expr is a planned expression.
type Expr struct {
	Type types.Type
	// Volatile and Immutable describe the functions that it calls.
	Volatile, Immutable bool
	// Uses lists the columns of the first shape that it reads, ascending.
	Uses []int
}

// Value binds an expression of any type; an untyped literal is text.
func (s *Scope) Value(node *pg.Node, in Clause) (*Expr, error) { panic("pending") }

// Condition binds a boolean expression.
func (s *Scope) Condition(node *pg.Node, in Clause) (*Expr, error) { panic("pending") }

// Assign binds an expression with an assignment cast to a column.
func (s *Scope) Assign(node *pg.Node, in Clause, to Target) (*Expr, error) { panic("pending") }

// Set binds one item of a SET list, with subscripts and (a, b) = … too. It returns nil for DEFAULT.
func (s *Scope) Set(item *pg.ResTarget, to Target) (*Expr, error) { panic("pending") }

// Projection is a planned select list.
type Projection struct {
	Columns []run.Column
}

// Returning binds a RETURNING list, or any select list without aggregates, windows and sets.
func (s *Scope) Returning(list []*pg.Node) (*Projection, error) { panic("pending") }

// ResolveType returns the type that a name denotes. It knows nothing of serial.
func ResolveType(name *pg.TypeName) (types.Type, error) { panic("pending") }

// Past is a bound AS OF clause.
type Past struct {
	// Catalog is the one to look the relation up in. If an execution's moment has another, the Builder is called again.
	Catalog *catalog.Catalog
}

// AsOf binds the AS OF clause of a relation. It returns nil if there is none.
func (p *Planner) AsOf(relation *pg.RangeVar) (*Past, error) { panic("pending") }

// KeyFilter is a WHERE clause seen as spans of a table's key.
type KeyFilter struct {
	// Exact is set if the spans hold exactly the rows that the clause selects.
	Exact bool
	// Fixed is how many leading key columns each equal a single value.
	Fixed int
}

// KeyFilter binds where, which may be nil, over a shape whose first columns are table's slots.
func (p *Planner) KeyFilter(shape Shape, table *row.Table, where *pg.Node) (*KeyFilter, error) {
	panic("pending")
}

// KeySpans returns ascending, disjoint spans that hold every row of table that meets conditions on its slots.
func KeySpans(table *row.Table, conditions []virtual.Condition) ([]verify.Span, error) {
	panic("pending")
}

// Execution is one run of a statement. One goroutine uses it at a time.
type Execution struct {
	*run.Context
}

// Open starts a query.
func (x *Execution) Open(q *Query) (run.Rows, error) { panic("pending") }

// Eval computes an expression over one row for each shape of its scope.
func (x *Execution) Eval(e *Expr, rows ...[]types.Value) (types.Value, error) { panic("pending") }

// Project computes a select list. The result is valid until the next call.
func (x *Execution) Project(p *Projection, rows ...[]types.Value) ([]types.Value, error) {
	panic("pending")
}

// Past returns the moment that an AS OF clause names, and its state.
func (x *Execution) Past(p *Past) (verify.Moment, txn.Past) { panic("pending") }

// Spans returns a filter's spans: ascending, disjoint and not empty. There are none if no row can match.
func (x *Execution) Spans(f *KeyFilter) ([]verify.Span, error) { panic("pending") }

// Close ends an execution that Begin started.
func (x *Execution) Close() { panic("pending") }
