package e2e

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

const schemaRandomSetup = `
	DROP SCHEMA public CASCADE; CREATE SCHEMA public;
	CREATE TABLE a (id int PRIMARY KEY, u int, v int);
	CREATE TABLE b (id int PRIMARY KEY, u int, v int);
	CREATE TABLE c (id int, u int, v int)`

// schemaRandomStatement returns a statement over few enough values that constraints often bite. None changes several rows
// in a way whose success depends on their order.
func schemaRandomStatement(r *rand.Rand) string {
	pick := func(choices ...string) string { return choices[r.IntN(len(choices))] }
	template := pick(
		"INSERT INTO {t} VALUES ({n}, {v}, {v}), ({n}, {v}, {v})",
		"INSERT INTO {t} VALUES ({n}, {v}, {v})",
		"INSERT INTO {t} VALUES ({n}, {v}, {v}), ({n}, {v}, {v}), ({n}, {v}, {v}) ON CONFLICT DO NOTHING",
		"INSERT INTO {t} VALUES ({n}, {v}, {v}) ON CONFLICT (id) DO UPDATE SET {c} = excluded.{c} + 1",
		"UPDATE {t} SET {c} = {v} WHERE {c} = {n}",
		"UPDATE {t} SET {c} = {v}, {c} = DEFAULT WHERE id = {n}",
		"DELETE FROM {t} WHERE {c} = {n}",
		"BEGIN; DELETE FROM {t} WHERE {c} < {n}; INSERT INTO {t} VALUES ({n}, {v}, {v}); "+pick("COMMIT", "ROLLBACK"),
		pick(
			"CREATE "+pick("", "UNIQUE")+" INDEX {x} ON {t} ("+pick("{c}", "u, v", "v, id")+")",
			"DROP INDEX {x} CASCADE",
			"ALTER TABLE {t} ADD CONSTRAINT {x} "+pick("UNIQUE ({c})", "PRIMARY KEY ({c})", "CHECK ({c} <> {n})"),
			"ALTER TABLE {t} DROP CONSTRAINT "+pick("{x}", "{x}", "b_pkey")+" CASCADE",
			"ALTER TABLE {t} ALTER {c} "+pick("TYPE bigint", "TYPE smallint", "SET DEFAULT {v}", "SET NOT NULL", "DROP NOT NULL"),
			"ALTER TABLE {t} DROP v CASCADE, ADD v int DEFAULT {v}",
		),
		pick(
			"ALTER TABLE "+pick("b", "c")+" ADD CONSTRAINT {x} FOREIGN KEY ({c}) REFERENCES a ON DELETE {action} ON UPDATE {action}",
			"ALTER TABLE c ADD CONSTRAINT {x} FOREIGN KEY ({c}) REFERENCES b ({c}) ON DELETE {action} ON UPDATE {action} NOT VALID",
			"DELETE FROM {t} WHERE {c} IS NOT NULL",
			"TRUNCATE {t} CASCADE",
		),
	)
	return regexp.MustCompile(`\{\w+\}`).ReplaceAllStringFunc(template, func(hole string) string {
		switch hole {
		case "{t}":
			return pick("a", "a", "b", "c")
		case "{c}":
			return pick("id", "u", "v")
		case "{x}":
			return "x" + strconv.Itoa(r.IntN(8))
		case "{action}":
			return pick("NO ACTION", "RESTRICT", "CASCADE", "CASCADE", "SET NULL", "SET DEFAULT")
		case "{v}":
			if r.IntN(4) == 0 {
				return "NULL"
			}
		}
		return strconv.Itoa(r.IntN(8))
	})
}

// schemaState reads every row, and again by each column's value, which goes through whatever index there is.
func schemaState(t *testing.T, conn *pgx.Conn) string {
	var parts []string
	for _, table := range []string{"a", "b", "c"} {
		for _, where := range []string{"true", "id IN (1, 2, 3, 4)", "u IN (0, 2, 4, 6)", "v IN (1, 3, 5, 7)"} {
			parts = append(parts, fmt.Sprintf(
				"(SELECT string_agg(format('%%s,%%s,%%s', id, u, v), ' ' ORDER BY id, u, v) FROM %s WHERE %s)", table, where))
		}
	}
	return harness.Value[string](t, conn, "SELECT concat_ws(' | ', "+strings.Join(parts, ", ")+")", pgx.QueryExecModeSimpleProtocol)
}

// Random DDL and writes leave the same rows as in PostgreSQL, and are refused just when PostgreSQL refuses them. An auditor,
// which derives every index entry from the rows, agrees with what they wrote.
func TestSchemaRandomStatementsAgreeWithPostgres(t *testing.T) {
	seeds := uint64(6)
	if testing.Short() {
		seeds = 2
	}
	url := harness.StartShards(t, 2).URL()
	oracle, glass := harness.Connect(t, harness.Postgres(t)), harness.Connect(t, url)
	outcome := func(conn *pgx.Conn, sql string) string {
		tag, err := conn.Exec(t.Context(), sql)
		if err == nil {
			return tag.String()
		}
		harness.Exec(t, conn, "ROLLBACK")
		// Which of several broken constraints is reported depends on the order of the rows.
		if code := harness.Code(err); !strings.HasPrefix(code, "23") {
			return code
		}
		return "a violation"
	}
	for seed := range seeds {
		r, script := rand.New(rand.NewPCG(seed, 0)), []string{schemaRandomSetup}
		for sql := schemaRandomSetup; len(script) < 200; script = append(script, sql) {
			want, got := outcome(oracle, sql)+"\n"+schemaState(t, oracle), outcome(glass, sql)+"\n"+schemaState(t, glass)
			if got != want {
				t.Errorf("seed %d:\n%s;\ngot  %s\nwant %s", seed, strings.Join(script, ";\n"), got, want)
				break
			}
			sql = schemaRandomStatement(r)
		}
	}
	if audit := harness.Run(t, "", "audit", "--once", "--upstream", url, "--data", t.TempDir()); audit.Code != 0 {
		t.Errorf("the auditor objects: %+v", audit)
	}
}
