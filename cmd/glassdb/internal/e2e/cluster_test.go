package e2e

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/glassdb/glassdb/cluster"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/txn/local"
)

// clusterProofs returns the pages of a VERIFY statement's proof, one a line.
func clusterProofs(t *testing.T, conn *pgx.Conn, statement string) (proofs string) {
	t.Helper()
	rows, _ := conn.Query(t.Context(), statement)
	answer, err := pgx.CollectRows(rows, pgx.RowToMap)
	harness.Check(t, err)
	for _, row := range answer {
		if page, ok := row["_proof"].(string); ok {
			proofs += page + "\n"
		}
	}
	return proofs
}

// processCluster marks a test of real processes, which the race detector cannot see into.
func processCluster(t *testing.T) *clusterRig {
	if testing.Short() {
		t.Skip("it starts several processes")
	}
	t.Parallel()
	return planCluster(t)
}

func TestClusterKeepsEveryCommitThroughKillsAndPauses(t *testing.T) {
	r := processCluster(t)
	r.startAll()
	load := startClusterLoad(r)
	load.awaitCommits(r.members...)

	t.Log("kill a leader, then a follower")
	for _, follower := range []bool{false, true} {
		victim, others := r.leader()
		if follower {
			victim, others[0] = others[0], victim
		}
		victim.Kill()
		load.awaitCommits(others...)
		victim.start()
		load.awaitCommits(victim)
	}

	t.Log("pause a leader")
	paused, others := r.leader()
	paused.Signal(syscall.SIGSTOP)
	load.awaitCommits(others...)
	paused.Signal(syscall.SIGCONT)
	load.awaitCommits(paused)

	t.Log("kill all")
	for _, m := range r.members {
		m.Signal(os.Kill)
	}
	for _, m := range r.members {
		m.Wait()
	}
	r.startAll()
	load.awaitCommits(r.members...)

	t.Log("restart one by one")
	for _, m := range r.members {
		if code := m.Stop(); code != 0 {
			t.Errorf("SIGTERM gave exit code %d", code)
		}
		m.start()
		load.awaitCommits(r.members...)
	}
	load.check()
}

func TestClusterGrowsAndShrinksUnderLoad(t *testing.T) {
	r := processCluster(t)
	r.startAll()
	load := startClusterLoad(r)
	load.awaitCommits(r.members...)

	t.Log("wipe a node")
	wiped := r.members[1]
	wiped.Kill()
	wiped.data = t.TempDir()
	r.members[1].start()
	r.awaitHealth()

	t.Log("add a node")
	added := r.newMember()
	r.members = append(r.members, added)
	added.start()
	added.await(`SELECT replicas >= 2 FROM glassdb.nodes WHERE address = $1`, added.sql)
	r.awaitHealth()

	t.Log("remove a node through itself")
	removed := r.members[0]
	if outcome := harness.Run(t, "", "cluster", "remove", "--url", removed.url()); outcome.Code != 0 {
		t.Fatalf("%+v", outcome)
	}
	if code := removed.Wait(); code != 0 {
		t.Errorf("the removed node's exit code is %d", code)
	}
	removed.start()
	if removed.Await("was removed"); removed.Wait() != 3 {
		t.Error("the removed node started again")
	}
	r.members = r.members[1:]
	r.awaitHealth()
	load.awaitCommits(r.members[:2]...)
	load.check()

	status := harness.Run(t, "", "cluster", "status", "--url", added.url())
	if status.Code != 0 || !strings.Contains(status.Stdout, added.cluster) || strings.Contains(status.Stdout, removed.sql) {
		t.Errorf("%+v", status)
	}
	if outcome := harness.Run(t, "", "cluster", "remove", "--url", added.url(), "nobody"); outcome.Code != 3 || !strings.Contains(outcome.Stderr, "no such node") {
		t.Errorf("removing a stranger: %+v", outcome)
	}
}

func TestClusterGrowsFromASingleNodeAndKeepsOutsidersOut(t *testing.T) {
	r := processCluster(t)
	single, url := harness.Serve(t, r.members[0].data, "--shards", "2")
	conn := harness.Connect(t, url)
	harness.Exec(t, conn, `CREATE TABLE t (id serial PRIMARY KEY, v text); INSERT INTO t (v) VALUES ('sealed')`)
	digest := harness.Value[string](t, conn, `SELECT glassdb.digest()`)
	harness.Exec(t, conn, `INSERT INTO t (v) VALUES ('only in the log')`)
	single.Kill()

	r.startAll()
	r.members[0].Kill()
	conn = harness.Connect(t, r.members[2].url())
	harness.Exec(t, conn, `INSERT INTO t (v) VALUES ('clustered')`)
	outcome := harness.Run(t, clusterProofs(t, conn, "VERIFY FROM DIGEST '"+digest+"' SELECT * FROM t"), "verify", "--digest", digest)
	for _, value := range []string{"sealed", "only in the log", "clustered"} {
		if outcome.Code != 0 || !strings.Contains(outcome.Stdout, value) {
			t.Errorf("%q is not proven from the single node's digest: %+v", value, outcome)
		}
	}
	if alone := harness.Run(t, "", "serve", "--data", r.members[0].data, "--listen", "127.0.0.1:0"); alone.Code != 3 || !strings.Contains(alone.Stderr, "cluster") {
		t.Errorf("a member's folder, started alone: %+v", alone)
	}

	wrongSecret, otherLedger := r.newMember(), r.newMember()
	single, _ = harness.Serve(t, otherLedger.data)
	single.Stop()
	wrongSecret.start("--cluster-secret", clusterSecret(t))
	otherLedger.start()
	for outsider, reason := range map[*clusterMember]string{wrongSecret: "wrong secret", otherLedger: "another ledger"} {
		if code := outsider.Wait(); code != 3 || !strings.Contains(outsider.Stderr.String(), reason) {
			t.Errorf("exit code %d, and no %q in:\n%s", code, reason, &outsider.Stderr)
		}
	}
	if members := harness.Value[int](t, conn, `SELECT count(*) FROM glassdb.nodes`); members != 3 {
		t.Errorf("the cluster has %d members", members)
	}
	harness.Serve(t, otherLedger.data) // the refusal left it a single node's

	t.Log("a minority refuses")
	r.members[1].Kill()
	if _, err := conn.Exec(t.Context(), `INSERT INTO t (v) VALUES ('lost')`); harness.Code(err) != "57P03" {
		t.Errorf("got %v", err)
	}
}

func TestClusterFlagsThatMakeNoSenseAreWrongUsage(t *testing.T) {
	short := t.TempDir() + "/short"
	harness.Check(t, os.WriteFile(short, []byte("too short"), 0o600))
	serve := "serve --listen 127.0.0.1:0 --data " + t.TempDir()
	member := serve + " --cluster-listen 127.0.0.1:0 --cluster-secret "
	for args, want := range map[string]string{
		serve + " --join 127.0.0.1:1":                "needs --cluster-listen",
		serve + " --cluster-listen 127.0.0.1:0":      "needs --cluster-secret",
		member + short:                               "at least 32",
		member + clusterSecret(t) + " --join noport": "host:port",
		member + clusterSecret(t) + " --replicas 0":  "--replicas",
		"cluster":        "status or remove",
		"cluster status": "--url",
		"demo --nodes 2": "three nodes",
	} {
		if outcome := harness.Run(t, "", strings.Fields(args)...); outcome.Code != 2 || !strings.Contains(outcome.Stderr, want) {
			t.Errorf("%s: %+v", args, outcome)
		}
	}
}

func TestClusterDemo(t *testing.T) {
	processCluster(t)
	if outcome := harness.Run(t, "", "demo", "--nodes", "3"); outcome.Code != 0 || !strings.Contains(outcome.Stdout, "same digest") {
		t.Errorf("%+v", outcome)
	}
}

// With two replicas on three nodes, each node has to ask others for some of the past too.
func TestScriptsOnACluster(t *testing.T) {
	if testing.Short() {
		t.Skip("the same scripts run on three shards")
	}
	harness.RunScripts(t, harness.Target{Kind: "cluster", Parallel: true, Start: func(t *testing.T) []string {
		join := []string{harness.FreeAddr(t), harness.FreeAddr(t), harness.FreeAddr(t)}
		urls := make([]string, len(join))
		dir := t.TempDir()
		var starts, stops sync.WaitGroup
		t.Cleanup(stops.Wait)
		for i, address := range join {
			c := node.Config{Data: fmt.Sprint(dir, "/", i), Open: func(dir string, o local.Options, _ prometheus.Registerer) (node.Ledger, error) {
				return cluster.Open(t.Context(), dir, cluster.Config{
					Options: o, Listen: address, Join: join, Replicas: 2, Secret: fmt.Appendf(nil, "%32s", join[0]),
				})
			}}
			c.Logger = harness.Logger(t)
			starts.Go(func() {
				n, err := node.Start(c)
				if err != nil {
					t.Error(err)
					return
				}
				urls[i] = n.URL()
				t.Cleanup(func() {
					stops.Go(func() {
						if err := n.Close(); err != nil {
							t.Error(err)
						}
					})
				})
			})
		}
		if starts.Wait(); t.Failed() {
			t.FailNow()
		}
		if strings.HasSuffix(t.Name(), "/session_roles") {
			return urls[:1] // it reaches a role's connection limit, which each node counts by itself
		}
		return urls
	}})
}
