package e2e

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/rogpeppe/go-internal/diff"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

func sameAsPostgres(t *testing.T, what, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s differs:\n%s", what, diff.Diff("postgres", []byte(want), "glassdb", []byte(got)))
	}
}

// sampleServers returns GlassDB and PostgreSQL, each with the sample schema.
func sampleServers(t *testing.T) (glassdb, postgres string) {
	if testing.Short() {
		t.Skip("this compares outside programs' output with PostgreSQL's")
	}
	glassdb, postgres = harness.StartShards(t, 2).URL(), harness.Postgres(t)
	for _, url := range []string{glassdb, postgres} {
		psqlScript(t, url, "", "-f", clientFile(t, "psql/schema.sql"))
	}
	return glassdb, postgres
}

func TestPsqlDescribesAsOnPostgres(t *testing.T) {
	glassdb, postgres := sampleServers(t)
	for _, file := range []string{"psql/describe.sql", "psql/catalog.sql"} {
		args := []string{"--echo-all", "--no-align", "-f", clientFile(t, file)}
		sameAsPostgres(t, file, psqlScript(t, glassdb, "", args...), psqlScript(t, postgres, "", args...))
	}
}

// Every system relation must be readable, and have the OID and the columns that PostgreSQL's of that name has.
func TestSystemRelationsMatchPostgres(t *testing.T) {
	glassdb, postgres := sampleServers(t)
	ours, theirs := harness.Connect(t, glassdb), harness.Connect(t, postgres)
	describe := func(conn *pgx.Conn, name string) (columns []string) {
		result := conn.PgConn().ExecParams(t.Context(), "SELECT * FROM "+name, nil, nil, nil, nil).Read()
		if result.Err != nil {
			t.Fatalf("%s: %v", name, result.Err)
		}
		statement, err := conn.Prepare(t.Context(), "", "SELECT * FROM "+name)
		harness.Check(t, err)
		for _, f := range statement.Fields {
			if f.DataTypeOID == pgtype.InetOID {
				f.DataTypeOID = pgtype.TextOID
			}
			if strings.HasPrefix(name, "information_schema.") { // initdb numbers these, differently in each minor version
				f.TableOID = 0
			}
			columns = append(columns, fmt.Sprint(f.TableOID, f.TableAttributeNumber, f.Name, f.DataTypeOID))
		}
		return columns
	}
	names := harness.Value[[]string](t, ours,
		"SELECT array_agg(oid::regclass::text) FROM pg_class WHERE relnamespace::regnamespace::text IN ('pg_catalog', 'information_schema')")
	if len(names) < 150 {
		t.Fatalf("only %d system relations are listed", len(names))
	}
	for _, name := range names {
		clientExpects(t, name, describe(ours, name), describe(theirs, name))
	}
}

// dumpNoise matches the lines of a dump that name the server's version or hold a random key.
var dumpNoise = regexp.MustCompile(`(?m)^(-- Dumped |\\(un)?restrict ).*\n`)

func pgDump(t *testing.T, url string, args ...string) string {
	t.Helper()
	return dumpNoise.ReplaceAllString(clientOutput(t, "", harness.PostgresProgram(t, "pg_dump"), append(args, url)...), "")
}

func TestPgDumpBothWays(t *testing.T) {
	glassdb, postgres := sampleServers(t)
	ours, theirs := pgDump(t, glassdb), pgDump(t, postgres)
	sameAsPostgres(t, "the dump", ours, theirs)
	sameAsPostgres(t, "the dump as INSERTs", pgDump(t, glassdb, "--inserts", "-t", "samples"), pgDump(t, postgres, "--inserts", "-t", "samples"))

	restored := harness.StartShards(t, 1).URL()
	psqlScript(t, restored, "CREATE ROLE reader; CREATE ROLE clerk;\n"+theirs)
	psqlScript(t, postgres, pgDump(t, glassdb, "--clean"))
	sameAsPostgres(t, "the dump of each one's restored dump", pgDump(t, restored), pgDump(t, postgres))

	block := harness.Value[string](t, harness.Connect(t, glassdb), "SELECT glassdb.block()::text")
	psqlScript(t, glassdb, `DROP SCHEMA "Sales" CASCADE; DELETE FROM samples`)
	withoutSequences := func(dump string) string { return regexp.MustCompile(`.*setval.*\n`).ReplaceAllString(dump, "") }
	clientExpects(t, "the dump of a past block", withoutSequences(pgDump(t, glassdb+"%40"+block)), withoutSequences(ours))
}

func TestPgbench(t *testing.T) {
	if testing.Short() {
		t.Skip("this loads 100,000 rows")
	}
	url, pgbench := harness.StartShards(t, 2).URL(), harness.PostgresProgram(t, "pgbench")
	clientOutput(t, "", pgbench, "--initialize", "--quiet", "--foreign-keys", url)
	conn := harness.Connect(t, url)
	for _, run := range [][2]string{{"tpcb-like", "prepared"}, {"simple-update", "extended"}, {"select-only", "simple"}} {
		report := clientOutput(t, "", pgbench, "-b", run[0], "-M", run[1], "-c", "4", "-t", "25", "--max-tries", "1000", url)
		if !strings.Contains(report, "actually processed: 100/100") {
			t.Errorf("%s did not finish:\n%s", run[0], report)
		}
		if run[0] == "tpcb-like" && !harness.Value[bool](t, conn, `
			SELECT count(*) = 100 AND sum(delta) = ALL (SELECT sum(abalance) FROM pgbench_accounts
				UNION SELECT sum(tbalance) FROM pgbench_tellers UNION SELECT sum(bbalance) FROM pgbench_branches)
			FROM pgbench_history`) {
			t.Error("the balances do not add up to the history")
		}
	}
}
