package codec

import (
	"bytes"
	"testing"
)

// Whatever a Reader accepts encodes back to the same bytes, so no value has two forms.
func FuzzEachValueHasOneEncoding(f *testing.F) {
	previous := []byte("prefix")
	encode := func(n uint64, i int64, b bool, data, key []byte) []byte {
		return AppendAfter(AppendBytes(AppendBool(AppendInt64(AppendUint(nil, n), i), b), data), previous, key)
	}
	f.Add(encode(0, 0, false, nil, nil))
	f.Add(encode(1<<63, -1, true, []byte("data"), []byte("press")))
	f.Fuzz(func(t *testing.T, data []byte) {
		r := NewReader(data)
		again := encode(r.Uint(), r.Int64(), r.Bool(), r.Bytes(), r.After(nil, previous))
		if r.End() == nil && !bytes.Equal(again, data) {
			t.Errorf("%x was read as %x", data, again)
		}
	})
}

func TestReaderRefuses(t *testing.T) {
	for name, c := range map[string]struct {
		data string
		read func(*Reader)
	}{
		"a padded number":        {"\x80\x00", func(r *Reader) { r.Uint() }},
		"a number past 64 bits":  {"\xff\xff\xff\xff\xff\xff\xff\xff\xff\x02", func(r *Reader) { r.Uint() }},
		"a bool of 2":            {"\x02", func(r *Reader) { r.Bool() }},
		"bytes cut short":        {"\x03ab", func(r *Reader) { r.Bytes() }},
		"a count past the input": {"\xff\xff\xff\x7f", func(r *Reader) { r.Count(1) }},
		"bytes left over":        {"\x01\x01", func(r *Reader) { r.Byte() }},
		"an unknown version":     {"\x02", func(r *Reader) { r.Version(1) }},
		"a prefix not shared":    {"\x00\x01a", func(r *Reader) { r.After(nil, []byte("ab")) }},
	} {
		r := NewReader([]byte(c.data))
		if c.read(r); r.End() == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}
