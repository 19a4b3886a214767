package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
)

// What is assumed of data, in place of statistics.
const (
	tableRows    = 10_000.0
	virtualRows  = 100.0
	listLength   = 5.0
	equalShare   = 0.005 // of rows, that equal one value
	rangeShare   = 0.3
	indexPenalty = 2.5  // an index entry leads to a second read
	firstShare   = 0.05 // of rows, that are read under a LIMIT if they come in order
	sortedShare  = 0.7  // of the cost, that is left without a sort
)

// path is a way of reading a table.
type path struct {
	index            *catalog.Index
	keys             ir.KeyRange
	ordered, reverse bool
	rows, cost       float64
	single           bool // it reads one row at most
}

func bestPath(n *ir.Scan, conditions []*ir.Expr, w wish) path {
	l := limitsOn(n.Cols, conditions)
	best := pathBy(n, nil, l, w)
	for _, index := range n.Table.Indexes {
		if !index.Primary && !best.single {
			if other := pathBy(n, index, l, w); other.cost < best.cost {
				best = other
			}
		}
	}
	return best
}

func pathBy(n *ir.Scan, index *catalog.Index, l limits, w wish) path {
	columns, unique, order := n.Table.Stored.Key, true, n.Table.Stored.Key
	if index != nil {
		columns, unique, order = index.Columns, index.Unique, slices.Concat(index.Columns, order)
	}
	p := path{index: index}
	p.keys.Bounds, p.rows = narrowed(l.bounds, columns, unique)
	p.single = p.rows == 1
	for _, alternatives := range l.choices {
		rows := 0.0
		for _, more := range alternatives {
			_, some := narrowed(slices.Concat(l.bounds, more), columns, unique)
			rows += some
		}
		if rows = min(rows, tableRows/2); rows < p.rows && bindsAll(alternatives, l.bounds, columns) {
			p.keys, p.rows = ir.KeyRange{Bounds: l.bounds, Alternatives: alternatives}, rows
		}
	}
	if p.cost = p.rows; index != nil {
		p.cost *= indexPenalty
	}
	if p.ordered, p.reverse = givesOrder(n, order, l.bounds, w.order); p.ordered && w.few {
		p.cost *= firstShare
	} else if p.ordered {
		p.cost *= sortedShare
	}
	p.ordered = p.ordered || p.single
	return p
}

func bindsAll(alternatives [][]ir.Bound, common []ir.Bound, columns []int) bool {
	return !slices.ContainsFunc(alternatives, func(more []ir.Bound) bool {
		used, _ := usable(slices.Concat(common, more), columns)
		return used == nil
	})
}

// narrowed returns the bounds that narrow a key, and the rows that they leave: 1 only if there cannot be more.
func narrowed(bounds []ir.Bound, columns []int, unique bool) ([]ir.Bound, float64) {
	used, listed := usable(bounds, columns)
	rows := 1.0
	if !unique || listed < len(columns) || listed == 0 {
		ranges := 0
		for _, b := range used {
			if listed < len(columns) && b.Column == columns[listed] {
				ranges++
			}
		}
		rows = 2 + tableRows*math.Pow(equalShare, float64(listed))*math.Pow(rangeShare, float64(min(ranges, 2)))
	}
	for _, slot := range columns[:listed] {
		if !fixes(used, slot) {
			rows *= listLength
		}
	}
	return used, rows
}

// givesOrder reports whether reading by columns, forward or in reverse, gives an order.
func givesOrder(n *ir.Scan, columns []int, bounds []ir.Bound, order []ir.SortKey) (ordered, reverse bool) {
	var passed []int
	for _, key := range order {
		slot := slices.Index(n.Cols, key.Col)
		if slot < 0 {
			return false, false
		}
		if fixes(bounds, slot) || slices.Contains(passed, slot) {
			continue
		}
		for len(columns) > 0 && (fixes(bounds, columns[0]) || slices.Contains(passed, columns[0])) {
			columns = columns[1:]
		}
		if len(columns) == 0 {
			return len(n.Table.Stored.Key) > 0, reverse // no two rows are left to tell apart
		}
		if columns[0] != slot || passed != nil && key.Descending != reverse || key.NullsFirst != key.Descending && !n.Table.Columns[slot].NotNull {
			return false, false
		}
		passed, reverse = append(passed, slot), key.Descending
	}
	return len(order) > 0, reverse
}

func (p path) read(n *ir.Scan, conditions []*ir.Expr) ir.Node {
	out := *n
	out.Index, out.Range, out.Reverse = p.index, p.keys, p.reverse
	return filter(&out, conditions)
}

// probes reports whether a range depends on outer columns, and whether it does so only by equality.
func probes(r ir.KeyRange) (outer, byEquality bool) {
	byEquality = r.Alternatives == nil
	for _, b := range slices.Concat(r.Bounds, slices.Concat(r.Alternatives...)) {
		if !ir.Reads(b.Value).IsEmpty() {
			outer, byEquality = true, byEquality && b.Op == virtual.Equal && !b.List
		}
	}
	return outer, byEquality
}

func (p *Planner) scan(n *ir.Scan, conditions []*ir.Expr, w wish) (ir.Node, bool) {
	own := ir.SetOf(n.Cols...)
	conditions, gates := split(conditions, reading(own))
	local, outer := split(conditions, within(own))
	direct := bestPath(n, conditions, w)
	if outer == nil {
		return gated(direct.read(n, conditions), gates), direct.ordered
	}
	keyed, byEquality := probes(direct.keys)
	whole := bestPath(n, local, wish{order: w.order})
	hash, rest := hashOn(whole.read(n, local), own, outer)
	if keyed && (!byEquality || w.order != nil || hash.Keys == nil) || !keyed && direct.ordered && w.few && hash.Keys == nil {
		return gated(direct.read(n, conditions), gates), direct.ordered
	}
	if !keyed {
		direct = whole
	}
	hashed, _ := split(conditions, func(c *ir.Expr) bool { return !slices.Contains(rest, c) })
	hash.Direct, hash.Keyed = direct.read(n, hashed), keyed
	return gated(filter(hash, rest), gates), direct.ordered && whole.ordered
}

// looksUp reports whether bounds make a virtual table cheap to scan.
func looksUp(n *ir.VirtualScan, bounds []ir.Bound) bool {
	return slices.ContainsFunc(bounds, func(b ir.Bound) bool { return b.Op == virtual.Equal && slices.Contains(n.Table.Lookup, b.Column) })
}

func (p *Planner) virtualScan(n *ir.VirtualScan, conditions []*ir.Expr, w wish) (ir.Node, bool) {
	out := *n
	own := ir.SetOf(n.Cols...)
	local, outer := split(conditions, within(own))
	// A list from a subquery is worth computing twice only for a column that can be looked up.
	hints := func(conditions []*ir.Expr) []ir.Bound {
		return slices.DeleteFunc(limitsOn(n.Cols, conditions).bounds, func(b ir.Bound) bool {
			return b.Value.Kind == ir.AllRows && !slices.Contains(n.Table.Lookup, b.Column)
		})
	}
	if outer != nil && !looksUp(n, hints(outer)) {
		out.Bounds = hints(local)
		return probed(&out, conditions), false
	}
	out.Bounds = hints(conditions)
	out.Order = virtualOrder(&out, w.order)
	conditions, gates := split(conditions, reading(own))
	return gated(filter(&out, conditions), gates), out.Order != nil
}

func virtualOrder(n *ir.VirtualScan, keys []ir.SortKey) []virtual.Order {
	if n.Table.Sorted == nil || keys == nil {
		return nil
	}
	var order []virtual.Order
	for _, key := range keys {
		column := slices.Index(n.Cols, key.Col)
		if column < 0 {
			return nil
		}
		order = append(order, virtual.Order{Column: column, Descending: key.Descending, NullsFirst: key.NullsFirst})
	}
	var fixed []int
	for column := range n.Cols {
		if fixes(n.Bounds, column) {
			fixed = append(fixed, column)
		}
	}
	if !n.Table.Sorted(order, fixed) {
		return nil
	}
	return order
}

// estimate is a guess at one reading of a relation under conditions.
type estimate struct {
	rows, read float64
	single     bool
}

func (p *Planner) estimate(node ir.Node, conditions []*ir.Expr) estimate {
	e := estimate{read: tableRows / 10}
	switch n := node.(type) {
	case *ir.Filter:
		return p.estimate(n.Input, slices.Concat(n.Conditions, conditions))
	case *ir.Project:
		below, _ := substitute(conditions, n.Cols, n.Exprs)
		return p.estimate(n.Input, below)
	case *ir.Scan:
		best := bestPath(n, conditions, wish{})
		e = estimate{rows: best.rows, read: best.cost, single: best.single}
		if best.keys.Bounds != nil || best.keys.Alternatives != nil {
			return e
		}
	case *ir.VirtualScan:
		if e.read = cmp.Or(n.Table.Rows, virtualRows); looksUp(n, limitsOn(n.Cols, conditions).bounds) {
			return estimate{rows: 2, read: 2}
		}
	case *ir.Values:
		e.read, e.single = float64(len(n.Rows)), len(n.Rows) == 1
	case *ir.Aggregate:
		if len(n.Keys) == 0 && len(n.Sets) == 1 {
			e.read, e.single = 1, true
		}
	case *ir.WorkScan, *ir.Limit, *ir.Expand:
		e.read = 2 * listLength
	}
	e.rows = e.read
	for _, c := range conditions {
		if c.Name == "=" {
			e.rows *= equalShare
		} else {
			e.rows *= rangeShare
		}
	}
	e.rows = max(e.rows, min(e.read, 2))
	return e
}

// isSimple reports whether a node is one table with conditions and plain computed columns.
func isSimple(node ir.Node) bool {
	switch n := node.(type) {
	case *ir.Scan, *ir.VirtualScan:
		return true
	case *ir.Filter:
		return !slices.ContainsFunc(n.Conditions, (*ir.Expr).IsVolatile) && isSimple(n.Input)
	case *ir.Project:
		return !slices.ContainsFunc(n.Exprs, func(e *ir.Expr) bool { return e.IsVolatile() || e.HasSubquery() }) && isSimple(n.Input)
	}
	return false
}
