package e2e

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/verify/client"
)

func TestFailoverRaisesNoAlarm(t *testing.T) {
	r := processCluster(t)
	r.startAll()
	admin := harness.Connect(t, r.members[0].url())
	harness.Exec(t, admin, strings.ReplaceAll(trustAccounts, "1000", "1000000"))
	key := trustKey(t, admin, "glassdb")

	// Each member is the first choice of one client, whose load goes straight to it and through a proxy.
	ctx, stop := context.WithCancel(t.Context())
	var workers sync.WaitGroup
	defer workers.Wait()
	defer stop()
	var clients []*client.Client
	commits := make([]atomic.Int64, 2*len(r.members))
	for i := range r.members {
		hosts := []string{r.members[i].sql, r.members[(i+1)%3].sql, r.members[(i+2)%3].sql}
		c := trustClient(t, "postgres://glassdb@"+strings.Join(hosts, ",")+"/glassdb", client.Options{Key: key, Delay: time.Duration(i) * 20 * time.Millisecond})
		clients = append(clients, c)
		accounts, proxy := trustTable(t, c, "accounts"), harness.Connect(t, trustProxy(t, c))
		for j, transfer := range []func(from, to int) error{
			func(from, to int) error { return trustTransfer(ctx, c, accounts.Key(from), accounts.Key(to)) },
			func(from, to int) error {
				_, err := proxy.Exec(ctx, "UPDATE accounts SET balance = balance + CASE id WHEN $1 THEN -1 ELSE 1 END WHERE id IN ($1, $2)", from, to)
				return err
			},
		} {
			workers.Go(func() {
				for n := i; ctx.Err() == nil && c.Err() == nil; n++ {
					if transfer(n%10, 10+n%7) == nil {
						commits[2*i+j].Add(1)
					} else {
						time.Sleep(10 * time.Millisecond) // an outage is expected, and is no alarm
					}
				}
			})
		}
	}
	awaitCommits := func() {
		for i := range commits {
			enough := commits[i].Load() + 5
			harness.Eventually(t, "every worker commits", func() bool {
				harness.Check(t, clients[i/2].Err())
				return commits[i].Load() >= enough
			})
		}
	}
	awaitCommits()
	leader, _ := r.leader()
	leader.Kill()
	awaitCommits()
	leader.start()
	r.awaitHealth()
	awaitCommits()
	stop()
	workers.Wait()

	for _, c := range clients {
		harness.Eventually(t, "every promise is verified", func() bool { return !errors.Is(c.Flush(t.Context()), client.ErrUnverified) })
		harness.Check(t, c.Err())
	}
	if total := harness.Value[int](t, harness.Connect(t, trustProxy(t, clients[0])), "SELECT sum(balance) FROM accounts"); total != 20_000_000 {
		t.Errorf("the total is %d", total)
	}
	harness.Check(t, trustAudit(t, leader.url()))
}
