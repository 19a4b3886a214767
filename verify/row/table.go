package row

import (
	"fmt"
	"math"
	"slices"

	"github.com/glassdb/glassdb/verify/codec"
)

// tableVersion is the format of a table's description, and of the keys and rows that it describes.
const tableVersion = 1

// Column describes a column. Its place in Table.Columns is its slot in rows, for good; a dropped column keeps its slot.
type Column struct {
	Name    string
	Type    OID
	Mod     int32 // PostgreSQL's typmod, -1 for none
	NotNull bool
	Dropped bool
	Missing []byte // the cell of rows written before the column was added
}

// Index describes a secondary index.
type Index struct {
	ID      uint32
	Unique  bool
	Columns []int // slots
}

// Table is what a verifier must know of a table. It is stored under TableKey(schema, name).
type Table struct {
	ID         uint32 // names the table's key range; a new primary key takes a new ID
	Columns    []Column
	Key        []int // slots; none means a hidden key, which is any bytes not starting with 0xFF
	Indexes    []Index
	AppendOnly bool
	SignedOnly bool
}

// Encode returns the stored form of t.
func (t *Table) Encode() []byte {
	b := codec.AppendUint([]byte{tableVersion}, uint64(t.ID))
	b = append(b, packFlags(t.AppendOnly, t.SignedOnly))
	b = codec.AppendCount(b, len(t.Columns))
	for _, c := range t.Columns {
		b = codec.AppendBytes(b, c.Name)
		b = codec.AppendUint(b, uint64(c.Type))
		b = codec.AppendUint(b, uint64(uint32(c.Mod+1)))
		b = append(b, packFlags(c.NotNull, c.Dropped))
		b = appendCell(b, c.Missing)
	}
	b = appendSlots(b, t.Key)
	b = codec.AppendCount(b, len(t.Indexes))
	for _, index := range t.Indexes {
		b = codec.AppendBool(codec.AppendUint(b, uint64(index.ID)), index.Unique)
		b = appendSlots(b, index.Columns)
	}
	return b
}

// DecodeTable undoes Encode. The result shares nothing with data.
func DecodeTable(data []byte) (*Table, error) {
	r := codec.NewReader(slices.Clone(data))
	r.Version(tableVersion)
	t := &Table{ID: readUint32(r)}
	t.AppendOnly, t.SignedOnly = readFlags(r)
	for range r.Count(5) {
		c := Column{Name: r.Text(), Type: readUint32(r), Mod: int32(readUint32(r)) - 1}
		c.NotNull, c.Dropped = readFlags(r)
		c.Missing = readCell(r)
		t.Columns = append(t.Columns, c)
	}
	t.Key = readSlots(r, len(t.Columns))
	for range r.Count(3) {
		t.Indexes = append(t.Indexes, Index{ID: readUint32(r), Unique: r.Bool(), Columns: readSlots(r, len(t.Columns))})
	}
	if err := r.End(); err != nil {
		return nil, fmt.Errorf("a table's description is malformed: %w", err)
	}
	return t, nil
}

func readUint32(r *codec.Reader) uint32 {
	n := r.Uint()
	if n > math.MaxUint32 {
		r.Failf("the number %d is out of range", n)
	}
	return uint32(n)
}

func packFlags(first, second bool) byte {
	var flags byte
	if first {
		flags |= 1
	}
	if second {
		flags |= 2
	}
	return flags
}

func readFlags(r *codec.Reader) (first, second bool) {
	flags := r.AtMost(3)
	return flags&1 != 0, flags&2 != 0
}

func appendSlots(dst []byte, slots []int) []byte {
	dst = codec.AppendCount(dst, len(slots))
	for _, slot := range slots {
		dst = codec.AppendCount(dst, slot)
	}
	return dst
}

func readSlots(r *codec.Reader, columns int) []int {
	var slots []int
	for range r.Count(1) {
		slots = append(slots, r.AtMost(columns-1))
	}
	return slots
}

func appendCell(dst, cell []byte) []byte {
	if cell == nil {
		return append(dst, 0)
	}
	return append(codec.AppendCount(dst, len(cell)+1), cell...)
}

func readCell(r *codec.Reader) []byte {
	size := r.AtMost(r.Len())
	if size == 0 {
		return nil
	}
	return r.Take(size - 1)
}
