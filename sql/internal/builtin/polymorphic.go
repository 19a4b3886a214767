package builtin

import (
	"cmp"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func isPolymorphic(t types.OID) bool {
	switch t {
	case types.Any, types.AnyElement, types.AnyNonArray, types.AnyArray, types.AnyCompatible, types.AnyCompatibleArray:
		return true
	}
	return false
}

// binding is what a call's arguments make of the polymorphic types. Zero means that only untyped arguments spoke.
type binding struct {
	element, array types.OID // anyelement and anyarray
	compatible     types.OID
}

func bindPolymorphic(declared, given []types.OID) (b binding, consistent bool) {
	var compatible []types.OID
	for i, t := range given {
		element := types.ElemOf(t)
		switch d := declared[i]; {
		case t == types.Unknown:
		case d == types.AnyArray && t == types.AnyArray: // a catalog column, always NULL
			b.array, b.element = t, types.Text
		case d == types.AnyNonArray && element != 0, (d == types.AnyArray || d == types.AnyCompatibleArray) && element == 0:
			return b, false
		case d == types.AnyArray:
			if cmp.Or(b.array, t) != t || cmp.Or(b.element, element) != element {
				return b, false
			}
			b.array, b.element = t, element
		case d == types.AnyElement || d == types.AnyNonArray:
			if cmp.Or(b.element, t) != t {
				return b, false
			}
			b.element = t
		case d == types.AnyCompatibleArray:
			compatible = append(compatible, element)
		case d == types.AnyCompatible:
			compatible = append(compatible, t)
		}
	}
	if compatible == nil {
		return b, true
	}
	common, err := CommonType(compatible)
	b.compatible = common
	return b, err == nil && !slices.ContainsFunc(compatible, func(t types.OID) bool { return !CanCast(t, common, Implicit) })
}

// concrete returns the type that a declared type stands for.
func (b binding) concrete(declared types.OID) (types.OID, error) {
	element := b.element
	switch declared {
	case types.AnyCompatible, types.AnyCompatibleArray:
		element = cmp.Or(b.compatible, types.Text)
	case types.AnyArray:
		if b.array != 0 {
			return b.array, nil
		}
	case types.AnyElement, types.AnyNonArray:
	default:
		return declared, nil
	}
	switch {
	case element == 0:
		return 0, sqlerr.New(sqlerr.DatatypeMismatch, "could not determine polymorphic type because input has type unknown")
	case declared != types.AnyArray && declared != types.AnyCompatibleArray:
		return element, nil
	case types.ElemOf(element) != 0 && types.ArrayOf(element) == 0:
		return 0, types.MultiDimensional()
	case types.ArrayOf(element) == 0:
		return 0, sqlerr.New(sqlerr.UndefinedObject, "could not find array type for data type %s", types.NameOf(element))
	}
	return types.ArrayOf(element), nil
}

// CommonType picks the type for the branches of UNION, CASE, ARRAY and their kin. The caller puts
// the construct's name before an error's message, and must still find a cast for each branch.
func CommonType(branches []types.OID) (types.OID, error) {
	common := types.Unknown
	for _, t := range branches {
		switch {
		case t == types.Unknown || t == common:
		case common == types.Unknown:
			common = t
		case types.CategoryOf(t) != types.CategoryOf(common):
			return 0, sqlerr.New(sqlerr.DatatypeMismatch, "types %s and %s cannot be matched", types.NameOf(common), types.NameOf(t))
		case !types.Info(common).Preferred && CanCast(common, t, Implicit) && !CanCast(t, common, Implicit):
			common = t
		}
	}
	if common == types.Unknown {
		return types.Text, nil
	}
	return common, nil
}
