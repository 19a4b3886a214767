package row

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/verify/codec"
)

// AppendRowKey appends the ledger key of a row of a table with a primary key; cells has one entry a slot.
func (t *Table) AppendRowKey(dst []byte, cells [][]byte) ([]byte, error) {
	return t.appendKeyColumns(appendPrefix(dst, rowSpace, t.ID), t.Key, cells)
}

func (t *Table) appendKeyColumns(dst []byte, slots []int, cells [][]byte) ([]byte, error) {
	for _, slot := range slots {
		var err error
		if dst, err = AppendKey(dst, t.Columns[slot].Type, cells[slot]); err != nil {
			return nil, fmt.Errorf("column %q: %w", t.Columns[slot].Name, err)
		}
	}
	return dst, nil
}

// AppendRowValue appends the stored value of a row. It leaves out dropped columns, and cells that the key gives exactly.
func (t *Table) AppendRowValue(dst []byte, cells [][]byte) []byte {
	dst = codec.AppendCount(dst, len(t.Columns))
	for slot := range t.Columns {
		c := &t.Columns[slot]
		if c.Dropped || (slices.Contains(t.Key, slot) && keyTypes[c.Type].exact()) {
			dst = appendCell(dst, nil)
		} else {
			dst = appendCell(dst, cells[slot])
		}
	}
	return dst
}

// IndexEntry returns the entry that an index holds for a row. Its key is the
// index prefix and the indexed cells, then, unless the index is unique and no
// cell is NULL, the row's key after its prefix. Its value is the row's ledger key.
func (t *Table) IndexEntry(index Index, rowKey []byte, cells [][]byte) (key, value []byte, err error) {
	key = appendPrefix(make([]byte, 0, 32+len(rowKey)), indexSpace, index.ID)
	if key, err = t.appendKeyColumns(key, index.Columns, cells); err != nil {
		return nil, nil, err
	}
	if !index.Unique || slices.ContainsFunc(index.Columns, func(slot int) bool { return cells[slot] == nil }) {
		_, rest, _ := splitPrefix(rowKey)
		key = append(key, rest...)
	}
	return key, rowKey, nil
}

// DecodeRow returns a row's cells, one a slot. A nil value (a deletion) gives
// the key's cells alone. Unlike a Decoder, it also refuses a key that is not
// exactly the one that its cells encode to.
func (t *Table) DecodeRow(key, value []byte) ([][]byte, error) {
	cells, err := t.NewDecoder(nil).Decode(key, value)
	if err != nil || len(t.Key) == 0 {
		return cells, err
	}
	if again, err := t.AppendRowKey(nil, cells); err != nil || !bytes.Equal(again, key) {
		return nil, errors.New("a row's key does not match its columns")
	}
	return cells, nil
}

// DecodeBound reads the key or the bound of a span within t's rows: the cells of
// the leading key columns that it has, and whatever bytes follow them.
func (t *Table) DecodeBound(bound []byte) (cells [][]byte, rest []byte) {
	_, rest, _ = splitPrefix(bound)
	for _, slot := range t.Key {
		r, c := codec.NewReader(rest), t.Columns[slot]
		cell := appendKeyCell([]byte{}, r, keyTypes[c.Type], c.Mod, r.Byte())
		again, err := AppendKey(nil, c.Type, cell)
		if r.Err() != nil || err != nil || !bytes.HasPrefix(rest, again) {
			break
		}
		cells, rest = append(cells, cell), rest[len(again):]
	}
	return cells, rest
}

// Decoder decodes a table's rows with no allocation.
type Decoder struct {
	table    *Table
	wanted   []bool
	keyTypes []keyType // of the key's columns, up to the last one wanted
	slots    int       // up to the last one wanted
	cells    [][]byte
	keyCells []byte
}

// NewDecoder returns a Decoder that fills only the wanted slots (nil: all).
func (t *Table) NewDecoder(wanted []bool) *Decoder {
	d := &Decoder{table: t, wanted: wanted, cells: make([][]byte, len(t.Columns))}
	for slot := range t.Columns {
		if d.wants(slot) {
			d.slots = slot + 1
		}
	}
	keyColumns := 0
	for i, slot := range t.Key {
		if d.wants(slot) {
			keyColumns = i + 1
		}
	}
	for _, slot := range t.Key[:keyColumns] {
		d.keyTypes = append(d.keyTypes, keyTypes[t.Columns[slot].Type])
	}
	return d
}

func (d *Decoder) wants(slot int) bool {
	return (d.wanted == nil || (slot < len(d.wanted) && d.wanted[slot])) && !d.table.Columns[slot].Dropped
}

var errRow = errors.New("a stored row is malformed")

// Decode returns a row's cells, one a slot. They alias value and are valid until the next call.
func (d *Decoder) Decode(key, value []byte) ([][]byte, error) {
	clear(d.cells)
	if value != nil {
		if err := d.decodeValue(value); err != nil {
			return nil, err
		}
	}
	if len(d.keyTypes) == 0 {
		return d.cells, nil
	}
	id, rest, ok := splitPrefix(key)
	if !ok || id != d.table.ID {
		return nil, errRow
	}
	r := codec.NewReader(rest)
	if d.keyCells = d.keyCells[:0]; d.keyCells == nil {
		d.keyCells = make([]byte, 0, 32)
	}
	for i, kt := range d.keyTypes {
		slot, start := d.table.Key[i], len(d.keyCells)
		d.keyCells = appendKeyCell(d.keyCells, r, kt, d.table.Columns[slot].Mod, r.Byte())
		if d.wants(slot) && (kt.exact() || d.cells[slot] == nil) {
			d.cells[slot] = d.keyCells[start:len(d.keyCells):len(d.keyCells)]
		}
	}
	if r.Err() != nil {
		return nil, errRow
	}
	return d.cells, nil
}

func (d *Decoder) decodeValue(value []byte) error {
	stored, n := binary.Uvarint(value)
	if n <= 0 {
		return errRow
	}
	value = value[n:]
	for slot := range d.slots {
		cell := d.table.Columns[slot].Missing
		if uint64(slot) < stored {
			size, n := binary.Uvarint(value)
			if n <= 0 || size > uint64(len(value)-n+1) {
				return errRow
			}
			if cell, value = nil, value[n:]; size > 0 {
				cell, value = value[:size-1:size-1], value[size-1:]
			}
		}
		if d.wants(slot) {
			d.cells[slot] = cell
		}
	}
	return nil
}
