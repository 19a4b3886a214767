package audit

import (
	"bytes"
	"slices"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// indexCheck judges what one transaction does to indexes. The invariant is that each index of the
// catalog holds exactly the entries of its table's live rows. For an index that the transaction keeps,
// that follows from the rows written; one that it makes or redefines is compared whole.
type indexCheck struct {
	*rules
	t      *transaction
	before tables
	// removed and added are the entries of the written rows' old and new versions.
	removed, added map[string][]byte
}

// kept reports whether an index means the same after the transaction as before.
func (c *indexCheck) kept(id uint32) bool {
	old, now := c.before.indexed[id], c.tables.indexed[id]
	if old == nil || now == nil || old == now {
		return old != nil && now != nil
	}
	find := func(t *verify.Table) row.Index {
		return t.Indexes[slices.IndexFunc(t.Indexes, func(index row.Index) bool { return index.ID == id })]
	}
	a, b := find(old), find(now)
	return old.ID == now.ID && slices.Equal(old.Key, now.Key) && a.Unique == b.Unique &&
		slices.EqualFunc(a.Columns, b.Columns, func(i, j int) bool { return i == j && sameCells(old.Columns[i], now.Columns[j]) })
}

// entries calls visit with a row's entry in each of its table's indexes that is kept, or is not.
func (c *indexCheck) entries(table *verify.Table, key, value []byte, kept bool, visit func(key, value []byte) error) error {
	if value == nil || table == nil || len(table.Indexes) == 0 {
		return nil
	}
	cells, err := table.DecodeRow(key, value)
	if err != nil {
		return c.t.violates("key %x of table %q: %v", key, table.Name, err)
	}
	for _, index := range table.Indexes {
		if c.kept(index.ID) != kept {
			continue
		}
		entryKey, entry, err := table.IndexEntry(index, key, cells)
		if err != nil {
			return c.t.violates("key %x of table %q cannot be indexed: %v", key, table.Name, err)
		}
		if err := visit(entryKey, entry); err != nil {
			return err
		}
	}
	return nil
}

// checkNew compares each index that is not kept with its table's rows.
func (c *indexCheck) checkNew() error {
	for _, table := range c.tables.byID {
		fresh := slices.DeleteFunc(slices.Clone(table.Indexes), func(index row.Index) bool { return c.kept(index.ID) })
		if len(fresh) == 0 {
			continue
		}
		surplus := 0
		for _, index := range fresh {
			if err := c.scan(under(row.IndexPrefix(index.ID)), c.t.after(), func(v *verify.Version) error {
				if v.Op != verify.Delete {
					surplus++
				}
				return nil
			}); err != nil {
				return err
			}
		}
		if err := c.scan(under(row.RowPrefix(table.ID)), c.t.after(), func(v *verify.Version) error {
			return c.entries(table, v.Key, v.Value, false, func(key, want []byte) error {
				surplus--
				return c.expect(key, want)
			})
		}); err != nil {
			return err
		}
		if surplus != 0 {
			return c.t.violates("a new index of table %q has entries for rows that do not exist", table.Name)
		}
	}
	return nil
}

// expect fails unless an index entry has a value, or none, after the transaction.
func (c *indexCheck) expect(key, want []byte) error {
	got, err := c.get(key, c.t.after())
	if err == nil && !sameEntry(got, want) {
		return c.doctored(key)
	}
	return err
}

func sameEntry(a, b []byte) bool { return (a == nil) == (b == nil) && bytes.Equal(a, b) }

func (c *indexCheck) doctored(key []byte) error {
	id, _ := row.ObjectOf(key)
	return c.t.violates("the index entry %x is not the one that the rows of table %q give", key, c.tables.indexed[id].Name)
}

// derive notes the entries that a write to a row removes and adds.
func (c *indexCheck) derive(table *verify.Table, w verify.Write, old []byte) error {
	if c.added == nil {
		c.removed, c.added = map[string][]byte{}, map[string][]byte{}
	}
	if err := c.entries(table, w.Key, old, true, func(key, value []byte) error {
		c.removed[string(key)] = value
		return nil
	}); err != nil {
		return err
	}
	return c.entries(c.tables.byID[table.ID], w.Key, w.Value, true, func(key, value []byte) error {
		if c.added[string(key)] != nil {
			return c.duplicate(key)
		}
		c.added[string(key)] = value
		return nil
	})
}

func (c *indexCheck) duplicate(key []byte) error {
	return c.t.violates("it gives two rows the entry %x of a unique index", key)
}

// checkWrites fails unless the transaction's writes to kept indexes are those derived, or change nothing.
func (c *indexCheck) checkWrites() error {
	for _, w := range c.t.writesIn(verify.IndexSpace) {
		if id, ok := row.ObjectOf(w.Key); !ok || !c.kept(id) {
			continue
		}
		want := c.added[string(w.Key)]
		if c.removed[string(w.Key)] == nil {
			other, err := c.get(w.Key, c.t.before())
			if err != nil {
				return err
			}
			if other != nil && want != nil {
				return c.duplicate(w.Key)
			}
			if want == nil {
				want = other
			}
		}
		if !sameEntry(w.Value, want) {
			return c.doctored(w.Key)
		}
		delete(c.added, string(w.Key))
		delete(c.removed, string(w.Key))
	}
	for _, unwritten := range []map[string][]byte{c.added, c.removed} {
		for key := range unwritten {
			if !sameEntry(c.added[key], c.removed[key]) {
				return c.doctored([]byte(key))
			}
		}
	}
	return nil
}
