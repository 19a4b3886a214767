package client_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/glassdb/glassdb/verify/client"
)

// open connects to the server that the examples run on. `go test` runs them if $GLASSDB_URL names one, and
// $GLASSDB_KEY a key's file, after:
//
//	CREATE TABLE accounts (id text PRIMARY KEY, balance bigint NOT NULL);
//	SELECT glassdb.add_key('glassdb', '<what glassdb keygen printed>');
func open(ctx context.Context, o client.Options) (*client.Client, *client.Table) {
	var err error
	if o.Key, err = client.LoadKey(os.Getenv("GLASSDB_KEY")); err != nil {
		log.Fatal(err)
	}
	c, err := client.Open(ctx, os.Getenv("GLASSDB_URL"), o)
	if err != nil {
		log.Fatal(err)
	}
	accounts, err := c.Table(ctx, "public", "accounts")
	if err != nil {
		log.Fatal(err)
	}
	return c, accounts
}

// With no delay, each call returns only what is proven.
func Example() {
	ctx := context.Background()
	c, accounts := open(ctx, client.Options{})
	defer c.Close(ctx)

	opened, err := c.Put(ctx, accounts, "a", 100)
	if err != nil {
		log.Fatal(err)
	}
	_, err = c.Run(ctx, func(tx *client.Tx) error {
		row, err := tx.Get(ctx, accounts.Key("a"))
		if err != nil {
			return err
		}
		var balance int64
		if err := row.Scan(nil, &balance); err != nil {
			return err
		}
		_, err = tx.Update(row, client.Set{"balance": balance - 30})
		return err
	})
	if err != nil {
		log.Fatal(err)
	}

	for _, view := range []client.View{c.AtBlock(opened.Block), c.Latest()} {
		var balance int64
		row, err := view.Get(ctx, accounts.Key("a"))
		if err == nil {
			err = row.Scan(nil, &balance)
		}
		fmt.Println(balance, err)
	}
	// Output:
	// 100 <nil>
	// 70 <nil>
}

// With a delay, commits return at their promise, and one proof covers many of them.
func Example_deferred() {
	ctx := context.Background()
	c, accounts := open(ctx, client.Options{Delay: 100 * time.Millisecond, OnError: func(err error) { log.Print(err) }})
	for i := range 50 {
		if _, err := c.Put(ctx, accounts, fmt.Sprint("account ", i), 0); err != nil {
			log.Fatal(err)
		}
	}
	if err := c.Close(ctx); err != nil {
		log.Fatal(err)
	}
	fmt.Println(c.Verified(), "transactions are proven")
	// Output: 50 transactions are proven
}
