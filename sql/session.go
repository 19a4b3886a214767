package sql

import (
	"fmt"
	"runtime/debug"
	"time"

	"github.com/glassdb/glassdb/sql/internal/advisory"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/settings"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
)

// Session is one connection's state. One goroutine uses it, but any may call Terminate.
//
// When a method returns an error, the caller passes it to Fail, and tells the client.
type Session struct {
	engine  *Engine
	client  Client
	login   Login
	pid     int32
	secret  uint32
	control control

	roles        map[string]uint32 // the OID of each role that the session has been
	rolesChecked roleCheck

	settings settings.State
	derived  derived          // from settings
	reported *settings.Values // as the client was last told
	env      types.Env

	tx         transaction
	lastCommit txn.Receipt
	past       pastState // where the settings last put the connection
	locks      advisory.Holder
	locals     map[any]any

	prepared map[string]*prepared
	portals  map[string]*portal
	serial   int        // of the newest portal or prepared statement
	current  *execution // the statement that is running
	aside    execution  // for work outside any portal
	source   string     // the text that an error's offset points into

	// Scratch space.
	shape     shape
	row       Row
	described []Column
}

func (e *Engine) newSession(l Login, client Client) *Session {
	s := &Session{
		engine: e, client: client, login: l, secret: randomUint32(), settings: settings.NewState(e.defaults),
		locks: advisory.Holder{Table: &e.locks}, locals: map[any]any{}, roles: map[string]uint32{},
		prepared: map[string]*prepared{}, portals: map[string]*portal{},
	}
	s.row.session, s.current = s, &s.aside
	s.control.init(client, run.Activity{Database: l.Database, User: l.User, Client: l.Address, TLS: l.TLS, Connected: time.Now()})
	return s
}

// Key returns what Engine.Cancel needs.
func (s *Session) Key() (pid int32, secret uint32) { return s.pid, s.secret }

// Close rolls back what is open, and ends the session.
func (s *Session) Close() {
	defer s.engine.unregister(s)
	defer s.control.close()
	defer s.locks.ReleaseSession()
	s.rollback()
	s.closePortals(func(*portal) bool { return true })
}

// Status is where a session stands between statements.
type Status byte

// The statuses, as the protocol spells them.
const (
	Idle          Status = 'I'
	InTransaction Status = 'T'
	InFailure     Status = 'E'
)

// Ready ends a round of messages: it tells the client which settings have changed, and returns the status.
func (s *Session) Ready() Status {
	if now := s.settings.Values; now != s.reported {
		for _, d := range settings.Reported {
			if s.reported == nil || s.reported.Text(d) != now.Text(d) {
				s.client.SettingChanged(d.Name, s.encodeLossy(now.Text(d)))
			}
		}
		s.reported = now
	}
	return s.Pause()
}

// Pause says that the session is about to wait for its client.
func (s *Session) Pause() Status {
	// What served only to plan is let go: a statement that runs later must see what commits meanwhile.
	if t := &s.tx; !t.block && !t.bound {
		s.rollback()
	} else if !t.used {
		s.dropSnapshot()
	}
	status := Idle
	if s.tx.failed {
		status = InFailure
	} else if s.tx.open {
		status = InTransaction
	}
	s.source = ""
	s.control.rest(status, s.settings.ApplicationName)
	return status
}

// IdleLimit returns how long the session may now wait for its client, or 0.
func (s *Session) IdleLimit() time.Duration {
	if s.tx.open {
		return s.settings.IdleTransactionTimeout
	}
	return s.settings.IdleTimeout
}

// IdleError returns the error that ends a session that has waited past its IdleLimit.
func (s *Session) IdleError() error {
	if s.tx.open {
		return fatal(sqlerr.IdleInTransactionSessionTimeout, "idle-in-transaction timeout")
	}
	return fatal(sqlerr.IdleSessionTimeout, "idle-session timeout")
}

// enter starts work on a statement's text, in a transaction.
func (s *Session) enter(text string) time.Time {
	now := time.Now()
	s.source = text
	s.begin(now)
	s.control.work(text, now, s.tx.started)
	return now
}

// panicked is a bug of ours.
type panicked struct {
	value string
	stack []byte
}

func (p panicked) Error() string { return "internal error: " + p.value }

// contain turns a panic into an error, so that it ends only the statement. Defer it.
func contain(err *error) {
	if value := recover(); value != nil {
		*err = panicked{fmt.Sprint(value), debug.Stack()}
	}
}
