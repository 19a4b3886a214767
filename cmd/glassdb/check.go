package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/answer"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/archive"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

func checkCommand() *cobra.Command {
	var data, digest string
	cmd := &cobra.Command{
		Use:   "check (--data DIR | FILE...)",
		Short: "Recompute everything in a stopped node's folder, or in backups, with no server",
		RunE: func(cmd *cobra.Command, files []string) error {
			// GLASSDB_DATA may be set for serve, so files win over it.
			if _, fromEnvironment := cmd.Flags().Lookup("data").Annotations[setByEnvironment]; fromEnvironment && len(files) > 0 {
				data = ""
			}
			if (data == "") == (len(files) == 0) {
				return usagef("give either --data or backup files")
			}
			trusted, err := digestFlag("digest", digest)
			if err != nil {
				return err
			}
			if data != "" {
				err = checkFolder(cmd, data, trusted)
			} else {
				err = checkBackups(cmd, files, trusted)
			}
			if err == nil && trusted != nil {
				fmt.Fprintf(cmd.OutOrStdout(), "the trusted digest of block %d is on this history\n", trusted.Block)
			}
			return explainDamage(err)
		},
	}
	cmd.Flags().StringVar(&data, "data", "", "a stopped node's `folder`")
	cmd.Flags().StringVar(&digest, "digest", "", "a trusted `digest` that must lie on the history")
	return cmd
}

func checkFolder(cmd *cobra.Command, dir string, trusted *verify.Digest) error {
	bar := newProgress("checking blocks")
	report, err := archive.CheckFolder(cmd.Context(), dir, trusted, bar.show)
	if bar.close(); err != nil {
		return err
	}
	for _, shard := range report.Shards {
		fmt.Fprintf(cmd.OutOrStdout(), "shard %d is sound up to block %d\n", shard.Number, shard.Last)
	}
	if report.Digest != nil {
		fmt.Fprintln(cmd.OutOrStdout(), report.Digest)
	}
	if report.Unsealed {
		fmt.Fprintln(cmd.ErrOrStderr(), "note: the node's log has commits that are in no block yet; it seals them when it next starts")
	}
	return nil
}

func checkBackups(cmd *cobra.Command, files []string, trusted *verify.Digest) error {
	set, err := archive.OpenSet(files)
	if err != nil {
		return err
	}
	defer set.Close()
	bar := newProgress("checking blocks")
	err = set.Check(cmd.Context(), trusted, bar.show)
	if bar.close(); err == nil {
		fmt.Fprintf(cmd.OutOrStdout(), "the backup is sound up to block %d\n%s\n", set.Newest().Block, set.Newest())
	}
	return err
}

// explainDamage adds the table and the primary key to an error that names a damaged row.
func explainDamage(err error) error {
	if damage, ok := errors.AsType[*ledger.Damage](err); ok && damage.Table != nil {
		return fmt.Errorf("table %s, %s: %w", damage.Table.Name, answer.DescribeSpan(damage.Table.Table, verify.KeySpan(damage.Key)), err)
	}
	return err
}
