// Package plan rewrites a bound tree into one that is cheap to run.
//
// One pass from the top carries conditions and a wished-for order down as far as each operator allows. A scan turns the
// conditions that reach it into key bounds; a join hands its own to its right side, where they read the left side's
// columns just as a correlated subquery reads those of its outer query. So one rule serves both: a side that is probed by
// equality uses a key if it has one, and a hash table if not. A second pass drops the columns that nothing reads.
//
// There are no statistics. Estimates come from keys and from the shape of conditions, so a plan stays good for as long as
// the catalog does.
package plan

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
)

// Planner plans the queries of one statement.
type Planner struct {
	cols    *ir.Columns
	planned map[*ir.Subquery]bool
}

// New returns a Planner for a statement's columns.
func New(cols *ir.Columns) *Planner { return &Planner{cols: cols} }

// Query plans a query whose results are cols. It leaves root as it is, but for the subqueries within.
func (p *Planner) Query(root ir.Node, cols []ir.Col) ir.Node {
	root, _ = p.plan(root, nil, wish{})
	return p.prune(root, ir.SetOf(cols...))
}

// Expr plans the subqueries of an expression.
func (p *Planner) Expr(e *ir.Expr) {
	e.Walk(func(part *ir.Expr) {
		if part.Sub != nil {
			p.subquery(part.Sub, part.Kind == ir.Exists)
		}
	})
}

func (p *Planner) subquery(sub *ir.Subquery, existence bool) {
	if p.planned[sub] {
		return
	}
	if p.planned == nil {
		p.planned = map[*ir.Subquery]bool{}
	}
	p.planned[sub] = true
	if existence {
		sub.Cols = nil
	}
	sub.Root = p.Query(sub.Root, sub.Cols)
}

// wish is what the operator above would like of its input.
type wish struct {
	order []ir.SortKey
	// few is set if only the first rows will be read, and top if exactly that limit will be applied to them.
	few bool
	top *ir.Limit
}

func (w wish) filtered() wish { return wish{order: w.order, few: w.few} }

// plan returns a new tree for the rows of n that meet conditions, and whether they come in the wished order.
func (p *Planner) plan(node ir.Node, conditions []*ir.Expr, w wish) (ir.Node, bool) {
	switch n := node.(type) {
	case *ir.Scan:
		return p.scan(n, conditions, w)
	case *ir.VirtualScan:
		return p.virtualScan(n, conditions, w)
	case *ir.Filter:
		volatile, movable := split(n.Conditions, (*ir.Expr).IsVolatile)
		input, ordered := p.plan(n.Input, slices.Concat(factor(movable), conditions), w.filtered())
		return filter(input, volatile), ordered
	case *ir.Project:
		return p.project(n, conditions, w)
	case *ir.Join:
		return p.join(n, conditions, w)
	case *ir.Sort:
		input, ordered := p.plan(n.Input, conditions, wish{order: n.Keys, few: w.few})
		if !ordered {
			input = &ir.Sort{Input: input, Keys: n.Keys, Top: w.top}
		}
		return input, len(w.order) <= len(n.Keys) && slices.Equal(w.order, n.Keys[:len(w.order)])
	case *ir.Limit:
		return p.limit(n, conditions), false
	case *ir.Unique:
		out := *n
		below, above := passing(conditions, n, n.Keys)
		out.Input, _ = p.plan(n.Input, below, wish{})
		return probed(&out, above), false
	case *ir.Expand:
		out := *n
		above, below := split(conditions, reading(ir.Defines(n).Minus(ir.Defines(n.Input))))
		out.Input, _ = p.plan(n.Input, below, wish{})
		return probed(&out, above), false
	case *ir.Aggregate:
		return p.aggregate(n, conditions), false
	case *ir.Window:
		out := *n
		below, above := passing(conditions, n, n.Partition)
		out.Input, _ = p.plan(n.Input, below, wish{})
		return probed(&out, above), false
	case *ir.Append:
		return p.union(n, conditions), false
	case *ir.SetOp:
		out := *n
		out.Left, out.Right = p.branch(n.Left, nil), p.branch(n.Right, nil)
		return probed(&out, conditions), false
	case *ir.Recursive:
		out := *n
		out.Seed, out.Step = p.branch(n.Seed, nil), p.branch(n.Step, nil)
		return probed(&out, conditions), false
	case *ir.CTEScan:
		if inlined := p.inline(n); inlined != nil {
			return p.plan(inlined, conditions, w)
		}
		if n.CTE.Root != nil {
			p.subquery(&n.CTE.Subquery, false)
		}
	}
	return probed(node, conditions), false
}

// inline returns a WITH query's own tree if its one reader can stand for it, or nil.
func (p *Planner) inline(n *ir.CTEScan) ir.Node {
	if cte := n.CTE; cte.Root == nil || cte.Readers > 1 || cte.Materialize || cte.Volatile {
		return nil
	}
	return &ir.Project{Input: n.CTE.Root, Cols: n.Cols, Exprs: p.refs(n.CTE.Cols)}
}

func (p *Planner) refs(cols []ir.Col) []*ir.Expr {
	exprs := make([]*ir.Expr, len(cols))
	for i, col := range cols {
		exprs[i] = p.cols.Ref(col)
	}
	return exprs
}

func (p *Planner) project(n *ir.Project, conditions []*ir.Expr, w wish) (ir.Node, bool) {
	if len(n.Cols) == 0 {
		return p.plan(n.Input, conditions, w)
	}
	below, above := substitute(conditions, n.Cols, n.Exprs)
	if above != nil {
		w.top = nil
	}
	w.order = slices.Clone(w.order)
	for i, key := range w.order {
		if at := slices.Index(n.Cols, key.Col); at >= 0 {
			if col, ok := orderedColumn(n.Exprs[at]); ok {
				w.order[i].Col = col
			}
		}
	}
	input, ordered := p.plan(n.Input, below, w)
	return probed(&ir.Project{Input: input, Cols: n.Cols, Exprs: n.Exprs}, above), ordered
}

func (p *Planner) limit(n *ir.Limit, conditions []*ir.Expr) ir.Node {
	out := *n
	w := wish{few: n.Count != nil}
	if w.few && n.Ties == nil && !n.Count.IsVolatile() && (n.Offset == nil || !n.Offset.IsVolatile()) {
		w.top = &out
	}
	out.Input, _ = p.plan(n.Input, nil, w)
	return probed(&out, conditions)
}

func (p *Planner) branch(b ir.Branch, conditions []*ir.Expr) ir.Branch {
	b.Input, _ = p.plan(b.Input, conditions, wish{})
	return b
}

func (p *Planner) union(n *ir.Append, conditions []*ir.Expr) ir.Node {
	out := &ir.Append{Cols: n.Cols}
	above, movable := split(conditions, (*ir.Expr).HasSubquery)
	for _, b := range n.Branches {
		below, _ := substitute(movable, n.Cols, p.refs(b.Cols))
		out.Branches = append(out.Branches, p.branch(b, below))
	}
	return probed(out, above)
}

func (p *Planner) aggregate(n *ir.Aggregate, conditions []*ir.Expr) ir.Node {
	out := *n
	var below []*ir.Expr
	if len(n.Sets) == 1 && len(n.Keys) > 0 {
		below, conditions = passing(conditions, n, n.Keys)
	}
	if out.Input = p.extremes(n); out.Input == nil {
		out.Input, _ = p.plan(n.Input, below, wish{})
	}
	return probed(&out, conditions)
}

// extremes returns just the rows that min and max need, each from one end of a key, or nil if that cannot be done.
func (p *Planner) extremes(n *ir.Aggregate) ir.Node {
	if len(n.Keys) > 0 || len(n.Calls) == 0 || !isSimple(n.Input) {
		return nil
	}
	ends := &ir.Append{}
	for _, call := range n.Calls {
		if call.Name != "min" && call.Name != "max" || call.Filter != nil {
			return nil
		}
		col, ok := orderedColumn(call.Args[0])
		if !ok {
			return nil
		}
		key := ir.SortKey{Col: col, Descending: call.Name == "max", NullsFirst: call.Name == "max"}
		notNull := ir.Test(ir.Not, ir.Test(ir.IsNull, call.Args[0]))
		input, ordered := p.plan(n.Input, []*ir.Expr{notNull}, wish{order: []ir.SortKey{key}, few: true})
		if !ordered {
			return nil
		}
		ends.Branches = append(ends.Branches, ir.Branch{Input: &ir.Limit{Input: input, Count: one}})
	}
	return ends
}
