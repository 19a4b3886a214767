package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/glassdb/glassdb/cluster/audit"
)

type auditFlags struct {
	upstream, data, trust string
	listen, clusterListen string
	join                  []string
	once                  bool
	interval              time.Duration
}

func auditCommand() *cobra.Command {
	var f auditFlags
	cmd := &cobra.Command{
		Use:   "audit --upstream URL --data DIR",
		Short: "Replay a ledger, take digests from its clients, and gossip with other auditors",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.upstream, "upstream", "", "the server's `URL`, as a role in glassdb_auditor")
	flags.StringVar(&f.data, "data", "", "the `folder` for the auditor's copy of the ledger")
	flags.StringVar(&f.trust, "trust", "", "a `digest` that must lie on the ledger's history")
	flags.BoolVar(&f.once, "once", false, "audit what is there now, and exit")
	flags.StringVar(&f.listen, "listen", "", "take digests, and serve /metrics, on this `address`")
	flags.StringVar(&f.clusterListen, "cluster-listen", "", "gossip with other auditors on this `address`")
	flags.StringSliceVar(&f.join, "join", nil, "the --cluster-listen `addresses` of other auditors")
	flags.DurationVar(&f.interval, "interval", 250*time.Millisecond, "how often to ask for new blocks")
	require(cmd, "upstream", "data")
	return cmd
}

func (f *auditFlags) run(cmd *cobra.Command) (err error) {
	if f.interval <= 0 || (len(f.join) > 0 && f.clusterListen == "") {
		return usagef("--interval must be positive, and --join needs --cluster-listen")
	}
	trust, err := digestFlag("trust", f.trust)
	if err != nil {
		return err
	}
	conn, err := urlFlag("upstream", f.upstream)
	if err != nil {
		return err
	}
	defer conn.Close()
	tuneHeap(clientHeap)
	log := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
	config := audit.Config{Dir: f.data, Upstream: audit.Server{Conn: conn}, Trust: trust, Logger: log}
	bar := newProgress("auditing blocks")
	if f.once {
		config.Progress = bar.show
	}
	auditor, err := audit.Open(cmd.Context(), config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, auditor.Close()) }()
	if f.listen != "" {
		stop, err := serveAuditor(auditor, f.listen, log)
		if err != nil {
			return err
		}
		defer stop()
	}
	var gossip *audit.Gossip
	if f.clusterListen != "" {
		if gossip, err = auditor.Gossip(f.clusterListen, f.join); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, gossip.Close()) }()
		log.Info("gossiping", "address", gossip.Address())
	}
	if !f.once {
		log.Info("following the ledger", "block", auditor.Status().Audited.Block)
		return auditor.Follow(cmd.Context(), f.interval)
	}
	err = auditor.CatchUp(cmd.Context())
	if bar.close(); gossip != nil {
		gossip.Meet(f.join) // so that they hear what this audit found
	}
	if status := auditor.Status(); status.Alarm != nil {
		for _, d := range status.Alarm.Digests {
			fmt.Fprintf(cmd.OutOrStdout(), "evidence: block %d, %s\n", d.Block, d)
		}
		return status.Alarm
	} else if err == nil {
		fmt.Fprintf(cmd.OutOrStdout(), "audited up to block %d\n%s\n", status.Audited.Block, status.Audited)
	}
	return err
}

func serveAuditor(auditor *audit.Auditor, address string, log *slog.Logger) (stop func(), err error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	const timeout = 10 * time.Second
	server := &http.Server{Handler: auditor.Handler(), ReadTimeout: timeout, WriteTimeout: timeout, IdleTimeout: time.Minute}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("no longer taking digests", "error", err)
		}
	}()
	log.Info("taking digests", "address", listener.Addr().String())
	// The timeouts bound the wait, and no handler may outlive the auditor's store.
	return func() { _ = server.Shutdown(context.Background()) }, nil
}
