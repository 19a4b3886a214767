package systable

import (
	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
)

// The role_ views differ from the others in leaving out what a reader holds only as one of PUBLIC.
func init() {
	defineStandard(map[string]func(*builder){
		"table_privileges": tableGrants(true), "role_table_grants": tableGrants(false),
		"column_privileges": columnGrants(true), "role_column_grants": columnGrants(false),
		"usage_privileges": usageGrants(true), "role_usage_grants": usageGrants(false),
		"applicable_roles": applicableRoles(false), "administrable_role_authorizations": applicableRoles(true),
		"enabled_roles": enabledRoles,
	})
}

// eachGrant calls use for each of some privileges on a relation that the reader gave or was given.
func (b *builder) eachGrant(r *catalog.Relation, among catalog.Privilege, withPublic bool, use func(catalog.Privilege, fields)) {
	for _, g := range r.ACL.OrDefault(r.Owner, r.Kind.Privileges()) {
		isPublic := g.Grantee == catalog.Public
		if concerns := b.user.ActsAs(g.Grantor) || isPublic && withPublic || !isPublic && b.user.ActsAs(g.Grantee); !concerns {
			continue
		}
		for _, name := range (g.Privileges & among).Names() {
			privilege := catalog.PrivilegeNamed(name)
			use(privilege, fields{
				"grantor": b.roleName(g.Grantor), "grantee": choose(isPublic, text("PUBLIC"), b.roleName(g.Grantee)), "privilege_type": text(name),
				"is_grantable": yesOrNo(g.Grantable&privilege != 0 || access.ByOID(b.Catalog, g.Grantee).ActsAs(r.Owner)),
			})
		}
	}
}

func tableGrants(withPublic bool) func(*builder) {
	return func(b *builder) {
		for _, r := range b.relations(catalog.KindTable, catalog.KindView) {
			b.eachGrant(r, catalog.TablePrivileges, withPublic, func(p catalog.Privilege, grant fields) {
				b.add(b.tableName(r), grant, fields{"with_hierarchy": yesOrNo(p == catalog.Select)})
			})
		}
	}
}

func columnGrants(withPublic bool) func(*builder) {
	return func(b *builder) {
		for _, r := range b.relations(catalog.KindTable, catalog.KindView) {
			table, names := b.tableName(r), r.ColumnNames(r.LiveSlots())
			b.eachGrant(r, directory.ColumnPrivileges, withPublic, func(_ catalog.Privilege, grant fields) {
				for _, name := range names {
					b.add(table, grant, fields{"column_name": text(name)})
				}
			})
		}
	}
}

func usageGrants(withPublic bool) func(*builder) {
	return func(b *builder) {
		for _, r := range b.relations(catalog.KindSequence) {
			if r.Sequence.OwnerTable != 0 {
				continue
			}
			b.eachGrant(r, catalog.Usage, withPublic, func(_ catalog.Privilege, grant fields) {
				b.add(b.named("object", r.Schema, r.Name), grant, fields{"object_type": text("SEQUENCE")})
			})
		}
	}
}

func applicableRoles(onlyAdministered bool) func(*builder) {
	return func(b *builder) {
		for _, r := range b.Catalog.Roles() {
			for _, m := range r.MemberOf {
				if b.user.ActsAs(r.OID) && (m.Admin || !onlyAdministered) {
					b.add(fields{"grantee": text(r.Name), "role_name": b.roleName(m.Role), "is_grantable": yesOrNo(m.Admin)})
				}
			}
		}
	}
}

func enabledRoles(b *builder) {
	for _, r := range b.Catalog.Roles() {
		if b.user.ActsAs(r.OID) {
			b.add(fields{"role_name": text(r.Name)})
		}
	}
}
