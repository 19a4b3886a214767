package plan

import (
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// limits is what conditions say of a relation's columns.
type limits struct {
	bounds []ir.Bound
	// choices has the alternatives of each condition that is an OR.
	choices [][][]ir.Bound
	// partial is set if the conditions say more than this.
	partial bool
}

// limiter finds the limits on the columns of one relation.
type limiter struct {
	cols []ir.Col // by slot
	own  ir.ColSet
}

func limitsOn(cols []ir.Col, conditions []*ir.Expr) limits {
	l := limiter{cols, ir.SetOf(cols...)}
	var found limits
	for _, c := range conditions {
		if c.Kind != ir.Or && c.Kind != ir.RowCompare {
			bounds, exact := l.bounds(c)
			if exact {
				bounds[0].Source = c
			}
			found.bounds, found.partial = append(found.bounds, bounds...), found.partial || !exact
			continue
		}
		alternatives, exact := l.alternatives(c)
		if found.partial = found.partial || !exact; alternatives != nil {
			found.choices = append(found.choices, alternatives)
		}
	}
	return found
}

func (l limiter) alternatives(c *ir.Expr) (all [][]ir.Bound, exact bool) {
	exact = true
	for _, branch := range disjuncts(c) {
		var bounds []ir.Bound
		for _, part := range branch {
			more, whole := l.bounds(part)
			bounds, exact = append(bounds, more...), exact && whole
		}
		if bounds == nil {
			return nil, false
		}
		all = append(all, bounds)
	}
	return all, exact && all != nil
}

// disjuncts returns a condition as an OR of ANDs. (a, b) >= (1, 2) is a > 1 OR a = 1 AND b >= 2.
func disjuncts(c *ir.Expr) [][]*ir.Expr {
	var branches [][]*ir.Expr
	switch c.Kind {
	case ir.Or:
		for _, arg := range c.Args {
			branches = append(branches, disjuncts(arg)...)
		}
	case ir.RowCompare:
		var equal []*ir.Expr
		for i := 0; i < len(c.Args); i += 2 {
			order := *c.Args[i] // only its name and operands are used
			if i+2 < len(c.Args) {
				order.Name = order.Name[:1]
			}
			branches, equal = append(branches, append(slices.Clip(equal), &order)), append(equal, c.Args[i+1])
		}
	default:
		branches = append(branches, ir.Conjuncts(c))
	}
	return branches
}

var comparisons = map[string]struct{ op, mirrored virtual.Op }{
	"=":  {virtual.Equal, virtual.Equal},
	"<":  {virtual.Less, virtual.Greater},
	"<=": {virtual.LessOrEqual, virtual.GreaterOrEqual},
	">":  {virtual.Greater, virtual.Less},
	">=": {virtual.GreaterOrEqual, virtual.LessOrEqual},
}

// bounds returns what one condition implies, and whether that is all that it says.
func (l limiter) bounds(c *ir.Expr) ([]ir.Bound, bool) {
	comparison, compares := comparisons[c.Name]
	switch {
	case c.Kind == ir.Operator && compares:
		if bounds := l.bound(c.Args[0], comparison.op, c.Args[1], false); bounds != nil {
			return bounds, true
		}
		bounds := l.bound(c.Args[1], comparison.mirrored, c.Args[0], false)
		return bounds, bounds != nil
	case c.Kind == ir.Any && c.Name == "=":
		bounds := l.bound(c.Args[0], virtual.Equal, c.Args[1], true)
		return bounds, bounds != nil
	case c.Kind == ir.AnyRow && !c.Sub.Free.Meets(l.own):
		return l.inSubquery(c), false
	case c.Kind == ir.Operator && c.Name == "~~":
		return l.like(c.Args[0], c.Args[1]), false
	}
	return nil, false
}

func (l limiter) bound(column *ir.Expr, op virtual.Op, value *ir.Expr, list bool) []ir.Bound {
	col, ok := orderedColumn(column)
	t := value.Type.OID
	if list {
		t = types.ElemOf(t)
	}
	if !ok || !l.own.Has(col) || !ir.Hashable(column.Type.OID, t) || ir.Reads(value).Meets(l.own) || value.IsVolatile() {
		return nil
	}
	return []ir.Bound{{Column: slices.Index(l.cols, col), Op: op, Value: value, List: list}}
}

// inSubquery bounds the first column of `columns IN (query)` by the list of the query's values.
func (l limiter) inSubquery(c *ir.Expr) []ir.Bound {
	column, result, ok := ir.Conjuncts(c.Args[0])[0].EqualityKeys()
	if !ok || types.ArrayOf(result.Type.OID) == 0 {
		return nil
	}
	list := c.With(result)
	list.Kind, list.Type = ir.AllRows, types.Of(types.ArrayOf(result.Type.OID))
	return l.bound(column, virtual.Equal, list, true)
}

// like bounds a column by the text before a constant pattern's first wildcard.
func (l limiter) like(column, pattern *ir.Expr) []ir.Bound {
	if pattern.Kind != ir.Const || !types.SameOrder(column.Type.OID, types.Text) {
		return nil
	}
	prefix := pattern.Value.Text()
	if end := strings.IndexAny(prefix, `%_\`); end >= 0 {
		prefix = prefix[:end]
	}
	if prefix == "" {
		return nil
	}
	after := []byte(prefix)
	after[len(after)-1]++ // UTF-8 has no byte 0xFF
	return append(l.bound(column, virtual.GreaterOrEqual, ir.NewConst(types.Text, types.NewText(prefix)), false),
		l.bound(column, virtual.Less, ir.NewConst(types.Text, types.NewText(string(after))), false)...)
}

// usable returns the bounds that narrow a key of columns, and how many of those columns they list the values of.
func usable(bounds []ir.Bound, columns []int) (used []ir.Bound, listed int) {
	for _, slot := range columns {
		equal := false
		for _, b := range bounds {
			if b.Column == slot {
				used, equal = append(used, b), equal || b.Op == virtual.Equal
			}
		}
		if !equal {
			break
		}
		listed++
	}
	return used, listed
}

// fixes reports whether bounds give a column one value.
func fixes(bounds []ir.Bound, slot int) bool {
	return slices.ContainsFunc(bounds, func(b ir.Bound) bool { return b.Column == slot && b.Op == virtual.Equal && !b.List })
}

// KeyRange returns the part of a key, whose columns are slots of cols, that conditions select. It reports whether the
// range holds no other rows, and how many leading columns have one value.
func KeyRange(cols []ir.Col, key []int, conditions []*ir.Expr) (r ir.KeyRange, exact bool, fixed int) {
	l := limitsOn(cols, conditions)
	r.Bounds, exact = l.bounds, !l.partial && len(l.choices) <= 1
	alternatives := [][]ir.Bound{nil}
	if len(l.choices) > 0 {
		r.Alternatives, alternatives = l.choices[0], l.choices[0]
	}
	for _, more := range alternatives {
		used, _ := usable(slices.Concat(l.bounds, more), key)
		exact = exact && len(used) == len(l.bounds)+len(more)
	}
	for fixed < len(key) && fixes(l.bounds, key[fixed]) {
		fixed++
	}
	return r, exact, fixed
}
