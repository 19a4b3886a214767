package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/spf13/cobra"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/txn/remote"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
)

// proxyDrain bounds how long a stopping proxy waits for its last proofs. Promises that it leaves are verified at the next start.
const proxyDrain = 10 * time.Second

// proxyHeap is small because a scan's proofs die at once: memory that comes round again soon is still in the CPU's cache.
const proxyHeap = 128 << 20

type proxyFlags struct {
	upstream, trust, key, passwordFile string
	client                             client.Options
	server                             node.ServerConfig
}

func proxyCommand() *cobra.Command {
	var f proxyFlags
	cmd := &cobra.Command{
		Use:   "proxy --upstream URL --state FILE [--listen ADDR]",
		Short: "Run a local PostgreSQL endpoint that verifies every answer and signs every commit",
		Long: `Run SQL here, on proven reads from a server that is not trusted. Every connection acts as the
role of the upstream URL. On evidence that does not hold, the proxy saves it in FILE.evidence and
answers every statement with XX001, after a restart too.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.upstream, "upstream", "", "the server's PostgreSQL `URL`, which may list several nodes")
	flags.StringVar(&f.server.Listen, "listen", "127.0.0.1:5434", "the `address` to take connections on")
	flags.StringVar(&f.client.StateFile, "state", "", "the `file` that keeps the trusted digest")
	flags.StringVar(&f.trust, "trust", "", "a `digest` to trust (default: the saved one, or else the first one seen)")
	flags.StringVar(&f.key, "key", "", "the `file` of the key that signs commits; without one the proxy only reads")
	flags.DurationVar(&f.client.Delay, "delay", 0, "how long a commit may wait to be verified; reads never wait")
	flags.StringVar(&f.client.Auditor, "auditor", "", "the `address` of an auditor to send the trusted digest to")
	flags.StringVar(&f.passwordFile, "password-file", "", "a `file` with the password that the proxy's own clients must give")
	flags.StringVar(&f.server.TLSCert, "tls-cert", "", "the `file` of the proxy's TLS certificate")
	flags.StringVar(&f.server.TLSKey, "tls-key", "", "the `file` of that certificate's key")
	flags.BoolVar(&f.server.Insecure, "insecure", false, "allow an address beyond loopback without TLS; it still takes a password")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	_ = cmd.MarkFlagRequired("upstream") // these fail only for a flag that does not exist
	_ = cmd.MarkFlagRequired("state")
	return cmd
}

// load reads the flags that name files or need parsing.
func (f *proxyFlags) load() (err error) {
	if f.client.StateFile == "" || f.client.Delay < 0 {
		return usagef("--state must name a file, and --delay must not be negative")
	}
	if _, err := pgconn.ParseConfig(f.upstream); err != nil {
		return usagef("--upstream: %v", err)
	}
	if trust, err := digestFlag("trust", f.trust); err != nil {
		return err
	} else if trust != nil {
		f.client.Trust = *trust
	}
	if f.key != "" {
		if f.client.Key, err = client.LoadKey(f.key); err != nil {
			return err
		}
	}
	if f.passwordFile != "" {
		if f.server.Password, err = readPasswordFile(f.passwordFile); err != nil {
			return err
		}
	}
	address, err := net.ResolveTCPAddr("tcp", f.server.Listen)
	if err != nil {
		return usagef("--listen: %v", err)
	}
	if !address.IP.IsLoopback() && (f.server.Password == "" || f.server.TLSCert == "" && !f.server.Insecure) {
		return usagef("whoever reaches the proxy acts as its role and signs with its key: beyond loopback it needs --password-file, and TLS or --insecure")
	}
	return nil
}

func (f *proxyFlags) run(ctx context.Context, out io.Writer) (err error) {
	tuneHeap(proxyHeap)
	if err := f.load(); err != nil {
		return err
	}
	log := slog.New(slog.NewTextHandler(os.Stderr, nil))
	f.client.OnError = func(err error) {
		if errors.Is(err, verify.ErrEvidence) {
			log.Error("the proxy is shut", "error", err)
		} else {
			log.Warn("a background check could not be made", "error", err)
		}
	}
	c, err := client.Open(ctx, f.upstream, f.client)
	if err != nil {
		return err
	}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), proxyDrain)
		defer cancel()
		if closing := c.Close(ctx); errors.Is(closing, verify.ErrEvidence) {
			err = errors.Join(err, closing)
		} else if closing != nil {
			log.Warn("the last checks could not be made", "error", closing)
		}
	}()
	if c.TrustsFirstSeen() {
		log.Warn("there is no saved digest and no --trust: trusting the first digest seen", "digest", c.Trusted().String())
	}
	if c.Err() != nil {
		log.Error("the proxy is shut, and answers every statement with XX001", "error", c.Err())
	} else if _, err := c.Newest(ctx); err != nil && c.Err() == nil {
		return err
	}
	f.server.Role, f.server.Logger = c.UnverifiedConn().Role(), log
	server, err := node.Serve(remote.New(c), f.server)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "The proxy is ready. Connect with:\n  %s\n", printable(server.Psql()))
	<-ctx.Done()
	return server.Close()
}
