package systable

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/charset"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/types"
)

func init() {
	define(perCatalog, map[string]func(*builder){
		"pg_authid": pgAuthid, "pg_roles": pgRoles, "pg_user": pgUser, "pg_shadow": pgUser, "pg_group": pgGroup,
		"pg_auth_members": pgAuthMembers, "pg_db_role_setting": pgDBRoleSetting, "pg_shdescription": pgShdescription,
		"pg_default_acl": pgDefaultACL, "pg_init_privs": pgInitPrivs,
	})
	define(perReader, map[string]func(*builder){"pg_database": pgDatabase})
}

// hiddenPassword stands for a verifier everywhere, even for superusers.
var hiddenPassword = text("********")

func validUntil(r *catalog.Role) types.Value {
	if r.ValidUntil == nil {
		return types.Null
	}
	return number(*r.ValidUntil)
}

func roleFields(r *catalog.Role) fields {
	return fields{
		"oid": number(r.OID), "rolname": text(r.Name), "rolsuper": boolean(r.Superuser), "rolinherit": boolean(r.Inherit),
		"rolcreaterole": boolean(r.CreateRole), "rolcreatedb": boolean(r.CreateDB), "rolcanlogin": boolean(r.Login),
		"rolreplication": boolean(r.Replication), "rolbypassrls": boolean(r.BypassRLS), "rolconnlimit": number(r.ConnectionLimit),
		"rolvaliduntil": validUntil(r),
	}
}

// pgAuthid has no password at all, since pg_dumpall would restore a placeholder as the password itself.
func pgAuthid(b *builder) {
	for _, r := range b.Catalog.Roles() {
		b.add(roleFields(r))
	}
}

func pgRoles(b *builder) {
	for _, r := range b.Catalog.Roles() {
		b.add(roleFields(r), fields{"rolpassword": hiddenPassword, "rolconfig": array(r.Settings, text)})
	}
}

func pgUser(b *builder) {
	for _, r := range b.Catalog.Roles() {
		if r.Login {
			b.add(fields{
				"usename": text(r.Name), "usesysid": number(r.OID), "usecreatedb": boolean(r.CreateDB), "usesuper": boolean(r.Superuser),
				"userepl": boolean(r.Replication), "usebypassrls": boolean(r.BypassRLS), "passwd": hiddenPassword,
				"valuntil": validUntil(r), "useconfig": array(r.Settings, text),
			})
		}
	}
}

func pgGroup(b *builder) {
	roles := b.Catalog.Roles()
	for _, group := range roles {
		var members []types.Value
		for _, r := range roles {
			if slices.ContainsFunc(r.MemberOf, func(m catalog.Membership) bool { return m.Role == group.OID }) {
				members = append(members, number(r.OID))
			}
		}
		if !group.Login {
			b.add(fields{"groname": text(group.Name), "grosysid": number(group.OID), "grolist": types.NewArray(members)})
		}
	}
}

func pgAuthMembers(b *builder) {
	for _, r := range b.Catalog.Roles() {
		for _, m := range r.MemberOf {
			b.add(fields{"roleid": number(m.Role), "member": number(r.OID), "grantor": number(m.Grantor), "admin_option": boolean(m.Admin)})
		}
	}
}

func pgDBRoleSetting(b *builder) {
	for _, r := range b.Catalog.Roles() {
		if len(r.Settings) > 0 {
			b.add(fields{"setrole": number(r.OID), "setconfig": array(r.Settings, text)})
		}
	}
}

func pgShdescription(b *builder) {
	for _, r := range b.Catalog.Roles() {
		if r.Comment != "" {
			b.add(fields{"objoid": number(r.OID), "classoid": number(directory.Class("pg_authid")), "description": text(r.Comment)})
		}
	}
}

// firstDefaultACLOID lies far beyond the OIDs of a catalog, which gives these rows none.
const firstDefaultACLOID = 1 << 30

func pgDefaultACL(b *builder) {
	list := func(schema uint32, defaults []catalog.DefaultGrant) {
		for _, role := range b.Catalog.Roles() {
			for _, kind := range []catalog.Kind{catalog.KindTable, catalog.KindSequence} {
				var acl catalog.ACL
				for _, d := range defaults {
					if d.Kind == kind && d.Grantor == role.OID {
						acl = append(acl, d.Grant)
					}
				}
				if acl == nil {
					continue
				}
				if schema == 0 { // such a row replaces the built-in default, where a schema's adds to it
					acl = append(catalog.ACL(nil).OrDefault(role.OID, kind.Privileges()), acl...)
				}
				b.add(fields{
					"oid": number(firstDefaultACLOID + len(b.rows)), "defaclrole": number(role.OID), "defaclnamespace": number(schema),
					"defaclobjtype": number(kind), "defaclacl": b.ACL(acl),
				})
			}
		}
	}
	for _, s := range b.Catalog.Schemas() {
		list(s.OID, s.Defaults)
	}
	for _, r := range b.Catalog.Roles() {
		list(0, r.Defaults)
	}
}

// pgInitPrivs tells pg_dump that the grants on built-in objects are not a user's, and need no restoring.
func pgInitPrivs(b *builder) {
	initial := func(class string, oid uint32, acl catalog.ACL) {
		b.add(fields{"objoid": number(oid), "classoid": number(directory.Class(class)), "privtype": number('i'), "initprivs": b.ACL(acl)})
	}
	for _, s := range b.Schemas() {
		if catalog.IsSystemSchema(s.Name) {
			initial("pg_namespace", s.OID, s.ACL)
		}
	}
	for _, r := range b.Relations() {
		if directory.IsComputed(r) {
			initial("pg_class", r.OID, r.ACL)
		}
	}
}

func pgDatabase(b *builder) {
	b.add(fields{
		"oid": number(directory.DatabaseOID), "datname": b.database(), "datdba": superuser, "encoding": number(charset.UTF8.ID),
		"datlocprovider": number('c'), "datallowconn": yes, "datconnlimit": number(-1), "dattablespace": number(directory.TablespaceOID),
		"datcollate": text("C"), "datctype": text("C"),
	})
}
