package ddl

import (
	"cmp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// initialACL returns the ACL of a new relation, from ALTER DEFAULT PRIVILEGES.
func initialACL(schema *catalog.Schema, owner *catalog.Role, kind catalog.Kind) catalog.ACL {
	var acl catalog.ACL
	for _, d := range slices.Concat(owner.Defaults, schema.Defaults) {
		if d.Grantor == owner.OID && (d.Kind == catalog.KindSequence) == (kind == catalog.KindSequence) {
			acl = acl.OrDefault(owner.OID, kind.Privileges()).With(d.Grant)
		}
	}
	return acl
}

func (d *definer) alterDefaultPrivileges(stmt *pg.AlterDefaultPrivilegesStmt) error {
	options, err := optionsByName(stmt.Options)
	if err != nil {
		return err
	}
	kind := relationKinds[stmt.Action.Objtype]
	if kind == 0 {
		return sqlerr.Unsupported("a default privilege on a " + strings.ToLower(objectWords(stmt.Action.Objtype)))
	}
	g, err := d.newGranting(stmt.Action)
	if err != nil {
		return err
	}
	if extra := g.privileges &^ kind.Privileges(); extra != 0 {
		return invalidGrant("invalid privilege type %s for relation", extra.Names()[0])
	}
	owners := []*catalog.Role{d.user().Role()}
	if option := options["roles"]; option != nil {
		if owners, err = d.roles(option.Arg.GetList().GetItems()); err != nil {
			return err
		}
	}
	schemas := words(options["schemas"].GetArg().GetList().GetItems())
	return forEach(owners, func(owner *catalog.Role) error {
		if err := d.requireMember(owner); err != nil {
			return err
		}
		if len(schemas) == 0 {
			if !g.IsGrant && slices.Contains(g.grantees, owner.OID) {
				return sqlerr.Unsupported("revoking an owner's own default privileges")
			}
			owner = d.Catalog.RoleByOID(owner.OID).Clone()
			owner.Defaults = g.onDefaults(owner.Defaults, kind, owner.OID)
			d.saveRole(owner)
		}
		return forEach(schemas, func(name string) error {
			s, err := d.schema(name)
			if err == nil {
				s = s.Clone()
				s.Defaults = g.onDefaults(s.Defaults, kind, owner.OID)
				d.saveSchema(s)
			}
			return err
		})
	})
}

// onDefaults returns defaults with the statement applied to those for one kind of relation.
func (g *granting) onDefaults(defaults []catalog.DefaultGrant, kind catalog.Kind, owner uint32) []catalog.DefaultGrant {
	var acl catalog.ACL
	var changed []catalog.DefaultGrant
	for _, d := range defaults {
		if d.Kind == kind {
			acl = append(acl, d.Grant)
		} else {
			changed = append(changed, d)
		}
	}
	for _, grantee := range g.grantees {
		if change := g.of(grantee, owner, cmp.Or(g.privileges, kind.Privileges())); g.IsGrant {
			acl = acl.With(change)
		} else {
			acl = acl.Without(change)
		}
	}
	for _, grant := range acl {
		changed = append(changed, catalog.DefaultGrant{Kind: kind, Grant: grant})
	}
	return changed
}
