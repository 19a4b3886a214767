package pgwire

import (
	"github.com/jackc/pgproto3/v2"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// decode runs one of the library's decoders, some of which panic on a length that is out of range.
func decode(decoder func([]byte) error, body []byte) (err error) {
	defer func() {
		if recover() != nil || err != nil {
			err = sqlerr.New(sqlerr.ProtocolViolation, "invalid message format")
		}
	}()
	return decoder(body)
}

// handle answers one message of a client that has logged in.
func (c *conn) handle(kind byte, body []byte) error {
	switch kind {
	case 'Q':
		var m pgproto3.Query
		if err := decode(m.Decode, body); err != nil {
			return err
		}
		return c.session.Query(m.String)
	case 'P':
		return c.parse(body)
	case 'B':
		return c.bind(body)
	case 'D':
		return c.describe(body)
	case 'E':
		var m pgproto3.Execute
		if err := decode(m.Decode, body); err != nil {
			return err
		}
		return c.session.Execute(m.Portal, max(0, int(int32(m.MaxRows))))
	case 'C':
		return c.close(body)
	case 'S':
		return c.session.Sync()
	case 'H':
		if len(c.unread) >= headerSize && c.unread[0] == 'S' {
			return nil // Sync flushes too, and until then a conflict can be retried
		}
		c.status = c.session.Pause()
		return c.flush()
	case 'd', 'c', 'f':
		return nil // the rest of a COPY that has failed
	case 'F':
		return sqlerr.Unsupported("the function call message")
	case 'X':
		return errGone()
	}
	return fatal(sqlerr.ProtocolViolation, "invalid frontend message type %d", kind)
}

func (c *conn) parse(body []byte) error {
	var m pgproto3.Parse
	if err := decode(m.Decode, body); err != nil {
		return err
	}
	return c.confirm(&pgproto3.ParseComplete{}, c.session.Parse(m.Name, m.Query, m.ParameterOIDs))
}

func (c *conn) bind(body []byte) error {
	var m pgproto3.Bind
	if err := decode(m.Decode, body); err != nil {
		return err
	}
	return c.confirm(&pgproto3.BindComplete{},
		c.session.Bind(m.DestinationPortal, m.PreparedStatement, m.Parameters, m.ParameterFormatCodes, m.ResultFormatCodes))
}

func (c *conn) confirm(done pgproto3.BackendMessage, err error) error {
	if err == nil {
		c.send(done)
	}
	return err
}

func (c *conn) describe(body []byte) error {
	var m pgproto3.Describe
	if err := decode(m.Decode, body); err != nil {
		return err
	}
	switch m.ObjectType {
	case 'S':
		params, columns, err := c.session.DescribeStatement(m.Name)
		if err == nil {
			c.send(&pgproto3.ParameterDescription{ParameterOIDs: params})
			c.Columns(columns)
		}
		return err
	case 'P':
		columns, err := c.session.DescribePortal(m.Name)
		if err == nil {
			c.Columns(columns)
		}
		return err
	}
	return sqlerr.New(sqlerr.ProtocolViolation, "invalid DESCRIBE message subtype %d", m.ObjectType)
}

func (c *conn) close(body []byte) error {
	var m pgproto3.Close
	if err := decode(m.Decode, body); err != nil {
		return err
	}
	switch m.ObjectType {
	case 'S':
		c.session.CloseStatement(m.Name)
		return c.confirm(&pgproto3.CloseComplete{}, nil)
	case 'P':
		return c.confirm(&pgproto3.CloseComplete{}, c.session.ClosePortal(m.Name))
	}
	return sqlerr.New(sqlerr.ProtocolViolation, "invalid CLOSE message subtype %d", m.ObjectType)
}
