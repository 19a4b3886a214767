package e2e

import (
	"math/rand/v2"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/verify/client"
)

// trustCPU reports the CPU time of client and server together, which other load on the machine hardly changes.
func trustCPU(b *testing.B) (report func()) {
	used := func() int64 {
		var usage syscall.Rusage
		harness.Check(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return usage.Utime.Nano() + usage.Stime.Nano()
	}
	b.ReportAllocs()
	b.ResetTimer()
	start := used()
	return func() { b.ReportMetric(float64(used()-start)/float64(b.N), "cpu-ns/op") }
}

func BenchmarkSignedTransactions(b *testing.B) {
	const keys = 100_000
	url := harness.StartShards(b, 1).URL()
	admin := harness.Connect(b, url)
	harness.Exec(b, admin, "CREATE TABLE t (id bigint PRIMARY KEY, v text)")
	harness.Exec(b, admin, "INSERT INTO t SELECT g, repeat('x', 20) FROM generate_series(0, $1::int) g", keys)
	c := trustClient(b, url, client.Options{Key: trustKey(b, admin, "glassdb"), Delay: 100 * time.Millisecond})
	table := trustTable(b, c, "t")
	transact := func(reads, writes int) error {
		_, err := c.Run(b.Context(), func(tx *client.Tx) error {
			wanted := make([]client.Key, reads)
			for i := range wanted {
				wanted[i] = table.Key(rand.Int64N(keys))
			}
			_, err := tx.GetAll(b.Context(), wanted...)
			for i := 0; i < writes && err == nil; i++ {
				err = tx.Put(table, rand.Int64N(keys), "twenty bytes of text")
			}
			return err
		})
		return err
	}
	for name, mix := range map[string][2]int{"read": {1, 0}, "write": {0, 1}, "balanced": {5, 5}} {
		b.Run(name, func(b *testing.B) {
			defer trustCPU(b)()
			b.SetParallelism(max(1, 16/runtime.GOMAXPROCS(0)))
			b.RunParallel(func(pb *testing.PB) {
				for pb.Next() {
					if err := transact(mix[0], mix[1]); err != nil {
						b.Error(err)
					}
				}
			})
			harness.Check(b, c.Flush(b.Context()))
		})
	}
}

func BenchmarkGroupBy(b *testing.B) {
	url := harness.StartShards(b, 1).URL()
	admin := harness.Connect(b, url)
	harness.Exec(b, admin, "CREATE TABLE t (id bigint PRIMARY KEY, kind int, amount bigint)")
	harness.Exec(b, admin, "INSERT INTO t SELECT g, g % 100, g FROM generate_series(1, 1000000) g")
	proxy := func() *pgx.Conn { return harness.Connect(b, trustProxy(b, trustClient(b, url, client.Options{}))) }
	const report = "SELECT kind, count(*), sum(amount) FROM t GROUP BY kind"
	warm := proxy()
	harness.Exec(b, warm, report)
	for name, conn := range map[string]func() *pgx.Conn{
		"server":       func() *pgx.Conn { return admin },
		"proxy, first": proxy,
		"proxy, again": func() *pgx.Conn { return warm },
	} {
		b.Run(name, func(b *testing.B) {
			defer trustCPU(b)()
			for range b.N {
				harness.Exec(b, conn(), report)
			}
		})
	}
}
