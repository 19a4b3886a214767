package catalog

import (
	"slices"
	"time"
)

// The names of the roles that a new ledger has.
const (
	Superuser   = "glassdb"
	ReadAllData = "pg_read_all_data"
	// Auditor may read every block whole, and so every table's present and past.
	Auditor = "glassdb_auditor"
)

// The OIDs of the roles that a new ledger has; PostgreSQL's own where it has the role.
const (
	Public           = 0 // stands for every role in an ACL
	SuperuserOID     = 10
	DatabaseOwnerOID = 6171
	ReadAllDataOID   = 6181
	WriteAllDataOID  = 6182
	AuditorOID       = 12201
)

var implicitRoles = []*Role{
	{
		OID: SuperuserOID, Name: Superuser, Superuser: true, Inherit: true, CreateRole: true, CreateDB: true, Login: true,
		Replication: true, BypassRLS: true, ConnectionLimit: -1,
	},
	{OID: DatabaseOwnerOID, Name: "pg_database_owner", Inherit: true, ConnectionLimit: -1},
	{OID: ReadAllDataOID, Name: ReadAllData, Inherit: true, ConnectionLimit: -1},
	{OID: WriteAllDataOID, Name: "pg_write_all_data", Inherit: true, ConnectionLimit: -1},
	{OID: AuditorOID, Name: Auditor, Inherit: true, ConnectionLimit: -1},
}

// Role is a user or a group.
type Role struct {
	OID             uint32 `json:"oid"`
	Name            string `json:"-"`
	Superuser       bool   `json:"superuser,omitempty"`
	Inherit         bool   `json:"inherit,omitempty"`
	CreateRole      bool   `json:"create_role,omitempty"`
	CreateDB        bool   `json:"create_db,omitempty"`
	Login           bool   `json:"login,omitempty"`
	Replication     bool   `json:"replication,omitempty"`
	BypassRLS       bool   `json:"bypass_rls,omitempty"`
	ConnectionLimit int32  `json:"connection_limit"` // -1 for none
	// CreateSchemas is the privilege CREATE on the database.
	CreateSchemas bool `json:"create_schemas,omitempty"`
	// Secret names the txn.Side secret that holds the password's SCRAM verifier. It is empty for no password.
	Secret string `json:"secret,omitempty"`
	// ValidUntil is when the password expires, counted as a timestamptz value is, or nil.
	ValidUntil *int64       `json:"valid_until,omitempty"`
	MemberOf   []Membership `json:"member_of,omitempty"`
	// Settings are the role's defaults for new connections, each "name=value".
	Settings []string `json:"settings,omitempty"`
	// Defaults are the grants that the role's new relations start with, in any schema.
	Defaults []DefaultGrant `json:"defaults,omitempty"`
	Comment  string         `json:"comment,omitempty"`
}

// Membership is a role's place in another.
type Membership struct {
	Role    uint32 `json:"role"`
	Grantor uint32 `json:"grantor"`
	Admin   bool   `json:"admin,omitempty"`
}

// Clone returns a copy that may be changed.
func (r *Role) Clone() *Role {
	clone := *r
	clone.MemberOf, clone.Settings, clone.Defaults = slices.Clone(r.MemberOf), slices.Clone(r.Settings), slices.Clone(r.Defaults)
	return &clone
}

// PasswordExpired reports whether the role's password is no longer valid at a time.
func (r *Role) PasswordExpired(now time.Time) bool {
	epoch := time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)
	return r.ValidUntil != nil && *r.ValidUntil < now.UnixMicro()-epoch.UnixMicro()
}

// IsMember reports whether role is group or belongs to it, at any remove. Being a superuser does not count.
func (c *Catalog) IsMember(role *Role, group uint32) bool { return c.reaches(role, group, false) }

// Inherits reports whether role holds the privileges of group without SET ROLE. Being a superuser does not count.
func (c *Catalog) Inherits(role *Role, group uint32) bool { return c.reaches(role, group, true) }

func (c *Catalog) reaches(role *Role, group uint32, inherited bool) bool {
	if role.OID == group {
		return true
	}
	if group == DatabaseOwnerOID {
		group = SuperuserOID
	}
	var room [8]*Role
	seen := append(room[:0], role)
	for i := 0; i < len(seen); i++ {
		if seen[i].OID == group {
			return true
		}
		if inherited && !seen[i].Inherit {
			continue
		}
		for _, m := range seen[i].MemberOf {
			if parent := c.rolesByOID[m.Role]; parent != nil && !slices.Contains(seen, parent) {
				seen = append(seen, parent)
			}
		}
	}
	return false
}
