package types

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

func boolCodec() codec {
	return codec{
		parse: func(_ *Env, text string) (Value, error) {
			b, ok := ParseBool(trimSpace(text))
			if !ok {
				return Null, invalidText("boolean", text)
			}
			return NewBool(b), nil
		},
		format: func(dst []byte, _ *Env, v Value) []byte {
			if v.Bool() {
				return append(dst, 't')
			}
			return append(dst, 'f')
		},
		receive: func(data []byte) (Value, error) {
			if len(data) != 1 {
				return Null, wrongLength(len(data), 1)
			}
			return NewBool(data[0] != 0), nil
		},
		send:    sendByte,
		compare: compareInts,
		hash:    hashInt,
	}
}

// ParseBool reads any of PostgreSQL's spellings of true and false.
func ParseBool(text string) (value, ok bool) {
	word := strings.ToLower(text)
	switch {
	case word == "":
		return false, false
	case word == "1" || word == "on" || strings.HasPrefix("true", word) || strings.HasPrefix("yes", word):
		return true, true
	}
	return false, word == "0" || word == "of" || word == "off" || strings.HasPrefix("false", word) || strings.HasPrefix("no", word)
}

func integerCodec(name string, bits int, receive func([]byte) (Value, error), send func([]byte, Value) []byte) codec {
	return codec{
		parse: func(_ *Env, text string) (Value, error) {
			n, err := strconv.ParseInt(trimSpace(text), 10, bits)
			if err != nil {
				return Null, integerError(err, name, text)
			}
			return NewInt(n), nil
		},
		format:  func(dst []byte, _ *Env, v Value) []byte { return strconv.AppendInt(dst, v.n, 10) },
		receive: receive,
		send:    send,
		compare: compareInts,
		hash:    hashInt,
	}
}

func integerError(err error, name, text string) error {
	if errors.Is(err, strconv.ErrRange) {
		return sqlerr.New(sqlerr.NumericValueOutOfRange, `value "%s" is out of range for type %s`, text, name)
	}
	return invalidText(name, text)
}

func int2Codec() codec { return integerCodec("smallint", 16, receiveInt16, sendInt16) }
func int4Codec() codec { return integerCodec("integer", 32, receiveInt32, sendInt32) }
func int8Codec() codec { return integerCodec("bigint", 64, receiveInt64, sendInt64) }

func receiveInt16(data []byte) (Value, error) {
	if len(data) != 2 {
		return Null, wrongLength(len(data), 2)
	}
	return NewInt(int64(int16(binary.BigEndian.Uint16(data)))), nil
}

func receiveInt32(data []byte) (Value, error) {
	if len(data) != 4 {
		return Null, wrongLength(len(data), 4)
	}
	return NewInt(int64(int32(binary.BigEndian.Uint32(data)))), nil
}

func receiveInt64(data []byte) (Value, error) {
	if len(data) != 8 {
		return Null, wrongLength(len(data), 8)
	}
	return NewInt(int64(binary.BigEndian.Uint64(data))), nil
}

func sendByte(dst []byte, v Value) []byte  { return append(dst, byte(v.n)) }
func sendInt16(dst []byte, v Value) []byte { return binary.BigEndian.AppendUint16(dst, uint16(v.n)) }
func sendInt32(dst []byte, v Value) []byte { return binary.BigEndian.AppendUint32(dst, uint32(v.n)) }
func sendInt64(dst []byte, v Value) []byte { return binary.BigEndian.AppendUint64(dst, uint64(v.n)) }

// oidCodec is for unsigned 32-bit numbers. Negative input wraps around, as in PostgreSQL.
func oidCodec(name string) codec {
	c := int4Codec()
	c.parse = func(_ *Env, text string) (Value, error) {
		n, err := strconv.ParseInt(trimSpace(text), 10, 64)
		if err == nil && (n < math.MinInt32 || n > math.MaxUint32) {
			err = strconv.ErrRange
		}
		if err != nil {
			return Null, integerError(err, name, text)
		}
		return NewInt(int64(uint32(n))), nil
	}
	c.receive = func(data []byte) (Value, error) {
		v, err := receiveInt32(data)
		return NewInt(int64(uint32(v.n))), err
	}
	return c
}

func lsnCodec() codec {
	c := int8Codec()
	c.parse = func(_ *Env, text string) (Value, error) {
		high, low, _ := strings.Cut(text, "/")
		h, errHigh := strconv.ParseUint(high, 16, 32)
		l, errLow := strconv.ParseUint(low, 16, 32)
		if errHigh != nil || errLow != nil {
			return Null, invalidText("pg_lsn", text)
		}
		return NewInt(int64(h<<32 | l)), nil
	}
	c.format = func(dst []byte, _ *Env, v Value) []byte {
		return fmt.Appendf(dst, "%X/%X", uint32(v.n>>32), uint32(v.n))
	}
	c.compare = func(a, b Value) int { return cmp.Compare(uint64(a.n), uint64(b.n)) }
	return c
}

var regTypes = []struct {
	oid, array OID
	name       string
}{
	{RegProc, 1008, "regproc"}, {RegProcedure, 2207, "regprocedure"}, {RegOper, 2208, "regoper"},
	{RegOperator, 2209, "regoperator"}, {RegClass, 2210, "regclass"}, {RegType, RegTypeArray, "regtype"},
	{RegConfig, 3735, "regconfig"}, {RegDict, 3770, "regdictionary"}, {RegNamespace, 4090, "regnamespace"},
	{RegRole, 4097, "regrole"}, {RegCollation, 4192, "regcollation"},
}

// IsReg reports whether a type is an oid that reads and prints as a name.
func IsReg(oid OID) bool {
	for _, reg := range regTypes {
		if reg.oid == oid {
			return true
		}
	}
	return false
}

func regCodec(regType OID) codec {
	number := oidCodec("oid")
	c := number
	c.parse = func(env *Env, text string) (Value, error) {
		switch {
		case text == "-":
			return NewInt(0), nil
		case text != "" && strings.Trim(text, "0123456789") == "":
			return number.parse(env, text)
		case env.Names == nil:
			return Null, sqlerr.Unsupported("a name for a " + NameOf(regType) + " here")
		}
		object, err := env.Names.Lookup(regType, text)
		return NewInt(int64(object)), err
	}
	c.format = func(dst []byte, env *Env, v Value) []byte {
		if v.n == 0 && regType != RegOper && regType != RegOperator {
			return append(dst, '-')
		}
		if info := Info(OID(v.n)); regType == RegType && info != nil {
			return append(dst, info.SQLName...)
		}
		if env.Names != nil {
			if name, ok := env.Names.NameOf(regType, OID(v.n)); ok {
				return append(dst, name...)
			}
		}
		return number.format(dst, env, v)
	}
	return c
}
