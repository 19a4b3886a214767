package sql

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/settings"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
)

// transaction is a session's transaction. It opens with the first statement, and takes its snapshot only when a
// statement needs the catalog. Without BEGIN it is implicit, and commits at the end of the query string, or at Sync.
type transaction struct {
	open    bool
	block   bool // after BEGIN
	several bool // it spans a query string of several statements
	failed  bool // a block that takes nothing but ROLLBACK
	bound   bool // it has had a Bind or an execution
	started time.Time
	before  settings.State

	store   txn.Tx           // nil until there is a snapshot
	catalog *catalog.Catalog // with the transaction's own changes
	used    bool             // a statement has run on the snapshot
	author  txn.Author       // its Role is set by the first statement that may write

	afterCommit []func(context.Context) error
	savepoints  []savepoint

	journal      []attempt          // what an implicit transaction has run
	unrepeatable bool               // it did something that cannot be done again
	after        *txn.ConflictError // what ended its last attempt
}

// begin opens a transaction, unless one is open.
func (s *Session) begin(now time.Time) {
	if t := &s.tx; !t.open {
		t.open, t.started, t.before = true, now, s.settings
		if s.settings.DefaultReadOnly {
			s.setReadOnly(true)
		}
	}
}

func (s *Session) setReadOnly(readOnly bool) {
	text := "off"
	if readOnly {
		text = "on"
	}
	_ = s.settings.Set(settings.TransactionReadOnly, text, true) // both values are valid
}

// snapshot gives the transaction its snapshot and catalog, unless it has them.
func (s *Session) snapshot() error {
	t, ctx := &s.tx, s.control.ctx
	if t.store != nil {
		return nil
	}
	store, err := s.engine.store.Begin(ctx, txn.Options{After: t.after})
	if err != nil {
		return err
	}
	t.store = store
	if t.catalog, err = s.engine.catalogs.Load(ctx, store.Unvalidated()); err != nil {
		s.dropSnapshot()
	}
	return err
}

// dropSnapshot forgets the snapshot and all that was written on it.
func (s *Session) dropSnapshot() {
	if t := &s.tx; t.store != nil {
		t.store.Rollback()
		t.store, t.catalog, t.used, t.author, t.afterCommit = nil, nil, false, txn.Author{}, nil
		for i := range t.savepoints {
			t.savepoints[i].catalog = nil
		}
	}
}

// conflict is a lost conflict, with the error that describes it.
type conflict struct {
	described *sqlerr.Error
	cause     *txn.ConflictError
}

func (c conflict) Error() string   { return c.described.Error() }
func (c conflict) Unwrap() []error { return []error{c.described, c.cause} }

// nameConflict gives a conflict its table and key, while the transaction's catalog is at hand.
func (s *Session) nameConflict(err error) error {
	cause, isConflict := errors.AsType[*txn.ConflictError](err)
	if !isConflict || s.tx.catalog == nil || errors.As(err, new(*sqlerr.Error)) {
		return err
	}
	return conflict{table.DescribeConflict(s.tx.catalog, &s.env, cause), cause}
}

// commitWrites commits what was written on the snapshot. The transaction itself stays open.
func (s *Session) commitWrites() (_ txn.Receipt, err error) {
	defer contain(&err) // so that the caller can still take the command tag back
	t := &s.tx
	if t.store == nil {
		return nil, nil
	}
	if t.author.Role != "" {
		defer s.activate(s.current)
		c := s.newContext(&s.aside)
		c.Tx, c.Reader, c.Catalog, c.Today = t.store, t.store, t.catalog, t.catalog
		if err := cmp.Or(table.BeforeCommit(c), s.Interrupted()); err != nil {
			return nil, err
		}
	}
	t.author.Role = cmp.Or(t.author.Role, s.settings.User())
	receipt, err := t.store.Commit(s.control.life, t.author)
	if err != nil {
		return nil, s.nameConflict(err)
	}
	if receipt != nil {
		s.lastCommit = receipt
	}
	for _, f := range t.afterCommit {
		if err := f(s.control.life); err != nil { // the commit stands, so this must not read as its failure
			s.warn(sqlerr.Warning, "the transaction committed, but its clean-up failed: %v", err)
		}
	}
	s.dropSnapshot()
	return receipt, nil
}

// commit commits and ends the transaction. After an error it is still open.
func (s *Session) commit() error {
	if err := s.holdCursors(); err != nil {
		return err
	}
	for _, p := range s.portals { // nothing may read the snapshot while it commits
		if !p.hold {
			p.close()
		}
	}
	if _, err := s.commitWrites(); err != nil {
		return err
	}
	s.settings.Commit()
	s.end(true)
	return nil
}

func (s *Session) rollback() {
	if s.tx.open {
		s.settings = s.tx.before
		s.end(false)
	}
}

func (s *Session) end(committed bool) {
	s.closePortals(func(p *portal) bool {
		p.held = p.held || committed && p.hold
		return !p.held
	})
	for _, a := range s.tx.journal {
		a.portal.close()
	}
	s.dropSnapshot()
	s.locks.ReleaseTransaction(0)
	s.aside = execution{}
	clear(s.tx.journal)
	s.tx = transaction{journal: s.tx.journal[:0]}
}

// abort undoes a transaction that met an error, as far as its last savepoint. A block stays open, and failed.
func (s *Session) abort() {
	switch t := &s.tx; {
	case !t.block:
		s.rollback()
	case len(t.savepoints) > 0:
		s.rollbackTo(&t.savepoints[len(t.savepoints)-1])
		t.failed = true
	default:
		s.rollbackTo(&savepoint{settings: t.before, portal: -1})
		s.dropSnapshot()
		t.failed = true
	}
}

// inBlock reports whether a statement shares its transaction with others.
func (s *Session) inBlock() bool { return s.tx.block || s.tx.several || s.current.followsWrites }

// forbidBlock refuses a command that must be a transaction of its own.
func (s *Session) forbidBlock(command string) error {
	if s.inBlock() {
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s cannot run inside a transaction block", command)
	}
	return nil
}

func outsideBlock(command string) *sqlerr.Error {
	return sqlerr.New(sqlerr.NoActiveSQLTransaction, "%s can only be used in transaction blocks", command)
}

// warnOutsideBlock warns of a command whose effect will end at once.
func (s *Session) warnOutsideBlock(command string) {
	if !s.inBlock() {
		e := outsideBlock(command)
		s.warn(e.Code, "%s", e.Message)
	}
}

func (s *Session) writable(command string) error {
	if _, inPast := s.settings.Moment(); inPast {
		return sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s in a read-only transaction", command).
			WithDetail("The connection is in the past.").WithHint("Set glassdb.as_of_block or glassdb.as_of_time to '' to return to the present.")
	}
	if s.settings.ReadOnly {
		return sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s in a read-only transaction", command)
	}
	if s.tx.author.Signature == nil {
		s.tx.author.Role = s.settings.User()
	}
	return nil
}
