package sysfunc

import (
	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	define("acldefault", types.ACLItemArray, aclDefault, signature{types.Char, types.Oid})
	builtin.Register(listing("aclexplode", signature{types.ACLItemArray}, []run.Column{
		column("grantor", types.Oid), column("grantee", types.Oid), column("privilege_type", types.Text), column("is_grantable", types.Bool),
	}, aclExplode))
}

// defaultPrivileges is what the owner and PUBLIC start with, by acldefault's letter for a kind of object.
var defaultPrivileges = map[byte]struct{ owner, public catalog.Privilege }{
	'c': {}, 'r': {owner: catalog.TablePrivileges}, 's': {owner: catalog.SequencePrivileges}, 'n': {owner: catalog.SchemaPrivileges},
	'd': {databasePrivileges, catalog.Connect | catalog.Temporary}, 'f': {catalog.Execute, catalog.Execute},
	'l': {catalog.Usage, catalog.Usage}, 'T': {catalog.Usage, catalog.Usage}, 'L': {owner: catalog.Select | catalog.Update},
	't': {owner: catalog.Create}, 'F': {owner: catalog.Usage}, 'S': {owner: catalog.Usage},
}

func aclDefault(d directory.Directory, args []types.Value) (types.Value, error) {
	kind, owner := byte(args[0].Int()), oid(args[1])
	defaults, known := defaultPrivileges[kind]
	if !known {
		return types.Null, sqlerr.New(sqlerr.InvalidParameterValue, "unrecognized object type abbreviation: %c", kind)
	}
	acl := catalog.ACL{}
	if defaults.public != 0 {
		acl = append(acl, catalog.Grant{Grantee: catalog.Public, Grantor: owner, Privileges: defaults.public})
	}
	if defaults.owner != 0 {
		acl = append(acl, catalog.Grant{Grantee: owner, Grantor: owner, Privileges: defaults.owner})
	}
	return d.ACL(acl), nil
}

func aclExplode(d directory.Directory, args []types.Value) (rows [][]types.Value, _ error) {
	for _, item := range args[0].Array() {
		g, err := d.ParseGrant(item.Text())
		if err != nil {
			return nil, err
		}
		for _, name := range g.Privileges.Names() {
			rows = append(rows, []types.Value{
				types.NewInt(int64(g.Grantor)), types.NewInt(int64(g.Grantee)), types.NewText(name),
				types.NewBool(g.Grantable&catalog.PrivilegeNamed(name) != 0),
			})
		}
	}
	return rows, nil
}
