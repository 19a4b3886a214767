package ddl

import (
	"cmp"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (d *definer) alterOwner(r *catalog.Relation, cmd *pg.AlterTableCmd) error {
	owner, err := d.role(cmd.Newowner)
	switch {
	case err != nil || owner.OID == r.Owner:
		return err
	case r.Kind == catalog.KindIndex:
		d.warn(sqlerr.WrongObjectType, `cannot change owner of index "%s"`, r.Name)
		return nil
	case r.Sequence != nil && r.Sequence.OwnerTable != 0:
		return d.linkedToTable(r, `cannot change owner of sequence "`+r.Name+`"`)
	case !d.user().IsSuperuser():
		err = cmp.Or(d.requireMember(owner), access.ByOID(d.Catalog, owner.OID).RequireSchema(d.Catalog.Schema(r.Schema), catalog.Create))
	}
	if err != nil {
		return err
	}
	return forEach(append(d.ownedSequences(r), r), func(r *catalog.Relation) error { return d.giveRelation(r, owner) })
}

func (d *definer) giveRelation(r *catalog.Relation, owner *catalog.Role) error {
	r = d.edit(r.OID)
	r.ACL, r.Owner = r.ACL.Transfer(r.Owner, owner.OID), owner.OID
	return d.save(r)
}

func (d *definer) giveSchema(s *catalog.Schema, owner *catalog.Role) {
	s = s.Clone()
	s.ACL, s.Owner = s.ACL.Transfer(s.Owner, owner.OID), owner.OID
	d.saveSchema(s)
}

func (d *definer) alterSchemaOwner(stmt *pg.AlterOwnerStmt) error {
	owner, err := d.role(stmt.Newowner)
	if err != nil {
		return err
	}
	s, err := d.ownedSchema(stmt.Object.GetString_().GetSval())
	if err != nil || s.Owner == owner.OID {
		return err
	}
	if err := cmp.Or(d.requireMember(owner), d.requireDatabaseCreate()); err != nil {
		return err
	}
	d.giveSchema(s, owner)
	return nil
}

// formerOwners returns the OIDs of the roles that REASSIGN OWNED or DROP OWNED names.
func (d *definer) formerOwners(specs []*pg.Node, verb string) ([]uint32, error) {
	roles, err := d.roles(specs)
	if err != nil {
		return nil, err
	}
	d.editor.DependOnAll()
	var oids []uint32
	for _, r := range roles {
		if !d.user().ActsAs(r.OID) {
			return nil, denied("permission denied to %s objects", verb)
		}
		if r.OID < catalog.FirstOID {
			return nil, sqlerr.New(sqlerr.DependentObjectsStillExist,
				"cannot %s objects owned by role %s because they are required by the database system", verb, r.Name)
		}
		oids = append(oids, r.OID)
	}
	return oids, nil
}

func (d *definer) reassignOwned(stmt *pg.ReassignOwnedStmt) error {
	former, err := d.formerOwners(stmt.Roles, "reassign")
	if err != nil {
		return err
	}
	owner, err := d.role(stmt.Newrole)
	if err != nil {
		return err
	}
	if !d.user().ActsAs(owner.OID) {
		return denied("permission denied to reassign objects")
	}
	for _, s := range d.Catalog.Schemas() {
		if slices.Contains(former, s.Owner) {
			d.giveSchema(s, owner)
		}
	}
	owned := d.relationsWhere(func(r *catalog.Relation) bool { return slices.Contains(former, r.Owner) })
	return forEach(owned, func(r *catalog.Relation) error { return d.giveRelation(r, owner) })
}

func (d *definer) dropOwned(stmt *pg.DropOwnedStmt) error {
	former, err := d.formerOwners(stmt.Roles, "drop")
	if err != nil {
		return err
	}
	var targets []object
	for _, r := range d.relationsWhere(func(r *catalog.Relation) bool { return slices.Contains(former, r.Owner) }) {
		targets = append(targets, relationObject(r))
	}
	for _, s := range d.Catalog.Schemas() {
		if slices.Contains(former, s.Owner) {
			targets = append(targets, object{kind: aSchema, oid: s.OID})
		}
	}
	if err := d.drop(targets, stmt.Behavior); err != nil {
		return err
	}
	return forEach(former, d.revokeEverything)
}

func mentions(acl catalog.ACL, role uint32) bool {
	return slices.ContainsFunc(acl, func(g catalog.Grant) bool { return g.Involves(role) })
}

func hasDefaultFor(defaults []catalog.DefaultGrant, role uint32) bool {
	return slices.ContainsFunc(defaults, func(g catalog.DefaultGrant) bool { return g.Involves(role) })
}

// revokeEverything removes every grant to or by a role that owns nothing.
func (d *definer) revokeEverything(role uint32) error {
	stripped := func(acl catalog.ACL, owner uint32) catalog.ACL {
		for _, g := range acl {
			if g.Involves(role) {
				acl, _ = d.revoke(acl, owner, g, pg.DropBehavior_DROP_CASCADE) // it fails only without CASCADE
			}
		}
		return acl
	}
	involved := func(g catalog.DefaultGrant) bool { return g.Involves(role) }
	for _, s := range d.Catalog.Schemas() {
		if mentions(s.ACL, role) || hasDefaultFor(s.Defaults, role) {
			s = s.Clone()
			s.ACL, s.Defaults = stripped(s.ACL, s.Owner), slices.DeleteFunc(s.Defaults, involved)
			d.saveSchema(s)
		}
	}
	for _, r := range d.Catalog.Roles() {
		if hasDefaultFor(r.Defaults, role) || r.OID == role && r.CreateSchemas {
			r = r.Clone()
			r.Defaults, r.CreateSchemas = slices.DeleteFunc(r.Defaults, involved), r.CreateSchemas && r.OID != role
			d.saveRole(r)
		}
	}
	return forEach(d.relationsWhere(func(r *catalog.Relation) bool { return mentions(r.ACL, role) }), func(r *catalog.Relation) error {
		r = d.edit(r.OID)
		r.ACL = stripped(r.ACL, r.Owner)
		return d.save(r)
	})
}

// tiesOf lists what keeps a role from being dropped.
func (d *definer) tiesOf(role *catalog.Role) []string {
	var ties []string
	note := func(o object, owner uint32, acl catalog.ACL) {
		if owner == role.OID {
			ties = append(ties, "owner of "+d.describe(o))
		} else if mentions(acl, role.OID) {
			ties = append(ties, "privileges for "+d.describe(o))
		}
	}
	if role.CreateSchemas {
		ties = append(ties, "privileges for database "+d.Session.Database())
	}
	for _, s := range d.Catalog.Schemas() {
		if note(object{kind: aSchema, oid: s.OID}, s.Owner, s.ACL); hasDefaultFor(s.Defaults, role.OID) {
			ties = append(ties, "default privileges on new relations in schema "+s.Name)
		}
	}
	for _, r := range d.Catalog.Relations() {
		if r.Kind != catalog.KindIndex {
			note(relationObject(r), r.Owner, r.ACL)
		}
	}
	for _, r := range d.Catalog.Roles() {
		if hasDefaultFor(r.Defaults, role.OID) {
			ties = append(ties, "default privileges on new relations belonging to role "+r.Name)
		}
	}
	return ties
}
