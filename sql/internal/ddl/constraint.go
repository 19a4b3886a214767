package ddl

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// addConstraint adds a constraint to a table, and checks its rows.
func (d *definer) addConstraint(oid uint32, c *pg.Constraint) error {
	switch c.Contype {
	case pg.ConstrType_CONSTR_CHECK:
		return d.addCheck(d.edit(oid), c)
	case pg.ConstrType_CONSTR_PRIMARY, pg.ConstrType_CONSTR_UNIQUE:
		return d.addKey(d.edit(oid), c)
	case pg.ConstrType_CONSTR_FOREIGN:
		return d.addForeignKey(d.edit(oid), c)
	}
	return sqlerr.Unsupported("an exclusion constraint").At(c.Location)
}

func constraintExists(t *catalog.Relation, name string) error {
	return sqlerr.New(sqlerr.DuplicateObject, `constraint "%s" for relation "%s" already exists`, name, t.Name)
}

func noConstraint(t *catalog.Relation, name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" of relation "%s" does not exist`, name, t.Name)
}

func (d *definer) appendConstraint(t *catalog.Relation, c *catalog.Constraint) error {
	if had := t.Constraint(c.Name); had != nil && d.fresh[t.OID] && had.Kind == catalog.Check && c.Kind == catalog.Check {
		return sqlerr.New(sqlerr.DuplicateObject, `check constraint "%s" already exists`, c.Name)
	} else if had != nil {
		return constraintExists(t, c.Name)
	}
	t.Constraints = append(t.Constraints, c)
	return d.assignOIDs(&c.OID)
}

func (d *definer) addCheck(t *catalog.Relation, c *pg.Constraint) error {
	e, err := d.checkExpression(t, c.RawExpr)
	if err != nil {
		return err
	}
	check := &catalog.Constraint{Name: c.Conname, Kind: catalog.Check, Columns: e.Columns, Check: e, NotValid: c.SkipValidation && !d.fresh[t.OID]}
	if check.Name == "" {
		var only []string
		if len(e.Columns) == 1 {
			only = t.ColumnNames(e.Columns)
		}
		check.Name = chooseName(t.Name, only, "check", d.isConstraintName(t))
	}
	if err := d.appendConstraint(t, check); err != nil {
		return err
	}
	if err := d.save(t); err != nil || check.NotValid {
		return err
	}
	return d.validate(t.OID, check.Name)
}

func refuseKeyFeatures(c *pg.Constraint) error {
	switch {
	case c.Deferrable || c.Initdeferred:
		return sqlerr.Unsupported("a deferrable primary key or unique constraint").At(c.Location)
	case c.NullsNotDistinct:
		return sqlerr.Unsupported("NULLS NOT DISTINCT").At(c.Location)
	case len(c.Including) > 0:
		return sqlerr.Unsupported("INCLUDE in an index").At(c.Location)
	}
	return checkPlacement(c.Indexspace, "")
}

func (d *definer) addKey(t *catalog.Relation, c *pg.Constraint) (err error) {
	if err := refuseKeyFeatures(c); err != nil {
		return err
	}
	kind, noun := catalog.Unique, "unique"
	if c.Contype == pg.ConstrType_CONSTR_PRIMARY {
		kind, noun = catalog.PrimaryKey, "primary key"
	}
	index := &catalog.Index{Name: c.Conname, Unique: true}
	if c.Indexname != "" {
		if index, err = d.adoptIndex(t, c); err != nil {
			return err
		}
	} else if index.Options, err = withOptions(catalog.KindIndex, nil, c.Options); err != nil {
		return err
	}
	for _, name := range words(c.Keys) {
		switch slot := t.Slot(name); {
		case slot < 0 && kind == catalog.PrimaryKey && !d.fresh[t.OID]:
			return table.NoColumn(t, name)
		case slot < 0:
			return sqlerr.New(sqlerr.UndefinedColumn, `column "%s" named in key does not exist`, name).At(c.Location)
		case slices.Contains(index.Columns, slot):
			return sqlerr.New(sqlerr.DuplicateColumn, `column "%s" appears twice in %s constraint`, name, noun).At(c.Location)
		default:
			index.Columns, index.Order = append(index.Columns, slot), append(index.Order, 0)
		}
	}
	if err := d.appendKey(t, kind, index); d.fresh[t.OID] && hasCode(err, sqlerr.InvalidTableDefinition) {
		return table.Placed(err, c.Location)
	} else if err != nil {
		return err
	}
	if index.Primary {
		return d.move(t, "add a primary key to", nil)
	}
	if err := d.save(t); err != nil || kind != catalog.PrimaryKey {
		return err
	}
	return forEach(index.Columns, func(slot int) error { return table.ValidateNotNull(d.Context, t, slot) })
}

// adoptIndex takes the index of USING INDEX out of t, for appendKey to put back under the constraint's name.
func (d *definer) adoptIndex(t *catalog.Relation, c *pg.Constraint) (*catalog.Index, error) {
	r := d.Catalog.Relation(t.Schema, c.Indexname)
	switch {
	case d.fresh[t.OID]:
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "cannot use an existing index in CREATE TABLE").At(c.Location)
	case r == nil:
		return nil, sqlerr.New(sqlerr.UndefinedObject, `index "%s" does not exist`, c.Indexname).At(c.Location)
	case r.Kind != catalog.KindIndex:
		return nil, wrongKind(r, catalog.KindIndex)
	case keyOf(r.Table, r.OID) != nil:
		return nil, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `index "%s" is already associated with a constraint`, r.Name).At(c.Location)
	case r.Table.OID != t.OID:
		return nil, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `index "%s" does not belong to table "%s"`, r.Name, t.Name).At(c.Location)
	case !r.Index.Unique:
		return nil, sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a unique index`, r.Name).
			WithDetail("Cannot create a primary key or unique constraint using such an index.").At(c.Location)
	}
	index := t.IndexByOID(r.OID)
	t.Indexes = slices.DeleteFunc(t.Indexes, func(i *catalog.Index) bool { return i == index })
	if c.Conname != "" && c.Conname != index.Name {
		d.notice(sqlerr.New(sqlerr.SuccessfulCompletion, `ALTER TABLE / ADD CONSTRAINT USING INDEX will rename index "%s" to "%s"`, index.Name, c.Conname))
		index.Name = c.Conname
	}
	return index, nil
}

// keyOf returns the primary key or unique constraint that an index enforces, or nil.
func keyOf(t *catalog.Relation, index uint32) *catalog.Constraint {
	for _, c := range t.Constraints {
		if c.Index == index && c.Kind != catalog.ForeignKey {
			return c
		}
	}
	return nil
}

func primaryConstraint(t *catalog.Relation) *catalog.Constraint {
	if i := slices.IndexFunc(t.Constraints, func(c *catalog.Constraint) bool { return c.Kind == catalog.PrimaryKey }); i >= 0 {
		return t.Constraints[i]
	}
	return nil
}

// appendKey adds a primary key or unique constraint, and its index, to t.
func (d *definer) appendKey(t *catalog.Relation, kind catalog.ConstraintKind, index *catalog.Index) error {
	columns, label := t.ColumnNames(index.Columns), "key"
	if kind == catalog.PrimaryKey {
		if primaryConstraint(t) != nil {
			return sqlerr.New(sqlerr.InvalidTableDefinition, `multiple primary keys for table "%s" are not allowed`, t.Name)
		}
		for _, slot := range index.Columns {
			t.Columns[slot].NotNull = true
		}
		// An append-only table's rows never move, so a late primary key is a unique index beside the hidden key.
		columns, label, index.Primary = nil, "pkey", d.fresh[t.OID] || !t.Stored.AppendOnly
	}
	if index.Name == "" {
		isRelation, isConstraint := d.isRelationName(t), d.isConstraintName(t)
		index.Name = chooseName(t.Name, columns, label, func(name string) bool { return isRelation(name) || isConstraint(name) })
	}
	if err := d.appendIndex(t, index); err != nil {
		return err
	}
	return d.appendConstraint(t, &catalog.Constraint{Name: index.Name, Kind: kind, Columns: index.Columns, Index: index.OID})
}

func (d *definer) validateConstraint(r *catalog.Relation, cmd *pg.AlterTableCmd) error {
	t := d.edit(r.OID)
	switch c := t.Constraint(cmd.Name); {
	case c == nil:
		return noConstraint(t, cmd.Name)
	case c.Kind != catalog.Check && c.Kind != catalog.ForeignKey:
		return sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" of relation "%s" is not a foreign key or check constraint`, c.Name, t.Name)
	case !c.NotValid:
		return nil
	default:
		c.NotValid = false
	}
	if err := d.save(t); err != nil {
		return err
	}
	return d.validate(t.OID, cmd.Name)
}

func (d *definer) dropConstraint(t *catalog.Relation, cmd *pg.AlterTableCmd) error {
	c := t.Constraint(cmd.Name)
	if c == nil {
		return d.excuse(cmd.MissingOk, noConstraint(t, cmd.Name))
	}
	return d.drop([]object{constraintObject(t, c)}, cmd.Behavior)
}
