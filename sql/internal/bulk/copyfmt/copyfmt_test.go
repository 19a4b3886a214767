package copyfmt

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/glassdb/glassdb/sql/internal/charset"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

const testLimit = 1 << 10

func testFormat(kind Kind, columns int) *Format {
	f := &Format{Kind: kind, Delimiter: '\t', Null: `\N`, Quote: '"', Escape: '"', Charset: charset.UTF8}
	if kind == CSV {
		f.Delimiter, f.Null = ',', ""
	}
	for i := range columns {
		f.Columns = append(f.Columns, Column{Name: string(rune('p' + i))})
	}
	return f
}

// readAll returns the rows before the first error, and that error's code.
func readAll(source io.Reader, f *Format) (rows [][]Field, code sqlerr.Code) {
	r := NewReader(source, f, testLimit)
	for {
		fields, err := r.Next()
		r.Place()
		r.LikelyCause()
		if errors.Is(err, io.EOF) {
			r.Doubts()
			return rows, ""
		} else if err != nil {
			return rows, err.(*sqlerr.Error).Code //nolint:errorlint // any other error is a failure
		}
		row := slices.Clone(fields)
		for i := range row {
			if row[i].Null {
				row[i].Data = ""
			}
		}
		rows = append(rows, row)
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	field := rapid.Custom(func(t *rapid.T) Field {
		if rapid.IntRange(0, 4).Draw(t, "null") == 0 {
			return Field{Null: true}
		}
		return Field{Data: rapid.StringOfN(rapid.SampledFrom([]rune("aN.é,;\"'\\\t\r\n\b ")), 0, 4, -1).Draw(t, "data")}
	})
	rapid.Check(t, func(t *rapid.T) {
		f := testFormat(Kind(rapid.IntRange(0, 2).Draw(t, "kind")), rapid.IntRange(1, 3).Draw(t, "columns"))
		f.Escape = rapid.SampledFrom([]byte(`"\'`)).Draw(t, "escape")
		f.Charset = charset.Named(rapid.SampledFrom([]string{"UTF8", "LATIN1"}).Draw(t, "charset"))
		rows := rapid.SliceOfN(rapid.SliceOfN(field, len(f.Columns), len(f.Columns)), 1, 5).Draw(t, "rows")
		var file bytes.Buffer
		w, err := NewWriter(&file, f)
		for _, row := range rows {
			for _, field := range row {
				if field.Null {
					w.Null()
				} else {
					w.Value([]byte(field.Data))
				}
			}
			err = errors.Join(err, w.EndRow())
		}
		if err = errors.Join(err, w.End()); err != nil {
			t.Fatal(err)
		}
		if got, code := readAll(bytes.NewReader(file.Bytes()), f); code != "" || !reflect.DeepEqual(got, rows) {
			t.Fatalf("%q reads as %v, with error %q", &file, got, code)
		}
	})
}

// endless repeats a byte for ever.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte{byte(e)}, len(p))), nil
}

func TestEndlessRowsAreRefused(t *testing.T) {
	for _, c := range []struct {
		kind  Kind
		start string
		fill  endless
	}{
		{Text, "", 'a'}, {Text, "", '\\'}, {CSV, `"`, '\n'}, {CSV, "", '"'},
		{Binary, binarySignature + "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01\x7f\xff\xff\xff", 0},
	} {
		if _, code := readAll(io.MultiReader(strings.NewReader(c.start), c.fill), testFormat(c.kind, 1)); code != sqlerr.ProgramLimitExceeded {
			t.Errorf("%q and then %q for ever: got %q", c.start, c.fill, code)
		}
	}
}

// Whatever the bytes, reading ends without a panic, gives only valid text, and does not depend on how they were cut up.
func FuzzReader(f *testing.F) {
	for _, file := range []string{
		"a\tb\n\\N\t\\x41\\101\n\\.\n", "\xef\xbb\xbfp,q\r\n\"a\"\"\n\",\r\n", "a\\", "\"a", "\xff\xfe", "a\rb\r\n", "\\xff\t\\0\n",
		binarySignature + "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x02\x00\x00\x00\x01a\xff\xff\xff\xff\xff\xff",
	} {
		for options := range byte(3) {
			f.Add([]byte(file), options+18)
		}
	}
	f.Fuzz(func(t *testing.T, file []byte, options byte) {
		format := testFormat(Kind(options%3), int(options/9%3))
		if format.Header = Header(options / 3 % 3); options >= 128 {
			format.Escape, format.Charset = '\\', charset.Named("WIN1252")
		}
		rows, code := readAll(bytes.NewReader(file), format)
		if again, codeAgain := readAll(iotest.OneByteReader(bytes.NewReader(file)), format); codeAgain != code || !reflect.DeepEqual(again, rows) {
			t.Fatalf("whole: %v, %q; byte by byte: %v, %q", rows, code, again, codeAgain)
		}
		for _, field := range slices.Concat(rows...) {
			if format.Kind != Binary && (!utf8.ValidString(field.Data) || strings.Contains(field.Data, "\x00")) {
				t.Fatalf("read %q", field.Data)
			}
		}
	})
}
