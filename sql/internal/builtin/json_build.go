package builtin

import (
	"cmp"
	"strconv"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/datetime"
	"github.com/glassdb/glassdb/sql/internal/types/jsontext"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	for _, j := range jsonTypes {
		Register(
			j.builder("to_"+j.name, oids(types.AnyElement), writeValue),
			j.builder(j.name+"_build_array", nil, writeArray),
			j.builder(j.name+"_build_array", oids(types.Any), writeArray).variadic().onNull(),
			j.builder(j.name+"_build_object", nil, writeObject),
			j.builder(j.name+"_build_object", oids(types.Any), writeObject).variadic().onNull(),
			j.builder(j.name+"_object", oids(types.TextArray), writeTextPairs),
			j.builder(j.name+"_object", oids(types.TextArray, types.TextArray), writeTextPairs),
			j.collector(j.name+"_agg", oids(types.AnyElement), "[", "]"),
			j.collector(j.name+"_object_agg", oids(types.Any, types.Any), "{ ", " }"),
		)
	}
	Register(
		json.builder("array_to_json", oids(types.AnyArray), writeValue),
		json.builder("array_to_json", oids(types.AnyArray, types.Bool), writeValue),
		json.builder("row_to_json", oids(types.Record), writeValue),
		json.builder("row_to_json", oids(types.Record, types.Bool), writeValue),
	)
}

// jsonWriter turns SQL values into JSON, spaced as PostgreSQL spaces json. It keeps its first error.
type jsonWriter struct {
	c   *run.Context
	out []byte
	err error
}

func (j jsonType) builder(name string, args []types.OID, write func(*jsonWriter, []types.OID, []types.Value)) Function {
	return specialized(name, args, j.oid, func(argTypes []types.OID) (Scalar, error) {
		return func(c *run.Context, args []types.Value) (types.Value, error) {
			w := jsonWriter{c: c}
			write(&w, argTypes, args)
			return j.finish(c, string(w.out), w.err)
		}, nil
	}).stable()
}

// finish reads what was written as the type, which makes a jsonb canonical and bounds the nesting of either.
func (j jsonType) finish(c *run.Context, written string, err error) (types.Value, error) {
	if err = cmp.Or(err, reserve(c, int64(len(written)))); err != nil {
		return types.Null, err
	}
	return types.ParseText(nil, types.Of(j.oid), written)
}

func (w *jsonWriter) raw(text string) { w.out = append(w.out, text...) }

func (w *jsonWriter) fail(err error) { w.err = cmp.Or(w.err, err) }

// list writes count items between two brackets.
func (w *jsonWriter) list(brackets, separator string, count int, item func(i int)) {
	w.raw(brackets[:1])
	for i := 0; i < count && w.err == nil; i++ {
		if i > 0 {
			w.raw(separator)
		}
		item(i)
		w.fail(reserve(w.c, int64(len(w.out))))
	}
	w.raw(brackets[1:])
}

// value puts separator between the outermost parts of an array or record.
func (w *jsonWriter) value(t types.OID, v types.Value, separator string) {
	switch element := types.ElemOf(t); {
	case v.IsNull():
		w.raw("null")
	case t == types.JSON || t == types.JSONB:
		w.raw(v.Text())
	case element != 0:
		w.list("[]", separator, len(v.Array()), func(i int) { w.value(element, v.Array()[i], ",") })
	case t == types.Record:
		row := v.Record()
		w.list("{}", separator, len(row.Fields), func(i int) {
			w.out = append(jsontext.AppendQuoted(w.out, row.Fields[i].Name), ':')
			w.value(row.Fields[i].Type, row.Values[i], ",")
		})
	default:
		if written, bare := scalarForJSON(w.c.Env, t, v); bare {
			w.raw(written)
		} else {
			w.out = jsontext.AppendQuoted(w.out, written)
		}
	}
}

// scalarForJSON returns a value's text, and whether JSON takes it without quotes.
func scalarForJSON(env *types.Env, t types.OID, v types.Value) (written string, bare bool) {
	calendar := datetime.Settings{Zone: env.Location(), Style: datetime.StyleXSD}
	switch t {
	case types.Bool:
		return strconv.FormatBool(v.Bool()), true
	case types.Date:
		return string(calendar.AppendDate(nil, v.Int())), false
	case types.Timestamp, types.TimestampTZ:
		return string(calendar.AppendTimestamp(nil, v.Int(), t == types.TimestampTZ)), false
	case types.Int2, types.Int4, types.Int8, types.Float4, types.Float8, types.Numeric:
		written = types.ToText(env, t, v)
		return written, jsontext.IsNumber(written)
	}
	return types.ToText(env, t, v), false
}

func isComposite(t types.OID) bool { return t == types.Record || types.ElemOf(t) != 0 }

// member writes a key, which is not NULL, and its value.
func (w *jsonWriter) member(keyType, valueType types.OID, key, value types.Value) {
	if isComposite(keyType) || keyType == types.JSON || keyType == types.JSONB {
		w.fail(invalidParameter("key value must be scalar, not array, composite, or json"))
		return
	}
	name, _ := scalarForJSON(w.c.Env, keyType, key)
	w.out = append(jsontext.AppendQuoted(w.out, name), " : "...)
	w.value(valueType, value, ",")
}

// writeValue writes its first argument; a second asks for line breaks.
func writeValue(w *jsonWriter, argTypes []types.OID, args []types.Value) {
	separator := ","
	if len(args) == 2 && args[1].Bool() {
		separator = ",\n "
	}
	w.value(argTypes[0], args[0], separator)
}

func writeArray(w *jsonWriter, argTypes []types.OID, args []types.Value) {
	w.list("[]", ", ", len(args), func(i int) { w.value(typeAt(argTypes, i), args[i], ",") })
}

func writeObject(w *jsonWriter, argTypes []types.OID, args []types.Value) {
	if len(args)%2 != 0 {
		w.fail(invalidParameter("argument list must have even number of elements").
			WithHint("The arguments must consist of alternating keys and values."))
	}
	w.list("{}", ", ", len(args)/2, func(i int) {
		if args[2*i].IsNull() {
			w.fail(invalidParameter("argument %d cannot be null", 2*i+1).WithHint("Object keys should be text."))
			return
		}
		w.member(typeAt(argTypes, 2*i), typeAt(argTypes, 2*i+1), args[2*i], args[2*i+1])
	})
}

// writeTextPairs takes keys and values in turn from one array, or from one array each.
func writeTextPairs(w *jsonWriter, _ []types.OID, args []types.Value) {
	keys, values, stride := args[0].Array(), args[len(args)-1].Array(), 3-len(args)
	if len(keys)%stride != 0 {
		w.fail(sqlerr.New(sqlerr.ArraySubscriptError, "array must have even number of elements"))
	} else if len(keys) != len(values) {
		w.fail(sqlerr.New(sqlerr.ArraySubscriptError, "mismatched array dimensions"))
	}
	w.list("{}", ", ", len(keys)/stride, func(i int) {
		if keys[i*stride].IsNull() {
			w.fail(sqlerr.New(sqlerr.NullValueNotAllowed, "null value not allowed for object key"))
		}
		w.member(types.Text, types.Text, keys[i*stride], values[(i+1)*stride-1])
	})
}

// jsonCollection is the state of json_agg, or with two arguments of json_object_agg.
type jsonCollection struct {
	*jsonCollector
	written []byte
}

type jsonCollector struct {
	result        jsonType
	args          []types.OID
	open, closing string
}

func (j jsonType) collector(name string, args []types.OID, open, closing string) Function {
	return specializedAggregate(name, args, j.oid, func(args []types.OID) (func() Accumulator, error) {
		collector := &jsonCollector{j, args, open, closing}
		return func() Accumulator { return &jsonCollection{jsonCollector: collector} }, nil
	}).onNull().stable()
}

func (a *jsonCollection) Add(c *run.Context, args []types.Value) error {
	w := jsonWriter{c: c, out: a.written}
	if len(w.out) > 0 {
		if w.raw(", "); len(args) == 1 && isComposite(a.args[0]) && !args[0].IsNull() {
			w.raw("\n ")
		}
	}
	switch {
	case len(args) == 1:
		w.value(a.args[0], args[0], ",")
	case args[0].IsNull():
		return invalidParameter("field name must not be null")
	default:
		w.member(a.args[0], a.args[1], args[0], args[1])
	}
	growth := cap(w.out) - cap(a.written)
	a.written = w.out
	return cmp.Or(w.err, types.CheckLength(int64(len(w.out))), c.Memory.Grow(growth))
}

func (a *jsonCollection) Result(c *run.Context) (types.Value, error) {
	if len(a.written) == 0 {
		return types.Null, nil
	}
	return a.result.finish(c, a.open+string(a.written)+a.closing, nil)
}
