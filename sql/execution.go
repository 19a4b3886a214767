package sql

import (
	"context"
	"io"
	"time"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// execution is one run of one statement.
type execution struct {
	context run.Context
	memory  run.Memory

	digest        *verify.Digest // the newest, as the statement first saw it
	pasts         []pastState    // the states that it has opened
	copyOut       io.Closer
	followsWrites bool // an earlier statement of the transaction may have written
	committed     bool // the statement committed by itself
}

// pastState is an open moment.
type pastState struct {
	moment  verify.Moment
	past    txn.Past
	catalog *catalog.Catalog
}

// newContext starts x afresh with no snapshot, and makes it the running statement.
func (s *Session) newContext(x *execution) *run.Context {
	*x = execution{memory: run.Memory{Limit: s.engine.options.Limits.QueryMemory}, followsWrites: s.tx.author.Role != ""}
	c := &x.context
	c.Store, c.Env, c.Session, c.Memory, c.Started = s.engine.store, &s.env, host{s}, &x.memory, s.control.activity.QueryStarted
	s.activate(x)
	return c
}

// activate makes x the running statement, at its start or when its portal resumes.
func (s *Session) activate(x *execution) {
	s.current, x.context.Ctx = x, s.control.ctx
	s.env = s.settings.Env
	s.env.Now, s.env.Names = s.tx.started, pgcatalog.Names(&x.context)
}

// open is newContext with the state that the statement reads: the transaction's, or the past that the settings name.
// That is enough to plan and to read; see openToRun.
func (s *Session) open(x *execution) (*run.Context, error) {
	c := s.newContext(x)
	if err := s.snapshot(); err != nil {
		return nil, err
	}
	if err := s.checkRoles(s.tx.catalog); err != nil {
		return nil, err
	}
	c.Today = s.tx.catalog
	moment, inPast := s.settings.Moment()
	if !inPast {
		c.Tx, c.Reader, c.Catalog = s.tx.store, s.tx.store, s.tx.catalog
		return c, nil
	}
	if s.past.past == nil || s.past.moment != moment {
		state, err := s.openPast(c.Ctx, moment)
		if err != nil {
			return nil, err
		}
		s.past = state
	}
	c.Reader, c.Catalog = s.past.past, s.past.catalog
	return c, nil
}

// openToRun is open for a statement that runs: the snapshot is then kept, and hides the statement's own writes.
func (s *Session) openToRun(x *execution) (*run.Context, error) {
	c, err := s.open(x)
	if err != nil {
		return nil, err
	}
	if !s.tx.used {
		s.tx.firstUse()
	}
	if c.Tx != nil {
		c.Reader = c.Tx.View()
	}
	return c, nil
}

func (s *Session) openPast(ctx context.Context, m verify.Moment) (state pastState, err error) {
	state.moment = m
	if state.past, err = s.engine.store.At(ctx, m); err == nil {
		state.catalog, err = s.engine.catalogs.Load(ctx, state.past)
	}
	return state, err
}

// finish ends the work on a message that ran statements.
func (s *Session) finish(started time.Time) {
	s.control.stopTimer()
	if limit := s.engine.options.SlowQuery; limit > 0 {
		if took := time.Since(started); took >= limit {
			s.engine.counts.slow.Add(1)
			s.logStatement(s.engine.options.Logger.Warn, "slow statement", "duration", took)
		}
	}
}

// logStatement logs the statement in hand. Its strings are left out, since they may be passwords or private data.
func (s *Session) logStatement(log func(string, ...any), message string, attributes ...any) {
	log(message, append([]any{
		"pid", s.pid, "role", s.login.User, "application", s.settings.ApplicationName, "statement", parse.HideStrings(shorten(s.source)),
	}, attributes...)...)
}
