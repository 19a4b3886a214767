package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/spf13/cobra"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/bench"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/bench/report"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/postgres"
)

// maxShrink leaves each TPC-C district with some last names and some orders.
const maxShrink = 100

func benchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Run the benchmarks, signed and verified",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return usagef("name a benchmark: ycsb, tpcc or report") },
	}
	cmd.AddCommand(ycsbCommand(), tpccCommand(), reportCommand())
	return cmd
}

func ycsbCommand() *cobra.Command {
	w, zipf := bench.NewYCSB("balanced"), 0.0
	cmd := workloadCommand("ycsb", "Load the schema bench_ycsb afresh, and run a YCSB mix on it", func() (bench.Workload, error) {
		if !slices.Contains(bench.YCSBMixes, w.Mix) {
			return nil, usagef("--workload must be one of %s", strings.Join(bench.YCSBMixes, ", "))
		}
		if w.Keys < 1 || w.ValueSize < 1 || !(zipf >= 0) {
			return nil, usagef("--keys and --value-size must be positive, and --zipf must not be negative")
		}
		if zipf > 0 {
			w.Skew(zipf)
		}
		return w, nil
	})
	flags := cmd.Flags()
	flags.StringVar(&w.Mix, "workload", w.Mix, "the `mix`: "+strings.Join(bench.YCSBMixes, ", "))
	flags.IntVar(&w.Keys, "keys", w.Keys, "how many rows to load")
	flags.IntVar(&w.ValueSize, "value-size", w.ValueSize, "the `bytes` of each value")
	flags.Float64Var(&zipf, "zipf", 0, "skew the keys by Zipf's law with this `exponent`, such as 0.99 (default: uniform)")
	return cmd
}

func tpccCommand() *cobra.Command {
	w := &bench.TPCC{}
	cmd := workloadCommand("tpcc", "Load the schema bench_tpcc afresh, run TPC-C on it, and check its consistency", func() (bench.Workload, error) {
		if w.Warehouses < 1 || w.Shrink < 1 || w.Shrink > maxShrink {
			return nil, usagef("--warehouses must be positive, and --shrink from 1 to %d", maxShrink)
		}
		return w, nil
	})
	flags := cmd.Flags()
	flags.IntVar(&w.Warehouses, "warehouses", bench.DefaultWarehouses, "how many warehouses to load")
	flags.IntVar(&w.Shrink, "shrink", 1, "divide the items and customers by this, for a quick trial")
	flags.String("workload", "", "ignored: TPC-C has one mix")
	return cmd
}

func workloadCommand(name, summary string, workload func() (bench.Workload, error)) *cobra.Command {
	var o bench.Options
	var asJSON bool
	cmd := &cobra.Command{
		Use:   name + " --url URL",
		Short: summary,
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			w, err := workload()
			if err != nil {
				return err
			}
			if o.Clients < 1 || o.Duration <= 0 || o.Delay < 0 {
				return usagef("--clients and --duration must be positive, and --delay must not be negative")
			}
			tuneHeap(clientHeap)
			if err := loadWorkload(cmd.Context(), w, o.URL); err != nil {
				return err
			}
			result, err := bench.Run(cmd.Context(), w, o)
			if err != nil {
				return err
			}
			if o.Plain {
				leftOut := append([]string{"signatures", "proofs"}, result.LeftOut...)
				fmt.Fprintf(cmd.ErrOrStderr(), "--plain leaves out what PostgreSQL cannot do: %s\n", strings.Join(leftOut, ", "))
			}
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(result)
			}
			printResult(cmd.OutOrStdout(), result)
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&o.URL, "url", "", "the server's `URL`")
	flags.IntVar(&o.Clients, "clients", 16, "how many clients run at once")
	flags.DurationVar(&o.Duration, "duration", 10*time.Second, "how long to start transactions for")
	flags.DurationVar(&o.Delay, "delay", 100*time.Millisecond, "how long transactions wait to be verified together; 0 verifies each at once")
	flags.BoolVar(&o.Plain, "plain", false, "send ordinary SQL and verify nothing, for any PostgreSQL server")
	flags.BoolVar(&asJSON, "json", false, "print one JSON object")
	require(cmd, "url")
	return cmd
}

func loadWorkload(ctx context.Context, w bench.Workload, url string) error {
	config, err := pgx.ParseConfig(url)
	if err != nil {
		return usagef("--url: %w", err)
	}
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	bar := newProgress("loading")
	defer bar.close()
	return w.Load(ctx, conn, bar.show)
}

func printResult(out io.Writer, r bench.Result) {
	fmt.Fprintf(out, "%s, %d clients, %.1f s: %.0f transactions a second\n", r.Workload, r.Clients, r.Seconds, r.TPS)
	fmt.Fprintf(out, "committed %d, aborted and retried %d, verified %d\n", r.Committed, r.Aborted, r.Verified)
	fmt.Fprintf(out, "latency: p50 %.2f ms, p99 %.2f ms\n", r.P50, r.P99)
	for _, name := range slices.Sorted(maps.Keys(r.Transactions)) {
		fmt.Fprintf(out, "  %-25s %d\n", name, r.Transactions[name])
	}
	fmt.Fprintln(out, "the data passes its consistency checks")
}

func reportCommand() *cobra.Command {
	var o report.Options
	cmd := &cobra.Command{
		Use:   "report",
		Short: "Run the whole suite beside a PostgreSQL that it starts, and write tables and charts",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if o.Clients < 1 || o.Duration <= 0 || o.Soak <= 0 || o.Shrink < 1 || o.Shrink > maxShrink {
				return usagef("--clients, --duration and --soak must be positive, and --shrink from 1 to %d", maxShrink)
			}
			for _, name := range o.Only {
				if !slices.Contains(report.Parts(), name) {
					return usagef("--only: there is no part %q", name)
				}
			}
			tuneHeap(clientHeap)
			o.Log = cmd.ErrOrStderr()
			if err := report.Run(cmd.Context(), o); err != nil {
				return err
			}
			_, err := fmt.Fprintln(cmd.OutOrStdout(), filepath.Join(o.Out, "report.md"))
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&o.Out, "out", "glassdb-report", "the `folder` for report.md and its charts")
	flags.StringSliceVar(&o.Only, "only", nil, "run only these `parts`: "+strings.Join(report.Parts(), ", "))
	flags.IntVar(&o.Clients, "clients", 16, "how many clients run at once")
	flags.DurationVar(&o.Duration, "duration", 10*time.Second, "the length of each run")
	flags.DurationVar(&o.Soak, "soak", 10*time.Minute, "the length of the run that watches memory")
	flags.IntVar(&o.Shrink, "shrink", 1, "divide every data set by this, for a quick trial")
	flags.StringVar(&o.Postgres, "postgres", postgres.Programs, "the `folder` with PostgreSQL's initdb, postgres and pgbench")
	return cmd
}
