package e2e

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
)

func TestLimitsAreFlags(t *testing.T) {
	if testing.Short() {
		t.Skip("this builds the binary")
	}
	_, url := harness.Serve(t, t.TempDir(), "--max-statement-size=16KiB", "--max-message-size=1MiB", "--max-login-message-size=1KiB",
		"--max-nesting=50", "--max-key-size=200", "--max-row-size=10KiB", "--max-transaction-size=100KiB", "--max-query-memory=1MiB", "--max-connections=3")
	conn := harness.Connect(t, url)
	addr := conn.PgConn().Conn().RemoteAddr().String()
	harness.Exec(t, conn, "CREATE TABLE t (id text PRIMARY KEY, note text)")
	format := func(statement string) func(int) string {
		return func(n int) string { return fmt.Sprintf(statement, n) }
	}
	for _, limit := range []struct {
		flag, code  string
		statement   func(n int) string
		under, over int
	}{
		{"--max-statement-size", "54000", func(n int) string { return "SELECT 1" + strings.Repeat(" ", n-8) }, 16 << 10, 1000 << 10},
		{"--max-nesting", "54001", func(n int) string { return "SELECT 1" + strings.Repeat("+1", n) }, 50, 5000},
		{"--max-key-size", "54000", format("INSERT INTO t VALUES (repeat('k', %d))"), 185, 100_000},
		{"--max-row-size", "54000", format("INSERT INTO t VALUES ('%d', repeat('v', %[1]d))"), 10_200, 500_000},
		{"--max-transaction-size", "54000", format("INSERT INTO t SELECT n || '/%d', repeat('v', 5000) FROM generate_series(1, %[1]d) n"), 19, 1e9},
		{"--max-query-memory", "53200", format("SELECT repeat('v', 10000) || n FROM generate_series(1, %d) n ORDER BY 1"), 90, 1e9},
	} {
		harness.Exec(t, conn, limit.statement(limit.under))
		if e := harness.Fails(t, conn, limit.code, limit.statement(limit.over)); !strings.Contains(e.Hint, limit.flag) {
			t.Errorf("the error does not name %s: %s (%s)", limit.flag, e.Message, e.Hint)
		}
	}
	harness.Fails(t, conn, "53200", "DECLARE c CURSOR WITH HOLD FOR SELECT generate_series(1, 1e15::int8)")

	c := wireLogin(t, url)
	c.expect(wireBound+"row 1048000; SELECT 1; ready I", wireRun("SELECT length($1)", strings.Repeat("x", 1048000)), wireSync)
	harness.Connect(t, url)
	if _, err := pgx.Connect(t.Context(), url); harness.Code(err) != "53300" {
		t.Errorf("a fourth connection: got %v", err)
	}
	c.expect("ParseComplete; FATAL 08P01; closed", wireRun("SELECT length($1)", strings.Repeat("x", 20<<20)), wireSync)
	harness.Connect(t, url+"?application_name="+strings.Repeat("a", 900)) // in the place that has come free
	wireDial(t, addr).expect("FATAL 08P01; closed", &pgproto3.StartupMessage{
		ProtocolVersion: pgproto3.ProtocolVersion30, Parameters: map[string]string{"user": strings.Repeat("a", 5000)},
	})
	harness.Exec(t, conn, "SELECT 1")
}

func TestDefaultLimits(t *testing.T) {
	n := harness.StartShards(t, 1)
	conn := harness.Connect(t, n.URL())
	harness.Exec(t, conn, "CREATE TABLE t (id text PRIMARY KEY, note text)")
	harness.Exec(t, conn, "SELECT 1"+strings.Repeat(" ", 8<<20-8))
	harness.Fails(t, conn, "54000", "SELECT 1"+strings.Repeat(" ", 8<<20-7))
	for _, link := range []string{"+1", "::int", " UNION SELECT 1"} {
		harness.Exec(t, conn, "SELECT 1"+strings.Repeat(link, 999))
		harness.Fails(t, conn, "54001", "SELECT 1"+strings.Repeat(link, 100_000))
	}
	harness.Exec(t, conn, "INSERT INTO t VALUES (repeat('k', 2000), repeat('v', 16 * 1024 * 1024 - 4096))")
	harness.Fails(t, conn, "54000", "INSERT INTO t VALUES (repeat('k', 2100))")
	harness.Fails(t, conn, "54000", "INSERT INTO t VALUES ('k', repeat('v', 16 * 1024 * 1024 + 1))")
	wireLogin(t, n.URL()).expect("FATAL 08P01; closed", wireBytes{'Q', 0x04, 0, 0, 5})
	wireDial(t, n.Addr()).expect("FATAL 08P01; closed", wireBytes{0, 0x01, 0, 5})
}

func TestQueuedCommitsAreLimited(t *testing.T) {
	const limit, clients = 3, 12
	var disk sync.RWMutex
	var config node.Config
	config.Store.Limits.QueuedCommits = limit
	config.Store.FS = errorfs.Wrap(vfs.Default, errorfs.InjectorFunc(func(op errorfs.Op) error {
		if op.Kind == errorfs.OpFileSync || op.Kind == errorfs.OpFileSyncData {
			disk.RLock()
			defer disk.RUnlock()
		}
		return nil
	}))
	n := harness.Start(t, config)
	admin := harness.Connect(t, n.URL())
	harness.Exec(t, admin, "CREATE TABLE t (id int PRIMARY KEY)")
	codes := make(chan string, clients)
	func() {
		disk.Lock()
		defer disk.Unlock()
		for i := range clients {
			conn := harness.Connect(t, n.URL())
			go func() {
				_, err := conn.Exec(t.Context(), "INSERT INTO t VALUES ($1)", i)
				codes <- harness.Code(err)
			}()
		}
		harness.Eventually(t, "the commits past the limit are refused", func() bool { return len(codes) == clients-limit })
	}()
	counts := map[string]int{}
	for range clients {
		counts[<-codes]++
	}
	if rows := harness.Value[int](t, admin, "SELECT count(*) FROM t"); counts["53000"] != clients-limit || counts[""] != limit || rows != limit {
		t.Errorf("the answers are %v, with %d rows", counts, rows)
	}
}
