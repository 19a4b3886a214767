package sql

import (
	"slices"
	"sync/atomic"
	"time"
	"unique"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/dml"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/proving"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// statement is a parsed statement with the plans made for it so far. Sessions share it.
type statement struct {
	tree *parse.Statement // nil for an empty query string
	// query is the part that is planned: the tree itself, or the query of a DECLARE. It is nil for a utility statement.
	query        *parse.Statement
	declared     []types.OID // the parameter types that the client gave; 0 where it gave none
	unrepeatable bool        // running it again is not the same as running it once
	locks        bool        // it only takes an advisory lock

	plans [4]atomic.Pointer[plan]
	next  atomic.Uint32 // which of plans to replace
}

func newStatement(tree *parse.Statement, declared []types.OID) *statement {
	st := &statement{tree: tree, declared: declared}
	if tree == nil || tree.Verify != nil {
		st.query = tree
		return st
	}
	switch n := tree.Node.Node.(type) {
	case *pg.Node_InsertStmt, *pg.Node_UpdateStmt, *pg.Node_DeleteStmt:
		st.query = tree
	case *pg.Node_SelectStmt:
		if !selectsInto(n.SelectStmt) {
			st.query, st.locks = tree, onlyLocks(n.SelectStmt)
		}
	case *pg.Node_ExplainStmt:
		if n.ExplainStmt.Query.GetExecuteStmt() == nil {
			st.query = tree
		}
	case *pg.Node_DeclareCursorStmt:
		st.query, st.unrepeatable = tree.With(n.DeclareCursorStmt.Query), true
	case *pg.Node_CopyStmt, *pg.Node_PrepareStmt, *pg.Node_DeallocateStmt, *pg.Node_FetchStmt, *pg.Node_ClosePortalStmt, *pg.Node_DiscardStmt:
		st.unrepeatable = true
	}
	return st
}

func selectsInto(stmt *pg.SelectStmt) bool {
	for stmt.Larg != nil {
		stmt = stmt.Larg
	}
	return stmt.IntoClause != nil
}

// node returns the statement's tree, which is nil for an empty one and for some forms of VERIFY.
func (st *statement) node() *pg.Node {
	if st.tree == nil || st.tree.Verify != nil {
		return nil
	}
	return st.tree.Node
}

// scope is all that a plan depends on beside its statement.
type scope struct {
	catalog, today *catalog.Catalog
	settings       unique.Handle[string]
}

type plan struct {
	*query.Prepared
	scope
	inferred bool // its parameter types are those that the statement alone gives
}

// build plans what the query engine leaves to others.
func build(p *query.Planner, node *pg.Node) (query.Body, error) {
	if p.Statement != nil && p.Statement.Verify != nil && node == p.Statement.Node {
		return proving.Plan(p, node)
	}
	return dml.Plan(p, node)
}

// planIn returns a plan for a scope. params, unless nil, are the types that its parameters must have.
func (e *Engine) planIn(c *run.Context, st *statement, in scope, params []types.OID) (*plan, error) {
	for i := range st.plans {
		if p := st.plans[i].Load(); p != nil && p.scope == in && (params == nil && p.inferred || params != nil && slices.Equal(params, p.Params())) {
			return p, nil
		}
	}
	p := &plan{scope: in, inferred: params == nil}
	if p.inferred {
		params = st.declared
	}
	var err error
	if p.Prepared, err = query.Prepare(c, st.query, slices.Clone(params), build); err != nil {
		return nil, err
	}
	if p.Cacheable() {
		st.plans[st.next.Add(1)%uint32(len(st.plans))].Store(p)
		e.statements.pin(in.catalog)
	}
	return p, nil
}

// prepared is a statement whose parameter and column types a client may have been told, and so cannot change.
type prepared struct {
	*statement
	params  []types.OID
	columns []run.Column
	plan    *plan // the latest

	made    int // its serial
	created time.Time
	fromSQL string // the text of the PREPARE that made it, if one did
}

// prepare works out the types of a statement.
func (s *Session) prepare(p *prepared, x *execution) (err error) {
	if err := s.refuseInFailure(p.statement); err != nil {
		return err
	}
	if p.query == nil {
		p.params = p.declared
		p.columns, err = s.utilityColumns(p.statement)
		return err
	}
	c, err := s.open(x)
	if err != nil {
		return err
	}
	if p.plan, err = s.engine.planIn(c, p.statement, s.scopeOf(c), nil); err != nil {
		return err
	}
	if p.params = p.plan.Params(); p.params == nil {
		p.params = []types.OID{}
	}
	if p.query == p.tree {
		p.columns = p.plan.Columns()
	}
	return nil
}

// replan returns a prepared statement's plan for an execution.
func (s *Session) replan(p *prepared, c *run.Context) (*plan, error) {
	in := s.scopeOf(c)
	if p.plan.scope == in {
		return p.plan, nil
	}
	fresh, err := s.engine.planIn(c, p.statement, in, p.params)
	if err != nil {
		return nil, err
	}
	same := func(a, b run.Column) bool { return a.Name == b.Name && a.Type == b.Type }
	if !slices.EqualFunc(fresh.Columns(), p.plan.Columns(), same) {
		return nil, errResultTypeChanged
	}
	p.plan = fresh
	return fresh, nil
}

// asOfParameters returns a statement as it is planned for the moments that these parameters name.
func (s *Session) asOfParameters(p *prepared, values []types.Value) (*prepared, error) {
	c, err := s.open(&s.aside)
	if err != nil {
		return p, err
	}
	current, err := s.replan(p, c)
	if err != nil {
		return p, err
	}
	c.Params = values
	fitted, err := current.For(c)
	if err != nil || fitted == current.Prepared {
		return p, err
	}
	own := *p
	own.plan, own.columns = &plan{Prepared: fitted, scope: current.scope}, fitted.Columns()
	return &own, nil
}

// errResultTypeChanged makes drivers prepare a statement again.
var errResultTypeChanged = sqlerr.New(sqlerr.FeatureNotSupported, "cached plan must not change result type")

func (s *Session) scopeOf(c *run.Context) scope {
	return scope{c.Catalog, c.Today, s.derive().fingerprint}
}

func (s *Session) refuseInFailure(st *statement) error {
	if s.tx.failed && st.tree != nil && !endsFailure(st.node()) {
		return sqlerr.New(sqlerr.InFailedSQLTransaction, "current transaction is aborted, commands ignored until end of transaction block")
	}
	return nil
}
