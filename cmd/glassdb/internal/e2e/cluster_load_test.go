package e2e

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "github.com/lib/pq"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

const clusterAccounts = 50

// clusterLoad moves money between accounts on every member, through two drivers, and remembers what it was told.
type clusterLoad struct {
	rig     *clusterRig
	stop    context.CancelFunc
	clients sync.WaitGroup
	lastID  atomic.Int64

	mu        sync.Mutex
	committed map[int64]bool // false: certainly not; missing: unknown
	commits   map[*clusterMember]int
	promises  []string
}

func startClusterLoad(r *clusterRig) *clusterLoad {
	harness.Exec(r.t, harness.Connect(r.t, r.members[0].url()), fmt.Sprintf(`
		CREATE TABLE accounts (id int PRIMARY KEY, balance bigint NOT NULL);
		CREATE TABLE transfers (id bigint PRIMARY KEY, payer int NOT NULL, payee int NOT NULL);
		INSERT INTO accounts SELECT n, 0 FROM generate_series(1, %d) n`, clusterAccounts))
	l := &clusterLoad{rig: r, committed: map[int64]bool{}, commits: map[*clusterMember]int{}}
	var ctx context.Context
	ctx, l.stop = context.WithCancel(r.t.Context())
	r.t.Cleanup(l.clients.Wait)
	for _, m := range r.members {
		for _, driver := range []string{"pgx", "postgres"} {
			db, err := sql.Open(driver, m.url())
			harness.Check(r.t, err)
			l.clients.Go(func() {
				defer db.Close()
				for ctx.Err() == nil {
					l.transfer(ctx, db, m)
					time.Sleep(10 * time.Millisecond)
				}
			})
		}
	}
	return l
}

func (l *clusterLoad) transfer(ctx context.Context, db *sql.DB, m *clusterMember) {
	conn, err := db.Conn(ctx)
	if err != nil {
		return
	}
	defer conn.Close()
	tx, err := conn.BeginTx(ctx, nil)
	if err != nil {
		return
	}
	id, payer, payee := l.lastID.Add(1), 1+rand.IntN(clusterAccounts), 1+rand.IntN(clusterAccounts)
	_, err = tx.Exec(`INSERT INTO transfers VALUES ($1, $2, $3)`, id, payer, payee)
	for _, change := range [][2]int{{payer, -1}, {payee, 1}} {
		if err == nil {
			_, err = tx.Exec(`UPDATE accounts SET balance = balance + $2 WHERE id = $1`, change[0], change[1])
		}
	}
	known, promise := true, ""
	if err != nil {
		_ = tx.Rollback()
	} else if err = tx.Commit(); err != nil {
		known = clusterCode(err) == "40001" || clusterCode(err) == "57P03"
	} else if id%8 == 0 {
		_ = conn.QueryRowContext(ctx, `SELECT glassdb.promise()`).Scan(&promise) // the node may have died since
	}
	if code := clusterCode(err); code != "" && code != "40001" && code != "40003" && !strings.HasPrefix(code, "57") {
		l.rig.t.Errorf("a transfer on %s failed with %s: %v", m.sql, code, err)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if known {
		l.committed[id] = err == nil
	}
	if err == nil {
		l.commits[m]++
	}
	if promise != "" {
		l.promises = append(l.promises, promise)
	}
}

// clusterCode returns the SQLSTATE of either driver's error, or "".
func clusterCode(err error) string {
	var refusal interface{ SQLState() string }
	if errors.As(err, &refusal) {
		return refusal.SQLState()
	}
	return ""
}

// awaitCommits waits until the clients of each of some members have committed again.
func (l *clusterLoad) awaitCommits(members ...*clusterMember) {
	l.rig.t.Helper()
	count := func(m *clusterMember) int {
		l.mu.Lock()
		defer l.mu.Unlock()
		return l.commits[m]
	}
	for _, m := range members {
		goal := count(m) + 5
		harness.Eventually(l.rig.t, m.sql+" commits", func() bool { return count(m) >= goal })
	}
}

// check stops the load, and compares what the clients were told with what each member has.
func (l *clusterLoad) check() {
	t := l.rig.t
	l.stop()
	l.clients.Wait()
	first := harness.Connect(t, l.rig.members[0].url())
	block := harness.Value[int64](t, first, `SELECT glassdb.block()`)
	digest := harness.Value[string](t, first, `SELECT glassdb.digest($1)`, block)
	for _, m := range l.rig.members {
		conn := harness.Connect(t, m.url())
		stored := map[int64]bool{}
		for _, id := range harness.Value[[]int64](t, conn, `SELECT array_agg(id) FROM transfers`) {
			stored[id] = true
		}
		for id, committed := range l.committed {
			if stored[id] != committed {
				t.Fatalf("transfer %d was reported as committed=%v, but on %s it is stored=%v", id, committed, m.sql, stored[id])
			}
		}
		if wrong := harness.Value[int](t, conn, `SELECT count(*) FROM accounts a WHERE balance <>
			(SELECT count(*) FROM transfers WHERE payee = a.id) - (SELECT count(*) FROM transfers WHERE payer = a.id)`); wrong != 0 {
			t.Errorf("on %s, %d balances do not follow from the transfers", m.sql, wrong)
		}
		if got := harness.Value[string](t, conn, `SELECT glassdb.digest($1)`, block); got != digest {
			t.Errorf("%s has another digest of block %d", m.sql, block)
		}
	}
	for past := block; ; past-- {
		var total, count int
		err := first.QueryRow(t.Context(), `SELECT sum(balance)::bigint, count(*) FROM accounts AS OF BLOCK $1`, past).Scan(&total, &count)
		if harness.Code(err) == "42P01" && past < block {
			break
		}
		if err != nil || total != 0 || count != clusterAccounts {
			t.Fatalf("in block %d, %d accounts total %d: %v", past, count, total, err)
		}
	}
	proofs := clusterProofs(t, first, "VERIFY FROM DIGEST '"+digest+"' PROMISE '"+strings.Join(l.promises, "', '")+"'")
	if outcome := harness.Run(t, proofs, "verify", "--digest", digest); outcome.Code != 0 {
		t.Errorf("%d promises do not verify: %s", len(l.promises), outcome.Stderr)
	}
}
