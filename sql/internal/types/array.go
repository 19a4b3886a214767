package types

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// MaxElements is the length of the longest array.
const MaxElements = MaxLength / ValueSize

// CheckElements refuses to build an array of more than MaxElements elements.
func CheckElements(count int64) error {
	if count > int64(MaxElements) {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "array size exceeds the maximum allowed (%d)", MaxElements)
	}
	return nil
}

// CheckBounds is CheckElements for an array whose first subscript is lower.
func CheckBounds(lower, count int64) error {
	if lower+count > math.MaxInt32 {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "array lower bound is too large: %d", lower)
	}
	return CheckElements(count)
}

// MultiDimensional is the error for an array of arrays.
func MultiDimensional() *sqlerr.Error { return sqlerr.Unsupported("a multidimensional array") }

// MapArray returns an array with convert applied to each element that is not NULL.
func MapArray(array Value, convert func(Value) (Value, error)) (Value, error) {
	converted := make([]Value, len(array.Array()))
	for i, element := range array.Array() {
		if element.IsNull() {
			continue
		}
		var err error
		if converted[i], err = convert(element); err != nil {
			return Null, err
		}
	}
	return NewArrayFrom(array.Lower(), converted), nil
}

// significantLower is an array's lower bound, or 1 if it is empty: all empty arrays are the same.
func significantLower(v Value) int {
	if len(v.Array()) == 0 {
		return 1
	}
	return v.Lower()
}

func arrayCodec(oid OID, element codec) codec {
	decode := element.decode
	if decode == nil {
		decode = element.receive
	}
	c := codec{
		parse:   func(env *Env, text string) (Value, error) { return parseArray(env, element, text) },
		format:  func(dst []byte, env *Env, v Value) []byte { return appendArray(dst, env, element, v) },
		receive: func(data []byte) (Value, error) { return receiveArray(oid, element.receive, data) },
		decode:  func(cell []byte) (Value, error) { return receiveArray(oid, decode, cell) },
		send:    func(dst []byte, v Value) []byte { return sendArray(dst, oid, element, v) },
		hash: func(dst []byte, v Value) []byte {
			dst = binary.AppendVarint(binary.AppendUvarint(dst, uint64(len(v.Array()))), int64(significantLower(v)))
			for _, e := range v.Array() {
				dst = appendNullableHash(dst, element.hash, e)
			}
			return dst
		},
	}
	if element.compare != nil {
		c.compare = func(a, b Value) int {
			x, y := a.Array(), b.Array()
			for i := range min(len(x), len(y)) {
				if order := compareNullable(element.compare, x[i], y[i]); order != 0 {
					return order
				}
			}
			return cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(significantLower(a), significantLower(b)))
		}
	}
	return c
}

// vectorCodec is for int2vector and oidvector: arrays from subscript 0, written with spaces.
func vectorCodec(oid OID, element codec) codec {
	c := arrayCodec(oid, element)
	c.parse = func(env *Env, text string) (Value, error) {
		var elements []Value
		for word := range strings.FieldsSeq(text) {
			v, err := element.parse(env, word)
			if err = cmp.Or(err, CheckElements(int64(len(elements)+1))); err != nil {
				return Null, err
			}
			elements = append(elements, v)
		}
		return NewArrayFrom(0, elements), nil
	}
	c.format = func(dst []byte, env *Env, v Value) []byte {
		for i, e := range v.Array() {
			if i > 0 {
				dst = append(dst, ' ')
			}
			dst = element.format(dst, env, e)
		}
		return dst
	}
	return c
}

func appendInt32s(dst []byte, numbers ...int) []byte {
	for _, n := range numbers {
		dst = binary.BigEndian.AppendUint32(dst, uint32(n))
	}
	return dst
}

// appendSized appends a value's binary form after its length, which is -1 for NULL.
func appendSized(dst []byte, send func([]byte, Value) []byte, v Value) []byte {
	dst = appendInt32s(dst, -1)
	if start := len(dst); !v.IsNull() {
		dst = send(dst, v)
		binary.BigEndian.PutUint32(dst[start-4:], uint32(len(dst)-start))
	}
	return dst
}

func sendArray(dst []byte, oid OID, element codec, v Value) []byte {
	elements := v.Array()
	if len(elements) == 0 {
		return appendInt32s(dst, 0, 0, int(oid))
	}
	hasNull := 0
	if slices.ContainsFunc(elements, Value.IsNull) {
		hasNull = 1
	}
	dst = appendInt32s(dst, 1, hasNull, int(oid), len(elements), v.Lower())
	for _, e := range elements {
		dst = appendSized(dst, element.send, e)
	}
	return dst
}

func int32At(data []byte, offset int) int { return int(int32(binary.BigEndian.Uint32(data[offset:]))) }

func receiveArray(oid OID, receive func([]byte) (Value, error), data []byte) (Value, error) {
	count, lower, data, err := receiveArrayHeader(oid, data)
	if err != nil {
		return Null, err
	}
	elements := make([]Value, count)
	for i := range elements {
		if len(data) < 4 {
			return Null, wrongLength(len(data), 4)
		}
		size := int32At(data, 0)
		if data = data[4:]; size == -1 {
			continue
		}
		if size < 0 || size > len(data) {
			return Null, invalidBinary("insufficient data left in message")
		}
		if elements[i], err = receive(data[:size]); err != nil {
			return Null, err
		}
		data = data[size:]
	}
	if len(data) != 0 {
		return Null, wrongLength(len(data), 0)
	}
	return NewArrayFrom(lower, elements), nil
}

func receiveArrayHeader(oid OID, data []byte) (count, lower int, rest []byte, err error) {
	if len(data) < 12 {
		return 0, 0, nil, wrongLength(len(data), 12)
	}
	switch dimensions, flags, given := int32At(data, 0), int32At(data, 4), OID(int32At(data, 8)); {
	case dimensions < 0:
		err = invalidBinary("invalid number of dimensions: %d", dimensions)
	case dimensions > 1:
		err = MultiDimensional()
	case flags != 0 && flags != 1:
		err = invalidBinary("invalid array flags")
	case given != oid:
		err = sqlerr.New(sqlerr.DatatypeMismatch, "binary data has array element type %d (%s) instead of expected %d (%s)",
			given, NameOf(given), oid, NameOf(oid))
	case dimensions == 0:
		return 0, 1, data[12:], nil
	case len(data) < 20:
		err = wrongLength(len(data), 20)
	}
	if err != nil {
		return 0, 0, nil, err
	}
	count, lower, rest = int32At(data, 12), int32At(data, 16), data[20:]
	if count < 0 || count > len(rest)/4 {
		return 0, 0, nil, invalidBinary("insufficient data left in message")
	}
	return count, lower, rest, CheckBounds(int64(lower), int64(count))
}
