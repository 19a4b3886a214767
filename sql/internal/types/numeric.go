package types

import (
	"unsafe"

	"github.com/glassdb/glassdb/sql/internal/types/decimal"
)

// NewDecimal makes a numeric.
func NewDecimal(d decimal.Decimal) Value {
	small, large, header := d.Pack()
	return Value{p: unsafe.Pointer(large), n: small, m: header, kind: kindDecimal}
}

// Decimal is the inverse of NewDecimal.
func (v Value) Decimal() decimal.Decimal { return decimal.Unpack(v.n, v.bigCoefficient(), v.m) }

func decimalValue(d decimal.Decimal, err error) (Value, error) { return NewDecimal(d), err }

func numericCodec() codec {
	return codec{
		parse:   func(_ *Env, text string) (Value, error) { return decimalValue(decimal.Parse(text)) },
		format:  func(dst []byte, _ *Env, v Value) []byte { return v.Decimal().Append(dst) },
		receive: func(data []byte) (Value, error) { return decimalValue(decimal.ParseBinary(data)) },
		send:    func(dst []byte, v Value) []byte { return v.Decimal().AppendBinary(dst) },
		compare: func(a, b Value) int { return a.Decimal().Cmp(b.Decimal()) },
		hash:    func(dst []byte, v Value) []byte { return v.Decimal().Trim().AppendBinary(dst) },
	}
}

func fitNumeric(v Value, mod int32) (Value, error) {
	return decimalValue(v.Decimal().Fit(PrecisionScale(mod)))
}
