// Package dml plans and runs INSERT, UPDATE and DELETE.
//
// Package query supplies the rows to insert or to change, from a view that never shows the statement's own writes, and
// package table stores them. This package joins the two: it resolves the target and its columns, checks privileges,
// and collects RETURNING. A statement runs to its end before it returns its first row.
package dml

import (
	"cmp"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Plan is the query.Builder of INSERT, UPDATE and DELETE.
func Plan(p *query.Planner, node *pg.Node) (query.Body, error) {
	switch n := node.GetNode().(type) {
	case *pg.Node_InsertStmt:
		return planInsert(p, n.InsertStmt)
	case *pg.Node_UpdateStmt:
		return planUpdate(p, n.UpdateStmt)
	case *pg.Node_DeleteStmt:
		return planDelete(p, n.DeleteStmt)
	case *pg.Node_MergeStmt:
		return nil, sqlerr.Unsupported("MERGE").WithHint("Use INSERT ... ON CONFLICT.")
	}
	return nil, sqlerr.Unsupported("this kind of statement here")
}

// command is INSERT, UPDATE or DELETE.
type command struct {
	name      string
	action    string // completes "cannot … view"
	tagPrefix string
	tagOfOne  string
	privilege catalog.Privilege
}

var (
	inserting = &command{"INSERT", "insert into", "INSERT 0 ", "INSERT 0 1", catalog.Insert}
	updating  = &command{"UPDATE", "update", "UPDATE ", "UPDATE 1", catalog.Update}
	deleting  = &command{"DELETE", "delete from", "DELETE ", "DELETE 1", catalog.Delete}
)

func (c *command) tag(rows int) string {
	if rows == 1 {
		return c.tagOfOne
	}
	return c.tagPrefix + strconv.Itoa(rows)
}

// target is what the three commands share.
type target struct {
	*command
	table     *table.Table
	need      catalog.Privilege
	returning *query.Projection
	// writers is how many commands the whole statement has, counting those in WITH.
	writers int
}

func planTarget(p *query.Planner, cmd *command, name *pg.RangeVar, with *pg.WithClause) (target, error) {
	t := target{command: cmd, need: cmd.privilege, writers: countWriters(p.Statement)}
	if err := p.With(with); err != nil {
		return t, err
	}
	if _, inPast := p.Statement.AsOf[name.Location]; inPast {
		return t, sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot %s the past", cmd.action).At(name.Location)
	}
	r, err := table.Find(p.Context, name)
	switch {
	case err != nil:
		err = table.Placed(err, name.Location)
	case r == nil:
		err = table.Missing(name).At(name.Location)
	case r.Kind == catalog.KindView:
		err = sqlerr.New(sqlerr.FeatureNotSupported, `cannot %s view "%s"`, cmd.action, r.Name).
			WithDetail("Writing through a view is not supported.")
	case r.Kind == catalog.KindSequence:
		err = sqlerr.New(sqlerr.WrongObjectType, `cannot change sequence "%s"`, r.Name)
	case r.Kind == catalog.KindIndex:
		err = sqlerr.New(sqlerr.WrongObjectType, `"%s" is an index`, r.Name).At(name.Location)
	default:
		t.table, err = table.Bind(p.Context, r)
	}
	return t, err
}

// countWriters counts the commands of a statement. Only its outermost WITH can hold any.
func countWriters(s *parse.Statement) int {
	node := s.Node
	for {
		inner := cmp.Or(node.GetExplainStmt().GetQuery(), node.GetCopyStmt().GetQuery(), node.GetCreateTableAsStmt().GetQuery())
		if inner == nil {
			break
		}
		node = inner
	}
	with := cmp.Or(node.GetSelectStmt().GetWithClause(), node.GetInsertStmt().GetWithClause(),
		node.GetUpdateStmt().GetWithClause(), node.GetDeleteStmt().GetWithClause())
	writers := 0
	if node.GetSelectStmt() == nil {
		writers++
	}
	for _, cte := range with.GetCtes() {
		if cte.GetCommonTableExpr().Ctequery.GetSelectStmt() == nil {
			writers++
		}
	}
	return writers
}

// planReturning comes last, since it also settles whether the statement reads its target.
func (t *target) planReturning(scope *query.Scope, list []*pg.Node) (err error) {
	if len(list) > 0 {
		if t.returning, err = scope.Returning(list); err != nil {
			return err
		}
	}
	if scope.ReadsFirst() {
		t.need |= catalog.Select
	}
	return nil
}

// Columns implements query.Body.
func (t *target) Columns() []run.Column {
	if t.returning == nil {
		return nil
	}
	return t.returning.Columns
}

func (t *target) column(slot int) query.Target {
	return query.Target{Name: t.table.Columns[slot].Name, Type: t.table.Columns[slot].Type()}
}

func (t *target) slotOf(item *pg.ResTarget) (int, error) {
	if slot := t.table.Slot(item.Name); slot >= 0 {
		return slot, nil
	}
	return 0, table.NoColumn(t.table.Relation, item.Name).At(item.Location)
}

// generatedAlways fails for a column that takes no value but its default. message has a %s for its name.
func generatedAlways(column *catalog.Column, message string) *sqlerr.Error {
	switch e := sqlerr.New(sqlerr.GeneratedAlways, message, column.Name); {
	case column.Generated:
		return e.WithDetail(`Column "%s" is a generated column.`, column.Name)
	case column.Identity == catalog.IdentityAlways:
		return e.WithDetail(`Column "%s" is an identity column defined as GENERATED ALWAYS.`, column.Name)
	}
	return nil
}
