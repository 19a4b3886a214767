package catalog

import (
	"slices"
	"strings"
)

// Privilege is a set of privileges, with PostgreSQL's bits.
type Privilege uint16

// The privileges.
const (
	Insert Privilege = 1 << iota
	Select
	Update
	Delete
	Truncate
	References
	Trigger
	Execute
	Usage
	Create
	Temporary
	Connect
)

// All that can be granted on each kind of object.
const (
	TablePrivileges    = Insert | Select | Update | Delete | Truncate | References | Trigger
	SequencePrivileges = Select | Update | Usage
	SchemaPrivileges   = Usage | Create
)

const privilegeLetters = "arwdDxtXUCTc"

var privilegeNames = [...]string{
	"INSERT", "SELECT", "UPDATE", "DELETE", "TRUNCATE", "REFERENCES", "TRIGGER", "EXECUTE", "USAGE", "CREATE", "TEMPORARY", "CONNECT",
}

// PrivilegeNamed returns the privilege of a name in any case, or 0.
func PrivilegeNamed(name string) Privilege {
	if strings.EqualFold(name, "TEMP") {
		return Temporary
	}
	for bit, known := range privilegeNames {
		if strings.EqualFold(name, known) {
			return 1 << bit
		}
	}
	return 0
}

// Names returns the names of the privileges in p.
func (p Privilege) Names() []string {
	var names []string
	for bit, name := range privilegeNames {
		if p&(1<<bit) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// Privileges returns all that can be granted on a kind of relation.
func (k Kind) Privileges() Privilege {
	if k == KindSequence {
		return SequencePrivileges
	}
	return TablePrivileges
}

// Grant is what one role gave another.
type Grant struct {
	Grantee    uint32    `json:"grantee"`
	Grantor    uint32    `json:"grantor"`
	Privileges Privilege `json:"privileges"`
	Grantable  Privilege `json:"grantable,omitempty"` // those held WITH GRANT OPTION
}

// Letters returns the privileges as an aclitem spells them, such as "ar*w".
func (g Grant) Letters() string {
	var letters []byte
	for bit := range len(privilegeLetters) {
		if g.Privileges&(1<<bit) != 0 {
			letters = append(letters, privilegeLetters[bit])
		}
		if g.Grantable&(1<<bit) != 0 {
			letters = append(letters, '*')
		}
	}
	return string(letters)
}

// ACL is the grants on an object. A nil ACL, unlike an empty one, gives the owner everything.
type ACL []Grant

// OrDefault returns the ACL with its default spelled out.
func (a ACL) OrDefault(owner uint32, all Privilege) ACL {
	if a == nil {
		return ACL{{Grantee: owner, Grantor: owner, Privileges: all}}
	}
	return a
}

// DefaultGrant is a grant on each relation of a kind (KindTable, which covers views, or KindSequence) that the role
// Grantor makes from now on.
type DefaultGrant struct {
	Kind Kind `json:"kind"`
	Grant
}

// Involves reports whether a role gave or got the grant.
func (g Grant) Involves(role uint32) bool { return g.Grantee == role || g.Grantor == role }

func (a ACL) indexOf(g Grant) int {
	return slices.IndexFunc(a, func(had Grant) bool { return had.Grantee == g.Grantee && had.Grantor == g.Grantor })
}

// With returns a copy of the ACL with a grant added.
func (a ACL) With(g Grant) ACL {
	with := append(ACL{}, a...)
	if i := a.indexOf(g); i >= 0 {
		with[i].Privileges |= g.Privileges
		with[i].Grantable |= g.Grantable
	} else if g.Privileges != 0 {
		with = append(with, g)
	}
	return with
}

// Without returns a copy of the ACL, never nil, with the privileges and the options of a grant removed.
func (a ACL) Without(g Grant) ACL {
	without := append(ACL{}, a...)
	if i := a.indexOf(g); i >= 0 {
		without[i].Privileges &^= g.Privileges
		without[i].Grantable &^= g.Grantable
	}
	return slices.DeleteFunc(without, func(g Grant) bool { return g.Privileges == 0 })
}

// Transfer returns the ACL of an object that changes owner: the new one takes the old one's place in every grant.
func (a ACL) Transfer(from, to uint32) ACL {
	transferred := a[:0:0]
	for _, g := range a {
		if g.Grantee == from {
			g.Grantee = to
		}
		if g.Grantor == from {
			g.Grantor = to
		}
		transferred = transferred.With(g)
	}
	return transferred
}
