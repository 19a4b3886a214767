package ddl

import (
	"cmp"
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/password"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

func (d *definer) managesRoles() bool { return d.user().IsSuperuser() || d.user().Role().CreateRole }

// requireManager fails unless the user may change a role.
func (d *definer) requireManager(r *catalog.Role) error {
	switch {
	case d.user().IsSuperuser():
	case r.Superuser:
		return denied("must be superuser to alter superuser roles or change superuser attribute")
	case r.Replication:
		return denied("must be superuser to alter replication roles or change replication attribute")
	case !d.managesRoles():
		return denied("permission denied")
	}
	return nil
}

func checkRoleName(name string) error {
	if strings.HasPrefix(name, "pg_") {
		return sqlerr.New(sqlerr.ReservedName, `role name "%s" is reserved`, name).WithDetail(`Role names starting with "pg_" are reserved.`)
	}
	return nil
}

// checkAlterable refuses the built-in groups, whose meaning is fixed.
func checkAlterable(r *catalog.Role) error {
	if r.OID < catalog.FirstOID && r.OID != catalog.SuperuserOID {
		return sqlerr.New(sqlerr.ReservedName, `role name "%s" is reserved`, r.Name).WithDetail("Cannot alter reserved roles.")
	}
	return nil
}

func roleExists(name string) error {
	return sqlerr.New(sqlerr.DuplicateObject, `role "%s" already exists`, name)
}

func (d *definer) createRole(stmt *pg.CreateRoleStmt) error {
	options, err := optionsByName(stmt.Options)
	if err != nil {
		return err
	}
	r := &catalog.Role{Name: stmt.Role, Inherit: true, Login: stmt.StmtType == pg.RoleStmtType_ROLESTMT_USER, ConnectionLimit: -1}
	if err := d.setAttributes(r, options); err != nil {
		return err
	}
	switch {
	case d.user().IsSuperuser():
	case r.Superuser:
		return denied("must be superuser to create superusers")
	case r.Replication:
		return denied("must be superuser to create replication users")
	case r.BypassRLS:
		return denied("must be superuser to create bypassrls users")
	case !d.managesRoles():
		return denied("permission denied to create role")
	}
	if d.Catalog.Role(r.Name) != nil {
		return cmp.Or(checkRoleName(r.Name), roleExists(r.Name))
	}
	if err := cmp.Or(checkRoleName(r.Name), d.assignOIDs(&r.OID)); err != nil {
		return err
	}
	if err := d.setPassword(r, options["password"]); err != nil {
		return err
	}
	d.saveRole(r)
	listed := func(option string) []*pg.Node { return options[option].GetArg().GetList().GetItems() }
	groups, err := d.roles(listed("addroleto"))
	if err != nil {
		return err
	}
	if err := forEach(groups, func(group *catalog.Role) error { return d.join(r.OID, group, false) }); err != nil {
		return err
	}
	if err := d.changeMembers(r, listed("adminmembers"), true, true); err != nil {
		return err
	}
	return d.changeMembers(r, listed("rolemembers"), true, false)
}

func (d *definer) setAttributes(r *catalog.Role, options map[string]*pg.DefElem) error {
	for name, flag := range map[string]*bool{
		"superuser": &r.Superuser, "inherit": &r.Inherit, "createrole": &r.CreateRole, "createdb": &r.CreateDB,
		"canlogin": &r.Login, "isreplication": &r.Replication, "bypassrls": &r.BypassRLS,
	} {
		if option := options[name]; option != nil {
			*flag = option.Arg.GetBoolean().GetBoolval()
		}
	}
	if option := options["connectionlimit"]; option != nil {
		if r.ConnectionLimit = option.Arg.GetInteger().GetIval(); r.ConnectionLimit < -1 {
			return invalidParameter("invalid connection limit: %d", r.ConnectionLimit)
		}
	}
	if option := options["validUntil"]; option != nil {
		until, err := types.ParseText(d.Env, types.Of(types.TimestampTZ), argumentText(option))
		r.ValidUntil = new(until.Int())
		return err
	}
	return nil
}

var md5Password = regexp.MustCompile(`^md5[0-9a-f]{32}$`)

// setPassword applies a PASSWORD option, which may be nil. The verifier goes outside the ledger, under a new name, so the
// old password stays good unless the transaction commits.
func (d *definer) setPassword(r *catalog.Role, option *pg.DefElem) error {
	if option == nil {
		return nil
	}
	d.forgetPassword(r)
	plain := option.Arg.GetString_().GetSval()
	switch {
	case md5Password.MatchString(plain):
		return sqlerr.Unsupported("an MD5-encrypted password").WithHint("Give the password itself, or a SCRAM-SHA-256 verifier.")
	case plain == "" && option.Arg != nil:
		d.notice(sqlerr.New(sqlerr.SuccessfulCompletion, "empty string is not a valid password, clearing password"))
		return nil
	case plain == "":
		return nil
	}
	var number uint32
	if err := d.assignOIDs(&number); err != nil {
		return err
	}
	r.Secret = "password/" + strconv.FormatUint(uint64(number), 10)
	return d.Store.SetSecret(d.Ctx, r.Secret, []byte(password.Verifier(plain)))
}

func (d *definer) forgetPassword(r *catalog.Role) {
	if name, store := r.Secret, d.Store; name != "" {
		d.Session.AfterCommit(func(ctx context.Context) error { return store.SetSecret(ctx, name, nil) })
	}
	r.Secret = ""
}

func (d *definer) alterRole(stmt *pg.AlterRoleStmt) error {
	old, err := d.role(stmt.Role)
	if err != nil {
		return err
	}
	options, err := optionsByName(stmt.Options)
	if err != nil {
		return err
	}
	if members := options["rolemembers"]; members != nil { // ALTER GROUP
		return d.changeMembers(old, members.Arg.GetList().GetItems(), stmt.Action > 0, false)
	}
	r := old.Clone()
	if err := cmp.Or(checkAlterable(r), d.setAttributes(r, options)); err != nil {
		return err
	}
	ownPassword := r.OID == d.user().Role().OID && len(options) == 1 && options["password"] != nil
	if !ownPassword {
		err = cmp.Or(d.requireManager(old), d.requireManager(r))
	}
	switch {
	case err != nil:
		return err
	case options["bypassrls"] != nil && !d.user().IsSuperuser():
		return denied("must be superuser to change bypassrls attribute")
	case r.OID == catalog.SuperuserOID && (!r.Superuser || !r.Login):
		return denied(`role "%s" must stay a superuser that can log in`, r.Name)
	}
	if err := d.setPassword(r, options["password"]); err != nil {
		return err
	}
	d.saveRole(r)
	return nil
}

func (d *definer) renameRole(old, name string) error {
	r, err := d.role(&pg.RoleSpec{Rolename: old})
	switch {
	case err != nil:
		return err
	case old == d.Session.SessionUser():
		return sqlerr.New(sqlerr.FeatureNotSupported, "session user cannot be renamed")
	case old == d.Session.User():
		return sqlerr.New(sqlerr.FeatureNotSupported, "current user cannot be renamed")
	case r.OID < catalog.FirstOID:
		return sqlerr.New(sqlerr.ReservedName, `role name "%s" is reserved`, old)
	case d.Catalog.Role(name) != nil:
		return cmp.Or(checkRoleName(name), roleExists(name))
	}
	if err := cmp.Or(checkRoleName(name), d.requireManager(r)); err != nil {
		return err
	}
	r = r.Clone()
	r.Name = name
	d.saveRole(r)
	return d.eachSigningKey(old, func(key []byte) error { return d.Tx.Put(key, []byte(name)) })
}

// eachSigningKey visits the catalog keys that let a public key sign for a role. They hold its name, which a later role
// must not inherit them through.
func (d *definer) eachSigningKey(role string, visit func(key []byte) error) error {
	prefix := row.CatalogKey(row.SignerKind)
	entries := d.Tx.Scan(d.Ctx, verify.Span{Start: prefix, End: row.After(prefix)}, false)
	defer entries.Close()
	for entries.Next() {
		if string(entries.Value()) == role {
			if err := visit(entries.Key()); err != nil {
				return err
			}
		}
	}
	return entries.Err()
}

func (d *definer) dropRoles(stmt *pg.DropRoleStmt) error {
	if !d.managesRoles() {
		return denied("permission denied to drop role")
	}
	d.editor.DependOnAll()
	return forEach(stmt.Roles, func(node *pg.Node) error {
		spec := node.GetRoleSpec()
		switch r := d.Catalog.Role(spec.Rolename); {
		case spec.Roletype != pg.RoleSpecType_ROLESPEC_CSTRING:
			return invalidParameter("cannot use special role specifier in DROP ROLE")
		case r == nil:
			return d.excuse(stmt.MissingOk, noRole(spec.Rolename))
		case r.Name == d.Session.User():
			return sqlerr.New(sqlerr.ObjectInUse, "current user cannot be dropped")
		case r.Name == d.Session.SessionUser():
			return sqlerr.New(sqlerr.ObjectInUse, "session user cannot be dropped")
		case r.Superuser && !d.user().IsSuperuser():
			return denied("must be superuser to drop superusers")
		case r.OID < catalog.FirstOID:
			return sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop role %s because it is required by the database system", r.Name)
		default:
			return d.dropRole(r)
		}
	})
}

func (d *definer) dropRole(r *catalog.Role) error {
	if ties := d.tiesOf(r); len(ties) > 0 {
		return sqlerr.New(sqlerr.DependentObjectsStillExist, `role "%s" cannot be dropped because some objects depend on it`, r.Name).
			WithDetail("%s", strings.Join(ties[:min(len(ties), maxReported)], "\n"))
	}
	for _, member := range d.Catalog.Roles() {
		if i := membershipIn(member, r.OID); i >= 0 {
			member = member.Clone()
			member.MemberOf = slices.Delete(member.MemberOf, i, i+1)
			d.editor.PutRole(member)
		}
	}
	d.forgetPassword(r.Clone())
	d.editor.DropRole(r)
	d.publish()
	return d.eachSigningKey(r.Name, d.Tx.Delete)
}
