package directory

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// ColumnPrivileges are the privileges on a table that apply to each of its columns.
const ColumnPrivileges = catalog.Select | catalog.Insert | catalog.Update | catalog.References

// RoleName returns a role's name as pg_get_userbyid does.
func (d Directory) RoleName(oid uint32) string {
	if role := d.Catalog.RoleByOID(oid); role != nil {
		return role.Name
	}
	return "unknown (OID=" + strconv.FormatUint(uint64(oid), 10) + ")"
}

// ACL returns an ACL as an array of aclitem, which is NULL for the default one.
func (d Directory) ACL(acl catalog.ACL) types.Value {
	if acl == nil {
		return types.Null
	}
	items := make([]types.Value, len(acl))
	for i, g := range acl {
		items[i] = types.NewText(d.aclName(g.Grantee) + "=" + g.Letters() + "/" + d.aclName(g.Grantor))
	}
	return types.NewArray(items)
}

var plainACLName = regexp.MustCompile(`^\w*$`)

func (d Directory) aclName(oid uint32) string {
	switch role := d.Catalog.RoleByOID(oid); {
	case oid == catalog.Public:
		return ""
	case role == nil:
		return strconv.FormatUint(uint64(oid), 10)
	case plainACLName.MatchString(role.Name):
		return role.Name
	default:
		return `"` + strings.ReplaceAll(role.Name, `"`, `""`) + `"`
	}
}

var aclItemPattern = regexp.MustCompile(`^(\w*|"(?:[^"]|"")+")=((?:[arwdDxtXUCTc]\*?)*)/(\w+|"(?:[^"]|"")+")$`)

// ParseGrant reads an aclitem.
func (d Directory) ParseGrant(item string) (g catalog.Grant, err error) {
	parts := aclItemPattern.FindStringSubmatch(item)
	if parts == nil {
		return g, sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type aclitem: "%s"`, item)
	}
	for p := catalog.Insert; p <= catalog.Connect; p <<= 1 {
		letter := catalog.Grant{Privileges: p}.Letters()
		if strings.Contains(parts[2], letter) {
			g.Privileges |= p
		}
		if strings.Contains(parts[2], letter+"*") {
			g.Grantable |= p
		}
	}
	if g.Grantee, err = d.aclRole(parts[1]); err == nil {
		g.Grantor, err = d.aclRole(parts[3])
	}
	return g, err
}

func (d Directory) aclRole(name string) (uint32, error) {
	if strings.HasPrefix(name, `"`) {
		name, _ = cutIdentifier(name)
	}
	if name == "" {
		return catalog.Public, nil
	}
	if role := d.Catalog.Role(name); role != nil {
		return role.OID, nil
	}
	return 0, NoSuchRole(name)
}
