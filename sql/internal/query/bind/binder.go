// Package bind resolves the names and types of a parse tree, as PostgreSQL's parse analysis does, and gives an ir tree
// that follows the order in which SQL's clauses are defined. It chooses no index and no join order.
//
// A scope is one query level: the FROM items and WITH queries that it can name, and the aggregates, window functions and
// set-returning calls met so far. Each such call is bound to a column of its own, which an operator defines later.
//
// Binding is a recursive descent that stops at the first error, so, as in go/parser, an error unwinds the stack. Every
// exported function turns it back into a returned error.
package bind

import (
	"errors"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Host does for a Binder what takes more than binding.
type Host interface {
	// Modify plans an INSERT, UPDATE or DELETE in WITH. It returns the statement's number and its RETURNING columns.
	Modify(node *pg.Node) (int, []run.Column, error)
	// Moment adds an AS OF clause. It returns the clause's number and the catalog to bind with.
	Moment(kind parse.AsOfKind, argument *ir.Expr, usesParams bool) (int, *catalog.Catalog, error)
}

// Binder binds the parts of one statement.
type Binder struct {
	Cols ir.Columns
	// Params holds each parameter's type; Unknown until it is inferred.
	Params []types.OID
	// Accesses is what must be permitted before each execution.
	Accesses     []Access
	Dependencies []*catalog.Dependency
	// Locks is the statement's FOR UPDATE or the like, if any.
	Locks string
	// SettingLiterals has, by location, the type of each literal whose meaning depends on the session's settings.
	SettingLiterals map[int32]types.OID
	// UsesSettings is set if there is such a literal, in a view too.
	UsesSettings bool

	context     *run.Context
	host        Host
	takesParams bool
	paramUses   int
	text        *text
	base        *scope // holds the WITH queries of an INSERT, UPDATE or DELETE
	origins     []origin
	searchPath  []string
	// subqueryNames has the name of the first column of each query within an expression.
	subqueryNames map[*pg.Node]string
}

// Access is a privilege that a statement needs on a stored relation or a virtual table.
type Access struct {
	Relation *catalog.Relation
	Virtual  *virtual.Table
	Need     catalog.Privilege
	// View is the view whose owner needs it, or nil for the user.
	View *catalog.Relation
}

// text is the SQL being bound: the statement's own, or a view's.
type text struct {
	asOf    map[int32]parse.AsOf
	catalog *catalog.Catalog
	moment  int
	view    *catalog.Relation
	reader  *catalog.Relation // the view whose owner reads, or nil
	outer   *text
}

// role is what defines a column within its query level.
type role byte

const (
	computed role = iota
	input
	aggregated
	windowed
	expanded
)

// origin is where a column comes from.
type origin struct {
	scope     *scope
	role      role
	item      *item
	name      string
	table     uint32
	attribute int16
}

// Relation is a bound query.
type Relation struct {
	Root    ir.Node
	Cols    []ir.Col
	Columns []run.Column

	// exprs has each column's expression, for error positions. untyped holds those that are still untyped literals.
	exprs   []*ir.Expr
	untyped *ir.Project
}

// New returns a Binder for a statement, which may be nil. Unless takesParams is set, it refuses parameters.
func New(c *run.Context, s *parse.Statement, host Host, params []types.OID, takesParams bool) *Binder {
	b := &Binder{context: c, host: host, takesParams: takesParams, text: &text{catalog: c.Catalog, moment: ir.Now}}
	if s != nil {
		b.text.asOf = s.AsOf
	}
	for _, t := range params {
		if t == 0 {
			t = types.Unknown
		}
		b.Params = append(b.Params, t)
	}
	b.base = &scope{Binder: b}
	return b
}

// Query binds a SELECT or VALUES.
func (b *Binder) Query(node *pg.Node) (r *Relation, err error) {
	defer catch(&err)
	return b.base.typedQuery(node), nil
}

// CheckParams fails if a parameter's type is still unknown.
func (b *Binder) CheckParams() error {
	for i, t := range b.Params {
		if t == types.Unknown {
			return sqlerr.New(sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
		}
	}
	return nil
}

// Detach drops what only binding needs, so that a cached plan holds nothing of one connection.
func (b *Binder) Detach() { b.context, b.base, b.origins, b.subqueryNames = nil, nil, nil, nil }

// maxColumns bounds a statement whose views multiply as they are expanded.
const maxColumns = 1 << 18

func (s *scope) newCol(f ir.Field, r role) ir.Col {
	if len(s.origins) >= maxColumns {
		fail(-1, sqlerr.StatementTooComplex, "the statement reads and computes more than %d columns", maxColumns)
	}
	s.origins = append(s.origins, origin{scope: s, role: r})
	return s.Cols.New(f)
}

func (s *scope) colFor(name string, e *ir.Expr, r role) ir.Col {
	return s.newCol(ir.Field{Name: name, Type: e.Type, Fields: e.Fields}, r)
}

func (b *Binder) ref(col ir.Col, location int32) *ir.Expr {
	e := b.Cols.Ref(col)
	e.Location = location
	return e
}

// failure carries an error up to catch.
type failure struct{ err error }

func catch(err *error) {
	switch caught := recover().(type) {
	case nil:
	case failure:
		*err = caught.err
	default:
		panic(caught)
	}
}

func raise(err error) { panic(failure{err}) }

func fail(location int32, code sqlerr.Code, format string, args ...any) {
	raise(sqlerr.New(code, format, args...).At(location))
}

func unsupported(location int32, feature string) { raise(sqlerr.Unsupported(feature).At(location)) }

// check raises err, if there is one, placed at location.
func check(err error, location int32) {
	if err == nil {
		return
	}
	if e := (*sqlerr.Error)(nil); errors.As(err, &e) {
		placed := *e
		err = placed.At(location)
	}
	raise(err)
}

func names(nodes []*pg.Node) []string {
	list := make([]string, len(nodes))
	for i, node := range nodes {
		list[i] = node.GetString_().GetSval()
	}
	return list
}
