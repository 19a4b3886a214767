package e2e

import (
	"fmt"
	"testing"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

// A dump restores a view from its printed definition, which must give the view's rows whatever was renamed or added since.
func TestPrintedViewsKeepTheirMeaning(t *testing.T) {
	conn := harness.Connect(t, harness.StartShards(t, 1).URL())
	harness.Exec(t, conn, `
		CREATE TABLE a (id int PRIMARY KEY, x text, unused int); CREATE TABLE b (id bigint, y text, list int[]); CREATE SCHEMA s;
		INSERT INTO a VALUES (1, 'p', 0), (2, 'q', 0), (4, NULL, 0); INSERT INTO b VALUES (2, 'r', '{1,2}'), (3, 's', '{}')`)
	block := harness.Value[int64](t, conn, "SELECT glassdb.block()")
	queries := []string{
		"SELECT id, x, y FROM a FULL JOIN b USING (id)",
		"SELECT id, x FROM a NATURAL LEFT JOIN b",
		"SELECT j.x, j.y FROM (a JOIN b USING (id)) j",
		"SELECT * FROM b",
		"SELECT q.k, x FROM a q(k)",
		"SELECT x, (SELECT count(*) FROM a WHERE id < b.id) FROM a JOIN b ON b.id > a.id",
		"SELECT a.id, (SELECT max(y) FROM b a2 WHERE x IS NOT NULL) FROM a",
		"SELECT -id AS id, x FROM a GROUP BY id ORDER BY id LIMIT 1",
		"SELECT 7 AS seven, 'k' AS k, count(*) FROM a GROUP BY 1, 2 ORDER BY seven",
		"WITH b AS (SELECT id, x FROM a) SELECT b.*, y FROM b JOIN public.b c USING (id)",
		"WITH renamed AS (SELECT 9 AS id) SELECT a.id, renamed.id AS nine FROM a, renamed",
		"SELECT NULL AS n UNION SELECT id FROM a INTERSECT SELECT id FROM b",
		"SELECT id - (id - 1) AS p, - (- id) AS q, id / (2 * id) AS r, NOT (id = 1 OR id = 2) AS s, (id = 1) = (x = 'q') AS t FROM a",
		"SELECT x FROM a WHERE id = ANY ((SELECT list FROM b WHERE y = 'r')::int[]) AND id BETWEEN SYMMETRIC 4 AND 2",
		"SELECT e, n, k.* FROM b, unnest(list) WITH ORDINALITY u(e, n), json_each_text('{\"a\\\\b\": \"it''s\"}') k",
		"SELECT id, sum(id) OVER (ORDER BY id DESC ROWS 1 PRECEDING EXCLUDE CURRENT ROW) FROM a",
		"SELECT to_json(b)->>'y' AS whole, ROW(b.*)::text AS fields FROM b",
		fmt.Sprintf("SELECT * FROM b AS OF BLOCK %d", block),
	}
	for i, query := range queries {
		harness.Exec(t, conn, fmt.Sprintf("CREATE VIEW v%d AS %s", i, query))
	}
	for _, change := range []string{
		"DELETE FROM b WHERE id = 3",
		"ALTER TABLE a ADD y int; ALTER TABLE b ADD x int; ALTER TABLE a DROP unused",
		"ALTER TABLE a RENAME id TO key; ALTER TABLE a RENAME x TO id; ALTER TABLE a RENAME TO renamed",
		"ALTER TABLE b SET SCHEMA s",
	} {
		harness.Exec(t, conn, change)
		for i := range queries {
			rows := func(query string) string {
				return harness.Value[string](t, conn, "SELECT json_agg(r ORDER BY r::text)::text FROM ("+query+") r")
			}
			for _, pretty := range []bool{false, true} {
				printed := harness.Value[string](t, conn, "SELECT rtrim(pg_get_viewdef($1::text, $2), ';')", fmt.Sprint("v", i), pretty)
				if got, want := rows(printed), rows(fmt.Sprint("TABLE v", i)); got != want {
					t.Errorf("after %s,\n%s\ngives %s, want %s", change, printed, got, want)
				}
			}
		}
	}
}
