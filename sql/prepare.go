package sql

import (
	"fmt"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (s *Session) findPrepared(name string) (*prepared, error) {
	if p := s.prepared[name]; p != nil {
		return p, nil
	} else if name == "" {
		return nil, sqlerr.New(sqlerr.InvalidSQLStatementName, "unnamed prepared statement does not exist")
	}
	return nil, sqlerr.New(sqlerr.InvalidSQLStatementName, `prepared statement "%s" does not exist`, name)
}

func (s *Session) addPrepared(name string, p *prepared) error {
	if s.prepared[name] != nil {
		return sqlerr.New(sqlerr.DuplicatePreparedStatement, `prepared statement "%s" already exists`, name)
	} else if len(s.prepared) >= maxNamed {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a connection can have at most %d prepared statements", maxNamed)
	}
	s.serial++
	s.prepared[name], p.made = p, s.serial
	return nil
}

func noParameter(n int) error {
	return sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $%d", n)
}

// prepareBySQL runs PREPARE, whose own portal is p.
func (s *Session) prepareBySQL(p *portal, stmt *pg.PrepareStmt) error {
	var declared []types.OID
	for _, name := range stmt.Argtypes {
		t, err := query.ResolveType(name.GetTypeName())
		if err != nil {
			return err
		}
		declared = append(declared, t.OID)
	}
	made := &prepared{statement: newStatement(p.tree.With(stmt.Query), declared), created: p.context.Started, fromSQL: p.text()}
	if err := s.prepare(made, &p.execution); err != nil {
		return err
	}
	return s.addPrepared(stmt.Name, made)
}

// executed returns the statement that an EXECUTE, or an EXPLAIN EXECUTE, runs.
func (s *Session) executed(node *pg.Node) (*prepared, *pg.ExecuteStmt, error) {
	stmt, explain := node.GetExecuteStmt(), node.GetExplainStmt()
	if explain != nil {
		stmt = explain.Query.GetExecuteStmt()
	}
	p, err := s.findPrepared(stmt.Name)
	switch {
	case err != nil:
		return nil, nil, err
	case p.query == nil || p.query != p.tree || explain != nil && p.tree.Verify != nil:
		return nil, nil, sqlerr.Unsupported("EXECUTE of this kind of statement")
	case explain == nil:
		return p, stmt, nil
	}
	node = &pg.Node{Node: &pg.Node_ExplainStmt{ExplainStmt: &pg.ExplainStmt{Query: p.tree.Node, Options: explain.Options}}}
	p = &prepared{statement: newStatement(p.tree.With(node), p.params)}
	return p, stmt, unplaced(s.prepare(p, &s.aside))
}

// redirect makes the portal of an EXECUTE one of the statement that it names, with its arguments as parameters.
func (s *Session) redirect(p *portal) error {
	target, stmt, err := s.executed(p.node())
	if err != nil {
		return err
	}
	values := make([]types.Value, len(target.params))
	if len(values) > 0 {
		if len(stmt.Params) != len(values) {
			return sqlerr.New(sqlerr.SyntaxError, `wrong number of parameters for prepared statement "%s"`, stmt.Name).
				WithDetail("Expected %d parameters but got %d.", len(values), len(stmt.Params))
		}
		if err := s.evaluateArguments(p, stmt.Params, target.params, values); err != nil {
			return err
		}
	}
	p.prepared, p.values = target, values
	return nil
}

// executeBySQL runs EXECUTE, whose own portal is p.
func (s *Session) executeBySQL(p *portal) (result run.Result, err error) {
	if err := s.redirect(p); err != nil {
		return nil, err
	}
	if p.describes {
		err = s.fitToParameters(p)
	}
	if err == nil {
		result, err = s.startPlan(p.prepared, p.values, &p.execution)
	}
	return result, unplaced(err)
}

// fitToParameters gives a portal the columns of the moments that its parameters name, which may not be today's. It is
// for a client that is about to be told them.
func (s *Session) fitToParameters(p *portal) (err error) {
	if stmt := p.node().GetExecuteStmt(); stmt != nil {
		if target := s.prepared[stmt.Name]; target != nil && target.tree != nil && target.tree.AsOf != nil {
			err = s.redirect(p)
		}
	}
	if err == nil && p.query != nil && p.query.AsOf != nil {
		p.prepared, err = s.asOfParameters(p.prepared, p.values)
	}
	return err
}

func (s *Session) evaluateArguments(p *portal, arguments []*pg.Node, oids []types.OID, values []types.Value) error {
	c, err := s.openToRun(&p.execution)
	if err != nil {
		return err
	}
	planner, bound := query.NewPlanner(c, p.tree), make([]*query.Expr, len(arguments))
	for i, argument := range arguments {
		target := query.Target{Name: fmt.Sprintf("$%d", i+1), Type: types.Of(oids[i])}
		if bound[i], err = planner.Scope().Assign(argument, query.Argument, target); err != nil {
			return err
		}
	}
	x, err := planner.Begin(c)
	if err != nil {
		return err
	}
	defer x.Close()
	for i, expr := range bound {
		if values[i], err = x.Eval(expr); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) deallocate(name string) (tag string, err error) {
	if name == "" {
		clear(s.prepared)
		return "DEALLOCATE ALL", nil
	}
	_, err = s.findPrepared(name)
	delete(s.prepared, name)
	return "DEALLOCATE", err
}
