package dml

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

type insert struct {
	target
	source *query.Query // nil for DEFAULT VALUES
	slots  []int        // of the source's columns
	// overridden lists the source's columns whose values give way to the default in every row.
	overridden []int
	hasDefault bool // some row of VALUES says DEFAULT
	conflict   *onConflict
}

func planInsert(p *query.Planner, stmt *pg.InsertStmt) (_ query.Body, err error) {
	s := &insert{}
	if s.target, err = planTarget(p, inserting, stmt.Relation, stmt.WithClause); err != nil {
		return nil, err
	}
	if stmt.SelectStmt != nil {
		if err := s.planSource(p, stmt); err != nil {
			return nil, err
		}
	}
	shape := query.ShapeOf(s.table.Relation, stmt.Relation.GetAlias().GetAliasname())
	if stmt.OnConflictClause != nil {
		if s.conflict, err = s.planConflict(p, shape, stmt.OnConflictClause); err != nil {
			return nil, err
		}
	}
	return s, s.planReturning(p.Scope(shape), stmt.ReturningList)
}

func (s *insert) planSource(p *query.Planner, stmt *pg.InsertStmt) (err error) {
	if s.slots, err = s.listedSlots(stmt.Cols); err != nil {
		return err
	}
	targets := make([]query.Target, len(s.slots))
	for i, slot := range s.slots {
		targets[i] = s.column(slot)
	}
	if s.source, err = p.InsertSource(stmt, targets); err != nil {
		return err
	}
	s.slots = s.slots[:len(s.source.Columns)]
	rows := len(stmt.SelectStmt.GetSelectStmt().GetValuesLists())
	for i, slot := range s.slots {
		defaults := 0
		for n := range rows {
			if s.source.IsDefault(n, i) {
				defaults++
			}
		}
		s.hasDefault = s.hasDefault || defaults > 0
		switch column := &s.table.Columns[slot]; {
		case column.Identity != catalog.NoIdentity && stmt.Override == pg.OverridingKind_OVERRIDING_USER_VALUE:
			s.overridden = append(s.overridden, i)
		case column.Identity != catalog.NoIdentity && stmt.Override == pg.OverridingKind_OVERRIDING_SYSTEM_VALUE:
		case rows == 0 || defaults < rows:
			if e := generatedAlways(column, `cannot insert a non-DEFAULT value into column "%s"`); e != nil {
				if !column.Generated {
					e.Hint = "Use OVERRIDING SYSTEM VALUE to override."
				}
				return e
			}
		}
	}
	return nil
}

func (s *insert) listedSlots(columns []*pg.Node) ([]int, error) {
	if len(columns) == 0 {
		return s.table.LiveSlots(), nil
	}
	slots := make([]int, 0, len(columns))
	for _, node := range columns {
		item := node.GetResTarget()
		slot, err := s.slotOf(item)
		switch {
		case err != nil:
			return nil, err
		case len(item.Indirection) > 0:
			return nil, sqlerr.Unsupported("a subscript or field in an INSERT column list").At(item.Location)
		case slices.Contains(slots, slot):
			return nil, sqlerr.New(sqlerr.DuplicateColumn, `column "%s" specified more than once`, item.Name).At(item.Location)
		}
		slots = append(slots, slot)
	}
	return slots, nil
}

// Start implements query.Body.
func (s *insert) Start(x *query.Execution) (run.Result, error) {
	e, err := s.begin(x, s.conflict != nil && s.conflict.set != nil)
	if err != nil {
		return nil, err
	}
	var arbiters []uint32
	if s.conflict != nil {
		arbiters = s.conflict.arbiters
	}
	return e.run(s.source, func(n int, given []types.Value) error {
		values, err := s.fill(e.writer, n, given)
		if err != nil {
			return err
		}
		switch key, inserted, err := e.writer.Insert(values, arbiters); {
		case err != nil:
			return err
		case inserted:
			return e.done(key, values)
		default:
			return s.conflict.resolve(&e, key, values)
		}
	})
}

// fill returns the nth row with its defaults.
func (s *insert) fill(w *table.Writer, n int, given []types.Value) ([]types.Value, error) {
	values, err := w.Fill(s.slots, given)
	if !s.hasDefault && s.overridden == nil {
		return values, err
	}
	for i, slot := range s.slots {
		if err == nil && (s.hasDefault && s.source.IsDefault(n, i) || slices.Contains(s.overridden, i)) {
			values[slot], err = w.Default(slot)
		}
	}
	return values, err
}
