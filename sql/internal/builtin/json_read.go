package builtin

import (
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/decimal"
	"github.com/glassdb/glassdb/sql/internal/types/jsontext"
)

type node = jsontext.Node

// jsonType is json or jsonb. Most functions exist for both, named with the type as a prefix.
type jsonType struct {
	sqlType[string]
	name string
}

var (
	json      = jsonType{stringType(types.JSON), "json"}
	jsonb     = jsonType{stringType(types.JSONB), "jsonb"}
	jsonTypes = []jsonType{json, jsonb}
)

// jsonOutput is a way to return part of a document: as JSON, or as text.
type jsonOutput struct {
	oid            types.OID
	arrow, postfix string // of the operators' and the functions' names
	put            func(part string) (types.Value, error)
}

func (j jsonType) outputs() []jsonOutput {
	return []jsonOutput{{j.oid, ">", "", partAsJSON}, {types.Text, ">>", "_text", partAsText}}
}

func partAsJSON(part string) (types.Value, error) { return types.NewText(part), nil }

func partAsText(part string) (types.Value, error) {
	if part == "null" {
		return types.Null, nil
	}
	return text.result(jsontext.Unquote(part))
}

func parseJSON(c *run.Context, v types.Value) (node, error) {
	const indexPerByte = 6 // at worst
	if err := c.Memory.Fits(indexPerByte * len(v.Text())); err != nil {
		return node{}, err
	}
	return jsontext.Parse(v.Text())
}

// onJSON defines a function whose first argument is a document, and whose code gets that parsed.
func onJSON(name string, args []types.OID, result types.OID, code func(*run.Context, node, []types.Value) (types.Value, error)) Function {
	return scalar(name, args, result, func(c *run.Context, args []types.Value) (types.Value, error) {
		root, err := parseJSON(c, args[0])
		if err != nil {
			return types.Null, err
		}
		return code(c, root, args[1:])
	})
}

func init() {
	for _, j := range jsonTypes {
		for _, out := range j.outputs() {
			j.registerAccessors(out)
			j.registerExpanders(out)
		}
		Register(
			onJSON(j.name+"_typeof", oids(j.oid), types.Text, func(_ *run.Context, n node, _ []types.Value) (types.Value, error) {
				return types.NewText(n.Kind().String()), nil
			}),
			onJSON(j.name+"_array_length", oids(j.oid), types.Int4, jsonArrayLength),
			j.expander(j.name+"_object_keys", jsontext.Object, types.Text, nil, func(parts []node, row []types.Value) (err error) {
				row[0], err = partAsText(parts[0].Text())
				return err
			}),
		)
	}
	registerContainment()
	addJSONCasts()
}

func (j jsonType) registerAccessors(out jsonOutput) {
	accessor := func(name string, by types.OID, find func(node, []types.Value) (node, bool)) Function {
		return onJSON(name, oids(j.oid, by), out.oid, func(_ *run.Context, n node, args []types.Value) (types.Value, error) {
			if found, ok := find(n, args); ok {
				return out.put(found.Text())
			}
			return types.Null, nil
		})
	}
	byKey := accessor("-"+out.arrow, types.Text, func(n node, args []types.Value) (node, bool) { return n.Get(args[0].Text()) })
	if j.oid == types.JSONB {
		byKey.Scalar = func(_ *run.Context, args []types.Value) (types.Value, error) {
			if part, found := jsontext.Lookup(args[0].Text(), args[1].Text()); found {
				return out.put(part)
			}
			return types.Null, nil
		}
	}
	Register(
		byKey,
		accessor("-"+out.arrow, types.Int4, func(n node, args []types.Value) (node, bool) {
			if index := args[0].Int(); j.oid == types.JSONB && n.IsScalar() {
				return n, index == 0 || index == -1 // a jsonb scalar is an array of one
			}
			return n.Index(int(args[0].Int()))
		}),
		accessor("#"+out.arrow, types.TextArray, func(n node, args []types.Value) (node, bool) { return followPath(n, args[0].Array()) }),
		accessor(j.name+"_extract_path"+out.postfix, types.Text, followPath).variadic(),
	)
}

func followPath(n node, path []types.Value) (_ node, found bool) {
	for _, step := range path {
		if n, found = n.Follow(step.Text()); !found || step.IsNull() {
			return n, false
		}
	}
	return n, true
}

func jsonArrayLength(_ *run.Context, n node, _ []types.Value) (types.Value, error) {
	switch n.Kind() {
	case jsontext.Array:
		return types.NewInt(int64(n.Len())), nil
	case jsontext.Object:
		return types.Null, invalidParameter("cannot get array length of a non-array")
	}
	return types.Null, invalidParameter("cannot get array length of a scalar")
}

func (j jsonType) registerExpanders(out jsonOutput) {
	key, value := run.Column{Name: "key", Type: types.Of(types.Text)}, run.Column{Name: "value", Type: types.Of(out.oid)}
	Register(
		j.expander(j.name+"_array_elements"+out.postfix, jsontext.Array, out.oid, []run.Column{value},
			func(parts []node, row []types.Value) (err error) {
				row[0], err = out.put(parts[0].Text())
				return err
			}),
		j.expander(j.name+"_each"+out.postfix, jsontext.Object, types.Record, []run.Column{key, value},
			func(parts []node, row []types.Value) (err error) {
				if row[0], err = partAsText(parts[0].Text()); err == nil {
					row[1], err = out.put(parts[1].Text())
				}
				return err
			}),
	)
}

// expander defines a function that makes a row of each element of an array, or of each key and value of an object.
func (j jsonType) expander(name string, kind jsontext.Kind, result types.OID, columns []run.Column, fill func([]node, []types.Value) error) Function {
	f := set(name, oids(j.oid), result, func(c *run.Context, args []types.Value) (run.Rows, error) {
		root, err := parseJSON(c, args[0].Clone())
		if err != nil {
			return nil, err
		}
		if root.Kind() != kind {
			return nil, wrongJSONKind(name, root.Kind(), kind)
		}
		parts, stride := slices.Collect(root.Parts()), 1
		if kind == jsontext.Object {
			stride = 2
		}
		return newStream(c, max(len(columns), 1), func(row []types.Value) (bool, error) {
			if len(parts) == 0 {
				return false, nil
			}
			current := parts
			parts = parts[stride:]
			return true, fill(current, row)
		}), nil
	})
	f.Columns = columns
	return f
}

func wrongJSONKind(function string, given, wanted jsontext.Kind) error {
	found := "a scalar"
	if given >= jsontext.Array {
		found = "an " + given.String()
	}
	switch {
	case strings.HasPrefix(function, "jsonb_array_elements"):
		return invalidParameter("cannot extract elements from %s", found)
	case strings.HasPrefix(function, "jsonb_each"), given == jsontext.Object:
		found = "a non-" + wanted.String()
	}
	return invalidParameter("cannot call %s on %s", function, found)
}

func registerContainment() {
	contains := onJSON("@>", oids(types.JSONB, types.JSONB), types.Bool, func(c *run.Context, whole node, args []types.Value) (types.Value, error) {
		part, err := parseJSON(c, args[0])
		if err != nil {
			return types.Null, err
		}
		return boolean.result(jsontext.Contains(whole, part, c.Interrupted))
	})
	within := contains.commuted()
	within.Name = "<@"
	Register(contains.also("jsonb_contains")...)
	Register(within.also("jsonb_contained")...)
	Register(onJSON("?", oids(types.JSONB, types.Text), types.Bool, func(_ *run.Context, n node, args []types.Value) (types.Value, error) {
		return types.NewBool(n.Has(args[0].Text())), nil
	}).also("jsonb_exists")...)
	Register(hasKeys("?|", true).also("jsonb_exists_any")...)
	Register(hasKeys("?&", false).also("jsonb_exists_all")...)
}

// hasKeys stops at the first key whose presence is the decisive one.
func hasKeys(name string, decisive bool) Function {
	return onJSON(name, oids(types.JSONB, types.TextArray), types.Bool, func(c *run.Context, n node, args []types.Value) (types.Value, error) {
		for _, key := range args[0].Array() {
			if err := c.Interrupted(); err != nil || !key.IsNull() && n.Has(key.Text()) == decisive {
				return types.NewBool(decisive), err
			}
		}
		return types.NewBool(!decisive), nil
	})
}

func addJSONCasts() {
	addCast(Assignment, throughText(types.JSON, types.JSONB))
	addCast(Assignment, relabel(types.JSONB, types.JSON))
	for _, t := range oids(types.Bool, types.Numeric, types.Int2, types.Int4, types.Int8, types.Float4, types.Float8) {
		addCasts(Explicit, onJSON("", oids(types.JSONB), t, func(c *run.Context, n node, _ []types.Value) (types.Value, error) {
			switch kind := n.Kind(); {
			case kind == jsontext.Boolean && t == types.Bool:
				return types.NewBool(n.Text() == "true"), nil
			case kind == jsontext.Number && t != types.Bool:
				d, _ := decimal.Parse(n.Text()) // a jsonb's numbers are valid
				cast, _ := FindCast(types.Numeric, t, Explicit)
				return cast.Scalar(c, []types.Value{types.NewDecimal(d)})
			case kind == jsontext.Number:
				return types.Null, invalidParameter("cannot cast jsonb numeric to type boolean")
			}
			return types.Null, invalidParameter("cannot cast jsonb %s to type %s", n.Kind(), types.NameOf(t))
		}))
	}
}
