package copyfmt

import (
	"encoding/binary"
	"io"
	"strings"
)

// Writer writes a file, a row in each Write, because some drivers take each message for a row.
type Writer struct {
	target  io.Writer
	format  *Format
	row     []byte
	encoded []byte
	fields  int // in the row so far
}

// NewWriter returns a Writer that has begun its file.
func NewWriter(target io.Writer, f *Format) (*Writer, error) {
	w := &Writer{target: target, format: f}
	if f.Kind == Binary {
		w.row = append([]byte(binarySignature), make([]byte, 8)...) // no flags, no extension; sent with the first row
		return w, nil
	}
	if f.Header == NoHeader {
		return w, nil
	}
	for _, column := range f.Columns {
		w.appendValue([]byte(column.Name), false)
	}
	return w, w.EndRow()
}

// Null adds NULL to the row.
func (w *Writer) Null() {
	w.beginField()
	if w.format.Kind == Binary {
		w.row = append(w.row, 0xff, 0xff, 0xff, 0xff)
	} else {
		w.row = append(w.row, w.format.Null...)
	}
}

// Value adds a value to the row, given in its text or binary form as the format needs.
func (w *Writer) Value(data []byte) { w.appendValue(data, w.format.Columns[w.fields].ForceQuote) }

func (w *Writer) appendValue(data []byte, forceQuote bool) {
	w.beginField()
	switch {
	case w.format.Kind == Binary:
		w.row = append(binary.BigEndian.AppendUint32(w.row, uint32(len(data))), data...)
	case w.format.Kind == Text:
		w.appendEscaped(data)
	case forceQuote || w.needsQuotes(data):
		w.appendQuoted(data)
	default:
		w.row = append(w.row, data...)
	}
}

func (w *Writer) beginField() {
	if w.fields == 0 {
		w.beginRow()
	} else if w.format.Kind != Binary {
		w.row = append(w.row, w.format.Delimiter)
	}
	w.fields++
}

func (w *Writer) beginRow() {
	if w.format.Kind == Binary {
		w.row = binary.BigEndian.AppendUint16(w.row, uint16(len(w.format.Columns)))
	}
}

func (w *Writer) appendEscaped(data []byte) {
	for _, c := range data {
		if c < ' ' {
			if i := strings.IndexByte(controls, c); i >= 0 {
				w.row = append(w.row, '\\', controlLetters[i])
				continue
			}
		}
		if c == '\\' || c == w.format.Delimiter {
			w.row = append(w.row, '\\')
		}
		w.row = append(w.row, c)
	}
}

func (w *Writer) needsQuotes(data []byte) bool {
	f := w.format
	for _, c := range data {
		if c == f.Delimiter || c == f.Quote || c == '\n' || c == '\r' {
			return true
		}
	}
	return string(data) == f.Null || len(f.Columns) == 1 && string(data) == `\.`
}

func (w *Writer) appendQuoted(data []byte) {
	f := w.format
	w.row = append(w.row, f.Quote)
	for _, c := range data {
		if c == f.Quote || c == f.Escape {
			w.row = append(w.row, f.Escape)
		}
		w.row = append(w.row, c)
	}
	w.row = append(w.row, f.Quote)
}

// EndRow writes the row.
func (w *Writer) EndRow() (err error) {
	if w.fields == 0 {
		w.beginRow()
	}
	if w.format.Kind != Binary {
		w.row = append(w.row, '\n')
	}
	row := w.row
	w.row, w.fields = w.row[:0], 0
	if w.format.Kind != Binary && w.format.Charset.Converts() {
		if w.encoded, err = w.format.Charset.Encode(w.encoded[:0], row); err != nil {
			return err
		}
		row = w.encoded
	}
	_, err = w.target.Write(row)
	return err
}

// End ends the file.
func (w *Writer) End() error {
	if w.format.Kind != Binary {
		return nil
	}
	_, err := w.target.Write(append(w.row, 0xff, 0xff))
	return err
}
