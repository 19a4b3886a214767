// Package run is what a running statement can reach: its transaction, catalog, parameters and connection.
package run

import (
	"context"
	"time"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// Context is one execution of one statement. Plans hold none of this, so they can be cached and run again.
type Context struct {
	Ctx     context.Context
	Store   txn.Store
	Tx      txn.Tx           // for writes, and for checks that must see them; nil when the connection is in the past
	Reader  txn.Reader       // the state that the statement reads
	Catalog *catalog.Catalog // the catalog of that state
	Today   *catalog.Catalog // the newest catalog, whose privileges govern
	Params  []types.Value
	Env     *types.Env
	Session Session
	Started time.Time
}

// Session is the connection that a statement runs on.
type Session interface {
	User() string        // current_user
	SessionUser() string // session_user
	SearchPath() []string
	Setting(name string) (string, error)
	Set(name, value string, local bool) error
	Notice(*sqlerr.Error)
	// LastCommit is the connection's last commit that wrote anything, or nil.
	LastCommit() txn.Receipt
	// At opens a past state with its catalog. Within a statement, a moment always gives the same state.
	At(ctx context.Context, m verify.Moment) (txn.Past, *catalog.Catalog, error)
}

// Column describes a result column.
type Column struct {
	Name      string
	Type      types.Type
	Table     uint32 // the relation's OID, if it is a plain column
	Attribute int16
}

// Rows is a resumable stream of rows. A row is valid until the next call; nil means the end.
type Rows interface {
	Next() ([]types.Value, error)
	Close()
}

// Plan is a bound, planned statement of any kind.
type Plan interface {
	// Columns is nil for a statement that returns no rows.
	Columns() []Column
	Start(c *Context) (Result, error)
}

// Result is a started statement. Tag is asked for after the last row.
type Result interface {
	Rows
	Tag() string
}
