package ir

import "slices"

// parts is what one operator is made of, without what lies within its inputs.
type parts struct {
	inputs  []Node
	exprs   []**Expr // some may point to nil
	reads   []Col    // beyond those in exprs
	defines []Col
}

func places(lists ...[]*Expr) []**Expr {
	var all []**Expr
	for _, list := range lists {
		for i := range list {
			all = append(all, &list[i])
		}
	}
	return all
}

func boundPlaces(bounds []Bound) []**Expr {
	all := make([]**Expr, len(bounds))
	for i := range bounds {
		all[i] = &bounds[i].Value
	}
	return all
}

// KeyCols returns the columns of sort keys.
func KeyCols(keys []SortKey) []Col {
	cols := make([]Col, len(keys))
	for i, key := range keys {
		cols[i] = key.Col
	}
	return cols
}

func (p *parts) addCall(c *AggregateCall) {
	p.exprs = append(append(p.exprs, places(c.Args)...), &c.Filter)
	for i := range c.Order {
		p.exprs = append(p.exprs, &c.Order[i].Expr)
	}
	p.defines = append(p.defines, c.Col)
}

func branchParts(defines []Col, branches ...Branch) parts {
	p := parts{defines: defines}
	for _, branch := range branches {
		p.inputs, p.reads = append(p.inputs, branch.Input), append(p.reads, branch.Cols...)
	}
	return p
}

func (n *Scan) parts() parts {
	p := parts{exprs: boundPlaces(n.Range.Bounds), defines: append(slices.Clip(n.Cols), n.Key)}
	for _, bounds := range n.Range.Alternatives {
		p.exprs = append(p.exprs, boundPlaces(bounds)...)
	}
	return p
}

func (n *VirtualScan) parts() parts { return parts{exprs: boundPlaces(n.Bounds), defines: n.Cols} }
func (n *Values) parts() parts      { return parts{exprs: places(n.Rows...), defines: n.Cols} }
func (n *Filter) parts() parts      { return parts{inputs: []Node{n.Input}, exprs: places(n.Conditions)} }
func (n *Join) parts() parts        { return parts{inputs: []Node{n.Left, n.Right}, exprs: places(n.On)} }
func (n *Sort) parts() parts        { return parts{inputs: []Node{n.Input}, reads: KeyCols(n.Keys)} }
func (n *Unique) parts() parts      { return parts{inputs: []Node{n.Input}, reads: n.Keys} }
func (n *Append) parts() parts      { return branchParts(n.Cols, n.Branches...) }
func (n *SetOp) parts() parts       { return branchParts(n.Cols, n.Left, n.Right) }
func (n *WorkScan) parts() parts    { return parts{reads: []Col{n.Round}, defines: n.Cols} }
func (n *CTEScan) parts() parts     { return parts{reads: n.CTE.Free.List(), defines: n.Cols} }

func (n *Project) parts() parts {
	return parts{inputs: []Node{n.Input}, exprs: places(n.Exprs), defines: n.Cols}
}

func (n *Recursive) parts() parts {
	return branchParts(append(slices.Clip(n.Cols), n.Round), n.Seed, n.Step)
}

func (n *Limit) parts() parts {
	return parts{inputs: []Node{n.Input}, exprs: []**Expr{&n.Count, &n.Offset}, reads: n.Ties}
}

func (n *Hash) parts() parts {
	p := parts{inputs: []Node{n.Input}, exprs: places(n.Keys, n.Probes)}
	if n.Direct != nil {
		p.inputs = append(p.inputs, n.Direct)
	}
	return p
}

func (n *Expand) parts() parts {
	p := parts{inputs: []Node{n.Input}, defines: []Col{n.Ordinality}}
	for i := range n.Calls {
		p.exprs, p.defines = append(p.exprs, &n.Calls[i].Expr), append(p.defines, n.Calls[i].Cols...)
	}
	return p
}

func (n *Aggregate) parts() parts {
	p := parts{inputs: []Node{n.Input}, reads: slices.Concat(n.Keys, n.Dependent)}
	for _, call := range n.Calls {
		p.addCall(call)
	}
	for _, grouping := range n.Groupings {
		p.defines = append(p.defines, grouping.Col)
	}
	return p
}

func (n *Window) parts() parts {
	p := parts{inputs: []Node{n.Input}, reads: slices.Concat(n.Partition, KeyCols(n.Order))}
	for _, call := range n.Calls {
		p.addCall(&call.AggregateCall)
		for _, edge := range []*Edge{&call.Frame.Start, &call.Frame.End} {
			p.exprs = append(p.exprs, &edge.Offset, &edge.Key, &edge.Target)
		}
	}
	return p
}

// Inputs returns an operator's inputs.
func Inputs(n Node) []Node { return n.parts().inputs }

// Exprs returns the places of an operator's own expressions.
func Exprs(n Node) []**Expr {
	return slices.DeleteFunc(n.parts().exprs, func(place **Expr) bool { return *place == nil })
}

// Walk visits n and the operators below it. It enters neither subqueries nor WITH queries.
func Walk(n Node, visit func(Node)) {
	visit(n)
	for _, input := range Inputs(n) {
		Walk(input, visit)
	}
}

// Uses returns the columns that an operator itself reads.
func Uses(n Node) ColSet {
	var s ColSet
	n.parts().addUses(&s)
	return s
}

func (p parts) addUses(s *ColSet) {
	s.Add(p.reads...)
	for _, place := range p.exprs {
		(*place).addReads(s)
	}
}

// Defines returns the columns that are defined within n.
func Defines(n Node) ColSet {
	var s ColSet
	Walk(n, func(n Node) { s.Add(n.parts().defines...) })
	return s
}

// Free returns the columns that n reads and does not define.
func Free(n Node) ColSet {
	var s ColSet
	Walk(n, func(n Node) { n.parts().addUses(&s) })
	return s.Minus(Defines(n))
}

// IsVolatile reports whether running n twice can give two results, or has an effect.
func IsVolatile(n Node) bool {
	volatile := false
	Walk(n, func(n Node) {
		if scan, ok := n.(*CTEScan); ok && scan.CTE.Volatile {
			volatile = true
		}
		for _, place := range Exprs(n) {
			volatile = volatile || (*place).IsVolatile()
		}
	})
	return volatile
}

// NewSubquery describes a finished query.
func NewSubquery(root Node, cols []Col) *Subquery {
	return &Subquery{Root: root, Cols: cols, Free: Free(root), Volatile: IsVolatile(root)}
}
