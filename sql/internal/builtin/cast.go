package builtin

import (
	"cmp"
	"maps"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// CastContext says how much a cast must be asked for. Each context allows the casts of those before it.
type CastContext byte

// The contexts.
const (
	Implicit CastContext = iota
	Assignment
	Explicit
)

// Cast is a conversion that has a definition of its own, as in pg_cast.
type Cast struct {
	From, To types.OID
	Context  CastContext
	Call     *Call
}

var casts = map[[2]types.OID]Cast{}

// addCasts registers functions of one argument as casts. Their names are not used.
func addCasts(context CastContext, functions ...Function) {
	for _, f := range functions {
		addCast(context, &Call{Args: f.Args, Result: f.Result, Strict: true, Volatility: f.Volatility, Scalar: f.Scalar})
	}
}

func addCast(context CastContext, call *Call) {
	casts[[2]types.OID{call.Args[0], call.Result}] = Cast{call.Args[0], call.Result, context, call}
}

// Casts lists the defined casts, by source and then target.
func Casts() []Cast {
	return slices.SortedFunc(maps.Values(casts), func(a, b Cast) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
}

// CanCast reports whether FindCast would find a cast.
func CanCast(from, to types.OID, context CastContext) bool {
	_, ok := FindCast(from, to, context)
	return ok
}

// FindCast returns the conversion from one type to another, if the context allows one. It ignores type modifiers.
func FindCast(from, to types.OID, context CastContext) (*Call, bool) {
	if from == to {
		return relabel(from, to), true
	}
	if cast, defined := casts[[2]types.OID{from, to}]; defined {
		if cast.Context > context {
			return nil, false
		}
		return cast.Call, true
	}
	if source, target := types.ElemOf(from), types.ElemOf(to); source != 0 && target != 0 && types.ArrayOf(target) == to {
		if element, ok := FindCast(source, target, context); ok {
			return elementwise(from, to, element), true
		}
	}
	if from == types.Unknown || context >= Assignment && types.CategoryOf(to) == types.CategoryString ||
		context == Explicit && types.CategoryOf(from) == types.CategoryString {
		return throughText(from, to), true
	}
	return nil, false
}

func relabel(from, to types.OID) *Call {
	return &Call{Args: oids(from), Result: to, Strict: true, Relabel: true, Scalar: firstArgument}
}

func firstArgument(_ *run.Context, args []types.Value) (types.Value, error) { return args[0], nil }

func elementwise(from, to types.OID, element *Call) *Call {
	if element.Relabel {
		return relabel(from, to)
	}
	return &Call{Args: oids(from), Result: to, Strict: true, Volatility: element.Volatility,
		Scalar: func(c *run.Context, args []types.Value) (types.Value, error) {
			var one [1]types.Value
			return types.MapArray(args[0], func(v types.Value) (types.Value, error) {
				one[0] = v
				return element.Scalar(c, one[:])
			})
		}}
}

// throughText writes a value as text and reads that as the other type.
func throughText(from, to types.OID) *Call {
	return &Call{Args: oids(from), Result: to, Strict: true, Volatility: max(textVolatility(from), textVolatility(to)),
		Scalar: func(c *run.Context, args []types.Value) (types.Value, error) {
			written, err := toText(c, from, args[0])
			if err != nil {
				return types.Null, err
			}
			return types.ParseText(c.Env, types.Of(to), written)
		}}
}

// toText returns a value's text form, unless that would be too large.
func toText(c *run.Context, t types.OID, v types.Value) (string, error) {
	if err := types.CheckPrintable(v); err != nil {
		return "", err
	}
	written := types.ToText(c.Env, t, v)
	return written, reserve(c, int64(len(written)))
}

// textVolatility says whether a type's text form depends on settings or the catalog.
func textVolatility(t types.OID) Volatility {
	switch types.CategoryOf(t) {
	case types.CategoryDateTime, types.CategoryTimespan, types.CategoryArray, types.CategoryPseudo:
		return Stable
	}
	if types.IsReg(t) {
		return Stable
	}
	return Immutable
}
