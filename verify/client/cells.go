package client

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// ErrNoRow means that a Row's key has no live row.
var ErrNoRow = errors.New("no such row")

// typeMaps holds pgx's codecs, each set of which one goroutine may use at a time.
var typeMaps = sync.Pool{New: func() any { return pgtype.NewMap() }}

// Row is the state of one key: a row, or its absence.
type Row struct {
	description *description
	key, value  []byte
}

// Found reports whether the key has a live row.
func (r Row) Found() bool { return r.value != nil }

// Columns returns the names of the columns that the table had when the row was read.
func (r Row) Columns() []string { return r.description.columns() }

// Scan copies the leading columns into dest, as pgx would. A nil destination skips its column.
func (r Row) Scan(dest ...any) error {
	if !r.Found() {
		return ErrNoRow
	}
	d := r.description
	if len(dest) > len(d.live) {
		return fmt.Errorf("table %q has %d columns, not %d", d.name, len(d.live), len(dest))
	}
	cells, err := d.stored.NewDecoder(nil).Decode(r.key, r.value)
	if err != nil {
		return err
	}
	codecs := typeMaps.Get().(*pgtype.Map)
	defer typeMaps.Put(codecs)
	for i, target := range dest {
		column := &d.stored.Columns[d.live[i]]
		if err := codecs.Scan(column.Type, pgtype.BinaryFormatCode, cells[d.live[i]], target); err != nil {
			return fmt.Errorf("column %q: %w", column.Name, err)
		}
	}
	return nil
}

// encode sets the cells of some slots from Go values.
func (d *description) encode(cells [][]byte, slots []int, values []any) error {
	codecs := typeMaps.Get().(*pgtype.Map)
	defer typeMaps.Put(codecs)
	room := make([]byte, 0, 24*len(values))
	for i, value := range values {
		column := &d.stored.Columns[slots[i]]
		cell, err := appendCell(room, codecs, column.Type, value)
		if err != nil {
			return fmt.Errorf("column %q: %w", column.Name, err)
		}
		if cell != nil {
			room, cell = cell[len(cell):], fit(column, slices.Clip(cell))
		}
		cells[slots[i]] = cell
	}
	return nil
}

// appendCell takes whatever pgx can encode as a type, and the type's text form too.
func appendCell(dst []byte, codecs *pgtype.Map, oid row.OID, value any) ([]byte, error) {
	cell, err := codecs.Encode(oid, pgtype.BinaryFormatCode, value, dst)
	text, isText := value.(string)
	if t, known := codecs.TypeForOID(oid); err != nil && isText && known {
		if value, err = t.Codec.DecodeValue(codecs, oid, pgtype.TextFormatCode, []byte(text)); err == nil {
			return codecs.Encode(oid, pgtype.BinaryFormatCode, value, dst)
		}
	}
	return cell, err
}

// fit gives a cell the one spelling that its column stores. It never rounds or cuts: the server refuses what does not fit.
func fit(column *row.Column, cell []byte) []byte {
	const modHead = 4
	switch column.Type {
	case pgtype.BPCharOID:
		for n := utf8.RuneCount(cell); n < int(column.Mod)-modHead; n++ {
			cell = append(cell, ' ')
		}
	case pgtype.NumericOID:
		return fitNumeric(cell, column.Mod-modHead)
	}
	return cell
}

// fitNumeric drops a finite numeric's zero digits at either end, and shows as many decimals as its column's modifier asks.
func fitNumeric(cell []byte, mod int32) []byte {
	const head, negative = 8, 0x4000
	be := binary.BigEndian
	weight, sign, scale, digits := be.Uint16(cell[2:]), be.Uint16(cell[4:]), be.Uint16(cell[6:]), cell[head:]
	if sign != 0 && sign != negative {
		return cell
	}
	for len(digits) > 0 && be.Uint16(digits) == 0 {
		digits, weight = digits[2:], weight-1
	}
	for len(digits) > 0 && be.Uint16(digits[len(digits)-2:]) == 0 {
		digits = digits[:len(digits)-2]
	}
	if len(digits) == 0 {
		weight, sign = 0, 0
	}
	if mod >= 0 { // the scale is the modifier's low 11 bits, signed
		scale = max(scale, uint16(max(0, (mod&0x7FF^0x400)-0x400)))
	}
	fitted := be.AppendUint16(make([]byte, 0, len(cell)), uint16(len(digits)/2))
	return append(be.AppendUint16(be.AppendUint16(be.AppendUint16(fitted, weight), sign), scale), digits...)
}

// rowKey returns the ledger key of a row. A table without a primary key gets a new hidden one.
func (d *description) rowKey(cells [][]byte) ([]byte, error) {
	if len(d.stored.Key) == 0 {
		return row.AppendIntKey(row.AppendIntKey(row.RowPrefix(d.stored.ID), time.Now().UnixMicro()), rand.Int64()), nil
	}
	return d.stored.AppendRowKey(make([]byte, 0, 24), cells)
}

func (d *description) key(values []any) ([]byte, error) {
	if len(values) != len(d.stored.Key) || len(values) == 0 {
		return nil, fmt.Errorf("the primary key of table %q has %d columns, not %d", d.name, len(d.stored.Key), len(values))
	}
	return d.bound(values)
}

// bound returns what the keys start with whose leading columns have some values.
func (d *description) bound(values []any) ([]byte, error) {
	if len(values) > len(d.stored.Key) {
		return nil, fmt.Errorf("the primary key of table %q has only %d columns", d.name, len(d.stored.Key))
	}
	cells := make([][]byte, len(d.stored.Columns))
	if err := d.encode(cells, d.stored.Key, values); err != nil {
		return nil, err
	}
	leading := *d.stored
	leading.Key = leading.Key[:len(values)]
	return leading.AppendRowKey(make([]byte, 0, 24), cells)
}

func (d *description) span(r Range) (span verify.Span, err error) {
	if span.Start, err = d.bound(slices.Concat(r.prefix, r.from)); err != nil {
		return span, err
	}
	if span.End, err = d.bound(slices.Concat(r.prefix, r.before)); len(r.before) == 0 {
		span.End = row.After(span.End)
	}
	return span, err
}
