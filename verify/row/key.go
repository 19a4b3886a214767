package row

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
)

// The first byte of a cell's key form. None is 0x00, which ends an array, or
// 0xFF, which After appends.
const (
	markFloat = 0x10
	markText  = 0x20
	markBytes = 0x21
	markUUID  = 0x30
	markArray = 0x50
	markZero  = 0x80 // integers take 0x77 to 0x88, by sign and length
	markNull  = 0xFE
)

const (
	microsPerDay = 86_400_000_000
	daysPerMonth = 30
)

var errCell = errors.New("a cell is malformed")

// After returns the least bound above every key that starts with prefix, which must end at a column's end.
func After(prefix []byte) []byte {
	return append(prefix[:len(prefix):len(prefix)], 0xFF)
}

// AppendIntKey appends the key form of an integer.
func AppendIntKey(dst []byte, n int64) []byte {
	var size int
	if n >= 0 {
		size = (bits.Len64(uint64(n)) + 7) / 8
		dst = append(dst, byte(markZero+size))
	} else {
		size = (bits.Len64(uint64(^n)) + 7) / 8
		dst = append(dst, byte(markZero-1-size))
	}
	for i := size - 1; i >= 0; i-- {
		dst = append(dst, byte(n>>(8*i)))
	}
	return dst
}

// AppendKey appends a cell's order-preserving form, NULL last. Cells that SQL
// holds equal have one form, and int2, int4 and int8 share theirs. It fails for
// a malformed cell or a type that CanKey refuses.
func AppendKey(dst []byte, t OID, cell []byte) ([]byte, error) {
	if cell == nil {
		return append(dst, markNull), nil
	}
	kt := keyTypes[t]
	if kt.size != 0 && len(cell) != kt.size {
		return nil, errCell
	}
	switch kt.form {
	case signedForm:
		unused := 64 - 8*len(cell)
		return AppendIntKey(dst, int64(bigEndian(cell))<<unused>>unused), nil
	case unsignedForm:
		return AppendIntKey(dst, int64(bigEndian(cell))), nil
	case floatForm:
		return appendFloatKey(dst, cell), nil
	case paddedForm:
		return appendTextKey(dst, bytes.TrimRight(cell, " "))
	case textForm:
		return appendTextKey(dst, cell)
	case bytesForm:
		return appendBytesKey(dst, cell), nil
	case uuidForm:
		return append(append(dst, markUUID), cell...), nil
	case numericForm:
		return appendNumericKey(dst, cell)
	case intervalForm:
		return appendIntervalKey(dst, cell), nil
	case arrayForm:
		return appendArrayKey(dst, kt.element, cell)
	default:
		return nil, fmt.Errorf("type %d cannot be part of a key", t)
	}
}

func bigEndian(b []byte) uint64 {
	var n uint64
	for _, c := range b {
		n = n<<8 | uint64(c)
	}
	return n
}

func appendFloatKey(dst, cell []byte) []byte {
	f := math.Float64frombits(bigEndian(cell))
	if len(cell) == 4 {
		f = float64(math.Float32frombits(uint32(bigEndian(cell))))
	}
	var ordered uint64
	switch {
	case math.IsNaN(f):
		ordered = math.MaxUint64
	case f < 0:
		ordered = ^math.Float64bits(f)
	default: // -0 too: it has the top bit already
		ordered = math.Float64bits(f) | 1<<63
	}
	return binary.BigEndian.AppendUint64(append(dst, markFloat), ordered)
}

func appendTextKey(dst, text []byte) ([]byte, error) {
	if bytes.IndexByte(text, 0) >= 0 {
		return nil, errCell
	}
	return append(append(append(dst, markText), text...), 0), nil
}

func appendBytesKey(dst, cell []byte) []byte {
	dst = append(dst, markBytes)
	for _, c := range cell {
		if dst = append(dst, c); c == 0 {
			dst = append(dst, 0xFF)
		}
	}
	return append(dst, 0, 1)
}

// appendIntervalKey orders intervals by length, with 30-day months and 24-hour days, as PostgreSQL does.
func appendIntervalKey(dst, cell []byte) []byte {
	micros := int64(bigEndian(cell[:8]))
	days := int64(int32(bigEndian(cell[8:12]))) + daysPerMonth*int64(int32(bigEndian(cell[12:])))
	days, micros = days+micros/microsPerDay, micros%microsPerDay
	if micros < 0 {
		days, micros = days-1, micros+microsPerDay
	}
	return AppendIntKey(AppendIntKey(dst, days), micros)
}

// appendArrayKey orders arrays by their elements, and then by their lower bound.
func appendArrayKey(dst []byte, element OID, cell []byte) ([]byte, error) {
	next := func() (int, bool) {
		if len(cell) < 4 {
			return 0, false
		}
		n := int(int32(binary.BigEndian.Uint32(cell)))
		cell = cell[4:]
		return n, true
	}
	dimensions, _ := next()
	next() // whether there are NULLs
	_, ok := next()
	length, lower := 0, 1
	if dimensions == 1 {
		length, _ = next()
		lower, ok = next()
	}
	if !ok || dimensions < 0 || dimensions > 1 {
		return nil, errCell
	}
	dst = append(dst, markArray)
	for range length {
		size, ok := next()
		if !ok || size < -1 || size > len(cell) {
			return nil, errCell
		}
		var item []byte
		if size >= 0 {
			item, cell = cell[:size], cell[size:]
		}
		var err error
		if dst, err = AppendKey(dst, element, item); err != nil {
			return nil, err
		}
	}
	if len(cell) > 0 {
		return nil, errCell
	}
	return AppendIntKey(append(dst, 0), int64(lower)), nil
}
