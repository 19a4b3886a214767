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
	"github.com/glassdb/glassdb/verify"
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
	// Every old index entry goes before any new one comes, so that rows may trade unique values.
	for _, change := range changes {
		if err := cmp.Or(c.Interrupted(), a.apply(change)); err != nil {
			return err
		}
	}
	for _, r := range a.linked {
		if err := r.addEntries(); err != nil {
			return err
		}
	}
	for _, r := range a.linked {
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
	linked  []signedRow // the rows that indexes or foreign keys have to follow
}

// signedRow is a Change decoded. old and values are nil where there is no row.
type signedRow struct {
	writer      *Writer
	key         []byte
	old, values []types.Value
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
	if r == nil || r.Stored.ID != id || verify.SpaceOf(key) != verify.RowSpace {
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

// apply checks a change and makes it, but for the index entries that it adds and its foreign keys.
func (a *applier) apply(change Change) error {
	w, err := a.writerOf(change.Key)
	if err != nil {
		return err
	}
	t, r := w.table, signedRow{writer: w, key: change.Key}
	// A referenced table has an index. The old row is read only if it matters, so that blind writes do not conflict.
	linked := len(t.indexes) > 0 || len(t.references) > 0
	if linked || t.Stored.AppendOnly || access.Current(a.c).Require(t.Relation, catalog.Insert|catalog.Update) != nil {
		if r.old, err = w.Read(change.Key); err != nil {
			return err
		}
	}
	if err := r.authorize(change); err != nil {
		return err
	}
	if r.values, err = w.decodeSigned(change); err != nil {
		return err
	}
	if linked {
		r.old, r.values = slices.Clone(r.old), slices.Clone(r.values)
		a.linked = append(a.linked, r)
	}
	for i := range t.indexes {
		if index := &t.indexes[i]; r.old != nil && r.changes(index) {
			if err := w.removeEntry(index, change.Key, w.former.encode(t, r.old)); err != nil {
				return err
			}
		}
	}
	if change.Value == nil {
		return a.c.Tx.Delete(change.Key)
	}
	return a.c.Tx.Put(change.Key, change.Value)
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

func (r *signedRow) addEntries() error {
	w := r.writer
	for i := range w.table.indexes {
		if index := &w.table.indexes[i]; r.values != nil && r.changes(index) {
			if err := w.addEntry(index, r.key, w.fresh.encode(w.table, r.values), r.values); err != nil {
				return err
			}
		}
	}
	return nil
}

// decodeSigned returns a change's row, or nil for a deletion. It accepts only the bytes that the Writer would have stored.
func (w *Writer) decodeSigned(change Change) ([]types.Value, error) {
	t := w.table
	malformed := func(reason string) error {
		return about(t.Relation, sqlerr.New(sqlerr.InvalidBinaryRepresentation, `a signed row of table "%s" is malformed: %s`, t.Name, reason))
	}
	if rest := change.Key[len(w.prefix):]; len(rest) == 0 || rest[0] == 0xFF {
		return nil, malformed("its key is outside the table")
	}
	cells, err := w.rowReader().cells.Decode(change.Key, change.Value)
	if err != nil {
		return nil, malformed(err.Error())
	}
	values := w.Row()
	for slot, cell := range cells {
		if cell != nil {
			if values[slot], err = types.ParseBinary(t.Columns[slot].Type(), cell); err != nil {
				return nil, err
			}
		}
	}
	if change.Value != nil {
		if err := w.complete(values); err != nil {
			return nil, err
		}
	}
	cells = w.fresh.encode(t, values)
	if len(t.Stored.Key) > 0 {
		if key, err := w.newKey(cells); err != nil || !bytes.Equal(key, change.Key) {
			return nil, malformed("its key does not match its columns")
		}
	}
	if change.Value == nil {
		return nil, nil
	}
	if w.value = t.Stored.AppendRowValue(w.value[:0], cells); !bytes.Equal(w.value, change.Value) {
		return nil, malformed("it is not the stored form of its values")
	}
	return values, nil
}
