package directory

import (
	"iter"

	"github.com/glassdb/glassdb/sql/internal/catalog"
)

// Description is the comment on an object, or on one of its columns.
type Description struct {
	Class, Object uint32
	Column        int // from 1; 0 for the object itself
	Text          string
}

// Descriptions yields the comments on everything but roles and the database.
func (d Directory) Descriptions() iter.Seq[Description] {
	relations, constraints := Class("pg_class"), Class("pg_constraint")
	return func(yield func(Description) bool) {
		more := true
		offer := func(description Description) { more = more && (description.Text == "" || yield(description)) }
		offer(Description{Class("pg_extension"), ExtensionOID, 0, "the ledger's history, digests and proofs"})
		for _, s := range d.Schemas() {
			offer(Description{Class("pg_namespace"), s.OID, 0, s.Comment})
		}
		for _, r := range d.Catalog.Relations() {
			offer(Description{relations, r.OID, 0, r.Comment})
			for slot := range r.Columns {
				if c := &r.Columns[slot]; !c.Dropped {
					offer(Description{relations, r.OID, slot + 1, c.Comment})
				}
			}
			for _, c := range r.Constraints {
				offer(Description{constraints, c.OID, 0, c.Comment})
			}
		}
	}
}

// Constraints yields every constraint with its table.
func (d Directory) Constraints() iter.Seq2[*catalog.Relation, *catalog.Constraint] {
	return func(yield func(*catalog.Relation, *catalog.Constraint) bool) {
		for _, r := range d.Catalog.Relations() {
			for _, c := range r.Constraints {
				if !yield(r, c) {
					return
				}
			}
		}
	}
}
