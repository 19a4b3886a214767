// Package sysfunc is the functions that read the catalog. As in PostgreSQL, an OID that names nothing gives NULL, since
// the object may have been dropped after the OID was read, and a name that names nothing is an error.
package sysfunc

import (
	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// body is the code of a function.
type body func(d directory.Directory, args []types.Value) (types.Value, error)

// signature is a function's argument types.
type signature = []types.OID

func stable(name string, args signature, result types.OID, code body) builtin.Function {
	return builtin.Function{
		Name: name, Args: args, Result: result, Volatility: builtin.Stable,
		Scalar: func(c *run.Context, args []types.Value) (types.Value, error) { return code(directory.Of(c), args) },
	}
}

// define registers a function that is NULL if any argument is, under each signature.
func define(name string, result types.OID, code body, signatures ...signature) {
	for _, args := range signatures {
		builtin.Register(stable(name, args, result, code))
	}
}

// always is the code of a function about a feature that the dialect leaves out.
func always(v types.Value) body {
	return func(directory.Directory, []types.Value) (types.Value, error) { return v, nil }
}

func oid(v types.Value) uint32 { return uint32(v.Int()) }

func printed(text string, err error) (types.Value, error) { return types.NewText(text), err }

func nonEmpty(text string) (types.Value, error) {
	if text == "" {
		return types.Null, nil
	}
	return types.NewText(text), nil
}

func column(name string, t types.OID) run.Column { return run.Column{Name: name, Type: types.Of(t)} }

// listing returns a function that gives rows that are all at hand.
func listing(name string, args signature, columns []run.Column, code func(directory.Directory, []types.Value) ([][]types.Value, error)) builtin.Function {
	return builtin.Function{
		Name: name, Args: args, Result: types.Record, Columns: columns, Volatility: builtin.Stable,
		Set: func(c *run.Context, args []types.Value) (run.Rows, error) {
			rows, err := code(directory.Of(c), args)
			return run.Listed("", rows), err
		},
	}
}
