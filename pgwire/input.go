package pgwire

import (
	"encoding/binary"
	"errors"
	"os"
	"time"

	"github.com/glassdb/glassdb/sql"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

const (
	leastBuffer = 8 << 10
	// mostKeptBuffer is the size above which a buffer is let go once it is empty.
	mostKeptBuffer = 256 << 10
	headerSize     = 5 // a message's kind and length
)

type input struct {
	buffer   []byte
	unread   []byte    // part of buffer
	deadline time.Time // the socket's, for reading, unless Wake has changed it
	copying  bool      // the session is waiting for COPY data
}

// receive returns the next message. Its body is valid until the next call.
func (c *conn) receive(limit int) (kind byte, body []byte, err error) {
	if err := c.fill(headerSize); err != nil {
		return 0, nil, err
	}
	kind = c.unread[0]
	body, err = c.receiveSized(1, limit)
	return kind, body, err
}

// receiveSized returns the body of a message whose length comes after skip bytes. After an error it has taken nothing.
func (c *conn) receiveSized(skip, limit int) ([]byte, error) {
	const lengthSize = 4
	if err := c.fill(skip + lengthSize); err != nil {
		return nil, err
	}
	length := int(binary.BigEndian.Uint32(c.unread[skip:]))
	if length < lengthSize {
		return nil, fatal(sqlerr.ProtocolViolation, "invalid message length")
	} else if length-lengthSize > limit {
		flag := "--max-message-size"
		if c.session == nil {
			flag = "--max-login-message-size"
		}
		return nil, fatal(sqlerr.ProtocolViolation, "a protocol message of %d bytes is past the limit of %d", length-lengthSize, limit).
			WithHint("The server's %s flag sets the limit.", flag)
	}
	end := skip + length
	if err := c.fill(end); err != nil {
		return nil, err
	}
	body := c.unread[skip+lengthSize : end : end]
	c.unread = c.unread[end:]
	return body, nil
}

// fill reads until n bytes are unread. The buffer grows with what has arrived, never with what a length claims.
func (c *conn) fill(n int) error {
	for len(c.unread) < n {
		if len(c.unread) == 0 {
			if c.buffer == nil || len(c.buffer) > mostKeptBuffer {
				c.buffer = make([]byte, leastBuffer)
			}
			c.unread = c.buffer[:0]
		} else if len(c.unread) == cap(c.unread) {
			if len(c.unread) > len(c.buffer)/2 {
				c.buffer = make([]byte, min(4*len(c.buffer), n+len(c.buffer)))
			}
			c.unread = append(c.buffer[:0], c.unread...)
		}
		read, err := c.read(c.unread[len(c.unread):cap(c.unread)])
		if err != nil {
			return err
		}
		c.unread = c.unread[:len(c.unread)+read]
	}
	return nil
}

// read waits for input, until the session is interrupted or has been idle too long.
//
// Moving the socket's deadline costs a timer operation, so a deadline that is
// too early stays where it is, and is put right only if it passes.
func (c *conn) read(p []byte) (int, error) {
	due := c.due()
	stale := !due.IsZero() && (c.deadline.IsZero() || c.deadline.After(due))
	for ; ; stale = true {
		if stale {
			c.deadline = due
			_ = c.socket.SetReadDeadline(due) // on a closed socket, Read fails too
		}
		if err := c.interruption(); err != nil { // after the deadline is set, so that no Wake is lost
			return 0, err
		}
		n, err := c.stream.Read(p)
		switch {
		case n > 0 || err == nil:
			return n, nil
		case !errors.Is(err, os.ErrDeadlineExceeded):
			return 0, errGone()
		case due.IsZero() || time.Now().Before(due):
		case c.session == nil:
			return 0, fatal(sqlerr.QueryCanceled, "canceling authentication due to timeout")
		default:
			return 0, c.session.IdleError()
		}
	}
}

// due returns when the client must have sent more, or zero.
func (c *conn) due() (due time.Time) {
	if c.session == nil {
		due, _ = c.login.Deadline()
	} else if limit := c.session.IdleLimit(); limit > 0 && !c.copying {
		due = time.Now().Add(limit)
	}
	return due
}

// interruption returns the reason not to wait for the client, or nil.
func (c *conn) interruption() error {
	if c.session == nil {
		return nil
	}
	if c.status == sql.Idle && c.server.draining.Load() {
		c.session.Terminate()
	}
	if err := c.session.Interrupted(); err != nil && (c.copying || isFatal(err)) {
		return err
	}
	return nil
}
