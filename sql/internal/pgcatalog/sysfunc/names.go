package sysfunc

import (
	"errors"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/charset"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	byOID := signature{types.Oid}
	define("current_schema", types.Name, currentSchema, nil)
	define("current_schemas", types.NameArray, currentSchemas, signature{types.Bool})
	define("pg_get_userbyid", types.Name, getUserByID, byOID)
	define("pg_table_is_visible", types.Bool, tableIsVisible, byOID)
	define("pg_type_is_visible", types.Bool, typeIsVisible, byOID)
	define("pg_function_is_visible", types.Bool, routineIsVisible(directory.Functions), byOID)
	define("pg_operator_is_visible", types.Bool, routineIsVisible(directory.Operators), byOID)
	for _, kind := range []string{"collation", "opclass"} { // all of them are in pg_catalog
		define("pg_"+kind+"_is_visible", types.Bool, always(types.NewBool(true)), byOID)
	}
	for _, kind := range []string{"conversion", "opfamily", "statistics_obj", "ts_config", "ts_dict", "ts_parser", "ts_template"} {
		define("pg_"+kind+"_is_visible", types.Bool, always(types.Null), byOID)
	}
	for _, t := range []types.OID{
		types.RegClass, types.RegType, types.RegNamespace, types.RegRole, types.RegCollation,
		types.RegProc, types.RegProcedure, types.RegOper, types.RegOperator,
	} {
		define("to_"+types.NameOf(t), t, toReg(t), signature{types.Text})
	}
	define("pg_encoding_to_char", types.Name, encodingToChar, signature{types.Int4})
	define("pg_char_to_encoding", types.Int4, charToEncoding, signature{types.Name})
	define("getdatabaseencoding", types.Name, always(types.NewText(charset.UTF8.Name)), nil)
	builtin.Register(listing("pg_get_keywords", nil, []run.Column{
		column("word", types.Text), column("catcode", types.Char), column("barelabel", types.Bool),
		column("catdesc", types.Text), column("baredesc", types.Text),
	}, getKeywords))
}

func currentSchema(d directory.Directory, _ []types.Value) (types.Value, error) {
	if path := d.Path(false); len(path) > 0 {
		return types.NewText(path[0]), nil
	}
	return types.Null, nil
}

func currentSchemas(d directory.Directory, args []types.Value) (types.Value, error) {
	var names []types.Value
	for _, name := range d.Path(args[0].Bool()) {
		names = append(names, types.NewText(name))
	}
	return types.NewArray(names), nil
}

func getUserByID(d directory.Directory, args []types.Value) (types.Value, error) {
	return types.NewText(d.RoleName(oid(args[0]))), nil
}

func tableIsVisible(d directory.Directory, args []types.Value) (types.Value, error) {
	if r := d.RelationByOID(oid(args[0])); r != nil {
		return types.NewBool(d.IsVisible(r)), nil
	}
	return types.Null, nil
}

func typeIsVisible(d directory.Directory, args []types.Value) (types.Value, error) {
	if types.Info(oid(args[0])) != nil {
		return types.NewBool(true), nil
	}
	if r := d.RowType(oid(args[0])); r != nil {
		return types.NewBool(d.IsVisible(r)), nil
	}
	return types.Null, nil
}

func routineIsVisible(all func() []*directory.Routine) body {
	return func(d directory.Directory, args []types.Value) (types.Value, error) {
		if r := directory.RoutineByOID(all(), oid(args[0])); r != nil {
			return types.NewBool(d.IsRoutineVisible(r)), nil
		}
		return types.Null, nil
	}
}

// notFound lists the errors that mean that a well-formed name names no one object.
var notFound = []sqlerr.Code{
	sqlerr.UndefinedTable, sqlerr.UndefinedObject, sqlerr.UndefinedFunction, sqlerr.AmbiguousFunction, sqlerr.InvalidSchemaName,
}

func toReg(t types.OID) body {
	return func(d directory.Directory, args []types.Value) (types.Value, error) {
		found, err := directory.Names{Context: d.Context}.Lookup(t, args[0].Text())
		if e, ok := errors.AsType[*sqlerr.Error](err); ok &&
			(slices.Contains(notFound, e.Code) || t == types.RegType && e.Code == sqlerr.FeatureNotSupported) {
			return types.Null, nil
		}
		return types.NewInt(int64(found)), err
	}
}

func encodingToChar(_ directory.Directory, args []types.Value) (types.Value, error) {
	if c := charset.ByID(int(args[0].Int())); c != nil {
		return types.NewText(c.Name), nil
	}
	return types.NewText(""), nil
}

func charToEncoding(_ directory.Directory, args []types.Value) (types.Value, error) {
	if c := charset.Named(args[0].Text()); c != nil {
		return types.NewInt(int64(c.ID)), nil
	}
	return types.NewInt(-1), nil
}

var (
	keywordCategories = map[byte]string{
		'U': "unreserved", 'C': "unreserved (cannot be function or type name)", 'T': "reserved (can be function or type name)", 'R': "reserved",
	}
	labelRules = map[bool]string{true: "can be bare label", false: "requires AS"}
)

func getKeywords(directory.Directory, []types.Value) (rows [][]types.Value, _ error) {
	for _, k := range directory.Keywords() {
		rows = append(rows, []types.Value{
			types.NewText(k.Word), types.NewInt(int64(k.Category)), types.NewBool(k.BareLabel),
			types.NewText(keywordCategories[k.Category]), types.NewText(labelRules[k.BareLabel]),
		})
	}
	return rows, nil
}
