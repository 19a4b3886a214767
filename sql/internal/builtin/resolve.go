package builtin

import (
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/builtin/memo"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

const maxArguments = 100

// Request is a function call as it was written.
type Request struct {
	Schema, Name string
	Args         []types.OID // types.Unknown for untyped literals and parameters
	Names        []string    // of the last arguments, if they were written as name => value
	Variadic     bool        // the last argument is an array written after VARIADIC
}

// ResolveFunction chooses the function for a call whose arguments are given by position.
func ResolveFunction(schema, name string, args []types.OID) (*Call, error) {
	return remembered(schema, name, args, func() (*Call, error) {
		return Resolve(Request{Schema: schema, Name: name, Args: args})
	})
}

// Resolve chooses the function for a call of any form. The Call takes its arguments as they were written.
func Resolve(r Request) (*Call, error) {
	if len(r.Args) > maxArguments {
		return nil, sqlerr.New(sqlerr.TooManyArguments, "cannot pass more than %d arguments to a function", maxArguments)
	}
	var candidates []candidate
	for _, f := range Overloads(r.Schema, r.Name) {
		if c, ok := arrange(f, r); ok && !f.IsOperator() {
			candidates = append(candidates, c)
		}
	}
	best := exactMatch(candidates, r.Args)
	if best == nil {
		if call := castByName(r); call != nil {
			return call, nil
		}
		best = bestMatches(candidates, r.Args)
	}
	switch {
	case len(best) == 1:
		return best[0].call(r)
	case len(best) > 1:
		return nil, sqlerr.New(sqlerr.AmbiguousFunction, "function %s is not unique", r.describe()).
			WithHint("Could not choose a best candidate function. You might need to add explicit type casts.")
	case isOutsideDialect(r.Schema, r.Name):
		return nil, sqlerr.Unsupported("function " + r.describe())
	}
	return nil, sqlerr.New(sqlerr.UndefinedFunction, "function %s does not exist", r.describe()).
		WithHint("No function matches the given name and argument types. You might need to add explicit type casts.")
}

// castByName reads a call such as int4(x) or date(x) as a cast.
func castByName(r Request) *Call {
	target := types.ByName(r.Name)
	if target == nil || len(r.Args) != 1 || r.Names != nil || r.Schema != "" && r.Schema != catalogSchema {
		return nil
	}
	if r.Args[0] == types.Unknown {
		return relabel(target.OID, target.OID)
	}
	call, _ := FindCast(r.Args[0], target.OID, Explicit)
	if call == nil {
		return nil
	}
	named := *call
	named.Function = &Function{Schema: catalogSchema, Name: r.Name, Args: call.Args, Result: call.Result}
	return &named
}

func (r Request) describe() string {
	args := make([]string, len(r.Args))
	for i, t := range r.Args {
		args[i] = types.NameOf(t)
		if n := i - (len(r.Args) - len(r.Names)); n >= 0 {
			args[i] = r.Names[n] + " => " + args[i]
		}
	}
	name := r.Name
	if r.Schema != "" {
		name = r.Schema + "." + name
	}
	return name + "(" + strings.Join(args, ", ") + ")"
}

// ResolveOperator chooses the operator for one operand (prefix) or two.
func ResolveOperator(name string, args []types.OID) (*Call, error) {
	return remembered(operatorSchema, name, args, func() (*Call, error) { return resolveOperator(name, args) })
}

// operatorSchema keeps operators apart in the cache from functions, whose quoted names can be anything.
const operatorSchema = "\x00"

func resolveOperator(name string, args []types.OID) (*Call, error) {
	var candidates []candidate
	for _, f := range Overloads("", name) {
		if len(f.Args) == len(args) {
			candidates = append(candidates, candidate{function: f, args: f.Args})
		}
	}
	// An untyped operand is first assumed to be of the other's type.
	assumed := slices.Clone(args)
	if i := slices.Index(args, types.Unknown); i >= 0 && len(args) == 2 {
		assumed[i] = args[1-i]
	}
	best := exactMatch(candidates, assumed)
	if best == nil {
		best = bestMatches(candidates, args)
	}
	if len(best) == 1 {
		return best[0].call(Request{Args: args})
	}
	written := name + " " + types.NameOf(args[len(args)-1])
	if len(args) == 2 {
		written = types.NameOf(args[0]) + " " + written
	}
	switch {
	case len(best) > 1:
		return nil, ambiguousOperator(written)
	case isOutsideDialect("", name):
		return nil, sqlerr.Unsupported("operator " + written)
	}
	hint := "No operator matches the given name and argument types. You might need to add explicit type casts."
	if len(args) == 1 {
		hint = "No operator matches the given name and argument type. You might need to add an explicit type cast."
	}
	return nil, sqlerr.New(sqlerr.UndefinedFunction, "operator does not exist: %s", written).WithHint("%s", hint)
}

func ambiguousOperator(written string) error {
	return sqlerr.New(sqlerr.AmbiguousFunction, "operator is not unique: %s", written).
		WithHint("Could not choose a best candidate operator. You might need to add explicit type casts.")
}

type callKey struct {
	schema, name string
	args         [4]types.OID
	count        int
}

// resolved has calls with few arguments, since simple queries bind on every run.
var resolved = memo.Cache[callKey, *Call]{Capacity: 1 << 14, Detach: func(key callKey) callKey {
	key.schema, key.name = strings.Clone(key.schema), strings.Clone(key.name)
	return key
}}

func remembered(schema, name string, args []types.OID, resolve func() (*Call, error)) (*Call, error) {
	key := callKey{schema: schema, name: name, count: len(args)}
	if copy(key.args[:], args) < len(args) {
		return resolve()
	}
	return resolved.Get(key, func(callKey) (*Call, error) { return resolve() })
}
