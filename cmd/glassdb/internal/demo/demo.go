// Package demo is a short tour of a real ledger in a temporary folder: an honest
// user, then a dishonest operator. Nothing is staged: it fails unless each lie is caught.
package demo

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/answer"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/archive"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// tour keeps its first error, and does nothing after it.
type tour struct {
	ctx     context.Context
	out     io.Writer
	conn    *pgx.Conn
	trusted verify.Digest
	err     error
}

const proveA = "VERIFY SELECT * FROM accounts WHERE id = 'a'"

// Run gives the tour.
func Run(ctx context.Context, out io.Writer) error {
	dir, err := os.MkdirTemp("", "glassdb-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	t := &tour{ctx: ctx, out: out}
	data, oldCopy := filepath.Join(dir, "ledger"), filepath.Join(dir, "copy")

	t.say("1. Write, with any PostgreSQL client.")
	t.serving(data, func() {
		t.run("CREATE TABLE accounts (id text PRIMARY KEY, balance bigint NOT NULL)")
		t.run("INSERT INTO accounts VALUES ('a', 100), ('b', 50)")
		t.trust()
	})
	t.do(func() error { return os.CopyFS(oldCopy, os.DirFS(data)) })
	t.serving(data, t.readAndVerify)
	t.alter(data)
	t.fork(oldCopy)
	t.say("Both lies were caught, with nothing but a digest that the user kept.")
	return t.err
}

func (t *tour) readAndVerify() {
	before := t.trusted
	t.run("UPDATE accounts SET balance = 70 WHERE id = 'a'")
	t.say("2. Read the past. Nothing is ever overwritten.")
	t.run(fmt.Sprintf("SELECT * FROM accounts AS OF BLOCK %d", before.Block))
	t.run("SELECT balance, _block, _op FROM history.accounts WHERE id = 'a'")
	t.say("3. Ask for a proof, and check it offline against the digest from before.")
	t.do(func() error {
		a, err := t.check(t.run(strings.Replace(proveA, "VERIFY", fmt.Sprintf("VERIFY FROM DIGEST '%s'", before), 1)))
		if err != nil {
			return err
		}
		fmt.Fprintf(t.out, "   Verified: %s: balance = %s\n", a.Question, *a.Rows[0].Values[1])
		return nil
	})
	t.trust()
}

func (t *tour) alter(data string) {
	t.say("4. The operator stops the server, and changes the stored 70 to 7000 directly on disk.")
	t.do(func() error {
		return Tamper(data, binary.BigEndian.AppendUint64(nil, 70), binary.BigEndian.AppendUint64(nil, 7000))
	})
	t.serving(data, func() {
		t.run("SELECT * FROM accounts WHERE id = 'a'")
		_, err := t.check(t.run(proveA))
		t.caught("by the proof", err)
	})
	t.do(func() error {
		_, err := archive.CheckFolder(t.ctx, data, &t.trusted, func(_, _ uint64) {})
		t.caught("by `glassdb check`", err)
		return t.err
	})
}

func (t *tour) fork(oldCopy string) {
	t.say("5. The operator, who has the signing key, goes back to an old copy and writes another history.")
	t.serving(oldCopy, func() {
		t.run("UPDATE accounts SET balance = 1 WHERE id = 'a'")
		_, err := t.check(t.run(proveA))
		t.caught("by the proof", err)
	})
}

func (t *tour) do(step func() error) {
	if t.err == nil {
		t.err = step()
	}
}

func (t *tour) say(text string) {
	t.do(func() error {
		_, err := fmt.Fprintf(t.out, "\n%s\n", text)
		return err
	})
}

// serving runs a node on a folder for as long as some steps take.
func (t *tour) serving(data string, steps func()) {
	t.do(func() error {
		n, err := node.Start(node.Config{Data: data, ServerConfig: node.ServerConfig{Logger: slog.New(slog.DiscardHandler)}})
		if err != nil {
			return err
		}
		if t.conn, err = pgx.Connect(t.ctx, n.URL()); err == nil {
			steps()
			err = errors.Join(t.err, t.conn.Close(t.ctx))
		}
		return errors.Join(err, n.Close())
	})
}

// run shows a statement and its rows, and returns the last value of the last.
func (t *tour) run(sql string) (last string) {
	t.do(func() error {
		fmt.Fprintf(t.out, "\n   => %s;\n", abridge(sql))
		result := t.conn.PgConn().ExecParams(t.ctx, sql, nil, nil, nil, nil).Read()
		if result.Err != nil {
			return result.Err
		}
		table := tabwriter.NewWriter(t.out, 0, 0, 3, ' ', 0)
		for _, field := range result.FieldDescriptions {
			fmt.Fprint(table, "\t", field.Name)
		}
		for _, row := range result.Rows {
			fmt.Fprintln(table)
			for _, value := range row {
				last = string(value)
				fmt.Fprint(table, "\t", abridge(last))
			}
		}
		if len(result.Rows) == 0 {
			fmt.Fprint(table, "\t", result.CommandTag)
		}
		fmt.Fprintln(table)
		return table.Flush()
	})
	return last
}

// abridge cuts digests and proofs short.
func abridge(text string) string {
	const longest = 24
	words := strings.Split(text, " ")
	for i, word := range words {
		if len(word) > 2*longest {
			words[i] = word[:longest/2] + "…" + word[len(word)-longest/2:]
		}
	}
	return strings.Join(words, " ")
}

// trust has the user keep the newest digest.
func (t *tour) trust() {
	text := t.run("SELECT glassdb.block(), glassdb.digest()")
	t.do(func() (err error) {
		t.trusted, err = verify.ParseDigest(text)
		fmt.Fprintln(t.out, "   The user keeps this digest.")
		return err
	})
}

func (t *tour) check(text string) (*answer.Answer, error) {
	if t.err != nil {
		return nil, t.err
	}
	proof, err := verify.ParseProof(text)
	if err != nil {
		return nil, err
	}
	return answer.Check(t.trusted, []verify.Proof{proof}, answer.Expectation{Table: "accounts", Keys: []string{"a"}})
}

// caught fails the tour unless a check has found a lie.
func (t *tour) caught(how string, finding error) {
	t.do(func() error {
		if !errors.Is(finding, verify.ErrEvidence) && !ledger.IsDamage(finding) {
			return errors.Join(fmt.Errorf("the lie was not caught %s", how), finding)
		}
		_, err := fmt.Fprintf(t.out, "   CAUGHT %s: %v\n", how, finding)
		return err
	})
}
