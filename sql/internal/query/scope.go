package query

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/bind"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// Shape is a row that expressions can refer to.
type Shape = bind.Shape

// ShapeOf returns the shape of a table's rows, by slot. alias may be empty.
func ShapeOf(table *catalog.Relation, alias string) Shape {
	shape := Shape{Schema: table.Schema, Name: table.Name, OID: table.OID, Columns: bind.ColumnsOf(table)}
	if alias != "" {
		shape.Schema, shape.Name = "", alias
	}
	return shape
}

// Scope binds expressions over rows that the caller supplies.
type Scope struct {
	planner *Planner
	rows    *bind.Scope
}

// Scope returns a scope over one row for each shape.
func (p *Planner) Scope(shapes ...Shape) *Scope { return &Scope{p, p.binder.Scope(shapes)} }

// ReadsFirst reports whether anything bound so far, a Source's WHERE included, reads a column of the first shape or the
// target, which takes the SELECT privilege.
func (s *Scope) ReadsFirst() bool { return s.rows.ReadsFirst() }

// Clause is where an expression stands, which decides what it may hold and how errors name the place.
type Clause = bind.Clause

// The clauses outside SELECT.
const (
	Check            = bind.Check
	Default          = bind.Default
	Generated        = bind.Generated
	Transform        = bind.Transform
	Where            = bind.Where
	Argument         = bind.Argument
	Verify    Clause = "VERIFY"
)

// Projection is a planned select list.
type Projection struct {
	Columns []run.Column

	number int
	exprs  []*ir.Expr
	inputs []bind.Input
}

func (p *Planner) projection(inputs []bind.Input, exprs ...*ir.Expr) *Projection {
	for _, e := range exprs {
		p.optimizer.Expr(e)
	}
	p.projections++
	return &Projection{number: p.projections - 1, exprs: exprs, inputs: inputs}
}

// Returning binds a RETURNING list, or any select list without aggregates, windows and sets.
func (s *Scope) Returning(list []*pg.Node) (*Projection, error) {
	exprs, columns, err := s.rows.Returning(list)
	if err != nil {
		return nil, err
	}
	projection := s.planner.projection(s.rows.Inputs(exprs...), exprs...)
	projection.Columns = columns
	return projection, nil
}

// Expr is a planned expression.
type Expr struct {
	Type types.Type
	// Volatile and Immutable describe the functions that it calls.
	Volatile, Immutable bool
	// Uses lists the columns of the first shape that it reads, ascending.
	Uses []int

	projection *Projection
}

func (s *Scope) planned(e *ir.Expr, err error) (*Expr, error) {
	if e == nil || err != nil {
		return nil, err
	}
	out := &Expr{Type: e.Type, Volatile: e.IsVolatile(), Immutable: e.IsImmutable(), projection: s.planner.projection(s.rows.Inputs(e), e)}
	for _, input := range out.projection.inputs {
		if input.First {
			out.Uses = append(out.Uses, input.Position)
		}
	}
	return out, nil
}

// Value binds an expression of any type; an untyped literal is text.
func (s *Scope) Value(node *pg.Node, in Clause) (*Expr, error) {
	return s.planned(s.rows.Value(node, in))
}

// Condition binds a boolean expression.
func (s *Scope) Condition(node *pg.Node, in Clause) (*Expr, error) {
	return s.planned(s.rows.Condition(node, in))
}

// Assign binds an expression with an assignment cast to a column.
func (s *Scope) Assign(node *pg.Node, in Clause, to Target) (*Expr, error) {
	return s.planned(s.rows.Assign(node, in, to))
}

// Set binds one item of a SET list, with subscripts and (a, b) = … too. It returns nil for DEFAULT.
func (s *Scope) Set(item *pg.ResTarget, to Target) (*Expr, error) {
	return s.planned(s.rows.Set(item, to))
}
