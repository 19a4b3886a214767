// Glassdb is the one binary of GlassDB: the server, and the tools that check it.
//
// Each command is flags and wiring in a file of its own; the work is done by
// the packages below. Results go to standard output and logs to standard
// error. The exit code says what the caller should do next: see exitCode.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	_ "time/tzdata" // SET TimeZone must work on a machine with no zone files

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

const (
	exitEvidence = 1 // a bad proof, a fork, a damaged store
	exitUsage    = 2
	exitOther    = 3
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:]))
}

func run(ctx context.Context, args []string) int {
	started := false // until a command starts, every error is one of usage
	root := &cobra.Command{
		Use:   "glassdb",
		Short: "A ledger database whose users need not trust whoever runs it",
		Long: `A ledger database whose users need not trust whoever runs it.

Every flag can also be set as GLASSDB_<FLAG> in the environment.
Exit codes: 0 done, 1 the evidence does not hold, 2 wrong usage, 3 anything else.`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if err := setFlagsFromEnvironment(cmd.Flags()); err != nil {
				return err
			}
			err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
			started = err == nil
			return err
		},
	}
	root.AddCommand(
		serveCommand(), demoCommand(), verifyCommand(), keygenCommand(), proxyCommand(), auditCommand(),
		backupCommand(), restoreCommand(), checkCommand(), clusterCommand(), benchCommand(), versionCommand(),
	)
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	oneLine := strings.NewReplacer("\n\n", " ", "\n\t", " ", "\n", "; ").Replace(strings.TrimSpace(err.Error()))
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Hint != "" {
		oneLine += ". " + refusal.Hint
	}
	fmt.Fprintf(os.Stderr, "%s: %s\n", cmd.CommandPath(), printable(oneLine))
	code := exitCode(err)
	if !started || code == exitUsage {
		fmt.Fprintf(os.Stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
		return exitUsage
	}
	return code
}

// usageError is a mistake on the command line that only the command itself can see.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func exitCode(err error) int {
	switch {
	case errors.As(err, &usageError{}):
		return exitUsage
	case errors.Is(err, verify.ErrEvidence), ledger.IsDamage(err):
		return exitEvidence
	default:
		return exitOther
	}
}

// setByEnvironment is the annotation of a flag that the command line left out.
const setByEnvironment = "environment"

// setFlagsFromEnvironment gives each flag that the command line left out the value of GLASSDB_<FLAG>.
func setFlagsFromEnvironment(flags *pflag.FlagSet) error {
	var errs []error
	flags.VisitAll(func(f *pflag.Flag) {
		name := "GLASSDB_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		if value, set := os.LookupEnv(name); set && !f.Changed {
			if err := errors.Join(flags.Set(f.Name, value), flags.SetAnnotation(f.Name, setByEnvironment, nil)); err != nil {
				errs = append(errs, fmt.Errorf("%s: %w", name, err))
			}
		}
	})
	return errors.Join(errs...)
}
