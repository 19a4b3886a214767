package ddl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (d *definer) dropNamed(stmt *pg.DropStmt) error {
	if stmt.Concurrent {
		if err := d.refuseInBlock("DROP INDEX CONCURRENTLY"); err != nil {
			return err
		}
	}
	var targets []object
	for _, name := range stmt.Objects {
		find := d.relationToDrop
		if stmt.RemoveType == pg.ObjectType_OBJECT_SCHEMA {
			find = d.schemaToDrop
		}
		target, err := find(stmt, name)
		if err != nil {
			return err
		}
		if target != nil {
			targets = append(targets, *target)
		}
	}
	return d.drop(targets, stmt.Behavior)
}

func (d *definer) schemaToDrop(stmt *pg.DropStmt, node *pg.Node) (*object, error) {
	name := node.GetString_().GetSval()
	s, err := d.ownedSchema(name)
	if hasCode(err, sqlerr.InvalidSchemaName) {
		return nil, d.excuse(stmt.MissingOk, noSchema(name))
	} else if err != nil {
		return nil, err
	}
	return &object{kind: aSchema, oid: s.OID}, nil
}

func (d *definer) relationToDrop(stmt *pg.DropStmt, node *pg.Node) (*object, error) {
	name, err := rangeVar(words(node.GetList().GetItems()))
	if err != nil {
		return nil, err
	}
	kind := relationKinds[stmt.RemoveType]
	r, err := d.find(name)
	switch {
	case err != nil:
		return nil, err
	case r == nil:
		e := d.missing(name)
		if e.Code == sqlerr.UndefinedTable {
			if e.Message = fmt.Sprintf(`%s "%s" does not exist`, kind, name.Relname); kind == catalog.KindIndex {
				e.Code = sqlerr.UndefinedObject
			}
		}
		return nil, d.excuse(stmt.MissingOk, e)
	case r.Kind != kind:
		return nil, wrongKind(r, kind).WithHint("Use DROP %s to remove %s.", strings.ToUpper(r.Kind.String()), withArticle(r.Kind))
	case !d.user().ActsAs(r.Owner) && !d.user().ActsAs(d.Catalog.Schema(r.Schema).Owner):
		return nil, d.user().RequireOwner(r)
	}
	target := relationObject(r)
	if whole := requirer(r); whole != nil {
		return nil, sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop %s because %s requires it", d.describe(target), d.describe(*whole)).
			WithHint("You can drop %s instead.", d.describe(*whole))
	}
	return &target, nil
}

// requirer returns the constraint that an index enforces, or the identity column that a sequence numbers, or nil.
func requirer(r *catalog.Relation) *object {
	switch {
	case r.Kind == catalog.KindIndex && keyOf(r.Table, r.OID) != nil:
		return new(constraintObject(r.Table, keyOf(r.Table, r.OID)))
	case r.Kind == catalog.KindSequence && r.Sequence.Identity:
		return &object{kind: aColumn, relation: r.Sequence.OwnerTable, slot: r.Sequence.OwnerColumn}
	}
	return nil
}

// drop removes objects and what depends on them. Every DROP comes here, so none gets round append_only or signed_only.
func (d *definer) drop(targets []object, behavior pg.DropBehavior) error {
	casualties := d.closure(targets)
	if err := forEach(casualties, d.checkDroppable); err != nil {
		return err
	}
	if err := d.report(targets, casualties, behavior); err != nil {
		return err
	}
	before := d.Catalog
	var trimmed []uint32 // the tables that lose parts
	for _, c := range casualties {
		switch c.kind {
		case aSchema:
			d.editor.DropSchema(before.SchemaByOID(c.oid))
		case aRelation:
			d.editor.DropRelation(before.RelationByOID(c.relation))
		default:
			if !slices.Contains(trimmed, c.relation) {
				trimmed = append(trimmed, c.relation)
			}
		}
	}
	d.publish()
	if err := forEach(trimmed, func(oid uint32) error { return d.dropParts(d.edit(oid), casualties) }); err != nil {
		return err
	}
	return forEach(casualties, func(c *casualty) error {
		if c.kind != aRelation && c.kind != aConstraint {
			return nil
		}
		return forEach(before.RelationByOID(c.relation).Constraints, func(key *catalog.Constraint) error {
			if key.Kind != catalog.ForeignKey || c.kind == aConstraint && c.oid != key.OID {
				return nil
			}
			return d.relink(key.References.Table, c.relation)
		})
	})
}

func (d *definer) checkDroppable(c *casualty) error {
	switch r := d.relation(c.relation); {
	case r == nil || r.Kind != catalog.KindTable:
	case c.kind == aRelation:
		return cmp.Or(table.RequireErasable(d.Context, r, "drop"), table.RequireSettled(d.Context, r, "DROP TABLE"))
	case c.kind == aColumn:
		return table.RequireErasable(d.Context, r, "drop a column of")
	}
	return nil
}

// dropParts removes those of the casualties that are parts of t.
func (d *definer) dropParts(t *catalog.Relation, casualties []*casualty) error {
	wasKeyed := t.PrimaryKey() != nil
	for _, c := range casualties {
		if c.relation != t.OID {
			continue
		}
		switch c.kind {
		case aColumn:
			old := t.Columns[c.slot]
			t.Columns[c.slot] = catalog.Column{
				Name: fmt.Sprintf("........pg.dropped.%d........", c.slot+1), TypeOID: old.TypeOID, TypeMod: old.TypeMod, Dropped: true,
			}
		case aDefault:
			column := &t.Columns[c.slot]
			column.Default, column.DefaultOID, column.Generated = nil, 0, false
		case aConstraint:
			t.Constraints = slices.DeleteFunc(t.Constraints, func(other *catalog.Constraint) bool { return other.OID == c.oid })
		case anIndex:
			t.Indexes = slices.DeleteFunc(t.Indexes, func(index *catalog.Index) bool { return index.OID == c.oid })
		}
	}
	if wasKeyed && t.PrimaryKey() == nil {
		return d.move(t, "drop the primary key of", nil)
	}
	return d.save(t)
}
