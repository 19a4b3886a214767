package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Cell is a place in VALUES.
type Cell struct{ Row, Column int }

// InsertSource binds an INSERT's rows, cast to the targets, and returns the cells that hold DEFAULT.
func (b *Binder) InsertSource(insert *pg.InsertStmt, targets []Target) (r *Relation, defaults map[Cell]bool, err error) {
	defer catch(&err)
	s, stmt := b.base.child(), insert.SelectStmt.GetSelectStmt()
	switch {
	case stmt == nil:
		return &Relation{Root: ir.OneEmptyRow()}, nil, nil
	case stmt.ValuesLists != nil && stmt.SortClause == nil && stmt.LimitCount == nil && stmt.LimitOffset == nil && stmt.WithClause == nil:
		r, defaults = s.insertValues(insert, targets)
		return r, defaults, nil
	}
	r = s.child().query(stmt)
	outputs := make([]*ir.Expr, len(r.Cols))
	for i := range outputs {
		outputs[i] = s.output(r, i)
	}
	checkInsertLength(insert, outputs, targets)
	for i, e := range outputs {
		s.retype(r, i, s.assign(e, targets[i]))
	}
	return r, nil, nil
}

func checkInsertLength(insert *pg.InsertStmt, row []*ir.Expr, targets []Target) {
	if len(row) > len(targets) {
		fail(row[len(targets)].Location, sqlerr.SyntaxError, "INSERT has more expressions than target columns")
	} else if len(row) < len(insert.Cols) {
		fail(insert.Cols[len(row)].GetResTarget().Location, sqlerr.SyntaxError, "INSERT has more target columns than expressions")
	}
}

func (s *scope) insertValues(insert *pg.InsertStmt, targets []Target) (*Relation, map[Cell]bool) {
	lists := insert.SelectStmt.GetSelectStmt().ValuesLists
	node := &ir.Values{Rows: make([][]*ir.Expr, 0, len(lists))}
	var defaults map[Cell]bool
	if s.clause = inValues; len(lists) == 1 {
		s.clause = inSingleRow
	}
	for n, list := range lists {
		row := make([]*ir.Expr, 0, len(targets))
		for _, value := range list.GetList().Items {
			if marker := value.GetSetToDefault(); marker != nil {
				if defaults == nil {
					defaults = map[Cell]bool{}
				}
				defaults[Cell{n, len(row)}] = true
				row = append(row, at(null(types.Unknown), marker.Location))
			} else if all, ok := s.expandStar(value); ok {
				row = append(row, exprsOf(all)...)
			} else {
				row = append(row, s.expr(value))
			}
		}
		node.Rows = append(node.Rows, row)
		checkValuesLength(node.Rows)
		checkInsertLength(insert, row, targets)
		for i, e := range row {
			row[i] = s.assign(e, targets[i])
		}
	}
	r := &Relation{Root: node}
	for _, to := range targets[:len(node.Rows[0])] {
		r.add(s, ir.Field{Name: to.Name, Type: to.Type})
	}
	if node.Cols = r.Cols; s.sets != nil {
		if defaults != nil {
			unsupported(-1, "DEFAULT beside a set-returning function")
		}
		r.Root = &ir.Project{Input: s.expand(ir.OneEmptyRow(), node.Rows[0]...), Cols: r.Cols, Exprs: node.Rows[0]}
	}
	return r, defaults
}

// Source binds the rows that an UPDATE or DELETE acts on: the table's slots, its ledger key, then the columns of from.
// The Scope takes one such row.
func (b *Binder) Source(ref *pg.RangeVar, table *catalog.Relation, from []*pg.Node, where *pg.Node) (r *Relation, rows *Scope, err error) {
	defer catch(&err)
	s := b.base.child()
	r = s.scan(ref, table, ir.Now)
	scan := r.Root.(*ir.Scan)
	node, target := s.tableItem(ref, table, r)
	s.alias(target, ref.Alias)
	s.all = []*item{target}
	node = s.from(from, node) // FROM cannot name the target
	checkNames([]*item{target}, s.items)
	s.items = slices.Insert(s.items, 0, target)
	conditions := s.conditionIn(where, Where, "WHERE")

	scan.Key = s.newCol(ir.Field{Name: "key", Type: types.Of(types.Bytea)}, computed)
	r.Root, r.Cols = filter(node, conditions), append(slices.Clip(r.Cols), scan.Key)
	r.Columns = append(r.Columns, run.Column{Type: types.Of(types.Bytea)})
	rows = b.base.child().mirror(s.items, r)
	rows.readsFirst = ir.Reads(conditions...).Meets(ir.Defines(target.extras))
	return r, rows, nil
}

// mirror returns a Scope with the names of items over the rows of r, to which it adds what those names need. The Scope
// has columns of its own, so that evaluating in it leaves the running query alone.
func (s *scope) mirror(items []*item, r *Relation) *Scope {
	rows := &Scope{scope: s, inputs: map[ir.Col]Input{}}
	twins := map[ir.Col]ir.Col{}
	twin := func(e *ir.Expr) *ir.Expr {
		if e.Kind != ir.Column {
			return nil
		}
		if _, ok := twins[e.Col]; !ok {
			position := slices.Index(r.Cols, e.Col)
			if position < 0 {
				position = len(r.Cols)
				r.Cols, r.Columns = append(r.Cols, e.Col), append(r.Columns, run.Column{Name: s.Cols.All[e.Col].Name, Type: e.Type})
			}
			col, from := s.newCol(s.Cols.All[e.Col], input), s.origins[e.Col]
			from.scope = s
			twins[e.Col], s.origins[col] = col, from
			rows.inputs[col] = Input{Col: col, Position: position, First: from.item == items[0]}
		}
		return s.ref(twins[e.Col], -1)
	}
	for _, it := range items {
		copied := &item{name: it.name, schema: it.schema, relation: it.relation, qualifiedOnly: it.qualifiedOnly, scalar: it.scalar, oid: it.oid, scope: s}
		for _, c := range it.columns {
			if c.name != "" {
				c.expr = c.expr.Replace(twin)
				copied.columns = append(copied.columns, c)
			}
		}
		if it.joined && it.name != "" { // an outer join can make the row itself NULL
			copied.row = it.wholeRow(-1).Replace(twin)
		}
		s.items = append(s.items, copied)
	}
	s.all = s.items
	return rows
}
