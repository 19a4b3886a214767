package plan

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
)

var one = ir.NewConst(types.Int8, types.NewInt(1))

func split(conditions []*ir.Expr, test func(*ir.Expr) bool) (yes, no []*ir.Expr) {
	for _, c := range conditions {
		if test(c) {
			yes = append(yes, c)
		} else {
			no = append(no, c)
		}
	}
	return yes, no
}

func reading(cols ir.ColSet) func(*ir.Expr) bool {
	return func(e *ir.Expr) bool { return ir.Reads(e).Meets(cols) }
}

func within(cols ir.ColSet) func(*ir.Expr) bool {
	return func(e *ir.Expr) bool { return ir.Reads(e).Within(cols) }
}

// passing splits off the conditions that read nothing of n but keys, and so keep or drop whole groups of its input.
func passing(conditions []*ir.Expr, n ir.Node, keys []ir.Col) (below, above []*ir.Expr) {
	if len(conditions) == 0 {
		return nil, nil
	}
	above, below = split(conditions, reading(ir.Defines(n).Minus(ir.SetOf(keys...))))
	return below, above
}

// filter applies conditions, those with subqueries last.
func filter(node ir.Node, conditions []*ir.Expr) ir.Node {
	if len(conditions) == 0 {
		return node
	}
	costly, cheap := split(conditions, (*ir.Expr).HasSubquery)
	return &ir.Filter{Input: node, Conditions: append(cheap, costly...)}
}

// gated reads node only if conditions, which read none of its columns, hold.
func gated(node ir.Node, conditions []*ir.Expr) ir.Node {
	if len(conditions) == 0 {
		return node
	}
	return &ir.Join{Left: filter(ir.OneEmptyRow(), conditions), Right: node}
}

// probed applies conditions to a planned node, through a hash table if some equate its columns with outer ones.
func probed(node ir.Node, conditions []*ir.Expr) ir.Node {
	if len(conditions) == 0 {
		return node
	}
	own := ir.Defines(node)
	conditions, gates := split(conditions, reading(own))
	local, outer := split(conditions, within(own))
	hash, rest := hashOn(filter(node, local), own, outer)
	if hash.Keys == nil || ir.IsVolatile(node) || !ir.Free(node).IsEmpty() {
		return gated(filter(node, conditions), gates)
	}
	return gated(filter(hash, rest), gates)
}

// hashOn returns a Hash over input, whose columns are own, keyed by the conditions that can be, and the other conditions.
func hashOn(input ir.Node, own ir.ColSet, conditions []*ir.Expr) (*ir.Hash, []*ir.Expr) {
	hash := &ir.Hash{Input: input}
	var rest []*ir.Expr
	for _, c := range conditions {
		key, probe, ok := c.EqualityKeys()
		if ok && ir.Reads(probe).Meets(own) {
			key, probe = probe, key
		}
		if ok && ir.Reads(key).Within(own) && !ir.Reads(probe).Meets(own) && !c.IsVolatile() {
			hash.Keys, hash.Probes = append(hash.Keys, key), append(hash.Probes, probe)
		} else {
			rest = append(rest, c)
		}
	}
	return hash, rest
}

// maxSubstitutedParts keeps a condition from growing without bound as it moves through layers of projections.
const maxSubstitutedParts = 4096

// substitute rewrites the conditions that it can to compute cols themselves, and returns the others apart.
func substitute(conditions []*ir.Expr, cols []ir.Col, exprs []*ir.Expr) (rewritten, kept []*ir.Expr) {
	defined := ir.SetOf(cols...)
	for _, c := range conditions {
		ok, changed := true, false
		out := c.Replace(func(part *ir.Expr) *ir.Expr {
			ok = ok && (part.Sub == nil || !part.Sub.Free.Meets(defined))
			if part.Kind != ir.Column || !defined.Has(part.Col) {
				return nil
			}
			e := exprs[slices.Index(cols, part.Col)]
			ok, changed = ok && !e.IsVolatile() && !e.HasSubquery(), changed || e.Kind != ir.Column
			return e
		})
		parts := 0
		if !ok || changed && out.Find(func(*ir.Expr) bool { parts++; return parts > maxSubstitutedParts }) != nil {
			kept = append(kept, c)
		} else {
			rewritten = append(rewritten, out)
		}
	}
	return rewritten, kept
}

// factor adds, for each OR, the conditions that all its branches have, since those can be keys.
func factor(conditions []*ir.Expr) []*ir.Expr {
	for _, c := range conditions {
		if c.Kind != ir.Or || len(c.Args) == 0 {
			continue
		}
		for _, common := range ir.Conjuncts(c.Args[0]) {
			lacks := func(branch *ir.Expr) bool { return !slices.ContainsFunc(ir.Conjuncts(branch), common.Equal) }
			if !slices.ContainsFunc(c.Args[1:], lacks) {
				conditions = append(conditions, common)
			}
		}
	}
	return conditions
}

// rejectsNulls reports whether a condition cannot hold when all of cols are NULL.
func rejectsNulls(c *ir.Expr, cols ir.ColSet) bool {
	switch {
	case c.Kind == ir.And:
		return slices.ContainsFunc(c.Args, func(arg *ir.Expr) bool { return rejectsNulls(arg, cols) })
	case c.Kind == ir.Or:
		return !slices.ContainsFunc(c.Args, func(arg *ir.Expr) bool { return !rejectsNulls(arg, cols) })
	case c.Kind == ir.Not && c.Args[0].Kind == ir.IsNull:
		return passesNull(c.Args[0].Args[0], cols)
	case c.Kind == ir.Any && c.Call.Strict:
		return passesNull(c.Args[0], cols)
	}
	return passesNull(c, cols)
}

// passesNull reports whether e is NULL when all of cols are.
func passesNull(e *ir.Expr, cols ir.ColSet) bool {
	switch e.Kind {
	case ir.Column:
		return cols.Has(e.Col)
	case ir.Relabel, ir.Fit, ir.Not:
		return passesNull(e.Args[0], cols)
	case ir.Operator, ir.Function, ir.Cast:
		return e.Call.Strict && slices.ContainsFunc(e.Args, func(arg *ir.Expr) bool { return passesNull(arg, cols) })
	}
	return false
}

// orderedColumn returns the column that e is, seen through casts that keep its values and their order.
func orderedColumn(e *ir.Expr) (ir.Col, bool) {
	for (e.Kind == ir.Relabel || e.Kind == ir.Cast && isWidest(e.Type.OID)) && types.SameOrder(e.Type.OID, e.Args[0].Type.OID) {
		e = e.Args[0]
	}
	return e.Col, e.Kind == ir.Column
}

func isWidest(t types.OID) bool { return t == types.Int8 || t == types.Float8 || t == types.Text }
