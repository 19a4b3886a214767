package pgwire

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/jackc/pgproto3/v2"

	"github.com/glassdb/glassdb/sql"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

const (
	// streamChunk is how much of a long result is sent at a time.
	streamChunk = 64 << 10
	// mostHeld is how much a pipeline's answers may grow before they are sent unasked.
	mostHeld = 128 << 10
	// mostMessage keeps a message within what clients take.
	mostMessage = 1<<30 - 1
)

type output struct {
	out    []byte
	sent   int64
	broken bool
}

// flush sends what is buffered. A client that does not read holds up only this connection's goroutine.
func (c *conn) flush() error {
	if len(c.out) > 0 && !c.broken {
		_, err := c.stream.Write(c.out)
		c.broken = err != nil
	}
	if c.sent, c.out = c.sent+int64(len(c.out)), c.out[:0]; cap(c.out) > mostKeptBuffer {
		c.out = nil
	}
	if c.broken {
		return errGone()
	}
	return nil
}

func (c *conn) flushIfFull() error {
	if len(c.out) < streamChunk {
		return nil
	}
	return c.flush()
}

// send buffers a message. One that cannot be encoded would leave the client out of step, so it ends the connection.
func (c *conn) send(m pgproto3.BackendMessage) {
	if out, err := m.Encode(c.out); err != nil {
		c.broken = true
	} else {
		c.out = out
	}
}

// begin starts a message that is encoded in place, and returns what finish needs.
func (c *conn) begin(kind byte) int {
	c.out = append(c.out, kind, 0, 0, 0, 0)
	return len(c.out) - 4
}

func (c *conn) finish(start int) { binary.BigEndian.PutUint32(c.out[start:], uint32(len(c.out)-start)) }

func (c *conn) sendError(r *sql.Report) { c.send(response(r)) }

func response(r *sql.Report) *pgproto3.ErrorResponse {
	// A zero byte would end a field early, and what followed it would be read as other fields.
	field := func(text string) string { return strings.ReplaceAll(text, "\x00", `\000`) }
	severity := cmp.Or(r.Severity, "ERROR")
	return &pgproto3.ErrorResponse{
		Severity: severity, SeverityUnlocalized: severity, Code: field(string(cmp.Or(r.Code, sqlerr.SuccessfulCompletion))),
		Message: field(r.Message), Detail: field(r.Detail), Hint: field(r.Hint), Where: field(r.Where), Position: int32(r.Position),
		SchemaName: field(r.Schema), TableName: field(r.Table), ColumnName: field(r.Column), DataTypeName: field(r.DataType),
		ConstraintName: field(r.Constraint), Routine: r.Routine,
	}
}

// Columns implements sql.Client.
func (c *conn) Columns(columns []sql.Column) {
	if columns == nil {
		c.send(&pgproto3.NoData{})
		return
	}
	start := c.begin('T')
	out := binary.BigEndian.AppendUint16(c.out, uint16(len(columns)))
	for _, column := range columns {
		out = binary.BigEndian.AppendUint32(append(append(out, column.Name...), 0), column.Table)
		out = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint16(out, uint16(column.Attribute)), column.Type)
		out = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint16(out, uint16(column.Size)), uint32(column.Modifier))
		out = binary.BigEndian.AppendUint16(out, formatCode(column.Binary))
	}
	c.out = out
	c.finish(start)
}

func formatCode(isBinary bool) uint16 {
	if isBinary {
		return pgproto3.BinaryFormat
	}
	return pgproto3.TextFormat
}

// Row implements sql.Client. The message joins the buffer only once it is whole, whatever stops it.
func (c *conn) Row(row *sql.Row) (err error) {
	start := len(c.out) + 1
	out := binary.BigEndian.AppendUint16(append(c.out, 'D', 0, 0, 0, 0), uint16(row.Len()))
	for i := range row.Len() {
		if out = binary.BigEndian.AppendUint32(out, math.MaxUint32); row.IsNull(i) {
			continue
		}
		cell := len(out)
		if out, err = row.Append(out, i); err != nil {
			return err
		}
		if len(out)-start > mostMessage {
			return sqlerr.New(sqlerr.ProgramLimitExceeded, "a result row is past the protocol's limit of %d bytes", mostMessage)
		}
		binary.BigEndian.PutUint32(out[cell-4:], uint32(len(out)-cell))
	}
	c.out = out
	c.finish(start)
	return c.flushIfFull()
}

// Complete implements sql.Client.
func (c *conn) Complete(tag string) {
	start := c.begin('C')
	c.out = append(append(c.out, tag...), 0)
	c.finish(start)
}

// Suspend implements sql.Client.
func (c *conn) Suspend() { c.send(&pgproto3.PortalSuspended{}) }

// Empty implements sql.Client.
func (c *conn) Empty() { c.send(&pgproto3.EmptyQueryResponse{}) }

// Notice implements sql.Client.
func (c *conn) Notice(r *sql.Report) { c.send((*pgproto3.NoticeResponse)(response(r))) }

// SettingChanged implements sql.Client.
func (c *conn) SettingChanged(name, value string) {
	c.send(&pgproto3.ParameterStatus{Name: name, Value: value})
}

// Position implements sql.Backlog.
func (c *conn) Position() (sent, written int64) { return c.sent, c.sent + int64(len(c.out)) }

// Retract implements sql.Backlog.
func (c *conn) Retract(from int64) []byte {
	taken := slices.Clone(c.out[from-c.sent:])
	c.out = c.out[:from-c.sent]
	return taken
}

// Restore implements sql.Backlog.
func (c *conn) Restore(taken []byte) { c.out = append(c.out, taken...) }
