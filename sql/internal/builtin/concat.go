package builtin

import (
	"cmp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	for _, t := range oids(types.Text, types.Bytea) {
		Register(
			scalar("||", oids(t, t), t, concatStrings),
			aggregate("string_agg", oids(t, t), t, func() Accumulator { return new(stringCollection) }).onNull(),
		)
	}
	Register(
		castingToText(scalar("||", oids(types.Text, types.AnyNonArray), types.Text, concatStrings)),
		castingToText(scalar("||", oids(types.AnyNonArray, types.Text), types.Text, concatStrings)),
		specialized("concat", oids(types.Any), types.Text, concatenating(0)).variadic().onNull().stable(),
		specialized("concat_ws", oids(types.Text, types.Any), types.Text, concatenating(1)).variadic().onNull().stable(),
		specialized("format", oids(types.Text), types.Text, formatting).stable(),
		specialized("format", oids(types.Text, types.Any), types.Text, formatting).variadic().onNull().stable(),
		pure1("quote_ident", text, text, types.QuoteIdent),
	)
	quote := pure1("quote_literal", text, text, types.QuoteLiteral)
	nullable := pure1("quote_nullable", raw(types.Text), text, quoteNullable).onNull()
	Register(quote, nullable)
	quote.Args, nullable.Args = oids(types.AnyElement), oids(types.AnyElement)
	Register(castingToText(quote), castingToText(nullable))
}

func quoteNullable(v types.Value) string {
	if v.IsNull() {
		return "NULL"
	}
	return types.QuoteLiteral(v.Text())
}

// castingToText lets a function of up to two texts take any types, by their casts to text.
func castingToText(f Function) Function {
	code := f.Scalar
	f.Scalar, f.Specialize = nil, func(call *Call) error {
		casts := make([]*Call, len(call.Args))
		for i, t := range call.Args {
			casts[i], _ = FindCast(t, types.Text, Explicit)
			call.Volatility = max(call.Volatility, casts[i].Volatility)
		}
		call.Scalar = func(c *run.Context, args []types.Value) (_ types.Value, err error) {
			texts := make([]types.Value, len(args))
			for i, cast := range casts {
				if args[i].IsNull() {
					continue
				}
				if texts[i], err = cast.Scalar(c, args[i:i+1]); err != nil {
					return types.Null, err
				}
			}
			return code(c, texts)
		}
		return nil
	}
	return f
}

func concatStrings(c *run.Context, args []types.Value) (types.Value, error) {
	a, b := args[0].Text(), args[1].Text()
	if err := reserve(c, int64(len(a)+len(b))); err != nil {
		return types.Null, err
	}
	return types.NewText(a + b), nil
}

// joiner builds a string from values' text forms, within the limits. It keeps its first error.
type joiner struct {
	c         *run.Context
	separator string
	out       strings.Builder
	started   bool
	err       error
}

func (j *joiner) write(s string) {
	if j.err = cmp.Or(j.err, reserve(j.c, int64(j.out.Len()+len(s)))); j.err == nil {
		j.out.WriteString(s)
	}
}

// add skips NULL.
func (j *joiner) add(t types.OID, v types.Value) {
	if v.IsNull() || j.err != nil {
		return
	}
	if j.started {
		j.write(j.separator)
	} else {
		j.out.Grow(64)
	}
	written, err := toText(j.c, t, v)
	j.started, j.err = true, cmp.Or(j.err, err)
	j.write(written)
}

func (j *joiner) result() (types.Value, error) { return text.result(j.out.String(), j.err) }

// concatenating joins the arguments from first on. One before that is the separator.
func concatenating(first int) func([]types.OID) (Scalar, error) {
	return func(argTypes []types.OID) (Scalar, error) {
		return func(c *run.Context, args []types.Value) (types.Value, error) {
			joined := joiner{c: c}
			if first > 0 {
				if joined.separator = args[0].Text(); args[0].IsNull() {
					return types.Null, nil
				}
			}
			for i := first; i < len(args); i++ {
				joined.add(typeAt(argTypes, i), args[i])
			}
			return joined.result()
		}, nil
	}
}

type stringCollection struct {
	joined  strings.Builder
	started bool
}

func (s *stringCollection) Add(c *run.Context, args []types.Value) error {
	if args[0].IsNull() {
		return nil
	}
	before := s.joined.Cap()
	if s.started {
		s.joined.WriteString(args[1].Text())
	}
	s.joined.WriteString(args[0].Text())
	s.started = true
	return cmp.Or(types.CheckLength(int64(s.joined.Len())), c.Memory.Grow(s.joined.Cap()-before))
}

func (s *stringCollection) Result(*run.Context) (types.Value, error) {
	if !s.started {
		return types.Null, nil
	}
	return types.NewText(s.joined.String()), nil
}

// formatter runs format(), whose specifiers are %[position$][-][width|*|*position$]type.
type formatter struct {
	joiner
	rest     string
	argTypes []types.OID
	args     []types.Value
	last     int // the argument used last
}

func formatting(argTypes []types.OID) (Scalar, error) {
	return func(c *run.Context, args []types.Value) (types.Value, error) {
		if args[0].IsNull() {
			return types.Null, nil
		}
		f := formatter{joiner: joiner{c: c}, argTypes: argTypes, args: args}
		for f.rest = args[0].Text(); f.rest != "" && f.err == nil; {
			plain, rest, found := strings.Cut(f.rest, "%")
			f.write(plain)
			if f.rest = rest; f.take("%") {
				f.write("%")
			} else if found {
				f.specifier()
			}
		}
		return f.result()
	}, nil
}

func (f *formatter) fail(err error) { f.err = cmp.Or(f.err, err) }

func (f *formatter) take(prefix string) (found bool) {
	f.rest, found = strings.CutPrefix(f.rest, prefix)
	return found
}

// number reads digits and then a suffix, or else reads nothing and returns -1.
func (f *formatter) number(suffix string) int64 {
	after := strings.TrimLeft(f.rest, "0123456789")
	digits := f.rest[:len(f.rest)-len(after)]
	if digits == "" || !strings.HasPrefix(after, suffix) {
		return -1
	}
	n, err := strconv.ParseInt(digits, 10, 32)
	if err != nil {
		f.fail(sqlerr.New(sqlerr.NumericValueOutOfRange, "number is out of range"))
	}
	f.rest = after[len(suffix):]
	return n
}

// argument returns the text of the argument at a position, or of the next one for -1.
func (f *formatter) argument(position int64) types.Value {
	if f.last++; position >= 0 {
		f.last = int(position)
	}
	switch {
	case position == 0:
		f.fail(invalidParameter("format specifies argument 0, but arguments are numbered from 1"))
	case f.last >= len(f.args):
		f.fail(invalidParameter("too few arguments for format()"))
	case !f.args[f.last].IsNull():
		written, err := toText(f.c, typeAt(f.argTypes, f.last), f.args[f.last])
		f.fail(err)
		return types.NewText(written)
	}
	return types.Null
}

// width is negative for text that goes on the left.
func (f *formatter) width() int64 {
	left := false
	for f.take("-") {
		left = true
	}
	var width int64
	if !f.take("*") {
		width = max(f.number(""), 0)
	} else if given := f.argument(f.number("$")); !given.IsNull() {
		parsed, err := types.ParseText(nil, types.Of(types.Int4), given.Text())
		f.fail(err)
		width = parsed.Int()
	}
	if left {
		return min(width, -width)
	}
	return width
}

func (f *formatter) specifier() {
	const hint = `For a single "%%" use "%%%%".`
	position, width := f.number("$"), f.width()
	var written string
	switch {
	case f.rest == "":
		f.fail(invalidParameter("unterminated format() type specifier").WithHint(hint))
	case f.take("s"):
		written = f.argument(position).Text()
	case f.take("L"):
		written = quoteNullable(f.argument(position))
	case f.take("I"):
		name := f.argument(position)
		if written = types.QuoteIdent(name.Text()); name.IsNull() {
			f.fail(sqlerr.New(sqlerr.NullValueNotAllowed, "null values cannot be formatted as an SQL identifier"))
		}
	default:
		f.fail(invalidParameter(`unrecognized format() type specifier "%.1s"`, f.rest).WithHint(hint))
	}
	padding, err := repeat(f.c, " ", max(width, -width)-int64(utf8.RuneCountInString(written)))
	if f.fail(err); width < 0 {
		written, padding = padding, written
	}
	f.write(padding)
	f.write(written)
}
