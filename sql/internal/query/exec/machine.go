// Package exec runs planned trees.
//
// A Machine has one register for each column. It compiles expressions into closures over those registers, and operators
// into iterators that set them, so running a row allocates nothing and interprets no tree. Compiled code holds nothing of
// one execution once that has finished, so a Machine serves any number of executions of one plan, one at a time.
//
// The first error stops the Machine: from then on functions are not called and sources give no rows, so all loops end.
// Whoever hands a value out asks Err first.
package exec

import (
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// Past is the state that an AS OF clause names.
type Past struct {
	Moment  verify.Moment
	State   txn.Past
	Catalog *catalog.Catalog
}

// Machine runs the queries and expressions of one statement. One goroutine uses it at a time.
type Machine struct {
	// Pasts has an entry for each of the statement's AS OF clauses.
	Pasts []Past
	// Modified has the RETURNING rows of each data-modifying WITH query that has run.
	Modified [][][]types.Value
	// Stats, if it is set before anything is compiled, collects what each operator does.
	Stats map[ir.Node]*Stats

	context   *run.Context
	cols      *ir.Columns
	registers []*[registerBank]types.Value
	execution uint64 // counts them, so that what one has cached is stale in the next
	err       error
	steps     uint32
	finishers []func()
	texts     textArena

	// What compiling needs to know of the enclosing tree.
	operand    *types.Value
	hoisting   bool
	ctes       map[*ir.CTE]*cteBuffer
	subqueries map[*ir.Subquery]iterator
	rounds     map[ir.Col]*recursion
}

// registerBank is how many registers are allocated together. Compiled code points at them, so they never move.
const registerBank = 16

// New returns a Machine for a statement's columns.
func New(cols *ir.Columns) *Machine { return &Machine{cols: cols} }

// Start begins an execution.
func (m *Machine) Start(c *run.Context) {
	m.context, m.err = c, nil
	m.execution++
}

// Finish ends an execution, closing its scans and dropping the rows that it holds.
func (m *Machine) Finish() {
	for _, finish := range m.finishers {
		finish()
	}
	m.context, m.Pasts, m.Modified = nil, nil, nil
}

func (m *Machine) onFinish(f func()) { m.finishers = append(m.finishers, f) }

// Err returns the error that stopped the execution, if any.
func (m *Machine) Err() error { return m.err }

// ok stops the Machine if err is not nil, and reports whether it still runs.
func (m *Machine) ok(err error) bool {
	if err != nil && m.err == nil {
		m.err = err
	}
	return m.err == nil
}

// result is v, or NULL after an error.
func (m *Machine) result(v types.Value, err error) types.Value {
	if err != nil {
		return m.fail(err)
	}
	return v
}

func (m *Machine) fail(err error) types.Value {
	m.ok(err)
	return types.Null
}

const stepsPerCheck = 256

// step reports whether to go on. Every source of rows calls it for each row, which is how cancellation is noticed.
func (m *Machine) step() bool {
	if m.steps++; m.steps%stepsPerCheck == 0 {
		return m.ok(m.context.Interrupted())
	}
	return m.err == nil
}

// Register returns the place of a column's value.
func (m *Machine) Register(col ir.Col) *types.Value {
	for int(col)/registerBank >= len(m.registers) {
		m.registers = append(m.registers, new([registerBank]types.Value))
	}
	return &m.registers[col/registerBank][col%registerBank]
}

// registers is the places of some columns.
type registers []*types.Value

func (m *Machine) registersOf(cols []ir.Col) registers {
	r := make(registers, len(cols))
	for i, col := range cols {
		if col == ir.NoCol {
			r[i] = new(types.Value)
		} else {
			r[i] = m.Register(col)
		}
	}
	return r
}

func (r registers) save(row []types.Value) {
	for i, register := range r {
		row[i] = *register
	}
}

func (r registers) load(row []types.Value) {
	for i, register := range r {
		*register = row[i]
	}
}

func (r registers) clear() {
	for _, register := range r {
		*register = types.Null
	}
}

// watch tells when something that was computed from some columns must be computed again.
type watch struct {
	m         *Machine
	execution uint64
	registers registers
	seen      []types.Value
}

func (m *Machine) watch(cols ir.ColSet) *watch {
	list := cols.List()
	return &watch{m: m, registers: m.registersOf(list), seen: make([]types.Value, len(list))}
}

// changed reports whether this is another execution, or a column has another value, than at the last call.
func (w *watch) changed() bool {
	changed := w.execution != w.m.execution
	w.execution = w.m.execution
	for i, register := range w.registers {
		if !types.Identical(*register, w.seen[i]) {
			w.seen[i], changed = *register, true
		}
	}
	return changed
}

// Cursor is a compiled query. It is a run.Rows.
type Cursor struct {
	m       *Machine
	root    iterator
	results registers
	row     []types.Value
	done    bool
}

// Cursor compiles a query.
func (m *Machine) Cursor(root ir.Node, cols []ir.Col) *Cursor {
	return &Cursor{m: m, root: m.iterator(root), results: m.registersOf(cols), row: make([]types.Value, len(cols))}
}

// Open starts the query, or starts it again.
func (c *Cursor) Open() {
	c.done = false
	c.root.open()
}

// Next returns the next row, or nil after the last.
func (c *Cursor) Next() ([]types.Value, error) {
	if c.done = c.done || !c.root.next(); c.done || c.m.err != nil {
		return nil, c.m.err
	}
	c.results.save(c.row)
	return c.row, nil
}

// Close ends the rows. What the query holds is released when the execution finishes.
func (c *Cursor) Close() { c.done = true }
