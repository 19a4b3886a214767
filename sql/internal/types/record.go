package types

import (
	"bytes"
	"cmp"
	"encoding/binary"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

func recordCodec() codec {
	receive := func([]byte) (Value, error) {
		return Null, sqlerr.New(sqlerr.FeatureNotSupported, "input of anonymous composite types is not implemented")
	}
	return codec{
		parse:   func(*Env, string) (Value, error) { return receive(nil) },
		format:  appendRecord,
		receive: receive,
		send: func(dst []byte, v Value) []byte {
			row := v.Record()
			dst = appendInt32s(dst, len(row.Values))
			for i, field := range row.Fields {
				dst = appendSized(appendInt32s(dst, int(field.Type)), byOID[field.Type].send, row.Values[i])
			}
			return dst
		},
		compare: compareRecords,
		hash: func(dst []byte, v Value) []byte {
			row := v.Record()
			dst = binary.AppendUvarint(dst, uint64(len(row.Values)))
			for i, field := range row.Fields {
				dst = AppendHashKey(dst, field.Type, row.Values[i])
			}
			return dst
		},
	}
}

func appendRecord(dst []byte, env *Env, v Value) []byte {
	row := v.Record()
	dst = append(dst, '(')
	for i, field := range row.Fields {
		if i > 0 {
			dst = append(dst, ',')
		}
		if row.Values[i].IsNull() {
			continue
		}
		start := len(dst)
		dst = AppendText(dst, env, field.Type, row.Values[i])
		if text := dst[start:]; len(text) == 0 || bytes.ContainsAny(text, `(),"\`+whiteSpace) {
			dst = quoteTail(dst, start, '"')
		}
	}
	return append(dst, ')')
}

// compareRecords is total, so that sorting cannot fail: fields of unlike types are in the order of
// their types, and json is in the order of its text. CheckComparable finds those cases.
func compareRecords(a, b Value) int {
	x, y := a.Record(), b.Record()
	for i := range min(len(x.Values), len(y.Values)) {
		t := x.Fields[i].Type
		order := cmp.Compare(orderFamily(t), orderFamily(y.Fields[i].Type))
		if compare := Comparer(t); order == 0 && compare != nil {
			order = compareNullable(compare, x.Values[i], y.Values[i])
		} else if order == 0 {
			order = bytes.Compare(AppendHashKey(nil, t, x.Values[i]), AppendHashKey(nil, t, y.Values[i]))
		}
		if order != 0 {
			return order
		}
	}
	return cmp.Compare(len(x.Values), len(y.Values))
}

// CheckComparable refuses two records that PostgreSQL would not compare.
func CheckComparable(a, b Row) error {
	if len(a.Fields) != len(b.Fields) {
		return sqlerr.New(sqlerr.DatatypeMismatch, "cannot compare record types with different numbers of columns")
	}
	for i, field := range a.Fields {
		if other := b.Fields[i].Type; other != field.Type {
			return sqlerr.New(sqlerr.DatatypeMismatch, "cannot compare dissimilar column types %s and %s at record column %d",
				NameOf(field.Type), NameOf(other), i+1)
		}
		if Comparer(field.Type) == nil {
			return sqlerr.New(sqlerr.UndefinedFunction, "could not identify a comparison function for type %s", NameOf(field.Type))
		}
	}
	return nil
}
