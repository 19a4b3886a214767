package txn

import "github.com/prometheus/client_golang/prometheus"

// Metrics are what a node's coordinator and shards measure. Register them as one prometheus.Collector.
type Metrics struct {
	// The four phases, in seconds.
	Prepare, Commit, Persist, Proof prometheus.Observer
	// PersistenceLag is the time from a block's first commit until the block is sealed.
	PersistenceLag prometheus.Observer
	ProofBytes     prometheus.Observer
	Commits        prometheus.Counter
	Conflicts      prometheus.Counter
	UnsealedBytes  prometheus.Gauge

	collectors []prometheus.Collector
}

// NewMetrics returns a fresh set. diskBytes, if not nil, reports the size of the node's folder.
func NewMetrics(diskBytes func() int64) *Metrics {
	seconds := prometheus.ExponentialBuckets(10e-6, 4, 11)
	phases := prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name: "glassdb_phase_seconds", Help: "Latency of the prepare, commit, persist and proof phases.", Buckets: seconds,
	}, []string{"phase"})
	lag := prometheus.NewHistogram(prometheus.HistogramOpts{
		Name: "glassdb_persistence_lag_seconds", Help: "Time from a block's first commit until it is sealed.", Buckets: seconds,
	})
	proofBytes := prometheus.NewHistogram(prometheus.HistogramOpts{
		Name: "glassdb_proof_bytes", Help: "Size of a page of a proof.", Buckets: prometheus.ExponentialBuckets(256, 2, 14),
	})
	m := &Metrics{
		Prepare:        phases.WithLabelValues("prepare"),
		Commit:         phases.WithLabelValues("commit"),
		Persist:        phases.WithLabelValues("persist"),
		Proof:          phases.WithLabelValues("proof"),
		PersistenceLag: lag,
		ProofBytes:     proofBytes,
		Commits: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "glassdb_commits_total", Help: "Transactions that wrote and committed.",
		}),
		Conflicts: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "glassdb_conflicts_total", Help: "Transactions aborted because another changed what they read.",
		}),
		UnsealedBytes: prometheus.NewGauge(prometheus.GaugeOpts{
			Name: "glassdb_unsealed_bytes", Help: "Size of the commits that wait for their block.",
		}),
	}
	m.collectors = []prometheus.Collector{phases, lag, proofBytes, m.Commits, m.Conflicts, m.UnsealedBytes}
	if diskBytes != nil {
		m.collectors = append(m.collectors, prometheus.NewGaugeFunc(prometheus.GaugeOpts{
			Name: "glassdb_disk_bytes", Help: "Size of the ledger and its log on disk.",
		}, func() float64 { return float64(diskBytes()) }))
	}
	return m
}

// Describe implements prometheus.Collector.
func (m *Metrics) Describe(ch chan<- *prometheus.Desc) {
	for _, c := range m.collectors {
		c.Describe(ch)
	}
}

// Collect implements prometheus.Collector.
func (m *Metrics) Collect(ch chan<- prometheus.Metric) {
	for _, c := range m.collectors {
		c.Collect(ch)
	}
}
