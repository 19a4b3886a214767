// Package harness is what the end-to-end tests share: servers in this process,
// the built binary, a scratch PostgreSQL, and the runner of SQL scripts.
//
// Whatever it starts listens on a free loopback port and ends with the test. A
// package that uses Binary or Postgres calls Main from its TestMain.
package harness

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/postgres"
)

// Patience is how long a test waits for anything. It is long because machines may be loaded.
const Patience = 90 * time.Second

// scratch holds the binary and PostgreSQL's data for the life of the test process.
var scratch = sync.OnceValues(func() (string, error) {
	dir, err := os.MkdirTemp("", "glassdb-test-")
	if err != nil {
		return "", err
	}
	atExit(func() { _ = os.RemoveAll(dir) })
	return dir, os.Chmod(dir, 0o755) // PostgreSQL may run as another user
})

var exit struct {
	sync.Mutex
	steps []func()
}

func atExit(step func()) {
	exit.Lock()
	defer exit.Unlock()
	exit.steps = append([]func(){step}, exit.steps...)
}

// Main runs a package's tests, and then removes what they shared.
func Main(m *testing.M) {
	m.Run()
	for _, step := range exit.steps {
		step()
	}
}

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := root()
	Check(t, err)
	return dir
}

var root = sync.OnceValues(func() (string, error) {
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, missing := os.Stat(filepath.Join(dir, "go.mod")); missing == nil {
			return dir, nil
		}
	}
	return "", errors.Join(err, errors.New("no go.mod above the working directory"))
})

// Check ends the test if err is not nil.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Missing skips a test that needs an outside program, or fails it if CI is set.
func Missing(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal(why)
	}
	t.Skip(why)
}

// Eventually waits until a condition holds.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// FreeAddr returns a loopback address that nothing listened on a moment ago.
func FreeAddr(t testing.TB) string {
	t.Helper()
	addr, err := postgres.FreeAddr()
	Check(t, err)
	return addr
}

// Logger returns a logger whose warnings and errors go to the test's output.
func Logger(t testing.TB) *slog.Logger {
	return slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
}

// Start runs a node in this process, by default in a new folder. The test may Close it early.
func Start(t testing.TB, c node.Config) *node.Node {
	t.Helper()
	if c.Data == "" {
		c.Data = t.TempDir()
	}
	if c.Logger == nil {
		c.Logger = Logger(t)
	}
	n, err := node.Start(c)
	Check(t, err)
	t.Cleanup(func() {
		if err := n.Close(); err != nil {
			t.Errorf("closing the node: %v", err)
		}
	})
	return n
}

// StartShards is Start with only the number of shards chosen.
func StartShards(t testing.TB, shards int) *node.Node {
	t.Helper()
	var c node.Config
	c.Store.Shards = shards
	return Start(t, c)
}

// Connect opens a connection that closes with the test.
func Connect(t testing.TB, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	Check(t, err)
	t.Cleanup(func() { _ = conn.Close(context.WithoutCancel(t.Context())) })
	return conn
}

// Exec runs a statement that must succeed. Without arguments it may be several.
func Exec(t testing.TB, conn *pgx.Conn, sql string, args ...any) {
	t.Helper()
	if _, err := conn.Exec(t.Context(), sql, args...); err != nil {
		t.Fatalf("%.200s: %v", sql, err)
	}
}

// Value returns the only value of a query that must succeed.
func Value[T any](t testing.TB, conn *pgx.Conn, sql string, args ...any) T {
	t.Helper()
	var value T
	if err := conn.QueryRow(t.Context(), sql, args...).Scan(&value); err != nil {
		t.Fatalf("%.200s: %v", sql, err)
	}
	return value
}

// Code returns an error's SQLSTATE: "" for nil, and the error's text if the server did not send it.
func Code(err error) string {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return e.Code
	} else if err != nil {
		return fmt.Sprint(err)
	}
	return ""
}

// Fails runs a statement that must fail with a SQLSTATE, and returns the error.
func Fails(t testing.TB, conn *pgx.Conn, code, sql string, args ...any) *pgconn.PgError {
	t.Helper()
	_, err := conn.Exec(t.Context(), sql, args...)
	e, ok := errors.AsType[*pgconn.PgError](err)
	if !ok || e.Code != code {
		t.Fatalf("%.200s: got %v, want SQLSTATE %s", sql, err, code)
	}
	return e
}
