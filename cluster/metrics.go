package cluster

import (
	"strconv"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("glassdb_"+name, help, labels, nil)
}

var (
	raftTerm      = describe("raft_term", "The term of this node's replica of a group.", "group")
	raftLeader    = describe("raft_leader", "1 if this node leads the group.", "group")
	raftCommit    = describe("raft_commit_index", "The last entry known to be on a quorum.", "group")
	raftApplied   = describe("raft_applied_index", "The last entry applied here.", "group")
	raftLogBytes  = describe("raft_log_bytes", "Size of the group's log on this node.", "group")
	raftElections = describe("raft_elections_total", "Elections that this node has won.")
	raftSnapshots = describe("raft_snapshots_total", "Snapshots that this node has installed.")
	clusterNodes  = describe("cluster_nodes", "Members, as this node sees them.", "state")
	leaderless    = describe("cluster_leaderless_shards", "Shards for which this node knows no leader.")
	sentMessages  = describe("cluster_sent_messages_total", "Messages sent to other nodes, gossip aside.", "kind")
	sentBytes     = describe("cluster_sent_bytes_total", "Their size, before framing and encryption.")
)

// Metrics returns a single node's metrics, and those of Raft and the network.
func (n *Node) Metrics() prometheus.Collector { return collector{n} }

type collector struct{ *Node }

func (c collector) Describe(ch chan<- *prometheus.Desc) {
	c.metrics.Describe(ch)
	for _, d := range []*prometheus.Desc{
		raftTerm, raftLeader, raftCommit, raftApplied, raftLogBytes, raftElections, raftSnapshots,
		clusterNodes, leaderless, sentMessages, sentBytes,
	} {
		ch <- d
	}
}

func (c collector) Collect(ch chan<- prometheus.Metric) {
	c.metrics.Collect(ch)
	gauge := func(d *prometheus.Desc, value uint64, labels ...string) {
		ch <- prometheus.MustNewConstMetric(d, prometheus.GaugeValue, float64(value), labels...)
	}
	counter := func(d *prometheus.Desc, value uint64, labels ...string) {
		ch <- prometheus.MustNewConstMetric(d, prometheus.CounterValue, float64(value), labels...)
	}
	for r := range c.host.All {
		status, group := r.Raft.Status(), "map"
		if r.Group != peer.Meta {
			group = strconv.Itoa(r.Group.Shard())
		}
		gauge(raftTerm, status.Term, group)
		gauge(raftLeader, min(r.Holding().Reign, 1), group)
		gauge(raftCommit, status.Commit, group)
		gauge(raftApplied, status.Applied, group)
		gauge(raftLogBytes, uint64(r.Log.Bytes()), group)
	}
	counter(raftElections, c.host.Elections.Load())
	counter(raftSnapshots, c.host.Snapshots.Load())

	states, unled := map[string]uint64{stateUp: 0, stateDown: 0, stateLeaving: 0}, c.folder.Identity.Shards
	for _, node := range c.nodes() {
		states[node.State]++
		unled -= node.Leads
	}
	for state, count := range states {
		gauge(clusterNodes, count, state)
	}
	gauge(leaderless, uint64(max(unled, 0)))

	traffic := &c.endpoint.Traffic
	counter(sentMessages, traffic.Messages.Load(), "one-way")
	counter(sentMessages, traffic.Requests.Load(), "request")
	counter(sentMessages, traffic.Answers.Load(), "answer")
	counter(sentBytes, traffic.Bytes.Load())
}
