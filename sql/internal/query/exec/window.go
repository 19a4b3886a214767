package exec

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// window sorts its input, and computes each call as it gives each row. A stored row holds the columns that are carried,
// the keys, and then the calls' arguments and filters.
type window struct {
	m                *Machine
	input            iterator
	carry            registers
	inputs           []eval
	partition, order order
	calls            []*windowCall
	store            *rowStore
	loaded           bool

	rest [][]types.Value // the rows after the current partition
	rows [][]types.Value // the current partition
	// peers has the first row of each group of rows that the order does not tell apart, and then len(rows).
	peers     []int
	at, group int
}

func (m *Machine) window(n *ir.Window) iterator {
	it := &window{m: m, input: m.iterator(n.Input), store: m.newRowStore()}
	cols := n.Carry
	for _, col := range n.Partition {
		it.partition = append(it.partition, m.orderOver(&cols, []ir.SortKey{{Col: col}})...)
	}
	it.order = m.orderOver(&cols, n.Order)
	it.carry = m.registersOf(cols)
	for _, call := range n.Calls {
		c := &windowCall{WindowCall: call, w: it, memory: account{m: m}, result: m.Register(call.Col), first: len(cols) + len(it.inputs)}
		c.start, c.end = m.edge(call.Frame.Start), m.edge(call.Frame.End)
		if it.inputs = append(it.inputs, m.compileAll(call.Args)...); call.Filter != nil {
			it.inputs = append(it.inputs, m.Compile(call.Filter))
		}
		if c.compute = (*windowCall).aggregate; call.Call.Aggregate == nil {
			c.compute = windowFunctions[call.Name]
		}
		it.calls = append(it.calls, c)
	}
	m.onFinish(it.open)
	return it
}

func (it *window) open() {
	it.loaded, it.rest, it.rows, it.at = false, nil, nil, 0
	for _, c := range it.calls {
		c.accumulator = nil
		c.memory.release()
	}
}

func (it *window) load() {
	it.store.reset()
	for _, c := range it.calls {
		c.start.prepare(it.m, "starting")
		c.end.prepare(it.m, "ending")
	}
	row := make([]types.Value, len(it.carry)+len(it.inputs))
	for it.input.open(); it.input.next(); {
		it.carry.save(row)
		fill(row[len(it.carry):], it.inputs)
		it.store.addCopy(row)
	}
	it.m.sortRows(it.store.rows, slices.Concat(it.partition, it.order))
	it.loaded, it.rest = true, it.store.rows
}

func (it *window) nextPartition() {
	it.peers = append(it.peers[:0], 0)
	n := 1
	for ; n < len(it.rest) && it.partition.compare(it.rest[0], it.rest[n]) == 0; n++ {
		if it.order.compare(it.rest[n-1], it.rest[n]) != 0 {
			it.peers = append(it.peers, n)
		}
	}
	it.rows, it.rest, it.peers, it.at, it.group = it.rest[:n], it.rest[n:], append(it.peers, n), 0, 0
	for _, c := range it.calls {
		c.accumulator = nil
	}
}

func (it *window) next() bool {
	if !it.loaded {
		it.load()
	}
	if it.at++; it.at >= len(it.rows) {
		if len(it.rest) == 0 {
			return false
		}
		it.nextPartition()
	} else if it.at == it.peers[it.group+1] {
		it.group++
	}
	if !it.m.step() {
		return false
	}
	it.carry.load(it.rows[it.at])
	for _, c := range it.calls {
		*c.result = c.compute(c)
	}
	return true
}
