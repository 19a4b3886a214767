package e2e

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
	"github.com/glassdb/glassdb/verify/row"
)

// trustAudit audits a ledger from its first block. A finding wraps verify.ErrEvidence.
func trustAudit(t *testing.T, url string) error {
	t.Helper()
	switch out := harness.Run(t, "", "audit", "--once", "--upstream", url, "--data", t.TempDir()); out.Code {
	case 0:
		return nil
	case 1:
		return fmt.Errorf("%w: %s", verify.ErrEvidence, out.Stderr)
	default:
		return errors.New(out.Stderr)
	}
}

// halved drops, from one shard, the last transaction of a block that wrote on several.
func halved(block uint64) func(int, *ledger.Block) {
	return func(shard int, b *ledger.Block) {
		if b.Number == block {
			b.Txs = slices.DeleteFunc(b.Txs, func(tx verify.Tx) bool { return len(tx.Shards) > 1 && tx.Shards[1] == shard })
		}
	}
}

// Each lie starts after the user has seen account 1 go from 1000 to 7, in the block after old.
var readerLies = map[string]struct {
	tell       func(l *liar, old verify.Digest, before verify.Time)
	conclusive bool
}{
	"a changed value": {tell: func(l *liar, _ verify.Digest, _ verify.Time) {
		change := func(b []byte) []byte {
			return bytes.ReplaceAll(b, trustAccountWrite(l.accounts, 1, 7).Value, trustAccountWrite(l.accounts, 1, 9).Value)
		}
		l.lie.Store(&lie{page: change, pair: func(_, value []byte) ([]byte, bool) { return change(value), true }})
	}},
	"a changed value with an honest proof": {tell: func(l *liar, _ verify.Digest, _ verify.Time) {
		l.lie.Store(&lie{
			pair:     func([]byte, []byte) ([]byte, bool) { return trustAccountWrite(l.accounts, 1, 9).Value, true },
			question: func(q verify.Question) verify.Question { q.Limit = 1; return q },
		})
	}},
	"a stale value": {tell: func(l *liar, old verify.Digest, before verify.Time) {
		l.lie.Store(&lie{snapshot: before, question: func(q verify.Question) verify.Question {
			q.Moment = verify.Moment{Kind: verify.AtBlock, Block: old.Block}
			return q
		}})
	}},
	"a row dropped from a range": {tell: func(l *liar, _ verify.Digest, _ verify.Time) {
		l.lie.Store(l.hiding(func(key []byte) bool { return bytes.Equal(key, trustAccountWrite(l.accounts, 1, 0).Key) }))
	}},
	"a shard left out": {tell: func(l *liar, _ verify.Digest, _ verify.Time) {
		l.lie.Store(l.hiding(func(key []byte) bool { return verify.ShardOf(key, liarShards) == 1 }))
	}},
	"a swapped table": {tell: func(l *liar, _ verify.Digest, _ verify.Time) {
		other := trustAccountWrite(l.others, 1, 5)
		l.lie.Store(&lie{
			pair: func(key, _ []byte) ([]byte, bool) {
				return other.Value, bytes.Equal(key, trustAccountWrite(l.accounts, 1, 0).Key)
			},
			question: func(q verify.Question) verify.Question {
				q.Spans = []verify.Span{{Start: row.RowPrefix(l.others.ID), End: row.After(row.RowPrefix(l.others.ID))}}
				return q
			},
		})
	}},
	"a rollback": {tell: func(l *liar, old verify.Digest, _ verify.Time) { l.become(l.rewritten(l.Key(), old.Block, nil)) }},
	"a rollback that is written on": {conclusive: true, tell: func(l *liar, old verify.Digest, _ verify.Time) {
		l.become(l.rewritten(l.Key(), old.Block, nil))
		for range 3 {
			harness.Exec(l.t, l.admin, "VERIFY UPDATE accounts SET balance = 9 WHERE id = 1")
		}
	}},
	"another ledger": {tell: func(l *liar, old verify.Digest, _ verify.Time) {
		_, key, _ := ed25519.GenerateKey(nil)
		l.become(l.rewritten(key, old.Block+1, nil))
	}},
}

func TestReadersCatchLies(t *testing.T) {
	t.Parallel()
	// Each party sums the balances.
	parties := map[string]func(t *testing.T, c *client.Client) func() error{
		"client": func(t *testing.T, c *client.Client) func() error {
			accounts := trustTable(t, c, "accounts")
			return func() error {
				_, err := c.Run(t.Context(), func(tx *client.Tx) error {
					_, err := tx.Scan(t.Context(), accounts.Range())
					return err
				})
				return err
			}
		},
		"proxy": func(t *testing.T, c *client.Client) func() error {
			conn := harness.Connect(t, trustProxy(t, c))
			return func() error {
				_, err := conn.Exec(t.Context(), "SELECT sum(balance + id) FROM accounts")
				if harness.Code(err) == "XX001" {
					harness.Fails(t, conn, "XX001", "SELECT 1")
					return errors.Join(verify.ErrEvidence, err)
				}
				return err
			}
		},
	}
	for name, told := range readerLies {
		for party, reader := range parties {
			t.Run(name+"/"+party, func(t *testing.T) {
				l, o := startLiar(t), client.Options{StateFile: filepath.Join(t.TempDir(), "state")}
				old := trustDigest(t, l.admin)
				tx, err := l.Begin(t.Context(), txn.Options{})
				harness.Check(t, err)
				tx.Rollback()
				harness.Exec(t, l.admin, "UPDATE accounts SET balance = 7 WHERE id = 1")
				c := trustClient(t, l.server.URL(), o)
				read := reader(t, c)
				harness.Check(t, read())

				told.tell(l, old, tx.Snapshot())
				if err := read(); !errors.Is(err, verify.ErrEvidence) {
					t.Fatalf("the lie gives %v", err)
				}
				text, err := os.ReadFile(o.StateFile + ".evidence")
				harness.Check(t, err)
				evidence, err := client.ParseEvidence(string(text))
				if harness.Check(t, err); evidence.Recheck().Conclusive != told.conclusive || party == "proxy" && evidence.Recheck().Fault == "" {
					t.Errorf("the evidence of %q shows %+v", evidence.Reason, evidence.Recheck())
				}

				l.lie.Store(&lie{})
				_ = c.Close(t.Context()) // it returns the alarm
				if _, err := trustClient(t, l.server.URL(), o).Newest(t.Context()); !errors.Is(err, verify.ErrEvidence) {
					t.Errorf("after a restart the client gives %v", err)
				}
			})
		}
	}
}

// A dropped table's rows are never replaced, so only its description gives a stale read of them away.
func TestClientCatchesAStaleTable(t *testing.T) {
	t.Parallel()
	l := startLiar(t)
	c := trustClient(t, l.server.URL(), client.Options{})
	others := trustTable(t, c, "others")
	tx, err := l.Begin(t.Context(), txn.Options{})
	harness.Check(t, err)
	tx.Rollback()
	harness.Exec(t, l.admin, "DROP TABLE others; CREATE TABLE others (id int PRIMARY KEY, balance bigint)")
	_, err = c.Newest(t.Context())
	harness.Check(t, err)
	l.lie.Store(&lie{snapshot: tx.Snapshot()})
	if _, err := c.Get(t.Context(), others.Key(1)); !errors.Is(err, verify.ErrEvidence) {
		t.Errorf("a row of the dropped table gives %v", err)
	}
}

func TestWritersCatchBrokenPromises(t *testing.T) {
	t.Parallel()
	t.Run("at once, through the proxy", func(t *testing.T) {
		l := startLiar(t)
		proxy := harness.Connect(t, trustProxy(t, trustClient(t, l.server.URL(), client.Options{Key: l.key})))
		l.lie.Store(&lie{forgets: true})
		harness.Fails(t, proxy, "XX001", "UPDATE accounts SET balance = 7 WHERE id = 1")
	})
	t.Run("at the next read, whatever the delay", func(t *testing.T) {
		l := startLiar(t)
		proxy := harness.Connect(t, trustProxy(t, trustClient(t, l.server.URL(), client.Options{Key: l.key, Delay: time.Hour})))
		l.lie.Store(&lie{forgets: true})
		harness.Exec(t, proxy, "UPDATE accounts SET balance = 7 WHERE id = 1")
		harness.Fails(t, proxy, "XX001", "SELECT * FROM accounts")
	})
	t.Run("in the background", func(t *testing.T) {
		l, reported := startLiar(t), make(chan error, 8)
		c := trustClient(t, l.server.URL(), client.Options{Key: l.key, Delay: time.Millisecond, OnError: func(err error) { reported <- err }})
		accounts := trustTable(t, c, "accounts")
		l.lie.Store(&lie{forgets: true})
		promise, err := c.Put(t.Context(), accounts, 1, 7)
		harness.Check(t, err)
		if alarm, ok := errors.AsType[*client.Alarm](<-reported); !ok || !slices.Contains(alarm.Evidence.Promises, promise) {
			t.Errorf("the alarm is %v", alarm)
		}
	})
	t.Run("half kept, after a restart", func(t *testing.T) {
		l := startLiar(t)
		o := client.Options{Key: l.key, Delay: time.Hour, StateFile: filepath.Join(t.TempDir(), "state")}
		c := trustClient(t, l.server.URL(), o)
		accounts, tx := trustTable(t, c, "accounts"), c.Begin()
		for id := range 20 {
			harness.Check(t, tx.Put(accounts, id, 7))
		}
		promise, err := tx.Commit(t.Context())
		harness.Check(t, err)
		l.become(l.rewritten(l.Key(), trustDigest(t, l.admin).Block, halved(promise.Block)))
		gone, cancel := context.WithCancel(t.Context())
		cancel()
		_ = c.Close(gone) // as good as a crash
		if err := trustClient(t, l.server.URL(), o).Flush(t.Context()); !errors.Is(err, verify.ErrEvidence) || !strings.Contains(err.Error(), "promise is broken") {
			t.Errorf("the restarted client gives %v", err)
		}
	})
}

// These ledgers are consistent, so every proof from them holds.
func TestAuditorCatchesWhatProofsCannot(t *testing.T) {
	t.Parallel()
	admin := txn.Author{Role: "glassdb"}
	for name, tell := range map[string]func(l *liar){
		"a doctored index": func(l *liar) {
			key, value, err := l.accounts.IndexEntry(l.accounts.Indexes[0], trustAccountWrite(l.accounts, 1, 0).Key, [][]byte{nil, make([]byte, 8)})
			harness.Check(l.t, err)
			l.commitBehindSQL(admin, verify.Write{Key: key, Value: value})
		},
		"an injected transaction": func(l *liar) { l.commitBehindSQL(admin, trustAccountWrite(l.table("sealed"), 1, 9)) },
		"a forged transaction": func(l *liar) {
			w := trustAccountWrite(l.table("sealed"), 1, 9)
			forged := trustSign(trustDigest(l.t, l.admin), "glassdb", l.Key(), nil, w).Signed
			tx, err := verify.OpenSignedTx(forged)
			harness.Check(l.t, err)
			own := tx.Signer
			tx.Signer = verify.PublicKeyOf(l.key)
			signature := &txn.Signature{Tx: tx, Encoded: bytes.Replace(forged, own[:], tx.Signer[:], 1), Salts: []verify.Salt{w.Salt}}
			l.commitBehindSQL(txn.Author{Role: "glassdb", Signature: signature}, w)
		},
		"half of a cross-shard transaction": func(l *liar) {
			trustDigest(l.t, l.admin)
			harness.Exec(l.t, l.admin, "INSERT INTO others SELECT g, 1 FROM generate_series(2, 30) g")
			last := trustDigest(l.t, l.admin).Block
			l.become(l.rewritten(l.Key(), last, halved(last)))
		},
	} {
		t.Run(name, func(t *testing.T) {
			l := startLiar(t)
			harness.Check(t, trustAudit(t, l.server.URL()))
			tell(l)
			if err := trustAudit(t, l.server.URL()); !errors.Is(err, verify.ErrEvidence) {
				t.Errorf("the audit gives %v", err)
			}
		})
	}
}

func TestAuditorsCatchASplitView(t *testing.T) {
	t.Parallel()
	l := startLiar(t)
	twin := harness.Start(t, node.Config{Data: l.rewritten(l.Key(), trustDigest(t, l.admin).Block, nil)})
	gossip := []string{harness.FreeAddr(t), harness.FreeAddr(t)}
	var clients []*client.Client
	for i, url := range []string{l.server.URL(), twin.URL()} {
		auditor := harness.FreeAddr(t)
		c := trustClient(t, url, client.Options{Key: l.key, Auditor: auditor})
		_, err := c.Put(t.Context(), trustTable(t, c, "accounts"), 1, i)
		harness.Check(t, err) // each is content with its own view
		harness.Spawn(t, "audit", "--upstream", url, "--data", t.TempDir(), "--listen", auditor, "--cluster-listen", gossip[i], "--join", gossip[0])
		if clients = append(clients, c); i == 0 {
			harness.Eventually(t, "the first auditor confirms its client's digest", func() bool {
				confirmed, _ := c.Audit(t.Context())
				return confirmed
			})
		}
	}
	for _, c := range clients {
		harness.Eventually(t, "the client hears of the fork", func() bool {
			_, err := c.Audit(t.Context())
			return errors.Is(err, verify.ErrEvidence)
		})
		if alarm, _ := errors.AsType[*client.Alarm](c.Err()); !alarm.Evidence.Recheck().Conclusive {
			t.Errorf("the evidence of %q is not conclusive", alarm.Reason)
		}
	}
}
