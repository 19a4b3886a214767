// Package node wires a running server together: a store, the SQL engine on it, and the ports.
//
// Serve puts the PostgreSQL protocol in front of any txn.Store. Start opens a
// ledger first, and adds what an operator needs beside it: the HTTP port and the
// digest file.
package node

import (
	"log/slog"
	"net"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/local"
)

// Config describes a node. A zero field means its default.
type Config struct {
	ServerConfig
	Data string
	// Store is passed to Open. Start fills in its Address and Logger.
	Store local.Options
	// Open opens the ledger; nil means local.Open. Its collectors go to metrics.
	Open func(dir string, o local.Options, metrics prometheus.Registerer) (Ledger, error)

	HTTP           string // the address of /metrics, /healthz and /readyz; empty for none
	DigestFile     string
	DigestInterval time.Duration
}

// ServerConfig describes the SQL port. A zero field means its default.
type ServerConfig struct {
	Listen string // the default is a free loopback port
	// Password is the superuser's, if it has none yet. With Role, it is what every client must give.
	Password string
	// Role, if set, is who every connection acts as, whatever name it gives. The store's passwords are then not used.
	Role            string
	TLSCert, TLSKey string
	Insecure        bool // allow an address beyond loopback without a password and TLS
	Logger          *slog.Logger
}

// Ledger is a store that a node owns.
type Ledger interface {
	txn.Store
	// Failed is closed when the store can do no more work, and Err then says why.
	Failed() <-chan struct{}
	Err() error
	Close() error
}

// Server is a running SQL port.
type Server struct{ listener net.Listener }

// Serve serves a store until Close.
func Serve(store txn.Store, c ServerConfig) (*Server, error) { panic("pending") }

// Addr returns the host and port that the server listens on.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// URL returns the superuser's connection string, without a password.
func (s *Server) URL() string { return "postgres://glassdb@" + s.Addr() + "/glassdb" }

// Close drains the connections.
func (s *Server) Close() error { panic("pending") }

// Node is a running node.
type Node struct {
	*Server
	Ledger Ledger
}

// Start opens a ledger, or makes one, and serves it until Close.
func Start(c Config) (*Node, error) { panic("pending") }

// Close drains the connections and seals the ledger.
func (n *Node) Close() error { panic("pending") }
