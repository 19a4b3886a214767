// Package builtin is the registry of functions, operators, aggregates and casts, with PostgreSQL's
// rules for choosing among them.
//
// A Function is one signature and its code; a file registers a family of them as the program
// starts. Binding a query resolves a name and its arguments' types to a Call, which says what to
// cast each argument to and holds the code to run. For length('abc'): the candidates take text,
// character and bytea; an untyped literal prefers text; the Call has Args [text] and Result integer.
// Calls are cached and shared, so nothing may change one.
package builtin

import (
	"strings"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// Volatility says when a function's result can change.
type Volatility byte

// The volatilities, from the least changeable.
const (
	Immutable Volatility = iota
	Stable
	Volatile
)

// Scalar computes one value. It must not keep args.
type Scalar func(c *run.Context, args []types.Value) (types.Value, error)

// SetFunc starts a stream of rows: one value each, or one for each of the function's Columns. It must not keep args.
type SetFunc func(c *run.Context, args []types.Value) (run.Rows, error)

// Accumulator is one group's state of an aggregate. Result may be asked for between Adds, as windows do.
type Accumulator interface {
	Add(c *run.Context, args []types.Value) error
	Result(c *run.Context) (types.Value, error)
}

// Function is one signature of a function, or of an operator if its name is made of symbols.
// It has one of Scalar, Set, Aggregate and Window, or a Specialize that supplies one.
type Function struct {
	Schema string // empty means pg_catalog
	Name   string
	Args   []types.OID // may be polymorphic
	// Variadic lets the last of Args be given one or more times. The code gets the arguments flat.
	Variadic bool
	ArgNames []string      // for calls that name their arguments
	Defaults []types.Value // of the last arguments
	Result   types.OID
	Columns  []run.Column // of a function that returns records
	// CalledOnNull is the opposite of PostgreSQL's STRICT.
	CalledOnNull bool
	Volatility   Volatility

	Scalar    Scalar
	Set       SetFunc
	Aggregate func() Accumulator
	// OrderedSet marks an aggregate that needs WITHIN GROUP. Its last argument is the sorted one, and
	// the caller adds rows in that order; the direct arguments come before it, the same in every row.
	OrderedSet bool
	// Window marks a window function, whose code is the executor's.
	Window bool
	// Specialize completes a call once its types are known, for code that depends on them.
	Specialize func(call *Call) error
	// Kind is needed only with Specialize, to say in listings what it will supply.
	Kind Kind
}

// Kind is what a function computes.
type Kind byte

// The kinds of function.
const (
	KindScalar Kind = iota
	KindSet
	KindAggregate
	KindWindow
)

// IsOperator reports whether f is an operator. A prefix operator has one argument.
func (f *Function) IsOperator() bool { return strings.Trim(f.Name, "+-*/<>=~!@#%^&|`?") == "" }

// Call is a function, operator or cast resolved for its arguments' types.
// One of Scalar, Set and Aggregate is set, unless it is a window function.
type Call struct {
	Function   *Function   // nil for a cast
	Args       []types.OID // what to cast each argument to; nothing polymorphic is left
	Result     types.OID
	Columns    []run.Column // of a function that returns records
	Strict     bool         // a NULL argument gives NULL (no rows, a skipped row) without a call
	Volatility Volatility
	Relabel    bool // a cast that changes no value, so Scalar need not be called
	Scalar     Scalar
	Set        SetFunc
	Aggregate  func() Accumulator
}

const catalogSchema = "pg_catalog"

type qualifiedName struct{ schema, name string }

var (
	registered []*Function
	overloads  = map[qualifiedName][]*Function{}
)

// Register adds functions and operators. Call it only while packages initialise.
func Register(functions ...Function) {
	for _, f := range functions {
		if f.Schema == "" {
			f.Schema = catalogSchema
		}
		switch {
		case f.Set != nil:
			f.Kind = KindSet
		case f.Aggregate != nil:
			f.Kind = KindAggregate
		case f.Window:
			f.Kind = KindWindow
		}
		name := qualifiedName{f.Schema, f.Name}
		overloads[name] = append(overloads[name], &f)
		registered = append(registered, &f)
	}
}

// All lists every function and operator, in an order that is the same on every run. The caller must not change them.
func All() []*Function { return registered }

// Overloads lists the signatures of a function. An empty schema means pg_catalog.
func Overloads(schema, name string) []*Function {
	if schema == "" {
		schema = catalogSchema
	}
	return overloads[qualifiedName{schema, name}]
}
