package report

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/glassdb/glassdb/verify"
)

const (
	ledgerTable = "CREATE TABLE entries (id int8 PRIMARY KEY, branch int4, amount int8, note text)"
	groupBy     = "SELECT branch, count(*), sum(amount) FROM entries %s GROUP BY branch"
	updateEntry = "UPDATE entries SET amount = amount + 1 WHERE id = $1"
	// entryBytes is the key and value of a row of entries, as stored.
	entryBytes = 8 + 37
)

func (s *suite) entries() int { return 1_000_000 / s.Shrink }

// bulkTimes is what both systems are timed on.
type bulkTimes struct{ copy, groupBy time.Duration }

func (s *suite) timeBulk(v *server, finish func() error) (times bulkTimes, err error) {
	var data bytes.Buffer
	for id := range s.entries() {
		fmt.Fprintf(&data, "%d\t%d\t%d\t%020d\n", id, id*7919%1000, id%10_000, id)
	}
	if _, err := v.conn.Exec(s.ctx, ledgerTable); err != nil {
		return times, err
	}
	started := time.Now()
	if _, err := v.conn.PgConn().CopyFrom(s.ctx, &data, "COPY entries FROM STDIN"); err != nil {
		return times, err
	}
	if err := finish(); err != nil {
		return times, err
	}
	times.copy = time.Since(started)
	if _, err := v.conn.Exec(s.ctx, "VACUUM ANALYZE entries"); err != nil {
		return times, err
	}
	times.groupBy, err = s.median(v.conn, 5, fmt.Sprintf(groupBy, ""))
	return times, err
}

// median returns the median time of a query's runs.
func (s *suite) median(conn *pgx.Conn, runs int, sql string) (time.Duration, error) {
	times := make([]time.Duration, runs)
	for i := range times {
		started := time.Now()
		rows, _ := conn.Query(s.ctx, sql) // rows has the error
		if rows.Close(); rows.Err() != nil {
			return 0, fmt.Errorf("%s: %w", sql, rows.Err())
		}
		times[i] = time.Since(started)
	}
	slices.Sort(times)
	return times[runs/2], nil
}

func (s *suite) bulk() (err error) {
	var theirs bulkTimes
	if err := s.withPostgres(func(v *server) error {
		theirs, err = s.timeBulk(v, func() error { return nil })
		return err
	}); err != nil {
		return err
	}
	v := &server{data: s.folder()}
	defer os.RemoveAll(v.data)
	var loaded int64
	if err := s.reopen(v, func(v *server) error {
		ours, err := s.timeBulk(v, func() error { return s.seal(v) })
		if err != nil {
			return err
		}
		rows := float64(s.entries())
		s.compareRates("COPY of 1,000,000 rows, until sealed", rows/ours.copy.Seconds(), rows/theirs.copy.Seconds(), target{atLeast: 0.5})
		s.compareTimes("GROUP BY over 1,000,000 rows", ours.groupBy, theirs.groupBy, target{atMost: 2})
		return errors.Join(v.conn.QueryRow(s.ctx, "SELECT glassdb.block()").Scan(&loaded), s.groupByProxy(v, ours.groupBy))
	}); err != nil {
		return err
	}
	if err := s.diskPerUpdate(v); err != nil {
		return err
	}
	return s.reopen(v, func(v *server) error {
		past, err := s.median(v.conn, 5, fmt.Sprintf(groupBy, fmt.Sprint("AS OF BLOCK ", loaded)))
		if err != nil {
			return err
		}
		s.compareTimes("GROUP BY, AS OF a block 200,000 updates back", past, theirs.groupBy, target{atMost: 2})
		return errors.Join(s.proofSizes(v), s.oldVersion(v))
	})
}

func (s *suite) groupByProxy(v *server, direct time.Duration) error {
	proxy := &server{}
	if err := s.spawn(proxy, "proxy", "--upstream", v.url(), "--state", filepath.Join(s.scratch, "proxy-state")); err != nil {
		return err
	}
	return s.while(proxy, func(proxy *server) error {
		for _, run := range []string{"The same through the proxy, beside GlassDB", "The same again, from the proxy's proven pages"} {
			took, err := s.median(proxy.conn, 1, fmt.Sprintf(groupBy, ""))
			if err != nil {
				return err
			}
			s.compareTimes(run, took, direct, target{atMost: 4})
		}
		return nil
	})
}

// update has every client update entries, until there have been so many.
func (s *suite) update(v *server, updates int, key func() int) error {
	var done atomic.Int64
	clients, ctx := errgroup.WithContext(s.ctx)
	for range s.Clients {
		clients.Go(func() error {
			conn, err := pgx.Connect(ctx, v.url())
			if err != nil {
				return err
			}
			for err == nil && done.Add(1) <= int64(updates) {
				_, err = conn.Exec(ctx, updateEntry, key())
			}
			return errors.Join(err, conn.Close(ctx))
		})
	}
	return clients.Wait()
}

// diskPerUpdate measures how a stopped node's whole folder grows.
func (s *suite) diskPerUpdate(v *server) error {
	updates := 200_000 / s.Shrink
	// Pebble moves its log into tables when it is next opened.
	settledSize := func() (int64, error) {
		if err := s.reopen(v, s.seal); err != nil {
			return 0, err
		}
		return folderSize(v.data)
	}
	before, err := settledSize()
	if err != nil {
		return err
	}
	if err := s.reopen(v, func(v *server) error { return s.update(v, updates, func() int { return rand.IntN(s.entries()) }) }); err != nil {
		return err
	}
	after, err := settledSize()
	if err == nil {
		s.record(ratio{work: "Disk per update, beyond the row", value: float64(after-before)/float64(updates) - entryBytes, unit: "bytes", target: target{atMost: 500}})
	}
	return err
}

func (s *suite) proofSizes(v *server) error {
	const samples = 200
	for _, c := range []struct {
		work   string
		keys   int
		atMost float64
	}{{"Proof of one row at 1,000,000 rows", 1, 1800}, {"The same, a key, in a batch of 8", 8, 1000}} {
		total, largest := 0, 0
		for range samples {
			keys := make([]int64, c.keys)
			for i := range keys {
				keys[i] = rand.Int64N(int64(s.entries()))
			}
			rows, _ := v.conn.Query(s.ctx, "VERIFY SELECT id FROM entries WHERE id = ANY($1)", keys) // rows has the error
			var text *string
			if _, err := pgx.ForEachRow(rows, []any{nil, nil, nil, nil, &text}, func() error { return nil }); err != nil || text == nil {
				return errors.Join(err, errors.New("VERIFY gave no proof"))
			}
			proof, err := verify.ParseProof(*text)
			if err != nil {
				return err
			}
			total, largest = total+len(proof), max(largest, len(proof))
		}
		s.record(ratio{
			work: c.work, ours: fmt.Sprintf("largest of %d: %d", samples, largest/c.keys),
			value: float64(total) / float64(samples*c.keys), unit: "bytes", target: target{atMost: c.atMost},
		})
	}
	return nil
}

func (s *suite) oldVersion(v *server) error {
	var block int64
	if err := v.conn.QueryRow(s.ctx, "SELECT glassdb.block()").Scan(&block); err != nil {
		return err
	}
	if err := errors.Join(s.update(v, 100_000/s.Shrink, func() int { return 1 }), s.seal(v)); err != nil {
		return err
	}
	const read, runs = "SELECT amount FROM entries %s WHERE id = 1", 5000
	now, err := s.median(v.conn, runs, fmt.Sprintf(read, ""))
	if err != nil {
		return err
	}
	then, err := s.median(v.conn, runs, fmt.Sprintf(read, fmt.Sprint("AS OF BLOCK ", block)))
	if err == nil {
		s.compareTimes("One row 100,000 versions back, beside a current read", then, now, target{atMost: 2})
	}
	return err
}
