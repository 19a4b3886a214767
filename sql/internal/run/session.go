package run

import (
	"context"
	"io"
	"net/netip"
	"time"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// Session is the connection that a statement runs on.
type Session interface {
	User() string        // current_user
	SessionUser() string // session_user
	Database() string    // current_database: the name that the client connected to
	// SearchPath is the setting's schema names, with "$user" replaced. They need not exist.
	SearchPath() []string
	Setting(name string) (string, error)
	Set(name, value string, local bool) error
	Notice(*sqlerr.Error)
	// LastCommit is the connection's last commit that wrote anything, or nil.
	LastCommit() txn.Receipt
	// At opens a past state with its catalog. Within a statement, a moment always gives the same state.
	At(ctx context.Context, m verify.Moment) (txn.Past, *catalog.Catalog, error)
	// Digest returns the newest digest. Within a statement it is always the same, and is the one that At gives for Newest.
	Digest(ctx context.Context) (verify.Digest, error)
	// Moment is where glassdb.as_of_block or glassdb.as_of_time has put the whole connection, if anywhere.
	Moment() (m verify.Moment, inPast bool)
	// Locals holds what other packages keep for the life of the connection. See Local.
	Locals() map[any]any

	Transaction
	Copier
	Monitor
}

// Transaction is the connection's transaction, beyond its reads and writes.
type Transaction interface {
	// Writable fails with 25006, naming the command, in a read-only transaction or in the past. Whatever writes asks first.
	Writable(command string) error
	// InBlock reports whether the statement shares its transaction with others: after BEGIN, or in a query string of several.
	InBlock() bool
	// AfterCommit runs f once the transaction has committed; never if it, or the savepoint that f came under, is rolled back.
	AfterCommit(f func(context.Context) error)
	// SignAs makes the transaction commit under a client's signature.
	SignAs(txn.Author)
	// CommitNow commits the transaction of a statement that is not InBlock. The Context's Tx and Reader are then spent.
	// The receipt is nil if nothing was written. If the statement returns this call's conflict, it is retried.
	CommitNow(ctx context.Context) (txn.Receipt, error)
}

// Copier is the COPY sub-protocol. The bytes are the client's own: nothing converts their encoding.
type Copier interface {
	// CopyIn asks the client for data. The reader ends with io.EOF, or with the client's reason for giving up.
	CopyIn(binary bool, columns int) (io.Reader, error)
	// CopyOut starts sending data. Each Write is one buffered message, which clients expect to be one row.
	// The stream ends when the statement does.
	CopyOut(binary bool, columns int) (io.Writer, error)
}

// Monitor is what the system views show of the server.
type Monitor interface {
	PID() int32
	Settings() []Setting
	Activity() []Activity
	PreparedStatements() []PreparedStatement
	Cursors() []Cursor
}

// Setting is a row of pg_settings.
type Setting struct {
	Name, Value, Unit, Category, Description string
	Context, Type, Source                    string
	Min, Max                                 string // empty unless the type is a number
	Choices                                  []string
	Boot, Reset                              string
}

// Activity is a row of pg_stat_activity. Whoever shows it hides other roles' queries. A zero time is NULL.
type Activity struct {
	PID                                                      int32
	Database, User, Application                              string
	Client                                                   netip.AddrPort
	TLS                                                      bool
	Connected, TransactionStarted, QueryStarted, StateChange time.Time
	State, Query                                             string
}

// PreparedStatement is a row of pg_prepared_statements.
type PreparedStatement struct {
	Name, Text string
	Prepared   time.Time
	Params     []types.OID
	FromSQL    bool
}

// Cursor is a row of pg_cursors.
type Cursor struct {
	Name, Text                   string
	Holdable, Binary, Scrollable bool
	Created                      time.Time
}

// Local returns the connection's own T, which starts as the zero value and is forgotten at DISCARD ALL.
func Local[T any](s Session) *T {
	locals, key := s.Locals(), (*T)(nil)
	value, ok := locals[key].(*T)
	if !ok {
		value = new(T)
		locals[key] = value
	}
	return value
}
