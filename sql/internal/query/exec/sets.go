package exec

import (
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// branch is an input whose rows go to the registers of a set operation.
type branch struct {
	iterator
	from, to registers
}

func (m *Machine) branch(b ir.Branch, cols []ir.Col) *branch {
	return &branch{m.iterator(b.Input), m.registersOf(b.Cols), m.registersOf(cols)}
}

func (b *branch) next() bool {
	if !b.iterator.next() {
		return false
	}
	for i, register := range b.to {
		*register = *b.from[i]
	}
	return true
}

type concatenation struct {
	branches []*branch
	at       int
}

func (m *Machine) concatenation(n *ir.Append) iterator {
	it := &concatenation{}
	for _, b := range n.Branches {
		it.branches = append(it.branches, m.branch(b, n.Cols))
	}
	return it
}

func (it *concatenation) open() {
	it.at = 0
	it.branches[0].open()
}

func (it *concatenation) next() bool {
	for !it.branches[it.at].next() {
		if it.at++; it.at == len(it.branches) {
			return false
		}
		it.branches[it.at].open()
	}
	return true
}

// setOperation counts the rows of its right side, and then streams its left.
type setOperation struct {
	left, right *branch
	except, all bool
	key         hashKey
	table       *keyTable
	counts      []int
}

func (m *Machine) setOperation(n *ir.SetOp) iterator {
	return &setOperation{
		left: m.branch(n.Left, n.Cols), right: m.branch(n.Right, n.Cols), except: n.Except, all: n.All,
		key: m.keyOfCols(n.Cols), table: m.newKeyTable(),
	}
}

func (it *setOperation) open() {
	it.table.reset()
	it.counts = nil
	for it.right.open(); it.right.next(); {
		it.table.read(it.key)
		if key, isNew := it.table.insert(); isNew {
			it.counts = append(it.counts, 1)
		} else if it.all {
			it.counts[key]++
		}
	}
	it.left.open()
}

func (it *setOperation) next() bool {
	for it.left.next() {
		it.table.read(it.key)
		if it.except && !it.all {
			if _, isNew := it.table.insert(); isNew {
				return true
			}
			continue
		}
		key, found := it.table.find()
		if found = found && it.counts[key] > 0; found {
			it.counts[key]--
		}
		if found != it.except {
			return true
		}
	}
	return false
}

// recursion gives each row as it is found, and keeps it for the next round.
type recursion struct {
	m                  *Machine
	seed, step, active *branch
	key                hashKey
	seen               *keyTable // nil under UNION ALL
	round              *types.Value
	work, found        *rowStore
}

func (m *Machine) recursion(n *ir.Recursive) iterator {
	it := &recursion{m: m, round: m.Register(n.Round), work: m.newRowStore(), found: m.newRowStore()}
	if m.rounds == nil {
		m.rounds = map[ir.Col]*recursion{}
	}
	m.rounds[n.Round] = it
	if it.seed, it.step = m.branch(n.Seed, n.Cols), m.branch(n.Step, n.Cols); n.Distinct {
		it.key, it.seen = m.keyOfCols(n.Cols), m.newKeyTable()
	}
	return it
}

func (it *recursion) open() {
	if it.found.reset(); it.seen != nil {
		it.seen.reset()
	}
	it.active = it.seed
	it.active.open()
}

func (it *recursion) next() bool {
	for {
		if it.active.next() {
			if it.isNew() {
				it.found.add(it.active.to)
				return true
			}
			continue
		}
		if len(it.found.rows) == 0 {
			return false
		}
		it.work, it.found, it.active = it.found, it.work, it.step
		it.found.reset()
		*it.round = types.NewInt(it.round.Int() + 1)
		it.active.open()
	}
}

func (it *recursion) isNew() bool {
	if it.seen == nil {
		return true
	}
	it.seen.read(it.key)
	_, isNew := it.seen.insert()
	return isNew
}

type workScan struct {
	recursion *recursion
	results   registers
	at        int
}

func (it *workScan) open() { it.at = 0 }

func (it *workScan) next() bool {
	rows := it.recursion.work.rows
	if it.at >= len(rows) || !it.recursion.m.step() {
		return false
	}
	it.results.load(rows[it.at])
	it.at++
	return true
}

// cteBuffer holds the rows of a WITH query that its readers have asked for so far.
type cteBuffer struct {
	input   iterator
	results registers
	inputs  *watch
	store   *rowStore
	done    bool
}

type cteScan struct {
	m         *Machine
	buffer    *cteBuffer // nil for a data-modifying statement
	statement int
	results   registers
	at        int
}

func (m *Machine) cteScan(n *ir.CTEScan) iterator {
	cte := n.CTE
	if cte.Root != nil && m.ctes[cte] == nil {
		buffer := &cteBuffer{input: m.iterator(cte.Root), results: m.registersOf(cte.Cols), inputs: m.watch(cte.Free), store: m.newRowStore()}
		if m.ctes == nil {
			m.ctes = map[*ir.CTE]*cteBuffer{}
		}
		m.ctes[cte] = buffer
	}
	return &cteScan{m: m, buffer: m.ctes[cte], statement: cte.Statement, results: m.registersOf(n.Cols)}
}

func (it *cteScan) open() {
	it.at = 0
	if b := it.buffer; b != nil && b.inputs.changed() {
		b.store.reset()
		b.done = false
		b.input.open()
	}
}

func (it *cteScan) next() bool {
	var rows [][]types.Value
	if b := it.buffer; b == nil {
		rows = it.m.Modified[it.statement]
	} else {
		if it.at == len(b.store.rows) && !b.done {
			if b.done = !b.input.next(); !b.done {
				b.store.add(b.results)
			}
		}
		rows = b.store.rows
	}
	if it.at >= len(rows) || !it.m.step() {
		return false
	}
	it.results.load(rows[it.at])
	it.at++
	return true
}
