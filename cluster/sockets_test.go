package cluster

import (
	"errors"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/cockroachdb/pebble/v2/vfs/errorfs"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/local"
)

// openOnSockets forms a cluster in this process, on loopback ports and the real clock.
func openOnSockets(t testing.TB, count int, options func(node int) local.Options) []*Node {
	join := make([]string, count)
	for i := range join {
		free, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		join[i] = free.Addr().String()
		free.Close()
	}
	nodes := make([]*Node, count)
	var starts sync.WaitGroup
	for i, address := range join {
		dir := t.TempDir()
		c := Config{Options: options(i), Listen: address, Join: join, Expect: count, Secret: []byte(strings.Repeat("s", MinSecretLength))}
		starts.Go(func() {
			var err error
			if nodes[i], err = Open(t.Context(), dir, c); err != nil {
				t.Error(err)
				return
			}
			t.Cleanup(func() { _ = nodes[i].halt() })
		})
	}
	if starts.Wait(); t.Failed() {
		t.FailNow()
	}
	return nodes
}

func TestANodeWhoseDiskFailsStopsAndTheOthersGoOn(t *testing.T) {
	t.Parallel()
	var broken atomic.Bool
	nodes := openOnSockets(t, 3, func(node int) local.Options {
		return local.Options{CacheSize: 4 << 20, FS: errorfs.Wrap(vfs.NewMem(), errorfs.InjectorFunc(func(op errorfs.Op) error {
			if node == 0 && broken.Load() && op.Kind == errorfs.OpFileSyncData {
				return errorfs.ErrInjected
			}
			return nil
		}))}
	})
	broken.Store(true)
	for deadline := time.Now().Add(time.Minute); ; {
		_, err := bump(t.Context(), nodes[1])
		if err == nil && nodes[0].Err() != nil {
			break
		}
		if time.Now().After(deadline) {
			t.Fatalf("the node failed with %v, and another's commit with %v", nodes[0].Err(), err)
		}
	}
	if _, err := bump(t.Context(), nodes[0]); !errors.Is(err, txn.ErrUnavailable) {
		t.Errorf("the failed node answered %v", err)
	}
}

func TestMetricsCountLeadsAndMembers(t *testing.T) {
	simulate(t, 1, 3, func(w *world) {
		w.config.Shards = 1
		w.form(w.machines...)
		leader := w.leaderOf(0)
		w.others(leader)[0].crash(true)
		time.Sleep(6 * time.Second)
		registry := prometheus.NewPedanticRegistry()
		w.check(registry.Register(leader.node().Metrics()))
		families, err := registry.Gather()
		w.check(err)
		gauges := map[string]float64{}
		for _, family := range families {
			for _, metric := range family.GetMetric() {
				for _, label := range metric.GetLabel() {
					gauges[family.GetName()+" "+label.GetValue()] = metric.GetGauge().GetValue()
				}
			}
		}
		for name, want := range map[string]float64{"glassdb_raft_leader 0": 1, "glassdb_cluster_nodes up": 2, "glassdb_cluster_nodes down": 1} {
			if gauges[name] != want {
				w.t.Errorf("%s is %v, want %v", name, gauges[name], want)
			}
		}
	})
}

func TestTheAdvertisedAddressIsOneThatOthersCanReach(t *testing.T) {
	for listen, want := range map[string]string{"localhost:0": "localhost:7", "0.0.0.0:7": "127.0.0.1:7", ":7": "127.0.0.1:7"} {
		bound := &net.TCPAddr{IP: net.IPv6unspecified, Port: 7}
		if strings.HasPrefix(listen, "localhost") {
			bound.IP = net.IPv6loopback
		}
		own, err := net.ListenPacket("udp", "127.0.0.1:0")
		if err != nil {
			t.Fatal(err)
		}
		got, err := reachableAddress(listen, bound, []string{own.LocalAddr().String()})
		if own.Close(); got != want {
			t.Errorf("%s is advertised as %q (%v), want %s", listen, got, err, want)
		}
	}
}
