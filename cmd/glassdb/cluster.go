package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
)

const (
	memberConnectTimeout = 15 * time.Second
	removalPoll          = 250 * time.Millisecond
)

func clusterCommand() *cobra.Command {
	var url string
	status := &cobra.Command{
		Use:   "status --url URL",
		Short: "Show the nodes and the shards",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return onMember(cmd.Context(), url, func(conn *pgx.Conn) error {
				return printClusterStatus(cmd.Context(), cmd.OutOrStdout(), conn)
			})
		},
	}
	remove := &cobra.Command{
		Use:   "remove --url URL [NODE]",
		Short: "Move a node's shards to the others, and retire it",
		Long: "Move a node's shards to the others, and retire it. It may be running or dead.\n\n" +
			"NODE is its id, its --listen address or its cluster address; without NODE, it is the node at URL.\n" +
			"The command waits until the shards have moved. If it is interrupted, the removal goes on.",
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 && args[0] == "" {
				return usagef("NODE is empty")
			}
			return onMember(cmd.Context(), url, func(conn *pgx.Conn) error {
				return removeNode(cmd.Context(), cmd.OutOrStdout(), conn, strings.Join(args, ""))
			})
		},
	}
	group := &cobra.Command{
		Use:   "cluster",
		Short: "Show a cluster's state, or retire a node",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return usagef("say what to do: status or remove") },
	}
	group.PersistentFlags().StringVar(&url, "url", "", "the PostgreSQL `URL` of any node")
	group.AddCommand(status, remove)
	return group
}

func onMember(ctx context.Context, url string, work func(*pgx.Conn) error) error {
	if url == "" {
		return usagef("--url is required")
	}
	config, err := pgx.ParseConfig(url)
	if err != nil {
		return usagef("--url: %w", err)
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = memberConnectTimeout
	}
	if config.Database == "" {
		config.Database = "glassdb"
	}
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	return work(conn)
}

func printClusterStatus(ctx context.Context, out io.Writer, conn *pgx.Conn) error {
	err := printTable(ctx, out, conn, "NODE\tADDRESS\tCLUSTER ADDRESS\tSTATE\tREPLICAS\tLEADS",
		`SELECT node, address, cluster_address, state, replicas, leads FROM glassdb.nodes ORDER BY address, node`)
	if err != nil {
		return err
	}
	fmt.Fprintln(out)
	return printTable(ctx, out, conn, "SHARD\tLEADER\tSEALED\tREPLICAS",
		`SELECT shard, leader, sealed, array_to_string(replicas, ', ') FROM glassdb.shards ORDER BY shard`)
}

func printTable(ctx context.Context, out io.Writer, conn *pgx.Conn, heading, query string) error {
	results, err := conn.PgConn().Exec(ctx, query).ReadAll()
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, heading)
	for _, result := range results {
		for _, row := range result.Rows {
			cells := make([]string, len(row))
			for i, cell := range row {
				if cells[i] = printable(string(cell)); cells[i] == "" {
					cells[i] = "-"
				}
			}
			fmt.Fprintln(table, strings.Join(cells, "\t"))
		}
	}
	return table.Flush()
}

func removeNode(ctx context.Context, out io.Writer, conn *pgx.Conn, name string) error {
	watching, stop := context.WithCancel(ctx)
	watched := make(chan struct{})
	go func() {
		defer close(watched)
		watchRemoval(watching, conn.Config())
	}()
	var id string
	err := conn.QueryRow(ctx, `SELECT glassdb.remove_node($1)`, name).Scan(&id)
	stop()
	<-watched
	if ctx.Err() != nil {
		return errors.New("interrupted; a removal that has begun goes on, and 'glassdb cluster status' shows it")
	}
	if err == nil {
		_, err = fmt.Fprintf(out, "Node %s is removed.\n", printable(id))
	}
	return err
}

// watchRemoval shows, on a terminal, how many replicas have left the nodes that are leaving.
func watchRemoval(ctx context.Context, config *pgx.ConnConfig) {
	if info, err := os.Stderr.Stat(); err != nil || info.Mode()&os.ModeCharDevice == 0 {
		return
	}
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return // the removal needs no watcher
	}
	defer conn.Close(ctx)
	bar := progressbar.NewOptions(1, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionClearOnFinish(),
		progressbar.OptionSetDescription("moving replicas"), progressbar.OptionShowCount())
	defer func() { _ = bar.Clear() }()
	for ; ctx.Err() == nil; time.Sleep(removalPoll) {
		var left int
		if conn.QueryRow(ctx, `SELECT coalesce(sum(replicas), 0)::int FROM glassdb.nodes WHERE state = 'leaving'`).Scan(&left) == nil && left > 0 {
			bar.ChangeMax(max(bar.GetMax(), left))
			_ = bar.Set(bar.GetMax() - left)
		}
	}
}
