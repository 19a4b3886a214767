package ddl

import (
	"cmp"
	"errors"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// conversion computes a column's values of its new type from a row of the old ones.
type conversion struct {
	slot int
	expr *query.Expr // nil if every stored cell stays as it is
}

// alterTypes does all of a statement's ALTER COLUMN TYPE at once, since each USING reads the row as it was.
func (d *definer) alterTypes(oid uint32, cmds []*pg.AlterTableCmd) error {
	if len(cmds) == 0 {
		return nil
	}
	before, t := d.relation(oid), d.edit(oid)
	if err := table.RequireErasable(d.Context, before, "change a column's type in"); err != nil {
		return err
	}
	planner := query.NewPlanner(d.Context, d.statement)
	scope := planner.Scope(query.ShapeOf(before, ""))
	var conversions []conversion
	var slots []int
	for _, cmd := range cmds {
		c, err := d.retype(t, scope, cmd)
		if err != nil {
			return err
		}
		if slices.Contains(slots, c.slot) {
			return sqlerr.New(sqlerr.FeatureNotSupported, `cannot alter type of column "%s" twice`, cmd.Name)
		}
		if slots = append(slots, c.slot); c.expr != nil {
			conversions = append(conversions, c)
		}
	}
	if err := d.recheckDefinitions(t, slots); err != nil {
		return err
	}
	if conversions == nil {
		return d.save(t)
	}
	if err := d.convertRows(t, planner, conversions); err != nil {
		return err
	}
	return d.revalidate(t, slots)
}

// retype changes a column's type in t.
func (d *definer) retype(t *catalog.Relation, scope *query.Scope, cmd *pg.AlterTableCmd) (c conversion, err error) {
	if c.slot, err = slotOf(t, cmd.Name); err != nil {
		return c, err
	}
	def, column := cmd.Def.GetColumnDef(), &t.Columns[c.slot]
	to, err := query.ResolveType(def.TypeName)
	if err != nil {
		return c, table.Unplaced(err)
	}
	if err := cmp.Or(checkCollation(def.CollClause.GetCollname(), to.OID), checkColumnType(column.Name, to.OID)); err != nil {
		return c, err
	}
	from := column.Type()
	column.TypeOID, column.TypeMod = to.OID, to.Mod
	source := cmp.Or(def.RawDefault, pg.MakeColumnRefNode([]*pg.Node{pg.MakeStrNode(column.Name)}, -1))
	if _, err := scope.Value(source, query.Transform); err != nil {
		return c, err
	}
	c.expr, err = scope.Assign(source, query.Transform, query.Target{Name: column.Name, Type: to})
	switch {
	case hasCode(err, sqlerr.DatatypeMismatch) && def.RawDefault != nil:
		return c, sqlerr.New(sqlerr.DatatypeMismatch, `result of USING clause for column "%s" cannot be cast automatically to type %s`,
			column.Name, types.NameOf(to.OID)).WithHint("You might need to add an explicit cast.")
	case hasCode(err, sqlerr.DatatypeMismatch):
		return c, sqlerr.New(sqlerr.DatatypeMismatch, `column "%s" cannot be cast automatically to type %s`, column.Name, types.NameOf(to.OID)).
			WithHint(`You might need to specify "USING %s::%s".`, types.QuoteIdent(column.Name), types.Format(to))
	case err != nil:
		return c, err
	case column.Generated && def.RawDefault != nil:
		return c, sqlerr.New(sqlerr.InvalidColumnDefinition, "cannot specify USING when altering type of generated column").
			WithDetail(`Column "%s" is a generated column.`, column.Name)
	case def.RawDefault == nil && keepsCells(from, to):
		c.expr = nil
	}
	if err := d.retypeDefault(t, column, from); err != nil {
		return c, err
	}
	return c, d.refuseRetyping(t, c.slot)
}

func hasCode(err error, code sqlerr.Code) bool {
	var e *sqlerr.Error
	return errors.As(err, &e) && e.Code == code
}

// keepsCells reports whether every cell of one type is a cell of another, with the same value, as when a varchar widens.
func keepsCells(from, to types.Type) bool {
	isString := func(t types.Type) bool { return t.OID == types.Text || t.OID == types.Varchar }
	return from == to || isString(from) && isString(to) && (to.Mod < 0 || from.Mod >= 0 && from.Mod <= to.Mod)
}

// retypeDefault fits a column's default or sequence to its new type.
func (d *definer) retypeDefault(t *catalog.Relation, column *catalog.Column, from types.Type) error {
	if column.Identity != catalog.NoIdentity {
		if err := checkIdentityType(column.TypeOID); err != nil {
			return err
		}
		as := &pg.TypeName{Names: []*pg.Node{pg.MakeStrNode(types.Info(column.TypeOID).Name)}}
		options := sequenceOptions{"as": {Defname: "as", Arg: &pg.Node{Node: &pg.Node_TypeName{TypeName: as}}}}
		return d.change(column.IdentitySequence, func(r *catalog.Relation) error { return d.configure(r.Sequence, options) })
	}
	if column.Default == nil {
		return nil
	}
	node, err := parse.Expression(column.Default.SQL)
	if err != nil {
		return err
	}
	if node.GetAConst().GetSval() != nil && from.OID != column.TypeOID { // the literal was read as the old type
		typed := *column.Default
		typed.SQL += "::" + types.Format(types.Of(from.OID))
		if node, err = parse.Expression(typed.SQL); err != nil {
			return err
		}
		column.Default = &typed
	}
	noun := "default"
	if column.Generated {
		noun = "generation expression"
	}
	if _, err = asDefaultOf(column)(d.scopeOf(t), node); hasCode(err, sqlerr.DatatypeMismatch) {
		return sqlerr.New(sqlerr.DatatypeMismatch, `%s for column "%s" cannot be cast automatically to type %s`,
			noun, column.Name, types.NameOf(column.TypeOID))
	}
	return table.Unplaced(err)
}

// refuseRetyping fails if a view or a generated column was bound to a column's type.
func (d *definer) refuseRetyping(t *catalog.Relation, slot int) error {
	name := t.Columns[slot].Name
	for _, dependent := range d.dependents(object{kind: aColumn, relation: t.OID, slot: slot}) {
		switch r := d.relation(dependent.relation); {
		case dependent.kind == aColumn:
			return sqlerr.New(sqlerr.FeatureNotSupported, "cannot alter type of a column used by a generated column").
				WithDetail(`Column "%s" is used by generated column "%s".`, name, t.Columns[dependent.slot].Name)
		case r.Kind == catalog.KindView:
			return sqlerr.New(sqlerr.FeatureNotSupported, "cannot alter type of a column used by a view or rule").
				WithDetail(`rule _RETURN on view %s depends on column "%s"`, d.display(r), name)
		}
	}
	return nil
}

func overlaps(a, b []int) bool {
	return slices.ContainsFunc(a, func(slot int) bool { return slices.Contains(b, slot) })
}

// constraintsOn returns the CHECK constraints and foreign keys, of any table, that involve some of t's columns.
func (d *definer) constraintsOn(t *catalog.Relation, slots []int) []catalog.Referrer {
	var found []catalog.Referrer
	for _, c := range t.Constraints {
		if (c.Kind == catalog.Check || c.Kind == catalog.ForeignKey) && overlaps(c.Columns, slots) {
			found = append(found, catalog.Referrer{Table: t, Constraint: c})
		}
	}
	for _, key := range d.Catalog.ForeignKeysTo(t) {
		if overlaps(key.Constraint.References.Columns, slots) {
			found = append(found, key)
		}
	}
	return found
}

// recheckDefinitions fails if an index or a constraint makes no sense with the new types of t's columns.
func (d *definer) recheckDefinitions(t *catalog.Relation, slots []int) error {
	for _, index := range t.Indexes {
		if err := forEach(index.Columns, func(slot int) error { return checkKeyType(t.Columns[slot].TypeOID) }); err != nil {
			return err
		}
	}
	return forEach(d.constraintsOn(t, slots), func(on catalog.Referrer) error {
		if c := on.Constraint; c.Kind == catalog.ForeignKey {
			parent := t
			if c.References.Table != t.OID {
				parent = d.relation(c.References.Table)
			}
			return checkForeignKey(on.Table, parent, c)
		}
		node, err := parse.Expression(on.Constraint.Check.SQL)
		if err == nil {
			_, err = asCheck(d.scopeOf(t), node)
		}
		return table.Unplaced(err)
	})
}

func (d *definer) convertRows(t *catalog.Relation, planner *query.Planner, conversions []conversion) error {
	x, err := planner.Begin(d.Context)
	if err != nil {
		return err
	}
	defer x.Close()
	converted := make([]types.Value, len(conversions))
	return d.move(t, "rewrite", func(values []types.Value) (err error) {
		for i, c := range conversions {
			if converted[i], err = x.Eval(c.expr, values); err != nil {
				return err
			}
		}
		for i, c := range conversions {
			values[c.slot] = converted[i]
		}
		return nil
	})
}

func (d *definer) revalidate(t *catalog.Relation, slots []int) error {
	return forEach(d.constraintsOn(t, slots), func(on catalog.Referrer) error {
		if on.Constraint.NotValid {
			return nil
		}
		return d.validate(on.Table.OID, on.Constraint.Name)
	})
}
