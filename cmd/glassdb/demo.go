package main

import (
	"github.com/spf13/cobra"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/demo"
)

func demoCommand() *cobra.Command {
	var nodes int
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "In a temporary folder: write, read history, verify, then tamper and watch it being caught",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if nodes != 1 {
				return clusterDemo(cmd.Context(), cmd.OutOrStdout(), nodes)
			}
			return demo.Run(cmd.Context(), cmd.OutOrStdout())
		},
	}
	cmd.Flags().IntVar(&nodes, "nodes", 1, "with 3 or more, start a cluster, kill a leader, and carry on")
	return cmd
}
