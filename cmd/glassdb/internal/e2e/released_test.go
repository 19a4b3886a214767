package e2e

import (
	"archive/zip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

// testdata/ledgers/README.md says what each archive holds.
func TestReleasedLedgersOpenAndVerify(t *testing.T) {
	archives, err := filepath.Glob(filepath.Join(harness.Root(t), "testdata", "ledgers", "*.zip"))
	if err != nil || len(archives) == 0 {
		t.Fatal("no stored ledger:", err)
	}
	for _, path := range archives {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := zip.OpenReader(path)
			harness.Check(t, err)
			defer archive.Close()
			dir := t.TempDir()
			harness.Check(t, os.CopyFS(dir, archive))
			t.Chdir(dir)
			checkReleasedLedger(t)
		})
	}
}

func checkReleasedLedger(t *testing.T) {
	read := func(name string) string {
		text, err := os.ReadFile(name)
		harness.Check(t, err)
		return strings.TrimSpace(string(text))
	}
	digests := strings.Fields(read("digests.txt"))
	last := digests[len(digests)-1]
	commandSays(t, "", []string{"verify", "--digest", last, "proofs.txt"}, 0, "Verified")
	commandSays(t, "", []string{"check", "--digest", last, "full.backup", "later.backup"}, 0)
	commandSays(t, "", []string{"restore", "--data", "restored", "--passphrase-file", "secret.txt", "full.backup", "later.backup"}, 0, last)

	for data, flags := range map[string][]string{
		"crashed":  nil,
		"restored": nil,
		"member":   {"--cluster-listen", harness.FreeAddr(t), "--cluster-secret", "secret.txt"},
	} {
		server, url := harness.Serve(t, data, flags...)
		conn := harness.Connect(t, strings.Replace(url, "glassdb@", "teller:teller@", 1))
		for block, want := range digests {
			if got := harness.Value[string](t, conn, "SELECT glassdb.digest($1)", block); got != want {
				t.Errorf("%s: block %d has the digest %s", data, block, got)
			}
		}
		if got := harness.Value[string](t, conn, read("query.sql")); got != read("answer.txt") {
			t.Errorf("%s: the query gives %s", data, got)
		}
		conn = harness.Connect(t, url)
		promises := read("promises.txt")
		if data != "restored" { // the last commit was only in the log
			promises += " " + read("unsealed-promise.txt")
		}
		kept := commandProofs(t, conn, fmt.Sprintf("VERIFY FROM DIGEST '%s' PROMISE '%s'", last, promises))
		commandSays(t, kept, []string{"verify", "--digest", last}, 0, "promised for block")
		harness.Exec(t, conn, "INSERT INTO payments (account, amount) VALUES ('a', 1)")
		harness.Fails(t, conn, "23503", "INSERT INTO payments (account, amount) VALUES ('z', 1)")
		commandSays(t, "", []string{"audit", "--once", "--upstream", url, "--data", data + "-audit", "--trust", last}, 0)
		if data == "crashed" {
			commandSays(t, "", []string{"audit", "--once", "--upstream", url, "--data", "auditor"}, 0)
		}
		if code := server.Stop(); code != 0 {
			t.Errorf("%s: the server exited with %d", data, code)
		}
		commandSays(t, "", []string{"check", "--data", data, "--digest", last}, 0)
	}
}
