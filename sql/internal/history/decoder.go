package history

import (
	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// Decoder turns the versions in one of a table's key ranges into values of the table's present types.
type Decoder struct {
	cells   *row.Decoder
	columns []decodedColumn
}

type decodedColumn struct {
	slot, place int
	decode      func(cell []byte) (types.Value, error)
}

// NewDecoder returns a Decoder of rows that stored describes, for a table that is now present. The value of slots[i]
// goes to place i; a negative slot is skipped.
func NewDecoder(c *run.Context, stored, present *row.Table, slots []int) *Decoder {
	d, wanted := &Decoder{}, make([]bool, len(stored.Columns))
	for place, slot := range slots {
		if slot < 0 || slot >= len(stored.Columns) || stored.Columns[slot].Dropped {
			continue
		}
		wanted[slot] = true
		d.columns = append(d.columns, decodedColumn{slot, place, decoderAs(c, stored.Columns[slot].Type, present.Columns[slot].Type)})
	}
	d.cells = stored.NewDecoder(wanted)
	return d
}

// decoderAs reads cells of a type that a column had as the type that it has. A value that has no such form is NULL.
func decoderAs(c *run.Context, had, has types.OID) func([]byte) (types.Value, error) {
	decode := types.Decoder(had)
	cast, castable := builtin.FindCast(had, has, builtin.Explicit)
	if had == has || castable && cast.Relabel {
		return decode
	}
	return func(cell []byte) (types.Value, error) {
		old, err := decode(cell)
		if err != nil || !castable {
			return types.Null, err
		}
		if value, err := cast.Scalar(c, []types.Value{old}); err == nil {
			return value, nil
		}
		return types.Null, nil
	}
}

// Decode fills values from a version. A deletion has only its key's columns.
func (d *Decoder) Decode(values []types.Value, v *verify.Version) error {
	cells, err := d.cells.Decode(v.Key, v.Value)
	if err != nil {
		return sqlerr.New(sqlerr.DataCorrupted, "the version of key %x in block %d is damaged: %v", v.Key, v.Block, err)
	}
	clear(values)
	for _, column := range d.columns {
		if cell := cells[column.slot]; cell != nil {
			if values[column.place], err = column.decode(cell); err != nil {
				return err
			}
		}
	}
	return nil
}
