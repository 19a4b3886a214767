package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/glassdb/glassdb/sql/internal/query/exec"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/verify"
)

// describer turns operators into entries, from the leaves up, and learns on the way what to call each column.
type describer struct {
	*Report
	names map[ir.Col]string
	// qualify puts its relation before each column.
	qualify    bool
	subqueries map[*ir.Subquery]string
	shown      map[*ir.Subquery]bool
}

func newDescriber(r *Report) *describer {
	return &describer{
		Report: r, names: map[ir.Col]string{}, subqueries: map[*ir.Subquery]string{}, shown: map[*ir.Subquery]bool{},
		qualify: slices.ContainsFunc(r.Parts, func(p Part) bool { return readsSeveral(p.Root) }),
	}
}

// readsSeveral reports whether a query can have columns of several relations in one expression.
func readsSeveral(root ir.Node) bool {
	several := false
	if root != nil {
		ir.Walk(root, func(n ir.Node) {
			_, joins := n.(*ir.Join)
			several = several || joins || slices.ContainsFunc(ir.Exprs(n), func(e **ir.Expr) bool { return (*e).HasSubquery() })
		})
	}
	return several
}

func (d *describer) part(p Part) *entry {
	if p.Verb == "" {
		return d.node(p.Root)
	}
	e := &entry{kind: p.Verb, relation: p.Table}
	if p.Root != nil {
		e.inputs = []*entry{d.node(p.Root)}
	}
	return e
}

func (d *describer) node(node ir.Node) *entry {
	e := &entry{}
	for _, input := range ir.Inputs(node) {
		e.inputs = append(e.inputs, d.node(input))
	}
	switch n := node.(type) {
	case *ir.Filter: // shown as a line of its input, as are projections
		if e = e.inputs[0]; slices.ContainsFunc(e.details, func(line detail) bool { return line.name == "Filter" }) {
			e = &entry{kind: "Result", inputs: []*entry{e}}
		}
		e.note("Filter", d.conjunction(beyondBounds(n)))
	case *ir.Project:
		e = e.inputs[0]
		for i, col := range n.Cols {
			d.names[col] = d.expr(n.Exprs[i])
		}
	default:
		d.operator(e, node)
	}
	for _, place := range ir.Exprs(node) {
		(*place).Walk(func(part *ir.Expr) {
			if part.Sub != nil {
				d.attach(e, part.Sub, d.subqueryName(part.Sub))
			}
		})
	}
	if d.Analyze {
		e.stats = cmp.Or(d.Stats[node], &exec.Stats{})
	}
	return e
}

// beyondBounds returns the conditions of a filter that the scan below it does not show already.
func beyondBounds(n *ir.Filter) []*ir.Expr {
	scan, ok := n.Input.(*ir.Scan)
	return slices.DeleteFunc(slices.Clone(n.Conditions), func(c *ir.Expr) bool {
		return ok && slices.ContainsFunc(scan.Range.Bounds, func(b ir.Bound) bool { return b.Source == c })
	})
}

func (d *describer) attach(e *entry, sub *ir.Subquery, role string) {
	if !d.shown[sub] {
		d.shown[sub] = true
		plan := d.node(sub.Root)
		plan.role = role
		e.inputs = append(e.inputs, plan)
	}
}

func (d *describer) operator(e *entry, node ir.Node) {
	switch n := node.(type) {
	case *ir.Scan:
		d.scan(e, n)
	case *ir.VirtualScan:
		e.kind = "Virtual Scan"
		d.relation(e, n.Name, n.Alias, n.Cols, n.Moment)
		e.note("Lookup", d.bounds(n.Bounds, func(slot int) string { return n.Table.Columns[slot].Name }))
	case *ir.CTEScan:
		e.kind = "CTE Scan"
		if d.relation(e, n.CTE.Name, n.Alias, n.Cols, ir.Now); n.CTE.Root != nil {
			d.attach(e, &n.CTE.Subquery, "CTE "+types.QuoteIdent(n.CTE.Name))
		}
	case *ir.Values:
		if e.kind = "Values Scan"; len(n.Rows) == 1 {
			e.kind = "Result"
		}
	case *ir.Expand:
		var calls []string
		for _, call := range n.Calls {
			calls = append(calls, d.expr(call.Expr))
		}
		if e.kind = "ProjectSet"; e.inputs[0].kind == "Result" && e.inputs[0].details == nil && e.inputs[0].inputs == nil {
			e.kind, e.inputs = "Function Scan", nil
		}
		e.note("Function Call", strings.Join(calls, ", "))
	case *ir.Join:
		d.join(e, n)
	case *ir.Hash:
		d.hash(e, n)
	case *ir.Sort:
		if e.kind = "Sort"; n.Top != nil {
			e.kind = "Top-N Sort"
		}
		e.note("Sort Key", d.sortKeys(n.Keys))
	case *ir.Aggregate:
		d.aggregate(e, n)
	case *ir.Window:
		e.kind = "WindowAgg"
		e.note("Partition Key", d.columns(n.Partition))
		e.note("Sort Key", d.sortKeys(n.Order))
		for _, call := range n.Calls {
			d.names[call.Col] = d.call(&call.AggregateCall) + " OVER (?)"
		}
	case *ir.Unique:
		e.kind = "Unique"
		e.note("Key", d.columns(n.Keys))
	case *ir.SetOp:
		if e.kind = "HashSetOp Intersect"; n.Except {
			e.kind = "HashSetOp Except"
		}
		if n.All {
			e.kind += " All"
		}
	case *ir.Limit:
		e.kind = "Limit"
	case *ir.Append:
		e.kind = "Append"
	case *ir.Recursive:
		e.kind = "Recursive Union"
	case *ir.WorkScan:
		e.kind = "WorkTable Scan"
	}
}

func (d *describer) relation(e *entry, name, alias string, cols []ir.Col, moment int) {
	e.relation, e.alias = name, alias
	for _, col := range cols {
		if col != ir.NoCol && d.qualify {
			d.names[col] = types.QuoteIdent(cmp.Or(alias, name)) + "." + types.QuoteIdent(d.Cols.All[col].Name)
		}
	}
	if moment == ir.Now {
		return
	}
	if m := d.Moments[moment]; m.Kind == verify.AtTime {
		e.note("As Of", m.Time.UTC().Format(time.RFC3339Nano))
	} else {
		e.note("As Of", fmt.Sprintf("block %d", m.Block))
	}
}

func (d *describer) scan(e *entry, n *ir.Scan) {
	d.relation(e, n.Table.Name, n.Alias, n.Cols, n.Moment)
	name := func(slot int) string { return n.Table.Columns[slot].Name }
	condition := d.bounds(n.Range.Bounds, name)
	if n.Range.Alternatives != nil {
		var alternatives []string
		for _, bounds := range n.Range.Alternatives {
			alternatives = append(alternatives, d.bounds(bounds, name))
		}
		condition = strings.TrimPrefix(condition+" AND "+joined(alternatives, " OR "), " AND ")
	}
	if e.kind = "Seq Scan"; n.Index != nil || condition != "" || n.Reverse {
		e.kind, e.index = "Index Scan", cmp.Or(n.Index, n.Table.PrimaryKey()).Name
	}
	if n.Reverse {
		e.kind += " Backward"
	}
	e.note("Index Cond", condition)
}

func (d *describer) join(e *entry, n *ir.Join) {
	right := n.Right
	if filter, ok := right.(*ir.Filter); ok {
		right = filter.Input
	}
	kind := [...]string{ir.Left: " Left", ir.Full: " Full"}[n.Kind]
	if hash, ok := right.(*ir.Hash); ok && hash.Keys != nil && !hash.Keyed {
		e.kind = "Hash" + kind + " Join"
	} else if e.kind = "Nested Loop"; kind != "" {
		e.kind += kind + " Join"
	}
	e.note("Join Filter", d.conjunction(n.On))
}

func (d *describer) hash(e *entry, n *ir.Hash) {
	var conditions []string
	for i, key := range n.Keys {
		conditions = append(conditions, "("+d.expr(key)+" = "+d.expr(n.Probes[i])+")")
	}
	switch {
	case n.Keyed:
		e.kind = "Lookup"
		e.inputs[0].role = "Hashed After Many Probes"
		slices.Reverse(e.inputs)
		return
	case n.Keys == nil:
		e.kind = "Materialize"
	default:
		e.kind = "Hash"
	}
	if e.note("Hash Cond", joined(conditions, " AND ")); n.Direct != nil {
		e.inputs[1].role = "First Probe"
	}
}

func (d *describer) aggregate(e *entry, n *ir.Aggregate) {
	if e.kind = "HashAggregate"; len(n.Keys) == 0 {
		e.kind = "Aggregate"
	}
	if len(n.Sets) == 1 {
		e.note("Group Key", d.columns(n.Keys))
	} else {
		var sets []string
		for _, set := range n.Sets {
			sets = append(sets, "("+d.columns(set)+")")
		}
		e.note("Grouping Sets", strings.Join(sets, ", "))
	}
	for _, call := range n.Calls {
		d.names[call.Col] = d.call(call)
	}
}
