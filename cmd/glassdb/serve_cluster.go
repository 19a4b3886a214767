package main

import (
	"context"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/spf13/pflag"

	"github.com/glassdb/glassdb/cluster"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/txn/local"
)

// clusterFlags are the flags of serve that make a node a member of a cluster.
type clusterFlags struct {
	flags      *pflag.FlagSet
	config     cluster.Config
	secretFile string
}

func (c *clusterFlags) register(flags *pflag.FlagSet) {
	c.flags = flags
	flags.StringVar(&c.config.Listen, "cluster-listen", "", "run as a cluster member, with this `address` (TCP and UDP) for other nodes")
	flags.StringVar(&c.config.Advertise, "cluster-advertise", "", "the `address` at which other nodes reach --cluster-listen, if it differs")
	flags.StringSliceVar(&c.config.Join, "join", nil, "the cluster `addresses` of some members, or of all the nodes of a new cluster")
	flags.StringVar(&c.secretFile, "cluster-secret", "", "a `file` of at least 32 bytes, the same on every member")
	flags.IntVar(&c.config.Expect, "bootstrap-expect", cluster.DefaultExpect, "how many nodes must meet to make a new cluster")
	flags.IntVar(&c.config.Replicas, "replicas", cluster.DefaultReplicas, "how many nodes hold each shard of a new cluster")
}

func (c *clusterFlags) enabled() bool { return c.config.Listen != "" }

// check refuses flags that make no sense together, and reads the secret.
func (c *clusterFlags) check() (err error) {
	if !c.enabled() {
		for _, name := range []string{"cluster-advertise", "join", "cluster-secret", "bootstrap-expect", "replicas"} {
			if c.flags.Changed(name) {
				return usagef("--%s needs --cluster-listen", name)
			}
		}
		return nil
	}
	for i, address := range c.config.Join {
		c.config.Join[i] = strings.TrimSpace(address)
	}
	c.config.Join = slices.DeleteFunc(c.config.Join, func(address string) bool { return address == "" })
	for _, address := range append([]string{c.config.Listen, c.config.Advertise}, c.config.Join...) {
		if _, port, err := net.SplitHostPort(address); address != "" && (err != nil || port == "") {
			return usagef("the cluster address %q is not of the form host:port", address)
		}
	}
	switch {
	case c.config.Expect < 0:
		return usagef("--bootstrap-expect cannot be negative")
	case c.config.Replicas < 1:
		return usagef("--replicas must be at least 1")
	case c.secretFile == "":
		return usagef("--cluster-listen needs --cluster-secret; make one with: head -c 32 /dev/urandom > cluster.secret")
	}
	if c.config.Expect == 0 {
		c.config.Expect = cluster.NeverFound
	}
	if !c.flags.Changed("replicas") {
		c.config.Replicas = 0 // an existing cluster's number is then no surprise to warn of
	}
	if c.config.Secret, err = os.ReadFile(c.secretFile); err != nil {
		return fmt.Errorf("--cluster-secret: %w", err)
	}
	if len(c.config.Secret) < cluster.MinSecretLength {
		return usagef("the cluster secret has %d bytes, and needs at least %d", len(c.config.Secret), cluster.MinSecretLength)
	}
	return nil
}

// opener returns the way to open a member's ledger. It calls retired when the node has been removed from its cluster.
func (c *clusterFlags) opener(ctx context.Context, retired func()) func(string, local.Options, prometheus.Registerer) (node.Ledger, error) {
	return func(dir string, o local.Options, metrics prometheus.Registerer) (node.Ledger, error) {
		config := c.config
		config.Options = o
		member, err := cluster.Open(ctx, dir, config)
		if err != nil {
			return nil, err
		}
		metrics.MustRegister(member.Metrics())
		go func() {
			select {
			case <-member.Retired():
				retired()
			case <-ctx.Done():
			}
		}()
		return member, nil
	}
}
