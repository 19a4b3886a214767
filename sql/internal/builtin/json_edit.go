package builtin

import (
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/jsontext"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	b, yes := types.JSONB, types.NewBool(true)
	setArgs := oids(b, types.TextArray, b, types.Bool)
	Register(onJSON("||", oids(b, b), b, concatJSON).also("jsonb_concat")...)
	Register(onJSON("#-", oids(b, types.TextArray), b, deletePath).also("jsonb_delete_path")...)
	Register(onJSON("-", oids(b, types.Int4), b, deleteIndex).also("jsonb_delete")...)
	Register(onJSON("-", oids(b, types.Text), b, deleteKeys).also("jsonb_delete")...)
	Register(
		onJSON("-", oids(b, types.TextArray), b, func(c *run.Context, n node, args []types.Value) (types.Value, error) {
			return deleteKeys(c, n, args[0].Array())
		}),
		onJSON("jsonb_set", setArgs, b, setPath).named("jsonb_in", "path", "replacement", "create_if_missing").defaults(yes),
		onJSON("jsonb_insert", setArgs, b, insertAtPath).named("jsonb_in", "path", "replacement", "insert_after").defaults(types.NewBool(false)),
		scalar("jsonb_set_lax", append(setArgs, types.Text), b, setPathLax).onNull().
			named("jsonb_in", "path", "replacement", "create_if_missing", "null_value_treatment").defaults(yes, types.NewText("use_json_null")),
		rewriting("jsonb_pretty", jsonb, text, jsontext.Style{Canonical: true, Indented: true}),
		rewriting("jsonb_strip_nulls", jsonb, jsonb.sqlType, jsontext.Style{Canonical: true, StripNulls: true}),
		rewriting("json_strip_nulls", json, json.sqlType, jsontext.Style{StripNulls: true}),
	)
}

func rewriting(name string, from jsonType, to sqlType[string], style jsontext.Style) Function {
	return try1(name, from.sqlType, to, func(document string) (string, error) { return jsontext.Rewrite(document, style) })
}

func concatJSON(c *run.Context, first node, args []types.Value) (types.Value, error) {
	second, err := parseJSON(c, args[0])
	if err != nil {
		return types.Null, err
	}
	return jsonb.result(jsontext.Concat(first, second))
}

func deleteKeys(_ *run.Context, n node, keys []types.Value) (types.Value, error) {
	if n.IsScalar() {
		return types.Null, invalidParameter("cannot delete from scalar")
	}
	unwanted := map[string]bool{}
	for _, key := range keys {
		if !key.IsNull() {
			unwanted[string(jsontext.AppendQuoted(nil, key.Text()))] = true
		}
	}
	return types.NewText(n.Without(func(part node) bool { return unwanted[part.Text()] })), nil
}

func deleteIndex(_ *run.Context, n node, args []types.Value) (types.Value, error) {
	switch {
	case n.IsScalar():
		return types.Null, invalidParameter("cannot delete from scalar")
	case n.Kind() == jsontext.Object:
		return types.Null, invalidParameter("cannot delete from object using integer index")
	}
	target, found := n.Index(int(args[0].Int()))
	return types.NewText(n.Without(func(part node) bool { return found && part == target })), nil
}

func editPath(n node, path types.Value, action jsontext.Action, value types.Value) (types.Value, error) {
	switch {
	case n.IsScalar() && action == jsontext.Delete:
		return types.Null, invalidParameter("cannot delete path in scalar")
	case n.IsScalar():
		return types.Null, invalidParameter("cannot set path in scalar")
	case n.Len() == 0 && action <= jsontext.Replace:
		return partAsJSON(n.Text())
	}
	steps := make([]jsontext.Step, len(path.Array()))
	for i, step := range path.Array() {
		if !step.IsNull() {
			steps[i] = new(step.Text())
		}
	}
	return jsonb.result(n.Edit(steps, action, value.Text()))
}

func deletePath(_ *run.Context, n node, args []types.Value) (types.Value, error) {
	return editPath(n, args[0], jsontext.Delete, types.Null)
}

func setPath(_ *run.Context, n node, args []types.Value) (types.Value, error) {
	if args[2].Bool() {
		return editPath(n, args[0], jsontext.ReplaceOrAdd, args[1])
	}
	return editPath(n, args[0], jsontext.Replace, args[1])
}

func insertAtPath(_ *run.Context, n node, args []types.Value) (types.Value, error) {
	if args[2].Bool() {
		return editPath(n, args[0], jsontext.InsertAfter, args[1])
	}
	return editPath(n, args[0], jsontext.InsertBefore, args[1])
}

func setPathLax(c *run.Context, args []types.Value) (types.Value, error) {
	document, path, value, create, treatment := args[0], args[1], args[2], args[3], args[4]
	if document.IsNull() || path.IsNull() || create.IsNull() {
		return types.Null, nil
	}
	n, err := parseJSON(c, document)
	switch {
	case err != nil:
		return types.Null, err
	case !value.IsNull() && !treatment.IsNull():
		return setPath(c, n, args[1:])
	case treatment.Text() == "use_json_null":
		return setPath(c, n, []types.Value{path, types.NewText("null"), create})
	case treatment.Text() == "delete_key":
		return deletePath(c, n, args[1:])
	case treatment.Text() == "return_target":
		return document, nil
	case treatment.Text() == "raise_exception":
		return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "JSON value must not be null")
	}
	return types.Null, invalidParameter(`null_value_treatment must be "delete_key", "return_target", "use_json_null", or "raise_exception"`)
}
