package types

import (
	"github.com/glassdb/glassdb/sql/internal/types/jsontext"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// jsonbVersion is the byte before the text in jsonb's binary form.
const jsonbVersion = 1

// checkedTextCodec is for a type whose binary form is text that must still be parsed.
func checkedTextCodec(parse func(text string) (string, error)) codec {
	c := textCodec()
	c.parse = func(_ *Env, text string) (Value, error) {
		text, err := parse(text)
		return NewText(text), err
	}
	c.receive = func(data []byte) (Value, error) {
		if err := CheckUTF8(data); err != nil {
			return Null, err
		}
		return c.parse(nil, string(data))
	}
	return c
}

func jsonCodec() codec {
	c := checkedTextCodec(func(text string) (string, error) { return text, jsontext.Check(text) })
	c.compare = nil
	return c
}

func jsonbCodec() codec {
	c := checkedTextCodec(jsontext.Canonical)
	c.receive, c.decode = afterVersion(c.receive), afterVersion(c.decode)
	c.send = func(dst []byte, v Value) []byte { return append(append(dst, jsonbVersion), v.Text()...) }
	c.compare = func(a, b Value) int { return jsontext.Compare(a.Text(), b.Text()) }
	c.hash = func(dst []byte, v Value) []byte {
		trimmed, _ := jsontext.Rewrite(v.Text(), jsontext.Style{Canonical: true, TrimZeros: true}) // a jsonb is valid
		return hashString(dst, trimmed)
	}
	return c
}

func afterVersion(read func([]byte) (Value, error)) func([]byte) (Value, error) {
	return func(data []byte) (Value, error) {
		switch {
		case len(data) == 0:
			return Null, wrongLength(0, 1)
		case data[0] != jsonbVersion:
			return Null, sqlerr.New(sqlerr.InvalidBinaryRepresentation, "unsupported jsonb version number %d", data[0])
		}
		return read(data[1:])
	}
}
