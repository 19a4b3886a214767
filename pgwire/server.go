// Package pgwire speaks PostgreSQL's protocol, version 3.0, with its TLS and SCRAM-SHA-256 login.
// It knows nothing of what SQL means: each message becomes a call on a sql.Session.
//
// A connection is one goroutine with one input and one output buffer. Messages
// are decoded in place, and answers gather until the client asks for them or a
// long result fills the buffer, so a round trip is one read and one write.
//
// A role that has a password always needs it, and one without may log in from
// loopback only. Every other attempt goes through the same exchange and fails
// in the same words, so it does not show whether the role exists.
package pgwire

import (
	"cmp"
	"container/list"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/sql"
)

// Limits bound what a client may send. A zero field means its default.
type Limits struct {
	MessageBytes      int
	LoginMessageBytes int // of a message before login
	LoginTimeout      time.Duration
}

// WithDefaults returns l with every zero field set to its default.
func (l Limits) WithDefaults() Limits {
	return Limits{
		MessageBytes:      cmp.Or(l.MessageBytes, 64<<20),
		LoginMessageBytes: cmp.Or(l.LoginMessageBytes, 64<<10),
		LoginTimeout:      cmp.Or(l.LoginTimeout, time.Minute),
	}
}

// Config describes a Server.
type Config struct {
	Engine *sql.Engine
	// Credentials returns the role that a client's user name stands for, and what the client must prove.
	Credentials func(ctx context.Context, user string) (role string, c sql.Credentials, err error)
	// Certificate, if set, offers TLS. It is called for each handshake.
	Certificate func() *tls.Certificate
	// RequireTLS refuses clients beyond loopback that do not use TLS.
	RequireTLS bool
	Limits     Limits
	Logger     *slog.Logger
}

// Server serves connections.
type Server struct {
	config       Config
	listener     net.Listener
	throttle     throttle
	draining     atomic.Bool
	failedLogins atomic.Uint64
	running      sync.WaitGroup

	mu      sync.Mutex
	conns   map[*conn]*sql.Session // nil until the connection has logged in
	pending list.List              // of the connections that have not, oldest first
}

// Serve serves a listener's connections in the background, until Shutdown.
func Serve(listener net.Listener, c Config) *Server {
	c.Limits, c.Logger = c.Limits.WithDefaults(), cmp.Or(c.Logger, slog.Default())
	s := &Server{config: c, listener: listener, conns: map[*conn]*sql.Session{}}
	s.running.Go(s.accept)
	return s
}

// FailedLogins counts the passwords that were refused.
func (s *Server) FailedLogins() uint64 { return s.failedLogins.Load() }

func (s *Server) accept() {
	for {
		socket, err := s.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil { // most likely out of file descriptors, which passes
			s.config.Logger.Error("cannot accept a connection", "error", err)
			time.Sleep(100 * time.Millisecond)
			continue
		}
		c := newConn(s, socket)
		s.add(c)
		s.running.Go(func() {
			defer s.remove(c)
			c.serve()
		})
	}
}

// add notes a new connection. If too many have yet to log in, the oldest makes room, so stalled ones lock nobody out.
func (s *Server) add(c *conn) {
	const leastPending = 1024
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conns[c], c.pending = nil, s.pending.PushBack(c)
	if s.pending.Len() > max(leastPending, 2*s.config.Engine.Limits().Connections) {
		s.pending.Remove(s.pending.Front()).(*conn).abort()
	}
	if s.draining.Load() {
		c.abort()
	}
}

func (s *Server) admit(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.conns[c] = c.session
	s.pending.Remove(c.pending)
}

func (s *Server) remove(c *conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.conns, c)
	s.pending.Remove(c.pending)
}

// Shutdown stops taking connections, and ends each one as soon as it is outside a transaction. When ctx ends it
// terminates those that are left. It returns once all are gone.
func (s *Server) Shutdown(ctx context.Context) {
	s.draining.Store(true)
	_ = s.listener.Close() // it may be closed already
	s.eachSession(func(c *conn, _ *sql.Session) { c.Wake(false) })
	defer context.AfterFunc(ctx, func() {
		s.eachSession(func(_ *conn, session *sql.Session) { session.Terminate() })
	})()
	s.running.Wait()
}

// eachSession calls f for each connection that has logged in, and cuts the others off.
func (s *Server) eachSession(f func(*conn, *sql.Session)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for c, session := range s.conns {
		if session == nil {
			c.abort()
		} else {
			f(c, session)
		}
	}
}
