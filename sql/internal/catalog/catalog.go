// Package catalog is the schema: an immutable picture of the ledger's catalog keys at one moment.
//
// The keys, each made by row.CatalogKey, are:
//
//	't' schema name   a table's row.Table, which verifiers read and every proof carries
//	'r' schema name   all else about a table, view or sequence; for an index, only a claim on the name
//	's' name          a schema
//	'a' name          a role
//	'x' oid           who owned a dropped relation, and so may still read its past
//	'u' oid           written when something comes to depend on an object, so that a concurrent DROP conflicts
//
// An empty ledger has no entries: the schema public, the superuser and the built-in roles are implicit until an entry
// replaces them. A Cache loads catalogs; an Editor writes entries in a transaction and derives the catalog that results.
// Whatever a Catalog returns is shared, and must be cloned before it is changed.
package catalog

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"
)

// Catalog is every schema, relation and role at one moment. It is immutable and shared, so its address is its version.
type Catalog struct {
	schemas       map[string]*Schema
	roles         map[string]*Role
	rolesByOID    map[uint32]*Role
	relations     map[relationName]*Relation
	relationByOID map[uint32]*Relation
	lastOwners    map[uint32]uint32 // of dropped relations

	// cache loaded base, which is this catalog or the one that an Editor derived it from. Both are nil for Empty.
	cache *Cache
	base  *Catalog

	sortOnce   sync.Once
	sorted     []*Relation
	rangesOnce sync.Once
	ranges     map[uint32]*Relation
	derived    sync.Map
}

type relationName struct{ schema, name string }

// FirstOID is the least OID of an object that a user made.
const FirstOID = 16384

// Schema is a namespace of relations.
type Schema struct {
	OID        uint32 `json:"oid"`
	HistoryOID uint32 `json:"history_oid"` // of the schema that holds its tables' history views
	Name       string `json:"-"`
	Owner      uint32 `json:"owner"`
	ACL        ACL    `json:"acl"`
	// Defaults are the grants that new relations in the schema start with.
	Defaults []DefaultGrant `json:"defaults,omitempty"`
	Comment  string         `json:"comment,omitempty"`
}

// PublicSchema names the schema that a new ledger has.
const PublicSchema = "public"

var implicitPublic = &Schema{
	OID: 2200, HistoryOID: 12200, Name: PublicSchema, Owner: DatabaseOwnerOID, Comment: "standard public schema",
	ACL: ACL{
		{Grantee: DatabaseOwnerOID, Grantor: DatabaseOwnerOID, Privileges: Usage | Create},
		{Grantee: Public, Grantor: DatabaseOwnerOID, Privileges: Usage},
	},
}

// Clone returns a copy that may be changed.
func (s *Schema) Clone() *Schema {
	clone := *s
	clone.ACL, clone.Defaults = slices.Clone(s.ACL), slices.Clone(s.Defaults)
	return &clone
}

// HistorySchema names the schema that holds the history views of a schema's tables.
func HistorySchema(schema string) string {
	if schema == PublicSchema {
		return "history"
	}
	return "history_" + schema
}

// SchemaOfHistory undoes HistorySchema. It reports false for a name that is not a history schema's.
func SchemaOfHistory(name string) (string, bool) {
	if name == "history" {
		return PublicSchema, true
	}
	schema, ok := strings.CutPrefix(name, "history_")
	return schema, ok && schema != "" && schema != PublicSchema
}

// IsSystemSchema reports whether a schema's name is reserved for relations that the server computes.
func IsSystemSchema(name string) bool {
	_, history := SchemaOfHistory(name)
	return history || name == "glassdb" || name == "information_schema" || strings.HasPrefix(name, "pg_")
}

// Empty returns the catalog of a ledger that has no entries.
func Empty() *Catalog {
	c := &Catalog{
		schemas:       map[string]*Schema{PublicSchema: implicitPublic},
		roles:         map[string]*Role{},
		rolesByOID:    map[uint32]*Role{},
		relations:     map[relationName]*Relation{},
		relationByOID: map[uint32]*Relation{},
		lastOwners:    map[uint32]uint32{},
	}
	for _, role := range implicitRoles {
		c.addRole(role)
	}
	return c
}

func (c *Catalog) clone() *Catalog {
	return &Catalog{
		schemas:       maps.Clone(c.schemas),
		roles:         maps.Clone(c.roles),
		rolesByOID:    maps.Clone(c.rolesByOID),
		relations:     maps.Clone(c.relations),
		relationByOID: maps.Clone(c.relationByOID),
		lastOwners:    maps.Clone(c.lastOwners),
		cache:         c.cache,
		base:          c.base,
	}
}

func (c *Catalog) addRole(role *Role) {
	c.roles[role.Name], c.rolesByOID[role.OID] = role, role
}

func (c *Catalog) addRelation(r *Relation) {
	for _, named := range r.withIndexes() {
		c.relations[relationName{named.Schema, named.Name}], c.relationByOID[named.OID] = named, named
	}
}

func (c *Catalog) removeRelation(r *Relation) {
	for _, named := range r.withIndexes() {
		delete(c.relations, relationName{named.Schema, named.Name})
		delete(c.relationByOID, named.OID)
	}
}

// Schema returns the schema of a name, or nil.
func (c *Catalog) Schema(name string) *Schema { return c.schemas[name] }

// SchemaByOID returns the schema of an OID, or nil.
func (c *Catalog) SchemaByOID(oid uint32) *Schema {
	for _, s := range c.schemas {
		if s.OID == oid {
			return s
		}
	}
	return nil
}

// Schemas returns every schema, in order of OID.
func (c *Catalog) Schemas() []*Schema {
	return slices.SortedFunc(maps.Values(c.schemas), func(a, b *Schema) int { return cmp.Compare(a.OID, b.OID) })
}

// Relation returns the table, view, sequence or index of a name, or nil.
func (c *Catalog) Relation(schema, name string) *Relation {
	return c.relations[relationName{schema, name}]
}

// Resolve is Relation for a name as a statement gives it: with no schema, the first match along searchPath.
func (c *Catalog) Resolve(searchPath []string, schema, name string) *Relation {
	if schema != "" {
		return c.Relation(schema, name)
	}
	for _, candidate := range searchPath {
		if r := c.Relation(candidate, name); r != nil {
			return r
		}
	}
	return nil
}

// RelationByOID returns the table, view, sequence or index of an OID, or nil.
func (c *Catalog) RelationByOID(oid uint32) *Relation { return c.relationByOID[oid] }

// Relations returns every table, view, sequence and index, in order of OID.
func (c *Catalog) Relations() []*Relation {
	c.sortOnce.Do(func() {
		c.sorted = slices.SortedFunc(maps.Values(c.relationByOID), func(a, b *Relation) int { return cmp.Compare(a.OID, b.OID) })
	})
	return c.sorted
}

// TableOfKeyRange returns the table whose rows, or one of whose indexes, lie under the ID that row.ObjectOf gives, or nil.
// The index is nil for rows and for a Support.
func (c *Catalog) TableOfKeyRange(id uint32) (*Relation, *Index) {
	c.rangesOnce.Do(func() {
		c.ranges = map[uint32]*Relation{}
		for _, r := range c.relationByOID {
			if r.Kind == KindTable {
				c.ranges[r.Stored.ID] = r
				for _, index := range r.Stored.Indexes {
					c.ranges[index.ID] = r
				}
			}
		}
	})
	r := c.ranges[id]
	if r == nil {
		return nil, nil
	}
	return r, find(r.Indexes, func(i *Index) bool { return i.ID == id })
}

type derivedKey[T any] struct{ relation uint32 }

// Derived returns the T of a relation, calling derive only if this catalog has none yet.
func Derived[T any](c *Catalog, relation uint32, derive func() (*T, error)) (*T, error) {
	key := derivedKey[T]{relation}
	if known, ok := c.derived.Load(key); ok {
		return known.(*T), nil
	}
	value, err := derive()
	if err == nil {
		c.derived.Store(key, value)
	}
	return value, err
}

// LastOwner returns the role that owned a relation when it was dropped.
func (c *Catalog) LastOwner(relation uint32) uint32 {
	return cmp.Or(c.lastOwners[relation], SuperuserOID)
}

// Role returns the role of a name, or nil.
func (c *Catalog) Role(name string) *Role { return c.roles[name] }

// RoleByOID returns the role of an OID, or nil.
func (c *Catalog) RoleByOID(oid uint32) *Role { return c.rolesByOID[oid] }

// Roles returns every role, in order of OID.
func (c *Catalog) Roles() []*Role {
	return slices.SortedFunc(maps.Values(c.roles), func(a, b *Role) int { return cmp.Compare(a.OID, b.OID) })
}
