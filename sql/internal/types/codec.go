package types

import (
	"cmp"
	"encoding/binary"
	"unsafe"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// codec is a type's forms and order. None of its functions is given a NULL or a nil Env.
type codec struct {
	parse   func(env *Env, text string) (Value, error)
	format  func(dst []byte, env *Env, v Value) []byte
	receive func(data []byte) (Value, error)
	decode  func(cell []byte) (Value, error) // receive, less the checks that a cell passed before it was stored
	send    func(dst []byte, v Value) []byte
	compare func(a, b Value) int             // nil if the type has no order
	hash    func(dst []byte, v Value) []byte // equal for values that compare equal; a prefix of no other
}

// MaxLength is the size of the largest string that a function may build, in bytes.
const MaxLength = 256 << 20

// CheckLength refuses to build a string of more than MaxLength bytes.
func CheckLength(bytes int64) error {
	if bytes > MaxLength {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "requested length too large").
			WithDetail("A value can hold at most %d bytes.", MaxLength)
	}
	return nil
}

// ParseText reads a value's text form, which must be valid UTF-8, and fits it to t's modifier as an assignment does.
func ParseText(env *Env, t Type, text string) (Value, error) {
	info := Info(t.OID)
	if info == nil {
		return Null, unknownType(t.OID)
	}
	if t.OID == Interval && t.Mod >= 0 {
		return parseIntervalWithFields(env.orDefault(), text, t.Mod)
	}
	v, err := info.parse(env.orDefault(), text)
	if err != nil || t.Mod < 0 {
		return v, err
	}
	return ApplyMod(t, v, false)
}

// AppendText appends the text form of a value. NULL has none.
func AppendText(dst []byte, env *Env, t OID, v Value) []byte {
	if v.IsNull() {
		return dst
	}
	return byOID[t].format(dst, env.orDefault(), v)
}

// ToText returns the text form of a value.
func ToText(env *Env, t OID, v Value) string {
	if v.kind == kindText && t != Bytea {
		return v.Text()
	}
	text := AppendText(make([]byte, 0, 32), env, t, v)
	return unsafe.String(unsafe.SliceData(text), len(text))
}

// ParseBinary reads a value's binary form, checking all of it, and fits it to t's modifier. It does not keep data.
func ParseBinary(t Type, data []byte) (Value, error) {
	info := Info(t.OID)
	if info == nil {
		return Null, unknownType(t.OID)
	}
	v, err := info.receive(data)
	if err != nil || t.Mod < 0 {
		return v, err
	}
	return ApplyMod(t, v, false)
}

// AppendBinary appends the binary form of a value, which is also its stored cell. NULL has none.
func AppendBinary(dst []byte, t OID, v Value) []byte {
	if v.IsNull() {
		return dst
	}
	return byOID[t].send(dst, v)
}

// Encoder returns AppendBinary for the non-NULL values of one type.
func Encoder(t OID) func(dst []byte, v Value) []byte { return byOID[t].send }

// Decoder returns the fast reader of a type's stored, non-NULL cells. It does not keep the cell.
func Decoder(t OID) func(cell []byte) (Value, error) {
	if info := Info(t); info != nil {
		return info.decode
	}
	return func([]byte) (Value, error) { return Null, unknownType(t) }
}

// Comparer returns the order of a type's non-NULL values, or nil if it has no order and no equality (json).
func Comparer(t OID) func(a, b Value) int {
	if info := Info(t); info != nil {
		return info.compare
	}
	return nil
}

// AppendHashKey appends bytes that are the same for two values just when they are not distinct.
// Keys can be joined without ambiguity. It takes NULL too.
func AppendHashKey(dst []byte, t OID, v Value) []byte {
	return appendNullableHash(dst, byOID[t].hash, v)
}

func appendNullableHash(dst []byte, hash func([]byte, Value) []byte, v Value) []byte {
	if v.IsNull() {
		return append(dst, 0)
	}
	return hash(append(dst, 1), v)
}

// compareNullable puts NULL last, as arrays and records do.
func compareNullable(compare func(a, b Value) int, a, b Value) int {
	switch {
	case !a.IsNull() && !b.IsNull():
		return compare(a, b)
	case !a.IsNull():
		return -1
	case !b.IsNull():
		return 1
	}
	return 0
}

func compareInts(a, b Value) int { return cmp.Compare(a.n, b.n) }

func hashInt(dst []byte, v Value) []byte { return binary.LittleEndian.AppendUint64(dst, uint64(v.n)) }

func hashString(dst []byte, s string) []byte {
	return append(binary.AppendUvarint(dst, uint64(len(s))), s...)
}

func unknownType(oid OID) error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "type with OID %d is not supported", oid)
}

func invalidText(typeName, text string) error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type %s: "%s"`, typeName, text)
}

// wrongLength is the error for binary data that is not the length that its type needs.
func wrongLength(got, want int) error {
	if got < want {
		return sqlerr.New(sqlerr.ProtocolViolation, "insufficient data left in message")
	}
	return invalidBinary("incorrect binary data format")
}

func invalidBinary(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidBinaryRepresentation, format, args...)
}

func voidCodec() codec {
	c := textCodec()
	c.parse = func(*Env, string) (Value, error) { return NewText(""), nil }
	c.receive = func([]byte) (Value, error) { return NewText(""), nil }
	c.compare = nil
	return c
}

// pseudoCodec is for the types that stand for others in signatures. Their only value is NULL.
func pseudoCodec(name string) codec {
	c := voidCodec()
	c.receive = func([]byte) (Value, error) {
		return Null, sqlerr.New(sqlerr.FeatureNotSupported, "cannot accept a value of type %s", name)
	}
	c.parse = func(*Env, string) (Value, error) { return c.receive(nil) }
	return c
}
