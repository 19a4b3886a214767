package client

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/wire"
)

// fewWrites is the most that are searched one by one.
const fewWrites = 32

// Put inserts a row, or replaces the one with its key. It takes a value for every column, in the table's order: the
// signature covers the whole row, so no default applies.
func (tx *Tx) Put(t *Table, values ...any) error {
	d := tx.use(t)
	if len(values) != len(d.live) {
		return fmt.Errorf("table %q has %d columns, not %d", d.name, len(d.live), len(values))
	}
	cells := make([][]byte, len(d.stored.Columns))
	if err := d.encode(cells, d.live, values); err != nil {
		return err
	}
	key, err := d.rowKey(cells)
	if err != nil {
		return err
	}
	return tx.write(verify.Write{Key: key, Value: d.stored.AppendRowValue(make([]byte, 0, 64), cells)})
}

// Set gives columns new values, by name.
type Set map[string]any

// Update changes some columns of a row that the transaction has read, and returns the new row. The key cannot change.
func (tx *Tx) Update(r Row, set Set) (Row, error) {
	if !r.Found() {
		return Row{}, ErrNoRow
	}
	d := r.description
	if d != tx.use(d.table) {
		return Row{}, errors.New("the row was not read by this transaction")
	}
	cells, err := d.stored.NewDecoder(nil).Decode(r.key, r.value)
	if err != nil {
		return Row{}, err
	}
	for name, value := range set {
		slot, found := d.slots[name]
		if !found || slices.Contains(d.stored.Key, slot) {
			return Row{}, fmt.Errorf("table %q has no column %q outside its key", d.name, name)
		}
		if err := d.encode(cells, []int{slot}, []any{value}); err != nil {
			return Row{}, err
		}
	}
	r.value = d.stored.AppendRowValue(make([]byte, 0, len(r.value)+16), cells)
	return r, tx.write(verify.Write{Key: r.key, Value: r.value})
}

// Delete deletes the row of a key, and reports whether there was one.
func (tx *Tx) Delete(ctx context.Context, key Key) (found bool, err error) {
	r, err := tx.Get(ctx, key)
	if err != nil || !r.Found() {
		return false, err
	}
	return true, tx.DeleteRow(ctx, r)
}

// DeleteRow deletes a row that the transaction has read.
func (tx *Tx) DeleteRow(ctx context.Context, r Row) error {
	if !r.Found() {
		return ErrNoRow
	}
	tx.use(r.description.table)
	own := tx.find(r.key)
	if own < 0 {
		return tx.write(verify.Write{Key: r.key, Deleted: true})
	}
	// The ledger records no deletion of a row that it never had.
	stored, err := tx.read(ctx, []wire.Scan{{Span: verify.KeySpan(r.key)}})
	if err != nil {
		return err
	}
	if len(stored[0]) > 0 {
		return tx.write(verify.Write{Key: r.key, Deleted: true})
	}
	tx.writes, tx.position = slices.Delete(tx.writes, own, own+1), nil
	return nil
}

func (tx *Tx) write(w verify.Write) error {
	if tx.ended {
		return errEnded
	}
	if i := tx.find(w.Key); i >= 0 {
		tx.writes[i] = w
		return nil
	}
	if tx.position != nil {
		tx.position[string(w.Key)] = len(tx.writes)
	}
	tx.writes = append(tx.writes, w)
	return nil
}

// find returns the position of the transaction's write to a key, or -1.
func (tx *Tx) find(key []byte) int {
	if tx.position == nil {
		if len(tx.writes) <= fewWrites {
			return slices.IndexFunc(tx.writes, func(w verify.Write) bool { return bytes.Equal(w.Key, key) })
		}
		tx.position = make(map[string]int, 2*len(tx.writes))
		for i, w := range tx.writes {
			tx.position[string(w.Key)] = i
		}
	}
	if i, found := tx.position[string(key)]; found {
		return i
	}
	return -1
}

func (tx *Tx) deletions(span verify.Span) (n int) {
	for _, w := range tx.writes {
		if w.Deleted && span.Contains(w.Key) {
			n++
		}
	}
	return n
}

// overlay lays the transaction's writes over the rows that the server gave for a range.
func (tx *Tx) overlay(rows []Row, r Range, span verify.Span) []Row {
	rows = slices.DeleteFunc(rows, func(row Row) bool { return tx.find(row.key) >= 0 })
	stored := len(rows)
	for _, w := range tx.writes {
		if !w.Deleted && span.Contains(w.Key) {
			rows = append(rows, Row{description: tx.use(r.table), key: w.Key, value: w.Value})
		}
	}
	if len(rows) > stored {
		slices.SortFunc(rows, func(a, b Row) int { return bytes.Compare(a.key, b.key) })
		if r.reverse {
			slices.Reverse(rows)
		}
	}
	if r.limit > 0 {
		return rows[:min(len(rows), r.limit)]
	}
	return rows
}

// Put is a transaction that puts one row.
func (c *Client) Put(ctx context.Context, t *Table, values ...any) (verify.Promise, error) {
	return c.Run(ctx, func(tx *Tx) error { return tx.Put(t, values...) })
}
