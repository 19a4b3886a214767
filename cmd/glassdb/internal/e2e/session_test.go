package e2e

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// sessionLogged makes a node keep its log.
func sessionLogged(c node.Config) (*harness.Output, node.Config) {
	log := &harness.Output{}
	c.Logger = slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	return log, c
}

// hookedStore is a real store that lets a test step in just before the next commit.
type hookedStore struct {
	txn.Store
	hook atomic.Pointer[func() error]
}

type hookedTx struct {
	txn.Tx
	store *hookedStore
}

func (s *hookedStore) beforeCommit(hook func() error) { s.hook.Store(&hook) }

func (s *hookedStore) Begin(ctx context.Context, o txn.Options) (txn.Tx, error) {
	tx, err := s.Store.Begin(ctx, o)
	return hookedTx{tx, s}, err
}

func (tx hookedTx) Commit(ctx context.Context, by txn.Author) (txn.Receipt, error) {
	if hook := tx.store.hook.Swap(nil); hook != nil {
		if err := (*hook)(); err != nil {
			return nil, err
		}
	}
	return tx.Tx.Commit(ctx, by)
}

// startHooked returns a client whose commits can be hooked, and a connection to the same ledger whose commits cannot.
func startHooked(t *testing.T) (store *hookedStore, c *wireClient, other *pgx.Conn, log *harness.Output) {
	n := harness.StartShards(t, 1)
	log, config := sessionLogged(node.Config{})
	store = &hookedStore{Store: n.Ledger}
	server, err := node.Serve(store, config.ServerConfig)
	harness.Check(t, err)
	t.Cleanup(func() { harness.Check(t, server.Close()) })
	other = harness.Connect(t, n.URL())
	harness.Exec(t, other, "CREATE TABLE t (id int PRIMARY KEY, n int CHECK (n < 1000)); INSERT INTO t VALUES (1, 0)")
	return store, wireLogin(t, server.URL()), other, log
}

func TestImplicitTransactionsAreRetriedUnseen(t *testing.T) {
	const bump = "UPDATE t SET n = n + 1 WHERE id = 1"
	store, c, other, _ := startHooked(t)
	// loseTo starts the row at 0, and makes the client's next commit lose to a statement.
	loseTo := func(rival string) {
		harness.Exec(t, other, "DELETE FROM t; INSERT INTO t VALUES (1, 0)")
		store.beforeCommit(func() error {
			_, err := other.Exec(context.Background(), rival)
			return err
		})
	}
	check := func(want int) {
		t.Helper()
		if got := harness.Value[int](t, other, "SELECT coalesce(sum(n), -1) FROM t"); got != want {
			t.Fatalf("the sum is %d, want %d", got, want)
		}
	}
	const rival = "UPDATE t SET n = 100"

	loseTo(rival)
	c.expect("columns n; row 101; UPDATE 1; ready I", wireQuery(bump+" RETURNING n"))
	check(101)

	loseTo(rival)
	c.expect("SET; UPDATE 1; columns n; row 101; SELECT 1; ready I", wireQuery("SET LOCAL work_mem = '1MB'; "+bump+"; SELECT n FROM t"))

	loseTo(rival)
	c.expect(wireBound+"columns n; row 101; UPDATE 1; "+wireBound+"UPDATE 1; CloseComplete; ready I",
		&pgproto3.Parse{Name: "s", Query: bump + " RETURNING n"}, &pgproto3.Bind{PreparedStatement: "s"}, &pgproto3.Describe{ObjectType: 'P'},
		&pgproto3.Execute{}, wireRun(bump), &pgproto3.Close{ObjectType: 'S', Name: "s"}, wireFlush, wireSync)
	check(102)

	// The retry's own error is the answer.
	loseTo("UPDATE t SET n = 999")
	c.expect(wireBound+"23514; ready I", wireRun(bump), &pgproto3.Parse{Name: "skipped"}, wireRun("SELECT 1"), wireSync)
	c.expect("ParseComplete; ready I", &pgproto3.Parse{Name: "skipped"}, wireSync)
	check(999)

	// A tag that the client has seen may stand only if it is still true.
	loseTo(rival)
	c.expect(wireBound+"UPDATE 1", wireRun(bump), wireFlush)
	c.expect("ready I", wireSync)
	check(101)
	loseTo("DELETE FROM t")
	c.expect(wireBound+"UPDATE 1", wireRun(bump), wireFlush)
	c.expect("40001; ready I", wireSync)

	// Nothing is retried once rows are sent, in a block, or after COPY has taken its data.
	loseTo(rival)
	c.expect(wireBound+"row 1; UPDATE 1", wireRun(bump+" RETURNING n"), wireFlush)
	c.expect("40001; ready I", wireSync)
	loseTo(rival)
	c.expect("BEGIN; UPDATE 1; 40001; ready I", wireQuery("BEGIN; "+bump+"; COMMIT"))
	loseTo("INSERT INTO t VALUES (2, 7)")
	c.expect("CopyInResponse; 40001; ready I", wireQuery("COPY t FROM STDIN"), &pgproto3.CopyData{Data: []byte("2\t5\n")}, &pgproto3.CopyDone{})
	check(7)
}

func TestHotRowNeverFails(t *testing.T) {
	const clients, each = 16, 20
	n := harness.StartShards(t, 3)
	admin := harness.Connect(t, n.URL())
	harness.Exec(t, admin, "CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 0)")
	var seen [clients*each + 1]atomic.Int32
	var running sync.WaitGroup
	for i := range clients {
		conn, mode := harness.Connect(t, n.URL()), []pgx.QueryExecMode{pgx.QueryExecModeSimpleProtocol, pgx.QueryExecModeCacheStatement}[i%2]
		running.Go(func() {
			for range each {
				var value int
				if err := conn.QueryRow(t.Context(), "UPDATE t SET n = n + 1 WHERE id = $1 RETURNING n", mode, 1).Scan(&value); err != nil {
					t.Error(err)
					return
				}
				if seen[value].Add(1) > 1 {
					t.Errorf("two clients were told %d", value)
				}
			}
		})
	}
	running.Wait()
	if got := harness.Value[int](t, admin, "SELECT n FROM t"); got != clients*each {
		t.Errorf("the count is %d, want %d", got, clients*each)
	}
}

// Each batch moves one unit between two hot rows, and reads both. Every reader must see the total intact.
func TestContendedPipelinesStayInStep(t *testing.T) {
	const clients, each = 8, 15
	n := harness.StartShards(t, 3)
	admin := harness.Connect(t, n.URL())
	harness.Exec(t, admin, "CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (0, 0), (1, 0), (2, 0)")
	var running sync.WaitGroup
	for i := range clients {
		conn := harness.Connect(t, n.URL())
		running.Go(func() {
			for j := range each {
				var batch pgx.Batch
				total := -1
				batch.Queue("UPDATE t SET n = n - 1 WHERE id = $1 RETURNING repeat('x', abs(n))", (i+j)%2)
				batch.Queue("UPDATE t SET n = n + 1 WHERE id = 2")
				batch.Queue("SELECT sum(n) FROM t").QueryRow(func(row pgx.Row) error { return row.Scan(&total) })
				if err := conn.SendBatch(t.Context(), &batch).Close(); err != nil || total != 0 {
					t.Errorf("the total is %d: %v", total, err)
					return
				}
			}
		})
	}
	running.Wait()
	if got := harness.Value[int](t, admin, "SELECT n FROM t WHERE id = 2"); got != clients*each {
		t.Errorf("%d units moved, want %d", got, clients*each)
	}
}

func TestStoreErrorsHaveTheirCodes(t *testing.T) {
	store, c, other, _ := startHooked(t)
	for code, err := range map[string]error{
		"40003": errors.Join(txn.ErrOutcomeUnknown, txn.ErrUnavailable),
		"53000": txn.ErrQueueFull,
		"54000": txn.ErrTooLarge,
		"57P03": txn.ErrUnavailable,
		"22023": ledger.ErrNoBlock,
		"XX001": verify.ErrEvidence,
	} {
		store.beforeCommit(func() error { return fmt.Errorf("while committing: %w", err) })
		c.expect(code+"; ready I", wireQuery("UPDATE t SET n = 1"))
	}
	if n := harness.Value[int](t, other, "SELECT n FROM t"); n != 0 {
		t.Error("a failed commit was run again")
	}
}

func TestPanicEndsOnlyItsStatement(t *testing.T) {
	store, c, _, log := startHooked(t)
	store.beforeCommit(func() error { panic("a bug") })
	c.expect("XX000; ready I", wireQuery("UPDATE t SET n = 1"))
	c.expect("columns n; row 0; SELECT 1; ready I", wireQuery("SELECT n FROM t"))
	if !strings.Contains(log.String(), "hookedTx.Commit") {
		t.Errorf("the log has no stack: %s", log)
	}
}

// awaitActive waits until another connection runs a statement.
func awaitActive(t *testing.T, conn *pgx.Conn, statement string) (pid int) {
	t.Helper()
	harness.Eventually(t, statement+" runs", func() bool {
		pid = harness.Value[int](t, conn, "SELECT coalesce(max(pid), 0) FROM pg_stat_activity WHERE state = 'active' AND query = $1", statement)
		return pid != 0
	})
	return pid
}

func TestCancel(t *testing.T) {
	n := harness.StartShards(t, 1)
	conn, admin := harness.Connect(t, n.URL()), harness.Connect(t, n.URL())
	harness.Exec(t, admin, "SELECT pg_advisory_lock(1)")
	for _, statement := range []string{"SELECT pg_sleep(1000)", "SELECT count(*) FROM (SELECT generate_series(1, 1e15::int8)) s", "SELECT pg_advisory_lock(1)"} {
		done := make(chan error)
		go func() {
			_, err := conn.Exec(t.Context(), statement)
			done <- err
		}()
		pid := awaitActive(t, admin, statement)
		wireDial(t, n.Addr()).expect("closed", &pgproto3.CancelRequest{ProcessID: uint32(pid), SecretKey: []byte("nope")})
		awaitActive(t, admin, statement)
		harness.Check(t, conn.PgConn().CancelRequest(t.Context()))
		if err := <-done; harness.Code(err) != "57014" {
			t.Fatalf("%s: got %v", statement, err)
		}
	}
	harness.Check(t, conn.PgConn().CancelRequest(t.Context())) // with nothing running, it must not hit the next statement
	harness.Exec(t, conn, "CREATE TABLE t (id int)")

	c := wireLogin(t, n.URL())
	c.expect("CopyInResponse", wireQuery("COPY t FROM STDIN"))
	harness.Exec(t, admin, "SELECT pg_cancel_backend($1)", awaitActive(t, admin, "COPY t FROM STDIN"))
	c.expect("57014; ready I")
	if e := harness.Fails(t, conn, "57014", "SELECT pg_cancel_backend(pg_backend_pid())"); e.Where != "" {
		t.Errorf("the error has another connection's context: %s", e.Where)
	}
}

func TestClientThatStopsReadingHoldsUpNobody(t *testing.T) {
	n := harness.StartShards(t, 1)
	admin, c := harness.Connect(t, n.URL()), wireLogin(t, n.URL())
	harness.Exec(t, admin, "CREATE ROLE ann LOGIN; CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 0)")
	const endless = "UPDATE t SET n = -1; SELECT repeat('x', 10000), generate_series(1, 1e15::int8) FROM t"
	c.send(wireQuery(endless))
	pid := awaitActive(t, admin, endless)
	harness.Exec(t, admin, "UPDATE t SET n = 1; ALTER TABLE t ADD note text")
	harness.Exec(t, admin, "SELECT glassdb.digest()")

	harness.Fails(t, admin, "42501", fmt.Sprintf("SET ROLE ann; SELECT pg_terminate_backend(%d)", pid))
	harness.Exec(t, admin, "SELECT pg_terminate_backend($1)", pid)
	harness.Eventually(t, "the connection is gone", func() bool { return harness.Value[int](t, admin, "SELECT count(*) FROM pg_stat_activity") == 1 })
}

func TestTimeouts(t *testing.T) {
	n := harness.StartShards(t, 1)
	wireLogin(t, n.URL()).expect("BEGIN; CREATE TABLE; SET; ready T; FATAL 25P03; closed",
		wireQuery("BEGIN; CREATE TABLE t (id int); SET idle_in_transaction_session_timeout = 20"))
	wireLogin(t, n.URL()).expect("SET; ready I; FATAL 57P05; closed", wireQuery("SET idle_session_timeout = 20"))

	// A deadline that was set within a transaction must not end the connection after it.
	c := wireLogin(t, n.URL())
	c.expect("BEGIN; SET; ready T; COMMIT; ready I", wireQuery("BEGIN; SET idle_in_transaction_session_timeout = 20"), wireQuery("COMMIT"))
	c.expect("columns pg_sleep; row ; SELECT 1; ready I", wireQuery("SELECT pg_sleep(0.05)"))
	c.expect("42P01; ready I", wireQuery("SELECT * FROM t"))
}

func TestLockTakenFirstProtectsWhatFollows(t *testing.T) {
	n := harness.StartShards(t, 1)
	holder, waiter := harness.Connect(t, n.URL()), wireLogin(t, n.URL())
	harness.Exec(t, holder, "CREATE TABLE t (n int); INSERT INTO t VALUES (0); COMMIT; BEGIN; SELECT pg_advisory_xact_lock(1); UPDATE t SET n = n + 1")
	const locked = "BEGIN; SAVEPOINT a; SELECT pg_advisory_xact_lock(1); UPDATE t SET n = n + 1 RETURNING n; COMMIT"
	waiter.send(wireQuery(locked))
	awaitActive(t, harness.Connect(t, n.URL()), locked)
	harness.Exec(t, holder, "COMMIT")
	waiter.expect("BEGIN; SAVEPOINT; columns pg_advisory_xact_lock; row ; SELECT 1; columns n; row 2; UPDATE 1; COMMIT; ready I")
}

func TestSessionDoesNotInheritItsRolesName(t *testing.T) {
	n := harness.StartShards(t, 1)
	admin := harness.Connect(t, n.URL())
	harness.Exec(t, admin, "CREATE ROLE ann LOGIN")
	first, second := wireLogin(t, n.URL()+"?user=ann"), wireLogin(t, n.URL()+"?user=ann")
	harness.Exec(t, admin, "DROP ROLE ann; CREATE ROLE ann SUPERUSER")
	first.expect("FATAL 28000; closed", wireQuery("CREATE TABLE t (id int)"))
	second.expect("FATAL 28000; closed", wireQuery("SET ROLE glassdb"))
}
