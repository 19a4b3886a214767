package directory

import (
	"strings"

	"github.com/glassdb/glassdb/sql/internal/types"
)

// Dimensions is a type's modifier as information_schema spells it out. What does not apply is NULL.
type Dimensions struct {
	Characters, Octets      types.Value
	Precision, Radix, Scale types.Value
	DateTimePrecision       types.Value
	IntervalFields          types.Value
}

const (
	lengthHeader      = 4 // what a string's modifier holds beyond its length
	maxCharacterBytes = 4
	maxStringBytes    = 1 << 30
	maxFraction       = 6
)

var binaryDigits = map[types.OID]int64{types.Int2: 16, types.Int4: 32, types.Int8: 64, types.Float4: 24, types.Float8: 53}

// DimensionsOf returns the dimensions of a type.
func DimensionsOf(t types.Type) (d Dimensions) {
	number, mod := types.NewInt, int64(t.Mod)
	switch t.OID {
	case types.Text, types.Varchar, types.BPChar:
		if d.Octets = number(maxStringBytes); mod >= 0 {
			d.Characters, d.Octets = number(mod-lengthHeader), number((mod-lengthHeader)*maxCharacterBytes)
		}
	case types.Int2, types.Int4, types.Int8:
		d.Precision, d.Radix, d.Scale = number(binaryDigits[t.OID]), number(2), number(0)
	case types.Float4, types.Float8:
		d.Precision, d.Radix = number(binaryDigits[t.OID]), number(2)
	case types.Numeric:
		if d.Radix = number(10); mod >= 0 {
			precision, scale := types.PrecisionScale(t.Mod)
			d.Precision, d.Scale = number(int64(precision)), number(int64(scale))
		}
	case types.Date:
		d.DateTimePrecision = number(0)
	case types.Time, types.Timestamp, types.TimestampTZ, types.Interval:
		d.DateTimePrecision = number(min(mod&0xFFFF, maxFraction))
		if fields, restricted := strings.CutPrefix(types.Format(t), "interval "); restricted {
			d.IntervalFields = types.NewText(strings.ToUpper(fields))
		}
	}
	return d
}
