package types

import (
	"cmp"
	"encoding/binary"

	"github.com/glassdb/glassdb/sql/internal/types/datetime"
)

func intValue(n int64, err error) (Value, error) { return NewInt(n), err }

// withinRange adds a check to the binary input of an integer's codec. Stored cells have passed it.
func withinRange(c codec, what string, valid func(int64) bool) codec {
	c.decode = c.receive
	c.receive = func(data []byte) (Value, error) {
		v, err := c.decode(data)
		if err == nil && !valid(v.n) {
			return Null, datetime.OutOfRange(what)
		}
		return v, err
	}
	return c
}

func dateCodec() codec {
	c := withinRange(int4Codec(), "date", func(date int64) bool {
		_, err := datetime.CheckDate(date)
		return err == nil || !datetime.IsFiniteDate(date)
	})
	c.parse = func(env *Env, text string) (Value, error) { return intValue(env.Calendar().ParseDate(text)) }
	c.format = func(dst []byte, env *Env, v Value) []byte { return env.Calendar().AppendDate(dst, v.n) }
	return c
}

func timeCodec() codec {
	c := withinRange(int8Codec(), "time", func(micros int64) bool { return micros >= 0 && micros <= datetime.Day })
	c.parse = func(env *Env, text string) (Value, error) { return intValue(env.Calendar().ParseTime(text)) }
	c.format = func(dst []byte, _ *Env, v Value) []byte { return datetime.AppendTime(dst, v.n) }
	return c
}

func timestampCodec(zoned bool) codec {
	c := withinRange(int8Codec(), "timestamp", func(ts int64) bool {
		_, err := datetime.Join(0, ts)
		return err == nil || !datetime.IsFinite(ts)
	})
	c.parse = func(env *Env, text string) (Value, error) {
		return intValue(env.Calendar().ParseTimestamp(text, zoned))
	}
	c.format = func(dst []byte, env *Env, v Value) []byte { return env.Calendar().AppendTimestamp(dst, v.n, zoned) }
	return c
}

func fitTime(v Value, precision int32) (Value, error) {
	if !datetime.IsFinite(v.n) {
		return v, nil
	}
	return intValue(datetime.Join(0, datetime.RoundMicros(v.n, int(precision))))
}

func intervalCodec() codec {
	return codec{
		parse:  func(env *Env, text string) (Value, error) { return parseInterval(env, text, datetime.AllFields) },
		format: func(dst []byte, env *Env, v Value) []byte { return v.Interval().Append(dst, env.IntervalStyle) },
		receive: func(data []byte) (Value, error) {
			if len(data) != 16 {
				return Null, wrongLength(len(data), 16)
			}
			return NewInterval(datetime.Interval{
				Micros: int64(binary.BigEndian.Uint64(data)), Days: int32(int32At(data, 8)), Months: int32(int32At(data, 12)),
			}), nil
		},
		send: func(dst []byte, v Value) []byte {
			return appendInt32s(sendInt64(dst, v), int(v.Interval().Days), int(v.Interval().Months))
		},
		compare: func(a, b Value) int { return a.Interval().Compare(b.Interval()) },
		hash: func(dst []byte, v Value) []byte {
			days, micros := v.Interval().Span()
			return hashInt(hashInt(dst, NewInt(days)), NewInt(micros))
		},
	}
}

func parseInterval(env *Env, text string, fields datetime.Fields) (Value, error) {
	i, err := datetime.ParseInterval(text, fields, env.IntervalStyle)
	return NewInterval(i), err
}

func parseIntervalWithFields(env *Env, text string, mod int32) (Value, error) {
	v, err := parseInterval(env, text, datetime.Fields(mod>>16))
	if err != nil {
		return Null, err
	}
	return fitInterval(v, mod)
}

func fitInterval(v Value, mod int32) (Value, error) {
	i := v.Interval().Limit(datetime.Fields(mod >> 16))
	rounded := datetime.RoundMicros(i.Micros, int(min(mod&unsetPrecision, maxFraction)))
	if cmp.Compare(rounded, 0)*cmp.Compare(i.Micros, 0) < 0 {
		return Null, datetime.OutOfRange("interval")
	}
	i.Micros = rounded
	return NewInterval(i), nil
}
