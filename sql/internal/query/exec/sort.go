package exec

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// orderKey compares rows by one of their values.
type orderKey struct {
	position               int
	oid                    types.OID
	compareValues          func(a, b types.Value) int
	descending, nullsFirst bool
}

func newOrderKey(position int, t types.OID, descending, nullsFirst bool) orderKey {
	return orderKey{position, t, types.Comparer(t), descending, nullsFirst}
}

func (k *orderKey) compare(a, b types.Value) int {
	switch {
	case !a.IsNull() && !b.IsNull() && k.descending:
		return k.compareValues(b, a)
	case !a.IsNull() && !b.IsNull():
		return k.compareValues(a, b)
	case a.IsNull() == b.IsNull():
		return 0
	case a.IsNull() == k.nullsFirst:
		return -1
	}
	return 1
}

// abbreviate returns a number that is in the key's order wherever two of them differ.
func (k *orderKey) abbreviate(v types.Value) (n uint64) {
	switch {
	case v.IsNull() && k.nullsFirst:
		return 0
	case v.IsNull():
		return 1<<64 - 1
	case isWord(k.oid):
		n = uint64(v.Int()) ^ 1<<63
	case k.oid == types.Text || k.oid == types.Varchar:
		var prefix [8]byte
		copy(prefix[:], v.Text())
		n = binary.BigEndian.Uint64(prefix[:])
	}
	if k.descending {
		return ^n
	}
	return n
}

type order []orderKey

func (o order) compare(a, b []types.Value) int {
	for i := range o {
		if c := o[i].compare(a[o[i].position], b[o[i].position]); c != 0 {
			return c
		}
	}
	return 0
}

// orderOver returns the order of keys over rows of cols, to which it adds the keys that they lack.
func (m *Machine) orderOver(cols *[]ir.Col, keys []ir.SortKey) order {
	var o order
	for _, key := range keys {
		if !slices.Contains(*cols, key.Col) {
			*cols = append(slices.Clip(*cols), key.Col)
		}
		o = append(o, newOrderKey(slices.Index(*cols, key.Col), m.cols.OID(key.Col), key.Descending, key.NullsFirst))
	}
	return o
}

// sortRows sorts rows in place, keeping the order of equal ones.
func (m *Machine) sortRows(rows [][]types.Value, o order) {
	if len(o) == 0 || len(rows) < 2 {
		return
	}
	type entry struct {
		abbreviation uint64
		row          int
	}
	entries := make([]entry, len(rows))
	for i, row := range rows {
		entries[i] = entry{o[0].abbreviate(row[o[0].position]), i}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		if a.abbreviation != b.abbreviation {
			return cmp.Compare(a.abbreviation, b.abbreviation)
		}
		if !m.step() {
			return 0 // which ends the sort soon
		}
		if c := o.compare(rows[a.row], rows[b.row]); c != 0 {
			return c
		}
		return a.row - b.row
	})
	unsorted := slices.Clone(rows)
	for i, e := range entries {
		rows[i] = unsorted[e.row]
	}
}

type sorter struct {
	m     *Machine
	input iterator
	carry registers
	order order
	top   rowLimits
	store *rowStore
	at    int // -1 until the input has been read
}

func (m *Machine) sort(n *ir.Sort) iterator {
	cols := n.Carry
	it := &sorter{m: m, input: m.iterator(n.Input), order: m.orderOver(&cols, n.Keys), store: m.newRowStore(), top: rowLimits{m: m}}
	if it.carry = m.registersOf(cols); n.Top != nil {
		it.top = m.rowLimits(n.Top)
	}
	return it
}

func (it *sorter) open() { it.at = -1 }

// minTopBatch is the least number of rows that a top-N sort gathers before it drops any.
const minTopBatch = 64

// load sorts the input. Under a limit of n it cuts the rows back to the first n whenever it has twice as many, and the
// last of those then keeps most later rows out.
func (it *sorter) load() {
	it.store.reset()
	skip, keep := it.top.compute()
	wanted := int(min(skip, unlimited/8) + min(keep, unlimited/8))
	var cutoff, candidate []types.Value
	for it.input.open(); it.input.next(); {
		if cutoff != nil {
			if it.carry.save(candidate); it.order.compare(candidate, cutoff) >= 0 {
				continue
			}
		}
		if it.store.add(it.carry); wanted > 0 && len(it.store.rows) >= 2*wanted+minTopBatch {
			it.cut(wanted)
			cutoff, candidate = it.store.rows[wanted-1], make([]types.Value, len(it.carry))
		}
	}
	it.m.sortRows(it.store.rows, it.order)
}

func (it *sorter) cut(n int) {
	it.m.sortRows(it.store.rows, it.order)
	kept := it.store.rows[:n]
	it.store.reset()
	for _, row := range kept {
		it.store.addCopy(row)
	}
}

func (it *sorter) next() bool {
	if it.at < 0 {
		it.load()
		it.at = 0
	}
	if it.at == len(it.store.rows) || !it.m.step() {
		return false
	}
	it.carry.load(it.store.rows[it.at])
	it.at++
	return true
}
