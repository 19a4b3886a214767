package sql

import (
	"io"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Client is where a session's answers go. It buffers them, and only Row and the COPY streams may send any.
// Every text that it is given is in the client's encoding.
type Client interface {
	Columns([]Column)
	Row(*Row) error
	// Complete, Suspend and Empty each end an execution.
	Complete(tag string)
	Suspend()
	Empty()
	Notice(*Report)
	SettingChanged(name, value string)

	// CopyIn asks for data. The reader ends with io.EOF, or with the client's reason for giving up.
	CopyIn(binary bool, columns int) (io.Reader, error)
	// CopyOut starts a stream of one message a Write, which Close ends.
	CopyOut(binary bool, columns int) (io.WriteCloser, error)

	Backlog
	// Wake makes a client that waits for input look at Session.Interrupted. If the session is ending, the client must
	// not wait long to send, either. Any goroutine may call it.
	Wake(ending bool)
}

// Backlog lets a session take back answers that are still buffered, so that a transaction can run again unseen.
type Backlog interface {
	// Position returns how many bytes of answers have been sent, and how many written.
	Position() (sent, written int64)
	// Retract removes and returns what was written from a position on, which must not have been sent.
	Retract(from int64) []byte
	// Restore writes retracted bytes again.
	Restore([]byte)
}

// Report is an error or a notice, ready for the client.
type Report struct {
	sqlerr.Error
	Position int // in the statement's text, in characters from 1; 0 for none
	// Routine is set for the one error that drivers know by the name of the function that raises it in PostgreSQL.
	Routine string
}

// Column describes a result column.
type Column struct {
	Name      string
	Table     uint32
	Attribute int16
	Type      uint32
	Size      int16
	Modifier  int32
	Binary    bool
}

// Formats says which values are binary, as the protocol does: no code for none, one for all, or one for each.
type Formats []int16

var allBinary = Formats{1}

func (f Formats) binary(i int) bool { return len(f) > 0 && f[min(i, len(f)-1)] == 1 }

func (f Formats) check() error {
	for _, code := range f {
		if code != 0 && code != 1 {
			return sqlerr.New(sqlerr.InvalidParameterValue, "unsupported format code: %d", code)
		}
	}
	return nil
}

// Row is a result row. It is valid until Client.Row returns.
type Row struct {
	session *Session
	columns []run.Column
	formats Formats
	values  []types.Value
}

// Len returns the number of values.
func (r *Row) Len() int { return len(r.columns) }

// IsNull reports whether a value is NULL.
func (r *Row) IsNull(i int) bool { return r.values[i].IsNull() }

// Append appends a value in the format and encoding that the client asked for.
func (r *Row) Append(dst []byte, i int) ([]byte, error) {
	s, oid, binary := r.session, r.columns[i].Type.OID, r.formats.binary(i)
	if oid == types.Record || oid == types.RecordArray {
		if err := types.CheckPrintable(r.values[i]); err != nil {
			return dst, err
		}
	}
	switch {
	case s.settings.Charset.Converts():
		return s.appendConverted(dst, oid, r.values[i], binary)
	case binary:
		return types.AppendBinary(dst, oid, r.values[i]), nil
	}
	return types.AppendText(dst, &s.env, oid, r.values[i]), nil
}

// describe returns columns as the client sees them. The result is valid until the next call.
func (s *Session) describe(columns []run.Column, formats Formats) []Column {
	if columns == nil {
		return nil
	}
	if s.described = s.described[:0]; s.described == nil {
		s.described = []Column{}
	}
	for i, c := range columns {
		s.described = append(s.described, Column{
			Name: s.encodeLossy(c.Name), Table: c.Table, Attribute: c.Attribute,
			Type: c.Type.OID, Size: types.Info(c.Type.OID).Length, Modifier: c.Type.Mod, Binary: formats.binary(i),
		})
	}
	return s.described
}
