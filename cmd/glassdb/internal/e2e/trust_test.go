package e2e

import (
	"context"
	"crypto/ed25519"
	"errors"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/txn/remote"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
)

// trustKey registers a new key for a role.
func trustKey(t testing.TB, admin *pgx.Conn, role string) ed25519.PrivateKey {
	t.Helper()
	_, key, err := ed25519.GenerateKey(nil)
	harness.Check(t, err)
	harness.Exec(t, admin, "SELECT glassdb.add_key($1, $2)", role, verify.PublicKeyOf(key).String())
	return key
}

// trustClient opens a client that closes with the test, whatever has become of its server.
func trustClient(t testing.TB, url string, o client.Options) *client.Client {
	t.Helper()
	c, err := client.Open(t.Context(), url, o)
	harness.Check(t, err)
	t.Cleanup(func() { _ = c.Close(t.Context()) })
	return c
}

func trustTable(t testing.TB, c *client.Client, name string) *client.Table {
	t.Helper()
	table, err := c.Table(t.Context(), "public", name)
	harness.Check(t, err)
	return table
}

// trustProxy runs a proxy over a client in this process, and returns its URL.
func trustProxy(t testing.TB, c *client.Client) string {
	t.Helper()
	server, err := node.Serve(remote.New(c), node.ServerConfig{Role: c.UnverifiedConn().Role(), Logger: harness.Logger(t)})
	harness.Check(t, err)
	t.Cleanup(func() { harness.Check(t, server.Close()) })
	return server.URL()
}

func trustDigest(t testing.TB, conn *pgx.Conn) verify.Digest {
	t.Helper()
	d, err := verify.ParseDigest(harness.Value[string](t, conn, "SELECT glassdb.digest()"))
	harness.Check(t, err)
	return d
}

// trustBalance returns the second column of a row, or -1 if there is no row.
func trustBalance(t testing.TB, r client.Row) (balance int64) {
	t.Helper()
	err := r.Scan(nil, &balance)
	if errors.Is(err, client.ErrNoRow) {
		return -1
	}
	harness.Check(t, err)
	return balance
}

// trustTransfer moves 1 between two rows whose second column is a balance.
func trustTransfer(ctx context.Context, c *client.Client, from, to client.Key) error {
	_, err := c.Run(ctx, func(tx *client.Tx) error {
		rows, err := tx.GetAll(ctx, from, to)
		for i := 0; i < 2 && err == nil; i++ {
			var balance int64
			if err = rows[i].Scan(nil, &balance); err == nil {
				_, err = tx.Update(rows[i], client.Set{"balance": balance + int64(2*i-1)})
			}
		}
		return err
	})
	return err
}

func TestScriptsOnProxy(t *testing.T) {
	if testing.Short() {
		t.Skip("the proxy's own tests cover its concurrency")
	}
	harness.RunScripts(t, harness.Target{Kind: "proxy", Parallel: true, Start: func(t *testing.T) []string {
		url := harness.StartShards(t, 2).URL()
		c := trustClient(t, url, client.Options{Key: trustKey(t, harness.Connect(t, url), "glassdb")})
		t.Cleanup(func() { harness.Check(t, c.Err()) })
		return []string{trustProxy(t, c)}
	}})
}
