package e2e

import (
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/txn/local"
)

func serveGet(url string) (status int, body string) {
	response, err := http.Get(url)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.StatusCode, string(text)
}

func TestServeDrainsAndSeals(t *testing.T) {
	if testing.Short() {
		t.Skip("this builds the binary")
	}
	data, digests := t.TempDir(), filepath.Join(t.TempDir(), "digests")
	p, url := harness.Serve(t, data, "--http=127.0.0.1:0", "--digest-file", digests, "--digest-interval=1h", "--persist-interval=1h", "--drain-timeout=1m")
	monitor := "http://" + p.Await(`http=(\S+)`)[1]
	idle, busy := wireLogin(t, url), wireLogin(t, url)
	busy.expect("CREATE TABLE; ready I; BEGIN; INSERT 0 1; ready T", wireQuery("CREATE TABLE t (id int)"), wireQuery("BEGIN; INSERT INTO t VALUES (1)"))
	_, metrics := serveGet(monitor + "/metrics")
	for _, line := range []string{"glassdb_connections 2\n", "glassdb_commits_total 1\n", "glassdb_statements_total 3\n", "glassdb_phase_seconds_count", "glassdb_disk_bytes"} {
		if !strings.Contains(metrics, line) {
			t.Errorf("/metrics lacks %q", line)
		}
	}

	p.Signal(syscall.SIGTERM)
	idle.expect("FATAL 57P01; closed")
	if status, body := serveGet(monitor + "/readyz"); status != http.StatusServiceUnavailable {
		t.Errorf("/readyz while draining: %d %s", status, body)
	}
	busy.expect("COMMIT; ready I; FATAL 57P01; closed", wireQuery("COMMIT"))
	if code := p.Wait(); code != 0 {
		t.Fatalf("the exit code is %d", code)
	}

	p, url = harness.Serve(t, data, "--digest-file", digests)
	conn := harness.Connect(t, url)
	newest := harness.Value[string](t, conn, "SELECT glassdb.digest() FROM t")
	p.Stop()
	text, err := os.ReadFile(digests)
	harness.Check(t, err)
	if lines := strings.Fields(string(text)); slices.Index(lines, newest) != len(lines)-1 {
		t.Errorf("the digest file must end with the last digest, once:\n%s", text)
	}
}

func TestDrainEndsWhatOutstaysIt(t *testing.T) {
	config := node.Config{Data: t.TempDir()}
	config.DrainTimeout = time.Millisecond
	n := harness.Start(t, config)
	open, sleeping := wireLogin(t, n.URL()), wireLogin(t, n.URL())
	open.expect("BEGIN; CREATE TABLE; ready T", wireQuery("BEGIN; CREATE TABLE t (id int)"))
	sleeping.send(wireRun("SELECT pg_sleep(1000)"), wireSync)
	awaitActive(t, harness.Connect(t, n.URL()), "SELECT pg_sleep(1000)")
	wireDial(t, n.Addr())
	harness.Check(t, n.Close())
	open.expect("FATAL 57P01; closed")
	sleeping.expect(wireBound + "FATAL 57P01; closed")
	harness.Fails(t, harness.Connect(t, harness.Start(t, config).URL()), "42P01", "SELECT * FROM t")
}

func TestHealthComesBeforeReadiness(t *testing.T) {
	config := node.Config{HTTP: harness.FreeAddr(t)}
	statuses := func() (both [2]int) {
		both[0], _ = serveGet("http://" + config.HTTP + "/healthz")
		both[1], _ = serveGet("http://" + config.HTTP + "/readyz")
		return both
	}
	var opening [2]int
	config.Open = func(dir string, o local.Options, _ prometheus.Registerer) (node.Ledger, error) {
		opening = statuses()
		return local.Open(dir, o)
	}
	harness.Start(t, config)
	if open := statuses(); opening != [2]int{200, 503} || open != [2]int{200, 200} {
		t.Errorf("health and readiness are %v while the ledger opens, and then %v", opening, open)
	}
}

func TestServeRefusesBadFlags(t *testing.T) {
	if testing.Short() {
		t.Skip("this builds the binary")
	}
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Check(t, err)
	defer taken.Close()
	data := filepath.Join(t.TempDir(), "data")
	for flag, code := range map[string]int{
		"--listen=:0": 2, "--listen=nonsense": 2, "--shards=0": 2, "--shards=100000": 2, "--cache-size=lots": 2, "--max-nesting=100000": 2,
		"--max-connections=-1": 2, "--persist-interval=-1s": 2, "--tls-cert=alone": 2, "--log-level=loud": 2, "--password-file=" + os.DevNull: 2,
		"--password-file=" + data: 3, "--listen=" + taken.Addr().String(): 3, "--http=" + taken.Addr().String(): 3,
	} {
		outcome := harness.Run(t, "", "serve", "--data", data, "--listen=127.0.0.1:0", flag)
		if _, err := os.Stat(data); outcome.Code != code || outcome.Stdout != "" || err == nil {
			t.Fatalf("%s must exit %d and make no folder: %+v", flag, code, outcome)
		}
	}
}
