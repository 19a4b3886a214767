package builtin

import (
	"github.com/glassdb/glassdb/sql/internal/builtin/template"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/datetime"
	"github.com/glassdb/glassdb/sql/internal/types/decimal"
)

func init() {
	fromInteger := func(n *template.Number, v types.Value) (string, error) { return n.Decimal(decimal.FromInt(v.Int())) }
	Register(
		numberToChar(types.Int4, fromInteger),
		numberToChar(types.Int8, fromInteger),
		numberToChar(types.Numeric, func(n *template.Number, v types.Value) (string, error) { return n.Decimal(v.Decimal()) }),
		numberToChar(types.Float4, func(n *template.Number, v types.Value) (string, error) { return n.Float(v.Float(), 6) }),
		numberToChar(types.Float8, func(n *template.Number, v types.Value) (string, error) { return n.Float(v.Float(), 15) }),
		pictured("to_number", types.Text, types.Numeric, toNumber),
		pictured("to_char", types.Interval, types.Text, func(_ *run.Context, v types.Value, picture string) (types.Value, error) {
			if picture == "" {
				return types.Null, nil
			}
			return text.result(template.Interval(picture, v.Interval()))
		}),
		pictured("to_date", types.Text, types.Date, func(_ *run.Context, v types.Value, picture string) (types.Value, error) {
			return date.result(template.ReadDate(v.Text(), picture))
		}),
		pictured("to_timestamp", types.Text, types.TimestampTZ, func(c *run.Context, v types.Value, picture string) (types.Value, error) {
			return timestampTZ.result(template.ReadTimestamp(v.Text(), picture, c.Env.Location()))
		}),
	)
	for _, m := range moments {
		Register(pictured("to_char", m.oid, types.Text, m.toChar))
	}
}

// pictured defines a function of a value and a picture.
func pictured(name string, t, result types.OID, code func(*run.Context, types.Value, string) (types.Value, error)) Function {
	const workPerByte = 64
	return with2(name, raw(t), text, raw(result), func(c *run.Context, v types.Value, picture string) (types.Value, error) {
		if err := reserve(c, workPerByte*byteCount(picture)); err != nil {
			return types.Null, err
		}
		return code(c, v, picture)
	}).stable()
}

func numberToChar(t types.OID, write func(*template.Number, types.Value) (string, error)) Function {
	return pictured("to_char", t, types.Text, func(_ *run.Context, v types.Value, picture string) (types.Value, error) {
		n, err := template.ParseNumber(picture)
		if err != nil {
			return types.Null, err
		}
		return text.result(write(n, v))
	})
}

func toNumber(_ *run.Context, v types.Value, picture string) (types.Value, error) {
	n, err := template.ParseNumber(picture)
	if err != nil || picture == "" {
		return types.Null, err
	}
	return numeric.result(n.Read(v.Text()))
}

func (m moment) toChar(c *run.Context, v types.Value, picture string) (types.Value, error) {
	switch {
	case picture == "" || !datetime.IsFinite(v.Int()):
		return types.Null, nil
	case m.zoned:
		return text.result(template.Timestamp(picture, v.Int(), c.Env.Location()))
	}
	return text.result(template.Timestamp(picture, v.Int(), nil))
}
