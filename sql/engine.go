package sql

import (
	"cmp"
	"log/slog"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/sql/internal/advisory"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/settings"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
)

// The names that a new ledger has.
const (
	Database  = "glassdb"
	Superuser = catalog.Superuser
)

// MaxNesting is the greatest Limits.Nesting.
const MaxNesting = parse.MaxDepth

// Limits bound what sessions may ask. A zero field means its default.
type Limits struct {
	StatementBytes int
	Nesting        int
	QueryMemory    int64 // bytes
	Connections    int
}

// WithDefaults returns l with every zero field set to its default.
func (l Limits) WithDefaults() Limits {
	return Limits{
		StatementBytes: min(cmp.Or(l.StatementBytes, 8<<20), parse.MaxBytes),
		Nesting:        min(cmp.Or(l.Nesting, 1000), MaxNesting),
		QueryMemory:    cmp.Or(l.QueryMemory, 1<<30),
		Connections:    cmp.Or(l.Connections, 1000),
	}
}

// Options configure an Engine. The zero value is the defaults.
type Options struct {
	Limits        Limits
	PlanCacheSize int64 // bytes
	// The timeouts that sessions start with; zero means none.
	StatementTimeout, IdleTimeout, IdleTransactionTimeout time.Duration
	// SlowQuery, if not zero, is how long a statement may take before it is logged.
	SlowQuery time.Duration
	TLS       bool // what SHOW ssl says
	Logger    *slog.Logger
}

// Engine runs SQL on a store. It is safe for concurrent use.
type Engine struct {
	store      txn.Store
	options    Options
	defaults   *settings.Values
	catalogs   catalog.Cache
	statements statementCache
	locks      advisory.Table
	counts     struct{ statements, errors, retries, slow atomic.Uint64 }

	mu       sync.Mutex
	sessions map[int32]*Session
}

// NewEngine returns an engine on a store.
func NewEngine(store txn.Store, o Options) (*Engine, error) {
	o.Limits, o.Logger = o.Limits.WithDefaults(), cmp.Or(o.Logger, slog.Default())
	e := &Engine{store: store, options: o, defaults: settings.Defaults(), sessions: map[int32]*Session{}}
	e.statements.budget = cmp.Or(o.PlanCacheSize, 16<<20)
	milliseconds := func(d time.Duration) string { return strconv.FormatInt((d + time.Millisecond - 1).Milliseconds(), 10) }
	for d, text := range map[*settings.Definition]string{
		settings.StatementTimeout:       milliseconds(o.StatementTimeout),
		settings.IdleTimeout:            milliseconds(o.IdleTimeout),
		settings.IdleTransactionTimeout: milliseconds(o.IdleTransactionTimeout),
		settings.MaxConnections:         strconv.Itoa(o.Limits.Connections),
		settings.SSL:                    strconv.FormatBool(o.TLS),
	} {
		var err error
		if e.defaults, err = e.defaults.With(d, text); err != nil {
			return nil, err
		}
	}
	return e, nil
}

// Limits returns the limits in force.
func (e *Engine) Limits() Limits { return e.options.Limits }

// Stats counts an engine's work since it started.
type Stats struct {
	Sessions                          int // open now
	Statements, Errors, Retries, Slow uint64
}

// Stats returns the counts so far.
func (e *Engine) Stats() Stats {
	e.mu.Lock()
	defer e.mu.Unlock()
	return Stats{len(e.sessions), e.counts.statements.Load(), e.counts.errors.Load(), e.counts.retries.Load(), e.counts.slow.Load()}
}

// Cancel cancels what a session is running, if the secret is that session's.
func (e *Engine) Cancel(pid int32, secret uint32) {
	if s := e.session(pid); s != nil && s.secret == secret {
		s.control.cancelStatement()
	}
}

func (e *Engine) session(pid int32) *Session {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.sessions[pid]
}

// register gives a session its PID, unless that would pass the server's limit or its role's.
func (e *Engine) register(s *Session, role *catalog.Role) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if limit := e.options.Limits.Connections; len(e.sessions) >= limit {
		return sqlerr.New(sqlerr.TooManyConnections, "sorry, too many clients already: the limit is %d connections", limit).
			WithHint("The server's --max-connections flag sets the limit.")
	}
	if role.ConnectionLimit >= 0 && !role.Superuser {
		open := int32(0)
		for _, other := range e.sessions {
			if other.login.User == role.Name {
				open++
			}
		}
		if open >= role.ConnectionLimit {
			return sqlerr.New(sqlerr.TooManyConnections, `too many connections for role "%s"`, role.Name)
		}
	}
	// Random PIDs keep the nodes of a cluster from sharing one.
	for s.pid == 0 || e.sessions[s.pid] != nil {
		s.pid = int32(randomUint32() >> 10)
	}
	e.sessions[s.pid] = s
	return nil
}

func (e *Engine) unregister(s *Session) {
	e.mu.Lock()
	defer e.mu.Unlock()
	delete(e.sessions, s.pid)
}
