package dml

import (
	"cmp"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// change is an UPDATE or, with no assignments, a DELETE.
type change struct {
	target
	source *query.Source
	joined bool // it has FROM or USING, so a row may match more than once
	set    assignments
}

func planUpdate(p *query.Planner, stmt *pg.UpdateStmt) (query.Body, error) {
	s, err := planChange(p, updating, stmt.Relation, stmt.WithClause, stmt.FromClause, stmt.WhereClause)
	if err != nil {
		return nil, err
	}
	if s.set, err = s.planAssignments(s.source.Scope, stmt.TargetList); err != nil {
		return nil, err
	}
	return s, s.planReturning(s.source.Scope, stmt.ReturningList)
}

func planDelete(p *query.Planner, stmt *pg.DeleteStmt) (query.Body, error) {
	s, err := planChange(p, deleting, stmt.Relation, stmt.WithClause, stmt.UsingClause, stmt.WhereClause)
	if err != nil {
		return nil, err
	}
	return s, s.planReturning(s.source.Scope, stmt.ReturningList)
}

func planChange(p *query.Planner, cmd *command, name *pg.RangeVar, with *pg.WithClause, from []*pg.Node, where *pg.Node) (*change, error) {
	if where.GetCurrentOfExpr() != nil {
		return nil, sqlerr.Unsupported("WHERE CURRENT OF")
	}
	t, err := planTarget(p, cmd, name, with)
	if err != nil {
		return nil, err
	}
	source, err := p.Source(name, t.table.Relation, from, where)
	return &change{target: t, source: source, joined: len(from) > 0}, err
}

// Start implements query.Body.
func (s *change) Start(x *query.Execution) (run.Result, error) {
	e, err := s.begin(x, s.joined)
	if err != nil {
		return nil, err
	}
	width := len(s.table.Columns)
	return e.run(s.source.Query, func(_ int, row []types.Value) error {
		key, old := e.writer.Key(row[width]), row[:width]
		if e.hasWritten(key) {
			return nil
		}
		if s.set == nil {
			return cmp.Or(e.writer.Delete(key, old), e.done(key, row))
		}
		values := e.writer.Row()
		copy(values, old)
		if err := s.set.apply(&e, values, row); err != nil {
			return err
		}
		newKey, err := e.writer.Update(key, old, values)
		if err != nil {
			return err
		}
		if s.returning != nil {
			values = slices.Concat(values, row[width:])
		}
		return cmp.Or(e.markWritten(key), e.done(newKey, values))
	})
}

// assignments is a SET list.
type assignments []assignment

type assignment struct {
	slot int
	expr *query.Expr // nil for DEFAULT
}

func (t *target) planAssignments(scope *query.Scope, list []*pg.Node) (assignments, error) {
	set := make(assignments, 0, len(list))
	for _, node := range list {
		item := node.GetResTarget()
		slot, err := t.slotOf(item)
		if err != nil {
			return nil, err
		}
		expr, err := scope.Set(item, t.column(slot))
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(set, func(a assignment) bool { return a.slot == slot }); i >= 0 {
			if len(item.Indirection) > 0 && len(list[i].GetResTarget().Indirection) > 0 {
				return nil, sqlerr.Unsupported("assigning to several subscripts of one column").At(item.Location)
			}
			return nil, sqlerr.New(sqlerr.SyntaxError, `multiple assignments to same column "%s"`, item.Name)
		}
		if e := generatedAlways(&t.table.Columns[slot], `column "%s" can only be updated to DEFAULT`); e != nil && expr != nil {
			return nil, e
		}
		set = append(set, assignment{slot: slot, expr: expr})
	}
	return set, nil
}

// apply computes the assignments over rows, into values.
func (set assignments) apply(e *execution, values []types.Value, rows ...[]types.Value) (err error) {
	for _, a := range set {
		if a.expr == nil {
			values[a.slot], err = e.writer.Default(a.slot)
		} else {
			values[a.slot], err = e.Eval(a.expr, rows...)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
