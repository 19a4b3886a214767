package e2e

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
)

const trustAccounts = `CREATE TABLE accounts (id int PRIMARY KEY, balance bigint NOT NULL CHECK (balance >= 0));
	CREATE INDEX ON accounts (balance);
	INSERT INTO accounts SELECT g, 1000 FROM generate_series(0, 19) g`

// trustBank starts a server with accounts, and a client that signs.
func trustBank(t *testing.T, o client.Options) (string, *pgx.Conn, *client.Client, *client.Table) {
	t.Helper()
	url := harness.StartShards(t, 3).URL()
	admin := harness.Connect(t, url)
	harness.Exec(t, admin, trustAccounts)
	o.Key = trustKey(t, admin, "glassdb")
	c := trustClient(t, url, o)
	return url, admin, c, trustTable(t, c, "accounts")
}

func TestClientTransactionsMatchAModel(t *testing.T) {
	t.Parallel()
	_, admin, c, accounts := trustBank(t, client.Options{Delay: 5 * time.Millisecond})
	ctx, random, model := t.Context(), rand.New(rand.NewPCG(1, 2)), slices.Repeat([]int64{1000}, 20)
	model = append(model, slices.Repeat([]int64{-1}, 40)...) // -1 stands for no row
	for round := range 30 {
		tx := c.Begin()
		for range 1 + random.IntN(80) {
			switch id := random.IntN(len(model)); random.IntN(4) {
			case 0:
				found, err := tx.Delete(ctx, accounts.Key(id))
				if harness.Check(t, err); found != (model[id] >= 0) {
					t.Fatalf("deleting %d: found is %t", id, found)
				}
				model[id] = -1
			case 1:
				r, want := accounts.Range().From(id).Before(id+15), slices.Clone(model[id:min(id+15, len(model))])
				if want = slices.DeleteFunc(want, func(b int64) bool { return b < 0 }); random.IntN(2) == 0 {
					slices.Reverse(want)
					r = r.Reverse()
				}
				limit := 1 + random.IntN(12)
				rows, err := tx.Scan(ctx, r.Limit(limit))
				harness.Check(t, err)
				if !slices.EqualFunc(rows, want[:min(limit, len(want))], func(r client.Row, b int64) bool { return trustBalance(t, r) == b }) {
					t.Fatalf("round %d: the scan from %d differs from %v", round, id, want)
				}
			default:
				model[id] = random.Int64N(1000)
				harness.Check(t, tx.Put(accounts, id, model[id]))
			}
		}
		_, err := tx.Commit(ctx)
		harness.Check(t, err)
	}
	harness.Check(t, c.Flush(ctx))
	for id, want := range model {
		// By balance too, which reads the index that the server derived.
		if got := harness.Value[int64](t, admin, "SELECT coalesce(max(balance), -1) FROM accounts WHERE id + 0 = $1 AND balance = $2", id, want); got != want {
			t.Errorf("account %d has %d, not %d", id, got, want)
		}
	}
	if c.Verified() != 30 {
		t.Errorf("%d of 30 transactions are verified", c.Verified())
	}
}

func TestClientReadsThePast(t *testing.T) {
	t.Parallel()
	_, admin, c, accounts := trustBank(t, client.Options{})
	ctx := t.Context()
	first, err := c.Put(ctx, accounts, 1, 7)
	harness.Check(t, err)
	harness.Exec(t, admin, "DELETE FROM accounts WHERE id = 1; ALTER TABLE accounts ADD note text")
	for want, view := range map[int64]client.View{1000: c.AtTime(first.Time.UTC().Add(-time.Microsecond)), 7: c.AtBlock(first.Block), -1: c.Latest()} {
		r, err := view.Get(ctx, accounts.Key(1))
		if harness.Check(t, err); trustBalance(t, r) != want {
			t.Errorf("the balance is %d, not %d", trustBalance(t, r), want)
		}
	}
	versions, err := c.Latest().History(ctx, accounts.Key(1), 2)
	if harness.Check(t, err); len(versions) != 2 || versions[0].Op != verify.Delete || versions[1].Tx != first.Tx {
		t.Errorf("the last two versions are %+v", versions)
	}
	count := 0
	for _, err := range c.AtBlock(first.Block).Scan(ctx, accounts.Range()) {
		harness.Check(t, err)
		count++
	}
	if count != 20 {
		t.Errorf("the scan gave %d rows", count)
	}
	harness.Check(t, c.Verify(ctx, first))

	// The table's handle follows the ALTER.
	if _, err := c.Put(ctx, accounts, 1, 8); err == nil || !strings.Contains(err.Error(), "3 columns") {
		t.Errorf("a row of the old shape gives %v", err)
	}
	_, err = c.Put(ctx, accounts, 1, 8, "back")
	harness.Check(t, err)
	if _, err := c.Table(ctx, "public", "missing"); !errors.Is(err, client.ErrNoTable) {
		t.Errorf("a missing table gives %v", err)
	}
}

func TestClientWritesEachTypeAsSQLDoes(t *testing.T) {
	t.Parallel()
	_, admin, c, _ := trustBank(t, client.Options{})
	harness.Exec(t, admin, `CREATE TABLE kinds (n numeric(12,2), c char(4), f float8, u uuid, at timestamptz, d date, b bytea, j jsonb, a int[], yes bool, none text);
		INSERT INTO kinds VALUES (10000.5, 'ab', 1.5, 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '2020-01-02 03:04:05Z', '2020-01-02', '', '{"a": 1}', '{1,2}', true, NULL)`)
	at := time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC)
	for _, n := range []any{"10000.50", 10000.5} {
		_, err := c.Put(t.Context(), trustTable(t, c, "kinds"),
			n, "ab", 1.5, "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", at, "2020-01-02", []byte{}, `{"a": 1}`, []int32{1, 2}, true, nil)
		harness.Check(t, err)
	}
	if got := harness.Value[[]int64](t, admin, "SELECT ARRAY[count(*), count(DISTINCT (n, c, f, u, at, d, b, j, a, yes, none)::text)] FROM kinds"); !slices.Equal(got, []int64{3, 1}) {
		t.Errorf("rows and distinct rows: %v", got)
	}
}

func TestClientsUnderLoadRaiseNoAlarm(t *testing.T) {
	t.Parallel()
	for _, delay := range []time.Duration{0, 10 * time.Millisecond} {
		url, admin, c, accounts := trustBank(t, client.Options{Delay: delay})
		proxy := trustProxy(t, trustClient(t, url, client.Options{Key: trustKey(t, admin, "glassdb"), Delay: delay}))
		var workers sync.WaitGroup
		for worker := range 8 {
			conn := harness.Connect(t, []string{url, proxy}[worker%2])
			workers.Go(func() {
				for i := range 15 {
					from, to := (worker+i)%6, 6+i%3
					var total int64
					_, err := conn.Exec(t.Context(), "UPDATE accounts SET balance = balance + CASE id WHEN $1 THEN -1 ELSE 1 END WHERE id IN ($1, $2)", from, to)
					err = errors.Join(err, trustTransfer(t.Context(), c, accounts.Key(to), accounts.Key(from)),
						conn.QueryRow(t.Context(), "SELECT sum(balance)::bigint FROM accounts").Scan(&total))
					if _, reading := c.Get(t.Context(), accounts.Key(from)); err != nil || reading != nil || total != 20_000 {
						t.Errorf("delay %v: the total is %d: %v", delay, total, errors.Join(err, reading))
						return
					}
				}
			})
		}
		workers.Wait()
		harness.Check(t, c.Close(t.Context()))
		if changed := harness.Value[int](t, admin, "SELECT count(*) FROM accounts WHERE balance <> 1000"); changed > 0 {
			t.Errorf("delay %v: %d accounts have lost an update", delay, changed)
		}
		harness.Check(t, trustAudit(t, url))
	}
}

func TestClientKeepsPromisesAcrossRestarts(t *testing.T) {
	t.Parallel()
	config := node.Config{Data: t.TempDir()}
	server := harness.Start(t, config)
	config.Listen = server.Addr()
	admin := harness.Connect(t, server.URL())
	harness.Exec(t, admin, trustAccounts)
	o := client.Options{Key: trustKey(t, admin, "glassdb"), Delay: time.Hour, StateFile: filepath.Join(t.TempDir(), "state")}
	c := trustClient(t, server.URL(), o)
	accounts := trustTable(t, c, "accounts")
	for id := range 3 {
		_, err := c.Put(t.Context(), accounts, id, 1)
		harness.Check(t, err)
	}
	if _, err := client.Open(t.Context(), server.URL(), o); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("a second client on one state file gives %v", err)
	}
	harness.Check(t, server.Close())
	if err := c.Close(t.Context()); !errors.Is(err, client.ErrUnreachable) || errors.Is(err, verify.ErrEvidence) {
		t.Fatalf("closing without a server gives %v", err)
	}

	again := trustClient(t, harness.Start(t, config).URL(), o)
	harness.Check(t, again.Close(t.Context()))
	saved, err := os.ReadFile(o.StateFile)
	harness.Check(t, err)
	if again.Verified() != 3 || again.Trusted().Block <= c.Trusted().Block || string(saved) != fmt.Sprintln(again.Trusted()) {
		t.Errorf("%d promises are verified, and the state is %q", again.Verified(), saved)
	}
	if left, _ := filepath.Glob(o.StateFile + ".promises*"); left != nil {
		t.Errorf("verified promises are still in %v", left)
	}
}

func TestClientExamplesRun(t *testing.T) {
	if testing.Short() {
		t.Skip("this builds another test binary")
	}
	t.Parallel()
	url, key := harness.StartShards(t, 1).URL(), filepath.Join(t.TempDir(), "key")
	public, err := client.CreateKey(key)
	harness.Check(t, err)
	harness.Exec(t, harness.Connect(t, url),
		"CREATE TABLE accounts (id text PRIMARY KEY, balance bigint NOT NULL); SELECT glassdb.add_key('glassdb', '"+public.String()+"')")
	examples := exec.CommandContext(t.Context(), "go", "test", "-count=1", "-v", "-run=^Example", "./verify/client")
	examples.Dir, examples.Env = harness.Root(t), append(os.Environ(), "GLASSDB_URL="+url, "GLASSDB_KEY="+key)
	if out, err := examples.CombinedOutput(); err != nil || strings.Count(string(out), "--- PASS") != 2 {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestClientReportsWhatItMayNotProve(t *testing.T) {
	t.Parallel()
	url, admin, _, _ := trustBank(t, client.Options{})
	harness.Exec(t, admin, "CREATE ROLE clerk LOGIN; GRANT SELECT, INSERT ON accounts TO clerk")
	_, clerkURL := trustDial(t, url, "clerk")
	c := trustClient(t, clerkURL, client.Options{Key: trustKey(t, admin, "clerk"), Delay: time.Hour})
	accounts := trustTable(t, c, "accounts")
	_, err := c.Get(t.Context(), accounts.Key(1))
	harness.Check(t, err)
	harness.Exec(t, admin, "REVOKE SELECT ON accounts FROM clerk")
	_, err = c.Put(t.Context(), accounts, 99, 1)
	harness.Check(t, err)
	if err := c.Flush(t.Context()); !errors.Is(err, client.ErrUnverified) || c.Verified() != 1 {
		t.Errorf("with only its write provable, the client has verified %d and gives %v", c.Verified(), err)
	}
	harness.Exec(t, admin, "GRANT SELECT ON accounts TO clerk")
	if err := c.Flush(t.Context()); err != nil || c.Verified() != 2 {
		t.Errorf("with its grant back, the client has verified %d and gives %v", c.Verified(), err)
	}
}
