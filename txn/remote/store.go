// Package remote is a txn.Store on a server that is not trusted. The SQL engine on top of it is the proxy.
//
// Every state that it opens is a sealed block, whose digest is on the client's trusted history, and every byte that it
// returns comes out of a proof against that digest: rows, absences, index entries, history and the catalog. A transaction
// reads the newest block, buffers its writes, and commits them under the client's signature, with what it read.
//
// Only counters are taken on the server's word. They are outside the ledger, and decide nothing but which fresh number
// a new row or table gets.
package remote

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
)

// Store is a txn.Store. It does not own its client.
type Store struct {
	client   *client.Client
	newest   atomic.Pointer[state]
	catalogs catalogCache
	pages    pageCache
	// retrying lets transactions that have lost a conflict go one at a time, so that they stop beating each other.
	retrying chan struct{}
}

var _ txn.Store = (*Store)(nil)

// New returns the Store that c's server holds.
func New(c *client.Client) *Store { return &Store{client: c, retrying: make(chan struct{}, 1)} }

// At opens a past state.
func (s *Store) At(ctx context.Context, m verify.Moment) (txn.Past, error) {
	state, err := s.open(ctx, m)
	if err != nil {
		return nil, err
	}
	return newReader(state), nil
}

// Draw hands out the next numbers of one of the server's counters.
func (s *Store) Draw(ctx context.Context, counter uint32, n int64) (int64, error) {
	if err := s.client.Err(); err != nil {
		return 0, err
	}
	first, err := s.client.UnverifiedConn().Draw(ctx, counter, n)
	return first, translate(err)
}

// SetCounter sets one of the server's counters.
func (s *Store) SetCounter(ctx context.Context, counter uint32, next int64) error {
	if err := s.client.Err(); err != nil {
		return err
	}
	return translate(s.client.UnverifiedConn().SetCounter(ctx, counter, next))
}

// Secret finds none: the server's passwords never leave it.
func (s *Store) Secret(context.Context, string) ([]byte, error) { return nil, nil }

// SetSecret has nothing to do: the server sets the secret when it runs the statement again.
func (s *Store) SetSecret(context.Context, string, []byte) error { return nil }

// ExportSide refuses, since nothing in the answer could be proven.
func (s *Store) ExportSide(context.Context) (txn.SideState, error) {
	return txn.SideState{}, &txn.RemoteError{Code: "0A000", Message: "a backup through the proxy is not supported", Hint: "Back up the server itself."}
}

// translate sorts a client's error into package txn's classes.
func translate(err error) error {
	if err == nil || errors.Is(err, verify.ErrEvidence) {
		return err
	}
	refusal, refused := errors.AsType[*pgconn.PgError](err)
	switch {
	case errors.Is(err, client.ErrOutcomeUnknown):
		return restated{txn.ErrOutcomeUnknown, err.Error()}
	case errors.Is(err, client.ErrUnverified):
		return restated{txn.ErrOutcomeUnknown, "the server has promised the commit, but " + err.Error()}
	case errors.Is(err, client.ErrUnreachable):
		return fmt.Errorf("%w: %s", txn.ErrUnavailable, err.Error())
	case errors.Is(err, client.ErrNoKey):
		return &txn.RemoteError{Code: "25006", Message: "cannot write through a proxy that has no signing key", Hint: "Make one with glassdb keygen, register it with glassdb.add_key, and start the proxy with --key."}
	case refused:
		return &txn.RemoteError{
			Code: refusal.Code, Message: refusal.Message, Detail: refusal.Detail, Hint: refusal.Hint,
			Schema: refusal.SchemaName, Table: refusal.TableName, Column: refusal.ColumnName, Constraint: refusal.ConstraintName,
		}
	}
	return err
}

// restated is an error of a class, in other words.
type restated struct {
	class error
	text  string
}

func (e restated) Error() string { return e.text }
func (e restated) Unwrap() error { return e.class }
