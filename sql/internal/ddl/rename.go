package ddl

import (
	"cmp"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// renamedObject returns the kind of object that a RENAME's command tag names.
func renamedObject(stmt *pg.RenameStmt) pg.ObjectType {
	switch stmt.RenameType {
	case pg.ObjectType_OBJECT_COLUMN:
		return stmt.RelationType
	case pg.ObjectType_OBJECT_TABCONSTRAINT:
		return pg.ObjectType_OBJECT_TABLE
	}
	return stmt.RenameType
}

func (d *definer) rename(stmt *pg.RenameStmt) error {
	kind := renamedObject(stmt)
	switch kind {
	case pg.ObjectType_OBJECT_SCHEMA:
		return d.renameSchema(stmt.Subname, stmt.Newname)
	case pg.ObjectType_OBJECT_ROLE:
		return d.renameRole(stmt.Subname, stmt.Newname)
	case pg.ObjectType_OBJECT_INDEX: // like ALTER TABLE, it renames any relation
		kind = pg.ObjectType_OBJECT_TABLE
	}
	r, err := d.altered(stmt.Relation, kind, stmt.MissingOk)
	switch {
	case err != nil || r == nil:
		return err
	case stmt.RenameType == pg.ObjectType_OBJECT_COLUMN:
		return d.renameColumn(r, stmt.Subname, stmt.Newname)
	case stmt.RenameType == pg.ObjectType_OBJECT_TABCONSTRAINT:
		return d.renameConstraint(r, stmt.Subname, stmt.Newname)
	}
	if _, err := d.writableSchema(r.Schema); err != nil {
		return err
	}
	return d.renameRelation(r, stmt.Newname)
}

func (d *definer) renameRelation(r *catalog.Relation, name string) (err error) {
	switch {
	case d.Catalog.Relation(r.Schema, name) != nil:
		return alreadyExists(name)
	case r.Kind != catalog.KindIndex:
		renamed := d.edit(r.OID)
		renamed.Name = name
		err = d.save(renamed)
	case keyOf(r.Table, r.OID) != nil && r.Table.Constraint(name) != nil:
		return constraintExists(r.Table, name)
	default:
		err = d.changeIndex(r, func(t *catalog.Relation, index *catalog.Index) {
			if key := keyOf(t, index.OID); key != nil {
				key.Name = name
			}
			index.Name = name
		})
	}
	if err != nil {
		return err
	}
	return d.followRename(r, d.relation(r.OID))
}

func (d *definer) renameColumn(r *catalog.Relation, old, name string) error {
	slot := r.Slot(old)
	switch {
	case r.Kind != catalog.KindTable && r.Kind != catalog.KindView:
		return notFor(r, `cannot rename columns of relation "%s"`, r.Name)
	case slot < 0:
		return sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, old)
	case r.Slot(name) >= 0:
		return columnExists(r, name)
	}
	return d.change(r.OID, func(t *catalog.Relation) error {
		t.Columns[slot].Name = name
		return cmp.Or(checkColumnName(t, name), editExpressions(t, func(m proto.Message) (*splice, error) {
			if ref, ok := m.(*pg.ColumnRef); ok && ref.Fields[0].GetString_().GetSval() == old {
				return &splice{ref.Location, 1, types.QuoteIdent(name)}, nil
			}
			return nil, nil
		}))
	})
}

func noConstraintFor(t *catalog.Relation, name string) error {
	return sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" for table "%s" does not exist`, name, t.Name)
}

func (d *definer) renameConstraint(r *catalog.Relation, old, name string) error {
	switch c := r.Constraint(old); {
	case c == nil:
		return noConstraintFor(r, old)
	case c.Kind == catalog.PrimaryKey || c.Kind == catalog.Unique:
		return d.renameRelation(d.relation(c.Index), name)
	case r.Constraint(name) != nil:
		return constraintExists(r, name)
	}
	t := d.edit(r.OID)
	t.Constraint(old).Name = name
	return d.save(t)
}

func (d *definer) setSchema(stmt *pg.AlterObjectSchemaStmt) error {
	r, err := d.altered(stmt.Relation, stmt.ObjectType, stmt.MissingOk)
	switch {
	case err != nil || r == nil:
		return err
	case r.Kind == catalog.KindIndex:
		return sqlerr.New(sqlerr.WrongObjectType, `cannot change schema of index "%s"`, r.Name).WithHint("Change the schema of the table instead.")
	case r.Sequence != nil && r.Sequence.OwnerTable != 0:
		return d.linkedToTable(r, "cannot move an owned sequence into another schema")
	}
	schema, err := d.writableSchema(stmt.Newschema)
	if err != nil || schema.Name == r.Schema {
		return err
	}
	return forEach(append([]*catalog.Relation{r}, d.ownedSequences(r)...), func(r *catalog.Relation) error { return d.relocate(r, schema) })
}

// relocate puts a relation, with its indexes, in a schema.
func (d *definer) relocate(r *catalog.Relation, schema *catalog.Schema) error {
	named := []*catalog.Relation{r}
	for _, index := range r.Indexes {
		named = append(named, d.relation(index.OID))
	}
	for _, n := range named {
		if d.Catalog.Relation(schema.Name, n.Name) != nil {
			return sqlerr.New(sqlerr.DuplicateTable, `relation "%s" already exists in schema "%s"`, n.Name, schema.Name)
		}
	}
	moved := d.edit(r.OID)
	moved.Schema, moved.SchemaOID = schema.Name, schema.OID
	if err := d.save(moved); err != nil {
		return err
	}
	return forEach(named, func(old *catalog.Relation) error { return d.followRename(old, d.relation(old.OID)) })
}
