// Package run is what a running statement can reach: its transaction, catalog, parameters and connection.
//
// A statement is turned into a plan, which is immutable and may be shared by
// connections. Each execution gets a Context of its own, and gives a Result:
// a stream of rows that the connection pulls, and may leave suspended.
package run

import (
	"context"
	"time"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/txn"
)

// Context is one execution of one statement. Plans hold none of this, so they can be cached and run again.
type Context struct {
	Ctx     context.Context
	Store   txn.Store
	Tx      txn.Tx           // for writes, and for checks that must see them; nil when the connection is in the past
	Reader  txn.Reader       // the state that the statement reads: it never shows the statement's own writes
	Catalog *catalog.Catalog // the catalog of that state
	Today   *catalog.Catalog // the newest catalog, whose privileges govern
	Params  []types.Value
	Env     *types.Env
	Session Session
	Started time.Time
	Memory  *Memory // may be nil, for no limit
}

// Interrupted returns an error once the statement is cancelled or has timed out.
// Any loop that can run long without returning a row calls it now and then.
func (c *Context) Interrupted() error {
	if c.Ctx.Err() == nil {
		return nil
	}
	return context.Cause(c.Ctx)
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

// Result is a started statement. Tag is asked for after the last row.
type Result interface {
	Rows
	Tag() string
}

// Done returns the result of a statement that has run, and has no rows.
func Done(tag string) Result { return &listed{tag: tag} }

// Listed returns a result whose rows are at hand.
func Listed(tag string, rows [][]types.Value) Result { return &listed{tag: tag, rows: rows} }

type listed struct {
	tag  string
	rows [][]types.Value
}

func (l *listed) Next() ([]types.Value, error) {
	if len(l.rows) == 0 {
		return nil, nil
	}
	row := l.rows[0]
	l.rows = l.rows[1:]
	return row, nil
}

func (l *listed) Close()      {}
func (l *listed) Tag() string { return l.tag }
