package table

import (
	"bytes"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/sequence"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify/row"
)

// Writer makes one statement's changes to a table. Rows have one value a slot, and are not kept; it fills in their
// generated columns. It checks no privilege on the table.
type Writer struct {
	table     *Table
	c         *run.Context
	execution *query.Execution // begun when the first expression is needed
	group     *Group
	alone     Group // the group of a Writer that is not part of a larger one
	hidden    hiddenKeys
	defining  bool // the rows are old ones, which DDL is fitting to a new definition

	scratch
}

// scratch is the memory that a Writer hands on to the next.
type scratch struct {
	prefix                   []byte
	values                   []types.Value
	fresh, former            cellBuffer
	key, given, value, probe []byte
	reader                   *rowReader
	foreign                  []types.Value
	// present is, for each of the table's foreign keys, the entry that was last found, which a run of rows often shares.
	present [][]byte
}

// keptScratch is the largest row whose buffers are worth keeping.
const keptScratch = 64 << 10

// Open starts writing. Call Finish after the last row, and Close in any case.
func (t *Table) Open(c *run.Context) (*Writer, error) { return t.OpenIn(c, nil) }

// OpenIn is Open for one of a statement's several Writers. Call the group's Finish in place of theirs.
func (t *Table) OpenIn(c *run.Context, group *Group) (*Writer, error) {
	if err := RequireSigned(c, t.Relation); err != nil {
		return nil, err
	}
	return t.open(c, group), nil
}

func (t *Table) open(c *run.Context, group *Group) *Writer {
	w, _ := t.writers.Get().(*Writer)
	if w == nil {
		w = &Writer{scratch: scratch{
			prefix: row.RowPrefix(t.Stored.ID), values: make([]types.Value, len(t.Columns)), present: make([][]byte, len(t.references)),
		}}
	}
	w.table, w.c, w.group = t, c, group
	if group == nil {
		w.group = &w.alone
	}
	t.Depend(c.Tx)
	return w
}

// Finish checks foreign keys and runs their actions.
func (w *Writer) Finish() error { return w.alone.Finish(w.c) }

// Close releases the Writer.
func (w *Writer) Close() {
	if w.execution != nil {
		w.execution.Close()
	}
	t := w.table
	clear(w.values)
	w.forgetPresent()
	*w = Writer{scratch: w.scratch}
	if cap(w.value) <= keptScratch {
		t.writers.Put(w)
	}
}

// NumberRows makes the hidden keys of a table that is being created deterministic.
func (w *Writer) NumberRows() { w.hidden.numbered = true }

// Row returns the Writer's own row of NULLs, for the caller to fill and pass back.
func (w *Writer) Row() []types.Value {
	clear(w.values)
	return w.values
}

// Key returns the ledger key that a query gave as bytea. It is valid until the next call.
func (w *Writer) Key(bytea types.Value) []byte {
	w.given = append(w.given[:0], bytea.Text()...)
	return w.given
}

func (w *Writer) eval(expr *query.Expr, values []types.Value) (_ types.Value, err error) {
	if w.execution == nil {
		if w.execution, err = w.table.planner.Begin(w.c); err != nil {
			return types.Null, err
		}
	}
	return w.execution.Eval(expr, values)
}

// Default returns the next default of a column. That of a generated column is NULL.
func (w *Writer) Default(slot int) (types.Value, error) {
	switch d, column := &w.table.defaults[slot], &w.table.Columns[slot]; {
	case d.sequence != nil:
		return w.draw(d.sequence, column)
	case d.expr != nil && !column.Generated:
		return w.eval(d.expr, w.values)
	}
	return types.Null, nil
}

func (w *Writer) draw(s *catalog.Relation, column *catalog.Column) (types.Value, error) {
	if column.Identity == catalog.NoIdentity {
		if err := sequence.Authorize(w.c, s, catalog.Usage|catalog.Update); err != nil {
			return types.Null, err
		}
	}
	n, err := sequence.Next(w.c, s)
	if least, most := sequence.Bounds(column.TypeOID); err == nil && (n < least || n > most) {
		err = sqlerr.New(sqlerr.NumericValueOutOfRange, "%s out of range", types.NameOf(column.TypeOID))
	}
	return types.NewInt(n), err
}

// Fill returns the Writer's own row, with values in the given slots and defaults in the others.
func (w *Writer) Fill(slots []int, values []types.Value) (filled []types.Value, err error) {
	if len(slots) < len(w.values) {
		for slot, d := range w.table.defaults {
			if d == (columnDefault{}) {
				w.values[slot] = types.Null
			} else if !slices.Contains(slots, slot) {
				if w.values[slot], err = w.Default(slot); err != nil {
					return nil, err
				}
			}
		}
	}
	for i, slot := range slots {
		w.values[slot] = values[i]
	}
	return w.values, nil
}

// InsertColumns inserts a row with values in the given slots, identity columns included, and defaults in the others.
func (w *Writer) InsertColumns(slots []int, values []types.Value) error {
	filled, err := w.Fill(slots, values)
	if err == nil {
		_, _, err = w.Insert(filled, nil)
	}
	return err
}

// Insert adds a row and returns its key. If one of the arbiters, which are the OIDs of unique indexes, has a row with the
// same values, it adds nothing and returns that row's key. The key is valid until the Writer's next change.
func (w *Writer) Insert(values []types.Value, arbiters []uint32) (key []byte, inserted bool, err error) {
	if err := w.complete(values); err != nil {
		return nil, false, err
	}
	cells := w.fresh.encode(w.table, values)
	if key, err = w.newKey(cells); err != nil {
		return nil, false, err
	}
	taken, err := w.isTaken(key)
	if err != nil {
		return nil, false, err
	}
	if taken && slices.Contains(arbiters, w.table.PrimaryKey().OID) {
		return key, false, nil
	}
	if len(arbiters) > 0 {
		if holder, err := w.holder(arbiters, key, cells); err != nil || holder != nil {
			return holder, false, err
		}
	}
	if taken {
		return nil, false, w.duplicateKey(values)
	}
	if err := w.put(key, cells); err != nil {
		return nil, false, err
	}
	for i := range w.table.indexes {
		if err := w.addEntry(&w.table.indexes[i], key, cells, values); err != nil {
			return nil, false, err
		}
	}
	return key, true, w.noteChange(nil, values)
}

// holder returns the key of the row that has the same cells in one of the arbiters, or nil.
func (w *Writer) holder(arbiters []uint32, key []byte, cells [][]byte) ([]byte, error) {
	for i := range w.table.indexes {
		index := &w.table.indexes[i]
		if !slices.Contains(arbiters, index.oid) || !index.excludes(cells) {
			continue
		}
		entry, _, err := w.table.Stored.IndexEntry(index.Index, key, cells)
		if err != nil {
			return nil, err
		}
		if holder, found, err := w.c.Tx.Get(w.c.Ctx, entry); err != nil || found {
			return holder, err
		}
	}
	return nil, nil
}

// Update replaces the row at key, whose values are old, and returns its new key.
func (w *Writer) Update(key []byte, old, values []types.Value) (newKey []byte, err error) {
	if err := RequireMutable(w.table.Relation, "update"); err != nil {
		return nil, err
	}
	if err := w.complete(values); err != nil {
		return nil, err
	}
	cells := w.fresh.encode(w.table, values)
	if newKey = key; differ(w.table.Stored.Key, old, values) {
		key = bytes.Clone(key) // it may be the one that Insert returned
		if newKey, err = w.move(key, cells, values); err != nil {
			return nil, err
		}
	}
	if err := w.put(newKey, cells); err != nil {
		return nil, err
	}
	var oldCells [][]byte
	for i := range w.table.indexes {
		index := &w.table.indexes[i]
		if bytes.Equal(key, newKey) && !differ(index.Columns, old, values) {
			continue
		}
		if oldCells == nil {
			oldCells = w.former.encode(w.table, old)
		}
		if err := w.removeEntry(index, key, oldCells); err != nil {
			return nil, err
		}
		if err := w.addEntry(index, newKey, cells, values); err != nil {
			return nil, err
		}
	}
	return newKey, w.noteChange(old, values)
}

// move frees a row's key, and returns the one that its new cells give.
func (w *Writer) move(key []byte, cells [][]byte, values []types.Value) ([]byte, error) {
	newKey, err := w.newKey(cells)
	if err != nil || bytes.Equal(newKey, key) {
		return newKey, err
	}
	if taken, err := w.isTaken(newKey); err != nil {
		return nil, err
	} else if taken {
		return nil, w.duplicateKey(values)
	}
	return newKey, w.c.Tx.Delete(key)
}

// Delete removes the row at key, whose values are old.
func (w *Writer) Delete(key []byte, old []types.Value) error {
	if err := RequireMutable(w.table.Relation, "delete from"); err != nil {
		return err
	}
	if err := w.c.Tx.Delete(key); err != nil {
		return err
	}
	if len(w.table.indexes) > 0 {
		cells := w.former.encode(w.table, old)
		for i := range w.table.indexes {
			if err := w.removeEntry(&w.table.indexes[i], key, cells); err != nil {
				return err
			}
		}
	}
	return w.noteChange(old, nil)
}

// Read returns the row at key as the transaction has it now, or nil. The row is valid until the next call.
func (w *Writer) Read(key []byte) ([]types.Value, error) {
	value, found, err := w.c.Tx.Get(w.c.Ctx, key)
	if err != nil || !found {
		return nil, err
	}
	return w.rowReader().read(key, value)
}

func (w *Writer) rowReader() *rowReader {
	if w.reader == nil {
		w.reader = newRowReader(w.table.Stored)
	}
	return w.reader
}

// complete computes a row's generated columns, and checks the constraints that need no other row.
func (w *Writer) complete(values []types.Value) (err error) {
	for _, slot := range w.table.generated {
		if values[slot], err = w.eval(w.table.defaults[slot].expr, values); err != nil {
			return err
		}
	}
	for _, slot := range w.table.notNull {
		if values[slot].IsNull() {
			return w.nullViolation(slot, values)
		}
	}
	for _, check := range w.table.checks {
		if holds, err := w.holds(check, values); err != nil {
			return err
		} else if !holds {
			return w.checkViolation(check.name, values)
		}
	}
	return nil
}

func (w *Writer) holds(check check, values []types.Value) (bool, error) {
	verdict, err := w.eval(check.expr, values)
	return verdict.IsNull() || verdict.Bool(), err
}

func (w *Writer) newKey(cells [][]byte) (_ []byte, err error) {
	if len(w.table.Stored.Key) == 0 {
		w.key = w.hidden.appendNext(append(w.key[:0], w.prefix...))
	} else {
		w.key, err = w.table.Stored.AppendRowKey(w.key[:0], cells)
	}
	return w.key, err
}

func (w *Writer) isTaken(key []byte) (bool, error) {
	if len(w.table.Stored.Key) == 0 {
		return false, nil
	}
	_, found, err := w.c.Tx.Get(w.c.Ctx, key)
	return found, err
}

func (w *Writer) put(key []byte, cells [][]byte) error {
	w.value = w.table.Stored.AppendRowValue(w.value[:0], cells)
	return w.c.Tx.Put(key, w.value)
}

// excludes reports whether no other row may have these cells in the index. A unique support needs no check: it
// repeats the primary key.
func (i *index) excludes(cells [][]byte) bool {
	return i.Unique && i.oid != 0 && !slices.ContainsFunc(i.Columns, func(slot int) bool { return cells[slot] == nil })
}

func (w *Writer) addEntry(index *index, key []byte, cells [][]byte, values []types.Value) error {
	entry, value, err := w.table.Stored.IndexEntry(index.Index, key, cells)
	if err != nil {
		return err
	}
	if index.excludes(cells) {
		if _, found, err := w.c.Tx.Get(w.c.Ctx, entry); err != nil {
			return err
		} else if found {
			return w.duplicate(index.name, index.Columns, values)
		}
	}
	return w.c.Tx.Put(entry, value)
}

func (w *Writer) removeEntry(index *index, key []byte, cells [][]byte) error {
	entry, _, err := w.table.Stored.IndexEntry(index.Index, key, cells)
	if err != nil {
		return err
	}
	return w.c.Tx.Delete(entry)
}
