package main

import (
	"context"
	"io"
	"os"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/rehearsal"
)

// clusterDemo is `demo --nodes`.
func clusterDemo(ctx context.Context, out io.Writer, nodes int) error {
	if nodes < 3 || nodes > 9 {
		return usagef("--nodes must be 1, or from 3 to 9: a cluster needs three nodes to outlive one")
	}
	binary, err := os.Executable()
	if err != nil {
		return err
	}
	return rehearsal.Run(ctx, out, binary, nodes, printClusterStatus)
}
