package catalog

import (
	"slices"

	"github.com/glassdb/glassdb/verify/row"
)

// Support is an index that keeps a foreign key's checks from reading more than they depend on, and so from conflicting
// with writes to other rows. There are two kinds.
//
// On the referencing side, an index of the foreign key's columns, unless one exists, spares a scan of the table when a
// referenced row goes. On the referenced side, a unique index of the primary key says that a row is present: unlike the
// row, its entry stays as it is when other columns are updated.
type Support struct {
	ID      uint32 `json:"id"`
	Unique  bool   `json:"unique,omitempty"`
	Columns []int  `json:"columns"`
}

// NeededSupports returns the supports that the foreign keys from and to a table need. Those that the table has already
// keep their ID; the others have 0.
func (c *Catalog) NeededSupports(r *Relation) []Support {
	var needed []Support
	need := func(unique bool, columns []int) {
		support := Support{Unique: unique, Columns: columns}
		for _, had := range r.Supports {
			if had.Unique == unique && slices.Equal(had.Columns, columns) {
				support.ID = had.ID
			}
		}
		needed = append(needed, support)
	}
	if primary := r.PrimaryKey(); primary != nil &&
		slices.ContainsFunc(c.ForeignKeysTo(r), func(f Referrer) bool { return f.Constraint.Index == primary.OID }) {
		need(true, primary.Columns)
	}
	for _, key := range r.Constraints {
		if key.Kind == ForeignKey &&
			!slices.ContainsFunc(r.Indexes, func(i *Index) bool { return LeadsWith(i.Columns, key.Columns) }) &&
			!slices.ContainsFunc(needed, func(s Support) bool { return LeadsWith(s.Columns, key.Columns) }) {
			need(false, key.Columns)
		}
	}
	return needed
}

// LeadsWith reports whether an index's first columns are the given distinct slots, in any order.
func LeadsWith(index, slots []int) bool {
	return len(index) >= len(slots) &&
		!slices.ContainsFunc(slots, func(slot int) bool { return !slices.Contains(index[:len(slots)], slot) })
}

// PresenceIndex returns the index that a foreign key looks its referenced rows up in, given its Constraint.Index.
func (r *Relation) PresenceIndex(oid uint32) (row.Index, bool) {
	if index := r.IndexByOID(oid); index != nil && !index.Primary {
		return index.Stored(), true
	}
	for _, support := range r.Supports {
		if support.Unique {
			return row.Index(support), true
		}
	}
	return row.Index{}, false
}

// Referrer is a foreign key with the table that has it.
type Referrer struct {
	Table      *Relation
	Constraint *Constraint
}

// ForeignKeysTo returns the foreign keys that reference a table, oldest first. For its own, it looks at r itself.
func (c *Catalog) ForeignKeysTo(r *Relation) []Referrer {
	var keys []Referrer
	for _, oid := range r.ReferencedBy {
		from := c.relationByOID[oid]
		if oid == r.OID {
			from = r
		} else if from == nil {
			continue
		}
		for _, key := range from.Constraints {
			if key.Kind == ForeignKey && key.References.Table == r.OID {
				keys = append(keys, Referrer{from, key})
			}
		}
	}
	slices.SortFunc(keys, func(a, b Referrer) int { return int(a.Constraint.OID) - int(b.Constraint.OID) })
	return keys
}
