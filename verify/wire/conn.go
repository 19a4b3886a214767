package wire

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// defaultConnections is generous because a call that streams holds its
// connection while its caller makes others. The pool opens only what is used.
const defaultConnections = 512

const (
	connectTimeout = 5 * time.Second // unless the URL gives one
	schemaLifetime = 365 * 24 * time.Hour
)

var (
	// ErrUnreachable is wrapped when a connection could not be made, or was lost.
	ErrUnreachable = errors.New("the server cannot be reached")
	// ErrOutcomeUnknown is wrapped when a commit may or may not have happened.
	ErrOutcomeUnknown = errors.New("the transaction's outcome is unknown")
)

// Conn is a pool of connections to a server. It is safe for concurrent use. The
// server's own errors are *pgconn.PgError.
type Conn struct {
	pool *pgxpool.Pool
	role string
	// schema has a single connection. The server takes a change to the catalog only from the one that drew its OIDs.
	schema *Conn
	newest atomic.Pointer[checkedDigest]
}

// Dial returns a Conn for a PostgreSQL URL, which may list several hosts. It connects when it is first used.
func Dial(url string) (*Conn, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, err
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = defaultConnections
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = connectTimeout
	}
	if config.ConnConfig.Database == "" {
		config.ConnConfig.Database = "glassdb"
	}
	pool, err := pgxpool.NewWithConfig(context.Background(), config)
	if err != nil {
		return nil, err
	}
	single := config.Copy()
	single.MinConns, single.MaxConns, single.MaxConnLifetime, single.MaxConnIdleTime = 0, 1, schemaLifetime, schemaLifetime
	schema, err := pgxpool.NewWithConfig(context.Background(), single)
	if err != nil {
		pool.Close()
		return nil, err
	}
	return &Conn{pool: pool, role: config.ConnConfig.User, schema: &Conn{pool: schema}}, nil
}

// Role returns the role that the connections log in as.
func (c *Conn) Role() string { return c.role }

// Close waits for the calls in progress, and closes the connections.
func (c *Conn) Close() {
	c.pool.Close()
	c.schema.pool.Close()
}

var binaryFormat = []int16{1}

// errStopped ends a call whose caller wants no more rows.
var errStopped = errors.New("stopped")

// rowFunc takes a row of binary cells, which are valid until it returns.
type rowFunc func(cells [][]byte) error

// call runs a statement that is safe to repeat. A pooled connection may have died
// unnoticed, so if one fails before the first row, call tries once more on a new one.
func (c *Conn) call(ctx context.Context, sql string, columns int, each rowFunc, args ...[]byte) error {
	for attempt := 0; ; attempt++ {
		conn, err := c.acquire(ctx)
		if err != nil {
			return err
		}
		rows, err := c.run(ctx, conn, sql, columns, each, args...)
		conn.Release()
		if attempt > 0 || rows > 0 || !errors.Is(err, ErrUnreachable) {
			return err
		}
	}
}

func (c *Conn) acquire(ctx context.Context) (*pgxpool.Conn, error) {
	conn, err := c.pool.Acquire(ctx)
	switch {
	case err == nil:
		return conn, nil
	case ctx.Err() != nil:
		return nil, context.Cause(ctx)
	case errors.As(err, new(*pgconn.PgError)): // a refused login
		return nil, err
	default:
		return nil, fmt.Errorf("%w: %w", ErrUnreachable, err)
	}
}

// run runs a statement on one connection, and returns how many rows it passed on.
func (c *Conn) run(ctx context.Context, conn *pgxpool.Conn, sql string, columns int, each rowFunc, args ...[]byte) (rows int, err error) {
	pg := conn.Conn().PgConn()
	statement, err := conn.Conn().Prepare(ctx, sql, sql)
	if err != nil {
		return 0, c.classify(ctx, pg, err)
	}
	result := pg.ExecStatement(ctx, statement, args, binaryFormat, binaryFormat)
	for result.NextRow() {
		rows++
		if len(result.Values()) != columns {
			err = errors.New("the server's reply has the wrong number of columns")
		} else {
			err = each(result.Values())
		}
		if err != nil {
			pg.Conn().Close() // reading the rest could take as long as the whole answer
			_, _ = result.Close()
			_ = pg.Close(ctx)
			return rows, err
		}
	}
	if _, err := result.Close(); err != nil {
		return rows, c.classify(ctx, pg, err)
	}
	return rows, nil
}

func (c *Conn) classify(ctx context.Context, pg *pgconn.PgConn, err error) error {
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case pg.IsClosed() || !errors.As(err, new(*pgconn.PgError)):
		c.pool.Reset() // its other connections most likely went the same way
		// The cause becomes text: the server's farewell is not an answer to the statement.
		return fmt.Errorf("%w: %s", ErrUnreachable, err.Error())
	default:
		return err
	}
}

// one runs a statement that gives one row, and returns a copy of it.
func (c *Conn) one(ctx context.Context, sql string, columns int, args ...[]byte) ([][]byte, error) {
	var row [][]byte
	err := c.call(ctx, sql, columns, func(cells [][]byte) error {
		row = make([][]byte, len(cells))
		for i, cell := range cells {
			row[i] = append([]byte{}, cell...)
		}
		return nil
	}, args...)
	if err == nil && row == nil {
		err = errors.New("the server's reply has no row")
	}
	return row, err
}

func int8Cell(n int64) []byte { return binary.BigEndian.AppendUint64(nil, uint64(n)) }

// integer reads a cell of any integer type.
func integer(cell []byte) int64 {
	var n int64
	for _, b := range cell {
		n = n<<8 | int64(b)
	}
	return n
}

// Code returns the SQLSTATE of an error that the server sent, or "".
func Code(err error) string {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return e.Code
	}
	return ""
}
