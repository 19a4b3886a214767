package e2e

import (
	"crypto/ed25519"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
	"github.com/glassdb/glassdb/verify/row"
	"github.com/glassdb/glassdb/verify/wire"
)

// trustStored returns a table's description as the server gives it.
func trustStored(t *testing.T, conn *wire.Conn, name string) *row.Table {
	t.Helper()
	reply, err := conn.Read(t.Context(), wire.ReadRequest{Scans: []wire.Scan{{Span: verify.KeySpan(row.TableKey("public", name))}}})
	harness.Check(t, err)
	table, err := row.DecodeTable(reply.Scans[0][0].Value)
	harness.Check(t, err)
	return table
}

// trustAccountWrite returns the write that gives an account a balance.
func trustAccountWrite(table *row.Table, id, balance byte) verify.Write {
	cells := [][]byte{{0, 0, 0, id}, {0, 0, 0, 0, 0, 0, 0, balance}}
	key, _ := table.AppendRowKey(nil, cells)
	return verify.Write{Key: key, Value: table.AppendRowValue(nil, cells)}
}

// trustSign signs writes as a role, after edit has had its way with the transaction.
func trustSign(d verify.Digest, role string, key ed25519.PrivateKey, edit func(*verify.SignedTx), writes ...verify.Write) wire.Commit {
	tx := verify.SignedTx{Ledger: d.Ledger.ID(), Role: role, Expires: verify.TimeOf(time.Now().Add(time.Minute))}
	_, _ = rand.Read(tx.ID[:])
	for _, w := range writes {
		tx.Changes = append(tx.Changes, w.Change())
	}
	if edit != nil {
		edit(&tx)
	}
	return wire.Commit{Signed: tx.Sign(key), Writes: writes}
}

func trustDial(t *testing.T, url, role string) (*wire.Conn, string) {
	t.Helper()
	url = strings.Replace(url, "glassdb@", role+"@", 1)
	conn, err := wire.Dial(url)
	harness.Check(t, err)
	t.Cleanup(conn.Close)
	return conn, url
}

func TestSignedCommitBypassesNothing(t *testing.T) {
	t.Parallel()
	url := harness.StartShards(t, 2).URL()
	admin := harness.Connect(t, url)
	harness.Exec(t, admin, trustAccounts+`; CREATE ROLE alice LOGIN; GRANT SELECT, INSERT ON accounts TO alice;
		CREATE TABLE secrets (id int PRIMARY KEY, balance bigint); CREATE UNIQUE INDEX ON secrets (balance)`)
	key, adminKey, revoked := trustKey(t, admin, "alice"), trustKey(t, admin, "glassdb"), trustKey(t, admin, "alice")
	harness.Exec(t, admin, "SELECT glassdb.revoke_key($1)", verify.PublicKeyOf(revoked).String())
	alice, _ := trustDial(t, url, "alice")
	d, accounts, secrets := trustDigest(t, admin), trustStored(t, alice, "accounts"), trustStored(t, alice, "secrets")
	fresh := trustAccountWrite(accounts, 50, 1)
	sign := func(edit func(*verify.SignedTx), writes ...verify.Write) wire.Commit {
		return trustSign(d, "alice", key, edit, writes...)
	}
	reading := func(key []byte) func(*verify.SignedTx) {
		return func(tx *verify.SignedTx) { tx.Reads = []verify.Read{{Span: verify.KeySpan(key), At: 1}} }
	}
	damaged, swapped := sign(nil, fresh), sign(nil, fresh)
	damaged.Signed[len(damaged.Signed)-1] ^= 1
	swapped.Writes = []verify.Write{trustAccountWrite(accounts, 50, 2)}
	negative := trustAccountWrite(accounts, 50, 1)
	negative.Value[len(negative.Value)-8] = 0x80
	stolen := *accounts
	stolen.ID = secrets.ID

	for name, c := range map[string]struct {
		commit wire.Commit
		code   string
	}{
		"a bad signature":        {damaged, "42501"},
		"another value":          {swapped, "22023"},
		"a revoked key":          {trustSign(d, "alice", revoked, nil, fresh), "42501"},
		"another role's key":     {trustSign(d, "alice", adminKey, nil, fresh), "42501"},
		"another role":           {trustSign(d, "glassdb", adminKey, nil, fresh), "42501"},
		"another ledger":         {sign(func(tx *verify.SignedTx) { tx.Ledger[0] ^= 1 }, fresh), "22023"},
		"expired":                {sign(func(tx *verify.SignedTx) { tx.Expires = 1 }, fresh), "42501"},
		"never expiring":         {sign(func(tx *verify.SignedTx) { tx.Expires = verify.Forever }, fresh), "42501"},
		"a stale read":           {sign(reading(trustAccountWrite(accounts, 1, 0).Key), fresh), "40001"},
		"a read without a grant": {sign(reading(trustAccountWrite(secrets, 1, 0).Key), fresh), "42501"},
		"no UPDATE":              {sign(nil, trustAccountWrite(accounts, 1, 1)), "42501"},
		"no DELETE":              {sign(nil, verify.Write{Key: trustAccountWrite(accounts, 1, 1).Key, Deleted: true}), "42501"},
		"no grant":               {sign(nil, trustAccountWrite(secrets, 1, 1)), "42501"},
		"a CHECK":                {sign(nil, negative), "23514"},
		"NOT NULL":               {sign(nil, verify.Write{Key: fresh.Key, Value: accounts.AppendRowValue(nil, make([][]byte, 2))}), "23502"},
		"an index entry":         {sign(nil, verify.Write{Key: row.IndexPrefix(accounts.Indexes[0].ID), Value: fresh.Key}), "22023"},
		"a catalog entry":        {sign(nil, verify.Write{Key: row.TableKey("public", "accounts"), Value: stolen.Encode()}), "42501"},
		"a key for another role": {sign(nil, verify.Write{Key: row.SignerKey(verify.PublicKeyOf(revoked)), Value: []byte("glassdb")}), "42501"},
	} {
		if _, err := alice.Commit(t.Context(), c.commit); harness.Code(err) != c.code {
			t.Errorf("%s: got %v, want %s", name, err, c.code)
		}
	}
	if _, err := alice.Commit(t.Context(), sign(nil, verify.Write{Key: fresh.Key, Value: []byte{2, 0, 3, 1}})); wire.Code(err) == "" || wire.Code(err) == "XX000" {
		t.Errorf("a malformed row gives %v", err)
	}
	if trustDigest(t, admin) != d {
		t.Fatal("a refused commit has made a block")
	}

	good := sign(nil, fresh)
	_, err := alice.Commit(t.Context(), good)
	harness.Check(t, err)
	harness.Exec(t, admin, "DELETE FROM accounts WHERE id = 50")
	if _, err := alice.Commit(t.Context(), good); harness.Code(err) != "42501" {
		t.Errorf("a replay gives %v", err)
	}
	if signer := harness.Value[string](t, admin, "SELECT signer FROM glassdb.transactions WHERE role = 'alice'"); signer != verify.PublicKeyOf(key).String() {
		t.Errorf("the signer is %s", signer)
	}
}

func TestSignedOnlyTableTakesOnlySignedWrites(t *testing.T) {
	t.Parallel()
	url, admin, c, _ := trustBank(t, client.Options{})
	harness.Exec(t, admin, "CREATE TABLE orders (id int PRIMARY KEY, note text) WITH (signed_only = true)")
	harness.Fails(t, admin, "42501", "INSERT INTO orders VALUES (1, 'plain')")
	_, err := c.Put(t.Context(), trustTable(t, c, "orders"), 1, strings.Repeat("larger than one message ", wire.ChunkSize/10))
	harness.Check(t, err)
	proxy := harness.Connect(t, trustProxy(t, c))
	harness.Exec(t, proxy, "INSERT INTO orders VALUES (2, 'proxied')")
	for _, sql := range []string{"UPDATE orders SET note = ''", "DELETE FROM orders", "TRUNCATE orders", "DROP TABLE orders"} {
		harness.Fails(t, admin, "42501", sql)
	}
	harness.Exec(t, proxy, "TRUNCATE orders")
	harness.Check(t, trustAudit(t, url))
}

func TestLedgerDoorsCheckTodaysPrivileges(t *testing.T) {
	t.Parallel()
	url := harness.StartShards(t, 2).URL()
	admin := harness.Connect(t, url)
	harness.Exec(t, admin, trustAccounts+`; CREATE TABLE gone (id int PRIMARY KEY); CREATE SEQUENCE s;
		CREATE ROLE reader LOGIN; CREATE ROLE former LOGIN; CREATE ROLE bi LOGIN IN ROLE pg_read_all_data; CREATE ROLE auditor LOGIN IN ROLE glassdb_auditor;
		GRANT SELECT ON accounts, gone TO reader, former`)
	harness.Exec(t, admin, "UPDATE accounts SET balance = 1 WHERE id = 1")
	promise, then := harness.Value[string](t, admin, "SELECT glassdb.promise()"), trustDigest(t, admin).Block
	root, _ := trustDial(t, url, "glassdb")
	accounts, gone := trustStored(t, root, "accounts"), trustStored(t, root, "gone")
	harness.Exec(t, admin, "REVOKE SELECT ON accounts FROM former; DROP TABLE gone; CREATE ROLE keeper PASSWORD 'secret'")

	type door func(*pgx.Conn, *wire.Conn) error
	sql := func(text string, args ...any) door {
		return func(conn *pgx.Conn, _ *wire.Conn) error {
			_, err := conn.Exec(t.Context(), fmt.Sprintf(text, args...))
			return err
		}
	}
	keys := func(start, end []byte) door {
		span := verify.Span{Start: start, End: row.After(end)}
		return func(_ *pgx.Conn, conn *wire.Conn) error {
			_, err := conn.Read(t.Context(), wire.ReadRequest{Scans: []wire.Scan{{Span: span}}})
			for _, q := range []verify.Question{{Kind: verify.History, Spans: []verify.Span{span}}, {Kind: verify.Batch, Reads: []verify.Read{{Span: span}}}} {
				for _, proving := range conn.Prove(t.Context(), q) {
					if harness.Code(proving) != harness.Code(err) {
						return errors.New("reading and proving disagree")
					}
				}
			}
			return err
		}
	}
	rows, index := row.RowPrefix(accounts.ID), row.IndexPrefix(accounts.Indexes[0].ID)
	doors := []struct {
		open door
		to   string
	}{
		{sql("VERIFY SELECT * FROM accounts"), "reader bi auditor"},
		{sql("VERIFY SELECT * FROM accounts AS OF BLOCK %d LIMIT 0", then), "reader bi auditor"},
		{sql("VERIFY SELECT * FROM history.accounts WHERE id = 1"), "reader bi auditor"},
		{sql("VERIFY PROMISE '%s'", promise), "reader bi auditor"},
		{sql("VERIFY DELETE FROM accounts WHERE id = 99"), ""},
		{sql("SELECT * FROM history.accounts"), "reader bi auditor"},
		{sql("SELECT * FROM history.gone"), "bi auditor"},
		{sql("VERIFY SELECT * FROM gone AS OF BLOCK %d", then), "bi auditor"},
		{keys(rows, rows), "reader bi auditor"},
		{keys(index, index), "reader bi auditor"},
		{keys(row.RowPrefix(gone.ID), row.RowPrefix(gone.ID)), "bi auditor"},
		{keys(rows, row.RowPrefix(gone.ID)), "bi auditor"},
		{sql("SELECT * FROM glassdb.block_feed(1, 1)"), "auditor"},
		{sql("SELECT * FROM glassdb.export_side()"), ""},
		{sql("SELECT glassdb.remove_node('')"), ""},
		{sql("SELECT glassdb.set_counter(0, 0)"), ""},
		{sql("SELECT glassdb.digest(), (SELECT count(*) FROM glassdb.blocks)"), "reader former bi auditor"},
	}
	for _, role := range []string{"reader", "former", "bi", "auditor"} {
		calls, roleURL := trustDial(t, url, role)
		conn := harness.Connect(t, roleURL)
		for i, d := range doors {
			want := "42501"
			if strings.Contains(d.to, role) {
				want = ""
			}
			if err := d.open(conn, calls); harness.Code(err) != want {
				t.Errorf("%s at door %d: got %v, want %q", role, i, err, want)
			}
		}
	}
	auditor, _ := trustDial(t, url, "auditor")
	for block, err := range auditor.Blocks(t.Context(), 1, trustDigest(t, admin).Block) {
		if harness.Check(t, err); strings.Contains(string(block.Data), "SCRAM") {
			t.Errorf("block %d holds a password's verifier", block.Block)
		}
	}
}

func TestRevokeClosesTheProofsOfAnOpenTransaction(t *testing.T) {
	t.Parallel()
	url := harness.StartShards(t, 1).URL()
	admin := harness.Connect(t, url)
	harness.Exec(t, admin, trustAccounts+"; CREATE ROLE reader LOGIN; GRANT SELECT ON accounts TO reader")
	calls, readerURL := trustDial(t, url, "reader")
	key := verify.KeySpan(trustAccountWrite(trustStored(t, calls, "accounts"), 1, 0).Key)
	request, err := (&wire.ProveRequest{Question: verify.Question{Kind: verify.Rows, Spans: []verify.Span{key}}}).Encode()
	harness.Check(t, err)
	reader := harness.Connect(t, readerURL)
	harness.Exec(t, reader, "BEGIN")
	harness.Exec(t, reader, "SELECT * FROM glassdb.prove($1)", request)
	harness.Exec(t, admin, "REVOKE SELECT ON accounts FROM reader")
	harness.Exec(t, admin, "UPDATE accounts SET balance = 7 WHERE id = 1")
	harness.Fails(t, reader, "42501", "SELECT * FROM glassdb.prove($1)", request)
}
