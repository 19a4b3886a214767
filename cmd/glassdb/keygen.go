package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/glassdb/glassdb/verify/client"
)

func keygenCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "keygen FILE",
		Short: "Write a signing key, and print its public key",
		Long: `Write a new Ed25519 signing key to FILE, with mode 0600, and print its public key.
An existing file is never replaced. Let the key sign for a role with:

  SELECT glassdb.add_key('ROLE', 'PUBLIC KEY');`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			public, err := client.CreateKey(args[0])
			if err != nil {
				return err
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), public)
			return err
		},
	}
}
