package audit

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/glassdb/glassdb/verify"
)

const (
	maxDigestText = 1 << 10
	// verdictWait is how long a digest that is ahead of the audit waits for its answer.
	verdictWait = 2 * time.Second
)

// Handler serves POST /v1/digests, GET /v1/status, /metrics and /healthz. docs/audit.md describes them.
func (a *Auditor) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST /v1/digests", a.serveDigest)
	mux.HandleFunc("GET /v1/status", a.serveStatus)
	mux.Handle("GET /metrics", promhttp.HandlerFor(a.metrics(), promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if err := a.alarm(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	return mux
}

func (a *Auditor) serveDigest(w http.ResponseWriter, r *http.Request) {
	text, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxDigestText))
	var d verify.Digest
	if err == nil {
		d, err = verify.ParseDigest(strings.TrimSpace(string(text)))
	}
	if err != nil {
		http.Error(w, ErrNotThisLedger.Error(), http.StatusBadRequest)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), verdictWait)
	defer cancel()
	var alarm *Alarm
	switch onHistory, err := a.Await(ctx, d); {
	case errors.Is(err, ErrNotThisLedger):
		http.Error(w, err.Error(), http.StatusBadRequest)
	case errors.As(err, &alarm):
		http.Error(w, fmt.Sprintln(alarm)+strings.Trim(fmt.Sprint(alarm.Digests), "[]"), http.StatusConflict)
	case err != nil:
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
	case onHistory:
		fmt.Fprintf(w, "block %d is on the audited history\n", d.Block)
	default:
		w.WriteHeader(http.StatusAccepted)
		fmt.Fprintf(w, "block %d is not audited yet; the digest will be checked then\n", d.Block)
	}
}

func (a *Auditor) serveStatus(w http.ResponseWriter, _ *http.Request) {
	status := a.Status()
	reply := struct {
		Block    uint64   `json:"block"`
		Digest   string   `json:"digest,omitempty"`
		Waiting  int      `json:"waiting"`
		Alarm    string   `json:"alarm,omitempty"`
		Evidence []string `json:"evidence,omitempty"`
	}{Block: status.Audited.Block, Waiting: status.Waiting}
	if status.Audited != (verify.Digest{}) {
		reply.Digest = status.Audited.String()
	}
	if status.Alarm != nil {
		reply.Alarm = status.Alarm.Reason
		for _, d := range status.Alarm.Digests {
			reply.Evidence = append(reply.Evidence, d.String())
		}
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(reply) // the client has gone
}

func (a *Auditor) metrics() *prometheus.Registry {
	gauge := func(name, help string, value func() float64) prometheus.Collector {
		return prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "glassdb_audit_" + name, Help: help}, value)
	}
	counter := func(name, help string, value func() uint64) prometheus.Collector {
		return prometheus.NewCounterFunc(prometheus.CounterOpts{Name: "glassdb_audit_" + name, Help: help}, func() float64 { return float64(value()) })
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		gauge("block", "The last block found good.", func() float64 { return float64(a.Status().Audited.Block) }),
		gauge("lag_blocks", "Blocks known to be signed that are not audited yet.", func() float64 {
			audited := a.Status().Audited.Block
			return float64(max(a.newest.Load(), a.furthest().Block) - audited)
		}),
		gauge("lag_seconds", "Time since the audit last had every block that the server had.", func() float64 {
			return time.Since(time.Unix(0, a.caughtUp.Load())).Seconds()
		}),
		gauge("alarms", "1 once the ledger has been caught.", func() float64 {
			if a.alarm() != nil {
				return 1
			}
			return 0
		}),
		counter("transactions_total", "Transactions replayed and judged.", a.transactions.Load),
		counter("digests_total", "Digests from clients and peers found on the audited history.", a.digests.Load),
	)
	return registry
}
