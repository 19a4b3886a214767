// Package query binds, plans and runs queries and expressions.
//
// A statement passes through three stages, each a sub-package. For SELECT balance FROM accounts WHERE id = $1:
//
//   - bind resolves names and types into an ir tree: a Filter over a Scan, with $1 inferred to be text.
//   - plan pushes the condition into the Scan as a bound on its key, and drops the columns that nothing reads.
//   - exec compiles the tree into iterators, which make the ledger key from $1, get the row and decode one cell.
//
// The first two give a Prepared, which connections share. Its compiled forms are pooled, so running it again compiles
// nothing. Statements that write or prove are planned elsewhere, by a Builder, from the parts that a Planner offers.
package query

import (
	"slices"
	"strconv"
	"sync/atomic"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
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

// Prepared is a planned statement. It is safe for concurrent use, and good for as long as the catalog and search path are the same.
type Prepared struct {
	planner *Planner
	body    Body
	// rebound is the statement as it was last planned for other past catalogs.
	rebound atomic.Pointer[Prepared]
}

// Prepare plans a statement against c.Catalog and the session's search path; it does not read c.Params. SELECT, VALUES
// and EXPLAIN are planned here, unless under VERIFY; all else goes to build. A parameter whose type is missing, 0 or
// unknown is inferred.
func Prepare(c *run.Context, s *parse.Statement, params []types.OID, build Builder) (*Prepared, error) {
	planner := newPlanner(c, s, params, build)
	prepared, err := prepare(planner)
	if err != nil && planner.mayNamePast(err) {
		if earlier := prepareInPast(c, s, params, build); earlier != nil {
			return earlier, nil
		}
	}
	return prepared, err
}

func prepare(p *Planner) (*Prepared, error) {
	body, err := p.statement(p.Statement.Node)
	if err != nil {
		return nil, err
	}
	if err := p.binder.CheckParams(); err != nil {
		return nil, err
	}
	p.Context = nil
	p.binder.Detach()
	return &Prepared{planner: p, body: body}, nil
}

// Columns describes the result.
func (p *Prepared) Columns() []run.Column { return p.body.Columns() }

// Params returns the type of each parameter.
func (p *Prepared) Params() []types.OID { return p.planner.binder.Params }

// Cacheable reports whether the plan may serve other statements with the same text: it may not if a literal, such as
// a timestamp, was read under the session's settings.
func (p *Prepared) Cacheable() bool { return !p.planner.binder.UsesSettings }

// Writes names what a read-only transaction must refuse ("INSERT", "SELECT FOR UPDATE"), or is empty.
func (p *Prepared) Writes() string {
	if e, ok := p.body.(*explanation); ok && !e.options.Analyze {
		return ""
	}
	if locks := p.planner.binder.Locks; p.planner.writes == "" && locks != "" {
		return "SELECT " + locks
	}
	return p.planner.writes
}

// Start runs the statement.
func (p *Prepared) Start(c *run.Context) (run.Result, error) {
	actual, x, err := p.begin(c)
	if err != nil {
		return nil, err
	}
	if actual != p && !slices.EqualFunc(p.Columns(), actual.Columns(), func(a, b run.Column) bool { return a.Name == b.Name && a.Type == b.Type }) {
		x.Close()
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "cached plan must not change result type").
			WithDetail("The table had other columns at the moment that AS OF names.").
			WithHint("Name the columns, or write the moment as a literal.")
	}
	_, explains := actual.body.(*explanation)
	if !explains {
		err = x.modify()
	}
	if err == nil {
		x.outcome, err = actual.body.Start(x)
	}
	if err != nil {
		x.Close()
		return nil, err
	}
	return &result{x: x}, nil
}

// For returns the plan for c.Params: p itself, unless they put an AS OF clause at a moment with another catalog.
func (p *Prepared) For(c *run.Context) (*Prepared, error) {
	if len(p.planner.moments) == 0 {
		return p, nil
	}
	actual, x, err := p.begin(c)
	if err == nil {
		x.Close()
	}
	return actual, err
}

// maxRebinds bounds the tries for an AS OF clause whose argument gives another moment each time.
const maxRebinds = 4

// begin starts an execution of p or, if its past catalogs are not this execution's, of a plan whose are.
func (p *Prepared) begin(c *run.Context) (*Prepared, *Execution, error) {
	actual := p
	for range maxRebinds {
		x := actual.planner.execution()
		if e, ok := actual.body.(*explanation); ok {
			e.instrument(x)
		}
		fresh, err := x.start(c)
		if err == nil && fresh {
			return actual, x, nil
		}
		if x.Close(); err != nil {
			return nil, nil, err
		}
		if last := p.rebound.Load(); actual == p && last != nil {
			actual = last
			continue
		}
		planner := newPlanner(c, p.planner.Statement, p.Params(), p.planner.build)
		planner.knowsParams = true
		if actual, err = prepare(planner); err != nil {
			return nil, nil, err
		}
		p.rebound.Store(actual)
	}
	return nil, nil, sqlerr.New(sqlerr.InvalidParameterValue, "the argument of AS OF gives another moment each time that it is computed")
}

// result is a Body's result, which ends its execution when it is closed. It is not pooled, so it can outlive that.
type result struct {
	x   *Execution
	tag string
}

func (r *result) Next() ([]types.Value, error) {
	if r.x == nil {
		return nil, nil
	}
	return r.x.outcome.Next()
}

func (r *result) Tag() string {
	if r.x == nil {
		return r.tag
	}
	return r.x.outcome.Tag()
}

func (r *result) Close() {
	if x := r.x; x != nil {
		r.x, r.tag = nil, x.outcome.Tag()
		x.outcome.Close()
		x.Close()
	}
}

// selection is a query as a statement.
type selection struct{ query *Query }

func (s selection) Columns() []run.Column { return s.query.Columns }

func (s selection) Start(x *Execution) (run.Result, error) {
	rows, err := x.Open(s.query)
	x.selected = selected{Rows: rows}
	return &x.selected, err
}

type selected struct {
	run.Rows
	count int64
}

func (s *selected) Next() ([]types.Value, error) {
	row, err := s.Rows.Next()
	if row != nil {
		s.count++
	}
	return row, err
}

func (s *selected) Tag() string {
	if s.count == 1 {
		return "SELECT 1"
	}
	return "SELECT " + strconv.FormatInt(s.count, 10)
}
