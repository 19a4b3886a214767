package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

func TestParameterTypesAreInferredAsInPostgres(t *testing.T) {
	oracle, ours := harness.Connect(t, harness.Postgres(t)), harness.Connect(t, harness.StartShards(t, 1).URL())
	describe := func(conn *pgx.Conn, query string) string {
		d, err := conn.PgConn().Prepare(t.Context(), "", query, nil)
		if err != nil {
			return harness.Code(err)
		}
		text := fmt.Sprint(d.ParamOIDs)
		for _, f := range d.Fields {
			text += fmt.Sprintf(" %s:%d(%d)#%d", f.Name, f.DataTypeOID, f.TypeModifier, f.TableAttributeNumber)
		}
		return text
	}
	for _, conn := range []*pgx.Conn{oracle, ours} {
		harness.Exec(t, conn, "CREATE TABLE t (id int PRIMARY KEY, s varchar(5), n numeric(5,2), at timestamptz, j jsonb, a int[])")
	}
	for _, query := range []string{
		"SELECT $1, $2::int, $3 + 1, coalesce($4, 1), $5 = ANY ($6), $7 LIKE 'a'",
		"SELECT * FROM t WHERE id = ANY ($1) AND s = $2 AND at > $3 AND n IN ($4, $5) LIMIT $6 OFFSET $7",
		"SELECT CASE WHEN $1 THEN $2 ELSE n END, ARRAY[$3, id], nullif($4, 0), a[$5], j ->> $6 FROM t",
		"SELECT n::numeric, coalesce(s, s), nullif(n, 1), (SELECT n), ARRAY[s], x.id FROM (SELECT * FROM t) x",
		"SELECT id FROM t WHERE (id, s) > ($1, $2) AND at BETWEEN $3 AND $4 UNION SELECT $5",
		"SELECT sum(id) OVER (ROWS $1 PRECEDING), lag(s, $2) OVER () FROM t",
		"INSERT INTO t (id, s) SELECT $1, $2 RETURNING n, $3",
		"UPDATE t SET (s, n) = ($1, $2), a[$3] = $4 WHERE id = $5",
		"SELECT $1 IS NULL",
		"SELECT $2::int",
		"SELECT $1 + $2",
	} {
		if got, want := describe(ours, query), describe(oracle, query); got != want {
			t.Errorf("%s:\n got %s\nwant %s", query, got, want)
		}
	}
}

func TestAScanIsValidatedOnlyAsFarAsItRead(t *testing.T) {
	url := harness.StartShards(t, 2).URL()
	reader, writer := harness.Connect(t, url), harness.Connect(t, url)
	harness.Exec(t, reader, "CREATE TABLE jobs (id int PRIMARY KEY, n int); CREATE TABLE log (n int); INSERT INTO jobs SELECT generate_series(1, 50), 0")
	for _, c := range []struct {
		query      string
		read, past int
	}{
		{"SELECT * FROM jobs ORDER BY id LIMIT 2", 2, 3},
		{"SELECT max(id) FROM jobs", 50, 49},
		{"SELECT * FROM jobs WHERE id IN (5, 7)", 7, 6},
		{"SELECT * FROM jobs a JOIN jobs b ON b.id = a.id + 10 WHERE a.id = 1", 11, 10},
	} {
		for id, want := range map[int]string{c.read: "40001", c.past: ""} {
			harness.Exec(t, reader, "BEGIN; "+c.query+"; INSERT INTO log VALUES (1)")
			harness.Exec(t, writer, "UPDATE jobs SET n = n + 1 WHERE id = $1", id)
			if _, err := reader.Exec(t.Context(), "COMMIT"); harness.Code(err) != want {
				t.Errorf("%s, then a write to row %d: COMMIT gave %v, want %q", c.query, id, err, want)
			}
		}
	}
}

func TestQueriesKeepToTheirWorkingMemory(t *testing.T) {
	_, url := harness.Serve(t, t.TempDir(), "--max-query-memory", "1MiB")
	conn := harness.Connect(t, url)
	const rows = "generate_series(1, 50000) n"
	for _, query := range []string{
		"SELECT n FROM " + rows + " ORDER BY -n",
		"SELECT DISTINCT n FROM " + rows,
		"SELECT count(*) FROM " + rows + " GROUP BY n",
		"SELECT rank() OVER (ORDER BY n) FROM " + rows,
		"SELECT 0 IN (SELECT n FROM " + rows + ")",
		"SELECT ARRAY(SELECT n FROM " + rows + ")",
		"SELECT FROM " + rows + " FULL JOIN generate_series(1, 50000) m ON m = n",
		"WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT n + 1 FROM r) SELECT count(*) FROM r",
	} {
		harness.Fails(t, conn, "53200", query)
	}
	// These stream, or give back what each row took.
	for _, query := range []string{
		"SELECT n FROM " + rows + " ORDER BY -n LIMIT 5",
		"SELECT count(*) FROM " + rows + " GROUP BY n % 10",
		"SELECT count((SELECT array_agg(m) FROM generate_series(n, n + 2) m)) FROM " + rows,
		"WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 50000) SELECT count(*) FROM r",
	} {
		harness.Exec(t, conn, query)
	}
}

func TestEndlessQueriesTimeOut(t *testing.T) {
	conn := harness.Connect(t, harness.StartShards(t, 1).URL())
	harness.Exec(t, conn, "SET statement_timeout = 50")
	for _, query := range []string{
		"SELECT count(*) FROM generate_series(1, 1e15::int8)",
		"WITH RECURSIVE r AS (SELECT 1 UNION ALL SELECT 1 FROM r) SELECT count(*) FROM r",
		"SELECT FROM generate_series(1, 1000) a, generate_series(1, 1000) b, generate_series(1, 1000) c, generate_series(1, 1000) d WHERE a + b + c + d < 0",
	} {
		harness.Fails(t, conn, "57014", query)
	}
}

func TestNestingDoesNotMultiplyWork(t *testing.T) {
	conn := harness.Connect(t, harness.StartShards(t, 1).URL())
	harness.Exec(t, conn, "CREATE TABLE t (id int PRIMARY KEY, n int); INSERT INTO t VALUES (1, 1)")
	nest := func(layer, core string) string {
		for range 40 {
			core = strings.Replace(layer, "…", core, 1)
		}
		return "SELECT " + core
	}
	for _, query := range []string{
		nest("(SELECT n FROM t WHERE id = …)", "1"),
		nest("(SELECT n FROM t WHERE id IN (…))", "1"),
		nest("(SELECT … BETWEEN 1 AND 2)::int", "1"),
		nest("(… BETWEEN 1 AND 2)::int", "1"),
		nest("((…, 1) < (2, 2))::int", "1"),
		nest("(SELECT n + n - 1 AS n FROM … x WHERE n > 0)", "t"),
	} {
		var n int
		if err := conn.QueryRow(t.Context(), query).Scan(&n); harness.Code(err) != "54001" && n != 1 {
			t.Errorf("%.80s: got %d, %v", query, n, err)
		}
	}
}

func TestAPreparedAsOfFollowsTheColumnsOfItsMoment(t *testing.T) {
	conn := harness.Connect(t, harness.StartShards(t, 1).URL())
	harness.Exec(t, conn, "CREATE TABLE t (id int PRIMARY KEY, a text); INSERT INTO t VALUES (1, 'old')")
	before := harness.Value[int64](t, conn, "SELECT glassdb.block()")
	harness.Exec(t, conn, "ALTER TABLE t DROP a; ALTER TABLE t ADD a text DEFAULT 'new'")
	after := harness.Value[int64](t, conn, "SELECT glassdb.block()")
	var got []string
	for _, block := range []int64{before, after, before} {
		got = append(got, harness.Value[string](t, conn, "SELECT a FROM t AS OF BLOCK $1", block))
	}
	if want := []string{"old", "new", "old"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func BenchmarkQueries(b *testing.B) {
	conn := harness.Connect(b, harness.StartShards(b, 1).URL())
	harness.Exec(b, conn, `CREATE TABLE sales (id int PRIMARY KEY, shop int, city text, amount numeric(9,2), note text);
		INSERT INTO sales SELECT n, n % 1000, 'city ' || n % 50, n % 9973 / 100.0, 'note ' || n FROM generate_series(1, 200000) n`)
	harness.Exec(b, conn, "SELECT glassdb.block()")
	for _, c := range []struct{ name, query string }{
		{"point", "SELECT shop FROM sales WHERE id = 77"},
		{"count", "SELECT count(*) FROM sales"},
		{"group-by-int", "SELECT shop, count(*), sum(id) FROM sales GROUP BY shop"},
		{"group-by-text", "SELECT city, sum(amount) FROM sales GROUP BY city"},
		{"top", "SELECT id FROM sales ORDER BY amount DESC LIMIT 10"},
		{"join", "SELECT count(*) FROM sales a JOIN sales b ON b.id = a.shop"},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				harness.Exec(b, conn, c.query)
			}
		})
	}
}
