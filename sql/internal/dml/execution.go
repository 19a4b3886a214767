package dml

import (
	"cmp"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// rowsBetweenChecks is how often a command looks for a cancellation.
const rowsBetweenChecks = 1024

// execution is one run of one command.
type execution struct {
	*query.Execution
	target   *target
	writer   *table.Writer
	shared   *statement // nil if the command is the statement's only one, and cannot meet a row twice
	count    int
	returned [][]types.Value
}

// statement is what the commands of one statement share.
type statement struct {
	// written holds the keys of the rows that it has changed, each of which it may change only once.
	written  map[string]struct{}
	group    table.Group
	finished int
}

// begin checks that the command may run. repeats says whether it may come to the same row twice.
func (t *target) begin(x *query.Execution, repeats bool) (execution, error) {
	e := execution{Execution: x, target: t}
	err := cmp.Or(x.Session.Writable(t.name), access.Check(x.Context, t.table.Relation, t.need))
	switch {
	case err != nil:
	case t.need&catalog.Update != 0:
		err = table.RequireMutable(t.table.Relation, updating.action)
	case t.need&catalog.Delete != 0:
		err = table.RequireMutable(t.table.Relation, deleting.action)
	}
	if err != nil {
		return e, err
	}
	var group *table.Group
	if repeats || t.writers > 1 {
		if e.shared, _ = x.Shared.(*statement); e.shared == nil {
			e.shared = &statement{written: map[string]struct{}{}}
			x.Shared = e.shared
		}
		group = &e.shared.group
	}
	e.writer, err = t.table.OpenIn(x.Context, group)
	return e, err
}

// run calls change for each row of source, ends the command, and closes its Writer.
func (e *execution) run(source *query.Query, change func(n int, row []types.Value) error) (run.Result, error) {
	defer e.writer.Close()
	if err := e.each(source, change); err != nil {
		return nil, err
	}
	err := e.writer.Finish()
	if s := e.shared; s != nil && err == nil {
		if s.finished++; s.finished >= e.target.writers {
			err = s.group.Finish(e.Context)
		}
	}
	if err != nil {
		return nil, err
	}
	return run.Listed(e.target.tag(e.count), e.returned), nil
}

func (e *execution) each(source *query.Query, change func(n int, row []types.Value) error) error {
	if source == nil { // DEFAULT VALUES
		return change(0, nil)
	}
	rows, err := e.Open(source)
	if err != nil {
		return err
	}
	defer rows.Close()
	for n := 0; ; n++ {
		row, err := rows.Next()
		if err != nil || row == nil {
			return err
		}
		if err = change(n, row); err == nil && (n+1)%rowsBetweenChecks == 0 {
			err = e.Interrupted()
		}
		if err != nil {
			return err
		}
	}
}

func (e *execution) hasWritten(key []byte) bool {
	if e.shared == nil {
		return false
	}
	_, written := e.shared.written[string(key)]
	return written
}

// mapEntryBytes is roughly what a map spends on each string that it holds.
const mapEntryBytes = 32

func (e *execution) markWritten(key []byte) error {
	if e.shared == nil {
		return nil
	}
	e.shared.written[string(key)] = struct{}{}
	return e.Memory.Grow(len(key) + mapEntryBytes)
}

// done counts a changed row, and computes its RETURNING list.
func (e *execution) done(key []byte, row []types.Value) error {
	e.count++
	if err := e.markWritten(key); err != nil || e.target.returning == nil {
		return err
	}
	values, err := e.Project(e.target.returning, row)
	if err != nil {
		return err
	}
	size := 0
	for _, v := range values {
		size += v.Size()
	}
	e.returned = append(e.returned, append(make([]types.Value, 0, len(values)), values...))
	return e.Memory.Grow(size)
}
