package e2e

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
)

// The roles of the test of doors. former could once read and write everything, and has lost it all since; outsider has
// grants on the tables but none on their schema; viewer has one on the view alone.
var schemaRoles = strings.Fields("glassdb owner reader writer member viewer bi auditor former outsider nobody")

const schemaDoorsSetup = `
	CREATE USER owner; CREATE USER reader; CREATE USER writer; CREATE USER member IN ROLE reader; CREATE USER viewer;
	CREATE USER bi IN ROLE pg_read_all_data; CREATE USER auditor IN ROLE glassdb_auditor;
	CREATE USER former; CREATE USER outsider; CREATE USER nobody;
	CREATE SCHEMA app AUTHORIZATION owner;
	GRANT USAGE ON SCHEMA app TO reader, writer, viewer, former, nobody;
	SET ROLE owner;
	CREATE TABLE app.t (id int PRIMARY KEY, secret text);
	CREATE TABLE app.gone (id int PRIMARY KEY, secret text);
	CREATE TABLE app.reused (id int PRIMARY KEY, secret text);
	CREATE VIEW app.v AS SELECT * FROM app.t;
	CREATE VIEW app.versions AS SELECT * FROM history_app.t;
	CREATE SEQUENCE app.s;
	GRANT SELECT ON app.t, app.gone, app.reused, app.s TO reader, outsider;
	GRANT INSERT ON app.t TO writer, outsider;
	GRANT USAGE ON app.s TO writer;
	GRANT SELECT ON app.v, app.versions TO viewer;
	GRANT ALL ON ALL TABLES IN SCHEMA app TO former;
	RESET ROLE;
	INSERT INTO app.gone VALUES (1, 'hidden'); INSERT INTO app.reused VALUES (1, 'hidden')`

// schemaVisitor is a role at the doors.
type schemaVisitor struct {
	url string
	key ed25519.PrivateKey
	id  int // a key of its own to insert
}

type schemaDoor func(t *testing.T, v schemaVisitor) error

func schemaStatement(sql string) schemaDoor {
	return func(t *testing.T, v schemaVisitor) error {
		conn, err := pgx.Connect(t.Context(), v.url)
		if err != nil {
			return err
		}
		defer conn.Close(t.Context())
		_, err = conn.Exec(t.Context(), strings.ReplaceAll(sql, ":id", strconv.Itoa(v.id)))
		return err
	}
}

func schemaWithClient(use func(ctx context.Context, c *client.Client, table *client.Table, id int) error) schemaDoor {
	return func(t *testing.T, v schemaVisitor) error {
		c, err := client.Open(t.Context(), v.url, client.Options{Key: v.key, Delay: time.Hour})
		harness.Check(t, err)
		defer c.Close(t.Context())
		table, err := c.Table(t.Context(), "app", "t")
		if err != nil {
			return err
		}
		return use(t.Context(), c, table, v.id)
	}
}

func TestSchemaRolesAgainstDoors(t *testing.T) {
	url := harness.StartShards(t, 2).URL()
	admin := harness.Connect(t, url)
	harness.Exec(t, admin, schemaDoorsSetup)
	harness.Exec(t, admin, "INSERT INTO app.t VALUES (1, 'hidden')")
	promise := harness.Value[string](t, admin, "SELECT glassdb.promise()")
	then := harness.Value[string](t, admin, "SELECT glassdb.block()::text")
	harness.Exec(t, admin, `REVOKE ALL ON ALL TABLES IN SCHEMA app FROM former;
		DROP TABLE app.gone, app.reused; CREATE TABLE app.reused (id int PRIMARY KEY); GRANT ALL ON app.reused TO PUBLIC`)

	const (
		readers   = "glassdb owner reader member bi auditor"
		writers   = "glassdb owner writer"
		viewers   = "glassdb owner viewer bi auditor"
		archivers = "glassdb owner bi auditor" // grants end with their table
	)
	doors := []struct {
		name, open string
		try        schemaDoor
	}{
		{"SELECT", readers, schemaStatement("SELECT * FROM app.t")},
		{"subquery", readers, schemaStatement("SELECT 1 WHERE EXISTS (SELECT FROM app.t)")},
		{"cursor", readers, schemaStatement("BEGIN; DECLARE c CURSOR FOR SELECT * FROM app.t; FETCH c")},
		{"EXPLAIN ANALYZE", readers, schemaStatement("EXPLAIN ANALYZE SELECT * FROM app.t")},
		{"AS OF", readers, schemaStatement("SELECT * FROM app.t AS OF BLOCK " + then)},
		{"connection in the past", readers, schemaStatement("SET glassdb.as_of_block = " + then + "; SELECT * FROM app.t")},
		{"history", readers, schemaStatement("SELECT * FROM history_app.t")},
		{"history in the past", readers, schemaStatement("SELECT * FROM history_app.t AS OF BLOCK " + then)},
		{"COPY TO", readers, schemaStatement("COPY app.t TO STDOUT")},
		{"COPY of a query", readers, schemaStatement("COPY (SELECT * FROM history_app.t) TO STDOUT")},
		{"VERIFY", readers, schemaStatement("VERIFY SELECT * FROM app.t WHERE id = 1")},
		{"VERIFY of absence", readers, schemaStatement("VERIFY SELECT * FROM app.t WHERE id = -1")},
		{"VERIFY in the past", readers, schemaStatement("VERIFY SELECT * FROM app.t AS OF BLOCK " + then)},
		{"VERIFY of history", readers, schemaStatement("VERIFY SELECT * FROM history_app.t WHERE id = 1")},
		{"another's promise", readers, schemaStatement("VERIFY PROMISE '" + promise + "'")},
		{"proven read", readers, schemaWithClient(func(ctx context.Context, c *client.Client, table *client.Table, _ int) error {
			_, err := c.AtTime(time.Now()).Get(ctx, table.Key(1))
			return err
		})},
		{"read in a signed transaction", readers, schemaWithClient(func(ctx context.Context, c *client.Client, table *client.Table, _ int) error {
			_, err := c.Begin().Get(ctx, table.Key(1))
			return err
		})},
		{"sequence", readers, schemaStatement("SELECT last_value FROM app.s")},

		{"view", viewers, schemaStatement("SELECT * FROM app.v")},
		{"view in the past", viewers, schemaStatement("SELECT * FROM app.v AS OF BLOCK " + then)},
		{"view of history", viewers, schemaStatement("SELECT * FROM app.versions")},

		{"dropped table", archivers, schemaStatement("SELECT * FROM app.gone AS OF BLOCK " + then)},
		{"dropped table's history", archivers, schemaStatement("SELECT * FROM history_app.gone AS OF BLOCK " + then)},
		{"dropped table's proof", archivers, schemaStatement("VERIFY SELECT * FROM app.gone AS OF BLOCK " + then)},
		{"dropped table whose name is now public", archivers, schemaStatement("SELECT * FROM app.reused AS OF BLOCK " + then)},

		{"INSERT", writers, schemaStatement("INSERT INTO app.t VALUES (:id)")},
		{"nextval", writers, schemaStatement("SELECT nextval('app.s')")},
		{"COPY FROM", writers, func(t *testing.T, v schemaVisitor) error {
			rows := strings.NewReader(strconv.Itoa(v.id) + "\tx\n")
			_, err := harness.Connect(t, v.url).PgConn().CopyFrom(t.Context(), rows, "COPY app.t FROM STDIN")
			return err
		}},
		{"signed insert", writers, schemaWithClient(func(ctx context.Context, c *client.Client, table *client.Table, id int) error {
			_, err := c.Put(ctx, table, id, "x")
			return err
		})},
		{"signed overwrite", "glassdb owner", schemaWithClient(func(ctx context.Context, c *client.Client, table *client.Table, _ int) error {
			_, err := c.Put(ctx, table, 1, "hidden")
			return err
		})},
		{"VERIFY UPDATE", "glassdb owner", schemaStatement("VERIFY UPDATE app.t SET secret = 'hidden' WHERE id = 1")},
		{"TRUNCATE", "glassdb owner", schemaStatement("BEGIN; TRUNCATE app.t")},
		{"ALTER", "glassdb owner", schemaStatement("BEGIN; ALTER TABLE app.t ADD x int")},

		{"digest", strings.Join(schemaRoles, " "), schemaStatement("SELECT glassdb.digest(), count(*) FROM glassdb.blocks")},
		{"another's keys", "glassdb owner", schemaStatement("BEGIN; SELECT glassdb.add_key('owner', '" + verify.PublicKey{1}.String() + "')")},
		{"whole blocks", "glassdb auditor", schemaStatement("SELECT * FROM glassdb.block_feed(1, 1)")},
		{"counters and secrets, for a backup", "glassdb", schemaStatement("SELECT * FROM glassdb.export_side()")},
		{"password verifiers", "glassdb", schemaStatement("SELECT rolpassword FROM pg_authid")},
	}
	id := 1
	for _, role := range schemaRoles {
		public, key, err := ed25519.GenerateKey(nil)
		harness.Check(t, err)
		harness.Exec(t, admin, "SELECT glassdb.add_key($1, $2)", role, verify.PublicKey(public).String())
		for _, door := range doors {
			id++
			want := "42501"
			if slices.Contains(strings.Fields(door.open), role) {
				want = ""
			}
			err := door.try(t, schemaVisitor{url: schemaURLAs(url, role), key: key, id: id})
			if harness.Code(err) != want {
				t.Errorf("%s at %s: got %v, want SQLSTATE %q", role, door.name, err, want)
			}
		}
	}
}

// An open transaction must not keep a role's access to what is written after that is taken away.
func TestSchemaRevokingReachesOpenTransactions(t *testing.T) {
	url := harness.StartShards(t, 1).URL()
	admin := harness.Connect(t, url)
	harness.Exec(t, admin, "CREATE SCHEMA app; CREATE TABLE app.t (id serial PRIMARY KEY); CREATE USER ann")
	ann := harness.Connect(t, schemaURLAs(url, "ann"))
	const grant = "GRANT USAGE ON SCHEMA app TO ann; GRANT SELECT ON app.t TO ann"
	for _, c := range [][2]string{
		{"GRANT pg_read_all_data TO ann", "REVOKE pg_read_all_data FROM ann"},
		{"ALTER ROLE ann SUPERUSER", "ALTER ROLE ann NOSUPERUSER"},
		{grant, "REVOKE SELECT ON app.t FROM ann"},
		{grant, "REVOKE USAGE ON SCHEMA app FROM ann"},
	} {
		reads := []string{"SELECT * FROM history_app.t", "SELECT * FROM app.t AS OF BLOCK (glassdb.block())", "VERIFY SELECT * FROM app.t"}
		harness.Exec(t, admin, c[0])
		harness.Exec(t, ann, "BEGIN; SAVEPOINT s;"+strings.Join(reads, ";"))
		harness.Exec(t, admin, c[1])
		harness.Exec(t, admin, "INSERT INTO app.t DEFAULT VALUES")
		for _, read := range reads {
			if _, err := ann.Exec(t.Context(), read); harness.Code(err) != "42501" {
				t.Errorf("after %s, %s gives %v", c[1], read, err)
			}
			harness.Exec(t, ann, "ROLLBACK TO s")
		}
		harness.Exec(t, ann, "ROLLBACK")
	}
}

func schemaURLAs(url, user string) string {
	return strings.Replace(url, "//glassdb@", "//"+user+"@", 1)
}

// An error's detail must not show what SELECT would refuse.
func TestSchemaErrorsHideUnreadableValues(t *testing.T) {
	conn := harness.Connect(t, harness.StartShards(t, 1).URL())
	harness.Exec(t, conn, `CREATE TABLE t (id text PRIMARY KEY, secret text UNIQUE, n int NOT NULL CHECK (n > 0));
		CREATE TABLE child (id text REFERENCES t);
		INSERT INTO t VALUES ('hidden', 'hidden', 1), ('hidden too', NULL, 1); INSERT INTO child VALUES ('hidden');
		CREATE ROLE blind; GRANT UPDATE, DELETE ON t TO blind; SET ROLE blind`)
	for sql, code := range map[string]string{
		"UPDATE t SET n = 0": "23514", "UPDATE t SET n = NULL": "23502", "UPDATE t SET secret = 'hidden'": "23505", "DELETE FROM t": "23503",
	} {
		if e := harness.Fails(t, conn, code, sql); strings.Contains(e.Message+e.Detail, "hidden") {
			t.Errorf("%s: %+v", sql, e)
		}
	}
}

func TestSchemaPasswordsFollowTransactionsAndStayOffTheLedger(t *testing.T) {
	data := t.TempDir()
	server := harness.Start(t, node.Config{Data: data})
	admin := harness.Connect(t, server.URL())
	logsIn := func(password string) bool {
		return schemaStatement("SELECT 1")(t, schemaVisitor{url: schemaURLAs(server.URL(), "ann:"+password)}) == nil
	}
	harness.Exec(t, admin, "CREATE USER ann PASSWORD 'first-secret'")
	harness.Exec(t, admin, "BEGIN; ALTER ROLE ann PASSWORD 'second-secret'; ROLLBACK")
	if !logsIn("first-secret") || logsIn("second-secret") {
		t.Error("a password that was rolled back took effect")
	}
	harness.Exec(t, admin, "ALTER ROLE ann PASSWORD 'third-secret'")
	if logsIn("first-secret") || !logsIn("third-secret") {
		t.Error("the new password did not replace the old")
	}
	blocks := harness.Value[string](t, admin, "SELECT string_agg(f::text, '') FROM glassdb.block_feed(1, glassdb.block()) f")
	if !strings.Contains(blocks, fmt.Sprintf("%x", "password/")) || strings.Contains(blocks, fmt.Sprintf("%x", "SCRAM")) {
		t.Error("the blocks should name the role's secret, and not hold it")
	}
	harness.Check(t, server.Close())
	harness.Check(t, filepath.WalkDir(data, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(path)
		if bytes.Contains(content, []byte("-secret")) {
			t.Errorf("%s holds a password", path)
		}
		return err
	}))
}
