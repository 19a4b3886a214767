package cluster

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"

	"github.com/glassdb/glassdb/cluster/internal/gossip"
	"github.com/glassdb/glassdb/cluster/internal/mesh"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/secret"
)

// Open starts a node on a folder, and returns once it is a member of a cluster that has formed. That may take as long
// as the other nodes take to start; ctx ends only that wait.
//
// The folder may be empty, a member's, or a single node's, whose ledger then becomes the cluster's.
func Open(ctx context.Context, dir string, c Config) (*Node, error) {
	c = c.withDefaults()
	c.seed = rand.Uint64()
	keys, err := secret.Derive(c.Secret)
	if err != nil {
		return nil, err
	}
	stream, packets, err := gossip.Listen(c.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot open the cluster port: %w", err)
	}
	defer func() {
		if packets != nil {
			packets.Close()
		}
	}()
	if c.Advertise == "" {
		if c.Advertise, err = reachableAddress(c.Listen, stream.Addr().(*net.TCPAddr), c.Join); err != nil {
			return nil, errors.Join(err, stream.Close())
		}
	}
	network := mesh.New(stream, keys, c.Logger)
	return open(ctx, dir, c, network, func(own peer.Card) (peer.Gossip, error) {
		owned := packets
		packets = nil
		return gossip.Start(own, keys.Gossip, owned, network, c.Logger)
	})
}

// reachableAddress keeps a host name, since it may outlast the address that it stands for.
func reachableAddress(listen string, bound *net.TCPAddr, join []string) (string, error) {
	port := strconv.Itoa(bound.Port)
	if host, _, err := net.SplitHostPort(listen); err == nil && !bound.IP.IsUnspecified() {
		return net.JoinHostPort(host, port), nil
	}
	for _, other := range join {
		if route, err := net.Dial("udp", other); err == nil { // this picks a route, and sends nothing
			from := route.LocalAddr().(*net.UDPAddr)
			return net.JoinHostPort(from.IP.String(), port), route.Close()
		}
	}
	return "", fmt.Errorf("cannot tell at which address other nodes reach %s: give --cluster-advertise", listen)
}
