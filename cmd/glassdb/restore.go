package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/archive"
)

func restoreCommand() *cobra.Command {
	var data, digest, passphraseFile string
	var o archive.RestoreOptions
	cmd := &cobra.Command{
		Use:   "restore --data DIR FILE...",
		Short: "Make a node's folder from a full backup and any incremental ones, recomputing every digest",
		Args:  cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, files []string) (err error) {
			if o.Trusted, err = digestFlag("digest", digest); err != nil {
				return err
			}
			if o.Passphrase, err = passphraseFlag(passphraseFile); err != nil {
				return err
			}
			set, err := archive.OpenSet(files)
			if err != nil {
				return err
			}
			defer set.Close()
			if newest := set.Newest().Block; !cmd.Flags().Changed("to-block") {
				o.Last = newest
			} else if o.Last > newest {
				return usagef("--to-block: the backups end at block %d", newest)
			}
			bar := newProgress("restoring blocks")
			o.Progress = bar.show
			reached, err := set.Restore(cmd.Context(), data, o)
			if bar.close(); err != nil {
				return explainDamage(err)
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: if the ledger ever went past block %d, or its old server still runs, writing to this copy "+
				"is a fork: whoever holds a later digest or promise will detect it, and stop trusting the ledger\n", reached.Block)
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "restored up to block %d\n%s\n", reached.Block, reached)
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&data, "data", "", "the `folder` to make; it must be empty or not exist")
	flags.StringVar(&digest, "digest", "", "a trusted `digest` that must lie on the restored history")
	flags.Uint64Var(&o.Last, "to-block", 0, "stop at this `block` (default: the last)")
	flags.StringVar(&passphraseFile, "passphrase-file", "", "the `file` with the passphrase that the backup was made with")
	require(cmd, "data")
	return cmd
}
