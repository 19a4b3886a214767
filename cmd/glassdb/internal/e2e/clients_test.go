package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

// A driver uses a server as testdata/clients/README.md describes, and returns a digest and a proof.
type driver struct {
	name string
	use  func(t *testing.T, url string) (digest, proof string)
}

var clients = []driver{
	{"pgx", usePgx}, {"pq", usePq}, {"gorm", useGorm}, {"psql", usePsql},
	python("psycopg2", "psycopg2"), python("psycopg3", "psycopg"), python("asyncpg", "asyncpg"),
	python("sqlalchemy", "pandas"), python("odbc", "pyodbc"), python("django", "django"),
	{"jdbc", useJdbc}, {"node", useNode},
}

// clientsInProcess is how many of the clients are Go's, which alone the race detector has time for.
const clientsInProcess = 3

func TestClients(t *testing.T) {
	for _, server := range []struct {
		kind  string
		start func(t *testing.T) string
	}{
		{"single", func(t *testing.T) string { return harness.StartShards(t, 1).URL() }},
		{"proxy", clientsProxy},
		{"cluster", clientsCluster},
	} {
		t.Run(server.kind, func(t *testing.T) {
			url := server.start(t)
			for i, c := range clients {
				if testing.Short() && i >= clientsInProcess {
					break
				}
				t.Run(c.name, func(t *testing.T) {
					digest, proof := c.use(t, url)
					verdict := harness.Run(t, proof, "verify", "--digest", digest, "--table", c.name+"_accounts", "--key", "a")
					if verdict.Code != 0 || !provenBalance.MatchString(verdict.Stdout) {
						t.Errorf("glassdb verify did not show the balance: %+v", verdict)
					}
				})
			}
		})
	}
}

func clientsProxy(t *testing.T) string {
	url, dir := harness.StartShards(t, 2).URL(), t.TempDir()
	key := filepath.Join(dir, "key")
	harness.Exec(t, harness.Connect(t, url), "SELECT glassdb.add_key('glassdb', $1)", strings.TrimSpace(harness.Run(t, "", "keygen", key).Stdout))
	return harness.Spawn(t, "proxy", "--upstream", url, "--listen", "127.0.0.1:0", "--state", filepath.Join(dir, "state"), "--key", key).URL()
}

// clientsCluster returns a member that must pass some of the work on to another.
func clientsCluster(t *testing.T) string {
	rig := processCluster(t)
	rig.startAll()
	_, followers := rig.leader()
	url, _, _ := strings.Cut(followers[0].url(), "?")
	return url
}

var provenBalance = regexp.MustCompile(`\ba\W+70\b`)

func clientFile(t *testing.T, path string) string {
	return filepath.Join(harness.Root(t), "testdata", "clients", path)
}

func needClientFile(t *testing.T, path string) string {
	t.Helper()
	if _, err := os.Stat(path); err != nil {
		harness.Missing(t, "run .ci/install-clients: "+err.Error())
	}
	return path
}

// clientOutput runs a program that must succeed.
func clientOutput(t *testing.T, stdin, program string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		harness.Missing(t, "run .ci/install-clients: "+err.Error())
	}
	outcome := harness.RunProgram(t, stdin, program, args...)
	if outcome.Code != 0 {
		t.Fatalf("%s exited with %d:\n%s%s", filepath.Base(program), outcome.Code, outcome.Stdout, outcome.Stderr)
	}
	return outcome.Stdout
}

func digestAndProof(output string) (digest, proof string) {
	digest, proof, _ = strings.Cut(output, "\n")
	return digest, proof
}

// python runs Debian's interpreter, for which Debian's packages install their modules.
func python(name, module string) driver {
	return driver{name, func(t *testing.T, url string) (string, string) {
		if found, _ := filepath.Glob("/usr/lib/python3/dist-packages/" + module + "*"); found == nil {
			harness.Missing(t, "run .ci/install-clients: no Python module "+module)
		}
		return digestAndProof(clientOutput(t, "", "/usr/bin/python3", "-B", clientFile(t, "python/use_"+name+".py"), url))
	}}
}

func useJdbc(t *testing.T, url string) (string, string) {
	driver := needClientFile(t, "/usr/share/java/postgresql.jar")
	return digestAndProof(clientOutput(t, "", "java", "-XX:TieredStopAtLevel=1", "-cp", driver, clientFile(t, "jdbc/UseJdbc.java"), url))
}

func useNode(t *testing.T, url string) (string, string) {
	needClientFile(t, clientFile(t, "node/node_modules/pg"))
	return digestAndProof(clientOutput(t, "", "node", clientFile(t, "node/use_pg.js"), url))
}

func usePsql(t *testing.T, url string) (string, string) {
	return digestAndProof(psqlScript(t, url, "", "-f", clientFile(t, "psql/use_psql.sql")))
}

// psqlScript runs psql, which must meet no error.
func psqlScript(t *testing.T, url, stdin string, args ...string) string {
	t.Helper()
	return clientOutput(t, stdin, harness.PostgresProgram(t, "psql"), append([]string{"-Xq", "-v", "ON_ERROR_STOP=1", "-d", url}, args...)...)
}
