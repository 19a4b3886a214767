package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/sql"
	"github.com/glassdb/glassdb/txn/local"
	"github.com/glassdb/glassdb/verify"
)

type serveFlags struct {
	node                node.Config
	cluster             clusterFlags
	passwordFile        string
	logLevel, logFormat string
}

func serveCommand() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run a node",
		Long: "Run a node. The first start makes the ledger, with the database and superuser glassdb.\n" +
			"SIGTERM drains the connections, seals the ledger and stops.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := cmp.Or(f.check(cmd.Flags()), f.cluster.check()); err != nil {
				return err
			}
			return f.serve(cmd)
		},
	}
	cmd.Flags().SortFlags = false
	f.register(cmd.Flags())
	f.cluster.register(cmd.Flags())
	f.registerLimits(cmd.Flags())
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	return cmd
}

func (f *serveFlags) register(flags *pflag.FlagSet) {
	c := &f.node
	flags.StringVar(&c.Data, "data", "./glassdb-data", "the ledger's `folder`")
	flags.StringVar(&c.Listen, "listen", "127.0.0.1:5433", "the `address` for PostgreSQL clients")
	flags.IntVar(&c.Store.Shards, "shards", 0, "the number of shards of a new ledger (default 1, or 3 in a cluster)")
	flags.DurationVar(&c.Store.PersistInterval, "persist-interval", 0, "how long commits gather into one block (default 100ms)")
	flags.Var(newSize(&c.Store.CacheSize, ledger.DefaultCacheSize), "cache-size", "memory for all caches together")

	flags.StringVar(&f.passwordFile, "password-file", "", "a `file` with the superuser's first password")
	flags.StringVar(&c.TLSCert, "tls-cert", "", "the TLS certificate chain's PEM `file`, read again when it changes")
	flags.StringVar(&c.TLSKey, "tls-key", "", "the TLS key's PEM `file`")
	flags.BoolVar(&c.Insecure, "insecure", false, "listen beyond loopback even without a password and TLS")

	flags.StringVar(&c.HTTP, "http", "", "the `address` for /metrics, /healthz and /readyz")
	flags.StringVar(&c.DigestFile, "digest-file", "", "append each new digest to this `file`")
	flags.DurationVar(&c.DigestInterval, "digest-interval", node.DefaultDigestInterval, "how often to write to --digest-file")
	flags.StringVar(&f.logLevel, "log-level", "info", "debug, info, warn or error")
	flags.StringVar(&f.logFormat, "log-format", "text", "text or json")
	flags.DurationVar(&c.SQL.SlowQuery, "slow-query", time.Second, "log statements that take this long; 0 for none")
}

func (f *serveFlags) registerLimits(flags *pflag.FlagSet) {
	c := &f.node
	engine, wire, store := c.SQL.Limits.WithDefaults(), c.Wire.WithDefaults(), c.Store.Limits.WithDefaults()
	flags.Var(newSize(&c.SQL.Limits.StatementBytes, engine.StatementBytes), "max-statement-size", "the longest statement text")
	flags.Var(newSize(&c.Wire.MessageBytes, wire.MessageBytes), "max-message-size", "the longest protocol message")
	flags.Var(newSize(&c.Wire.LoginMessageBytes, wire.LoginMessageBytes), "max-login-message-size", "the longest message before login")
	flags.IntVar(&c.SQL.Limits.Nesting, "max-nesting", engine.Nesting, "the deepest nesting, counting chains of operators, casts, joins and set operations")
	flags.Var(newSize(&c.Store.Limits.KeyBytes, store.KeyBytes), "max-key-size", "the largest key")
	flags.Var(newSize(&c.Store.Limits.RowBytes, store.RowBytes), "max-row-size", "the largest row")
	flags.Var(newSize(&c.Store.Limits.TxBytes, store.TxBytes), "max-transaction-size", "the most that one transaction may write")
	flags.Var(newSize(&c.SQL.Limits.QueryMemory, engine.QueryMemory), "max-query-memory", "one query's working memory")
	flags.IntVar(&c.SQL.Limits.Connections, "max-connections", engine.Connections, "the most connections at once")
	flags.IntVar(&c.Store.Limits.QueuedCommits, "max-queued-commits", store.QueuedCommits, "the most commits that may wait for the disk")

	flags.DurationVar(&c.Wire.LoginTimeout, "login-timeout", wire.LoginTimeout, "how long a client may take to log in")
	flags.DurationVar(&c.SQL.StatementTimeout, "statement-timeout", 0, "the default of statement_timeout; 0 for none")
	flags.DurationVar(&c.SQL.IdleTransactionTimeout, "idle-transaction-timeout", time.Hour, "the default of idle_in_transaction_session_timeout; 0 for none")
	flags.DurationVar(&c.SQL.IdleTimeout, "idle-timeout", 0, "the default of idle_session_timeout; 0 for none")
	flags.DurationVar(&c.DrainTimeout, "drain-timeout", node.DefaultDrainTimeout, "how long SIGTERM waits for open transactions")
}

// check refuses values that are out of range, and reads the files that flags name.
func (f *serveFlags) check(flags *pflag.FlagSet) (err error) {
	c := &f.node
	flags.Visit(func(flag *pflag.Flag) {
		text := flag.Value.String()
		counts := flag.Name == "shards" || strings.HasPrefix(flag.Name, "max-")
		if flag.Value.Type() == "duration" && text[0] == '-' {
			err = usagef("--%s cannot be negative", flag.Name)
		} else if counts && (text[0] == '-' || text == "0") {
			err = usagef("--%s must be at least 1", flag.Name)
		}
	})
	switch {
	case err != nil:
		return err
	case c.Data == "":
		return usagef("--data must name a folder")
	case c.Store.Shards > verify.MaxShards:
		return usagef("--shards can be at most %d", verify.MaxShards)
	case c.SQL.Limits.Nesting > sql.MaxNesting:
		return usagef("--max-nesting can be at most %d", sql.MaxNesting)
	case !isHostPort(c.Listen):
		return usagef("--listen %q is not of the form host:port", c.Listen)
	case c.HTTP != "" && !isHostPort(c.HTTP):
		return usagef("--http %q is not of the form host:port", c.HTTP)
	}
	if c.Logger, err = newLogger(f.logLevel, f.logFormat); err != nil || f.passwordFile == "" {
		return err
	}
	c.Password, err = readPasswordFile(f.passwordFile)
	return err
}

func isHostPort(address string) bool {
	_, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	return err == nil
}

func newLogger(levelName, format string) (*slog.Logger, error) {
	var level slog.Level
	if err := level.UnmarshalText([]byte(levelName)); err != nil {
		return nil, usagef("--log-level must be debug, info, warn or error")
	}
	switch options := (&slog.HandlerOptions{Level: level}); format {
	case "text":
		return slog.New(slog.NewTextHandler(os.Stderr, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(os.Stderr, options)), nil
	}
	return nil, usagef("--log-format must be text or json")
}

// readPasswordFile returns a file's first line, without what editors add around it.
func readPasswordFile(path string) (string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("--password-file: %w", err)
	}
	line, _, _ := strings.Cut(strings.TrimPrefix(string(text), "\uFEFF"), "\n")
	if line = strings.TrimSuffix(line, "\r"); line == "" || strings.ContainsRune(line, 0) {
		return "", usagef("the first line of %s must be the password, in UTF-8", path)
	}
	return line, nil
}

func (f *serveFlags) serve(cmd *cobra.Command) error {
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	if f.cluster.enabled() {
		f.node.Open = f.cluster.opener(ctx, stop)
	}
	// Operators send SIGHUP to reload a certificate, which needs none; and a lost log reader must not stop a database.
	signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)
	tuneHeap(f.node.Store.CacheSize)
	preferHugePagesInC(f.node.Store.CacheSize / 2)
	log := f.node.Logger
	n, err := node.Start(f.node)
	switch {
	case errors.Is(err, node.ErrExposed), errors.Is(err, local.ErrShardsFixed):
		return usageError{err}
	case err != nil && ctx.Err() != nil: // stopped while it waited for its cluster
		return nil
	case err != nil:
		return err
	}
	log.Info("ready", "listen", n.Addr(), "data", f.node.Data)
	fmt.Fprintf(cmd.OutOrStdout(), "GlassDB is ready. Connect with:\n  %s\n", n.Psql())
	select {
	case <-ctx.Done():
		log.Info("draining the connections and sealing the ledger")
		return n.Close()
	case <-n.Ledger.Failed():
		_ = n.Close() // it can only repeat the failure
		return fmt.Errorf("the store has failed: %w", n.Ledger.Err())
	}
}
