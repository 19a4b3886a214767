package ddl

import (
	"cmp"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func checkIdentityType(t types.OID) error {
	if !types.SameOrder(t, types.Int8) {
		return invalidParameter("identity column type must be smallint, integer, or bigint")
	}
	return nil
}

// columnSequence makes the sequence of a serial or identity column.
func (d *definer) columnSequence(t *catalog.Relation, slot int, clause []*pg.Node, identity bool) (*catalog.Relation, error) {
	options, err := optionsByName(clause)
	if err != nil {
		return nil, err
	}
	if as := options["as"]; as != nil {
		return nil, redundantOption(as)
	}
	column := &t.Columns[slot]
	name := chooseName(t.Name, []string{column.Name}, "seq", d.isRelationName(t))
	if given := options["sequence_name"]; given != nil {
		parts := words(given.Arg.GetList().GetItems())
		if name = parts[len(parts)-1]; len(parts) > 1 && parts[len(parts)-2] != t.Schema {
			return nil, notInOwnersSchema()
		}
		if delete(options, "sequence_name"); d.isRelationName(t)(name) {
			return nil, alreadyExists(name)
		}
	}
	schema, err := d.writableSchema(t.Schema)
	if err != nil {
		return nil, err
	}
	r, err := d.relationIn(schema, catalog.KindSequence, name, d.Catalog.RoleByOID(t.Owner))
	if err != nil {
		return nil, err
	}
	r.Columns = catalog.SequenceColumns()
	r.Sequence = &catalog.Sequence{Type: column.TypeOID, OwnerTable: t.OID, OwnerColumn: slot, Identity: identity}
	if err := d.configure(r.Sequence, options); err != nil {
		return nil, err
	}
	return r, d.save(r)
}

// makeIdentity makes a column of t an identity column. The caller saves t.
func (d *definer) makeIdentity(t *catalog.Relation, slot int, c *pg.Constraint) error {
	column := &t.Columns[slot]
	if err := checkIdentityType(column.TypeOID); err != nil {
		return err
	}
	s, err := d.columnSequence(t, slot, c.Options, true)
	if err == nil {
		column.Identity, column.IdentitySequence = catalog.Identity(c.GeneratedWhen[0]), s.OID
	}
	return err
}

func (d *definer) addIdentity(t *catalog.Relation, slot int, cmd *pg.AlterTableCmd) error {
	state := ""
	switch column := &t.Columns[slot]; {
	case !column.NotNull:
		state = "must be declared NOT NULL before identity can be added"
	case column.Identity != catalog.NoIdentity:
		state = "is already an identity column"
	case column.Default != nil:
		state = "already has a default value"
	default:
		return d.makeIdentity(t, slot, cmd.Def.GetConstraint())
	}
	return cmp.Or[error](checkIdentityType(t.Columns[slot].TypeOID), columnError(sqlerr.ObjectNotInPrerequisiteState, t, slot, state))
}

func notIdentity(t *catalog.Relation, slot int) *sqlerr.Error {
	return columnError(sqlerr.ObjectNotInPrerequisiteState, t, slot, "is not an identity column")
}

func (d *definer) alterIdentity(t *catalog.Relation, slot int, cmd *pg.AlterTableCmd) error {
	column := &t.Columns[slot]
	if column.Identity == catalog.NoIdentity {
		return notIdentity(t, slot)
	}
	options, err := optionsByName(cmd.Def.GetList().GetItems())
	if err != nil {
		return err
	}
	if when := options["generated"]; when != nil {
		column.Identity = catalog.Identity(when.Arg.GetInteger().GetIval())
	}
	return d.change(column.IdentitySequence, func(r *catalog.Relation) error { return d.configure(r.Sequence, options) })
}

func (d *definer) dropIdentity(t *catalog.Relation, slot int, cmd *pg.AlterTableCmd) error {
	column := &t.Columns[slot]
	if column.Identity == catalog.NoIdentity {
		return d.excuse(cmd.MissingOk, notIdentity(t, slot))
	}
	s := d.relation(column.IdentitySequence)
	column.Identity, column.IdentitySequence = catalog.NoIdentity, 0
	return d.drop([]object{relationObject(s)}, pg.DropBehavior_DROP_RESTRICT)
}
