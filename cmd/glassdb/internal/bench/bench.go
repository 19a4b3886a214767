// Package bench runs the paper's workloads: YCSB and TPC-C, with verified operations added.
//
// A workload is written once, as reads by key and range and buffered writes. It then runs on one of two
// drivers, which make the same round trips: one for each batch of reads, and one for the writes and the commit.
//
//   - The verified driver is package client. It signs every commit and checks a proof of every read and
//     write, and the clock runs until the last proof is checked.
//   - The plain driver sends prepared, pipelined SQL at SERIALIZABLE, to any PostgreSQL server.
//
// Both retry a conflict with the same inputs and the same backoff.
package bench

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"
)

// Options describe one run.
type Options struct {
	URL      string
	Clients  int
	Duration time.Duration
	Delay    time.Duration // for verification
	Plain    bool
}

// Workload is a data set and a mix of transactions on it.
type Workload interface {
	// Name is as in "ycsb balanced".
	Name() string
	// Load makes the tables afresh, in a schema of the workload's own, and fills them.
	Load(ctx context.Context, conn *pgx.Conn, progress func(done, total uint64)) error

	tables() []*table
	// next draws a client's next transaction.
	next(r *rand.Rand, client int) transaction
	// check fails if the data is not what correct transactions leave.
	check(ctx context.Context, conn *pgx.Conn) error
}

// transaction is one piece of work, with its inputs drawn. Exactly one of run and past is set.
type transaction struct {
	name     string
	run      func(context.Context, tx) error
	readOnly bool
	oneTrip  bool // it makes one batch of reads, or only writes, so it needs no BEGIN
	past     func(context.Context, past) error
}

// Result is what a run measured. Its JSON form is the output of `glassdb bench --json`.
type Result struct {
	Workload string  `json:"workload"`
	Plain    bool    `json:"plain"`
	Clients  int     `json:"clients"`
	Seconds  float64 `json:"seconds"` // until the last proof was checked
	TPS      float64 `json:"tps"`

	Committed int64 `json:"committed"`
	Aborted   int64 `json:"aborted"` // attempts that met a conflict, and were run again
	Verified  int64 `json:"verified"`

	// The latencies are from a transaction's first attempt to its commit.
	P50 float64 `json:"p50_ms"`
	P99 float64 `json:"p99_ms"`

	Transactions map[string]int64 `json:"transactions"` // committed, by name
	LeftOut      []string         `json:"left_out"`     // the transactions that the plain driver cannot run
}

// errConflict is a driver's word for "run it again".
var errConflict = errors.New("conflict")

// driver runs transactions for a fixed number of clients.
type driver interface {
	// attempt runs a transaction once.
	attempt(ctx context.Context, client int, t *transaction) error
	// finish returns once all is verified, and says how many transactions were.
	finish(ctx context.Context) (verified int64, err error)
	close(ctx context.Context) error
}

// Run runs a workload that is loaded already, and then checks its data.
func Run(ctx context.Context, w Workload, o Options) (result Result, err error) {
	admin, err := pgx.Connect(ctx, o.URL)
	if err != nil {
		return result, err
	}
	defer admin.Close(context.WithoutCancel(ctx))
	var d driver
	if o.Plain {
		d, err = openPlain(ctx, o)
	} else {
		d, err = openVerified(ctx, admin, w.tables(), o)
	}
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, d.close(context.WithoutCancel(ctx))) }()

	result = Result{Workload: w.Name(), Plain: o.Plain, Clients: o.Clients}
	tallies := make([]tally, o.Clients)
	clients, clientsCtx := errgroup.WithContext(ctx)
	started := time.Now()
	for i := range tallies {
		clients.Go(func() error { return tallies[i].run(clientsCtx, w, d, i, o.Plain, started.Add(o.Duration)) })
	}
	if err := clients.Wait(); err != nil {
		return result, err
	}
	if result.Verified, err = d.finish(ctx); err != nil {
		return result, err
	}
	result.add(tallies, time.Since(started))
	return result, w.check(ctx, admin)
}

// tally is one client's counts.
type tally struct {
	latencies []time.Duration
	aborted   int64
	committed map[string]int64
	leftOut   string
}

func (t *tally) run(ctx context.Context, w Workload, d driver, client int, plain bool, end time.Time) error {
	r := rand.New(rand.NewPCG(rand.Uint64(), uint64(client)))
	t.committed = map[string]int64{}
	for started := time.Now(); started.Before(end); started = time.Now() {
		work := w.next(r, client)
		if plain && work.past != nil {
			t.leftOut = work.name
			continue
		}
		err := d.attempt(ctx, client, &work)
		for attempt := 0; errors.Is(err, errConflict); attempt++ {
			t.aborted++
			time.Sleep(time.Duration(r.Int64N(int64(100*time.Microsecond) << min(attempt, 8))))
			err = d.attempt(ctx, client, &work)
		}
		if err != nil {
			return err
		}
		t.latencies = append(t.latencies, time.Since(started))
		t.committed[work.name]++
	}
	return nil
}

func (r *Result) add(tallies []tally, elapsed time.Duration) {
	var latencies []time.Duration
	r.Transactions, r.LeftOut = map[string]int64{}, []string{}
	for _, t := range tallies {
		latencies, r.Aborted = append(latencies, t.latencies...), r.Aborted+t.aborted
		for name, n := range t.committed {
			r.Transactions[name] += n
		}
		if t.leftOut != "" && !slices.Contains(r.LeftOut, t.leftOut) {
			r.LeftOut = append(r.LeftOut, t.leftOut)
		}
	}
	r.Committed, r.Seconds = int64(len(latencies)), elapsed.Seconds()
	if r.TPS = float64(r.Committed) / r.Seconds; len(latencies) > 0 {
		slices.Sort(latencies)
		r.P50, r.P99 = 1000*latencies[len(latencies)/2].Seconds(), 1000*latencies[len(latencies)*99/100].Seconds()
	}
}
