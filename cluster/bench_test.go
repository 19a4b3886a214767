package cluster

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/local"
	"github.com/glassdb/glassdb/txn/txntest"
)

const (
	benchClients = 48
	benchRows    = 10_000
)

// BenchmarkTransactions measures what a transaction costs all nodes together, on real sockets and disks but without
// SQL. One node is a single node; a cluster has as many shards as nodes, and three replicas.
func BenchmarkTransactions(b *testing.B) {
	for _, count := range []int{1, 3, 6, 16} {
		b.Run(fmt.Sprint("nodes=", count), func(b *testing.B) {
			stores, nodes := benchStores(b, count)
			b.Run("idle", func(b *testing.B) {
				defer meter(b, nodes)()
				time.Sleep(time.Duration(b.N) * time.Millisecond)
			})
			for _, work := range []struct {
				name          string
				reads, writes int
			}{{"write=1", 0, 1}, {"write=2", 0, 2}, {"read=1", 1, 0}} {
				b.Run(work.name, func(b *testing.B) {
					defer meter(b, nodes)()
					var started atomic.Int64
					var clients sync.WaitGroup
					for client := range benchClients {
						clients.Go(func() {
							for started.Add(1) <= int64(b.N) {
								if err := touchRows(b.Context(), stores[client%count], work.reads, work.writes); err != nil {
									b.Error(err)
									return
								}
							}
						})
					}
					clients.Wait()
				})
			}
		})
	}
}

func touchRows(ctx context.Context, store txn.Store, reads, writes int) error {
	_, err := txntest.Update(ctx, store, func(tx txn.Tx) (err error) {
		for i := 0; i < reads+writes && err == nil; i++ {
			if key := txntest.Key(1, rand.IntN(benchRows)); i < reads {
				_, _, err = tx.Get(ctx, key)
			} else {
				_, err = txntest.Add(ctx, tx, key, 1)
			}
		}
		return err
	})
	return err
}

func benchStores(b *testing.B, count int) (stores []txn.Store, nodes []*Node) {
	options := local.Options{Shards: count, CacheSize: 64 << 20}
	if count == 1 {
		single, err := local.Open(b.TempDir(), options)
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(func() { _ = single.Close() })
		return []txn.Store{single}, nil
	}
	nodes = openOnSockets(b, count, func(int) local.Options { return options })
	for _, n := range nodes {
		stores = append(stores, n)
	}
	return stores, nodes
}

// meter reports the process's CPU time and the nodes' traffic until it is stopped.
func meter(b *testing.B, nodes []*Node) (stop func()) {
	read := func() map[string]float64 {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		totals := map[string]float64{"cpu-µs/op": float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e3}
		for _, n := range nodes {
			sent := &n.endpoint.Traffic
			totals["messages/op"] += float64(sent.Messages.Load() + sent.Requests.Load() + sent.Answers.Load())
			totals["sent-B/op"] += float64(sent.Bytes.Load())
		}
		return totals
	}
	before := read()
	return func() {
		for unit, total := range read() {
			b.ReportMetric((total-before[unit])/float64(b.N), unit)
		}
	}
}
