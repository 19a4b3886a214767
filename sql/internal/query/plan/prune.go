package plan

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
)

// prune drops the columns of a planned tree that are not needed above it, tells each operator that holds rows which
// columns to keep, and plans the subqueries that remain.
func (p *Planner) prune(node ir.Node, needed ir.ColSet) ir.Node {
	if n, ok := node.(*ir.Project); ok {
		if node = keepNeeded(n, needed); node == n.Input {
			return p.prune(node, needed)
		}
	}
	for _, place := range ir.Exprs(node) {
		p.Expr(*place)
	}
	below := needed.Union(ir.Uses(node))
	carried := func(input ir.Node, cols ir.ColSet) []ir.Col { return cols.Intersect(ir.Defines(input)).List() }
	switch n := node.(type) {
	case *ir.Scan:
		n.Cols = only(n.Cols, needed)
	case *ir.VirtualScan:
		n.Cols = only(n.Cols, needed)
	case *ir.Filter:
		n.Input = p.prune(n.Input, below)
	case *ir.Project:
		n.Input = p.prune(n.Input, below)
	case *ir.Expand:
		n.Input = p.prune(n.Input, below)
	case *ir.Unique:
		n.Input = p.prune(n.Input, below)
	case *ir.Limit:
		n.Input = p.prune(n.Input, below)
	case *ir.Aggregate:
		n.Input = p.prune(n.Input, ir.Uses(n))
	case *ir.Sort:
		n.Input, n.Carry = p.prune(n.Input, below), carried(n.Input, needed)
	case *ir.Window:
		n.Input, n.Carry = p.prune(n.Input, below), carried(n.Input, needed)
	case *ir.Hash:
		n.Input, n.Carry = p.prune(n.Input, below), carried(n.Input, needed)
		if n.Direct != nil {
			n.Direct = p.prune(n.Direct, needed)
		}
	case *ir.Join:
		n.Right = p.prune(n.Right, below)
		n.Left = p.prune(n.Left, below.Union(ir.Free(n.Right)))
		if n.Kind != ir.Inner {
			n.LeftCarry, n.RightCarry = carried(n.Left, needed), carried(n.Right, needed)
		}
	case *ir.Append:
		for i := range n.Branches {
			p.pruneBranch(&n.Branches[i], needed)
		}
	case *ir.SetOp:
		p.pruneBranch(&n.Left, nil)
		p.pruneBranch(&n.Right, nil)
	case *ir.Recursive:
		p.pruneBranch(&n.Seed, nil)
		p.pruneBranch(&n.Step, nil)
	}
	return node
}

func (p *Planner) pruneBranch(b *ir.Branch, needed ir.ColSet) {
	b.Input = p.prune(b.Input, needed.Union(ir.SetOf(b.Cols...)))
}

func keepNeeded(n *ir.Project, needed ir.ColSet) ir.Node {
	out := &ir.Project{Input: n.Input}
	for i, col := range n.Cols {
		if needed.Has(col) || n.Exprs[i].IsVolatile() {
			out.Add(col, n.Exprs[i])
		}
	}
	if out.Cols == nil {
		return n.Input
	}
	return out
}

func only(cols []ir.Col, needed ir.ColSet) []ir.Col {
	cols = slices.Clone(cols)
	for i, col := range cols {
		if !needed.Has(col) {
			cols[i] = ir.NoCol
		}
	}
	return cols
}
