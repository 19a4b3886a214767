package query

import (
	"cmp"
	"slices"
	"sync"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query/bind"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/query/plan"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Planner binds the parts of one statement.
type Planner struct {
	// Context is the execution that the statement is planned in. A Body must not keep it.
	Context   *run.Context
	Statement *parse.Statement

	binder      *bind.Binder
	optimizer   *plan.Planner
	build       Builder
	knowsParams bool             // Context.Params are the statement's
	standIn     *catalog.Catalog // for a moment that a parameter names
	moments     []*moment
	// modifications are the data-modifying WITH queries, each after those that it reads.
	modifications []Body
	writes        string
	idle          sync.Pool // of *Execution
	// steps lists the statement's writes with their queries, for EXPLAIN; the last of open is being planned.
	steps, open []*step
	// Each kind of part is numbered, so that an Execution finds its compiled form in a slice.
	queries, projections, filters int
}

// step is an INSERT, UPDATE or DELETE, and the queries that were planned for it.
type step struct {
	verb    string
	target  *pg.RangeVar
	queries []*Query
}

// NewPlanner returns a Planner for use outside Prepare, as in DDL and COPY. s may be nil. Parameters are refused.
func NewPlanner(c *run.Context, s *parse.Statement) *Planner { return newPlanner(c, s, nil, nil) }

func newPlanner(c *run.Context, s *parse.Statement, params []types.OID, build Builder) *Planner {
	p := &Planner{Context: c, Statement: s, build: build, standIn: c.Catalog}
	p.binder = bind.New(c, s, (*host)(p), params, build != nil)
	p.optimizer = plan.New(&p.binder.Cols)
	return p
}

func (p *Planner) statement(node *pg.Node) (Body, error) {
	switch {
	case p.Statement.Verify != nil:
	case node.GetSelectStmt() != nil:
		return p.Select(node)
	case node.GetExplainStmt() != nil:
		return p.explain(node.GetExplainStmt())
	}
	return p.built(node)
}

// built has the Builder plan a statement.
func (p *Planner) built(node *pg.Node) (Body, error) {
	s := &step{}
	switch n := node.GetNode().(type) {
	case *pg.Node_InsertStmt:
		s.verb, s.target = "INSERT", n.InsertStmt.Relation
	case *pg.Node_UpdateStmt:
		s.verb, s.target = "UPDATE", n.UpdateStmt.Relation
	case *pg.Node_DeleteStmt:
		s.verb, s.target = "DELETE", n.DeleteStmt.Relation
	}
	p.writes, p.open = cmp.Or(p.writes, s.verb), append(p.open, s)
	body, err := p.build(p, node)
	p.steps, p.open = append(p.steps, s), p.open[:len(p.open)-1]
	return body, err
}

// host is a Planner as its Binder sees it.
type host Planner

func (h *host) Modify(node *pg.Node) (int, []run.Column, error) {
	p := (*Planner)(h)
	if p.build == nil || p.Statement.Verify != nil {
		return 0, nil, sqlerr.Unsupported("a data-modifying statement in this WITH clause")
	}
	body, err := p.built(node)
	if err != nil {
		return 0, nil, err
	}
	p.modifications = append(p.modifications, body)
	return len(p.modifications) - 1, body.Columns(), nil
}

// Begin starts an execution of what a Planner from NewPlanner has bound, checking privileges. Any number may run at
// once. Close it afterwards, once: it is then used again.
func (p *Planner) Begin(c *run.Context) (*Execution, error) {
	x := p.execution()
	fresh, err := x.start(c)
	if err == nil && !fresh {
		err = sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "the catalog at the moment that AS OF names has changed since the statement was planned")
	}
	if err != nil {
		x.Close()
		return nil, err
	}
	return x, nil
}

// With makes a WITH clause, which may be nil, visible to all that is bound afterwards.
func (p *Planner) With(clause *pg.WithClause) error { return p.binder.With(clause) }

// Query is a planned source of rows.
type Query struct {
	Columns []run.Column

	number   int
	root     ir.Node
	cols     []ir.Col
	defaults map[bind.Cell]bool
}

func (p *Planner) planned(r *bind.Relation) *Query {
	q := &Query{Columns: r.Columns, number: p.queries, root: p.optimizer.Query(r.Root, r.Cols), cols: r.Cols}
	if p.queries++; q.Columns == nil {
		q.Columns = []run.Column{}
	}
	if n := len(p.open); n > 0 {
		p.open[n-1].queries = append(p.open[n-1].queries, q)
	}
	return q
}

// Query plans a SELECT or VALUES.
func (p *Planner) Query(node *pg.Node) (*Query, error) {
	r, err := p.binder.Query(node)
	if err != nil {
		return nil, err
	}
	return p.planned(r), nil
}

// Select plans a SELECT or VALUES as a statement.
func (p *Planner) Select(node *pg.Node) (Body, error) {
	q, err := p.Query(node)
	if err != nil {
		return nil, err
	}
	return selection{q}, nil
}

// Dependency is a relation that the statement names.
type Dependency = catalog.Dependency

// Dependencies returns the stored relations that the statement itself has named so far.
func (p *Planner) Dependencies() []Dependency {
	var list []Dependency
	for _, d := range p.binder.Dependencies {
		slices.Sort(d.Used)
		list = append(list, *d)
	}
	return list
}

// SettingLiterals returns, by location, the type of each literal so far that was read under the session's settings.
func (p *Planner) SettingLiterals() map[int32]types.OID { return p.binder.SettingLiterals }

// Target is a column that is assigned to.
type Target = bind.Target

// InsertSource plans an INSERT's SELECT or VALUES, cast to the targets. Unless the columns were listed, it may have fewer
// columns than there are targets. DEFAULT gives NULL; see IsDefault.
func (p *Planner) InsertSource(insert *pg.InsertStmt, targets []Target) (*Query, error) {
	r, defaults, err := p.binder.InsertSource(insert, targets)
	if err != nil {
		return nil, err
	}
	q := p.planned(r)
	q.defaults = defaults
	return q, nil
}

// IsDefault reports whether a row of an InsertSource, counted from 0, has DEFAULT in a column.
func (q *Query) IsDefault(row, column int) bool {
	return q.defaults != nil && q.defaults[bind.Cell{Row: row, Column: column}]
}

// Source is the rows that an UPDATE or DELETE acts on. Each holds the target's columns by slot, then its ledger key as
// bytea, then the columns of FROM or USING. A target row comes once for each match.
type Source struct {
	*Query
	// Scope takes one such row. For RETURNING, put the new values in a copy of it.
	Scope *Scope
}

// Source plans the rows of table, named by target, that FROM or USING and WHERE select. It checks no privilege on table.
func (p *Planner) Source(target *pg.RangeVar, table *catalog.Relation, from []*pg.Node, where *pg.Node) (*Source, error) {
	r, rows, err := p.binder.Source(target, table, from, where)
	if err != nil {
		return nil, err
	}
	return &Source{Query: p.planned(r), Scope: &Scope{p, rows}}, nil
}

// ResolveType returns the type that a name denotes. It knows nothing of serial.
func ResolveType(name *pg.TypeName) (types.Type, error) { return bind.ResolveType(name) }
