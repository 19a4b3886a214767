package report

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/bench"
)

const defaultDelay = 100 * time.Millisecond

var pgbenchRate = regexp.MustCompile(`tps = ([0-9.]+)`)

func (s *suite) runPgbench(v *server, isolation string, args ...string) (output []byte, err error) {
	cmd := exec.CommandContext(s.ctx, filepath.Join(s.Postgres, "pgbench"), append(args, v.url())...)
	cmd.Env = append(cmd.Environ(), "PGOPTIONS=-c default_transaction_isolation="+isolation)
	if output, err = cmd.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("pgbench %v: %w: %s", args, err, output)
	}
	return output, nil
}

func (s *suite) pgbench() error {
	const readCommitted, serializable = `read\ committed`, "serializable"
	runs := []struct {
		work, isolation string
		args            []string
		target          target
	}{
		{"pgbench -S, prepared", readCommitted, []string{"-S", "-M", "prepared"}, target{atLeast: 1}},
		{"pgbench -S, simple", readCommitted, []string{"-S"}, target{atLeast: 1}},
		{"pgbench -N, prepared", readCommitted, []string{"-N", "-M", "prepared"}, target{atLeast: 1}},
		{"TPC-B, beside SERIALIZABLE", serializable, []string{"-M", "prepared"}, target{atLeast: 2}},
		{"TPC-B, beside READ COMMITTED", readCommitted, []string{"-M", "prepared"}, target{}},
	}
	measure := func(rates *[]float64) func(*server) error {
		return func(v *server) error {
			if _, err := s.runPgbench(v, readCommitted, "-i", "-q", "-s", strconv.Itoa(max(10/s.Shrink, 1))); err != nil {
				return err
			}
			for _, run := range runs {
				output, err := s.runPgbench(v, run.isolation, append(run.args, "-n", "--max-tries=0", "-j", "2",
					"-c", strconv.Itoa(s.Clients), "-T", strconv.Itoa(max(int(s.Duration.Seconds()), 1)))...)
				if err != nil {
					return err
				}
				match := pgbenchRate.FindSubmatch(output)
				if match == nil {
					return fmt.Errorf("pgbench gave no rate: %s", output)
				}
				tps, _ := strconv.ParseFloat(string(match[1]), 64) // the pattern has made sure
				*rates = append(*rates, tps)
			}
			return nil
		}
	}
	var ours, theirs []float64
	if err := s.withGlassDB(measure(&ours)); err != nil {
		return err
	}
	if err := s.withPostgres(measure(&theirs)); err != nil {
		return err
	}
	for i, run := range runs {
		s.compareRates(run.work, ours[i], theirs[i], run.target)
	}
	return nil
}

func (s *suite) newYCSB(mix string) *bench.YCSB {
	w := bench.NewYCSB(mix)
	w.Keys /= s.Shrink
	return w
}

func (s *suite) load(v *server, w bench.Workload) error {
	return w.Load(s.ctx, v.conn, func(_, _ uint64) {})
}

// options are those of a verified run on a server.
func (s *suite) options(v *server) bench.Options {
	return bench.Options{URL: v.url(), Clients: s.Clients, Duration: s.Duration, Delay: defaultDelay}
}

// loadAndRun returns work for a server that measures a workload, with its options adjusted.
func (s *suite) loadAndRun(w bench.Workload, result *bench.Result, adjust func(*bench.Options)) func(*server) error {
	return func(v *server) (err error) {
		o := s.options(v)
		if adjust != nil {
			adjust(&o)
		}
		if err = s.load(v, w); err == nil {
			*result, err = bench.Run(s.ctx, w, o)
		}
		return err
	}
}

func plain(o *bench.Options) { o.Plain = true }

var resultHead = []string{"", "Transactions/s", "p50 ms", "p99 ms", "Retries per 100"}

func resultRow(label string, r bench.Result) []string {
	return []string{label, fmt.Sprintf("%.0f", r.TPS), fmt.Sprintf("%.2f", r.P50), fmt.Sprintf("%.2f", r.P99),
		fmt.Sprintf("%.1f", 100*float64(r.Aborted)/float64(max(r.Committed, 1)))}
}

// compare runs a workload verified on GlassDB and plain on PostgreSQL, and returns a row for each.
func (s *suite) compare(work string, w bench.Workload, t target) ([][]string, error) {
	var ours, theirs bench.Result
	if err := s.withGlassDB(s.loadAndRun(w, &ours, nil)); err != nil {
		return nil, err
	}
	if err := s.withPostgres(s.loadAndRun(w, &theirs, plain)); err != nil {
		return nil, err
	}
	s.compareRates(work+", verified", ours.TPS, theirs.TPS, t)
	return [][]string{resultRow(work+": GlassDB, verified", ours), resultRow(work+": PostgreSQL", theirs)}, nil
}

func (s *suite) ycsb() error {
	rows := [][]string{resultHead}
	for _, mix := range []string{"read-heavy", "balanced", "write-heavy", "x"} {
		t := target{atLeast: 1}
		if mix == "x" {
			t.atLeast = 0.8
		}
		pair, err := s.compare("YCSB "+mix, s.newYCSB(mix), t)
		if err != nil {
			return err
		}
		rows = append(rows, pair...)
	}
	var y bench.Result
	err := s.withGlassDB(s.loadAndRun(s.newYCSB("y"), &y, nil))
	if err == nil {
		s.section("YCSB", "", append(rows, resultRow("YCSB y: GlassDB, verified", y)))
	}
	return err
}

func (s *suite) tpcc() error {
	pair, err := s.compare("TPC-C", &bench.TPCC{Warehouses: bench.DefaultWarehouses, Shrink: s.Shrink}, target{atLeast: 1})
	if err == nil {
		s.section("TPC-C", "", append([][]string{resultHead}, pair...))
	}
	return err
}
