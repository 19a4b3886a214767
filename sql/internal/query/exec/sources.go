package exec

import (
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// stream is rows that another package computes.
type stream struct {
	m    *Machine
	rows run.Rows
}

func (s *stream) start(rows run.Rows, err error) {
	if s.m.ok(err); err == nil {
		s.rows = rows
	}
}

func (s *stream) stop() {
	if s.rows != nil {
		s.rows.Close()
		s.rows = nil
	}
}

// pull returns the next row, or nil.
func (s *stream) pull() []types.Value {
	if s.rows == nil || !s.m.step() {
		return nil
	}
	row, err := s.rows.Next()
	if !s.m.ok(err) || row == nil {
		s.stop()
		return nil
	}
	return row
}

type virtualScan struct {
	stream
	node    *ir.VirtualScan
	bounds  []bound
	wanted  []bool
	results registers
}

func (m *Machine) virtualScan(n *ir.VirtualScan) iterator {
	it := &virtualScan{stream: stream{m: m}, node: n, bounds: m.bounds(n.Bounds), results: m.registersOf(n.Cols)}
	for _, col := range n.Cols {
		it.wanted = append(it.wanted, col != ir.NoCol)
	}
	m.onFinish(it.stop)
	return it
}

func (it *virtualScan) open() {
	it.stop()
	conditions, possible := appendConditions(nil, it.bounds)
	if !possible || !it.m.step() {
		return
	}
	request := &virtual.Request{Conditions: conditions, Wanted: it.wanted, Order: it.node.Order, Catalog: it.m.context.Catalog}
	if it.node.Moment != ir.Now {
		past := it.m.Pasts[it.node.Moment]
		request.Catalog, request.Past, request.Moment = past.Catalog, past.State, past.Moment
	}
	it.start(it.node.Table.Scan(it.m.context, request))
}

func (it *virtualScan) next() bool {
	row := it.pull()
	if row != nil {
		it.results.load(row)
	}
	return row != nil
}

// expand runs set-returning functions side by side for each row of its input.
type expand struct {
	input      iterator
	calls      []*setCall
	ordinality *types.Value
	count      int64
	running    bool
}

type setCall struct {
	stream
	ir.SetCall
	args    []eval
	values  []types.Value
	scalar  eval // set for an expression that returns no set
	unread  bool // scalar has yet to give its row
	results registers
	fields  []types.Field // of the records that the function gives field by field
}

func (m *Machine) expand(n *ir.Expand) iterator {
	it := &expand{input: m.iterator(n.Input), ordinality: m.registersOf([]ir.Col{n.Ordinality})[0]}
	for _, call := range n.Calls {
		c := &setCall{stream: stream{m: m}, SetCall: call, results: m.registersOf(call.Cols)}
		if e := call.Expr; e.Kind != ir.Function || e.Call.Set == nil {
			c.scalar = m.Compile(e)
		} else {
			c.args, c.values = m.compileAll(e.Args), make([]types.Value, len(e.Args))
			for _, column := range e.Call.Columns {
				c.fields = append(c.fields, types.Field{Name: column.Name, Type: column.Type.OID})
			}
		}
		m.onFinish(c.stop)
		it.calls = append(it.calls, c)
	}
	return it
}

func (it *expand) open() {
	it.running = false
	it.input.open()
}

func (it *expand) next() bool {
	for {
		if !it.running {
			if !it.input.next() {
				return false
			}
			for _, c := range it.calls {
				c.begin()
			}
			it.count = 0
		}
		it.running = false
		for _, c := range it.calls {
			if c.advance() {
				it.running = true
			} else {
				c.results.clear()
			}
		}
		if it.running {
			it.count++
			*it.ordinality = types.NewInt(it.count)
			return true
		}
	}
}

func (c *setCall) begin() {
	c.stop()
	if c.unread = c.scalar != nil; c.unread {
		return
	}
	if hasNull := fill(c.values, c.args); c.m.err == nil && (!hasNull || !c.Expr.Call.Strict) {
		c.start(c.Expr.Call.Set(c.m.context, c.values))
	}
}

func (c *setCall) advance() bool {
	if c.unread {
		c.unread = false
		c.give(c.scalar())
		return true
	}
	switch row := c.pull(); {
	case row == nil:
		return false
	case c.fields == nil || c.Expr.Type.OID != types.Record:
		c.give(row[0])
	case c.Spread:
		c.results.load(row)
	default:
		c.give(types.NewRecord(c.fields, append([]types.Value(nil), row...)))
	}
	return true
}

func (c *setCall) give(v types.Value) {
	if !c.Spread {
		*c.results[0] = v
		return
	}
	for i, register := range c.results {
		*register = c.m.member(v, i, c.Expr.Fields[i].Type.OID)
	}
}
