package query

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/query/keyspan"
	"github.com/glassdb/glassdb/sql/internal/query/plan"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// KeyFilter is a WHERE clause seen as spans of a table's key.
type KeyFilter struct {
	// Exact is set if the spans hold exactly the rows that the clause selects.
	Exact bool
	// Fixed is how many leading key columns each equal a single value.
	Fixed int

	number int
	order  keyspan.Order
	keys   ir.KeyRange
}

// KeyFilter binds where, which may be nil, over a shape whose first columns are table's slots.
func (p *Planner) KeyFilter(shape Shape, table *row.Table, where *pg.Node) (*KeyFilter, error) {
	rows := p.binder.Scope([]Shape{shape})
	var condition *ir.Expr
	if where != nil {
		var err error
		if condition, err = rows.Condition(where, Where); err != nil {
			return nil, err
		}
		p.optimizer.Expr(condition)
	}
	f := &KeyFilter{number: p.filters, order: keyspan.OfRows(table)}
	p.filters++
	f.keys, f.Exact, f.Fixed = plan.KeyRange(rows.FirstCols(), table.Key, ir.Conjuncts(condition))
	return f, nil
}

// Spans returns a filter's spans: ascending, disjoint and not empty. There are none if no row can match.
func (x *Execution) Spans(f *KeyFilter) ([]verify.Span, error) {
	keys := slot(&x.ranges, f.number)
	if *keys == nil {
		*keys = x.machine.KeyRange(f.order, f.keys)
	}
	spans, complete := (*keys).Spans()
	if err := x.machine.Err(); err != nil {
		return nil, err
	}
	if f.Exact && !complete {
		return nil, sqlerr.New(sqlerr.ProgramLimitExceeded, "the lists of key values make too many combinations")
	}
	return spans, nil
}

// KeySpans returns ascending, disjoint spans that hold every row of table that meets conditions on its slots.
func KeySpans(table *row.Table, conditions []virtual.Condition) ([]verify.Span, error) {
	spans, _, err := keyspan.OfRows(table).Spans(conditions)
	return spans, err
}
