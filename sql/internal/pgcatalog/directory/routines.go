package directory

import (
	"slices"
	"strings"
	"sync"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// Functions and operators are numbered in the registry's order, in ranges that PostgreSQL's fixed OIDs leave free.
const (
	firstFunctionOID = 6500
	firstOperatorOID = 10100
)

// Routine is a function or an operator with its OID.
type Routine struct {
	OID uint32
	*builtin.Function
}

var routines = sync.OnceValues(func() (functions, operators []*Routine) {
	for _, f := range builtin.All() {
		if f.IsOperator() {
			operators = append(operators, &Routine{firstOperatorOID + uint32(len(operators)), f})
		} else {
			functions = append(functions, &Routine{firstFunctionOID + uint32(len(functions)), f})
		}
	}
	seen := map[uint32]bool{0: true}
	for _, t := range types.All() {
		for _, f := range handlers(t) {
			if !seen[f.OID] {
				seen[f.OID], functions = true, append(functions, f)
			}
		}
	}
	return functions, operators
})

// handlers returns the functions that pg_type names for a type. Drivers look some of them up by signature.
func handlers(t *types.TypeInfo) []*Routine {
	facts, self := FactsOf(t), t.OID
	if types.ArrayOf(t.Elem) == t.OID {
		self = types.AnyArray
	}
	var modifier []types.OID
	if facts.ModifierIn.OID != 0 || self != t.OID || self == types.Record {
		modifier = []types.OID{types.Oid, types.Int4}
	}
	handler := func(o Object, result, arg types.OID, more ...types.OID) *Routine {
		return &Routine{o.OID, &builtin.Function{Schema: CatalogSchema, Name: o.Name, Args: append([]types.OID{arg}, more...), Result: result}}
	}
	return []*Routine{
		handler(facts.Input, self, types.CString, modifier...), handler(facts.Output, types.CString, self),
		handler(facts.Receive, self, types.Internal, modifier...), handler(facts.Send, types.Bytea, self),
		handler(facts.ModifierIn, types.Int4, types.ArrayOf(types.CString)), handler(facts.ModifierOut, types.CString, types.Int4),
		handler(facts.Subscript, types.Internal, types.Internal),
	}
}

// Functions returns every function.
func Functions() []*Routine {
	functions, _ := routines()
	return functions
}

// Operators returns every operator.
func Operators() []*Routine {
	_, operators := routines()
	return operators
}

// RoutineByOID returns one of a list of functions or operators, or nil.
func RoutineByOID(list []*Routine, oid uint32) *Routine {
	return find(list, func(r *Routine) bool { return r.OID == oid })
}

// ArgumentTypes returns a routine's types as PostgreSQL lists them, where a variadic argument is an array.
func (r *Routine) ArgumentTypes() []types.OID {
	args := slices.Clone(r.Args)
	if last := len(args) - 1; r.Variadic && types.ArrayOf(args[last]) != 0 {
		args[last] = types.ArrayOf(args[last])
	}
	return args
}

// IsRoutineVisible reports whether a routine's bare name finds it.
func (d Directory) IsRoutineVisible(r *Routine) bool { return slices.Contains(d.Path(true), r.Schema) }

func (d Directory) routineName(list []*Routine, oid uint32, withArguments bool) (string, bool) {
	r := RoutineByOID(list, oid)
	if r == nil {
		return "", false
	}
	name := r.Name
	if !r.IsOperator() {
		name = types.QuoteIdent(name)
	}
	isOverloaded := slices.ContainsFunc(list, func(other *Routine) bool { return other != r && other.Name == r.Name })
	if !d.IsRoutineVisible(r) || isOverloaded && !withArguments {
		name = r.Schema + "." + name
	}
	if !withArguments {
		return name, true
	}
	var args []string
	if r.IsOperator() && len(r.Args) == 1 {
		args = append(args, "NONE")
	}
	for _, t := range r.ArgumentTypes() {
		args = append(args, types.NameOf(t))
	}
	return name + "(" + strings.Join(args, ",") + ")", true
}
