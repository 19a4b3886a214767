package ddl

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func membershipIn(member *catalog.Role, group uint32) int {
	return slices.IndexFunc(member.MemberOf, func(m catalog.Membership) bool { return m.Role == group })
}

func (d *definer) grantRoles(stmt *pg.GrantRoleStmt) error {
	admin := false
	for _, node := range stmt.Opt {
		option := node.GetDefElem()
		if admin = option.Defname == "admin" && (!stmt.IsGrant || argumentText(option) == "true"); !admin {
			return sqlerr.New(sqlerr.SyntaxError, `syntax error at or near "%s"`, strings.ToUpper(option.Defname)).At(option.Location)
		}
	}
	if err := d.checkGrantor(stmt.Grantor); err != nil && !d.user().IsSuperuser() {
		return err
	}
	return forEach(stmt.GrantedRoles, func(node *pg.Node) error {
		granted := node.GetAccessPriv()
		if len(granted.Cols) > 0 {
			return sqlerr.New(sqlerr.InvalidGrantOperation, "column names cannot be included in GRANT/REVOKE ROLE")
		}
		group, err := d.role(&pg.RoleSpec{Rolename: granted.PrivName})
		if err != nil {
			return err
		}
		return d.changeMembers(group, stmt.GranteeRoles, stmt.IsGrant, admin)
	})
}

// changeMembers adds members to a group, or removes them. With admin it gives the admin option too, or takes only that.
func (d *definer) changeMembers(group *catalog.Role, specs []*pg.Node, add, admin bool) error {
	members, err := d.roles(specs)
	if err != nil {
		return err
	}
	return forEach(members, func(member *catalog.Role) error {
		if add {
			return d.join(member.OID, group, admin)
		}
		return d.leave(member.OID, group, admin)
	})
}

func (d *definer) requireAdmin(group *catalog.Role) error {
	switch {
	case group.Superuser && !d.user().IsSuperuser():
		return denied("must be superuser to alter superusers")
	case !d.managesRoles() && !d.user().Administers(group.OID):
		return denied(`must have admin option on role "%s"`, group.Name)
	}
	return nil
}

func (d *definer) join(oid uint32, group *catalog.Role, admin bool) error {
	if err := d.requireAdmin(group); err != nil {
		return err
	}
	d.editor.DependOnAll() // or two transactions could each close half of a cycle
	member := d.Catalog.RoleByOID(oid).Clone()
	membership := catalog.Membership{Role: group.OID, Grantor: d.user().Role().OID, Admin: admin}
	switch i := membershipIn(member, group.OID); {
	case group.OID == catalog.DatabaseOwnerOID:
		return sqlerr.New(sqlerr.FeatureNotSupported, `role "%s" cannot have explicit members`, group.Name)
	case oid == catalog.DatabaseOwnerOID:
		return sqlerr.New(sqlerr.FeatureNotSupported, `role "%s" cannot be a member of any role`, member.Name)
	case d.Catalog.IsMember(d.Catalog.RoleByOID(group.OID), oid):
		return sqlerr.New(sqlerr.InvalidGrantOperation, `role "%s" is a member of role "%s"`, group.Name, member.Name)
	case i < 0:
		member.MemberOf = append(member.MemberOf, membership)
	case admin && !member.MemberOf[i].Admin:
		member.MemberOf[i] = membership
	default:
		d.notice(sqlerr.New(sqlerr.SuccessfulCompletion, `role "%s" is already a member of role "%s"`, member.Name, group.Name))
		return nil
	}
	d.saveRole(member)
	return nil
}

func (d *definer) leave(oid uint32, group *catalog.Role, adminOnly bool) error {
	if err := d.requireAdmin(group); err != nil {
		return err
	}
	member := d.Catalog.RoleByOID(oid).Clone()
	switch i := membershipIn(member, group.OID); {
	case i < 0:
		d.warn(sqlerr.Warning, `role "%s" is not a member of role "%s"`, member.Name, group.Name)
		return nil
	case adminOnly:
		member.MemberOf[i].Admin = false
	default:
		member.MemberOf = slices.Delete(member.MemberOf, i, i+1)
	}
	d.saveRole(member)
	return nil
}
