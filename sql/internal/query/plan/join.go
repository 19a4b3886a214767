package plan

import (
	"math"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
)

// maxSearchedSides bounds the joins for which every side is tried as the first, and maxOrderedSides those that are
// reordered at all.
const (
	maxSearchedSides = 12
	maxOrderedSides  = 64
)

// side is one input of a chain of joins.
type side struct {
	node ir.Node
	own  ir.ColSet
	// needs is the columns of other sides that must come before it.
	needs   ir.ColSet
	lateral bool
	// optional is set for the right side of a left join, and on is that join's conditions.
	optional bool
	on       []*ir.Expr
}

// chain is inner and left joins seen as a list of sides, which can run in any order that gives each what it needs.
type chain struct {
	*Planner
	sides      []*side
	conditions []*ir.Expr
	reads      []ir.ColSet // by condition, of the sides' columns only
}

func (p *Planner) join(n *ir.Join, conditions []*ir.Expr, w wish) (ir.Node, bool) {
	if n = strengthen(n, conditions); n.Kind == ir.Full {
		return probed(p.fullJoin(n), conditions), false
	}
	c := &chain{Planner: p, conditions: slices.Clone(conditions)}
	c.add(n)
	var all ir.ColSet
	for _, s := range c.sides {
		all.AddAll(s.own)
	}
	for _, s := range c.sides {
		s.needs = ir.Free(s.node).Intersect(all)
		s.lateral = !s.needs.IsEmpty()
		s.needs.AddAll(ir.Reads(s.on...).Intersect(all).Minus(s.own))
	}
	volatile, movable := split(c.conditions, (*ir.Expr).IsVolatile)
	c.conditions = movable
	for _, condition := range movable {
		c.reads = append(c.reads, ir.Reads(condition).Intersect(all))
	}
	node, ordered := c.build(c.bestOrder(w), w.filtered())
	return filter(node, volatile), ordered
}

// strengthen turns an outer join into a plainer one where conditions above it would drop the rows that it adds.
func strengthen(n *ir.Join, conditions []*ir.Expr) *ir.Join {
	if n.Kind == ir.Inner || len(conditions) == 0 {
		return n
	}
	required := func(node ir.Node) bool { return rejectsNulls(ir.Test(ir.And, conditions...), ir.Defines(node)) }
	out := *n
	switch left, right := n.Kind == ir.Left || required(n.Left), required(n.Right); {
	case left && right:
		out.Kind = ir.Inner
	case left:
		out.Kind = ir.Left
	case right:
		out.Kind, out.Left, out.Right = ir.Left, n.Right, n.Left
	}
	return &out
}

func (p *Planner) fullJoin(n *ir.Join) ir.Node {
	left, _ := p.plan(n.Left, nil, wish{})
	right, _ := p.plan(n.Right, nil, wish{})
	hash, rest := hashOn(right, ir.Defines(right), n.On)
	return &ir.Join{Kind: ir.Full, Left: left, Right: hash, On: rest}
}

func (c *chain) add(node ir.Node) {
	switch n := node.(type) {
	case *ir.Project:
		if len(n.Cols) == 0 {
			c.add(n.Input)
			return
		}
	case *ir.Filter:
		if !slices.ContainsFunc(n.Conditions, (*ir.Expr).IsVolatile) {
			c.conditions = append(c.conditions, factor(slices.Clip(n.Conditions))...)
			c.add(n.Input)
			return
		}
	case *ir.CTEScan:
		if inlined := c.inline(n); inlined != nil {
			node = inlined
		}
	case *ir.Join:
		switch n = strengthen(n, c.conditions); n.Kind {
		case ir.Inner:
			c.conditions = append(c.conditions, factor(slices.Clip(n.On))...)
			c.add(n.Left)
			c.add(n.Right)
			return
		case ir.Left:
			c.add(n.Left)
			c.sides = append(c.sides, &side{node: n.Right, own: ir.Defines(n.Right), optional: true, on: n.On})
			return
		}
	}
	c.sides = append(c.sides, &side{node: node, own: ir.Defines(node)})
}

// due returns the conditions that can be checked once s follows the sides whose columns are known.
func (c *chain) due(s *side, known ir.ColSet) []*ir.Expr {
	var due []*ir.Expr
	after := known.Union(s.own)
	for i, reads := range c.reads {
		if reads.Meets(s.own) && reads.Within(after) {
			due = append(due, c.conditions[i])
		}
	}
	return due
}

// step estimates what it costs to join s to rows rows, and how many rows each of those becomes.
func (c *chain) step(s *side, known ir.ColSet, rows float64) (cost float64, e estimate) {
	if s.optional {
		e = c.estimate(s.node, s.on)
	} else {
		e = c.estimate(s.node, c.due(s, known))
	}
	return min(rows*e.read, e.read*indexPenalty+tableRows) + rows*e.rows, e
}

func (c *chain) bestOrder(w wish) []*side {
	best, least := c.sides, math.Inf(1)
	if len(c.sides) > maxOrderedSides {
		return best
	}
	for i, first := range c.sides {
		if first.optional || !first.needs.IsEmpty() || i > 0 && len(c.sides) > maxSearchedSides {
			continue
		}
		order, cost := c.greedyOrder(first)
		if w.few && len(w.order) > 0 && first.own.Has(w.order[0].Col) && isSimple(first.node) {
			if _, ordered := c.plan(first.node, c.due(first, nil), w); ordered {
				cost *= firstShare
			}
		}
		if cost < least {
			best, least = order, cost
		}
	}
	return best
}

// greedyOrder goes on from a first side, each time to the one that multiplies the rows least.
func (c *chain) greedyOrder(first *side) ([]*side, float64) {
	order, known := []*side{first}, slices.Clone(first.own)
	total, e := c.step(first, nil, 1)
	for rows := e.rows; len(order) < len(c.sides); {
		var next *side
		var nextCost, nextRows float64
		for _, s := range c.sides {
			if slices.Contains(order, s) || !s.needs.Within(known) {
				continue
			}
			if cost, e := c.step(s, known, rows); next == nil || e.rows < nextRows {
				next, nextCost, nextRows = s, cost, e.rows
			}
		}
		order, total, rows = append(order, next), total+nextCost, rows*nextRows
		known.AddAll(next.own)
	}
	return order, total
}

// build joins the sides in order. Every join keeps the order of its left side.
func (c *chain) build(order []*side, w wish) (ir.Node, bool) {
	first := order[0]
	due := c.due(first, nil)
	node, ordered := c.plan(first.node, due, w)
	single, known := c.estimate(first.node, due).single, slices.Clone(first.own)
	if ordered { // one row is in every order, but the rows joined to it are not
		ordered = !slices.ContainsFunc(w.order, func(key ir.SortKey) bool { return !first.own.Has(key.Col) })
	}
	for _, s := range order[1:] {
		join, conditions, after := &ir.Join{Left: node}, c.due(s, known), []*ir.Expr(nil)
		if s.optional {
			after = conditions
			join.Kind = ir.Left
			join.On, conditions = split(s.on, (*ir.Expr).IsVolatile)
		}
		join.Right = c.inner(s, conditions, single)
		node, single = filter(join, after), single && c.estimate(s.node, conditions).single
		known.AddAll(s.own)
	}
	var gates []*ir.Expr
	for i, reads := range c.reads {
		if reads.IsEmpty() {
			gates = append(gates, c.conditions[i])
		}
	}
	return gated(node, gates), ordered
}

// inner plans a side that is read once for each row before it; single says that there is one such row at most.
func (c *chain) inner(s *side, conditions []*ir.Expr, single bool) ir.Node {
	local, outer := split(conditions, within(s.own))
	if s.lateral || single || isSimple(s.node) && slices.ContainsFunc(outer, reading(s.own)) {
		node, _ := c.plan(s.node, conditions, wish{})
		return node
	}
	input, _ := c.plan(s.node, local, wish{})
	return filter(hashOn(input, s.own, outer))
}
