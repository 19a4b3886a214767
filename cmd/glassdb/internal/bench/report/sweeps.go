package report

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"time"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/bench"
)

// variant is YCSB's balanced mix under other settings.
type variant struct {
	label  string
	flags  []string // of the server
	adjust func(*bench.Options)
}

// sweep measures variants, each on a new server, and adds their table and chart.
func (s *suite) sweep(file, title string, variants []variant) error {
	rows := [][]string{resultHead}
	var bars []point
	for _, v := range variants {
		var result bench.Result
		if err := s.withGlassDB(s.loadAndRun(s.newYCSB("balanced"), &result, v.adjust), v.flags...); err != nil {
			return fmt.Errorf("%s: %w", v.label, err)
		}
		rows, bars = append(rows, resultRow(v.label, result)), append(bars, point{v.label, result.TPS})
	}
	s.section(title, file, rows)
	return s.barChart(file, title, "verified transactions a second, YCSB balanced", "%.0f", bars)
}

func (s *suite) sweeps() error {
	var delays, intervals, clients, shards []variant
	for _, delay := range []time.Duration{10 * time.Millisecond, 100 * time.Millisecond, time.Second} {
		delays = append(delays, variant{label: delay.String(), adjust: func(o *bench.Options) { o.Delay = delay }})
		intervals = append(intervals, variant{
			label: delay.String(), flags: []string{"--persist-interval", delay.String()},
			adjust: func(o *bench.Options) { o.Delay = time.Second }, // a proof cuts a block too, so it must not come sooner
		})
	}
	for _, n := range []int{1, 4, 16, 64} {
		clients = append(clients, variant{label: strconv.Itoa(n), adjust: func(o *bench.Options) { o.Clients = n }})
	}
	for _, n := range []string{"1", "2", "4", "8"} {
		shards = append(shards, variant{label: n, flags: []string{"--shards", n}})
	}
	return errors.Join(
		s.phases(),
		s.sweep("delay", "Verification delay", delays),
		s.sweep("persist-interval", "Persist interval, with a delay of 1s", intervals),
		s.sweep("clients", "Clients", clients),
		s.sweep("shards", "Shards in one process", shards),
	)
}

func (s *suite) ablation() error {
	immediate := func(o *bench.Options) { o.Delay = 0 }
	unbatched := []string{"--persist-interval", "1us"}
	return s.sweep("ablation", "Without deferred verification, and without batching", []variant{
		{label: "Deferred and batched"},
		{label: "No batching: a block as soon as possible", flags: unbatched},
		{label: "No deferred verification", adjust: immediate},
		{label: "Neither", flags: unbatched, adjust: immediate},
	})
}

// phaseTotals returns the sums and counts of the server's phase histograms, by "sum prepare" and the like.
func (s *suite) phaseTotals(v *server) (map[string]float64, error) {
	request, err := http.NewRequestWithContext(s.ctx, http.MethodGet, "http://"+v.http+"/metrics", nil)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	totals := map[string]float64{}
	for _, match := range regexp.MustCompile(`(?m)^glassdb_phase_seconds_(sum|count)\{phase="(\w+)"\} (\S+)$`).FindAllStringSubmatch(string(text), -1) {
		value, parseErr := strconv.ParseFloat(match[3], 64)
		totals[match[1]+" "+match[2]], err = value, errors.Join(err, parseErr)
	}
	return totals, err
}

func (s *suite) phases() error {
	return s.withGlassDB(func(v *server) error {
		w := s.newYCSB("balanced")
		if err := errors.Join(s.load(v, w), s.seal(v)); err != nil {
			return err
		}
		before, err := s.phaseTotals(v)
		if err != nil {
			return err
		}
		result, err := bench.Run(s.ctx, w, s.options(v))
		if err != nil {
			return err
		}
		after, err := s.phaseTotals(v)
		if err != nil {
			return err
		}
		rows := [][]string{{"Phase", "Calls", "Mean latency of a call", "Per transaction"}}
		var bars []point
		for _, phase := range []string{"prepare", "commit", "persist", "proof"} {
			total, calls := time.Duration(1e9*(after["sum "+phase]-before["sum "+phase])), after["count "+phase]-before["count "+phase]
			each := total / time.Duration(max(result.Committed, 1))
			rows = append(rows, []string{phase, fmt.Sprintf("%.0f", calls), brief(total / time.Duration(max(calls, 1))), brief(each)})
			bars = append(bars, point{phase, 1e6 * each.Seconds()})
		}
		s.section("Latency by phase, YCSB balanced", "phases", rows)
		return s.barChart("phases", "Latency by phase", "µs per transaction, waiting included", "%.0f", bars)
	})
}

// seal returns once every commit is in a block.
func (s *suite) seal(v *server) error {
	_, err := v.conn.Exec(s.ctx, "SELECT glassdb.digest()")
	return err
}

func (s *suite) audit() error {
	return s.withGlassDB(func(v *server) error {
		w, data := s.newYCSB("write-heavy"), s.folder()
		defer os.RemoveAll(data)
		audit := func() (time.Duration, error) {
			started := time.Now()
			output, err := s.command("audit", "--once", "--upstream", v.url(), "--data", data).CombinedOutput()
			if err != nil {
				return 0, fmt.Errorf("%w: %s", err, output)
			}
			return time.Since(started), nil
		}
		if err := s.load(v, w); err != nil {
			return err
		}
		if _, err := audit(); err != nil {
			return err
		}
		result, err := bench.Run(s.ctx, w, s.options(v))
		if err != nil {
			return err
		}
		took, err := audit()
		if err == nil {
			s.compareRates("Audit of YCSB write-heavy, beside its writing", float64(result.Committed)/took.Seconds(), result.TPS, target{atLeast: 1})
		}
		return err
	})
}
