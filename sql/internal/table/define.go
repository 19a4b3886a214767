package table

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// This file fits a table's existing rows to a new definition, which c.Catalog must already hold.

// rowsBetweenChecks is how often a scan looks for a cancellation.
const rowsBetweenChecks = 1024

// each visits the keys of a span as the transaction has them now; it does not see what visit writes.
func each(c *run.Context, span verify.Span, visit func(key, value []byte) error) error {
	entries := c.Tx.Scan(c.Ctx, span, false)
	defer entries.Close()
	for n := 1; entries.Next(); n++ {
		if n%rowsBetweenChecks == 0 {
			if err := c.Interrupted(); err != nil {
				return err
			}
		}
		if err := visit(entries.Key(), entries.Value()); err != nil {
			return err
		}
	}
	return entries.Err()
}

// refit visits the rows stored as from describes them, with a Writer of t that words its errors for DDL.
func (t *Table) refit(c *run.Context, from *row.Table, visit func(w *Writer, key []byte, values []types.Value) error) error {
	w := t.open(c, nil)
	defer w.Close()
	w.defining = true
	w.NumberRows()
	reader := newRowReader(from)
	return each(c, prefixSpan(row.RowPrefix(from.ID)), func(key, value []byte) error {
		values, err := reader.read(key, value)
		if err != nil {
			return err
		}
		return visit(w, key, values)
	})
}

// BuildIndexes writes the entries of the indexes that a table has and, as before describes it, had not.
func BuildIndexes(c *run.Context, r *catalog.Relation, before *row.Table) error {
	t := layOut(r)
	t.indexes = slices.DeleteFunc(t.indexes, func(i index) bool {
		return slices.ContainsFunc(before.Indexes, func(had row.Index) bool { return had.ID == i.ID })
	})
	if len(t.indexes) == 0 {
		return nil
	}
	return t.refit(c, r.Stored, func(w *Writer, key []byte, values []types.Value) error {
		cells := w.fresh.encode(t, values)
		for i := range t.indexes {
			if err := w.addEntry(&t.indexes[i], key, cells, values); err != nil {
				return err
			}
		}
		return nil
	})
}

// Move copies a table's rows, stored as before describes them, to its new ID, and fills its indexes, which must be new
// too. The old rows stay, for the past. convert, if not nil, changes each row in place first. Move checks NOT NULL and
// uniqueness only.
func Move(c *run.Context, r *catalog.Relation, before *row.Table, convert func(values []types.Value) error) error {
	return layOut(r).refit(c, before, func(w *Writer, _ []byte, values []types.Value) error {
		err := RequireSigned(c, r)
		if err == nil && convert != nil {
			err = convert(values)
		}
		if err == nil {
			_, _, err = w.Insert(values, nil)
		}
		return err
	})
}

// Recompute gives every row its default, or its generated value, in a new column.
func Recompute(c *run.Context, r *catalog.Relation, slot int) error {
	t := layOut(r)
	if err := t.bindExpressions(c); err != nil {
		return err
	}
	t.checks = nil
	return t.refit(c, r.Stored, func(w *Writer, key []byte, old []types.Value) (err error) {
		if err := RequireSigned(c, r); err != nil {
			return err
		}
		values := w.Row()
		copy(values, old)
		if values[slot], err = w.Default(slot); err == nil {
			_, err = w.Update(key, old, values)
		}
		return err
	})
}

// ValidateNotNull fails if a row has NULL in a column.
func ValidateNotNull(c *run.Context, r *catalog.Relation, slot int) error {
	return layOut(r).refit(c, r.Stored, func(w *Writer, _ []byte, values []types.Value) error {
		if values[slot].IsNull() {
			return w.nullViolation(slot, values)
		}
		return nil
	})
}

// Validate fails if a row breaks a CHECK constraint or a foreign key.
func Validate(c *run.Context, r *catalog.Relation, constraint *catalog.Constraint) error {
	t, err := Bind(c, r)
	if err != nil {
		return err
	}
	if constraint.Kind == catalog.Check {
		check := t.checks[slices.IndexFunc(t.checks, func(c check) bool { return c.name == constraint.Name })]
		return t.refit(c, r.Stored, func(w *Writer, _ []byte, values []types.Value) error {
			if holds, err := w.holds(check, values); err != nil || holds {
				return err
			}
			return w.checkViolation(check.name, values)
		})
	}
	n := slices.IndexFunc(t.references, func(f *foreignKey) bool { return f.OID == constraint.OID })
	return t.refit(c, r.Stored, func(w *Writer, _ []byte, values []types.Value) error {
		if satisfied, err := w.isSatisfied(n, values); err != nil || satisfied {
			return err
		}
		return t.references[n].notPresent(c, pick(constraint.Columns, values))
	})
}

// Truncate deletes every row and index entry of a table. It checks no foreign key.
func Truncate(c *run.Context, r *catalog.Relation) error {
	if err := RequireErasable(c, r, "truncate"); err != nil {
		return err
	}
	r.Depend(c.Tx)
	prefixes := [][]byte{row.RowPrefix(r.Stored.ID)}
	for _, index := range r.Stored.Indexes {
		prefixes = append(prefixes, row.IndexPrefix(index.ID))
	}
	for _, prefix := range prefixes {
		if err := each(c, prefixSpan(prefix), func(key, _ []byte) error { return c.Tx.Delete(key) }); err != nil {
			return err
		}
	}
	return nil
}
