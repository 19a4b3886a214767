// Package node wires a running server together: a store, the SQL engine on it, and the ports.
//
// Serve puts the PostgreSQL protocol in front of any txn.Store. Start opens a
// ledger first, and adds what an operator needs beside it: the HTTP port and the
// digest file.
package node

import (
	"cmp"
	"crypto/ed25519"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/local"
)

// DefaultDigestInterval is how often the digest file is brought up to date, unless told otherwise.
const DefaultDigestInterval = 10 * time.Second

// planCacheShare is the part of the cache, as a divisor, that goes to parsed statements and their plans.
const planCacheShare = 16

// Config describes a node. A zero field means its default.
type Config struct {
	ServerConfig
	Data string
	// Store is passed to Open. Start fills in its Address and Logger, and takes the plan cache out of its CacheSize.
	Store local.Options
	// Open opens the ledger; nil means local.Open. Its collectors go to metrics.
	Open func(dir string, o local.Options, metrics prometheus.Registerer) (Ledger, error)

	HTTP           string // the address of /metrics, /healthz and /readyz; empty for none
	DigestFile     string
	DigestInterval time.Duration
}

// Ledger is a store that a node owns.
type Ledger interface {
	txn.Store
	Key() ed25519.PrivateKey
	// Failed is closed when the store can do no more work, and Err then says why.
	Failed() <-chan struct{}
	Err() error
	Close() error
}

// Node is a running node.
type Node struct {
	*Server
	Ledger Ledger

	monitor *monitor
	stops   []func() error // in the order that the parts started
	close   func() error
}

// Start opens a ledger, or makes one, and serves it until Close.
func Start(c Config) (*Node, error) {
	n := &Node{monitor: newMonitor()}
	n.close = sync.OnceValue(func() (err error) {
		n.monitor.stopping.Store(true)
		for _, stop := range slices.Backward(n.stops) {
			err = errors.Join(err, stop())
		}
		return err
	})
	if err := n.start(c); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

// start takes the ports before it opens the ledger, so that a wrong flag or a port in use leaves no folder behind.
func (n *Node) start(c Config) (err error) {
	c.Logger = cmp.Or(c.Logger, slog.Default())
	cache := cmp.Or(c.Store.CacheSize, ledger.DefaultCacheSize)
	c.SQL.PlanCacheSize = cache / planCacheShare
	if n.Server, err = listen(c.ServerConfig); err != nil {
		return err
	}
	n.stops = append(n.stops, n.Server.Close)
	if c.HTTP != "" {
		if err := n.monitor.listen(c.HTTP, c.Logger); err != nil {
			return err
		}
		n.stops = append(n.stops, n.monitor.close)
	}
	if c.Open == nil {
		c.Open = openLocal
	}
	c.Store.CacheSize, c.Store.Address, c.Store.Logger = cache-c.SQL.PlanCacheSize, n.Addr(), c.Logger
	if n.Ledger, err = c.Open(c.Data, c.Store, n.monitor.metrics); err != nil {
		return err
	}
	n.stops = append(n.stops, n.Ledger.Close, n.monitor.close) // metrics must not be read from a closed ledger
	if c.DigestFile != "" {
		digests, err := startDigestFile(c.DigestFile, cmp.Or(c.DigestInterval, DefaultDigestInterval), n.Ledger, c.Logger)
		if err != nil {
			return fmt.Errorf("the digest file: %w", err)
		}
		n.stops = append(n.stops, digests.close)
	}
	n.stops = append(n.stops, n.Server.Close) // the connections go before what they use
	decoySecret := sha256.Sum256(append([]byte("glassdb login decoys\x00"), n.Ledger.Key()...))
	if err := n.serve(n.Ledger, decoySecret[:]); err != nil {
		return err
	}
	n.monitor.watch(n)
	return nil
}

func openLocal(dir string, o local.Options, metrics prometheus.Registerer) (Ledger, error) {
	store, err := local.Open(dir, o)
	if err != nil {
		return nil, err
	}
	metrics.MustRegister(store.Metrics())
	return store, nil
}

// Close drains the connections and seals the ledger.
func (n *Node) Close() error { return n.close() }
