package ddl

import (
	"cmp"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func invalidForeignKey(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidForeignKey, format, args...)
}

func foreignKeySlots(t *catalog.Relation, names []*pg.Node) ([]int, error) {
	var slots []int
	for _, name := range words(names) {
		slot := t.Slot(name)
		if slot < 0 {
			return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" referenced in foreign key constraint does not exist`, name)
		}
		slots = append(slots, slot)
	}
	return slots, nil
}

func hasRepeats(slots []int) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(slots)))) < len(slots)
}

func (d *definer) addForeignKey(t *catalog.Relation, c *pg.Constraint) error {
	if t.Constraint(c.Conname) != nil {
		return constraintExists(t, c.Conname)
	}
	parent, err := d.existing(c.Pktable)
	if err != nil {
		return err
	}
	if parent.Kind != catalog.KindTable {
		return sqlerr.New(sqlerr.WrongObjectType, `referenced relation "%s" is not a table`, parent.Name)
	}
	key, err := d.newForeignKey(t, parent, c)
	if err != nil {
		return err
	}
	if err := cmp.Or(d.user().Require(parent, catalog.References), checkForeignKey(t, parent, key), d.appendConstraint(t, key)); err != nil {
		return err
	}
	if err := d.save(t); err != nil {
		return err
	}
	if err := d.relink(parent.OID, t.OID); err != nil || key.NotValid {
		return err
	}
	return d.validate(t.OID, key.Name)
}

func (d *definer) newForeignKey(t, parent *catalog.Relation, c *pg.Constraint) (_ *catalog.Constraint, err error) {
	reference := &catalog.Reference{
		Table: parent.OID, OnUpdate: catalog.Action(c.FkUpdAction[0]), OnDelete: catalog.Action(c.FkDelAction[0]),
		MatchFull: c.FkMatchtype == "f", Deferrable: c.Deferrable || c.Initdeferred, InitiallyDeferred: c.Initdeferred,
	}
	key := &catalog.Constraint{Name: c.Conname, Kind: catalog.ForeignKey, References: reference, NotValid: c.SkipValidation && !d.fresh[t.OID]}
	if key.Name == "" {
		key.Name = chooseName(t.Name, words(c.FkAttrs), "fkey", d.isConstraintName(t))
	}
	if key.Columns, err = foreignKeySlots(t, c.FkAttrs); err != nil {
		return nil, err
	}
	if reference.DeleteSets, err = foreignKeySlots(t, c.FkDelSetCols); err != nil {
		return nil, err
	}
	if reference.Columns, err = foreignKeySlots(parent, c.PkAttrs); err != nil {
		return nil, err
	}
	if len(c.PkAttrs) == 0 {
		primary := primaryConstraint(parent)
		if primary == nil {
			return nil, sqlerr.New(sqlerr.UndefinedObject, `there is no primary key for referenced table "%s"`, parent.Name)
		}
		key.Index, reference.Columns = primary.Index, primary.Columns
		return key, nil
	}
	if hasRepeats(reference.Columns) {
		return nil, invalidForeignKey("foreign key referenced-columns list must not contain duplicates")
	}
	for _, index := range parent.Indexes {
		if index.Unique && len(index.Columns) == len(reference.Columns) && catalog.LeadsWith(index.Columns, reference.Columns) {
			key.Index = index.OID
			return key, nil
		}
	}
	return nil, invalidForeignKey(`there is no unique constraint matching given keys for referenced table "%s"`, parent.Name)
}

// checkForeignKey checks that a foreign key's columns pair up, and can take its actions.
func checkForeignKey(t, parent *catalog.Relation, key *catalog.Constraint) error {
	reference := key.References
	if len(key.Columns) != len(reference.Columns) {
		return invalidForeignKey("number of referencing and referenced columns for foreign key disagree")
	}
	if hasRepeats(key.Columns) {
		return sqlerr.Unsupported("a foreign key that has a column twice")
	}
	for _, slot := range reference.DeleteSets {
		if !slices.Contains(key.Columns, slot) {
			return sqlerr.New(sqlerr.InvalidColumnReference,
				`column "%s" referenced in ON DELETE SET action must be part of foreign key`, t.Columns[slot].Name)
		}
	}
	assigns := func(a catalog.Action) bool { return a == catalog.SetNull || a == catalog.SetDefault }
	for i, slot := range key.Columns {
		from, to := &t.Columns[slot], &parent.Columns[reference.Columns[i]]
		switch {
		case from.Generated && (assigns(reference.OnUpdate) || reference.OnUpdate == catalog.Cascade):
			return sqlerr.New(sqlerr.SyntaxError, "invalid ON UPDATE action for foreign key constraint containing generated column")
		case from.Generated && assigns(reference.OnDelete):
			return sqlerr.New(sqlerr.SyntaxError, "invalid ON DELETE action for foreign key constraint containing generated column")
		case !table.CanReference(from.TypeOID, to.TypeOID):
			return sqlerr.New(sqlerr.DatatypeMismatch, `foreign key constraint "%s" cannot be implemented`, key.Name).
				WithDetail(`Key columns "%s" and "%s" are of incompatible types: %s and %s.`,
					from.Name, to.Name, types.NameOf(from.TypeOID), types.NameOf(to.TypeOID))
		}
	}
	return nil
}

// relink brings a referenced table into line with the foreign keys that a table, which may be gone, has to it now.
// Writing its definition also makes concurrent writers, which know nothing of the change, conflict.
func (d *definer) relink(parent, child uint32) error {
	if d.relation(parent) == nil {
		return nil
	}
	return d.change(parent, func(p *catalog.Relation) error {
		p.ReferencedBy = slices.DeleteFunc(p.ReferencedBy, func(oid uint32) bool { return oid == child })
		if t := d.relation(child); t != nil && slices.ContainsFunc(t.Constraints, func(c *catalog.Constraint) bool {
			return c.Kind == catalog.ForeignKey && c.References.Table == parent
		}) {
			p.ReferencedBy = append(p.ReferencedBy, child)
		}
		return nil
	})
}

func (d *definer) alterConstraint(r *catalog.Relation, cmd *pg.AlterTableCmd) error {
	wanted := cmd.Def.GetConstraint()
	return d.change(r.OID, func(t *catalog.Relation) error {
		switch c := t.Constraint(wanted.Conname); {
		case c == nil:
			return noConstraint(t, wanted.Conname)
		case c.Kind != catalog.ForeignKey:
			return sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" of relation "%s" is not a foreign key constraint`, c.Name, t.Name)
		default:
			c.References.Deferrable, c.References.InitiallyDeferred = wanted.Deferrable, wanted.Initdeferred
			return nil
		}
	})
}

func (d *definer) setConstraints(stmt *pg.ConstraintsSetStmt) error {
	if !d.Session.InBlock() {
		d.warn(sqlerr.NoActiveSQLTransaction, "SET CONSTRAINTS can only be used in transaction blocks")
	}
	var oids []uint32
	for _, node := range stmt.Constraints {
		named := d.constraintsNamed(node.GetRangeVar())
		if len(named) == 0 {
			return sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" does not exist`, node.GetRangeVar().Relname)
		}
		for _, c := range named {
			if stmt.Deferred && (c.Kind != catalog.ForeignKey || !c.References.Deferrable) {
				return sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" is not deferrable`, c.Name)
			}
			oids = append(oids, c.OID)
		}
	}
	return table.SetConstraints(d.Context, oids, stmt.Deferred)
}

// constraintsNamed returns the constraints of a name in the first schema that has any.
func (d *definer) constraintsNamed(name *pg.RangeVar) (named []*catalog.Constraint) {
	path := []string{name.Schemaname}
	if name.Schemaname == "" {
		path = access.SearchPath(d.Context)
	}
	for _, schema := range path {
		for _, r := range d.Catalog.Relations() {
			if c := r.Constraint(name.Relname); c != nil && r.Schema == schema {
				named = append(named, c)
			}
		}
		if named != nil {
			break
		}
	}
	return named
}
