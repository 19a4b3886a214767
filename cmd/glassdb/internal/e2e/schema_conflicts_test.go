package e2e

import (
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

const schemaConflictSetup = `
	CREATE TABLE parent (id int PRIMARY KEY, code text UNIQUE, note text);
	CREATE TABLE child (id serial PRIMARY KEY, parent int REFERENCES parent, n int);
	CREATE INDEX ON child (n);
	CREATE TABLE heap (n int);
	CREATE SCHEMA app;
	INSERT INTO parent VALUES (1, 'a'), (2, 'b'), (3, 'c');
	INSERT INTO child (parent, n) VALUES (1, 0), (1, 0);`

// Two transactions each run a statement, and then commit, in either order.
func TestSchemaConflicts(t *testing.T) {
	const (
		never  = "neither"
		always = "the later"
		// The first statement loses if it commits later. In the other order, the outcome is that of a serial run.
		firstIfLater = "the first, if later"
	)
	url := harness.StartShards(t, 2).URL()
	admin, conns := harness.Connect(t, url), [2]*pgx.Conn{harness.Connect(t, url), harness.Connect(t, url)}
	for _, c := range []struct{ name, first, second, loser string }{
		{"hidden keys", "INSERT INTO heap VALUES (1)", "INSERT INTO heap VALUES (1)", never},
		{"sequence, index value and parent", "INSERT INTO child (parent, n) VALUES (1, 0)", "INSERT INTO child (parent, n) VALUES (1, 0)", never},
		{"rows with one index value", "UPDATE child SET n = 5 WHERE id = 1", "UPDATE child SET n = 5 WHERE id = 2", never},
		{"child and its parent's other columns", "INSERT INTO child (parent) VALUES (2)", "UPDATE parent SET note = 'x', code = 'z' WHERE id = 2", never},
		{"child and another parent", "INSERT INTO child (parent) VALUES (2)", "DELETE FROM parent WHERE id = 3", never},
		{"unique NULLs", "INSERT INTO parent VALUES (8)", "INSERT INTO parent VALUES (9)", never},
		{"different tables", "CREATE TABLE a (id serial)", "CREATE TABLE b (id serial)", never},
		{"write and another table's DDL", "INSERT INTO parent VALUES (8)", "ALTER TABLE heap ADD x int", never},

		{"primary key", "INSERT INTO parent VALUES (8)", "INSERT INTO parent VALUES (8)", always},
		{"unique value", "INSERT INTO parent VALUES (8, 'x')", "UPDATE parent SET code = 'x' WHERE id = 2", always},
		{"child and its parent's deletion", "INSERT INTO child (parent) VALUES (2)", "DELETE FROM parent WHERE id = 2", always},
		{"write and new index", "INSERT INTO heap VALUES (1)", "CREATE INDEX ON heap (n)", always},
		{"write and new check", "INSERT INTO heap VALUES (-1)", "ALTER TABLE heap ADD CHECK (n > 0)", always},
		{"write and new primary key", "INSERT INTO heap VALUES (1)", "ALTER TABLE heap ADD PRIMARY KEY (n)", always},
		{"one name", "CREATE TABLE a ()", "CREATE INDEX a ON heap (n)", always},
		{"view and its table", "CREATE VIEW v AS SELECT n FROM heap", "DROP TABLE heap", always},
		{"view and its column", "CREATE VIEW v AS SELECT n FROM heap", "ALTER TABLE heap DROP n", always},
		{"table and its schema", "CREATE TABLE app.a ()", "DROP SCHEMA app", always},
		{"grant and its role", "GRANT SELECT ON heap TO guest", "DROP ROLE guest", always},

		{"write and drop", "INSERT INTO heap VALUES (1)", "DROP TABLE heap", firstIfLater},
		{"update and new column", "UPDATE child SET n = 1", "ALTER TABLE child ADD x int", firstIfLater},
		{"deletion and new foreign key", "DELETE FROM parent WHERE id = 3", "ALTER TABLE heap ADD FOREIGN KEY (n) REFERENCES parent (id) NOT VALID", firstIfLater},
		{"truncate and write", "TRUNCATE heap; INSERT INTO heap VALUES (2)", "INSERT INTO heap VALUES (1)", firstIfLater},
	} {
		for later := range conns {
			if c.loser == firstIfLater && later != 0 {
				continue
			}
			harness.Exec(t, admin, `DROP SCHEMA IF EXISTS public, app CASCADE; DROP ROLE IF EXISTS guest;
				CREATE SCHEMA public; CREATE ROLE guest;`+schemaConflictSetup)
			harness.Exec(t, conns[0], "BEGIN; "+c.first)
			harness.Exec(t, conns[1], "BEGIN; "+c.second)
			harness.Exec(t, conns[1-later], "COMMIT")
			_, err := conns[later].Exec(t.Context(), "COMMIT")
			if got := harness.Code(err); c.loser == never && got != "" || c.loser != never && got != "40001" {
				t.Errorf("%s: statement %d committed later and got %v, but %s should conflict", c.name, later+1, err, c.loser)
			}
		}
	}
}

func TestSchemaConflictNamesTableAndKey(t *testing.T) {
	url := harness.StartShards(t, 1).URL()
	a, b := harness.Connect(t, url), harness.Connect(t, url)
	harness.Exec(t, a, schemaConflictSetup)
	for _, c := range []struct{ loser, winner, key string }{
		{"UPDATE parent SET note = 'a' WHERE id = 2", "UPDATE parent SET note = 'b' WHERE id = 2", "(id)=(2)"},
		{"INSERT INTO parent VALUES (8, 'x')", "INSERT INTO parent VALUES (9, 'x')", "(code)=(x)"},
	} {
		harness.Exec(t, a, "BEGIN; "+c.loser)
		harness.Exec(t, b, c.winner)
		if e := harness.Fails(t, a, "40001", "COMMIT"); e.TableName != "parent" || !strings.Contains(e.Message, c.key) {
			t.Errorf("the conflict on %s is %+v", c.key, e)
		}
	}
}

func TestSchemaErrorFields(t *testing.T) {
	conn := harness.Connect(t, harness.StartShards(t, 1).URL())
	harness.Exec(t, conn, schemaConflictSetup+"ALTER TABLE child ADD CHECK (n >= 0)")
	for _, c := range []struct{ sql, code, table, column, constraint string }{
		{"INSERT INTO parent VALUES (NULL)", "23502", "parent", "id", ""},
		{"INSERT INTO parent VALUES (1)", "23505", "parent", "", "parent_pkey"},
		{"INSERT INTO parent VALUES (9, 'a')", "23505", "parent", "", "parent_code_key"},
		{"UPDATE child SET n = -1", "23514", "child", "", "child_n_check"},
		{"UPDATE child SET parent = 9", "23503", "child", "", "child_parent_fkey"},
		{"DELETE FROM parent", "23503", "child", "", "child_parent_fkey"},
		{"ALTER TABLE parent ALTER note SET NOT NULL", "23502", "parent", "note", ""},
		{"CREATE UNIQUE INDEX once ON child (n)", "23505", "child", "", "once"},
	} {
		e := harness.Fails(t, conn, c.code, c.sql)
		if e.SchemaName != "public" || e.TableName != c.table || e.ColumnName != c.column || e.ConstraintName != c.constraint {
			t.Errorf("%s: %+v", c.sql, e)
		}
	}
}

// A bulk load skips lookups in the gaps between stored keys. It must still find each duplicate, and read no more than its keys.
func TestSchemaBulkLoadsAmongStoredKeys(t *testing.T) {
	url := harness.StartShards(t, 3).URL()
	a, b := harness.Connect(t, url), harness.Connect(t, url)
	harness.Exec(t, a, `CREATE TABLE t (id int PRIMARY KEY, code int UNIQUE);
		INSERT INTO t SELECT g, g FROM generate_series(1, 3000) g`)
	harness.Exec(t, a, "DELETE FROM t WHERE id % 700 <> 0")
	for _, rows := range []string{"g, NULL", "3001 - g, NULL", "-g, g", "g * 7 % 3001, NULL"} {
		harness.Exec(t, a, "BEGIN")
		tag, err := a.Exec(t.Context(), "INSERT INTO t SELECT "+rows+" FROM generate_series(1, 3000) g ON CONFLICT DO NOTHING")
		if err != nil || tag.RowsAffected() != 3000-4 {
			t.Errorf("%s: %v, %v; want all but the 4 stored keys", rows, tag, err)
		}
		harness.Exec(t, a, "ROLLBACK")
	}
	for _, c := range []struct{ from, other, code string }{{"5000", "5501", ""}, {"7000", "7500", "40001"}} {
		harness.Exec(t, a, "BEGIN; INSERT INTO t SELECT "+c.from+" + 2 * g FROM generate_series(1, 500) g")
		harness.Exec(t, b, "INSERT INTO t VALUES ("+c.other+")")
		if _, err := a.Exec(t.Context(), "COMMIT"); harness.Code(err) != c.code {
			t.Errorf("a load of even keys from %s beside key %s: got %v, want SQLSTATE %q", c.from, c.other, err, c.code)
		}
	}
}
