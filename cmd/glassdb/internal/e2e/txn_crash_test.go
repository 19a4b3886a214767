package e2e

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

// crashWitness is what the clients of a server that gets killed were told.
type crashWitness struct {
	mu       sync.Mutex
	ids      []int64
	promises []string
	digests  []string
}

// transferUntilCutOff moves money and notes each move, in one transaction, until the connection fails.
func (w *crashWitness) transferUntilCutOff(ctx context.Context, conn *pgx.Conn) error {
	for {
		var id int64
		var promise, digest string
		err := conn.QueryRow(ctx, `WITH moved AS (UPDATE accounts SET balance = balance + CASE id WHEN $1 THEN -1 ELSE 1 END WHERE id IN ($1, $2))
			INSERT INTO moves (payee) VALUES ($2) RETURNING id`, rand.IntN(10), 10+rand.IntN(10)).Scan(&id)
		if err != nil {
			return err
		}
		w.note(func() { w.ids = append(w.ids, id) })
		if err := conn.QueryRow(ctx, "SELECT glassdb.promise()").Scan(&promise); err != nil {
			return err
		}
		w.note(func() { w.promises = append(w.promises, promise) })
		if id%40 == 0 {
			if err := conn.QueryRow(ctx, "SELECT glassdb.digest()").Scan(&digest); err != nil {
				return err
			}
			w.note(func() { w.digests = append(w.digests, digest) })
		}
	}
}

func (w *crashWitness) note(change func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	change()
}

func (w *crashWitness) check(t *testing.T, conn *pgx.Conn) {
	if found := harness.Value[int](t, conn, "SELECT count(*) FROM moves WHERE id = ANY($1)", w.ids); found != len(w.ids) {
		t.Fatalf("%d of %d acknowledged commits are there", found, len(w.ids))
	}
	if !harness.Value[bool](t, conn, `SELECT sum(balance) = 0 AND sum(balance) FILTER (WHERE id >= 10) = (SELECT count(*) FROM moves) FROM accounts`) {
		t.Fatal("a transaction is half there")
	}
	verified := func(trusted, statement string) {
		rows, _ := conn.Query(t.Context(), statement)
		results, err := pgx.CollectRows(rows, pgx.RowToMap)
		harness.Check(t, err)
		var proofs strings.Builder
		for _, row := range results {
			if proof := row["_proof"]; proof != nil {
				fmt.Fprintln(&proofs, proof)
			}
		}
		if o := harness.Run(t, proofs.String(), "verify", "--digest", trusted); o.Code != 0 {
			t.Fatalf("%.40s: exit code %d: %s", statement, o.Code, o.Stderr)
		}
	}
	for _, digest := range w.digests {
		verified(digest, "VERIFY DIGEST '"+digest+"'")
	}
	newest := harness.Value[string](t, conn, "SELECT glassdb.digest()")
	verified(newest, "VERIFY FROM DIGEST '"+newest+"' PROMISE '"+strings.Join(w.promises, "', '")+"'")
}

func TestKillNineUnderLoadBreaksNoPromise(t *testing.T) {
	data, kills := t.TempDir(), 4
	if testing.Short() {
		kills = 1
	}
	var w crashWitness
	server, url := harness.Serve(t, data, "--shards", "3")
	harness.Exec(t, harness.Connect(t, url), `CREATE TABLE accounts (id int PRIMARY KEY, balance bigint);
		INSERT INTO accounts SELECT generate_series(0, 19), 0; CREATE TABLE moves (id bigserial PRIMARY KEY, payee int)`)
	for range kills {
		enough := len(w.ids) + 100 + rand.IntN(200)
		var clients sync.WaitGroup
		for range 6 {
			conn := harness.Connect(t, url)
			clients.Go(func() {
				if err := w.transferUntilCutOff(t.Context(), conn); len(harness.Code(err)) == len("40001") {
					t.Errorf("the server answered: %v", err)
				}
			})
		}
		harness.Eventually(t, "enough has been committed", func() (reached bool) {
			w.note(func() { reached = len(w.ids) >= enough })
			return reached || t.Failed()
		})
		server.Kill()
		clients.Wait()
		server, url = harness.Serve(t, data)
	}
	w.check(t, harness.Connect(t, url))
}
