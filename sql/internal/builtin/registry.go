// Package builtin is the registry of functions, operators, aggregates and casts, with PostgreSQL's rules for choosing among them.
package builtin

import (
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// Volatility says when a function's result can change.
type Volatility byte

const (
	Immutable Volatility = iota
	Stable
	Volatile
)

// Scalar computes one value. It must not keep args.
type Scalar func(c *run.Context, args []types.Value) (types.Value, error)

// Accumulator is one group's state of an aggregate. Result may be asked for between Adds, as windows do.
type Accumulator interface {
	Add(c *run.Context, args []types.Value) error
	Result(c *run.Context) (types.Value, error)
}

// Call is a function or operator resolved for its arguments' types. One of Scalar, Set and Aggregate is set.
type Call struct {
	Args       []types.OID // what to cast each argument to; nothing polymorphic is left
	Result     types.OID
	Columns    []run.Column // of a function that returns records
	Strict     bool         // a NULL argument gives NULL (no rows, a skipped row) without a call
	Volatility Volatility
	Scalar     Scalar
	Set        func(c *run.Context, args []types.Value) (run.Rows, error)
	Aggregate  func() Accumulator
}

// The rest of the contract:
//
//	ResolveFunction(schema, name string, args []types.OID) (*Call, error)      types.Unknown for untyped literals and parameters
//	ResolveOperator(name string, args []types.OID) (*Call, error)
//	FindCast(from, to types.OID, Implicit|Assignment|Explicit) (*Call, bool); CommonType([]types.OID) (types.OID, error)
//	Register(...Function)      one entry a signature; other packages register their own families
