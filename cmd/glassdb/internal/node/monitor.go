package node

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/glassdb/glassdb/txn"
)

// monitor is the HTTP port. It starts before the ledger opens, which can take long.
type monitor struct {
	metrics  *prometheus.Registry
	server   *http.Server
	node     atomic.Pointer[Node] // nil while it starts
	stopping atomic.Bool
}

func newMonitor() *monitor {
	m := &monitor{metrics: prometheus.NewRegistry()}
	m.metrics.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

func (m *monitor) listen(address string, logger *slog.Logger) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(m.metrics, promhttp.HandlerOpts{}))
	routes.Handle("GET /healthz", probe(m.health))
	routes.Handle("GET /readyz", probe(m.readiness))
	const patience = 30 * time.Second
	m.server = &http.Server{
		Handler: routes, ReadTimeout: patience, WriteTimeout: patience, IdleTimeout: 4 * patience, MaxHeaderBytes: 64 << 10,
		ErrorLog: slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
	}
	go func() {
		if err := m.server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			logger.Error("the HTTP port has failed", "error", err)
		}
	}()
	logger.Info("serving /metrics, /healthz and /readyz", "http", listener.Addr().String())
	return nil
}

// close lets requests finish for a moment, and closes the port. It may be called again.
func (m *monitor) close() error {
	if m.server == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if m.server.Shutdown(ctx) != nil {
		_ = m.server.Close() // it cuts off whoever is left
	}
	return nil
}

func probe(check func(context.Context) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
		defer cancel()
		if err := check(ctx); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		} else {
			fmt.Fprintln(w, "ok")
		}
	}
}

// health fails only if a restart is needed.
func (m *monitor) health(context.Context) error {
	if n := m.node.Load(); n != nil && !m.stopping.Load() {
		select {
		case <-n.Ledger.Failed():
			return errors.New("the store has failed")
		default:
		}
	}
	return nil
}

// readiness fails unless a transaction could start now. Its errors say little, since the port has no login.
func (m *monitor) readiness(ctx context.Context) error {
	n := m.node.Load()
	if m.stopping.Load() {
		return errors.New("stopping")
	} else if n == nil || n.awaitsPassword.Load() {
		return errors.New("starting")
	}
	tx, err := n.Ledger.Begin(ctx, txn.Options{})
	if err != nil {
		return txn.ErrUnavailable
	}
	tx.Rollback()
	return m.health(ctx)
}

// watch starts to report on a node that has started.
func (m *monitor) watch(n *Node) {
	counter := func(name, help string, value func() uint64) prometheus.Collector {
		return prometheus.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help}, func() float64 { return float64(value()) })
	}
	m.metrics.MustRegister(
		prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "glassdb_connections", Help: "Connections that have logged in."},
			func() float64 { return float64(n.engine.Stats().Sessions) }),
		counter("glassdb_statements_total", "Statements started.", func() uint64 { return n.engine.Stats().Statements }),
		counter("glassdb_statement_errors_total", "Errors sent to clients that have logged in.", func() uint64 { return n.engine.Stats().Errors }),
		counter("glassdb_retries_total", "Implicit transactions run again after a conflict.", func() uint64 { return n.engine.Stats().Retries }),
		counter("glassdb_slow_statements_total", "Statements logged as slow.", func() uint64 { return n.engine.Stats().Slow }),
		counter("glassdb_failed_logins_total", "Passwords refused.", n.wire.FailedLogins),
	)
	m.node.Store(n)
}
