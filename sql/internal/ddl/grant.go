package ddl

import (
	"cmp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// granting is a GRANT or a REVOKE of privileges.
type granting struct {
	*pg.GrantStmt
	grantees []uint32
	// privileges is 0 for ALL.
	privileges catalog.Privilege
}

func invalidGrant(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidGrantOperation, format, args...)
}

// grantable lists what each kind of object can be granted, and its name in messages.
var grantable = map[pg.ObjectType]struct {
	noun       string
	privileges catalog.Privilege
}{
	pg.ObjectType_OBJECT_TABLE:    {"relation", catalog.TablePrivileges | catalog.SequencePrivileges},
	pg.ObjectType_OBJECT_SEQUENCE: {"sequence", catalog.SequencePrivileges},
	pg.ObjectType_OBJECT_SCHEMA:   {"schema", catalog.SchemaPrivileges},
	pg.ObjectType_OBJECT_DATABASE: {"database", catalog.Create | catalog.Temporary | catalog.Connect},
}

func (d *definer) checkGrantor(spec *pg.RoleSpec) error {
	if spec == nil {
		return nil
	}
	grantor, err := d.role(spec)
	if err == nil && grantor.Name != d.Session.User() {
		return sqlerr.New(sqlerr.FeatureNotSupported, "grantor must be current user")
	}
	return err
}

func (d *definer) newGranting(stmt *pg.GrantStmt) (*granting, error) {
	kind, ok := grantable[stmt.Objtype]
	if !ok {
		return nil, sqlerr.Unsupported("a privilege on a " + strings.ToLower(objectWords(stmt.Objtype)))
	}
	g := &granting{GrantStmt: stmt}
	for _, node := range stmt.Grantees {
		if node.GetRoleSpec().Roletype == pg.RoleSpecType_ROLESPEC_PUBLIC {
			if g.grantees = append(g.grantees, catalog.Public); stmt.IsGrant && stmt.GrantOption {
				return nil, invalidGrant("grant options can only be granted to roles")
			}
			continue
		}
		role, err := d.role(node.GetRoleSpec())
		if err != nil {
			return nil, err
		}
		g.grantees = append(g.grantees, role.OID)
	}
	for _, node := range stmt.Privileges {
		named := node.GetAccessPriv()
		switch privilege := catalog.PrivilegeNamed(named.PrivName); {
		case len(named.Cols) > 0:
			return nil, sqlerr.Unsupported("a privilege on a column").WithHint("Grant the privilege on a view of those columns.")
		case privilege == 0:
			return nil, sqlerr.New(sqlerr.SyntaxError, `unrecognized privilege type "%s"`, named.PrivName)
		case privilege&kind.privileges == 0:
			return nil, invalidGrant("invalid privilege type %s for %s", privilege.Names()[0], kind.noun)
		default:
			g.privileges |= privilege
		}
	}
	return g, d.checkGrantor(stmt.Grantor)
}

func (d *definer) grant(stmt *pg.GrantStmt) error {
	if isRoutine := stmt.Objtype == pg.ObjectType_OBJECT_FUNCTION || stmt.Objtype == pg.ObjectType_OBJECT_ROUTINE ||
		stmt.Objtype == pg.ObjectType_OBJECT_PROCEDURE; isRoutine && stmt.Targtype == pg.GrantTargetType_ACL_TARGET_ALL_IN_SCHEMA {
		// No schema of a user's has any.
		return forEach(words(stmt.Objects), func(name string) error { _, err := d.schema(name); return err })
	}
	g, err := d.newGranting(stmt)
	if err != nil {
		return err
	}
	return forEach(stmt.Objects, func(node *pg.Node) error {
		name := node.GetString_().GetSval()
		switch {
		case stmt.Objtype == pg.ObjectType_OBJECT_DATABASE:
			return d.grantOnDatabase(g, name)
		case stmt.Objtype == pg.ObjectType_OBJECT_SCHEMA:
			return d.grantOnSchema(g, name)
		case stmt.Targtype == pg.GrantTargetType_ACL_TARGET_ALL_IN_SCHEMA:
			return d.grantOnAllIn(g, name)
		}
		r, err := d.existing(node.GetRangeVar())
		if err != nil {
			return err
		}
		return d.grantOnRelation(g, r)
	})
}

func (d *definer) grantOnAllIn(g *granting, name string) error {
	schema, err := d.schema(name)
	if err != nil {
		return err
	}
	if err := d.user().RequireSchema(schema, catalog.Usage); err != nil {
		return err
	}
	return forEach(d.relationsWhere(func(r *catalog.Relation) bool {
		return r.Schema == name && (r.Kind == catalog.KindSequence) == (g.Objtype == pg.ObjectType_OBJECT_SEQUENCE)
	}), func(r *catalog.Relation) error { return d.grantOnRelation(g, r) })
}

func (d *definer) grantOnRelation(g *granting, r *catalog.Relation) error {
	all := r.Kind.Privileges()
	switch {
	case r.Kind == catalog.KindIndex:
		return sqlerr.New(sqlerr.WrongObjectType, `"%s" is an index`, r.Name)
	case g.Objtype == pg.ObjectType_OBJECT_SEQUENCE && r.Kind != catalog.KindSequence:
		return wrongKind(r, catalog.KindSequence)
	case g.privileges&^all != 0 && r.Kind != catalog.KindSequence:
		return invalidGrant("invalid privilege type USAGE for table")
	case g.privileges&^all != 0:
		d.warn(sqlerr.InvalidGrantOperation, `sequence "%s" only supports USAGE, SELECT, and UPDATE privileges`, r.Name)
	}
	if d.user().OnRelation(r) == (access.Rights{}) {
		return access.Denied(r)
	}
	return d.change(r.OID, func(r *catalog.Relation) (err error) {
		r.ACL, err = d.apply(g, r.ACL.OrDefault(r.Owner, all), r.Name, r.Owner, all)
		return err
	})
}

func (d *definer) grantOnSchema(g *granting, name string) error {
	s, err := d.schema(name)
	if err != nil {
		return err
	}
	if d.user().OnSchema(s) == (access.Rights{}) {
		return denied("permission denied for schema %s", name)
	}
	s = s.Clone()
	if s.ACL, err = d.apply(g, s.ACL.OrDefault(s.Owner, catalog.SchemaPrivileges), name, s.Owner, catalog.SchemaPrivileges); err == nil {
		d.saveSchema(s)
	}
	return err
}

// apply returns an object's ACL with as much granted or revoked as the user may.
func (d *definer) apply(g *granting, acl catalog.ACL, name string, owner uint32, all catalog.Privilege) (_ catalog.ACL, err error) {
	wanted := cmp.Or(g.privileges, all) & all
	grantor, allowed := d.user().Grantor(acl, owner, wanted)
	code, verb := sqlerr.PrivilegeNotGranted, "were granted"
	if !g.IsGrant {
		code, verb = sqlerr.PrivilegeNotRevoked, "could be revoked"
	}
	if allowed == 0 {
		d.warn(code, `no privileges %s for "%s"`, verb, name)
	} else if allowed != wanted && g.privileges != 0 {
		d.warn(code, `not all privileges %s for "%s"`, verb, name)
	}
	for _, grantee := range g.grantees {
		change := g.of(grantee, grantor, allowed)
		if !g.IsGrant {
			if acl, err = d.revoke(acl, owner, change, g.Behavior); err != nil {
				return nil, err
			}
			continue
		}
		if change.Grantable != 0 && grantor != owner {
			without, _ := d.revoke(acl, owner, catalog.Grant{Grantee: grantee, Grantor: owner, Grantable: all}, pg.DropBehavior_DROP_CASCADE)
			if _, still := access.ByOID(d.Catalog, grantor).Grantor(without, owner, allowed); still != allowed {
				return nil, invalidGrant("grant options cannot be granted back to your own grantor")
			}
		}
		acl = acl.With(change)
	}
	return acl, nil
}

// of returns what the statement gives one grantee, or takes from it.
func (g *granting) of(grantee, grantor uint32, privileges catalog.Privilege) catalog.Grant {
	change := catalog.Grant{Grantee: grantee, Grantor: grantor}
	if g.IsGrant || !g.GrantOption {
		change.Privileges = privileges
	}
	if !g.IsGrant || g.GrantOption {
		change.Grantable = privileges
	}
	return change
}

// revoke takes a grant out of an ACL and, with CASCADE, the grants that its grantee made with the options that it loses.
func (d *definer) revoke(acl catalog.ACL, owner uint32, taken catalog.Grant, behavior pg.DropBehavior) (_ catalog.ACL, err error) {
	acl = acl.Without(taken)
	_, kept := access.ByOID(d.Catalog, taken.Grantee).Grantor(acl, owner, taken.Grantable)
	lost := taken.Grantable &^ kept
	for {
		i := slices.IndexFunc(acl, func(g catalog.Grant) bool { return g.Grantor == taken.Grantee && g.Privileges&lost != 0 })
		if i < 0 {
			return acl, nil
		}
		if behavior != pg.DropBehavior_DROP_CASCADE {
			return nil, sqlerr.New(sqlerr.DependentObjectsStillExist, "dependent privileges exist").WithHint("Use CASCADE to revoke them too.")
		}
		onward := catalog.Grant{Grantee: acl[i].Grantee, Grantor: taken.Grantee, Privileges: lost, Grantable: lost}
		if acl, err = d.revoke(acl, owner, onward, behavior); err != nil {
			return nil, err
		}
	}
}

func (d *definer) checkDatabase(name string) error {
	if name != d.Session.Database() {
		return sqlerr.New(sqlerr.InvalidCatalogName, `database "%s" does not exist`, name)
	}
	return nil
}

// grantOnDatabase records CREATE on each role. Every role holds CONNECT and TEMPORARY through PUBLIC, for good.
func (d *definer) grantOnDatabase(g *granting, name string) error {
	if err := d.checkDatabase(name); err != nil {
		return err
	}
	if !d.user().ActsAs(catalog.SuperuserOID) {
		return denied("permission denied for database %s", name)
	}
	privileges := cmp.Or(g.privileges, grantable[g.Objtype].privileges)
	return forEach(g.grantees, func(oid uint32) error {
		switch creates := privileges&catalog.Create != 0; {
		case g.GrantOption:
			return sqlerr.Unsupported("a grant option on the database")
		case oid == catalog.Public && g.IsGrant && creates:
			return sqlerr.Unsupported("granting CREATE on the database to PUBLIC")
		case oid == catalog.Public && !g.IsGrant && privileges&catalog.Connect != 0:
			return sqlerr.Unsupported("revoking CONNECT from PUBLIC").WithHint("Use ALTER ROLE ... NOLOGIN.")
		case oid != catalog.Public && creates:
			r := d.Catalog.RoleByOID(oid).Clone()
			r.CreateSchemas = g.IsGrant
			d.saveRole(r)
		}
		return nil
	})
}
