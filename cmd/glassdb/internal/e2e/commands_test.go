package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/answer"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/bench"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

// commandSays runs glassdb, which must exit with a code and print each of some texts on either output.
func commandSays(t *testing.T, stdin string, args []string, code int, texts ...string) harness.Outcome {
	t.Helper()
	got := harness.Run(t, stdin, args...)
	if got.Code != code || slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(got.Stdout+got.Stderr, text) }) {
		t.Errorf("glassdb %.300q: exit %d; want %d and %q\n%.2000s%s", args, got.Code, code, texts, got.Stdout, got.Stderr)
	}
	return got
}

// commandProofs returns the pages that a VERIFY statement gives, one a line, with a blank line for each row that has none.
func commandProofs(t *testing.T, conn *pgx.Conn, sql string) string {
	t.Helper()
	result := conn.PgConn().ExecParams(t.Context(), sql, nil, nil, nil, nil).Read()
	harness.Check(t, result.Err)
	var lines strings.Builder
	for _, row := range result.Rows {
		fmt.Fprintf(&lines, "%s\n", row[len(row)-1])
	}
	return lines.String()
}

func commandDigest(t *testing.T, conn *pgx.Conn) string {
	t.Helper()
	return harness.Value[string](t, conn, "SELECT glassdb.digest()")
}

func TestDemoCatchesBothLies(t *testing.T) {
	commandSays(t, "", []string{"demo"}, 0, "7000", "do not hash to a digest", "shard 0, block", "has forked")
}

func TestWrongUsageExitsWith2(t *testing.T) {
	for _, args := range []string{
		"nonsense", "verify", "verify --digest nonsense", "check", "check --data a b", "restore --data d", "backup --url postgres://127.0.0.1",
		"audit --data d", "bench", "bench ycsb --url postgres://127.0.0.1 --workload z", "demo --nodes 2", "version now",
	} {
		commandSays(t, "", strings.Fields(args), 2, "--help")
	}
	commandSays(t, "", []string{"version"}, 0, "glassdb ")
	commandSays(t, "", []string{"completion", "bash"}, 0, "glassdb")
}

func TestVerifyCommand(t *testing.T) {
	conn := harness.Connect(t, harness.StartShards(t, 3).URL())
	harness.Exec(t, conn, `CREATE TABLE t (id text, n int, note text, PRIMARY KEY (id, n)); CREATE SCHEMA s; CREATE TABLE s.t (LIKE t INCLUDING ALL);
		INSERT INTO t SELECT 'a', n, 'old' FROM generate_series(1, 2100) n; INSERT INTO s.t VALUES ('a', 1, 'decoy')`)
	older := commandDigest(t, conn)
	harness.Exec(t, conn, `UPDATE t SET note = E'new\x1b[2J\nline' WHERE n = 1; DELETE FROM t WHERE n = 2`)
	digest := commandDigest(t, conn)
	verify := func(flags string) []string {
		return append([]string{"verify", "--digest", digest}, strings.Fields(flags)...)
	}
	proofOf := func(rest string) string { return commandProofs(t, conn, "VERIFY SELECT * FROM "+rest) }

	one := proofOf("t WHERE id = 'a' AND n = 1")
	commandSays(t, one, verify("--table t --key a --key 01"), 0, "the rows of public.t where (id, n) = ('a', '1')", `"new\x1b[2J\nline"`)
	for _, another := range []string{"--table s.t", "--table history.t", "--table t --key a", "--table t --key a --key 3", "--key a --key x"} {
		commandSays(t, one, verify(another), 1, "another question")
	}
	commandSays(t, proofOf("s.t WHERE id = 'a' AND n = 1"), verify("--table t"), 1, "another question")
	commandSays(t, one, []string{"verify", "--digest", older}, 1, "neither at the trusted digest")
	commandSays(t, proofOf("t WHERE id = 'a' AND n = 2"), verify(""), 0, "it was deleted")
	commandSays(t, proofOf("t WHERE id = 'b' AND n = 2"), verify(""), 0, "it is absent")
	commandSays(t, proofOf("t WHERE id = 'a' AND n > 5 AND n <= 9 ORDER BY id DESC, n DESC LIMIT 2"), verify(""), 0, "limited to the last 2")
	commandSays(t, proofOf("history.t WHERE id = 'a' AND n = 1"), verify("--table history.t --key a --key 1"), 0, "old", "update")
	commandSays(t, commandProofs(t, conn, fmt.Sprintf("VERIFY DIGEST '%s'", older)), verify(""), 0, "extends the history")

	altered := one[:200] + string(one[200]^1) + one[201:]
	for _, bad := range []string{altered, one + altered, one[:300], "", "\n\n", "nonsense"} {
		if got := commandSays(t, bad, verify(""), 1, "does not hold"); got.Stdout != "" {
			t.Errorf("a bad proof printed %q", got.Stdout)
		}
	}

	paged := proofOf("t WHERE id = 'a'")
	file := filepath.Join(t.TempDir(), "proof.txt")
	harness.Check(t, os.WriteFile(file, []byte(strings.ReplaceAll(paged, "\n", "\r\n")), 0o600))
	var proven answer.Answer
	harness.Check(t, json.Unmarshal([]byte(commandSays(t, "", verify("--json --table t --key a "+file), 0).Stdout), &proven))
	if len(proven.Rows) != 2099 || len(proven.Deleted) != 1 || *proven.Deleted[0].Values[1] != "2" || *proven.Rows[2098].Values[1] != "2100" {
		t.Errorf("proved %d rows", len(proven.Rows))
	}
	for gone := range 3 {
		commandSays(t, strings.Join(slices.Delete(strings.Fields(paged), gone, gone+1), "\n"), verify(""), 1, "missing")
	}

	written := commandProofs(t, conn, fmt.Sprintf("VERIFY FROM DIGEST '%s' INSERT INTO t VALUES ('c', 1, 'written')", digest))
	commandSays(t, written, verify("--table t --key c --key 1"), 0, "written")
	harness.Exec(t, conn, "INSERT INTO t VALUES ('d', 1, 'promised')")
	promise := harness.Value[string](t, conn, "SELECT glassdb.promise()")
	kept := commandProofs(t, conn, fmt.Sprintf("VERIFY FROM DIGEST '%s' PROMISE '%s'", digest, promise))
	commandSays(t, kept, verify("--table t --key d --key 1"), 0, "promised for block", "promised")
	commandSays(t, kept, verify("--table t --key c --key 1"), 1, "another question")
}

func TestBenchVerifiesAllThatItCommits(t *testing.T) {
	url := harness.StartShards(t, 2).URL()
	for _, args := range []string{
		"ycsb --keys 500 --zipf 0.9", "ycsb --keys 500 --workload y --delay 0", "ycsb --keys 500 --workload y --plain",
		"tpcc --warehouses 2 --shrink 100", "tpcc --warehouses 1 --shrink 100 --plain",
	} {
		got := commandSays(t, "", strings.Fields("bench "+args+" --json --clients 4 --duration 400ms --url "+url), 0)
		var r bench.Result
		harness.Check(t, json.Unmarshal([]byte(got.Stdout), &r))
		want := r.Committed
		if r.Plain {
			want = 0
		}
		if r.Committed == 0 || r.Verified != want || r.Plain != strings.Contains(got.Stderr, "leaves out") {
			t.Errorf("%s: %+v\n%s", args, r, got.Stderr)
		}
	}
}

func TestBenchReportWritesTablesAndCharts(t *testing.T) {
	harness.PostgresProgram(t, "postgres")
	out := t.TempDir()
	commandSays(t, "", strings.Fields("bench report --only tpcc,tree --shrink 100 --duration 200ms --clients 2 --out "+out), 0, "report.md")
	for file, text := range map[string]string{"report.md": "| TPC-C, verified |", "ratios.svg": "TPC-C"} {
		if written, err := os.ReadFile(filepath.Join(out, file)); err != nil || !strings.Contains(string(written), text) {
			t.Errorf("%s lacks %q: %v", file, text, err)
		}
	}
}
