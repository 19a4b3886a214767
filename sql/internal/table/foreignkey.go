package table

import (
	"bytes"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify/row"
)

// foreignKey is a bound foreign key. A key, here, is one value for each of its columns, in the constraint's order.
type foreignKey struct {
	*catalog.Constraint
	child, parent side
}

// side is one end of a foreign key, with the index that finds its rows by key.
type side struct {
	table *catalog.Relation
	slots []int
	// prefix starts the index's entries or, if byRows, the table's own rows.
	prefix []byte
	byRows bool
	order  []int // the key's positions, in the index's order
}

func (t *Table) bindForeignKeys(c *catalog.Catalog) error {
	for _, constraint := range t.Constraints {
		if constraint.Kind != catalog.ForeignKey {
			continue
		}
		f, err := bindForeignKey(c, t.Relation, constraint)
		if err != nil {
			return err
		}
		t.references = append(t.references, f)
	}
	for _, referrer := range c.ForeignKeysTo(t.Relation) {
		f, err := bindForeignKey(c, referrer.Table, referrer.Constraint)
		if err != nil {
			return err
		}
		t.referrers = append(t.referrers, f)
	}
	return nil
}

func bindForeignKey(c *catalog.Catalog, child *catalog.Relation, constraint *catalog.Constraint) (*foreignKey, error) {
	f := &foreignKey{
		Constraint: constraint,
		child:      side{table: child, slots: constraint.Columns},
		parent:     side{table: c.RelationByOID(constraint.References.Table), slots: constraint.References.Columns},
	}
	if f.parent.table != nil {
		if index, ok := f.parent.table.PresenceIndex(constraint.Index); ok {
			f.parent.use(row.IndexPrefix(index.ID), index.Columns)
		}
	}
	for _, index := range child.Stored.Indexes {
		f.child.use(row.IndexPrefix(index.ID), index.Columns)
	}
	if f.child.prefix == nil {
		f.child.use(row.RowPrefix(child.Stored.ID), child.Stored.Key)
		f.child.byRows = true
	}
	if f.parent.prefix == nil || f.child.prefix == nil {
		return nil, sqlerr.New(sqlerr.DataCorrupted, `the catalog is damaged: foreign key "%s" lacks an index`, constraint.Name)
	}
	return f, nil
}

// use takes an index if it is the first that leads with the side's columns.
func (s *side) use(prefix []byte, columns []int) {
	if s.prefix != nil || !catalog.LeadsWith(columns, s.slots) {
		return
	}
	s.prefix = prefix
	for _, slot := range columns[:len(s.slots)] {
		s.order = append(s.order, slices.Index(s.slots, slot))
	}
}

func (s *side) typeAt(position int) types.Type { return s.table.Columns[s.slots[position]].Type() }

// CanReference reports whether a column of one type may reference a column of another.
func CanReference(child, parent types.OID) bool {
	_, castable := builtin.FindCast(child, parent, builtin.Implicit)
	return row.CanKey(child) && (castable || types.SameOrder(child, parent))
}

// appendProbe appends what the side's index keys start with for a key of the side from. It returns nil if no row can
// have the key.
func (s *side) appendProbe(c *run.Context, dst []byte, from *side, key []types.Value) (_ []byte, err error) {
	dst = append(dst, s.prefix...)
	for _, position := range s.order {
		value, have, want := key[position], from.typeAt(position).OID, s.typeAt(position).OID
		// Types of one order share a key form, so a value too wide for the column just finds nothing.
		if !types.SameOrder(have, want) {
			if value = equivalent(c, value, have, want); value.IsNull() {
				return nil, nil
			}
			have = want
		}
		// The cell is built at the end of dst, and then replaced by its key form.
		start := len(dst)
		dst = types.AppendBinary(dst, have, value)
		end := len(dst)
		if dst, err = row.AppendKey(dst, have, dst[start:end]); err != nil {
			return nil, err
		}
		dst = slices.Delete(dst, start, end)
	}
	return dst, nil
}

// equivalent returns the value of another type that equals v, or NULL if there is none.
func equivalent(c *run.Context, v types.Value, from, to types.OID) types.Value {
	there, err := cast(c, v, from, to)
	if err != nil {
		return types.Null
	}
	if back, err := cast(c, there, to, from); err != nil || types.Comparer(from)(v, back) != 0 {
		return types.Null
	}
	return there
}

func cast(c *run.Context, v types.Value, from, to types.OID) (types.Value, error) {
	if from == to || v.IsNull() {
		return v, nil
	}
	call, ok := builtin.FindCast(from, to, builtin.Explicit)
	switch {
	case !ok:
		return types.Null, sqlerr.New(sqlerr.CannotCoerce, "cannot cast type %s to %s", types.NameOf(from), types.NameOf(to))
	case call.Relabel:
		return v, nil
	}
	return call.Scalar(c, []types.Value{v})
}

// hasParent reports whether a referenced row has a key of the side from.
func (f *foreignKey) hasParent(c *run.Context, from *side, key []types.Value) (bool, error) {
	probe, err := f.parent.appendProbe(c, nil, from, key)
	if err != nil || probe == nil {
		return false, err
	}
	_, found, err := c.Tx.Get(c.Ctx, probe)
	return found, err
}

// children returns the ledger keys of the first rows, up to limit, that reference a key of the side from.
func (f *foreignKey) children(c *run.Context, from *side, key []types.Value, limit int) ([][]byte, error) {
	probe, err := f.child.appendProbe(c, nil, from, key)
	if err != nil || probe == nil {
		return nil, err
	}
	f.child.table.Depend(c.Tx)
	entries := c.Tx.Scan(c.Ctx, prefixSpan(probe), false)
	defer entries.Close()
	var keys [][]byte
	for len(keys) < limit && entries.Next() {
		if f.child.byRows {
			keys = append(keys, bytes.Clone(entries.Key()))
		} else {
			keys = append(keys, bytes.Clone(entries.Value()))
		}
	}
	return keys, entries.Err()
}

// noteChange does what foreign keys can do at once about a row's change, and leaves the rest to the group. old is nil for
// an insertion, and values for a deletion.
func (w *Writer) noteChange(old, values []types.Value) error {
	for _, f := range w.table.referrers {
		slots := f.parent.slots
		if old == nil || countNulls(slots, old) > 0 || values != nil && !differ(slots, old, values) {
			continue
		}
		change := keyChange{foreignKey: f, from: &f.parent, key: pick(slots, old)}
		if values != nil {
			change.replacement = pick(slots, values)
		}
		w.forgetPresent()
		if err := w.group.add(w.c, change); err != nil {
			return err
		}
	}
	for i, f := range w.table.references {
		if values == nil || old != nil && !differ(f.Columns, old, values) {
			continue
		}
		if satisfied, err := w.isSatisfied(i, values); err != nil {
			return err
		} else if satisfied {
			continue
		}
		if err := w.group.add(w.c, keyChange{foreignKey: f, from: &f.child, key: pick(f.Columns, values)}); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) forgetPresent() {
	for i, entry := range w.present {
		w.present[i] = entry[:0]
	}
}

// isSatisfied reports whether a row meets the table's nth foreign key now. If the referenced row goes later, that change
// finds this row.
func (w *Writer) isSatisfied(n int, values []types.Value) (found bool, err error) {
	f := w.table.references[n]
	if nulls := countNulls(f.Columns, values); nulls > 0 {
		if f.References.MatchFull && nulls < len(f.Columns) {
			return false, f.mixedNulls()
		}
		return true, nil
	}
	w.foreign = w.foreign[:0]
	for _, slot := range f.Columns {
		w.foreign = append(w.foreign, values[slot])
	}
	if w.probe, err = f.parent.appendProbe(w.c, w.probe[:0], &f.child, w.foreign); err != nil || w.probe == nil {
		return false, err
	}
	if bytes.Equal(w.present[n], w.probe) {
		return true, nil
	}
	if len(w.present[n]) == 0 {
		f.parent.table.Depend(w.c.Tx)
	}
	if _, found, err = w.c.Tx.Get(w.c.Ctx, w.probe); found {
		w.present[n] = append(w.present[n][:0], w.probe...)
	}
	return found, err
}
