package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/archive"
	"github.com/glassdb/glassdb/ledger/backup"
)

func backupCommand() *cobra.Command {
	var url, out, since, passphraseFile string
	var o archive.BackupOptions
	cmd := &cobra.Command{
		Use:   "backup --url URL --out FILE",
		Short: "Back up a running node or cluster, and print the digest that the backup ends at",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if o.Since, err = digestFlag("since", since); err != nil {
				return err
			}
			if o.Passphrase, err = passphraseFlag(passphraseFile); err != nil {
				return err
			}
			conn, err := urlFlag("url", url)
			if err != nil {
				return err
			}
			defer conn.Close()
			bar := newProgress("backing up blocks")
			o.Progress = bar.show
			var made backup.Start
			err = archive.WriteFile(out, func(w io.Writer) error {
				made, err = archive.Backup(cmd.Context(), conn, w, o)
				return err
			})
			if bar.close(); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "backed up the ledger from block %d to block %d, in %s\n", made.From.Block, made.To.Block, printable(out))
			if !o.NoSecrets && o.Passphrase == nil {
				fmt.Fprintln(cmd.ErrOrStderr(), "warning: the file holds the ledger's signing key and its password verifiers, not encrypted; "+
					"--passphrase-file encrypts them, and --no-secrets leaves them out")
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), made.To)
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&url, "url", "", "the server's `URL`")
	flags.StringVar(&out, "out", "", "the `file` to write")
	flags.StringVar(&since, "since", "", "back up only the blocks after this `digest`")
	flags.StringVar(&passphraseFile, "passphrase-file", "", "encrypt the signing key and passwords with the passphrase in this `file`")
	flags.BoolVar(&o.NoSecrets, "no-secrets", false, "leave out the signing key and passwords: the backup can be checked, but not restored alone")
	cmd.MarkFlagsMutuallyExclusive("passphrase-file", "no-secrets")
	require(cmd, "url", "out")
	return cmd
}
