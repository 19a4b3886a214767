package catalog

import (
	"bytes"
	"context"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// cachedCatalogs bounds a Cache. Catalogs share the relations that they have in common, so each costs little.
const cachedCatalogs = 32

// Cache loads the catalogs of one ledger, present and past. Its zero value is ready, and it is safe for concurrent use.
type Cache struct {
	newest atomic.Pointer[cached]

	mu     sync.Mutex
	recent []*cached // most recently used last
}

type cached struct {
	time    verify.Time
	catalog *Catalog
}

// Load returns the catalog of the state that r reads. For a transaction, pass Tx.Unvalidated.
func (c *Cache) Load(ctx context.Context, r txn.Reader) (*Catalog, error) {
	time, err := r.CatalogTime(ctx)
	if err != nil {
		return nil, err
	}
	newest := c.newest.Load()
	if newest != nil && newest.time == time {
		return newest.catalog, nil
	}
	if known := c.remember(time, nil); known != nil {
		return known, nil
	}
	similar := Empty()
	if newest != nil {
		similar = newest.catalog
	}
	loaded, err := load(ctx, r, similar)
	if err != nil {
		return nil, err
	}
	loaded.cache, loaded.base = c, loaded
	return c.remember(time, loaded), nil
}

// Superseded returns the committed catalog that c is or was derived from, and the newest that its Cache has loaded since.
// Both are nil if there is none newer.
func (c *Catalog) Superseded() (base, newest *Catalog) {
	if c.cache == nil {
		return nil, nil
	}
	if newest = c.cache.newest.Load().catalog; newest == c.base {
		return nil, nil
	}
	return c.base, newest
}

// remember returns the catalog cached for a time. If there is none, it caches and returns loaded, which may be nil.
func (c *Cache) remember(time verify.Time, loaded *Catalog) *Catalog {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry := &cached{time, loaded}
	if i := slices.IndexFunc(c.recent, func(e *cached) bool { return e.time == time }); i >= 0 {
		entry = c.recent[i]
		c.recent = slices.Delete(c.recent, i, i+1)
	} else if loaded == nil {
		return nil
	} else if len(c.recent) == cachedCatalogs {
		c.recent = slices.Delete(c.recent, 0, 1)
	}
	c.recent = append(c.recent, entry)
	if newest := c.newest.Load(); newest == nil || newest.time < time {
		c.newest.Store(entry)
	}
	return entry.catalog
}

// loader gathers the entries of a catalog.
type loader struct {
	catalog, similar  *Catalog
	relations, stored map[relationName][]byte
}

// load reads a catalog, decoding only the relations that differ from those of a similar one.
func load(ctx context.Context, r txn.Reader, similar *Catalog) (*Catalog, error) {
	size := len(similar.relations)
	l := loader{Empty(), similar, make(map[relationName][]byte, size), make(map[relationName][]byte, size)}
	l.catalog.relations, l.catalog.relationByOID = make(map[relationName]*Relation, size), make(map[uint32]*Relation, size)
	entries := r.Scan(ctx, wholeCatalog, false)
	defer entries.Close()
	for entries.Next() {
		if err := l.add(entries.Key(), entries.Value()); err != nil {
			return nil, err
		}
	}
	if err := entries.Err(); err != nil {
		return nil, err
	}
	for name, value := range l.relations {
		relation := similar.relations[name]
		if relation == nil || !bytes.Equal(relation.encoded, value) || !bytes.Equal(relation.encodedStored, l.stored[name]) {
			var err error
			if relation, err = decodeRelation(name, value, l.stored[name]); err != nil {
				return nil, err
			}
		}
		l.catalog.addRelation(relation)
	}
	return l.catalog, nil
}

// keep returns bytes equal to a relation's entry that outlive the scan: the similar catalog's, if it has them.
func (l *loader) keep(name relationName, value []byte) []byte {
	if r := l.similar.relations[name]; r != nil && bytes.Equal(r.encoded, value) {
		return r.encoded
	} else if r != nil && bytes.Equal(r.encodedStored, value) {
		return r.encodedStored
	}
	return bytes.Clone(value)
}

func (l *loader) add(key, value []byte) error {
	if bytes.Equal(value, bareEntry) && !bytes.Equal(key, publicSchemaKey) {
		return nil // it is there only to make transactions conflict
	}
	kind, names, err := row.ParseCatalogKey(key)
	if err != nil {
		return damaged(err.Error())
	}
	switch {
	case kind == relationEntry && len(names) == 2:
		name := relationName{names[0], names[1]}
		l.relations[name] = l.keep(name, value)
	case kind == storedEntry && len(names) == 2:
		name := relationName{names[0], names[1]}
		l.stored[name] = l.keep(name, value)
	case kind == schemaEntry && len(names) == 1 && bytes.Equal(value, bareEntry):
		delete(l.catalog.schemas, names[0])
	case kind == schemaEntry && len(names) == 1:
		schema := &Schema{Name: names[0]}
		l.catalog.schemas[schema.Name] = schema
		return decodeEntry(value, schema)
	case kind == roleEntry && len(names) == 1:
		role := &Role{Name: names[0]}
		if err := decodeEntry(value, role); err != nil {
			return err
		}
		l.catalog.addRole(role)
	case kind == lastOwnerEntry && len(names) == 1:
		relation, err := strconv.ParseUint(names[0], 10, 32)
		if err != nil {
			return damaged(err.Error())
		}
		var owner uint32
		if err := decodeEntry(value, &owner); err != nil {
			return err
		}
		l.catalog.lastOwners[uint32(relation)] = owner
	}
	return nil
}
