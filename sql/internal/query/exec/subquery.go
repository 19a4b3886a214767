package exec

import (
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// subquery compiles an expression over a query. One that reads no outer column runs once in an execution.
func (m *Machine) subquery(e *ir.Expr) eval {
	// A plan can hold one subquery in several places. They never run at the same time, so they share its code.
	rows, correlated := m.subqueries[e.Sub], !e.Sub.Free.IsEmpty()
	if rows == nil {
		if rows = m.iterator(e.Sub.Root); m.subqueries == nil {
			m.subqueries = map[*ir.Subquery]iterator{}
		}
		m.subqueries[e.Sub] = rows
	}
	var value eval
	switch e.Kind {
	case ir.Exists:
		value = func() types.Value {
			rows.open()
			return types.NewBool(rows.next())
		}
	case ir.OneRow:
		value = m.oneRow(rows, m.Compile(e.Args[0]))
	case ir.AllRows:
		value = m.allRows(rows, m.Compile(e.Args[0]))
	default:
		if !correlated {
			return m.anyStoredRow(e, rows)
		}
		test := m.Compile(e.Args[0])
		value = func() types.Value {
			rows.open()
			return anyRow(rows.next, test)
		}
	}
	if reads := ir.Reads(e); reads.IsEmpty() || !e.IsVolatile() {
		return m.cached(reads, value)
	}
	return value
}

func (m *Machine) oneRow(rows iterator, result eval) eval {
	return func() types.Value {
		if rows.open(); !rows.next() {
			return types.Null
		}
		v := result()
		if rows.next() {
			return m.fail(sqlerr.New(sqlerr.CardinalityViolation, "more than one row returned by a subquery used as an expression"))
		}
		return v
	}
}

func (m *Machine) allRows(rows iterator, result eval) eval {
	memory := &account{m: m}
	m.onFinish(memory.release)
	return func() types.Value {
		var elements []types.Value
		memory.release()
		for rows.open(); rows.next() && m.ok(types.CheckElements(int64(len(elements)+1))); {
			v := result()
			memory.grow(v.Size())
			elements = append(elements, v)
		}
		return types.NewArray(elements)
	}
}

// anyRow is the OR of a test over the rows that next loads.
func anyRow(next func() bool, test eval) types.Value {
	result := no
	for next() {
		if v := test(); v.Bool() {
			return v
		} else if v.IsNull() {
			result = types.Null
		}
	}
	return result
}

// storedRows is ANY over a query that runs once. If the test is equalities, only the rows with a NULL are ever looped over,
// unless the probe has one.
type storedRows struct {
	m            *Machine
	input        iterator
	execution    *watch
	results      registers
	test         eval
	keys, probes hashKey
	table        *keyTable
	keyed, other *rowStore
}

func (m *Machine) anyStoredRow(e *ir.Expr, rows iterator) eval {
	s := &storedRows{
		m: m, input: rows, execution: m.watch(nil), results: m.registersOf(e.Sub.Cols), test: m.Compile(e.Args[0]),
		table: m.newKeyTable(), keyed: m.newRowStore(), other: m.newRowStore(),
	}
	var keys, probes []*ir.Expr
	for _, c := range ir.Conjuncts(e.Args[0]) {
		probe, key, ok := c.EqualityKeys()
		if !ok {
			return s.any
		}
		keys, probes = append(keys, key), append(probes, probe)
	}
	s.keys, s.probes = m.keyOfExprs(keys), m.keyOfExprs(probes)
	return s.any
}

func (s *storedRows) load() {
	for s.input.open(); s.input.next(); {
		if s.keys.values == nil {
			s.other.add(s.results)
			continue
		}
		hasNull := s.table.read(s.keys)
		if _, isNew := s.table.insert(); isNew && hasNull {
			s.other.add(s.results)
		} else if isNew && (len(s.keys.values) > 1 || len(s.keyed.rows) == 0) { // one row answers any NULL probe of one column
			s.keyed.add(s.results)
		}
	}
}

func (s *storedRows) any() types.Value {
	if s.execution.changed() {
		s.load()
	}
	if s.keys.values == nil {
		return s.over(s.other)
	}
	if s.table.count == 0 {
		return no
	}
	if s.table.read(s.probes) {
		if s.over(s.keyed).IsNull() {
			return types.Null
		}
	} else if _, found := s.table.find(); found {
		return yes
	}
	return s.over(s.other)
}

func (s *storedRows) over(store *rowStore) types.Value {
	result := no
	for _, row := range store.rows {
		if s.results.load(row); !s.m.step() {
			break
		}
		// Equalities that the table did not find can at best be unknown.
		if v := s.test(); v.Bool() || v.IsNull() && s.keys.values != nil {
			return v
		} else if v.IsNull() {
			result = types.Null
		}
	}
	return result
}
