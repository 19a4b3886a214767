package ddl

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func columnExists(r *catalog.Relation, name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.DuplicateColumn, `column "%s" of relation "%s" already exists`, name, r.Name)
}

func columnError(code sqlerr.Code, t *catalog.Relation, slot int, state string) *sqlerr.Error {
	return sqlerr.New(code, `column "%s" of relation "%s" %s`, t.Columns[slot].Name, t.Name, state)
}

// addColumn leaves the rows alone unless each needs a value of its own.
func (d *definer) addColumn(t *catalog.Relation, cmd *pg.AlterTableCmd, queue func(*pg.Constraint)) error {
	def := cmd.Def.GetColumnDef()
	if t.Slot(def.Colname) >= 0 {
		return d.excuse(cmd.MissingOk, columnExists(t, def.Colname))
	}
	draft, err := draftColumn(t, def)
	if err != nil {
		return err
	}
	if err := d.finishColumn(t, draft); err != nil {
		return err
	}
	for _, c := range inCreationOrder(draft.constraints) {
		queue(c)
	}
	column := &t.Columns[draft.slot]
	varies := column.Generated || draft.serial || draft.identity != nil
	if !varies && column.Default != nil {
		if column.Missing, varies, err = d.sharedCell(t, column, draft.expression); err != nil {
			return err
		}
	}
	switch err := d.save(t); {
	case err != nil:
		return err
	case varies:
		return table.Recompute(d.Context, t, draft.slot)
	case column.NotNull && column.Missing == nil:
		return table.ValidateNotNull(d.Context, t, draft.slot)
	}
	return nil
}

// sharedCell returns the cell that a default gives every existing row, unless it varies from row to row.
func (d *definer) sharedCell(t *catalog.Relation, column *catalog.Column, node *pg.Node) (cell []byte, varies bool, err error) {
	planner := query.NewPlanner(d.Context, d.statement)
	expr, err := asDefaultOf(column)(planner.Scope(query.ShapeOf(t, "")), node)
	if err != nil || expr.Volatile {
		return nil, true, err
	}
	x, err := planner.Begin(d.Context)
	if err != nil {
		return nil, false, err
	}
	defer x.Close()
	value, err := x.Eval(expr, make([]types.Value, len(t.Columns)))
	if err != nil || value.IsNull() {
		return nil, false, err
	}
	// To a reader, this gives every row a value.
	return types.AppendBinary([]byte{}, column.TypeOID, value), false, table.RequireSigned(d.Context, t)
}

func (d *definer) dropColumn(t *catalog.Relation, cmd *pg.AlterTableCmd) error {
	slot := t.Slot(cmd.Name)
	switch {
	case slices.Contains(systemColumns, cmd.Name):
		return sqlerr.New(sqlerr.FeatureNotSupported, `cannot drop system column "%s"`, cmd.Name)
	case slot < 0:
		return d.excuse(cmd.MissingOk, table.NoColumn(t, cmd.Name))
	}
	return d.drop([]object{{kind: aColumn, relation: t.OID, slot: slot}}, cmd.Behavior)
}

func (d *definer) setNotNull(t *catalog.Relation, slot int, _ *pg.AlterTableCmd) error {
	if t.Columns[slot].NotNull {
		return nil
	}
	t.Columns[slot].NotNull = true
	return table.ValidateNotNull(d.Context, d.relation(t.OID), slot)
}

func (d *definer) dropNotNull(t *catalog.Relation, slot int, _ *pg.AlterTableCmd) error {
	column := &t.Columns[slot]
	if column.Identity != catalog.NoIdentity {
		return columnError(sqlerr.SyntaxError, t, slot, "is an identity column")
	}
	if primary := primaryConstraint(t); primary != nil && slices.Contains(primary.Columns, slot) {
		return sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" is in a primary key`, column.Name)
	}
	column.NotNull = false
	return nil
}

func (d *definer) alterDefault(t *catalog.Relation, slot int, cmd *pg.AlterTableCmd) error {
	column := &t.Columns[slot]
	if column.Generated || column.Identity != catalog.NoIdentity {
		state, clause := "is an identity column", "IDENTITY"
		if column.Generated {
			state, clause = "is a generated column", "EXPRESSION"
		}
		e := columnError(sqlerr.SyntaxError, t, slot, state)
		if cmd.Def == nil {
			e.Hint = "Use ALTER TABLE ... ALTER COLUMN ... DROP " + clause + " instead."
		}
		return e
	}
	if cmd.Def == nil {
		return d.setDefault(column, nil)
	}
	e, err := d.defaultExpression(t, column, cmd.Def, nil)
	if err != nil {
		return table.Unplaced(err)
	}
	return d.setDefault(column, e)
}

func (d *definer) dropExpression(t *catalog.Relation, slot int, cmd *pg.AlterTableCmd) error {
	column := &t.Columns[slot]
	if !column.Generated {
		return d.excuse(cmd.MissingOk, columnError(sqlerr.ObjectNotInPrerequisiteState, t, slot, "is not a stored generated column"))
	}
	column.Generated = false
	return d.setDefault(column, nil)
}
