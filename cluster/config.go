package cluster

import (
	"cmp"
	"log/slog"
	"math"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/cluster/internal/secret"
	"github.com/glassdb/glassdb/txn/local"
)

// The defaults for a new cluster.
const (
	DefaultExpect   = 3
	DefaultShards   = 3
	DefaultReplicas = 3
)

// NeverFound, as Config.Expect, makes a node with an empty folder wait for a cluster that exists.
const NeverFound = math.MaxInt32

// MinSecretLength is the least number of bytes in Config.Secret.
const MinSecretLength = secret.MinLength

// Config describes a member. A zero field means its default.
type Config struct {
	// Options are those of a single node. Shards counts only if this node makes the ledger.
	local.Options
	// Listen is the address of the cluster port, which is both TCP and UDP.
	Listen string
	// Advertise is where other nodes reach that port. The default is Listen, or if that names no host, the address
	// from which this machine reaches Join.
	Advertise string
	// Join lists the cluster ports of some members, or of all the nodes of a new cluster. It may include this node's.
	Join   []string
	Secret []byte
	// Expect is how many nodes must meet before they make a ledger.
	Expect int
	// Replicas is how many nodes hold each shard. It counts only if this node founds the cluster.
	Replicas int

	// The simulation sets these.
	keepLog        int64
	seed           uint64
	beforeLogWrite func()
}

// defaultKeepLog lets a follower that was away for a while go on from the log, with no snapshot.
const defaultKeepLog = 32 << 20

func (c Config) withDefaults() Config {
	c.Expect, c.keepLog = cmp.Or(c.Expect, DefaultExpect), cmp.Or(c.keepLog, defaultKeepLog)
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	if c.FS == nil {
		c.FS = vfs.Default
	}
	return c
}
