package ddl

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (d *definer) comment(stmt *pg.CommentStmt) error {
	switch stmt.Objtype {
	case pg.ObjectType_OBJECT_SCHEMA:
		s, err := d.ownedSchema(stmt.Object.GetString_().GetSval())
		if err == nil {
			s = s.Clone()
			s.Comment = stmt.Comment
			d.saveSchema(s)
		}
		return err
	case pg.ObjectType_OBJECT_ROLE:
		r, err := d.role(&pg.RoleSpec{Rolename: stmt.Object.GetString_().GetSval()})
		if err != nil {
			return err
		}
		if err := d.requireManager(r); err != nil {
			return err
		}
		r = r.Clone()
		r.Comment = stmt.Comment
		d.saveRole(r)
		return nil
	case pg.ObjectType_OBJECT_COLUMN, pg.ObjectType_OBJECT_TABCONSTRAINT:
		return d.commentOnPart(stmt)
	}
	kind := relationKinds[stmt.Objtype]
	if kind == 0 {
		return sqlerr.Unsupported("COMMENT ON " + objectWords(stmt.Objtype))
	}
	switch r, err := d.ownedByParts(words(stmt.Object.GetList().GetItems())); {
	case err != nil:
		return err
	case r.Kind != kind:
		return wrongKind(r, kind)
	case kind == catalog.KindIndex:
		return d.changeIndex(r, func(_ *catalog.Relation, index *catalog.Index) { index.Comment = stmt.Comment })
	default:
		r = d.edit(r.OID)
		r.Comment = stmt.Comment
		return d.save(r)
	}
}

func (d *definer) ownedByParts(parts []string) (*catalog.Relation, error) {
	name, err := rangeVar(parts)
	if err != nil {
		return nil, err
	}
	return d.owned(name, false)
}

func (d *definer) commentOnPart(stmt *pg.CommentStmt) error {
	parts := words(stmt.Object.GetList().GetItems())
	last := len(parts) - 1
	if last == 0 {
		return sqlerr.New(sqlerr.SyntaxError, "column name must be qualified")
	}
	r, err := d.ownedByParts(parts[:last])
	if err != nil {
		return err
	}
	if r.Kind != catalog.KindTable && r.Kind != catalog.KindView {
		return notFor(r, `cannot set comment on relation "%s"`, r.Name)
	}
	return d.change(r.OID, func(t *catalog.Relation) error {
		name := parts[last]
		switch isColumn := stmt.Objtype == pg.ObjectType_OBJECT_COLUMN; {
		case isColumn && t.Slot(name) < 0:
			return table.NoColumn(t, name)
		case isColumn:
			t.Columns[t.Slot(name)].Comment = stmt.Comment
		case t.Constraint(name) == nil:
			return noConstraintFor(t, name)
		default:
			t.Constraint(name).Comment = stmt.Comment
		}
		return nil
	})
}
