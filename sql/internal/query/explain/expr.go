package explain

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// maxName bounds the text that stands for a computed column, which would otherwise multiply through layers of them.
const maxName = 200

func (d *describer) column(col ir.Col) string {
	if name, ok := d.names[col]; ok && len(name) <= maxName {
		return name
	}
	return types.QuoteIdent(cmp.Or(d.Cols.All[col].Name, "?column?"))
}

func (d *describer) columns(cols []ir.Col) string {
	names := make([]string, len(cols))
	for i, col := range cols {
		names[i] = d.column(col)
	}
	return strings.Join(names, ", ")
}

func (d *describer) sortKeys(keys []ir.SortKey) string {
	names := make([]string, len(keys))
	for i, key := range keys {
		if names[i] = d.column(key.Col); key.Descending {
			names[i] += " DESC"
		}
		if key.NullsFirst && !key.Descending {
			names[i] += " NULLS FIRST"
		} else if !key.NullsFirst && key.Descending {
			names[i] += " NULLS LAST"
		}
	}
	return strings.Join(names, ", ")
}

func joined(parts []string, word string) string {
	if len(parts) < 2 {
		return strings.Join(parts, "")
	}
	return "(" + strings.Join(parts, word) + ")"
}

func (d *describer) exprs(list []*ir.Expr) []string {
	texts := make([]string, len(list))
	for i, e := range list {
		texts[i] = d.expr(e)
	}
	return texts
}

func (d *describer) conjunction(conditions []*ir.Expr) string {
	return joined(d.exprs(conditions), " AND ")
}

var boundSigns = [...]string{virtual.Equal: "=", virtual.Less: "<", virtual.LessOrEqual: "<=", virtual.Greater: ">", virtual.GreaterOrEqual: ">="}

func (d *describer) bounds(bounds []ir.Bound, name func(slot int) string) string {
	texts := make([]string, len(bounds))
	for i, b := range bounds {
		value := d.expr(b.Value)
		if b.List {
			value = "ANY (" + value + ")"
		}
		texts[i] = fmt.Sprintf("(%s %s %s)", types.QuoteIdent(name(b.Column)), boundSigns[b.Op], value)
	}
	return joined(texts, " AND ")
}

func (d *describer) call(c *ir.AggregateCall) string {
	args := strings.Join(d.exprs(c.Args), ", ")
	if c.Distinct {
		args = "DISTINCT " + args
	} else if args == "" && c.Call.Aggregate != nil {
		args = "*"
	}
	return c.Name + "(" + args + ")"
}

func (d *describer) subqueryName(sub *ir.Subquery) string {
	if d.subqueries[sub] == "" {
		kind := "SubPlan"
		if sub.Free.IsEmpty() {
			kind = "InitPlan"
		}
		d.subqueries[sub] = fmt.Sprintf("%s %d", kind, len(d.subqueries)+1)
	}
	return d.subqueries[sub]
}

// layouts says how each kind of expression is written: with its arguments one by one, or with %s for them all.
var layouts = map[ir.Kind]string{
	ir.Relabel: "%[1]s", ir.Not: "(NOT %[1]s)", ir.IsNull: "(%[1]s IS NULL)", ir.AllNull: "(%[1]s IS NULL)",
	ir.NoneNull: "(%[1]s IS NOT NULL)", ir.IsTrue: "(%[1]s IS TRUE)", ir.Distinct: "(%[1]s IS DISTINCT FROM %[2]s)",
	ir.Element: "%[1]s[%[2]s]", ir.Slice: "%[1]s[%[2]s:%[3]s]", ir.Store: "%[1]s[%[2]s] := %[3]s", ir.Let: "(%[2]s WHERE value = %[1]s)",
	ir.Coalesce: "COALESCE(%s)", ir.Greatest: "GREATEST(%s)", ir.Least: "LEAST(%s)",
	ir.Array: "ARRAY[%s]", ir.Row: "ROW(%s)",
}

func (d *describer) expr(e *ir.Expr) string {
	args := d.exprs(e.Args)
	switch e.Kind {
	case ir.Const:
		return d.constant(e)
	case ir.Column:
		return d.column(e.Col)
	case ir.Param:
		return fmt.Sprintf("$%d", e.Index+1)
	case ir.Operand:
		return "value"
	case ir.Function:
		return e.Name + "(" + strings.Join(args, ", ") + ")"
	case ir.Operator:
		return "(" + strings.TrimSpace(strings.Join(args[:len(args)-1], "")+" "+e.Name+" "+args[len(args)-1]) + ")"
	case ir.Cast, ir.Fit:
		return "(" + args[0] + ")::" + types.Format(e.Type)
	case ir.And:
		return joined(args, " AND ")
	case ir.Or:
		return joined(args, " OR ")
	case ir.Any:
		return fmt.Sprintf("(%s %s ANY (%s))", args[0], e.Name, args[1])
	case ir.All:
		return fmt.Sprintf("(%s %s ALL (%s))", args[0], e.Name, args[1])
	case ir.Member:
		return "(" + args[0] + ")." + types.QuoteIdent(e.Name)
	case ir.RowCompare:
		return d.rowComparison(e)
	case ir.Case:
		text := "CASE"
		for ; len(args) > 1; args = args[2:] {
			text += " WHEN " + args[0] + " THEN " + args[1]
		}
		return text + " ELSE " + args[0] + " END"
	case ir.Exists:
		return "EXISTS(" + d.subqueryName(e.Sub) + ")"
	case ir.AllRows:
		return "ARRAY(" + d.subqueryName(e.Sub) + ")"
	case ir.AnyRow:
		return "(ANY " + args[0] + " IN " + d.subqueryName(e.Sub) + ")"
	case ir.OneRow:
		return "(" + d.subqueryName(e.Sub) + ")"
	}
	if layout := layouts[e.Kind]; strings.Contains(layout, "%s") {
		return fmt.Sprintf(layout, strings.Join(args, ", "))
	}
	operands := make([]any, len(args))
	for i, arg := range args {
		operands[i] = arg
	}
	return fmt.Sprintf(layouts[e.Kind], operands...)
}

func (d *describer) rowComparison(e *ir.Expr) string {
	var left, right []*ir.Expr
	for i := 0; i < len(e.Args); i += 2 {
		left, right = append(left, e.Args[i].Args[0]), append(right, e.Args[i].Args[1])
	}
	return fmt.Sprintf("(ROW%s %s ROW%s)", joined(d.exprs(left), ", "), e.Args[0].Name, joined(d.exprs(right), ", "))
}

func (d *describer) constant(e *ir.Expr) string {
	switch t := e.Type.OID; {
	case e.Value.IsNull():
		return "NULL"
	case t == types.Bool:
		return fmt.Sprint(e.Value.Bool())
	case t == types.Int2 || t == types.Int4 || t == types.Int8:
		return fmt.Sprint(e.Value.Int())
	}
	return types.QuoteLiteral(strings.ToValidUTF8(types.ToText(d.Env, e.Type.OID, e.Value), "?")) + "::" + types.Format(e.Type)
}
