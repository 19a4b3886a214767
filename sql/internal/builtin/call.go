package builtin

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// call makes the Call of a chosen candidate.
func (c candidate) call(r Request) (*Call, error) {
	f := c.function
	written, result, err := c.concreteTypes(r.Args)
	if err != nil {
		return nil, err
	}
	call := &Call{
		Function: f, Args: c.receivedTypes(written, r.Variadic), Result: result, Columns: f.Columns,
		Strict: !f.CalledOnNull, Volatility: f.Volatility, Scalar: f.Scalar, Set: f.Set, Aggregate: f.Aggregate,
	}
	if f.Specialize != nil {
		if err := f.Specialize(call); err != nil {
			return nil, err
		}
	}
	// Only now does an untyped argument of type "any" become text, so that pg_typeof can see it.
	for i, t := range written {
		if t == types.Unknown {
			written[i] = types.Text
		}
	}
	call.Args = written
	if r.Variadic {
		call.rearrange(spreadLast)
	} else if c.places != nil {
		call.rearrange(c.withDefaults)
	}
	return call, nil
}

func (c candidate) concreteTypes(given []types.OID) (args []types.OID, result types.OID, err error) {
	bound, _ := bindPolymorphic(c.args, given)
	args = slices.Clone(given)
	for i, declared := range c.args {
		if declared == types.Any {
			continue
		}
		if args[i], err = bound.concrete(declared); err != nil {
			return nil, 0, err
		}
	}
	result, err = bound.concrete(c.function.Result)
	return args, result, err
}

// receivedTypes lists the types of the arguments as the function's code gets them.
func (c candidate) receivedTypes(written []types.OID, spread bool) []types.OID {
	received := slices.Clone(written)
	if last := len(written) - 1; spread {
		received[last] = types.ElemOf(written[last])
	} else if c.places != nil {
		received = slices.Clone(c.function.Args)
		for i, place := range c.places {
			received[place] = written[i]
		}
	}
	return received
}

// typeAt is the type of a variadic function's argument. After VARIADIC there are more arguments than types.
func typeAt(args []types.OID, i int) types.OID { return args[min(i, len(args)-1)] }

// spreadLast replaces the array that followed VARIADIC with its elements.
func spreadLast(args []types.Value) []types.Value {
	last := len(args) - 1
	if args[last].IsNull() {
		return nil
	}
	return append(append([]types.Value{}, args[:last]...), args[last].Array()...)
}

func (c candidate) withDefaults(args []types.Value) []types.Value {
	f := c.function
	all := make([]types.Value, len(f.Args))
	copy(all[len(all)-len(f.Defaults):], f.Defaults)
	for i, place := range c.places {
		all[place] = args[i]
	}
	return all
}

// rearrange puts a step before a call's code. If the step returns nil, the result is NULL.
func (call *Call) rearrange(step func([]types.Value) []types.Value) {
	if code := call.Scalar; code != nil {
		strict := call.Strict
		call.Scalar = func(c *run.Context, args []types.Value) (types.Value, error) {
			if args = step(args); args == nil || strict && slices.ContainsFunc(args, types.Value.IsNull) {
				return types.Null, nil
			}
			return code(c, args)
		}
	}
	if code := call.Set; code != nil {
		call.Set = func(c *run.Context, args []types.Value) (run.Rows, error) {
			if args = step(args); args == nil {
				return run.Done(""), nil
			}
			return code(c, args)
		}
	}
}
