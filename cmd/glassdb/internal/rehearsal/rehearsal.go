// Package rehearsal is the cluster's demo: it starts real server processes, kills one that leads a shard, and checks
// that nothing is lost. Each claim that it prints is checked first.
package rehearsal

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/glassdb/glassdb/verify"
)

const (
	patience  = 2 * time.Minute
	accounts  = 10
	opening   = 100
	transfers = 20 // before the kill, and as many after
)

// StatusPrinter writes the nodes and shards that a connection's server sees.
type StatusPrinter func(context.Context, io.Writer, *pgx.Conn) error

type rehearsal struct {
	ctx         context.Context
	out         io.Writer
	printStatus StatusPrinter
	members     []*member
	conn        *pgx.Conn // to a member that stays alive
	victim      *member
	paid        int
	before      verify.Digest
}

// Run plays the demo with a number of processes of binary, in a temporary folder.
func Run(ctx context.Context, out io.Writer, binary string, nodes int, printStatus StatusPrinter) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	dir, err := os.MkdirTemp("", "glassdb-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	secretPath := filepath.Join(dir, "secret")
	if err := os.WriteFile(secretPath, []byte(rand.Text()+rand.Text()), 0o600); err != nil {
		return err
	}
	r := &rehearsal{ctx: ctx, out: out, printStatus: printStatus}
	if r.members, err = planMembers(binary, dir, secretPath, nodes); err != nil {
		return err
	}
	defer func() {
		for _, m := range r.members {
			m.kill()
		}
	}()
	for _, act := range []func() error{r.form, r.write, r.killLeader, r.checkLedger, r.bringBack} {
		if err := act(); err != nil {
			return err
		}
	}
	return r.conn.Close(ctx)
}

func (r *rehearsal) say(format string, args ...any) { fmt.Fprintf(r.out, format+"\n", args...) }

func (r *rehearsal) form() (err error) {
	r.say("1. Start %d nodes. They find each other and make one ledger.\n", len(r.members))
	for _, m := range r.members {
		if err := m.start(); err != nil {
			return err
		}
	}
	for _, m := range r.members {
		if r.conn != nil {
			r.conn.Close(r.ctx)
		}
		if r.conn, err = m.connect(r.ctx); err != nil {
			return err
		}
	}
	// On a slow machine a node serves before it has its lead.
	if err := r.await(`SELECT min(leads) > 0 FROM glassdb.nodes`); err != nil {
		return err
	}
	return r.printStatus(r.ctx, r.out, r.conn)
}

func (r *rehearsal) await(condition string) error {
	for holds := false; ; time.Sleep(pollInterval) {
		if err := r.conn.QueryRow(r.ctx, condition).Scan(&holds); holds || err != nil {
			return err
		}
	}
}

func (r *rehearsal) write() (err error) {
	r.say("\n2. Open %d accounts, spread over the shards, and commit %d transfers between them.", accounts, transfers)
	_, err = r.conn.Exec(r.ctx, fmt.Sprintf(`
		CREATE TABLE accounts (id int PRIMARY KEY, balance bigint NOT NULL);
		CREATE TABLE transfers (id int PRIMARY KEY);
		INSERT INTO accounts SELECT n, %d FROM generate_series(0, %d) n`, opening, accounts-1))
	if err != nil {
		return err
	}
	if err := r.pay(transfers); err != nil {
		return err
	}
	if r.before, err = r.digest(r.conn, `SELECT glassdb.digest()`); err == nil {
		r.say("   Keep the digest of block %d.", r.before.Block)
	}
	return err
}

// pay commits more transfers. Each has an id, so one whose outcome is unknown can safely be tried again.
func (r *rehearsal) pay(count int) error {
	for last := r.paid + count; r.paid < last; {
		_, err := r.conn.Exec(r.ctx, fmt.Sprintf(`
			INSERT INTO transfers VALUES (%d);
			UPDATE accounts SET balance = balance - 7 WHERE id = %d;
			UPDATE accounts SET balance = balance + 7 WHERE id = %d`, r.paid, r.paid%accounts, (r.paid*3+1)%accounts))
		switch refusal, _ := errors.AsType[*pgconn.PgError](err); {
		case err == nil, refusal != nil && refusal.Code == "23505":
			r.paid++
		case refusal == nil || !slices.Contains([]string{"40001", "40003", "57P03"}, refusal.Code):
			return err
		}
	}
	return nil
}

func (r *rehearsal) digest(conn *pgx.Conn, query string) (verify.Digest, error) {
	var text string
	if err := conn.QueryRow(r.ctx, query).Scan(&text); err != nil {
		return verify.Digest{}, err
	}
	return verify.ParseDigest(text)
}

func (r *rehearsal) killLeader() error {
	var shard int
	var leader string
	err := r.conn.QueryRow(r.ctx, `SELECT shard, leader FROM glassdb.shards WHERE leader <> $1 ORDER BY shard LIMIT 1`,
		r.members[len(r.members)-1].address).Scan(&shard, &leader)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(r.members, func(m *member) bool { return m.address == leader })
	if i < 0 {
		return fmt.Errorf("shard %d is led by %q, which is none of the nodes", shard, leader)
	}
	r.say("\n3. Kill the leader of shard %d, %s, with SIGKILL, and carry on.", shard, leader)
	r.victim = r.members[i]
	killed := time.Now()
	r.victim.kill()
	if err := r.pay(1); err != nil {
		return err
	}
	r.say("   The next commit succeeded %v later.\n", time.Since(killed).Round(time.Millisecond))
	if err := r.pay(transfers - 1); err != nil {
		return err
	}
	return r.printStatus(r.ctx, r.out, r.conn)
}

func (r *rehearsal) checkLedger() error {
	r.say("\n4. Check that nothing was lost.")
	var count, total int
	err := r.conn.QueryRow(r.ctx, `SELECT (SELECT count(*) FROM transfers), (SELECT sum(balance)::bigint FROM accounts)`).Scan(&count, &total)
	if err != nil {
		return err
	}
	if count != r.paid || total != accounts*opening {
		return fmt.Errorf("%w: %d of %d transfers are there, and the total is %d", verify.ErrEvidence, count, r.paid, total)
	}
	r.say("   All %d transfers are there, and the total is still %d.", count, total)

	rows, _ := r.conn.Query(r.ctx, `VERIFY DIGEST $1`, r.before.String())
	row, err := pgx.CollectExactlyOneRow(rows, pgx.RowToMap)
	if err != nil {
		return err
	}
	text, _ := row["_proof"].(string)
	proof, err := verify.ParseProof(text)
	if err != nil {
		return err
	}
	checker := verify.NewChecker(r.before, verify.Question{Kind: verify.AppendOnly})
	if _, err := checker.Check(proof); err != nil {
		return err
	}
	if err := checker.Finish(); err != nil {
		return err
	}
	r.say("   Verified: block %d extends block %d, whose digest was kept before the kill.", checker.Digest().Block, r.before.Block)
	return nil
}

func (r *rehearsal) bringBack() error {
	r.say("\n5. Start %s again.", r.victim.address)
	if err := r.victim.start(); err != nil {
		return err
	}
	want, err := r.digest(r.conn, `SELECT glassdb.digest()`)
	if err != nil {
		return err
	}
	for _, m := range r.members {
		conn, err := m.connect(r.ctx)
		if err != nil {
			return err
		}
		got, err := r.digest(conn, fmt.Sprintf(`SELECT glassdb.digest(%d)`, want.Block))
		if conn.Close(r.ctx); err != nil {
			return err
		}
		if got != want {
			return fmt.Errorf("%w: %s has another digest of block %d", verify.ErrEvidence, m.address, want.Block)
		}
	}
	r.say("   All %d nodes give the same digest of block %d.", len(r.members), want.Block)
	return nil
}
