package table

import (
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// cellBuffer turns rows into cells, reusing its memory.
type cellBuffer struct {
	cells [][]byte
	bytes []byte
}

// encode returns a row's cells, which are valid until the next call.
func (b *cellBuffer) encode(t *Table, values []types.Value) [][]byte {
	if b.cells == nil {
		b.cells, b.bytes = make([][]byte, len(t.encoders)), make([]byte, 0, 256)
	}
	buffer := b.bytes[:0]
	for slot, encode := range t.encoders {
		if encode == nil || values[slot].IsNull() {
			b.cells[slot] = nil
			continue
		}
		// If the buffer grows, earlier cells go on pointing at the old one, which nothing overwrites.
		start := len(buffer)
		buffer = encode(buffer, values[slot])
		b.cells[slot] = buffer[start:]
	}
	b.bytes = buffer
	return b.cells
}

// rowReader turns stored rows into values, one a slot.
type rowReader struct {
	cells    *row.Decoder
	decoders []func([]byte) (types.Value, error)
	values   []types.Value
}

func newRowReader(t *row.Table) *rowReader {
	r := &rowReader{cells: t.NewDecoder(nil), values: make([]types.Value, len(t.Columns))}
	for _, column := range t.Columns {
		r.decoders = append(r.decoders, types.Decoder(column.Type))
	}
	return r
}

// read returns a row that is valid until the next call.
func (r *rowReader) read(key, value []byte) ([]types.Value, error) {
	cells, err := r.cells.Decode(key, value)
	if err != nil {
		return nil, sqlerr.New(sqlerr.DataCorrupted, "%v", err)
	}
	for slot, cell := range cells {
		if cell == nil {
			r.values[slot] = types.Null
		} else if r.values[slot], err = r.decoders[slot](cell); err != nil {
			return nil, err
		}
	}
	return r.values, nil
}

func differ(slots []int, a, b []types.Value) bool {
	for _, slot := range slots {
		if !types.Identical(a[slot], b[slot]) {
			return true
		}
	}
	return false
}

func pick(slots []int, values []types.Value) []types.Value {
	picked := make([]types.Value, len(slots))
	for i, slot := range slots {
		picked[i] = values[slot]
	}
	return picked
}

func countNulls(slots []int, values []types.Value) (nulls int) {
	for _, slot := range slots {
		if values[slot].IsNull() {
			nulls++
		}
	}
	return nulls
}

func prefixSpan(prefix []byte) verify.Span { return verify.Span{Start: prefix, End: row.After(prefix)} }
