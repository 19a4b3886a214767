package exec

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/query/keyspan"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/buffer"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// scan reads a table's rows, by their own key or through an index, and no further than it is asked to.
type scan struct {
	m       *Machine
	node    *ir.Scan
	keys    *KeyRange
	decoder *row.Decoder // nil if no column is wanted
	columns []scannedColumn
	rowKey  *types.Value

	reader txn.Reader
	point  []byte // the one key to read, while it is not empty
	spans  []verify.Span
	cursor txn.Iterator
}

type scannedColumn struct {
	slot     int
	register *types.Value
	decode   func(cell []byte) (types.Value, error) // nil for text, which goes to the arena
}

func (m *Machine) scan(n *ir.Scan) iterator {
	order := keyspan.OfRows(n.Table.Stored)
	if n.Index != nil {
		order = keyspan.OfIndex(n.Table.Stored, n.Index.Stored())
	}
	it := &scan{m: m, node: n, keys: m.KeyRange(order, n.Range)}
	wanted := make([]bool, len(n.Cols))
	for slot, col := range n.Cols {
		if wanted[slot] = col != ir.NoCol; !wanted[slot] {
			continue
		}
		c := scannedColumn{slot: slot, register: m.Register(col)}
		if t := n.Table.Columns[slot].TypeOID; t != types.Text && t != types.Varchar && t != types.BPChar && t != types.Bytea {
			c.decode = types.Decoder(t)
		}
		it.columns = append(it.columns, c)
	}
	if it.columns != nil {
		it.decoder = n.Table.Stored.NewDecoder(wanted)
	}
	if n.Key != ir.NoCol {
		it.rowKey = m.Register(n.Key)
	}
	m.onFinish(it.stop)
	return it
}

func (it *scan) stop() {
	if it.cursor != nil {
		it.cursor.Close()
	}
	it.reader, it.point, it.spans, it.cursor = nil, it.point[:0], nil, nil
}

func (it *scan) open() {
	it.stop()
	if it.reader = it.m.context.Reader; it.node.Moment != ir.Now {
		it.reader = it.m.Pasts[it.node.Moment].State
	}
	if it.keys.point != nil {
		it.point = it.keys.appendPoint(it.point)
	} else if it.spans, _ = it.keys.Spans(); it.node.Reverse {
		slices.Reverse(it.spans)
	}
}

func (it *scan) next() bool {
	for it.m.step() {
		switch {
		case it.cursor != nil:
			if it.cursor.Next() {
				return it.load(it.cursor.Key(), it.cursor.Value())
			}
			it.m.ok(it.cursor.Err())
			it.cursor.Close()
			it.cursor = nil
		case len(it.point) > 0:
			key := it.point
			it.point = key[:0]
			return it.get(key)
		case len(it.spans) == 0:
			return false
		default:
			span := it.spans[0]
			if it.spans = it.spans[1:]; !span.IsKey() {
				it.cursor = it.reader.Scan(it.m.context.Ctx, span, it.node.Reverse)
			} else if it.get(span.Start) {
				return true
			}
		}
	}
	return false
}

func (it *scan) get(key []byte) bool {
	value, found, err := it.reader.Get(it.m.context.Ctx, key)
	return it.m.ok(err) && found && it.load(key, value)
}

// load sets the registers from a row, or from the row that an index entry points to.
func (it *scan) load(key, value []byte) bool {
	if it.node.Index != nil {
		stored, found, err := it.reader.Get(it.m.context.Ctx, value)
		if err == nil && !found {
			err = sqlerr.New(sqlerr.IndexCorrupted, `index "%s" has an entry for a row that does not exist`, it.node.Index.Name)
		}
		if !it.m.ok(err) {
			return false
		}
		key, value = value, stored
	}
	if it.rowKey != nil {
		*it.rowKey = types.NewText(it.m.texts.keep(key))
	}
	if it.decoder == nil {
		return true
	}
	cells, err := it.decoder.Decode(key, value)
	for i := 0; i < len(it.columns) && err == nil; i++ {
		switch c := &it.columns[i]; {
		case cells[c.slot] == nil:
			*c.register = types.Null
		case c.decode == nil:
			*c.register = types.NewText(it.m.texts.keep(cells[c.slot]))
		default:
			*c.register, err = c.decode(cells[c.slot])
		}
	}
	return err == nil || it.m.ok(sqlerr.New(sqlerr.DataCorrupted, `a row of table "%s" cannot be read: %v`, it.node.Table.Name, err))
}

// bound is the code of an ir.Bound.
type bound struct {
	ir.Bound
	value eval
}

func (m *Machine) bounds(list []ir.Bound) []bound {
	bounds := make([]bound, len(list))
	for i, b := range list {
		bounds[i] = bound{b, m.Compile(b.Value)}
	}
	return bounds
}

// appendConditions computes bounds. It reports false if one of them is met by no row.
func appendConditions(conditions []virtual.Condition, bounds []bound) ([]virtual.Condition, bool) {
	for _, b := range bounds {
		values := []types.Value{b.value()}
		if b.List {
			values = slices.Clone(values[0].Array())
		}
		if values = slices.DeleteFunc(values, types.Value.IsNull); len(values) == 0 {
			return nil, false
		}
		conditions = append(conditions, virtual.Condition{Column: b.Column, Op: b.Op, Values: values})
	}
	return conditions, true
}

// KeyRange is the code of an ir.KeyRange.
type KeyRange struct {
	m            *Machine
	order        keyspan.Order
	common       []bound
	alternatives [][]bound
	// point is set if the range is one whole key: it has a bound for each of the key's columns.
	point []bound
}

// KeyRange compiles a range of an order.
func (m *Machine) KeyRange(order keyspan.Order, r ir.KeyRange) *KeyRange {
	k := &KeyRange{m: m, order: order, common: m.bounds(r.Bounds), alternatives: [][]bound{nil}}
	if r.Alternatives != nil {
		k.alternatives = nil
		for _, bounds := range r.Alternatives {
			k.alternatives = append(k.alternatives, m.bounds(bounds))
		}
	} else if order.Unique && slices.EqualFunc(r.Bounds, order.Columns, func(b ir.Bound, slot int) bool {
		return b.Column == slot && b.Op == virtual.Equal && !b.List
	}) {
		k.point = k.common
	}
	return k
}

// appendPoint appends the range's one key, or nothing if no row can have it.
func (k *KeyRange) appendPoint(dst []byte) []byte {
	key := append(dst, k.order.Prefix...)
	for _, b := range k.point {
		v := b.value()
		if v.IsNull() {
			return dst
		}
		var err error
		if key, err = keyspan.AppendValue(key, k.order.Table.Columns[b.Column].Type, v); !k.m.ok(err) {
			return dst
		}
	}
	return key
}

// Spans computes the range: ascending, disjoint spans. It reports whether they are as narrow as its bounds say.
func (k *KeyRange) Spans() (spans []verify.Span, complete bool) {
	complete = true
	common, possible := appendConditions(nil, k.common)
	for _, more := range k.alternatives {
		conditions, alsoPossible := appendConditions(slices.Clip(common), more)
		if !possible || !alsoPossible || !k.m.step() {
			continue
		}
		some, all, err := k.order.Spans(conditions)
		const spanSize = 128
		if !k.m.ok(err) || !k.m.ok(k.m.context.Memory.Fits(spanSize*(len(spans)+len(some)))) {
			return nil, false
		}
		spans, complete = append(spans, some...), complete && all
	}
	if len(k.alternatives) > 1 {
		spans = buffer.Merge(spans)
	}
	return spans, complete
}
