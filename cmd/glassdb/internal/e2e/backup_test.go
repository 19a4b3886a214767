package e2e

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/demo"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
)

func TestBackupRestoreAndCheck(t *testing.T) {
	dir := t.TempDir()
	glassdb := func(line string, code int, texts ...string) string {
		t.Helper()
		return strings.TrimSpace(commandSays(t, "", strings.Fields(strings.ReplaceAll(line, "./", dir+"/")), code, texts...).Stdout)
	}
	harness.Check(t, os.WriteFile(filepath.Join(dir, "passphrase"), []byte("correct horse\n"), 0o600))
	config := node.Config{Data: filepath.Join(dir, "data")}
	config.Store.Shards = 3
	server := harness.Start(t, config)
	conn, backup := harness.Connect(t, server.URL()), "backup --url "+server.URL()
	harness.Exec(t, conn, `CREATE TABLE t (id serial PRIMARY KEY, note text); INSERT INTO t (note) VALUES ('first'), ('second');
		CREATE ROLE teller LOGIN PASSWORD 'secret'; CREATE ROLE watcher LOGIN IN ROLE glassdb_auditor`)
	first := glassdb(backup+" --out ./full", 0, "not encrypted")
	harness.Exec(t, conn, "INSERT INTO t (note) VALUES ('third')")
	second := glassdb(backup+" --out ./later --passphrase-file ./passphrase --since "+first, 0)
	if second != commandDigest(t, conn) {
		t.Errorf("the backup ends at %s", second)
	}
	foreign := commandDigest(t, harness.Connect(t, harness.StartShards(t, 1).URL()))
	glassdb(backup+" --out ./none --since "+foreign, 1, "not on the server's history")
	asWatcher := strings.Replace(backup, "glassdb@", "watcher@", 1)
	glassdb(asWatcher+" --out ./none", 3, "--no-secrets")
	glassdb(asWatcher+" --out ./public --no-secrets", 0)
	for name, inTheClear := range map[string]bool{"full": true, "later": false, "public": false} {
		data, err := os.ReadFile(filepath.Join(dir, name))
		harness.Check(t, err)
		if info, _ := os.Stat(filepath.Join(dir, name)); info.Mode().Perm() != 0o600 || bytes.Contains(data, []byte("SCRAM-SHA-256")) != inTheClear {
			t.Errorf("%s: mode %v, or a verifier is where it should not be", name, info.Mode())
		}
		harness.Check(t, os.WriteFile(filepath.Join(dir, name+"-altered"), bytes.Replace(data, []byte("second"), []byte("sekond"), 1), 0o600))
	}

	glassdb("check ./later ./full --digest "+second, 0, second)
	glassdb("check ./public --digest "+first, 0, second)
	glassdb("check ./later", 1, "no backup given has blocks")
	glassdb("check ./full --digest "+second, 1, "ends at block")
	glassdb("check ./full --digest "+foreign, 1, "another ledger")
	glassdb("check ./full-altered", 1, "table public.t, id = '2'", "shard ", "block ")
	glassdb("check ./missing", 3)
	glassdb("check --data ./data", 3, "another server")

	glassdb("restore --data ./copy ./public", 3, "--no-secrets")
	glassdb("restore --data ./copy ./full ./later", 3, "passphrase")
	glassdb("restore --data ./copy ./full-altered", 1, "id = '2'")
	glassdb("restore --data ./copy ./full --digest "+second, 1)
	glassdb("restore --data ./data ./full", 3, "not empty")
	glassdb("restore --data ./empty --to-block 0 ./full", 0, "restored up to block 0", "fork")
	glassdb("restore --data ./copy --passphrase-file ./passphrase ./full ./later --digest "+first, 0, second)

	url := harness.Start(t, node.Config{Data: filepath.Join(dir, "copy")}).URL()
	restored := harness.Connect(t, strings.Replace(url, "glassdb@", "teller:secret@", 1))
	if got := commandDigest(t, restored); got != second {
		t.Errorf("the restored ledger is at %s", got)
	}
	restored = harness.Connect(t, url)
	if id := harness.Value[int](t, restored, "INSERT INTO t (note) VALUES ('fourth') RETURNING id"); id <= 3 {
		t.Errorf("the sequence gave %d again", id)
	}
	proof := commandProofs(t, restored, fmt.Sprintf("VERIFY FROM DIGEST '%s' SELECT * FROM t", first))
	commandSays(t, proof, []string{"verify", "--digest", first}, 0, "second", "fourth")

	harness.Check(t, server.Close())
	glassdb("check --data ./data --digest "+first, 0, "shard 2 is sound", second)
	glassdb("check --data ./data --digest "+foreign, 1, "another ledger")
	harness.Check(t, demo.Tamper(config.Data, []byte("third"), []byte("thief")))
	glassdb("check --data ./data", 1, "table public.t, id = '3'", "not the one that the block sealed")
}

func TestAuditCommand(t *testing.T) {
	dir := t.TempDir()
	config := node.Config{Data: filepath.Join(dir, "data")}
	config.Store.Shards = 2
	server := harness.Start(t, config)
	conn := harness.Connect(t, server.URL())
	harness.Exec(t, conn, "CREATE TABLE t (id int PRIMARY KEY, note text UNIQUE); INSERT INTO t VALUES (1, 'first'), (2, 'second')")
	once := func(url, data string) []string {
		return []string{"audit", "--once", "--upstream", url, "--data", filepath.Join(dir, data)}
	}
	commandSays(t, "", once(server.URL(), "audit"), 0, "the first one seen", commandDigest(t, conn))
	harness.Exec(t, conn, "UPDATE t SET note = 'third' WHERE id = 1")
	commandSays(t, "", once(server.URL(), "audit"), 0, commandDigest(t, conn))
	commandSays(t, "", once(harness.StartShards(t, 2).URL(), "audit"), 1, "another ledger")

	harness.Check(t, server.Close())
	commandSays(t, "", once(server.URL(), "audit"), 3)
	harness.Check(t, demo.Tamper(config.Data, []byte("third"), []byte("thief")))
	commandSays(t, "", once(harness.Start(t, config).URL(), "second audit"), 1, "evidence: block")
}
