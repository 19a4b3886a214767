package exec

import (
	"fmt"
	"time"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// iterator is a running operator.
type iterator interface {
	// open starts the rows, or starts them again at any point.
	open()
	// next sets the operator's registers to its next row. Once it has returned false, only open may follow.
	next() bool
}

// Stats is what an operator has done.
type Stats struct {
	Loops, Rows int64
	Time        time.Duration
}

func (m *Machine) iterator(node ir.Node) iterator { return m.measured(node, m.operator(node)) }

func (m *Machine) operator(node ir.Node) iterator {
	switch n := node.(type) {
	case *ir.Scan:
		return m.scan(n)
	case *ir.VirtualScan:
		return m.virtualScan(n)
	case *ir.Values:
		return m.values(n)
	case *ir.Filter:
		return &filter{m.iterator(n.Input), m.compileAll(n.Conditions)}
	case *ir.Project:
		return &project{m.iterator(n.Input), m.registersOf(n.Cols), m.compileAll(n.Exprs)}
	case *ir.Expand:
		return m.expand(n)
	case *ir.Join:
		return m.join(n)
	case *ir.Hash:
		return m.hash(n)
	case *ir.Sort:
		return m.sort(n)
	case *ir.Unique:
		return &unique{m.iterator(n.Input), m.keyOfCols(n.Keys), m.newKeyTable()}
	case *ir.Limit:
		return m.limit(n)
	case *ir.Aggregate:
		return m.aggregate(n)
	case *ir.Window:
		return m.window(n)
	case *ir.Append:
		return m.concatenation(n)
	case *ir.SetOp:
		return m.setOperation(n)
	case *ir.Recursive:
		return m.recursion(n)
	case *ir.WorkScan:
		return &workScan{recursion: m.rounds[n.Round], results: m.registersOf(n.Cols)}
	case *ir.CTEScan:
		return m.cteScan(n)
	}
	panic(fmt.Sprintf("exec: operator %T has no code", node))
}

func (m *Machine) measured(node ir.Node, it iterator) iterator {
	if m.Stats == nil {
		return it
	}
	if m.Stats[node] == nil {
		m.Stats[node] = &Stats{}
	}
	return &measure{it, m.Stats[node]}
}

type measure struct {
	input iterator
	*Stats
}

func (it *measure) open() {
	start := time.Now()
	it.input.open()
	it.Loops++
	it.Time += time.Since(start)
}

func (it *measure) next() bool {
	start := time.Now()
	more := it.input.next()
	if it.Time += time.Since(start); more {
		it.Rows++
	}
	return more
}

type values struct {
	m       *Machine
	rows    [][]*ir.Expr
	code    map[*ir.Expr]eval // of all but constants, which long lists mostly are
	results registers
	at      int
}

func (m *Machine) values(n *ir.Values) iterator {
	it := &values{m: m, rows: n.Rows, results: m.registersOf(n.Cols), code: map[*ir.Expr]eval{}}
	for _, row := range n.Rows {
		for _, e := range row {
			if e = e.Bare(); e.Kind != ir.Const && e.Kind != ir.Param {
				it.code[e] = m.Compile(e)
			}
		}
	}
	return it
}

func (it *values) open() { it.at = 0 }

func (it *values) next() bool {
	if it.at == len(it.rows) || !it.m.step() {
		return false
	}
	for i, e := range it.rows[it.at] {
		switch e = e.Bare(); e.Kind {
		case ir.Const:
			*it.results[i] = e.Value
		case ir.Param:
			*it.results[i] = it.m.context.Params[e.Index]
		default:
			*it.results[i] = it.code[e]()
		}
	}
	it.at++
	return true
}

type filter struct {
	iterator
	conditions []eval
}

func (it *filter) next() bool {
	for it.iterator.next() {
		if holds(it.conditions) {
			return true
		}
	}
	return false
}

type project struct {
	iterator
	results registers
	values  []eval
}

func (it *project) next() bool {
	if !it.iterator.next() {
		return false
	}
	for i, value := range it.values {
		*it.results[i] = value()
	}
	return true
}

type unique struct {
	input iterator
	key   hashKey
	seen  *keyTable
}

func (it *unique) open() {
	it.seen.reset()
	it.input.open()
}

func (it *unique) next() bool {
	for it.input.next() {
		it.seen.read(it.key)
		if _, isNew := it.seen.insert(); isNew {
			return true
		}
	}
	return false
}

// rowLimits is the code of a LIMIT and an OFFSET.
type rowLimits struct {
	m             *Machine
	count, offset eval
}

const unlimited = 1<<63 - 1

func (m *Machine) rowLimits(n *ir.Limit) rowLimits {
	l := rowLimits{m: m}
	if n.Count != nil {
		l.count = m.Compile(n.Count)
	}
	if n.Offset != nil {
		l.offset = m.Compile(n.Offset)
	}
	return l
}

func (l rowLimits) compute() (skip, keep int64) {
	number := func(value eval, missing int64, code sqlerr.Code, clause string) int64 {
		if value == nil {
			return missing
		}
		v := value()
		if v.IsNull() {
			return missing
		} else if v.Int() < 0 {
			l.m.fail(sqlerr.New(code, "%s must not be negative", clause))
		}
		return max(v.Int(), 0)
	}
	return number(l.offset, 0, sqlerr.InvalidRowCountInResultOffsetClause, "OFFSET"),
		number(l.count, unlimited, sqlerr.InvalidRowCountInLimitClause, "LIMIT")
}

type limit struct {
	rowLimits
	input      iterator
	skip, keep int64
	ties       registers
	order      order
	last, row  []types.Value
	tying      bool // last holds the keys of a row that was given
}

func (m *Machine) limit(n *ir.Limit) iterator {
	it := &limit{rowLimits: m.rowLimits(n), input: m.iterator(n.Input), ties: m.registersOf(n.Ties)}
	for i, col := range n.Ties {
		it.order = append(it.order, newOrderKey(i, m.cols.OID(col), false, false))
	}
	it.last, it.row = make([]types.Value, len(n.Ties)), make([]types.Value, len(n.Ties))
	return it
}

func (it *limit) open() {
	it.tying = false
	if it.skip, it.keep = it.compute(); it.keep > 0 {
		it.input.open()
	}
}

func (it *limit) next() bool {
	if it.keep == 0 {
		if !it.tying || !it.input.next() {
			return false
		}
		it.ties.save(it.row)
		return it.order.compare(it.row, it.last) == 0
	}
	for ; it.skip > 0; it.skip-- {
		if !it.input.next() {
			return false
		}
	}
	if !it.input.next() {
		return false
	}
	it.keep--
	it.ties.save(it.last)
	it.tying = len(it.ties) > 0
	return true
}
