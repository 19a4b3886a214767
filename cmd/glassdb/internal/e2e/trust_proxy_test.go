package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/verify/client"
)

func TestProxyCommandOutlivesItsServerAndStaysShut(t *testing.T) {
	t.Parallel()
	l, dir := startLiar(t), t.TempDir()
	key, state := filepath.Join(dir, "key"), filepath.Join(dir, "state")
	public := strings.TrimSpace(harness.Run(t, "", "keygen", key).Stdout)
	if info, err := os.Stat(key); err != nil || info.Mode().Perm() != 0o600 || harness.Run(t, "", "keygen", key).Code != 3 {
		t.Fatalf("the key's file is %v, or keygen has replaced it: %v", info, err)
	}
	args := []string{"proxy", "--upstream", l.server.URL(), "--listen", "127.0.0.1:0", "--state", state, "--key", key}
	proxy := harness.Spawn(t, args...)
	conn := harness.Connect(t, proxy.URL())
	proxy.Await("first digest")
	harness.Fails(t, conn, "42501", "DELETE FROM accounts")
	harness.Exec(t, l.admin, "SELECT glassdb.add_key('glassdb', $1)", public)
	old := l.rewritten(l.Key(), trustDigest(t, l.admin).Block, nil)
	harness.Exec(t, conn, "DELETE FROM accounts WHERE id > 0")

	address, honest := l.server.Addr(), l.rewritten(l.Key(), trustDigest(t, l.admin).Block, nil)
	l.stop()
	if _, err := conn.Exec(t.Context(), "SELECT * FROM accounts"); err == nil || strings.HasPrefix(harness.Code(err), "XX") {
		t.Errorf("without a server the proxy gives %v", err)
	}
	l.serve(honest, address)
	if count := harness.Value[int](t, conn, "SELECT count(*) FROM accounts"); count != 1 {
		t.Errorf("there are %d accounts", count)
	}

	l.become(old)
	harness.Fails(t, conn, "XX001", "SELECT * FROM accounts")
	if code := proxy.Stop(); code != 1 {
		t.Errorf("a shut proxy exits with %d", code)
	}
	l.become(honest)
	again, err := pgx.Connect(t.Context(), harness.Spawn(t, args...).URL())
	if err == nil {
		_, err = again.Exec(t.Context(), "SELECT 1")
	}
	if harness.Code(err) != "XX001" {
		t.Errorf("after a restart the proxy gives %v", err)
	}
	shown := harness.Run(t, "", "verify", "--digest", trustDigest(t, l.admin).String(), state+".evidence")
	if shown.Code != 1 || !strings.Contains(shown.Stdout+shown.Stderr, "rolled back") {
		t.Errorf("verify shows the evidence as %+v", shown)
	}
}

func TestProxyCommandGuardsItsKey(t *testing.T) {
	t.Parallel()
	url, dir := harness.StartShards(t, 1).URL(), t.TempDir()
	args := []string{"proxy", "--upstream", url, "--state", filepath.Join(dir, "state")}
	for _, more := range [][]string{{"--listen", ":0"}, {"--listen", ":0", "--insecure"}, {"--trust", "digest1.AAAA"}} {
		if out := harness.Run(t, "", append(args, more...)...); out.Code != 2 {
			t.Errorf("%v gives %+v", more, out)
		}
	}
	password := filepath.Join(dir, "password")
	harness.Check(t, os.WriteFile(password, []byte("sesame\n"), 0o600))
	proxy := harness.Spawn(t, append(args, "--listen", "127.0.0.1:0", "--password-file", password)...).URL()
	if _, err := pgx.Connect(t.Context(), proxy+"?password=guess"); harness.Code(err) != "28P01" {
		t.Errorf("a wrong password gives %v", err)
	}
	harness.Fails(t, harness.Connect(t, proxy+"?password=sesame"), "25006", "CREATE TABLE t (id int)")
}

func TestProxySignsSchemaChangesForAnOrdinaryRole(t *testing.T) {
	t.Parallel()
	url := harness.StartShards(t, 3).URL()
	admin := harness.Connect(t, url)
	harness.Exec(t, admin, "CREATE ROLE app LOGIN CREATEROLE; CREATE SCHEMA app AUTHORIZATION app; CREATE TABLE public.theirs (id serial)")
	_, appURL := trustDial(t, url, "app")
	conn := harness.Connect(t, trustProxy(t, trustClient(t, appURL, client.Options{Key: trustKey(t, admin, "app")})))
	harness.Exec(t, conn, `BEGIN; SET LOCAL TimeZone = 'Asia/Tokyo';
		CREATE TABLE t (id serial, v text, at timestamptz DEFAULT '2020-01-01');
		INSERT INTO t (v) VALUES ('a'), ('b'), ('b');
		SAVEPOINT s; CREATE TABLE undone (id int); INSERT INTO undone VALUES (1); ROLLBACK TO s;
		DELETE FROM t WHERE id = 3;
		ALTER TABLE t ADD PRIMARY KEY (id), ADD UNIQUE (v), ADD luck float8 DEFAULT random(), ADD born timestamptz DEFAULT now();
		CREATE TABLE copied AS SELECT v, random() FROM t;
		INSERT INTO t (v) VALUES ('c');
		CREATE ROLE guest LOGIN PASSWORD 'sesame';
		COMMIT`)
	harness.Exec(t, conn, "INSERT INTO t (v) VALUES ('d'); INSERT INTO copied VALUES ('e', 0)")
	const summary = "SELECT string_agg(id || v, ' ' ORDER BY id) || ' ' || (SELECT count(*) FROM app.copied) FROM app.t WHERE at = '2019-12-31 15:00Z'"
	if got := harness.Value[string](t, admin, summary); got != "1a 2b 4c 5d 3" {
		t.Errorf("the server has %q", got)
	}
	_, guestURL := trustDial(t, url, "guest")
	harness.Connect(t, guestURL+"?password=sesame")
	harness.Fails(t, conn, "42501", "SELECT * FROM public.theirs")
	harness.Fails(t, conn, "42501", "SELECT nextval('public.theirs_id_seq')")
	harness.Check(t, trustAudit(t, url))
}

// The proxy reads ahead, streams and caches; none of that may show.
func TestProxyAgreesWithItsServerOnLongReads(t *testing.T) {
	t.Parallel()
	url := harness.StartShards(t, 3).URL()
	admin := harness.Connect(t, url)
	harness.Exec(t, admin, "CREATE TABLE t (id int PRIMARY KEY, v int); CREATE INDEX ON t (v); INSERT INTO t SELECT g, g % 97 FROM generate_series(1, 3000) g")
	c := trustClient(t, url, client.Options{Key: trustKey(t, admin, "glassdb")})
	proxy, loaded := harness.Connect(t, trustProxy(t, c)), trustDigest(t, admin).Block
	for _, change := range []string{
		"SELECT 1",
		"DELETE FROM t WHERE id BETWEEN 100 AND 1400 OR id > 2990",
		"INSERT INTO t SELECT g * 7 % 3001, 5 FROM generate_series(1, 400) g ON CONFLICT (id) DO UPDATE SET v = t.v + 1",
	} {
		harness.Exec(t, proxy, change)
		for _, query := range []string{
			"SELECT * FROM t ORDER BY id",
			"SELECT * FROM t ORDER BY id",
			"SELECT * FROM t ORDER BY id DESC",
			"SELECT * FROM t WHERE id > 50 ORDER BY id LIMIT 700",
			"SELECT * FROM t WHERE v BETWEEN 4 AND 6 ORDER BY v, id",
			"SELECT (SELECT v FROM t WHERE id = g * 37 % 3100) FROM generate_series(1, 200) g",
			fmt.Sprintf("SELECT * FROM t AS OF BLOCK %d ORDER BY id", loaded),
			fmt.Sprintf("SELECT * FROM history.t WHERE _block > %d ORDER BY _block, id", loaded),
		} {
			query = "SELECT coalesce(md5(string_agg(q::text, '')), '') FROM (" + query + ") q"
			if harness.Value[string](t, proxy, query) != harness.Value[string](t, admin, query) {
				t.Errorf("after %s, the proxy differs on %s", change, query)
			}
		}
	}
	harness.Check(t, c.Err())
}

func TestProxyLetsEveryWriterOfAHotRowThrough(t *testing.T) {
	t.Parallel()
	_, admin, c, _ := trustBank(t, client.Options{})
	proxy := trustProxy(t, c)
	var writers sync.WaitGroup
	for range 16 {
		conn := harness.Connect(t, proxy)
		writers.Go(func() {
			for range 5 {
				if _, err := conn.Exec(t.Context(), "UPDATE accounts SET balance = balance + 1 WHERE id = 0"); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	if balance := harness.Value[int](t, admin, "SELECT balance FROM accounts WHERE id = 0"); balance != 1080 {
		t.Errorf("the balance is %d", balance)
	}
}
