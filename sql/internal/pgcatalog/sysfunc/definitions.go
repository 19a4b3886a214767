package sysfunc

import (
	"strings"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/deparse"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	byOID, withPretty := signature{types.Oid}, signature{types.Oid, types.Bool}
	define("pg_get_expr", types.Text, getExpr, signature{types.PgNodeTree, types.Oid}, signature{types.PgNodeTree, types.Oid, types.Bool})
	define("pg_get_constraintdef", types.Text, getConstraintDef, byOID, withPretty)
	define("pg_get_indexdef", types.Text, getIndexDef, byOID, signature{types.Oid, types.Int4, types.Bool})
	define("pg_get_viewdef", types.Text, getViewDef, byOID, withPretty, signature{types.Oid, types.Int4})
	define("pg_get_viewdef", types.Text, getViewDefByName, signature{types.Text}, signature{types.Text, types.Bool})
	define("pg_get_ruledef", types.Text, getRuleDef, byOID, withPretty)
	define("pg_get_serial_sequence", types.Text, getSerialSequence, signature{types.Text, types.Text})
	define("pg_get_function_arguments", types.Text, ofFunction(arguments), byOID)
	define("pg_get_function_identity_arguments", types.Text, ofFunction(arguments), byOID)
	define("pg_get_function_result", types.Text, ofFunction(result), byOID)
	define("pg_get_triggerdef", types.Text, always(types.Null), byOID, withPretty)
	for _, name := range []string{"functiondef", "function_sqlbody", "partkeydef", "partition_constraintdef", "statisticsobjdef", "statisticsobjdef_columns"} {
		define("pg_get_"+name, types.Text, always(types.Null), byOID)
	}
	define("obj_description", types.Text, objectDescription, byOID, signature{types.Oid, types.Name})
	define("shobj_description", types.Text, sharedDescription, signature{types.Oid, types.Name})
	define("col_description", types.Text, columnDescription, signature{types.Oid, types.Int4})

	format := stable("format_type", signature{types.Oid, types.Int4}, types.Text, formatType)
	format.CalledOnNull = true
	builtin.Register(format)
}

// flag returns an optional last argument.
func flag(args []types.Value, i int) bool { return i < len(args) && args[i].Bool() }

func formatType(d directory.Directory, args []types.Value) (types.Value, error) {
	switch t := oid(args[0]); {
	case args[0].IsNull():
		return types.Null, nil
	case t == 0:
		return types.NewText("-"), nil
	case types.Info(t) == nil && d.RowType(t) != nil:
		return types.NewText(d.RelationName(d.RowType(t))), nil
	case args[1].IsNull():
		return types.NewText(types.NameOf(t)), nil
	default:
		return types.NewText(types.Format(types.Type{OID: t, Mod: int32(args[1].Int())})), nil
	}
}

func getExpr(d directory.Directory, args []types.Value) (types.Value, error) {
	table := d.RelationByOID(oid(args[1]))
	if table == nil && oid(args[1]) != 0 {
		return types.Null, nil
	}
	return printed(deparse.Expression(d, args[0].Text(), table, flag(args, 2)))
}

func getConstraintDef(d directory.Directory, args []types.Value) (types.Value, error) {
	for table, c := range d.Constraints() {
		if c.OID == oid(args[0]) {
			return printed(deparse.Constraint(d, table, c, flag(args, 1)))
		}
	}
	return types.Null, nil
}

func getIndexDef(d directory.Directory, args []types.Value) (types.Value, error) {
	switch r := d.Catalog.RelationByOID(oid(args[0])); {
	case r == nil || r.Kind != catalog.KindIndex:
		return types.Null, nil
	case len(args) == 1 || args[1].Int() == 0:
		return types.NewText(deparse.Index(d, r, flag(args, 2))), nil
	case args[1].Int() < 0 || int(args[1].Int()) > len(r.Columns):
		return types.NewText(""), nil
	default:
		return types.NewText(types.QuoteIdent(r.Columns[args[1].Int()-1].Name)), nil
	}
}

func viewDefinition(d directory.Directory, r *catalog.Relation, pretty bool) (types.Value, error) {
	if r == nil || r.Kind != catalog.KindView {
		return types.Null, nil
	}
	return printed(deparse.View(d, r, pretty))
}

func getViewDef(d directory.Directory, args []types.Value) (types.Value, error) {
	return viewDefinition(d, d.RelationByOID(oid(args[0])), flag(args, 1))
}

func getViewDefByName(d directory.Directory, args []types.Value) (types.Value, error) {
	r, err := d.LookupRelation(args[0].Text())
	if err != nil {
		return types.Null, err
	}
	return viewDefinition(d, r, flag(args, 1))
}

func getRuleDef(d directory.Directory, args []types.Value) (types.Value, error) {
	for _, r := range d.Catalog.Relations() {
		if r.View != nil && r.View.RuleOID == oid(args[0]) {
			query, err := deparse.View(d, r, flag(args, 1))
			return printed("CREATE RULE \"_RETURN\" AS\n    ON SELECT TO "+directory.Qualified(r.Schema, r.Name)+" DO INSTEAD "+query, err)
		}
	}
	return types.Null, nil
}

func noSuchColumn(r *catalog.Relation, name string) error {
	return sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, r.Name)
}

func getSerialSequence(d directory.Directory, args []types.Value) (types.Value, error) {
	table, err := d.LookupRelation(args[0].Text())
	if err != nil {
		return types.Null, err
	}
	slot := table.Slot(args[1].Text())
	if slot < 0 {
		return types.Null, noSuchColumn(table, args[1].Text())
	}
	for _, r := range d.Catalog.Relations() {
		if s := r.Sequence; s != nil && s.OwnerTable == table.OID && s.OwnerColumn == slot {
			return types.NewText(directory.Qualified(r.Schema, r.Name)), nil
		}
	}
	return types.Null, nil
}

func ofFunction(describe func(*directory.Routine) string) body {
	return func(_ directory.Directory, args []types.Value) (types.Value, error) {
		if f := directory.RoutineByOID(directory.Functions(), oid(args[0])); f != nil {
			return types.NewText(describe(f)), nil
		}
		return types.Null, nil
	}
}

func arguments(f *directory.Routine) string {
	all := make([]string, len(f.Args))
	for i, t := range f.ArgumentTypes() {
		if all[i] = types.NameOf(t); i < len(f.ArgNames) && f.ArgNames[i] != "" {
			all[i] = types.QuoteIdent(f.ArgNames[i]) + " " + all[i]
		}
	}
	if f.Variadic {
		all[len(all)-1] = "VARIADIC " + all[len(all)-1]
	}
	return strings.Join(all, ", ")
}

func result(f *directory.Routine) string {
	if f.Kind == builtin.KindSet {
		return "SETOF " + types.NameOf(f.Result)
	}
	return types.NameOf(f.Result)
}

func objectDescription(d directory.Directory, args []types.Value) (types.Value, error) {
	if r := d.Catalog.RelationByOID(oid(args[0])); r != nil && (len(args) == 1 || args[1].Text() == "pg_class") {
		return nonEmpty(r.Comment)
	}
	var class *catalog.Relation
	if len(args) > 1 {
		class = directory.SystemRelation(directory.CatalogSchema, args[1].Text())
	}
	for found := range d.Descriptions() {
		if found.Object == oid(args[0]) && found.Column == 0 && (len(args) == 1 || class != nil && class.OID == found.Class) {
			return types.NewText(found.Text), nil
		}
	}
	return types.Null, nil
}

func sharedDescription(d directory.Directory, args []types.Value) (types.Value, error) {
	if role := d.Catalog.RoleByOID(oid(args[0])); role != nil && args[1].Text() == "pg_authid" {
		return nonEmpty(role.Comment)
	}
	return types.Null, nil
}

// liveColumn returns the column of a relation, which may be nil, at an attribute number, or nil.
func liveColumn(r *catalog.Relation, number int64) *catalog.Column {
	if r == nil || number < 1 || number > int64(len(r.Columns)) || r.Columns[number-1].Dropped {
		return nil
	}
	return &r.Columns[number-1]
}

func columnDescription(d directory.Directory, args []types.Value) (types.Value, error) {
	r := d.Catalog.RelationByOID(oid(args[0]))
	if c := liveColumn(r, args[1].Int()); c != nil {
		return nonEmpty(c.Comment)
	}
	if r != nil && args[1].Int() == 0 {
		return nonEmpty(r.Comment)
	}
	return types.Null, nil
}
