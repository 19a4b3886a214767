package types

import (
	"encoding/binary"
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// The one NaN that is sent and stored.
const (
	nan32 = 0x7fc00000
	nan64 = 0x7ff8000000000000
)

func float4Codec() codec {
	c := floatCodec("real", 32, 6)
	c.receive = func(data []byte) (Value, error) {
		v, err := receiveInt32(data)
		return NewFloat(float64(math.Float32frombits(uint32(v.n)))), err
	}
	c.send = func(dst []byte, v Value) []byte {
		if math.IsNaN(v.Float()) {
			return binary.BigEndian.AppendUint32(dst, nan32)
		}
		return binary.BigEndian.AppendUint32(dst, math.Float32bits(float32(v.Float())))
	}
	return c
}

func float8Codec() codec {
	c := floatCodec("double precision", 64, 15)
	c.receive, c.send = receiveInt64, sendFloat8
	return c
}

func sendFloat8(dst []byte, v Value) []byte {
	if math.IsNaN(v.Float()) {
		return binary.BigEndian.AppendUint64(dst, nan64)
	}
	return sendInt64(dst, v)
}

// floatCodec is for a float of the given size that always holds the given number of decimal digits.
func floatCodec(name string, bits, digits int) codec {
	return codec{
		parse: func(_ *Env, text string) (Value, error) { return parseFloat(name, bits, text) },
		format: func(dst []byte, env *Env, v Value) []byte {
			return appendFloat(dst, v.Float(), bits, digits, env.ExtraFloatDigits)
		},
		compare: func(a, b Value) int { return CompareFloats(a.Float(), b.Float()) },
		hash: func(dst []byte, v Value) []byte {
			if v.Float() == 0 {
				v = NewFloat(0)
			}
			return sendFloat8(dst, v)
		},
	}
}

// CompareFloats is SQL's order of floats, in which NaN equals itself and follows every number.
func CompareFloats(a, b float64) int {
	switch {
	case a < b:
		return -1
	case a > b:
		return 1
	case a == b || math.IsNaN(a) && math.IsNaN(b):
		return 0
	case math.IsNaN(a):
		return 1
	}
	return -1
}

func parseFloat(name string, bits int, text string) (Value, error) {
	number := trimSpace(text)
	f, err := strconv.ParseFloat(number, bits)
	if err != nil && !errors.Is(err, strconv.ErrRange) || strings.Contains(number, "_") {
		if strings.EqualFold(number, "-nan") || strings.EqualFold(number, "+nan") {
			return NewFloat(math.NaN()), nil
		}
		return Null, invalidText(name, text)
	}
	if err != nil || f == 0 && hasNonZeroDigit(number) {
		return Null, sqlerr.New(sqlerr.NumericValueOutOfRange, `"%s" is out of range for type %s`, number, name)
	}
	return NewFloat(f), nil
}

func hasNonZeroDigit(number string) bool {
	if exponent := strings.IndexAny(number, "eEpP"); exponent >= 0 {
		number = number[:exponent]
	}
	return strings.ContainsAny(number, "123456789")
}

func appendFloat(dst []byte, f float64, bits, digits, extraDigits int) []byte {
	switch {
	case math.IsNaN(f):
		return append(dst, "NaN"...)
	case math.IsInf(f, 1):
		return append(dst, "Infinity"...)
	case math.IsInf(f, -1):
		return append(dst, "-Infinity"...)
	case extraDigits <= 0:
		return strconv.AppendFloat(dst, f, 'g', max(digits+extraDigits, 1), bits)
	}
	smallest := 1e-4
	if bits == 32 {
		smallest = float64(float32(smallest))
	}
	size := math.Abs(f)
	if size == 0 || size >= smallest && size < math.Pow10(digits) {
		return strconv.AppendFloat(dst, f, 'f', -1, bits)
	}
	if size < 1 {
		return strconv.AppendFloat(dst, f, 'e', -1, bits)
	}
	return appendLargeFloat(dst, f, bits)
}

// appendLargeFloat appends the shortest digits that are nearer to f than to any other float.
// Go would also take digits exactly halfway to a neighbour (1e+23), which PostgreSQL does not.
func appendLargeFloat(dst []byte, f float64, bits int) []byte {
	text := strconv.FormatFloat(f, 'e', -1, bits)
	for precision := 1; isHalfway(text, f, bits); precision++ {
		longer := strconv.FormatFloat(f, 'e', precision, bits)
		if back, err := strconv.ParseFloat(longer, bits); err == nil && back == f {
			text = longer
		}
	}
	return append(dst, text...)
}

// isHalfway reports whether text, which reads back as f, lies exactly between f and a neighbour.
func isHalfway(text string, f float64, bits int) bool {
	mantissa := uint(53)
	if bits == 32 {
		mantissa = 24
	}
	if math.Abs(f) < float64(uint64(1)<<mantissa) {
		return false
	}
	exact, _ := new(big.Rat).SetString(text)
	whole := exact.Num()
	return exact.IsInt() && uint(whole.BitLen())-whole.TrailingZeroBits() == mantissa+1
}
