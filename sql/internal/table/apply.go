package table

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify/row"
)

// Change is a row's new stored value, or nil for its deletion.
type Change struct{ Key, Value []byte }

// Apply makes the row changes of a signed transaction to the tables of c.Catalog, byte for byte, one a key, in any order. It
// checks the current user's privileges, that each row is well formed, and every constraint, and derives the index entries.
//
// The signature covers every row, so Apply runs no foreign key's action: the changes must include what it would do.
func Apply(c *run.Context, changes []Change) error {
	a := applier{c: c, group: Group{checkOnly: true}}
	defer a.close()
	rows := make([]signedRow, len(changes))
	// Every old index entry goes before any new one comes, so that rows may trade unique values.
	for i, change := range changes {
		if err := cmp.Or(c.Interrupted(), a.admit(change, &rows[i])); err != nil {
			return err
		}
	}
	for i, change := range changes {
		if err := rows[i].store(change); err != nil {
			return err
		}
	}
	for _, r := range rows {
		if err := r.writer.noteChange(r.old, r.values); err != nil {
			return err
		}
	}
	return a.group.Finish(c)
}

type applier struct {
	c       *run.Context
	group   Group
	writers []*Writer
}

// signedRow is a Change decoded. old and values are nil where there is no row.
type signedRow struct {
	writer      *Writer
	old, values []types.Value
	cells       [][]byte
}

func (a *applier) close() {
	for _, w := range a.writers {
		w.Close()
	}
}

func (a *applier) writerOf(key []byte) (*Writer, error) {
	for _, w := range slices.Backward(a.writers) {
		if bytes.HasPrefix(key, w.prefix) {
			return w, nil
		}
	}
	id, _ := row.ObjectOf(key)
	r, _ := a.c.Catalog.TableOfKeyRange(id)
	if r == nil || !bytes.HasPrefix(key, row.RowPrefix(r.Stored.ID)) {
		return nil, sqlerr.New(sqlerr.UndefinedTable, "the signed transaction writes a key that belongs to no table")
	}
	t, err := Bind(a.c, r)
	if err != nil {
		return nil, err
	}
	w := t.open(a.c, &a.group)
	a.writers = append(a.writers, w)
	return w, nil
}

// admit decodes and checks a change, and removes the index entries that it ends.
func (a *applier) admit(change Change, r *signedRow) error {
	w, err := a.writerOf(change.Key)
	if err != nil {
		return err
	}
	old, err := w.Read(change.Key)
	if err != nil {
		return err
	}
	r.writer, r.old = w, slices.Clone(old)
	if err := r.authorize(change); err != nil {
		return err
	}
	if err := r.decode(change); err != nil {
		return err
	}
	for i := range w.table.indexes {
		if index := &w.table.indexes[i]; old != nil && r.changes(index) {
			if err := w.removeEntry(index, change.Key, w.former.encode(w.table, old)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *signedRow) changes(index *index) bool {
	return r.old == nil || r.values == nil || differ(index.Columns, r.old, r.values)
}

func (r *signedRow) authorize(change Change) error {
	c, relation := r.writer.c, r.writer.table.Relation
	switch {
	case change.Value == nil:
		return cmp.Or(access.Check(c, relation, catalog.Delete), RequireMutable(relation, "delete from"))
	case r.old != nil:
		return cmp.Or(access.Check(c, relation, catalog.Update), RequireMutable(relation, "update"))
	}
	return access.Check(c, relation, catalog.Insert)
}

// decode accepts only the bytes that a Writer would have stored for the row.
func (r *signedRow) decode(change Change) (err error) {
	w, t := r.writer, r.writer.table
	malformed := func(reason string) error {
		return about(t.Relation, sqlerr.New(sqlerr.InvalidBinaryRepresentation, `a signed row of table "%s" is malformed: %s`, t.Name, reason))
	}
	if rest := change.Key[len(w.prefix):]; len(rest) == 0 || rest[0] == 0xFF {
		return malformed("its key is outside the table")
	}
	if r.cells, err = t.Stored.DecodeRow(change.Key, change.Value); err != nil {
		return malformed(err.Error())
	}
	if change.Value == nil {
		return nil
	}
	r.values = make([]types.Value, len(r.cells))
	for slot, cell := range r.cells {
		if cell != nil {
			if r.values[slot], err = types.ParseBinary(t.Columns[slot].Type(), cell); err != nil {
				return err
			}
		}
	}
	if err := w.complete(r.values); err != nil {
		return err
	}
	cells := w.fresh.encode(t, r.values)
	if w.value = t.Stored.AppendRowValue(w.value[:0], cells); !bytes.Equal(w.value, change.Value) || !slices.EqualFunc(cells, r.cells, bytes.Equal) {
		return malformed("it is not the stored form of its values")
	}
	return nil
}

func (r *signedRow) store(change Change) error {
	w := r.writer
	if change.Value == nil {
		return w.c.Tx.Delete(change.Key)
	}
	for i := range w.table.indexes {
		if index := &w.table.indexes[i]; r.changes(index) {
			if err := w.addEntry(index, change.Key, r.cells, r.values); err != nil {
				return err
			}
		}
	}
	return w.c.Tx.Put(change.Key, change.Value)
}
