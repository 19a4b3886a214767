// Package report runs the whole benchmark suite, and writes it up as Markdown with SVG charts.
//
// Each part starts the servers that it needs afresh, on loopback and in a scratch folder, and only one
// system runs at a time, so that neither pays for the other's background work. GlassDB is this
// very binary. Both systems sync every commit and get the same cache.
package report

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"
)

// Options size a report.
type Options struct {
	Out      string   // the folder for report.md and the charts
	Only     []string // parts; empty for all
	Clients  int
	Duration time.Duration // of each run
	Soak     time.Duration // of the run that watches memory
	// Shrink divides every data set, for a quick trial. The targets are for 1.
	Shrink   int
	Postgres string // the folder of PostgreSQL's programs
	// Log is told what is being measured, and each table as it is finished.
	Log io.Writer
}

type part struct {
	name string
	run  func(*suite) error
}

var parts = []part{
	{"pgbench", (*suite).pgbench}, {"ycsb", (*suite).ycsb}, {"tpcc", (*suite).tpcc}, {"bulk", (*suite).bulk},
	{"tree", (*suite).tree}, {"sweeps", (*suite).sweeps}, {"ablation", (*suite).ablation}, {"audit", (*suite).audit},
	{"cluster", (*suite).cluster}, {"memory", (*suite).memory},
}

// Parts returns the names of the suite's parts, in order.
func Parts() (names []string) {
	for _, p := range parts {
		names = append(names, p.name)
	}
	return names
}

// suite is a report being made.
type suite struct {
	Options
	ctx     context.Context
	scratch string
	folders int
	ratios  []ratio
	details strings.Builder
}

// ratio is one measurement against its target.
type ratio struct {
	work         string
	ours, theirs string // as measured, with their units
	value        float64
	unit         string // of value
	target       target
}

// target is a bound on a ratio. The zero target only reports.
type target struct{ atLeast, atMost float64 }

func (r ratio) cells() []string {
	goal, verdict := "", ""
	if t := r.target; t != (target{}) {
		if goal, verdict = fmt.Sprintf("≥ %g", t.atLeast), "met"; t.atMost != 0 {
			goal = fmt.Sprintf("≤ %g", t.atMost)
		}
		if r.value < t.atLeast || (t.atMost != 0 && r.value > t.atMost) {
			verdict = "**missed**"
		}
	}
	value := fmt.Sprintf("%.0f %s", r.value, r.unit)
	if r.unit == "×" {
		value = fmt.Sprintf("%.2f ×", r.value)
	}
	return []string{r.work, r.ours, r.theirs, value, goal, verdict}
}

// Run runs the suite. It writes the report again after each part, so a failure loses nothing.
func Run(ctx context.Context, o Options) (err error) {
	s := &suite{Options: o, ctx: ctx}
	if err := os.MkdirAll(o.Out, 0o755); err != nil {
		return err
	}
	if s.scratch, err = os.MkdirTemp("", "glassdb-bench-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(s.scratch)) }()
	if err := os.Chmod(s.scratch, 0o755); err != nil { // PostgreSQL may run as another user
		return err
	}
	for _, p := range parts {
		if len(o.Only) > 0 && !slices.Contains(o.Only, p.name) {
			continue
		}
		fmt.Fprintf(o.Log, "measuring %s\n", p.name)
		if err := errors.Join(p.run(s), s.write()); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	return nil
}

func (s *suite) record(r ratio) {
	s.ratios = append(s.ratios, r)
	fmt.Fprintln(s.Log, " ", strings.Join(r.cells(), " | "))
}

// compareRates records two throughputs and their ratio.
func (s *suite) compareRates(work string, ours, theirs float64, t target) {
	s.record(ratio{work, rate(ours), rate(theirs), ours / theirs, "×", t})
}

// compareTimes records how many times longer something took than its peer.
func (s *suite) compareTimes(work string, ours, theirs time.Duration, t target) {
	s.record(ratio{work, brief(ours), brief(theirs), float64(ours) / float64(theirs), "×", t})
}

func rate(perSecond float64) string { return fmt.Sprintf("%.0f/s", perSecond) }

// brief rounds a duration to three digits.
func brief(d time.Duration) string {
	unit := time.Duration(1)
	for d/unit >= 1000 {
		unit *= 10
	}
	return d.Round(unit).String()
}

// section adds a heading, a table whose first row is its head, and a chart if one is named.
func (s *suite) section(title, chart string, rows [][]string) {
	text := fmt.Sprintf("\n## %s\n\n%s", title, markdownTable(rows))
	fmt.Fprint(s.Log, text)
	if s.details.WriteString(text); chart != "" {
		fmt.Fprintf(&s.details, "\n![%s](%s.svg)\n", title, chart)
	}
}

func markdownTable(rows [][]string) string {
	var b strings.Builder
	for i, row := range rows {
		if fmt.Fprintf(&b, "| %s |\n", strings.Join(row, " | ")); i == 0 {
			fmt.Fprintf(&b, "|%s\n", strings.Repeat("---|", len(row)))
		}
	}
	return b.String()
}

func (s *suite) write() error {
	text := fmt.Sprintf("# GlassDB beside PostgreSQL\n\n%s, %d cores, shared by clients and servers. %d clients, %s a run",
		processor(), runtime.NumCPU(), s.Clients, s.Duration)
	if s.Shrink != 1 {
		text += fmt.Sprintf(", **on data sets %d times smaller than their names say**", s.Shrink)
	}
	text += ".\n"
	rows := [][]string{{"Work", "GlassDB", "Beside", "Result", "Target", ""}}
	var bars []point
	for _, r := range s.ratios {
		if rows = append(rows, r.cells()); r.unit == "×" && r.target.atLeast != 0 {
			bars = append(bars, point{r.work, r.value})
		}
	}
	if len(s.ratios) > 0 {
		text += "\n## Ratios\n\n" + markdownTable(rows)
	}
	if len(bars) > 0 {
		text += "\n![Ratios](ratios.svg)\n"
		if err := s.barChart("ratios", "Throughput beside the peer", "ratio (above 1: faster than the peer)", "%.2f", bars); err != nil {
			return err
		}
	}
	return os.WriteFile(filepath.Join(s.Out, "report.md"), []byte(text+s.details.String()), 0o644)
}

func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if match := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); match != nil {
		return string(match[1])
	}
	return runtime.GOARCH
}
