package query

import (
	"cmp"
	"strings"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/exec"
	"github.com/glassdb/glassdb/sql/internal/query/explain"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// explanation is EXPLAIN.
type explanation struct {
	options  explain.Options
	body     Body
	planning time.Duration
}

func (p *Planner) explain(stmt *pg.ExplainStmt) (Body, error) {
	options, err := explain.ParseOptions(stmt.Options)
	if err != nil {
		return nil, err
	}
	switch stmt.Query.Node.(type) {
	case *pg.Node_SelectStmt, *pg.Node_InsertStmt, *pg.Node_UpdateStmt, *pg.Node_DeleteStmt:
	default:
		return nil, sqlerr.Unsupported("EXPLAIN of anything but SELECT, VALUES, INSERT, UPDATE and DELETE")
	}
	start := time.Now()
	body, err := p.statement(stmt.Query)
	return &explanation{options: options, body: body, planning: time.Since(start)}, err
}

func (e *explanation) Columns() []run.Column {
	t := types.Text
	if e.options.JSON {
		t = types.JSON
	}
	return []run.Column{{Name: "QUERY PLAN", Type: types.Of(t)}}
}

// instrument makes a new execution measure its operators. It is then not used again.
func (e *explanation) instrument(x *Execution) {
	if e.options.Analyze {
		x.machine.Stats, x.pool = map[ir.Node]*exec.Stats{}, nil
	}
}

func (e *explanation) Start(x *Execution) (run.Result, error) {
	report := explain.Report{Options: e.options, Cols: &x.planner.binder.Cols, Env: x.Env, Stats: x.machine.Stats, Planning: e.planning}
	for _, past := range x.machine.Pasts {
		report.Moments = append(report.Moments, past.Moment)
	}
	if e.options.Analyze {
		start := time.Now()
		if err := e.run(x); err != nil {
			return nil, err
		}
		report.Execution = time.Since(start)
	}
	for _, s := range x.planner.steps {
		part := explain.Part{Verb: s.verb[:1] + strings.ToLower(s.verb[1:]), Table: s.target.Relname}
		for _, q := range s.queries {
			part.Root = cmp.Or(part.Root, q.root)
		}
		report.Parts = append(report.Parts, part)
	}
	if s, ok := e.body.(selection); ok {
		report.Parts = append(report.Parts, explain.Part{Root: s.query.root})
	}
	var rows [][]types.Value
	for _, line := range report.Lines() {
		rows = append(rows, []types.Value{types.NewText(line)})
	}
	return run.Listed("EXPLAIN", rows), nil
}

func (e *explanation) run(x *Execution) error {
	if err := x.modify(); err != nil {
		return err
	}
	result, err := e.body.Start(x)
	if err != nil {
		return err
	}
	return drain(result, func([]types.Value) error { return nil })
}
