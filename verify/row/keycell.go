package row

import (
	"encoding/binary"
	"math"
	"unicode/utf8"

	"github.com/glassdb/glassdb/verify/codec"
)

// readInt reads the rest of an integer's key form, each byte XORed with invert.
func readInt(r *codec.Reader, mark, invert byte) int64 {
	var n int64
	size := int(mark) - markZero
	if size < 0 {
		n, size = -1, -1-size
	}
	if size > 8 {
		r.Failf("a key does not hold an integer")
		return 0
	}
	for _, c := range r.Take(size) {
		n = n<<8 | int64(c^invert)
	}
	return n
}

// appendKeyCell reads one cell's key form and appends the cell. Where cells that
// differ share a key, it gives the plainest of them.
func appendKeyCell(dst []byte, r *codec.Reader, kt keyType, mod int32, mark byte) []byte {
	expect := func(want byte) {
		if mark != want {
			r.Failf("a key does not hold its column's type")
		}
	}
	switch kt.form {
	case signedForm, unsignedForm:
		n := readInt(r, mark, 0)
		for i := kt.size - 1; i >= 0; i-- {
			dst = append(dst, byte(n>>(8*i)))
		}
	case floatForm:
		expect(markFloat)
		dst = appendFloatCell(dst, uint64(r.Int64()), kt.size)
	case textForm, paddedForm:
		expect(markText)
		start := len(dst)
		for c := r.Byte(); c != 0; c = r.Byte() {
			dst = append(dst, c)
		}
		if kt.form == paddedForm {
			for n := utf8.RuneCount(dst[start:]); n < int(mod)-4; n++ {
				dst = append(dst, ' ')
			}
		}
	case bytesForm:
		expect(markBytes)
		for c := r.Byte(); c != 0 || r.Byte() == 0xFF; c = r.Byte() {
			dst = append(dst, c)
		}
	case uuidForm:
		expect(markUUID)
		dst = append(dst, r.Take(kt.size)...)
	case numericForm:
		dst = appendNumericCell(dst, r, mark, mod)
	case intervalForm:
		days := readInt(r, mark, 0)
		dst = appendIntervalCell(dst, days, readInt(r, r.Byte(), 0))
	case arrayForm:
		expect(markArray)
		dst = appendArrayCell(dst, r, kt.element, mod)
	default:
		r.Failf("a key column's type has no key form")
	}
	return dst
}

func appendFloatCell(dst []byte, ordered uint64, size int) []byte {
	f := math.Float64frombits(^ordered)
	if ordered>>63 == 1 {
		f = math.Float64frombits(ordered &^ (1 << 63))
	}
	if size == 4 {
		return binary.BigEndian.AppendUint32(dst, math.Float32bits(float32(f)))
	}
	return binary.BigEndian.AppendUint64(dst, math.Float64bits(f))
}

func appendIntervalCell(dst []byte, days, micros int64) []byte {
	if days < 0 && micros > 0 {
		days, micros = days+1, micros-microsPerDay
	}
	var months int64
	if days != int64(int32(days)) {
		months = min(max(days/daysPerMonth, math.MinInt32), math.MaxInt32)
		days -= months * daysPerMonth
	}
	be := binary.BigEndian
	return be.AppendUint32(be.AppendUint32(be.AppendUint64(dst, uint64(micros)), uint32(days)), uint32(months))
}

func appendArrayCell(dst []byte, r *codec.Reader, element OID, mod int32) []byte {
	const emptyHead, fullHead = 12, 20
	be := binary.BigEndian
	head := len(dst)
	dst = append(dst, make([]byte, fullHead)...)
	be.PutUint32(dst[head+8:], element)
	var length uint32
	for mark := r.Byte(); mark != 0; mark = r.Byte() {
		length++
		at := len(dst)
		dst = be.AppendUint32(dst, math.MaxUint32)
		if mark == markNull {
			be.PutUint32(dst[head+4:], 1)
			continue
		}
		dst = appendKeyCell(dst, r, keyTypes[element], mod, mark)
		be.PutUint32(dst[at:], uint32(len(dst)-at-4))
	}
	lower := readInt(r, r.Byte(), 0)
	if length == 0 {
		return dst[:head+emptyHead]
	}
	be.PutUint32(dst[head:], 1)
	be.PutUint32(dst[head+12:], length)
	be.PutUint32(dst[head+16:], uint32(lower))
	return dst
}
