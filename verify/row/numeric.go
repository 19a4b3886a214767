package row

import (
	"encoding/binary"

	"github.com/glassdb/glassdb/verify/codec"
)

// A numeric cell is four 16-bit fields (digit count, weight, sign, display
// scale) and then base-10000 digits. Its key is a mark for its class and, for a
// finite number other than zero, the weight, each digit plus one, and two zero
// bytes; for a negative number all that follows the mark is inverted.
const (
	markMinusInfinity = 0x40 + iota
	markNegative
	markNumericZero
	markPositive
	markInfinity
	markNaN
)

const (
	signPositive = 0x0000
	signNegative = 0x4000
	numericBase  = 10_000
	numericHead  = 8
)

var specialSigns = map[byte]uint16{markNaN: 0xC000, markInfinity: 0xD000, markMinusInfinity: 0xF000}

func appendNumericKey(dst, cell []byte) ([]byte, error) {
	be := binary.BigEndian
	if len(cell) < numericHead || len(cell) != numericHead+2*int(be.Uint16(cell)) {
		return nil, errCell
	}
	weight, sign, digits := int64(int16(be.Uint16(cell[2:]))), be.Uint16(cell[4:]), cell[numericHead:]
	if sign != signPositive && sign != signNegative {
		for mark, special := range specialSigns {
			if sign == special {
				return append(dst, mark), nil
			}
		}
		return nil, errCell
	}
	for len(digits) > 0 && be.Uint16(digits) == 0 {
		digits, weight = digits[2:], weight-1
	}
	for len(digits) > 0 && be.Uint16(digits[len(digits)-2:]) == 0 {
		digits = digits[:len(digits)-2]
	}
	if len(digits) == 0 {
		return append(dst, markNumericZero), nil
	}
	mark := len(dst)
	dst = AppendIntKey(append(dst, markPositive), weight)
	for ; len(digits) > 0; digits = digits[2:] {
		if be.Uint16(digits) >= numericBase {
			return nil, errCell
		}
		dst = be.AppendUint16(dst, be.Uint16(digits)+1)
	}
	dst = append(dst, 0, 0)
	if sign == signNegative {
		dst[mark] = markNegative
		for i := mark + 1; i < len(dst); i++ {
			dst[i] = ^dst[i]
		}
	}
	return dst, nil
}

// appendNumericCell reads a numeric's key form. The key has no display scale, so
// the cell takes the column's, or else the least that shows every digit.
func appendNumericCell(dst []byte, r *codec.Reader, mark byte, mod int32) []byte {
	be := binary.BigEndian
	head := len(dst)
	dst = append(dst, make([]byte, numericHead)...)
	if sign, special := specialSigns[mark]; special {
		be.PutUint16(dst[head+4:], sign)
		return dst
	}
	count, scale := 0, 0
	if mark != markNumericZero {
		var invert byte
		if mark == markNegative {
			invert = 0xFF
			be.PutUint16(dst[head+4:], signNegative)
		} else if mark != markPositive {
			r.Failf("a key does not hold a numeric")
		}
		weight := readInt(r, r.Byte()^invert, invert)
		be.PutUint16(dst[head+2:], uint16(weight))
		for r.Err() == nil {
			digit := uint16(r.Byte()^invert)<<8 | uint16(r.Byte()^invert)
			if digit == 0 {
				break
			}
			dst = be.AppendUint16(dst, digit-1)
			scale = 4 * (count - int(weight))
			for d := digit - 1; d != 0 && d%10 == 0; d /= 10 {
				scale--
			}
			count++
		}
	}
	if mod >= 4 { // the scale is the modifier's low 11 bits, signed
		scale = int((mod-4)&0x7FF^0x400) - 0x400
	}
	be.PutUint16(dst[head:], uint16(count))
	be.PutUint16(dst[head+6:], uint16(max(scale, 0)))
	return dst
}
