package pgwire

import (
	"io"
	"slices"

	"github.com/jackc/pgproto3/v2"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// copyBuffer is the size of the input buffer for bulk data, which saves most of the reads.
const copyBuffer = 128 << 10

// CopyIn implements sql.Client.
func (c *conn) CopyIn(binary bool, columns int) (io.Reader, error) {
	format := formatCode(binary)
	c.send(&pgproto3.CopyInResponse{OverallFormat: byte(format), ColumnFormatCodes: slices.Repeat([]uint16{format}, columns)})
	if len(c.buffer) < copyBuffer {
		c.buffer = make([]byte, copyBuffer)
		c.unread = append(c.buffer[:0], c.unread...)
	}
	return &copyReader{conn: c}, c.flush()
}

type copyReader struct {
	conn *conn
	data []byte // what is left of the last message
	err  error
}

func (r *copyReader) Read(p []byte) (int, error) {
	for len(r.data) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.data, r.err = r.conn.receiveCopy()
	}
	n := copy(p, r.data)
	r.data = r.data[n:]
	return n, nil
}

func (c *conn) receiveCopy() ([]byte, error) {
	c.copying = true
	kind, body, err := c.receive(c.server.config.Limits.MessageBytes)
	if c.copying = false; err != nil {
		return nil, err
	}
	switch kind {
	case 'd':
		return body, nil
	case 'c':
		return nil, io.EOF
	case 'f':
		var m pgproto3.CopyFail
		if err := decode(m.Decode, body); err != nil {
			return nil, err
		}
		return nil, sqlerr.New(sqlerr.QueryCanceled, "COPY from stdin failed: %s", m.Message)
	case 'H', 'S': // a client may have sent these before it knew that the statement was a COPY
		return nil, nil
	case 'X':
		return nil, errGone()
	}
	return nil, sqlerr.New(sqlerr.ProtocolViolation, "unexpected message type 0x%02X during COPY from stdin", kind)
}

// CopyOut implements sql.Client.
func (c *conn) CopyOut(binary bool, columns int) (io.WriteCloser, error) {
	format := formatCode(binary)
	c.send(&pgproto3.CopyOutResponse{OverallFormat: byte(format), ColumnFormatCodes: slices.Repeat([]uint16{format}, columns)})
	return copyWriter{c}, nil
}

type copyWriter struct{ conn *conn }

func (w copyWriter) Write(p []byte) (int, error) {
	start := w.conn.begin('d')
	w.conn.out = append(w.conn.out, p...)
	w.conn.finish(start)
	return len(p), w.conn.flushIfFull()
}

func (w copyWriter) Close() error {
	w.conn.send(&pgproto3.CopyDone{})
	return nil
}
