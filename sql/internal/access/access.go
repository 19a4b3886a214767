// Package access decides what a role may do.
//
// Today's catalog decides, whatever moment is read. A relation of a past catalog is matched to today's by OID, never by
// name: a renamed table keeps its grants, and a new table of an old name opens nothing. Grants end when a relation is
// dropped, since they could no longer be revoked; its past stays open to its last owner, superusers, and the roles that
// may read everything.
//
// A transaction keeps the catalog of its snapshot, yet AS OF and history let it read what came later. So whatever a newer
// catalog has taken from a role is gone at once, in open transactions too. What a newer one gives waits for the next.
package access

import (
	"cmp"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Subject is a role in today's catalog. One that does not exist holds only what PUBLIC does.
type Subject struct {
	today *catalog.Catalog
	role  *catalog.Role
	// base and newest are today.Superseded: nil unless the catalog has changed since the transaction began.
	base, newest *catalog.Catalog
}

var nobody = &catalog.Role{OID: catalog.Public}

func subject(today *catalog.Catalog, role *catalog.Role) Subject {
	s := Subject{today: today, role: cmp.Or(role, nobody)}
	if s.base, s.newest = today.Superseded(); s.base != nil && s.role.Superuser && s.in(s.base).IsSuperuser() && !s.in(s.newest).IsSuperuser() {
		s.role = s.role.Clone()
		s.role.Superuser = false
	}
	return s
}

// in returns the role as one catalog has it.
func (s Subject) in(c *catalog.Catalog) Subject {
	return Subject{today: c, role: cmp.Or(c.RoleByOID(s.role.OID), nobody)}
}

// lessRevoked returns rights on an object without those that rightsOf gives in the base catalog and not in the newest.
func (s Subject) lessRevoked(rights Rights, rightsOf func(Subject) Rights) Rights {
	had, has := rightsOf(s.in(s.base)), rightsOf(s.in(s.newest))
	return Rights{rights.Held &^ (had.Held &^ has.Held), rights.Grantable &^ (had.Grantable &^ has.Grantable)}
}

// Current returns the connection's current user.
func Current(c *run.Context) Subject { return Named(c.Today, c.Session.User()) }

// Named returns the role of a name.
func Named(today *catalog.Catalog, name string) Subject { return subject(today, today.Role(name)) }

// ByOID returns the role of an OID, which may be catalog.Public.
func ByOID(today *catalog.Catalog, oid uint32) Subject { return subject(today, today.RoleByOID(oid)) }

// OwnerOf returns today's owner of a relation of any catalog. A view reads its tables as its owner.
func OwnerOf(today *catalog.Catalog, r *catalog.Relation) Subject {
	if current := today.RelationByOID(r.OID); current != nil {
		return ByOID(today, current.Owner)
	}
	return ByOID(today, today.LastOwner(r.OID))
}

// Role returns the role itself.
func (s Subject) Role() *catalog.Role { return s.role }

// IsSuperuser reports whether the role passes every check.
func (s Subject) IsSuperuser() bool { return s.role.Superuser }

// ActsAs reports whether the role holds another's privileges, and so owns what that one owns.
func (s Subject) ActsAs(role uint32) bool {
	return s.role.Superuser || s.today.Inherits(s.role, role) &&
		(s.base == nil || !s.in(s.base).ActsAs(role) || s.in(s.newest).ActsAs(role))
}

// CanBecome reports whether the role may SET ROLE to another.
func (s Subject) CanBecome(role uint32) bool {
	return s.role.Superuser || s.today.IsMember(s.role, role)
}

// Administers reports whether the role may grant and revoke membership in another.
func (s Subject) Administers(role uint32) bool {
	if s.role.Superuser {
		return true
	}
	for _, holder := range s.today.Roles() {
		for _, m := range holder.MemberOf {
			if m.Role == role && m.Admin && s.today.IsMember(s.role, holder.OID) {
				return true
			}
		}
	}
	return false
}

// IsAuditor reports whether the role may read the ledger whole: blocks with their values, and proofs of any key.
func (s Subject) IsAuditor() bool { return s.ActsAs(catalog.AuditorOID) }

// ReadsAll reports whether the role may read every relation, present or dropped.
func (s Subject) ReadsAll() bool { return s.ActsAs(catalog.ReadAllDataOID) || s.IsAuditor() }

// Rights is what a role holds on an object.
type Rights struct {
	Held, Grantable catalog.Privilege
}

func (s Subject) rights(acl catalog.ACL, owner uint32, all catalog.Privilege) Rights {
	if s.role.Superuser {
		return Rights{all, all}
	}
	var rights Rights
	if s.ActsAs(owner) {
		rights.Grantable = all
		if acl == nil {
			rights.Held = all
		}
	}
	for _, g := range acl {
		if g.Grantee == catalog.Public || s.ActsAs(g.Grantee) {
			rights.Held |= g.Privileges
			rights.Grantable |= g.Grantable
		}
	}
	return rights
}

// OnRelation returns the role's rights on a relation of any catalog.
func (s Subject) OnRelation(r *catalog.Relation) Rights {
	var rights Rights
	if current := s.today.RelationByOID(r.OID); current != nil {
		rights = s.rights(current.ACL, current.Owner, r.Kind.Privileges())
	} else if s.ActsAs(s.today.LastOwner(r.OID)) {
		return Rights{Held: catalog.Select}
	}
	if rights.Held&catalog.Select == 0 && s.ReadsAll() {
		rights.Held |= catalog.Select
	}
	if s.ActsAs(catalog.WriteAllDataOID) {
		rights.Held |= (catalog.Insert | catalog.Update | catalog.Delete) & r.Kind.Privileges()
	}
	// A transaction goes on reading a table that has been dropped since it began.
	if s.base != nil && s.base.RelationByOID(r.OID) != nil && s.newest.RelationByOID(r.OID) != nil {
		return s.lessRevoked(rights, func(s Subject) Rights { return s.OnRelation(r) })
	}
	return rights
}

// OnSchema returns the role's rights on a schema of today's catalog.
func (s Subject) OnSchema(schema *catalog.Schema) Rights {
	rights := s.rights(schema.ACL, schema.Owner, catalog.SchemaPrivileges)
	if rights.Held&catalog.Usage == 0 && (s.ReadsAll() || s.ActsAs(catalog.WriteAllDataOID)) {
		rights.Held |= catalog.Usage
	}
	if s.base != nil && s.base.SchemaByOID(schema.OID) != nil && s.newest.SchemaByOID(schema.OID) != nil {
		return s.lessRevoked(rights, func(s Subject) Rights { return s.OnSchema(s.today.SchemaByOID(schema.OID)) })
	}
	return rights
}

// Require fails with 42501 unless the role holds all of need on a relation of any catalog. It leaves the schema out, as
// is right for what a view reads; for a relation that a statement names, use Check.
func (s Subject) Require(r *catalog.Relation, need catalog.Privilege) error {
	if s.role.Superuser || s.OnRelation(r).Held&need == need {
		return nil
	}
	return Denied(r)
}

// RequireSchema fails with 42501 unless the role holds all of need on a schema of today's catalog.
func (s Subject) RequireSchema(schema *catalog.Schema, need catalog.Privilege) error {
	if s.OnSchema(schema).Held&need == need {
		return nil
	}
	return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for schema %s", schema.Name)
}

// RequireOwner fails with 42501 unless the role owns a relation of today's catalog.
func (s Subject) RequireOwner(r *catalog.Relation) error {
	if s.ActsAs(r.Owner) {
		return nil
	}
	return sqlerr.New(sqlerr.InsufficientPrivilege, "must be owner of %s %s", r.Kind, r.Name)
}

// Denied returns the error for a missing privilege on a relation.
func Denied(r *catalog.Relation) error {
	return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for %s %s", r.Kind, r.Name)
}

// Check fails with 42501 unless the current user holds all of need on a relation of any catalog, and USAGE on the schema
// that it is in today.
func Check(c *run.Context, r *catalog.Relation, need catalog.Privilege) error {
	user := Current(c)
	if user.IsSuperuser() {
		return nil
	}
	if current := c.Today.RelationByOID(r.OID); current != nil {
		if err := user.RequireSchema(c.Today.Schema(current.Schema), catalog.Usage); err != nil {
			return err
		}
	}
	return user.Require(r, need)
}

// SearchPath returns the connection's search path without the schemas that the current user may not use.
func SearchPath(c *run.Context) []string {
	path, user := c.Session.SearchPath(), Current(c)
	if user.IsSuperuser() {
		return path
	}
	usable := make([]string, 0, len(path))
	for _, name := range path {
		if schema := c.Today.Schema(name); schema == nil || user.OnSchema(schema).Held&catalog.Usage != 0 {
			usable = append(usable, name)
		}
	}
	return usable
}

// Grantor returns the role that the subject grants as, on an object with an ACL, and which of wanted that role may grant.
func (s Subject) Grantor(acl catalog.ACL, owner uint32, wanted catalog.Privilege) (grantor uint32, allowed catalog.Privilege) {
	if s.ActsAs(owner) {
		return owner, wanted
	}
	grantor = s.role.OID
	for _, g := range acl {
		if !s.ActsAs(g.Grantee) {
			continue
		}
		var options catalog.Privilege
		for _, other := range acl {
			if other.Grantee == g.Grantee {
				options |= other.Grantable & wanted
			}
		}
		if len(options.Names()) > len(allowed.Names()) {
			grantor, allowed = g.Grantee, options
		}
	}
	return grantor, allowed
}

// CreatesSchemas reports whether the role holds CREATE on the database.
func (s Subject) CreatesSchemas() bool {
	return s.ActsAs(catalog.SuperuserOID) ||
		slices.ContainsFunc(s.today.Roles(), func(r *catalog.Role) bool { return r.CreateSchemas && s.ActsAs(r.OID) })
}
