package dml

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// onConflict is an ON CONFLICT clause. Its expressions take the existing row, and then the excluded one.
type onConflict struct {
	arbiters []uint32    // the OIDs of unique indexes
	set      assignments // nil for DO NOTHING
	where    *query.Expr
}

func (t *target) planConflict(p *query.Planner, shape query.Shape, clause *pg.OnConflictClause) (_ *onConflict, err error) {
	o, updates := &onConflict{}, clause.Action == pg.OnConflictAction_ONCONFLICT_UPDATE
	if updates && clause.Infer == nil {
		return nil, sqlerr.New(sqlerr.SyntaxError, "ON CONFLICT DO UPDATE requires inference specification or constraint name").
			WithHint("For example, ON CONFLICT (column_name).").At(clause.Location)
	}
	if o.arbiters, err = t.arbiters(p.Scope(shape), clause.Infer); err != nil {
		return nil, err
	}
	if clause.Infer != nil {
		t.need |= catalog.Select
	}
	if !updates {
		return o, nil
	}
	t.need |= catalog.Update
	scope := p.Scope(shape, query.ShapeOf(t.table.Relation, "excluded"))
	if o.set, err = t.planAssignments(scope, clause.TargetList); err == nil && clause.WhereClause != nil {
		o.where, err = scope.Condition(clause.WhereClause, query.Where)
	}
	return o, err
}

func (t *target) arbiters(scope *query.Scope, infer *pg.InferClause) ([]uint32, error) {
	if infer.GetConname() != "" {
		switch constraint := t.table.Constraint(infer.Conname); {
		case constraint == nil:
			return nil, sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" for table "%s" does not exist`, infer.Conname, t.table.Name)
		case constraint.Kind != catalog.PrimaryKey && constraint.Kind != catalog.Unique:
			return nil, sqlerr.New(sqlerr.WrongObjectType, "constraint in ON CONFLICT clause has no associated index")
		default:
			return []uint32{constraint.Index}, nil
		}
	}
	slots, err := t.inferredSlots(scope, infer)
	if err != nil {
		return nil, err
	}
	var arbiters []uint32
	for _, index := range t.table.Indexes {
		if index.Unique && (infer == nil || slices.Equal(asSet(index.Columns), asSet(slots))) {
			arbiters = append(arbiters, index.OID)
		}
	}
	if arbiters == nil && infer != nil {
		return nil, sqlerr.New(sqlerr.InvalidColumnReference,
			"there is no unique or exclusion constraint matching the ON CONFLICT specification")
	}
	return arbiters, nil
}

func asSet(slots []int) []int { return slices.Compact(slices.Sorted(slices.Values(slots))) }

// inferredSlots returns the columns that a conflict target lists, with -1 for an expression, which no index matches.
func (t *target) inferredSlots(scope *query.Scope, infer *pg.InferClause) ([]int, error) {
	var slots []int
	for _, node := range infer.GetIndexElems() {
		element := node.GetIndexElem()
		slot := t.table.Slot(element.Name)
		switch {
		case element.Ordering != pg.SortByDir_SORTBY_DEFAULT:
			return nil, sqlerr.New(sqlerr.InvalidColumnReference, "ASC/DESC is not allowed in ON CONFLICT clause").At(infer.Location)
		case element.NullsOrdering != pg.SortByNulls_SORTBY_NULLS_DEFAULT:
			return nil, sqlerr.New(sqlerr.InvalidColumnReference, "NULLS FIRST/LAST is not allowed in ON CONFLICT clause").At(infer.Location)
		case element.Expr != nil:
			expr, err := scope.Value(element.Expr, "index expressions")
			if err != nil {
				return nil, err
			}
			if element.Expr.GetColumnRef() != nil && len(expr.Uses) == 1 {
				slot = expr.Uses[0]
			}
		case slot < 0:
			return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, element.Name).At(infer.Location)
		}
		slots = append(slots, slot)
	}
	if infer.GetWhereClause() == nil {
		return slots, nil
	}
	// No index is partial, so each one satisfies any predicate.
	_, err := scope.Condition(infer.WhereClause, "index predicates")
	return slots, err
}

// resolve deals with a proposed row that conflicts with the row at key.
func (o *onConflict) resolve(e *execution, key []byte, excluded []types.Value) error {
	if o.set == nil {
		return nil
	}
	if e.hasWritten(key) {
		return sqlerr.New(sqlerr.CardinalityViolation, "ON CONFLICT DO UPDATE command cannot affect row a second time").
			WithHint("Ensure that no rows proposed for insertion within the same command have duplicate constrained values.")
	}
	old, err := e.writer.Read(key)
	if err != nil {
		return err
	}
	if old == nil {
		return sqlerr.New(sqlerr.IndexCorrupted, `an index of table "%s" has an entry for a row that does not exist`, e.target.table.Name)
	}
	if o.where != nil {
		if wanted, err := e.Eval(o.where, old, excluded); err != nil || !wanted.Bool() {
			return err
		}
	}
	values := slices.Clone(old)
	if err := o.set.apply(e, values, old, excluded); err != nil {
		return err
	}
	if key, err = e.writer.Update(key, old, values); err != nil {
		return err
	}
	return e.done(key, values)
}
