package answer

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/glassdb/glassdb/sql"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// describe puts a checked question into words. It leaves out nothing that narrows the answer.
func describe(q verify.Question, checker *verify.Checker) string {
	block := checker.Digest().Block
	switch q.Kind {
	case verify.AppendOnly:
		blocks := append(slices.Clone(checker.Links()), block)
		slices.Sort(blocks)
		return fmt.Sprintf("the history at block %d extends the history at block %d", blocks[len(blocks)-1], blocks[0])
	case verify.Promises:
		return "the writes of " + join(q.Promises, " and of ", func(p verify.Promise) string {
			return fmt.Sprintf("transaction %s, promised for block %d", p.Tx, p.Block)
		})
	case verify.Batch:
		return "the " + join(q.Reads, " and the ", func(r verify.Read) string {
			return fmt.Sprintf("%s up to %s", DescribeSpan(nil, r.Span), describeTime(r.At))
		}) + describeMoment(q.Moment, block, verify.Forever)
	}
	text, table := "the rows of the ledger", (*row.Table)(nil)
	if t := checker.Table(); t != nil {
		text, table = "the rows of "+t.Name.String(), t.Table
	}
	if q.Kind == verify.History {
		text = "the history of " + strings.TrimPrefix(text, "the rows of ")
	}
	if conditions := join(q.Spans, " or ", func(s verify.Span) string { return DescribeSpan(table, s) }); len(q.Spans) == 0 {
		text += " where false"
	} else if conditions != "true" {
		text += " where " + conditions
	}
	if q.Kind == verify.History && q.Since > 1 {
		text += fmt.Sprintf(", from block %d on", q.Since)
	}
	if q.Limit != 0 {
		order := "first"
		if q.Kind == verify.History {
			order = "newest"
		} else if q.Reverse {
			order = "last"
		}
		text += fmt.Sprintf(", limited to the %s %d", order, q.Limit)
	}
	return text + describeMoment(q.Moment, block, checker.Settled())
}

func join[T any](items []T, separator string, text func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = text(item)
	}
	return strings.Join(texts, separator)
}

func describeTime(t verify.Time) string {
	if t == verify.Forever {
		return "the end"
	}
	return t.UTC().Format(time.RFC3339Nano)
}

func describeMoment(m verify.Moment, block uint64, settled verify.Time) string {
	switch {
	case m.Kind == verify.AtCommit:
		return fmt.Sprintf(", just after the commit at %s in block %d", describeTime(m.Time), block)
	case m.Kind == verify.AtTime && m.Time > settled:
		return fmt.Sprintf(", as of %s, as far as block %d knows", describeTime(m.Time), block)
	case m.Kind == verify.AtTime:
		return fmt.Sprintf(", as of %s (block %d)", describeTime(m.Time), block)
	default:
		return fmt.Sprintf(", as of block %d", block)
	}
}

// DescribeSpan gives a span of a table's rows as a condition on its key. Without a table, or for bounds
// that no SQL condition gives, it shows the bytes.
func DescribeSpan(table *row.Table, s verify.Span) string {
	if table != nil {
		if s.IsKey() || bytes.Equal(s.End, row.After(s.Start)) {
			if text, ok := describeBound(table, s.Start, "=", ""); ok {
				return text
			}
		} else if low, ok := describeBound(table, s.Start, ">=", ">"); ok {
			if high, ok := describeBound(table, s.End, "<", "<="); ok && high == "true" {
				return low
			} else if ok && high != "false" {
				return strings.TrimPrefix(low+" and "+high, "true and ")
			}
		}
	}
	if s.IsKey() {
		return fmt.Sprintf(`key = \x%x`, s.Start)
	}
	return fmt.Sprintf(`key >= \x%x and key < \x%x`, s.Start, s.End)
}

// describeBound compares the leading key columns with a bound: by at if it lies just before
// the rows that have its values, and by past if it lies just after them.
func describeBound(table *row.Table, bound []byte, at, past string) (text string, ok bool) {
	cells, rest := table.DecodeBound(bound)
	operator := at
	if bytes.Equal(rest, []byte{0xFF}) || (bytes.Equal(rest, []byte{0}) && len(cells) == len(table.Key) && len(cells) > 0) {
		operator = past
	} else if len(rest) > 0 {
		return "", false
	}
	if len(cells) == 0 {
		return fmt.Sprint(strings.Contains(operator, "=")), operator != ""
	}
	var names, values []string
	for i, cell := range cells {
		column := table.Columns[table.Key[i]]
		value, err := sql.CellText(column, cell)
		if err != nil {
			return "", false
		}
		names, values = append(names, quoteName(column.Name)), append(values, "'"+strings.ReplaceAll(value, "'", "''")+"'")
	}
	if len(cells) == 1 {
		return fmt.Sprintf("%s %s %s", names[0], operator, values[0]), operator != ""
	}
	return fmt.Sprintf("(%s) %s (%s)", strings.Join(names, ", "), operator, strings.Join(values, ", ")), operator != ""
}

func quoteName(name string) string {
	if strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789_") == "" {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}
