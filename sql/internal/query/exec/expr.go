package exec

import (
	"fmt"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// eval computes an expression from the registers.
type eval = func() types.Value

var (
	yes = types.NewBool(true)
	no  = types.NewBool(false)
)

func (m *Machine) compileAll(exprs []*ir.Expr) []eval {
	evals := make([]eval, len(exprs))
	for i, e := range exprs {
		evals[i] = m.Compile(e)
	}
	return evals
}

// Compile returns the code of an expression. Its result means nothing once Err is set.
func (m *Machine) Compile(e *ir.Expr) func() types.Value {
	if len(e.Args) == 0 && e.Call == nil || e.Kind == ir.Relabel || m.hoisting || !isFixed(e) {
		return m.compile(e)
	}
	// What reads no column is computed once in an execution, when it is first needed.
	m.hoisting = true
	value := m.compile(e)
	m.hoisting = false
	return m.cached(nil, value)
}

func isFixed(e *ir.Expr) bool {
	return e.Find(func(part *ir.Expr) bool {
		return part.Kind == ir.Column || part.Kind == ir.Operand || part.Sub != nil || part.Call != nil && part.Call.Volatility == builtin.Volatile
	}) == nil
}

// cached computes a value again only when a column that it reads has changed.
func (m *Machine) cached(reads ir.ColSet, compute eval) eval {
	var value types.Value
	inputs := m.watch(reads)
	return func() types.Value {
		if inputs.changed() {
			value = compute()
		}
		return value
	}
}

func (m *Machine) compile(e *ir.Expr) eval {
	switch e.Kind {
	case ir.Const:
		return func() types.Value { return e.Value }
	case ir.Column:
		return read(m.Register(e.Col))
	case ir.Operand:
		return read(m.operand)
	case ir.Param:
		return func() types.Value { return m.context.Params[e.Index] }
	case ir.Relabel:
		return m.Compile(e.Args[0])
	case ir.Let:
		subject, operand := m.Compile(e.Args[0]), new(types.Value)
		body := m.compileOver(operand, e.Args[1])
		return func() types.Value {
			*operand = subject()
			return body()
		}
	case ir.Exists, ir.OneRow, ir.AllRows, ir.AnyRow:
		return m.subquery(e)
	}
	args := m.compileAll(e.Args)
	switch e.Kind {
	case ir.Function, ir.Operator, ir.Cast:
		return m.call(e, args)
	case ir.Fit:
		return func() types.Value { return m.result(types.ApplyMod(e.Type, args[0](), e.Flag)) }
	case ir.And, ir.Or:
		return connective(args, e.Kind == ir.Or)
	case ir.Not, ir.IsNull, ir.IsTrue, ir.AllNull, ir.NoneNull:
		return test(e.Kind, args[0])
	case ir.Distinct:
		return m.distinct(e, args[0], args[1])
	case ir.RowCompare:
		return compareRows(args)
	case ir.Case:
		return choose(args)
	case ir.Coalesce:
		return coalesce(args)
	case ir.Greatest, ir.Least:
		return extreme(e, args)
	case ir.Any, ir.All:
		return m.quantified(e, args[0], args[1])
	case ir.Array, ir.Element, ir.Slice, ir.Store, ir.Row, ir.Member:
		return m.composite(e, args)
	}
	panic(fmt.Sprintf("exec: expression kind %d has no code", e.Kind))
}

// compileOver compiles an expression in which Operand reads operand.
func (m *Machine) compileOver(operand *types.Value, e *ir.Expr) eval {
	outer := m.operand
	m.operand = operand
	value := m.Compile(e)
	m.operand = outer
	return value
}

func read(register *types.Value) eval { return func() types.Value { return *register } }

func (m *Machine) call(e *ir.Expr, args []eval) eval {
	if compare := compareWords(e, args); compare != nil {
		return compare
	}
	values, strict, scalar := make([]types.Value, len(args)), e.Call.Strict, e.Call.Scalar
	return func() types.Value {
		if fill(values, args) && strict || m.err != nil {
			return types.Null
		}
		return m.result(scalar(m.context, values))
	}
}

// fill computes args into values, and reports whether any is NULL.
func fill(values []types.Value, args []eval) (hasNull bool) {
	for i, arg := range args {
		v := arg()
		values[i], hasNull = v, hasNull || v.IsNull()
	}
	return hasNull
}

// outcomes has each comparison's result for less, equal and greater.
var outcomes = map[string][3]bool{
	"=": {false, true, false}, "<>": {true, false, true}, "<": {true, false, false},
	"<=": {true, true, false}, ">": {false, false, true}, ">=": {false, true, true},
}

// compareWords returns the code of a comparison of integers, dates or times, which needs no call, or nil.
func compareWords(e *ir.Expr, args []eval) eval {
	outcome, ok := outcomes[e.Name]
	if !ok || e.Kind != ir.Operator || !isWord(e.Args[0].Type.OID) || !types.SameOrder(e.Args[0].Type.OID, e.Args[1].Type.OID) {
		return nil
	}
	left, right := args[0], args[1]
	return func() types.Value {
		switch a, b := left(), right(); {
		case a.IsNull() || b.IsNull():
			return types.Null
		case a.Int() < b.Int():
			return types.NewBool(outcome[0])
		case a.Int() == b.Int():
			return types.NewBool(outcome[1])
		}
		return types.NewBool(outcome[2])
	}
}

// binary returns a function that applies a resolved operator.
func (m *Machine) binary(call *builtin.Call) func(a, b types.Value) types.Value {
	values := make([]types.Value, 2)
	return func(a, b types.Value) types.Value {
		if call.Strict && (a.IsNull() || b.IsNull()) || m.err != nil {
			return types.Null
		}
		values[0], values[1] = a, b
		return m.result(call.Scalar(m.context, values))
	}
}

// connective is OR if true decides it, and AND if false does.
func connective(args []eval, decisive bool) eval {
	return func() types.Value {
		result := types.NewBool(!decisive)
		for _, arg := range args {
			if v := arg(); v.IsNull() {
				result = types.Null
			} else if v.Bool() == decisive {
				return v
			}
		}
		return result
	}
}

func test(kind ir.Kind, arg eval) eval {
	switch kind {
	case ir.IsNull:
		return func() types.Value { return types.NewBool(arg().IsNull()) }
	case ir.IsTrue:
		return func() types.Value { return types.NewBool(arg().Bool()) }
	case ir.Not:
		return func() types.Value {
			if v := arg(); !v.IsNull() {
				return types.NewBool(!v.Bool())
			}
			return types.Null
		}
	}
	wantNull := kind == ir.AllNull
	return func() types.Value {
		record := arg()
		for _, field := range record.Record().Values {
			if field.IsNull() != wantNull {
				return no
			}
		}
		return types.NewBool(wantNull || !record.IsNull())
	}
}

func (m *Machine) distinct(e *ir.Expr, left, right eval) eval {
	equal := m.binary(e.Call)
	return func() types.Value {
		a, b := left(), right()
		if a.IsNull() || b.IsNull() {
			return types.NewBool(a.IsNull() != b.IsNull())
		}
		return types.NewBool(!equal(a, b).Bool())
	}
}

// compareRows lets the first pair of fields that is not equal decide.
func compareRows(pairs []eval) eval {
	return func() types.Value {
		i := 0
		for i+2 < len(pairs) && pairs[i+1]().Bool() {
			i += 2
		}
		return pairs[i]()
	}
}

func choose(args []eval) eval {
	return func() types.Value {
		for i := 0; i+1 < len(args); i += 2 {
			if args[i]().Bool() {
				return args[i+1]()
			}
		}
		return args[len(args)-1]()
	}
}

func coalesce(args []eval) eval {
	return func() types.Value {
		for _, arg := range args {
			if v := arg(); !v.IsNull() {
				return v
			}
		}
		return types.Null
	}
}

func extreme(e *ir.Expr, args []eval) eval {
	compare, sign := types.Comparer(e.Type.OID), 1
	if e.Kind == ir.Least {
		sign = -1
	}
	return func() types.Value {
		best := types.Null
		for _, arg := range args {
			if v := arg(); !v.IsNull() && (best.IsNull() || sign*compare(v, best) > 0) {
				best = v
			}
		}
		return best
	}
}

// holds reports whether every condition is true.
func holds(conditions []eval) bool {
	for _, condition := range conditions {
		if !condition().Bool() {
			return false
		}
	}
	return true
}
