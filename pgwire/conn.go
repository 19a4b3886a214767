package pgwire

import (
	"container/list"
	"context"
	"errors"
	"io"
	"net"
	"net/netip"
	"runtime/debug"
	"time"

	"github.com/jackc/pgproto3/v2"

	"github.com/glassdb/glassdb/sql"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// conn is one connection, and its session's sql.Client.
type conn struct {
	server  *Server
	socket  net.Conn
	stream  net.Conn // the socket, or TLS over it
	address netip.AddrPort
	session *sql.Session // nil before login

	// login ends when the connection has run out of time to log in, or is cut off.
	login     context.Context
	stopLogin context.CancelFunc
	pending   *list.Element // guarded by the server's mutex

	input
	output
	status   sql.Status // as of the last wait; 0 while a round of messages is under way
	skipping bool       // an extended message failed, so all are ignored until Sync
}

func newConn(s *Server, socket net.Conn) *conn {
	c := &conn{server: s, socket: socket, stream: socket}
	if address, ok := socket.RemoteAddr().(*net.TCPAddr); ok {
		c.address = netip.AddrPortFrom(address.AddrPort().Addr().Unmap(), address.AddrPort().Port())
	}
	c.login, c.stopLogin = context.WithTimeout(context.Background(), s.config.Limits.LoginTimeout)
	return c
}

// abort cuts the connection off. Any goroutine may call it.
func (c *conn) abort() {
	c.stopLogin()
	_ = c.socket.Close()
}

// farewell is how long a connection that is ending may take to send its last words.
const farewell = time.Second

// Wake implements sql.Client.
func (c *conn) Wake(ending bool) {
	// These fail only on a closed socket, which nobody waits on.
	if _ = c.socket.SetReadDeadline(time.Unix(1, 0)); ending {
		_ = c.socket.SetWriteDeadline(time.Now().Add(farewell))
	}
}

// errGone means that the connection has ended, and that there is nobody to tell.
func errGone() error { return fatal(sqlerr.ConnectionFailure, "the connection to the client is lost") }

func fatal(code sqlerr.Code, format string, args ...any) *sqlerr.Error {
	e := sqlerr.New(code, format, args...)
	e.Severity = sql.Fatal
	return e
}

func isFatal(err error) bool {
	e, ok := errors.AsType[*sqlerr.Error](err)
	return ok && e.Severity == sql.Fatal
}

func (c *conn) serve() {
	defer c.abort()
	defer func() {
		if bug := recover(); bug != nil {
			c.server.config.Logger.Error("a connection failed", "client", c.address, "panic", bug, "stack", string(debug.Stack()))
		}
	}()
	err := c.start()
	if err == nil {
		err = c.converse()
	}
	if report := sql.Classify(err); report.Code != sqlerr.ConnectionFailure || report.Severity != sql.Fatal {
		c.refuse(report)
	}
}

// refuse sends the error that ends the connection.
func (c *conn) refuse(r *sql.Report) {
	if r.Code != sqlerr.AdminShutdown && r.Code != sqlerr.InvalidPassword {
		c.server.config.Logger.Info("a connection is ended", "client", c.address, "code", r.Code, "reason", r.Message)
	}
	r.Severity = sql.Fatal
	c.sendError(r)
	_ = c.socket.SetDeadline(time.Now().Add(farewell))
	if c.flush() != nil || r.Code != sqlerr.ProtocolViolation {
		return
	}
	// Closing a socket with input unread resets it, and the client would lose the error. So let it finish sending.
	if closer, ok := c.stream.(interface{ CloseWrite() error }); ok && closer.CloseWrite() == nil {
		_ = c.socket.SetReadDeadline(time.Now().Add(5 * farewell))
		_, _ = io.Copy(io.Discard, c.socket)
	}
}

// converse answers messages until the connection ends, and returns why it did.
func (c *conn) converse() error {
	defer c.session.Close()
	for {
		kind, body, err := c.receive(c.server.config.Limits.MessageBytes)
		if err != nil {
			return err
		}
		if c.skipping && kind != 'S' && kind != 'X' {
			continue
		}
		c.status = 0
		endsRound := kind == 'Q' || kind == 'S' || kind == 'F'
		if err = c.handle(kind, body); isFatal(err) {
			return err
		} else if err != nil {
			report := c.session.Fail(err)
			if report.Severity == sql.Fatal {
				return &report.Error
			}
			c.sendError(report)
			c.skipping = true
		}
		if endsRound {
			c.skipping, c.status = false, c.session.Ready()
			c.send(&pgproto3.ReadyForQuery{TxStatus: byte(c.status)})
		}
		if endsRound || err != nil || len(c.out) > mostHeld {
			if err := c.flush(); err != nil {
				return err
			}
		}
	}
}
