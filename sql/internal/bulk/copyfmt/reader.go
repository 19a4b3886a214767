package copyfmt

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/glassdb/glassdb/sql/internal/charset"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Reader reads the rows of a file.
type Reader struct {
	lineScanner
	splitter splitter
	charset  *charset.Charset
	decoded  []byte
	started  bool
	line     string // the current one, as UTF-8
	column   int    // where the last error of Next lies, or -1

	// The rest is what causes and doubts are guessed from.
	header                    string
	headerNames               []string
	rowJudged, encodingJudged bool
	doubts                    []string
}

// NewReader returns a Reader that refuses rows of more than limit bytes.
func NewReader(source io.Reader, f *Format, limit int) *Reader {
	r := &Reader{splitter: splitter{format: f}, charset: f.Charset}
	r.source, r.format, r.limit = source, f, limit
	r.markSpecialBytes()
	return r
}

// Next returns a row, or io.EOF. The slice is valid until the next call; its strings are for keeps.
// A text or CSV row may be short, so that the caller can report a bad value first, as PostgreSQL does: see Missing.
func (r *Reader) Next() ([]Field, error) {
	r.column = -1
	if r.format.Kind == Binary {
		return r.nextBinary()
	}
	if !r.started {
		r.started = true
		if err := r.readStart(); err != nil {
			return nil, err
		}
	}
	fields, err := r.readFields()
	if err != nil {
		return nil, err
	}
	columns := r.format.Columns
	if len(columns) == 0 && r.line == "" {
		return fields[:0], nil
	}
	if len(fields) > len(columns) {
		return nil, badFormat("extra data after last expected column")
	}
	if r.began <= titleLines && r.format.Header == WithHeader && r.isLateHeader(fields) {
		return nil, badFormat("the header is on line %d, not on line 1", r.began)
	}
	if !r.rowJudged {
		r.rowJudged = true
		r.doubtFirstRow(fields)
	}
	for i := range fields {
		if field := &fields[i]; field.Null {
			field.Null = !columns[i].ForceNotNull
		} else if columns[i].ForceNull {
			field.Null = field.Data == r.format.Null
		}
	}
	return fields, nil
}

// Missing is the error for a row that ends before a column.
func (r *Reader) Missing(column int) error {
	return badFormat(`missing data for column "%s"`, r.format.Columns[column].Name)
}

func (r *Reader) readStart() error {
	if r.startsWith(utf8Mark) {
		r.skip(len(utf8Mark))
		r.charset = charset.UTF8
	}
	if err := r.refuseOtherFiles(); err != nil {
		r.number, r.column = 1, min(0, len(r.format.Columns)-1)
		return err
	}
	if r.format.Header == NoHeader {
		return nil
	}
	fields, err := r.readFields()
	r.header = r.line
	for _, field := range fields {
		r.headerNames = append(r.headerNames, strings.TrimSpace(field.Data))
	}
	if err != nil || r.format.Header != MatchHeader {
		return err
	}
	return r.matchHeader(fields)
}

func (r *Reader) matchHeader(fields []Field) error {
	columns := r.format.Columns
	if len(fields) > len(columns) {
		return badFormat("wrong number of fields in header line: got more than the %d expected", len(columns))
	}
	if len(fields) < len(columns) {
		return badFormat("wrong number of fields in header line: got %d, expected %d", len(fields), len(columns))
	}
	for i, field := range fields {
		const mismatch = "column name mismatch in header line field %d: "
		if field.Null {
			return badFormat(mismatch+`got null value ("%s"), expected "%s"`, i+1, r.format.Null, columns[i].Name)
		}
		if field.Data != columns[i].Name {
			return badFormat(mismatch+`got "%s", expected "%s"`, i+1, shorten(field.Data), columns[i].Name)
		}
	}
	return nil
}

func (r *Reader) readFields() ([]Field, error) {
	r.line, r.splitter.fields = "", r.splitter.fields[:0]
	raw, err := r.nextLine()
	if err != nil {
		return nil, err
	}
	text, err := r.decode(raw)
	line := r.splitter.arena.keep(text)
	splitErr := r.splitter.split(line)
	if err != nil || splitErr != nil {
		r.column = len(r.splitter.fields)
		if splitErr == nil {
			r.column--
		}
	}
	if err != nil {
		return nil, err
	}
	r.line = line
	if errors.Is(splitErr, errOpenQuote) {
		return nil, r.blameOpenQuote(badFormat("%s", splitErr))
	}
	return r.splitter.fields, splitErr
}

// decode returns a line as UTF-8; on an error, the part before the bad byte.
func (r *Reader) decode(raw []byte) (text []byte, err error) {
	if r.charset.Converts() {
		if r.decoded, err = r.charset.Decode(r.decoded[:0], raw); err != nil {
			return r.decoded, err
		}
		if len(r.decoded) != len(raw) && !r.encodingJudged {
			r.doubtEncoding(raw)
		}
		raw = r.decoded
	}
	valid, bad := checkUTF8(raw)
	if bad == nil {
		return raw, nil
	}
	if raw[valid] == 0 {
		return raw[:valid], bad.WithHint("Text cannot hold a zero byte. If the file is UTF-16, save it as UTF-8.")
	}
	return raw[:valid], bad.WithHint("The file is not UTF-8. Name its encoding, as in ENCODING 'WIN1252' or ENCODING 'LATIN1'.")
}

// checkUTF8 returns the length of the start of text that a string can hold, and the error if that is not all.
func checkUTF8(text []byte) (valid int, err *sqlerr.Error) {
	if valid = charset.ValidPrefix(text); valid < len(text) {
		return valid, invalidByte(text[valid])
	}
	return valid, nil
}

func invalidByte(c byte) *sqlerr.Error {
	return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": 0x%02x`, c)
}

// Line is the number of the line, or in the binary format of the row, that was read last.
func (r *Reader) Line() int { return r.number }

// Place says where an error of Next or Missing lies, in the words of PostgreSQL's error context.
func (r *Reader) Place() string {
	switch {
	case r.column >= 0 && r.column < len(r.format.Columns):
		return fmt.Sprintf("line %d, column %s", r.number, r.format.Columns[r.column].Name)
	case r.line != "":
		return fmt.Sprintf(`line %d: "%s"`, r.number, shorten(r.line))
	default:
		return fmt.Sprintf("line %d", max(r.number, 1))
	}
}

// PlaceOf says where a field of the current row lies.
func (r *Reader) PlaceOf(column int) string {
	place := fmt.Sprintf("line %d, column %s", r.number, r.format.Columns[column].Name)
	if r.format.Kind == Binary {
		return place
	}
	return fmt.Sprintf(`%s: "%s"`, place, shorten(r.splitter.fields[column].Data))
}

func shorten(text string) string {
	end := 100
	if len(text) <= end {
		return text
	}
	for !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end] + "..."
}
