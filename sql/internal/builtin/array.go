package builtin

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

var anyArray = raw(types.AnyArray)

func init() {
	registerArrayShape()
	registerArraySearch()
	list, item := types.AnyCompatibleArray, types.AnyCompatible
	Register(scalar("||", oids(list, list), list, concatArrays).onNull().also("array_cat")...)
	Register(scalar("||", oids(list, item), list, func(c *run.Context, args []types.Value) (types.Value, error) {
		return joinElements(c, args[0], args[0].Array(), args[1:])
	}).onNull().also("array_append")...)
	Register(scalar("||", oids(item, list), list, func(c *run.Context, args []types.Value) (types.Value, error) {
		return joinElements(c, args[1], args[:1], args[1].Array())
	}).onNull().also("array_prepend")...)
	Register(
		scalar("array_fill", oids(types.AnyElement, types.Int4Array), types.AnyArray, fillArray).onNull(),
		scalar("array_fill", oids(types.AnyElement, types.Int4Array, types.Int4Array), types.AnyArray, fillArray).onNull(),
		try2("trim_array", anyArray, int4, anyArray, trimArray),
		specialized("array_to_string", oids(types.AnyArray, types.Text), types.Text, arrayToString).stable(),
		specialized("array_to_string", oids(types.AnyArray, types.Text, types.Text), types.Text, arrayToString).stable().onNull(),
		Function{Name: "array_agg", Args: oids(types.AnyElement), Result: types.AnyArray, CalledOnNull: true,
			Aggregate: func() Accumulator { return new(arrayCollection) }},
	)
}

func registerArrayShape() {
	// An empty array has no dimensions, so it has no bounds either.
	ofDimension := func(name string, measure func(lower, length int) int) Function {
		return pure2(name, anyArray, int4, raw(types.Int4), func(array types.Value, dimension int64) types.Value {
			if dimension != 1 || len(array.Array()) == 0 {
				return types.Null
			}
			return types.NewInt(int64(measure(array.Lower(), len(array.Array()))))
		})
	}
	unlessEmpty := func(name string, result types.OID, describe func(lower, length int) types.Value) Function {
		return pure1(name, anyArray, raw(result), func(array types.Value) types.Value {
			if len(array.Array()) == 0 {
				return types.Null
			}
			return describe(array.Lower(), len(array.Array()))
		})
	}
	Register(
		ofDimension("array_length", func(_, length int) int { return length }),
		ofDimension("array_lower", func(lower, _ int) int { return lower }),
		ofDimension("array_upper", func(lower, length int) int { return lower + length - 1 }),
		unlessEmpty("array_ndims", types.Int4, func(int, int) types.Value { return types.NewInt(1) }),
		unlessEmpty("array_dims", types.Text, func(lower, length int) types.Value {
			return types.NewText(fmt.Sprintf("[%d:%d]", lower, lower+length-1))
		}),
		pure1("cardinality", anyArray, int4, func(array types.Value) int64 { return int64(len(array.Array())) }),
	)
}

// joinElements makes an array with the lower bound of like, if that has one.
func joinElements(c *run.Context, like types.Value, first, second []types.Value) (types.Value, error) {
	lower, count := 1, int64(len(first)+len(second))
	if len(like.Array()) > 0 {
		lower = like.Lower()
	}
	if err := cmp.Or(types.CheckBounds(int64(lower), count), reserveElements(c, count)); err != nil {
		return types.Null, err
	}
	return types.NewArrayFrom(lower, slices.Concat(first, second)), nil
}

func concatArrays(c *run.Context, args []types.Value) (types.Value, error) {
	switch {
	case args[1].IsNull():
		return args[0], nil
	case len(args[0].Array()) == 0:
		return args[1], nil
	}
	return joinElements(c, args[0], args[0].Array(), args[1].Array())
}

func fillArray(c *run.Context, args []types.Value) (types.Value, error) {
	shape := [2]int64{0, 1} // length and lower bound
	for i, given := range args[1:] {
		switch numbers := given.Array(); {
		case given.IsNull():
			return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "dimension array or low bound array cannot be null")
		case slices.ContainsFunc(numbers, types.Value.IsNull):
			return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "dimension values cannot be null")
		case len(numbers) != len(args[1].Array()):
			return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "wrong number of array subscripts")
		case len(numbers) > 1:
			return types.Null, types.MultiDimensional()
		case len(numbers) == 1:
			shape[i] = numbers[0].Int()
		}
	}
	count := int64(uint32(shape[0])) // a negative length is refused as too large
	err := cmp.Or(types.CheckBounds(shape[1], count), reserve(c, count*int64(args[0].Size())))
	if err != nil {
		return types.Null, err
	}
	return types.NewArrayFrom(int(shape[1]), slices.Repeat(args[:1], int(count))), nil
}

func trimArray(array types.Value, count int64) (types.Value, error) {
	elements := array.Array()
	if count < 0 || count > int64(len(elements)) {
		return types.Null, sqlerr.New(sqlerr.ArraySubscriptError, "number of elements to trim must be between 0 and %d", len(elements))
	}
	return types.NewArray(elements[:len(elements)-int(count)]), nil
}

func arrayToString(argTypes []types.OID) (Scalar, error) {
	element := types.ElemOf(argTypes[0])
	return func(c *run.Context, args []types.Value) (types.Value, error) {
		if args[0].IsNull() || args[1].IsNull() {
			return types.Null, nil
		}
		joined := joiner{c: c, separator: args[1].Text()}
		for _, v := range args[0].Array() {
			if v.IsNull() && len(args) == 3 {
				joined.add(types.Text, args[2])
			} else {
				joined.add(element, v)
			}
		}
		return joined.result()
	}, nil
}

type arrayCollection []types.Value

func (a *arrayCollection) Add(c *run.Context, args []types.Value) error {
	*a = append(*a, args[0].Clone())
	return cmp.Or(types.CheckElements(int64(len(*a))), c.Memory.Grow(args[0].Size()))
}

func (a *arrayCollection) Result(*run.Context) (types.Value, error) {
	if len(*a) == 0 {
		return types.Null, nil
	}
	return types.NewArray(*a), nil
}

// order compares the elements of one array type.
type order func(a, b types.Value) int

// same is IS NOT DISTINCT FROM.
func (compare order) same(a, b types.Value) bool {
	if a.IsNull() || b.IsNull() {
		return a.IsNull() == b.IsNull()
	}
	return compare(a, b) == 0
}

// searching defines a function that compares array elements; its first argument is an array or an element.
func searching(name string, args []types.OID, result types.OID, code func(order, *run.Context, []types.Value) (types.Value, error)) Function {
	return specialized(name, args, result, func(argTypes []types.OID) (Scalar, error) {
		compare, err := comparer(cmp.Or(types.ElemOf(argTypes[0]), argTypes[0]))
		return func(c *run.Context, args []types.Value) (types.Value, error) {
			if args[0].IsNull() {
				return types.Null, nil
			}
			return code(compare, c, args)
		}, err
	})
}

func registerArraySearch() {
	list, item, pair := types.AnyCompatibleArray, types.AnyCompatible, oids(types.AnyArray, types.AnyArray)
	Register(
		searching("@>", pair, types.Bool, func(compare order, _ *run.Context, args []types.Value) (types.Value, error) {
			return types.NewBool(!compare.finds(args[0], args[1], false)), nil
		}),
		searching("<@", pair, types.Bool, func(compare order, _ *run.Context, args []types.Value) (types.Value, error) {
			return types.NewBool(!compare.finds(args[1], args[0], false)), nil
		}),
		searching("&&", pair, types.Bool, func(compare order, _ *run.Context, args []types.Value) (types.Value, error) {
			return types.NewBool(compare.finds(args[0], args[1], true)), nil
		}),
		searching("array_position", oids(list, item), types.Int4, order.position).onNull(),
		searching("array_position", oids(list, item, types.Int4), types.Int4, order.position).onNull(),
		searching("array_positions", oids(list, item), types.Int4Array, order.positions).onNull(),
		searching("array_remove", oids(list, item), list, order.remove).onNull(),
		searching("array_replace", oids(list, item, item), list, order.replace).onNull(),
		searching("width_bucket", oids(item, list), types.Int4, order.bucket),
	)
}

// finds reports whether one of the wanted elements is in the array, or with present false, whether one is missing.
func (compare order) finds(array, wanted types.Value, present bool) bool {
	const scanned = 16 // for more wanted elements than this, sorting pays
	elements := array.Array()
	has := func(v types.Value) bool {
		return slices.ContainsFunc(elements, func(e types.Value) bool { return compare.same(e, v) })
	}
	if len(wanted.Array()) > scanned {
		sorted := slices.DeleteFunc(slices.Clone(elements), types.Value.IsNull)
		slices.SortFunc(sorted, compare)
		has = func(v types.Value) bool {
			_, found := slices.BinarySearchFunc(sorted, v, compare)
			return found
		}
	}
	return slices.ContainsFunc(wanted.Array(), func(v types.Value) bool { return (!v.IsNull() && has(v)) == present })
}

func (compare order) position(_ *run.Context, args []types.Value) (types.Value, error) {
	if len(args) == 3 && args[2].IsNull() && len(args[0].Array()) > 0 {
		return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "initial position must not be null")
	}
	for i, element := range args[0].Array() {
		if position := int64(args[0].Lower() + i); (len(args) == 2 || position >= args[2].Int()) && compare.same(element, args[1]) {
			return types.NewInt(position), nil
		}
	}
	return types.Null, nil
}

func (compare order) positions(_ *run.Context, args []types.Value) (types.Value, error) {
	var found []types.Value
	for i, element := range args[0].Array() {
		if compare.same(element, args[1]) {
			found = append(found, types.NewInt(int64(args[0].Lower()+i)))
		}
	}
	return types.NewArray(found), nil
}

func (compare order) remove(_ *run.Context, args []types.Value) (types.Value, error) {
	kept := slices.DeleteFunc(slices.Clone(args[0].Array()), func(e types.Value) bool { return compare.same(e, args[1]) })
	return types.NewArrayFrom(args[0].Lower(), kept), nil
}

func (compare order) replace(c *run.Context, args []types.Value) (types.Value, error) {
	elements := slices.Clone(args[0].Array())
	for i, element := range elements {
		if compare.same(element, args[1]) {
			elements[i] = args[2]
		}
	}
	array := types.NewArrayFrom(args[0].Lower(), elements)
	return array, reserve(c, int64(array.Size()))
}

func (compare order) bucket(_ *run.Context, args []types.Value) (types.Value, error) {
	thresholds := args[1].Array()
	if slices.ContainsFunc(thresholds, types.Value.IsNull) {
		return types.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "thresholds array must not contain NULLs")
	}
	return types.NewInt(int64(sort.Search(len(thresholds), func(i int) bool { return compare(args[0], thresholds[i]) < 0 }))), nil
}
