package exec

import (
	"github.com/glassdb/glassdb/sql/internal/query/ir"
)

// join reads its right side once for each row of its left.
type join struct {
	left, right           iterator
	on                    []eval
	outer                 bool
	leftCarry, rightCarry registers
	inRow, matched        bool

	// A full join notes which rows of the table have matched, and gives the others last.
	table     *hash
	seen      []bool
	leftovers int // the next row to look at, or -1 while the left side runs
}

func (m *Machine) join(n *ir.Join) iterator {
	it := &join{
		left: m.iterator(n.Left), on: m.compileAll(n.On), outer: n.Kind != ir.Inner,
		leftCarry: m.registersOf(n.LeftCarry), rightCarry: m.registersOf(n.RightCarry),
	}
	right := m.operator(n.Right)
	if it.right = m.measured(n.Right, right); n.Kind == ir.Full {
		it.table = right.(*hash)
	}
	return it
}

func (it *join) open() {
	it.inRow, it.leftovers = false, -1
	if it.table != nil {
		it.table.refresh()
		it.table.build(unlimited)
		it.seen = make([]bool, len(it.table.store.rows))
	}
	it.left.open()
}

func (it *join) next() bool {
	for it.leftovers < 0 {
		if !it.inRow {
			if !it.left.next() {
				it.leftovers = 0
				break
			}
			it.right.open()
			it.inRow, it.matched = true, false
		}
		for it.right.next() {
			if holds(it.on) {
				if it.matched = true; it.table != nil {
					it.seen[it.table.current] = true
				}
				return true
			}
		}
		if it.inRow = false; it.outer && !it.matched {
			it.rightCarry.clear()
			return true
		}
	}
	for it.leftovers < len(it.seen) && it.table.m.step() {
		if it.leftovers++; !it.seen[it.leftovers-1] {
			it.leftCarry.clear()
			it.table.carry.load(it.table.store.rows[it.leftovers-1])
			return true
		}
	}
	return false
}

const (
	// keyedProbes is how many lookups by key are made before a table is begun.
	keyedProbes = 1000
	// rowsPerProbe is about how many rows can be hashed in the time of one lookup by key.
	rowsPerProbe = 4
	// maxOptionalTable is the memory past which a table is given up if lookups by key can do its work.
	maxOptionalTable = 64 << 20
)

const endOfChain = -1

// hash gives the rows of its input that have a key, in the input's order.
type hash struct {
	m             *Machine
	input, direct iterator
	keyed         bool
	keys, probes  hashKey
	carry         registers
	inputs        *watch

	table           *keyTable
	store           *rowStore
	first, last     []int32 // by key: the ends of its chain of rows
	following       []int32 // by row
	begun, complete bool
	abandoned       bool
	probed          int

	current, upcoming int32
}

func (m *Machine) hash(n *ir.Hash) iterator {
	it := &hash{
		m: m, input: m.iterator(n.Input), keyed: n.Keyed, keys: m.keyOfExprs(n.Keys), probes: m.keyOfExprs(n.Probes),
		carry: m.registersOf(n.Carry), inputs: m.watch(ir.Free(n.Input)), table: m.newKeyTable(), store: m.newRowStore(),
	}
	if n.Direct != nil {
		it.direct = m.iterator(n.Direct)
	}
	m.onFinish(it.reset)
	return it
}

func (it *hash) reset() {
	it.table.reset()
	it.store.reset()
	it.first, it.last, it.following = nil, nil, nil
	it.begun, it.complete, it.abandoned, it.probed = false, false, false, 0
}

func (it *hash) refresh() {
	if it.inputs.changed() {
		it.reset()
	}
}

// build adds up to limit rows to the table.
func (it *hash) build(limit int) {
	if !it.begun {
		it.begun = true
		it.input.open()
	}
	for ; limit > 0 && !it.complete; limit-- {
		if it.complete = !it.input.next(); it.complete {
			return
		}
		row := int32(len(it.following))
		it.store.add(it.carry)
		if it.following = append(it.following, endOfChain); it.table.read(it.keys) {
			continue // NULL equals nothing
		}
		if key, isNew := it.table.insert(); isNew {
			it.first, it.last = append(it.first, row), append(it.last, row)
		} else {
			it.following[it.last[key]], it.last[key] = row, row
		}
	}
}

func (it *hash) open() {
	it.refresh()
	switch it.probed++; {
	case it.complete || it.abandoned:
	case it.direct == nil || !it.keyed && it.probed > 1:
		it.build(unlimited)
	case it.keyed && it.probed > keyedProbes:
		held := it.store.held + it.table.held
		if held > maxOptionalTable || it.m.context.Memory.Fits(2*held+maxOptionalTable) != nil {
			it.reset()
			it.abandoned = true
		} else {
			it.build(rowsPerProbe)
		}
	}
	if it.upcoming = endOfChain; !it.complete {
		it.direct.open()
	} else if it.table.count > 0 && !it.table.read(it.probes) {
		if key, found := it.table.find(); found {
			it.upcoming = it.first[key]
		}
	}
}

func (it *hash) next() bool {
	if !it.complete {
		return it.direct.next()
	}
	if it.upcoming == endOfChain || !it.m.step() {
		return false
	}
	it.current, it.upcoming = it.upcoming, it.following[it.upcoming]
	it.carry.load(it.store.rows[it.current])
	return true
}
