package e2e

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
)

// verifiedAnswer is the result of a VERIFY statement whose proof has been checked.
type verifiedAnswer struct {
	rows     []string // the statement's own columns, and _found
	pages    int
	versions []verify.Version
	digest   verify.Digest
}

// runVerify checks a statement's proof against trusted or, if that is nil, against its own _digest.
func runVerify(t *testing.T, conn *pgx.Conn, trusted *verify.Digest, sql string, args ...any) (a verifiedAnswer) {
	t.Helper()
	rows, _ := conn.Query(t.Context(), sql, args...)
	defer rows.Close()
	var checker *verify.Checker
	sinceProof := 0
	for rows.Next() {
		values, err := rows.Values()
		harness.Check(t, err)
		own, evidence := values[:len(values)-3], values[len(values)-3:]
		a.rows = append(a.rows, strings.TrimSpace(fmt.Sprintln(own...)))
		if sinceProof++; evidence[2] == nil {
			continue
		}
		proof, err := verify.ParseProof(evidence[2].(string))
		harness.Check(t, err)
		a.digest, err = verify.ParseDigest(evidence[1].(string))
		harness.Check(t, err)
		if checker == nil {
			q, err := proof.UncheckedQuestion()
			harness.Check(t, err)
			checker = verify.NewChecker(*cmp.Or(trusted, &a.digest), q)
		}
		page, err := checker.Check(proof)
		harness.Check(t, err)
		if sinceProof > verify.PageRows || checker.Digest() != a.digest || evidence[0] != int64(a.digest.Block) {
			t.Fatalf("%s: a page of %d rows, at block %v, has a proof of block %d", sql, sinceProof, evidence[0], checker.Digest().Block)
		}
		a.pages, a.versions, sinceProof = a.pages+1, append(a.versions, page.Versions...), 0
	}
	if rows.Err() != nil || checker == nil || sinceProof > 0 {
		t.Fatalf("%s: the last row has no proof: %v", sql, rows.Err())
	}
	harness.Check(t, checker.Finish())
	return a
}

// onServerAndProxy runs a test on three shards, and again through a proxy.
func onServerAndProxy(t *testing.T, test func(t *testing.T, conn *pgx.Conn)) {
	t.Parallel()
	t.Run("server", func(t *testing.T) { test(t, harness.Connect(t, harness.StartShards(t, 3).URL())) })
	t.Run("proxy", func(t *testing.T) {
		url := harness.StartShards(t, 3).URL()
		c := trustClient(t, url, client.Options{Key: trustKey(t, harness.Connect(t, url), "glassdb")})
		test(t, harness.Connect(t, trustProxy(t, c)))
		harness.Check(t, c.Err())
	})
}

func TestVerifyProvesEachShape(t *testing.T) {
	onServerAndProxy(t, func(t *testing.T, conn *pgx.Conn) {
		harness.Exec(t, conn, `CREATE TABLE t (a int, b text, v int, PRIMARY KEY (a, b));
			INSERT INTO t VALUES (1, 'x', 10), (1, 'y', 11), (2, 'x', 20), (3, 'x', 30);
			CREATE TABLE notes (t_a int, t_b text, FOREIGN KEY (t_a, t_b) REFERENCES t ON DELETE CASCADE);
			INSERT INTO notes VALUES (3, 'x')`)
		trusted := trustDigest(t, conn)
		for _, c := range []struct {
			sql, want string
			args      []any
			versions  int // that the proof shows
		}{
			{"SELECT * FROM t WHERE a = 1 AND b = 'y'", "1 y 11 true", nil, 1},
			{"SELECT v + 1 FROM t q WHERE q.a = $2", "11 true, 12 true", []any{1}, 2},
			{"SELECT v FROM t WHERE a IN (3, 9, 2) ORDER BY a DESC", "30 true, 20 true", nil, 2},
			{"SELECT v FROM t WHERE a = ANY($2) AND b = 'x'", "10 true, 30 true", []any{[]int32{3, 1}}, 2},
			{"SELECT b FROM t WHERE a = 1 ORDER BY 1 DESC LIMIT $2", "y true", []any{1}, 1},
			{"SELECT v FROM t WHERE a BETWEEN 2 AND 100", "20 true, 30 true", nil, 2},
			{"SELECT a, v FROM t WHERE a = 7", "<nil> <nil> false", nil, 0},
			{"SELECT a FROM t WHERE a = NULL", "<nil> false", nil, 0},
			{"SELECT a FROM t LIMIT 0", "<nil> false", nil, 0},
			{"SELECT FROM notes", "true", nil, 1},
			{"UPDATE t SET v = v + 1 WHERE a = 1", "1 x 11 true, 1 y 12 true", nil, 2},
			{"UPDATE t SET b = 'z' WHERE a = 2", "2 z 20 true", nil, 2},
			{"UPDATE t SET v = 0 WHERE a = 8", "<nil> <nil> <nil> false", nil, 0},
			{"INSERT INTO t VALUES (4, 'x', $2) RETURNING v * 2", "80 true", []any{40}, 1},
			{"DELETE FROM t WHERE v = 30", "3 x <nil> true", nil, 2},
			{"DELETE FROM t WHERE a = 1 AND b = 'x' RETURNING v", "11 true", nil, 1},
			{"SELECT v FROM t WHERE a = 3", "<nil> false", nil, 1},
			{"SELECT v FROM t AS OF BLOCK $2 WHERE a = 1", "10 true, 11 true", []any{trusted.Block}, 2},
			{"SELECT v FROM t AS OF DIGEST $1 WHERE a = 3", "30 true", nil, 1},
			{"SELECT v, _op FROM history.t WHERE a = 1 AND b = 'x'", "10 insert true, 11 update true, <nil> delete true", nil, 3},
			{"SELECT _op FROM history.t h WHERE (a, b) = (1, 'x') ORDER BY h._time DESC LIMIT 2", "delete true, update true", nil, 2},
			{"SELECT _op FROM history.t WHERE a = 9 AND b = 'x'", "<nil> false", nil, 0},
			{"DIGEST $1", "true", nil, 0},
			{"DIGEST (glassdb.digest(0)) TO DIGEST $1", "true", nil, 0},
			{"PROMISE (glassdb.promise())", "true", nil, 1},
		} {
			a := runVerify(t, conn, &trusted, "VERIFY FROM DIGEST $1 "+c.sql, append([]any{trusted.String()}, c.args...)...)
			if got := strings.Join(a.rows, ", "); got != c.want || len(a.versions) != c.versions {
				t.Errorf("%s\ngave %s, proving %d versions\nwant %s, proving %d", c.sql, got, len(a.versions), c.want, c.versions)
			}
		}

		harness.Exec(t, conn, "DROP TABLE notes, t")
		if a := runVerify(t, conn, nil, "VERIFY SELECT v FROM history.t WHERE a = 4 AND b = 'x'"); !slices.Equal(a.rows, []string{"40 true"}) {
			t.Errorf("a dropped table's history is %q", a.rows)
		}
		harness.Fails(t, conn, "22023", "VERIFY DIGEST (glassdb.digest()) TO DIGEST $1", trusted.String())
		foreign := trustDigest(t, harness.Connect(t, harness.StartShards(t, 1).URL()))
		if e := harness.Fails(t, conn, "22023", "VERIFY DIGEST $1", foreign.String()); !strings.Contains(e.Message, "not on this ledger's history") {
			t.Errorf("a foreign digest gives %q", e.Message)
		}
		if e := harness.Fails(t, conn, "0A000", "VERIFY SELECT 1"); !strings.Contains(e.Hint, "glassdb proxy") {
			t.Errorf("the hint is %q", e.Hint)
		}
	})
}

func TestVerifyPagesLongAnswers(t *testing.T) {
	onServerAndProxy(t, func(t *testing.T, conn *pgx.Conn) {
		harness.Exec(t, conn, "CREATE TABLE t (id int PRIMARY KEY)")
		for _, c := range []struct {
			sql         string
			rows, pages int
			last        string
		}{
			{"INSERT INTO t SELECT generate_series(1, 2500)", 2500, 3, "2500 true"},
			{"SELECT * FROM t", 2500, 3, "2500 true"},
			{"SELECT * FROM t WHERE id <= 2000", 2000, 2, "2000 true"},
			{"DELETE FROM t WHERE id > 1001 RETURNING id", 1499, 2, "2500 true"},
			{"SELECT * FROM t ORDER BY id DESC", 1001, 2, "1 true"},
		} {
			a := runVerify(t, conn, nil, "VERIFY "+c.sql)
			if last := a.rows[len(a.rows)-1]; len(a.rows) != c.rows || a.pages != c.pages || last != c.last {
				t.Errorf("%s gave %d rows in %d pages, the last %q", c.sql, len(a.rows), a.pages, last)
			}
		}
	})
}

func TestVerifyManyPromisesInOneProof(t *testing.T) {
	onServerAndProxy(t, func(t *testing.T, conn *pgx.Conn) {
		harness.Exec(t, conn, "CREATE TABLE t (id int PRIMARY KEY)")
		var promises []any
		for id := range 3 {
			harness.Exec(t, conn, "INSERT INTO t VALUES ($1)", id)
			promises = append(promises, harness.Value[string](t, conn, "SELECT glassdb.promise()"))
		}
		harness.Exec(t, conn, "DELETE FROM t")
		if a := runVerify(t, conn, nil, "VERIFY PROMISE $1, $2, $3", promises...); a.pages != 1 || len(a.versions) != 3 {
			t.Errorf("three promises gave %d pages, proving %d versions", a.pages, len(a.versions))
		}
	})
}
