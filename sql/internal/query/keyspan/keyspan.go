// Package keyspan turns conditions on the columns of a key or an index into spans of ledger keys.
//
// For a key (a, b), the conditions a IN (1, 2) and b > 5 give two spans: from just after prefix·1·5 to the last
// prefix·1 key whose b is not NULL, and the same for 2. Conditions on columns after the first range cannot narrow it.
package keyspan

import (
	"bytes"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// maxProduct bounds the spans that lists on several columns multiply to. Past it the later columns are left unused.
const maxProduct = 1 << 16

// Order is a range of ledger keys that is sorted by some of a table's columns.
type Order struct {
	Table   *row.Table
	Prefix  []byte
	Columns []int // slots
	// Unique is set if values for all of Columns make a whole key.
	Unique bool
}

// OfRows returns the order of a table's rows.
func OfRows(t *row.Table) Order {
	return Order{Table: t, Prefix: row.RowPrefix(t.ID), Columns: t.Key, Unique: len(t.Key) > 0}
}

// OfIndex returns the order of an index's entries.
func OfIndex(t *row.Table, index row.Index) Order {
	return Order{Table: t, Prefix: row.IndexPrefix(index.ID), Columns: index.Columns, Unique: index.Unique}
}

// AppendValue appends the key form of a value that is compared with a column of a type. It may be of a wider type.
func AppendValue(dst []byte, t types.OID, v types.Value) ([]byte, error) {
	switch t {
	case types.Int2, types.Int4, types.Int8:
		return row.AppendIntKey(dst, v.Int()), nil
	case types.Float4:
		t = types.Float8
	}
	// The cell is built where its key form then moves to.
	start := len(dst)
	dst = types.AppendBinary(slices.Grow(dst, 1), t, v)
	end := len(dst)
	dst, err := row.AppendKey(dst, t, dst[start:end])
	if err != nil {
		return nil, err
	}
	return append(dst[:start], dst[end:]...), nil
}

// Spans returns ascending, disjoint spans that hold every key that meets the conditions. It reports whether it used all
// the conditions that it could.
func (o Order) Spans(conditions []virtual.Condition) (spans []verify.Span, complete bool, err error) {
	prefixes := [][]byte{o.Prefix}
	for _, slot := range o.Columns {
		c, err := o.gather(slot, conditions)
		if err != nil {
			return nil, false, err
		}
		if !c.listed {
			return c.spansUnder(prefixes), true, nil
		}
		if len(prefixes) > 1 && len(c.points) > 1 && len(prefixes)*len(c.points) > maxProduct {
			return limits{}.spansUnder(prefixes), false, nil
		}
		longer := make([][]byte, 0, len(prefixes)*len(c.points))
		for _, prefix := range prefixes {
			for _, point := range c.points {
				longer = append(longer, slices.Concat(prefix, point))
			}
		}
		prefixes = longer
	}
	if !o.Unique {
		return limits{}.spansUnder(prefixes), true, nil
	}
	for _, key := range prefixes {
		spans = append(spans, verify.KeySpan(key))
	}
	return spans, true, nil
}

// limits is what conditions allow of one column, in key form: from low up to but without high, and, if listed, only points.
type limits struct {
	low, high []byte
	listed    bool
	points    [][]byte
}

func (o Order) gather(slot int, conditions []virtual.Condition) (limits, error) {
	var l limits
	t := o.Table.Columns[slot].Type
	for _, c := range conditions {
		if c.Column != slot {
			continue
		}
		keys := make([][]byte, len(c.Values))
		for i, v := range c.Values {
			var err error
			if keys[i], err = AppendValue(nil, t, v); err != nil {
				return l, err
			}
		}
		l.narrow(c.Op, keys)
	}
	if l.high == nil && l.low != nil {
		l.high, _ = row.AppendKey(nil, t, nil) // NULL sorts last, and meets no condition
	}
	l.points = slices.DeleteFunc(l.points, func(key []byte) bool {
		return l.high != nil && !verify.Span{Start: l.low, End: l.high}.Contains(key)
	})
	return l, nil
}

func (l *limits) narrow(op virtual.Op, keys [][]byte) {
	if op == virtual.Equal {
		slices.SortFunc(keys, bytes.Compare)
		keys = slices.DeleteFunc(slices.CompactFunc(keys, bytes.Equal), func(key []byte) bool {
			_, found := slices.BinarySearchFunc(l.points, key, bytes.Compare)
			return l.listed && !found
		})
		l.points, l.listed = keys, true
		return
	}
	bound := keys[0]
	if op == virtual.Greater || op == virtual.LessOrEqual {
		bound = row.After(bound)
	}
	if op == virtual.Greater || op == virtual.GreaterOrEqual {
		if bytes.Compare(bound, l.low) > 0 {
			l.low = bound
		}
	} else if l.high == nil || bytes.Compare(bound, l.high) < 0 {
		l.high = bound
	}
}

func (l limits) spansUnder(prefixes [][]byte) []verify.Span {
	spans := make([]verify.Span, 0, len(prefixes))
	for _, prefix := range prefixes {
		span := verify.Span{Start: prefix, End: row.After(prefix)}
		if l.high != nil {
			span = verify.Span{Start: slices.Concat(prefix, l.low), End: slices.Concat(prefix, l.high)}
		}
		if !span.IsEmpty() {
			spans = append(spans, span)
		}
	}
	return spans
}
