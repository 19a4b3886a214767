package ddl

import (
	"cmp"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// maxColumns is PostgreSQL's limit on a table's columns, dropped ones included.
const maxColumns = 1600

var serialTypes = map[string]types.OID{
	"smallserial": types.Int2, "serial2": types.Int2, "serial": types.Int4, "serial4": types.Int4,
	"bigserial": types.Int8, "serial8": types.Int8,
}

// columnDraft is what remains of a column's definition once the bare column is in its table.
type columnDraft struct {
	slot       int
	serial     bool
	identity   *pg.Constraint
	expression *pg.Node // of DEFAULT or GENERATED
	stops      []int32  // where each clause starts
	// constraints are the column's, reworded as the table's.
	constraints []*pg.Constraint
}

func duplicateColumn(name string) error {
	return sqlerr.New(sqlerr.DuplicateColumn, `column "%s" specified more than once`, name)
}

// checkColumnName refuses the names that the server adds to a table's own.
func checkColumnName(r *catalog.Relation, name string) error {
	if r.Kind == catalog.KindTable && slices.Contains(systemColumns, name) {
		return sqlerr.New(sqlerr.DuplicateColumn, `column name "%s" conflicts with a system column name`, name)
	}
	return nil
}

func checkColumnType(name string, t types.OID) error {
	if category := types.CategoryOf(t); category == types.CategoryPseudo || category == types.CategoryUnknown {
		return sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" has pseudo-type %s`, name, types.NameOf(t))
	}
	return nil
}

func appendColumn(r *catalog.Relation, column catalog.Column) error {
	if len(r.Columns) >= maxColumns {
		return sqlerr.New(sqlerr.TooManyColumns, "tables can have at most %d columns", maxColumns)
	}
	if r.Slot(column.Name) >= 0 {
		return duplicateColumn(column.Name)
	}
	r.Columns = append(r.Columns, column)
	return cmp.Or(checkColumnName(r, column.Name), checkColumnType(column.Name, column.TypeOID))
}

func columnType(def *pg.ColumnDef) (t types.Type, serial bool, err error) {
	name := def.TypeName
	if integer, ok := serialTypes[name.Names[0].GetString_().GetSval()]; ok && len(name.Names) == 1 {
		if name.ArrayBounds != nil {
			return t, false, sqlerr.New(sqlerr.FeatureNotSupported, "array of serial is not implemented").At(name.Location)
		}
		return types.Of(integer), true, nil
	}
	if name.Setof {
		return t, false, sqlerr.New(sqlerr.InvalidTableDefinition, `column "%s" cannot be declared SETOF`, def.Colname)
	}
	if t, err = query.ResolveType(name); err == nil && def.CollClause != nil {
		err = table.Placed(checkCollation(def.CollClause.Collname, t.OID), def.CollClause.Location)
	}
	return t, false, err
}

// draftColumn appends a bare column to t, with its type and NOT NULL.
func draftColumn(t *catalog.Relation, def *pg.ColumnDef) (*columnDraft, error) {
	typ, serial, err := columnType(def)
	if err != nil {
		return nil, err
	}
	draft := &columnDraft{slot: len(t.Columns), serial: serial, stops: []int32{def.CollClause.GetLocation()}}
	column := catalog.Column{Name: def.Colname, TypeOID: typ.OID, TypeMod: typ.Mod, NotNull: serial}
	nullable := false
	for _, node := range def.Constraints {
		c := node.GetConstraint()
		draft.stops = append(draft.stops, c.Location)
		fault := ""
		switch c.Contype {
		case pg.ConstrType_CONSTR_NULL:
			nullable = true
		case pg.ConstrType_CONSTR_NOTNULL:
			column.NotNull = true
		case pg.ConstrType_CONSTR_DEFAULT, pg.ConstrType_CONSTR_IDENTITY, pg.ConstrType_CONSTR_GENERATED:
			fault = draft.takeSource(&column, c)
		default:
			if err := draft.takeConstraint(def.Colname, c); err != nil {
				return nil, err
			}
		}
		if nullable && column.NotNull {
			fault = "conflicting NULL/NOT NULL declarations"
		}
		if fault != "" {
			return nil, sqlerr.New(sqlerr.SyntaxError, `%s for column "%s" of table "%s"`, fault, def.Colname, t.Name).At(c.Location)
		}
	}
	return draft, appendColumn(t, column)
}

// takeSource notes where a column's values come from. If it has a source already, it says what is wrong.
func (draft *columnDraft) takeSource(column *catalog.Column, c *pg.Constraint) (fault string) {
	identity, generated := c.Contype == pg.ConstrType_CONSTR_IDENTITY, c.Contype == pg.ConstrType_CONSTR_GENERATED
	hadDefault := draft.serial || draft.expression != nil && !column.Generated
	switch {
	case identity && draft.identity != nil:
		return "multiple identity specifications"
	case generated && column.Generated:
		return "multiple generation clauses specified"
	case !identity && !generated && hadDefault:
		return "multiple default values specified"
	case identity && column.Generated, generated && draft.identity != nil:
		return "both identity and generation expression specified"
	case identity && hadDefault, draft.identity != nil:
		return "both default and identity specified"
	case hadDefault, column.Generated:
		return "both default and generation expression specified"
	case identity:
		draft.identity, column.NotNull = c, true
	default:
		draft.expression, column.Generated = c.RawExpr, generated
	}
	return ""
}

// takeConstraint adds a column's constraint, or applies DEFERRABLE and its kin to the one before.
func (draft *columnDraft) takeConstraint(column string, c *pg.Constraint) error {
	clause, isAttribute := map[pg.ConstrType]string{
		pg.ConstrType_CONSTR_ATTR_DEFERRABLE: "DEFERRABLE", pg.ConstrType_CONSTR_ATTR_NOT_DEFERRABLE: "NOT DEFERRABLE",
		pg.ConstrType_CONSTR_ATTR_DEFERRED: "INITIALLY DEFERRED", pg.ConstrType_CONSTR_ATTR_IMMEDIATE: "INITIALLY IMMEDIATE",
	}[c.Contype]
	if !isAttribute {
		c = proto.CloneOf(c)
		c.Keys = []*pg.Node{pg.MakeStrNode(column)}
		c.FkAttrs = c.Keys
		draft.constraints = append(draft.constraints, c)
		return nil
	}
	if len(draft.constraints) == 0 || draft.constraints[len(draft.constraints)-1].Contype == pg.ConstrType_CONSTR_CHECK {
		return sqlerr.New(sqlerr.SyntaxError, "misplaced %s clause", clause).At(c.Location)
	}
	switch last := draft.constraints[len(draft.constraints)-1]; c.Contype {
	case pg.ConstrType_CONSTR_ATTR_DEFERRABLE:
		last.Deferrable = true
	case pg.ConstrType_CONSTR_ATTR_DEFERRED:
		last.Deferrable, last.Initdeferred = true, true
	case pg.ConstrType_CONSTR_ATTR_NOT_DEFERRABLE:
		if last.Initdeferred {
			return sqlerr.New(sqlerr.SyntaxError, "constraint declared INITIALLY DEFERRED must be DEFERRABLE").At(c.Location)
		}
	}
	return nil
}

// finishColumn gives a drafted column its sequence or its expression. The caller saves t.
func (d *definer) finishColumn(t *catalog.Relation, draft *columnDraft) error {
	column := &t.Columns[draft.slot]
	switch {
	case draft.identity != nil:
		return d.makeIdentity(t, draft.slot, draft.identity)
	case draft.serial:
		s, err := d.columnSequence(t, draft.slot, nil, false)
		if err != nil {
			return err
		}
		return d.setDefault(column, &catalog.Expression{SQL: table.NextvalSQL(s), Relations: []uint32{s.OID}})
	case draft.expression != nil:
		e, err := d.defaultExpression(t, column, draft.expression, draft.stops)
		if err != nil {
			return err
		}
		return d.setDefault(column, e)
	}
	return nil
}

// setDefault sets a column's default, or with nil removes it.
func (d *definer) setDefault(column *catalog.Column, e *catalog.Expression) error {
	if column.Default, column.DefaultOID = e, 0; e == nil {
		return nil
	}
	return d.assignOIDs(&column.DefaultOID)
}
