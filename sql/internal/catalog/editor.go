package catalog

import (
	"bytes"
	"context"
	"math"

	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// oidCounter is the txn.Side counter that OIDs and the IDs of key ranges come from.
const oidCounter = 0

// Editor changes the catalog within a transaction. Every entry that it writes counts as read, so concurrent changes to
// one object conflict, and changes to different objects do not. It checks nothing: that is for package ddl.
type Editor struct {
	tx      txn.Tx
	side    txn.Side
	catalog *Catalog
	shared  bool // someone else holds catalog, so the next change must copy it
	err     error
}

// NewEditor returns an Editor that starts from base, the catalog that tx sees.
func NewEditor(tx txn.Tx, side txn.Side, base *Catalog) *Editor {
	return &Editor{tx: tx, side: side, catalog: base, shared: true}
}

// Catalog returns the catalog with every change so far.
func (e *Editor) Catalog() *Catalog {
	e.shared = true
	return e.catalog
}

// Err returns the first error in writing an entry. The transaction must not commit after one.
func (e *Editor) Err() error { return e.err }

func (e *Editor) own() *Catalog {
	if e.shared {
		e.catalog, e.shared = e.catalog.clone(), false
	}
	return e.catalog
}

// write sets an entry, or deletes it if value is nil.
func (e *Editor) write(key, value []byte) {
	if e.err != nil {
		return
	}
	e.tx.Depend(verify.KeySpan(key))
	if value == nil {
		e.err = e.tx.Delete(key)
	} else {
		e.err = e.tx.Put(key, value)
	}
}

// NewOIDs returns the first of n consecutive OIDs that nothing has had before.
func (e *Editor) NewOIDs(ctx context.Context, n int) (uint32, error) {
	first, err := e.side.Draw(ctx, oidCounter, int64(n))
	if err != nil {
		return 0, err
	}
	if first < 0 || first > math.MaxUint32-FirstOID-int64(n) {
		return 0, sqlerr.New(sqlerr.ProgramLimitExceeded, "the ledger has run out of OIDs")
	}
	return uint32(first) + FirstOID, nil
}

// PutRelation adds a table, view or sequence, or replaces the one with its OID, which may have had another name. It
// derives a table's Stored columns, key and indexes from the rest. Nothing may change r afterwards.
func (e *Editor) PutRelation(r *Relation) {
	r.encode()
	c := e.own()
	old := c.relationByOID[r.OID]
	claimed := map[string]bool{}
	if old != nil {
		c.removeRelation(old)
		if old.Schema != r.Schema || old.Name != r.Name {
			e.erase(old)
			old = nil
		} else {
			for _, index := range old.Indexes {
				claimed[index.Name] = true
			}
		}
	}
	e.write(r.entry.Start, r.encoded)
	if r.Kind == KindTable && (old == nil || !bytes.Equal(old.encodedStored, r.encodedStored)) {
		e.write(row.TableKey(r.Schema, r.Name), r.encodedStored)
	}
	for _, index := range r.Indexes {
		if !claimed[index.Name] {
			e.write(relationKey(r.Schema, index.Name), bareEntry)
		}
		delete(claimed, index.Name)
	}
	for name := range claimed {
		e.write(relationKey(r.Schema, name), nil)
	}
	c.addRelation(r)
}

func (e *Editor) erase(r *Relation) {
	for _, named := range r.withIndexes() {
		e.write(relationKey(named.Schema, named.Name), nil)
	}
	if r.Kind == KindTable {
		e.write(row.TableKey(r.Schema, r.Name), nil)
	}
}

// DropRelation removes a table, view or sequence. A table's rows stay where they are, for its past.
func (e *Editor) DropRelation(r *Relation) {
	e.DependOnUsers(r.OID)
	e.erase(r)
	c := e.own()
	c.removeRelation(r)
	if r.Owner != SuperuserOID {
		e.write(oidKey(lastOwnerEntry, r.OID), encodeEntry(&r.Owner))
		c.lastOwners[r.OID] = r.Owner
	}
}

// Use records that something being written refers to a relation. The transaction then conflicts with a concurrent
// change to the relation, whichever commits first, provided that the change calls DependOnUsers.
func (e *Editor) Use(r *Relation) {
	r.Depend(e.tx)
	if e.err == nil {
		e.err = e.tx.Put(oidKey(usedEntry, r.OID), bareEntry)
	}
}

// DependOnUsers makes the transaction conflict with any that calls Use on a relation and commits first.
func (e *Editor) DependOnUsers(relation uint32) {
	e.tx.Depend(verify.KeySpan(oidKey(usedEntry, relation)))
}

// DependOnAll makes the transaction conflict with any change to the catalog.
func (e *Editor) DependOnAll() { e.tx.Depend(wholeCatalog) }

// PutSchema adds a schema, or replaces the one of its name.
func (e *Editor) PutSchema(s *Schema) {
	e.write(schemaKey(s.Name), encodeEntry(s))
	e.own().schemas[s.Name] = s
}

// DropSchema removes a schema, which must be empty by the statement's end.
func (e *Editor) DropSchema(s *Schema) {
	inside := row.CatalogKey(relationEntry, s.Name)
	e.tx.Depend(verify.Span{Start: inside, End: row.After(inside)})
	if s.Name == PublicSchema {
		e.write(schemaKey(s.Name), bareEntry) // with no entry, it would be implicit again
	} else {
		e.write(schemaKey(s.Name), nil)
	}
	delete(e.own().schemas, s.Name)
}

// PutRole adds a role, or replaces the one with its OID, which may have had another name.
func (e *Editor) PutRole(r *Role) {
	if old := e.catalog.rolesByOID[r.OID]; old != nil && old.Name != r.Name {
		e.DropRole(old)
	}
	e.write(roleKey(r.Name), encodeEntry(r))
	e.own().addRole(r)
}

// DropRole removes a role that is not implicit.
func (e *Editor) DropRole(r *Role) {
	e.write(roleKey(r.Name), nil)
	c := e.own()
	delete(c.roles, r.Name)
	delete(c.rolesByOID, r.OID)
}

// Depend makes tx conflict with any concurrent change to the schema itself.
func (s *Schema) Depend(tx txn.Tx) { tx.Depend(verify.KeySpan(schemaKey(s.Name))) }

// Depend makes tx conflict with any concurrent change to the role or its memberships.
func (r *Role) Depend(tx txn.Tx) { tx.Depend(verify.KeySpan(roleKey(r.Name))) }
