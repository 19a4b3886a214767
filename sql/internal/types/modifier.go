package types

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/types/datetime"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

const (
	varHeader      = 4 // PostgreSQL adds the size of a length word to the modifiers of strings and numerics
	maxCharacters  = 10 << 20
	maxPrecision   = 1000
	maxFraction    = 6
	unsetPrecision = 0xFFFF // in an interval's modifier
)

// Modifier packs the numbers in a type's parentheses, as the parser gives them, into its modifier.
// An array has its element's.
func Modifier(oid OID, args []int32) (int32, error) {
	if len(args) == 0 {
		return -1, nil
	}
	switch base := cmp.Or(ElemOf(oid), oid); {
	case base == Numeric:
		return numericModifier(args)
	case base == Interval:
		return intervalModifier(args)
	case base != Varchar && base != BPChar && base != Time && base != Timestamp && base != TimestampTZ:
		return -1, sqlerr.New(sqlerr.SyntaxError, `type modifier is not allowed for type "%s"`, cmp.Or(Info(oid), &TypeInfo{}).Name)
	case len(args) != 1:
		return -1, invalidModifier("invalid type modifier")
	case base == Varchar:
		return lengthModifier("varchar", args[0])
	case base == BPChar:
		return lengthModifier("char", args[0])
	case args[0] < 0:
		return -1, invalidModifier("%s precision must not be negative", strings.ToUpper(NameOf(base)))
	}
	return min(args[0], maxFraction), nil
}

func invalidModifier(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}

func lengthModifier(name string, length int32) (int32, error) {
	switch {
	case length < 1:
		return -1, invalidModifier("length for type %s must be at least 1", name)
	case length > maxCharacters:
		return -1, invalidModifier("length for type %s cannot exceed %d", name, maxCharacters)
	}
	return length + varHeader, nil
}

func numericModifier(args []int32) (int32, error) {
	precision, scale := args[0], int32(0)
	if len(args) == 2 {
		scale = args[1]
	}
	switch {
	case len(args) > 2:
		return -1, invalidModifier("invalid NUMERIC type modifier")
	case precision < 1 || precision > maxPrecision:
		return -1, invalidModifier("NUMERIC precision %d must be between 1 and %d", precision, maxPrecision)
	case scale < -maxPrecision || scale > maxPrecision:
		return -1, invalidModifier("NUMERIC scale %d must be between %d and %d", scale, -maxPrecision, maxPrecision)
	}
	return precision<<16 | scale&0x7FF + varHeader, nil
}

// PrecisionScale unpacks a numeric's modifier, in which the scale is 11 signed bits.
func PrecisionScale(mod int32) (precision, scale int) {
	mod -= varHeader
	return int(mod >> 16), int(mod << 21 >> 21)
}

func intervalModifier(args []int32) (int32, error) {
	fields, precision := datetime.Fields(args[0]), int32(unsetPrecision)
	if _, ok := fields.Name(); !ok || len(args) > 2 || args[len(args)-1] < 0 {
		return -1, invalidModifier("invalid INTERVAL type modifier")
	}
	if len(args) == 2 {
		precision = min(args[1], maxFraction)
	} else if fields == datetime.AllFields {
		return -1, nil
	}
	return int32(fields)<<16 | precision, nil
}

// Format names a type as format_type does.
func Format(t Type) string {
	if element := ElemOf(t.OID); element != 0 && ArrayOf(element) == t.OID {
		return Format(Type{element, t.Mod}) + "[]"
	}
	name := NameOf(t.OID)
	if t.Mod < 0 {
		if t.OID == BPChar {
			return "bpchar" // "character" alone would mean character(1)
		}
		return name
	}
	switch t.OID {
	case Varchar, BPChar:
		if t.Mod > varHeader {
			return fmt.Sprintf("%s(%d)", name, t.Mod-varHeader)
		}
	case Numeric:
		if precision, scale := PrecisionScale(t.Mod); t.Mod >= varHeader {
			return fmt.Sprintf("numeric(%d,%d)", precision, scale)
		}
	case Time, Timestamp, TimestampTZ:
		return strings.Replace(name, " ", fmt.Sprintf("(%d) ", t.Mod), 1)
	case Interval:
		if fields, _ := datetime.Fields(t.Mod >> 16).Name(); fields != "" {
			name += " " + fields
		}
		if precision := t.Mod & 0xFFFF; precision != unsetPrecision {
			return fmt.Sprintf("%s(%d)", name, precision)
		}
	}
	return name
}

// ApplyMod fits a value to its type's modifier. An explicit cast cuts a string that is too long; any other is an error.
func ApplyMod(t Type, v Value, explicit bool) (Value, error) {
	if t.Mod < 0 || v.IsNull() {
		return v, nil
	}
	switch t.OID {
	case Varchar, BPChar:
		return fitLength(t, v.Text(), t.OID == BPChar, explicit)
	case Numeric:
		return fitNumeric(v, t.Mod)
	case Time, Timestamp, TimestampTZ:
		return fitTime(v, t.Mod)
	case Interval:
		return fitInterval(v, t.Mod)
	}
	if element := ElemOf(t.OID); element != 0 {
		return MapArray(v, func(e Value) (Value, error) { return ApplyMod(Type{element, t.Mod}, e, explicit) })
	}
	return v, nil
}
