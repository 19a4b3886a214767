package report

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"time"

	"gonum.org/v1/plot/plotter"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/bench"
)

// residentMiB returns a line of a process's status: "VmRSS" now, or "VmHWM" at its peak. Only Linux has them.
func residentMiB(v *server, line string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", v.process.Process.Pid))
	match := regexp.MustCompile(line + `:\s*(\d+) kB`).FindSubmatch(status)
	if match == nil {
		return 0, errors.Join(err, errors.New("the server's memory cannot be read"))
	}
	kiB, err := strconv.ParseFloat(string(match[1]), 64)
	return kiB / 1024, err
}

// watch samples a server's resident memory while work runs.
func (s *suite) watch(v *server, work func() error) (samples plotter.XYs, err error) {
	ctx, done := context.WithCancelCause(s.ctx)
	finished := make(chan error, 1)
	go func() {
		finished <- work()
		done(nil)
	}()
	ticker := time.NewTicker(max(s.Soak/200, 10*time.Millisecond))
	defer ticker.Stop()
	for started := time.Now(); err == nil && ctx.Err() == nil; <-ticker.C {
		var resident float64
		resident, err = residentMiB(v, "VmRSS")
		samples = append(samples, plotter.XY{X: time.Since(started).Seconds(), Y: resident})
	}
	return samples, errors.Join(err, <-finished)
}

func (s *suite) memory() error {
	smallCache := []string{"--cache-size", strconv.Itoa(256 << 20)}
	w := bench.NewYCSB("balanced")
	w.Keys = s.entries()
	var small, large bench.Result
	if err := s.withGlassDB(s.loadAndRun(w, &small, func(o *bench.Options) { o.Duration = min(s.Soak, 3*s.Duration) }), smallCache...); err != nil {
		return err
	}
	w.Keys *= 10
	return s.withGlassDB(func(v *server) error {
		if err := errors.Join(s.load(v, w), s.seal(v)); err != nil {
			return err
		}
		o := s.options(v)
		o.Duration = s.Soak
		samples, err := s.watch(v, func() (err error) {
			large, err = bench.Run(s.ctx, w, o)
			return err
		})
		if err != nil {
			return err
		}
		peak, err := residentMiB(v, "VmHWM")
		if err != nil {
			return err
		}
		s.record(ratio{work: "Peak memory at 10,000,000 rows, 256 MiB cache, load included", value: peak, unit: "MiB", target: target{atMost: 1024}})
		s.compareRates("YCSB balanced, 10,000,000 rows beside 1,000,000", large.TPS, small.TPS, target{atLeast: 0.5})
		rows := [][]string{{"Seconds into the run", "Resident MiB"}}
		for quarter := 1; quarter <= 4; quarter++ {
			sample := samples[(len(samples)-1)*quarter/4]
			rows = append(rows, []string{fmt.Sprintf("%.0f", sample.X), fmt.Sprintf("%.0f", sample.Y)})
		}
		s.section("Memory at 10,000,000 rows", "memory", rows)
		return s.timeChart("memory", "Memory at 10,000,000 rows with a 256 MiB cache", "resident MiB", samples)
	}, smallCache...)
}
