package e2e

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

// clusterRig is a cluster of server processes.
type clusterRig struct {
	t       *testing.T
	secret  string
	members []*clusterMember // the first three are the join list
}

type clusterMember struct {
	*harness.Process
	rig                *clusterRig
	data, sql, cluster string
}

func clusterSecret(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "secret")
	harness.Check(t, os.WriteFile(path, []byte(rand.Text()+rand.Text()), 0o600))
	return path
}

// planCluster lays out three members, and starts none.
func planCluster(t *testing.T) *clusterRig {
	r := &clusterRig{t: t, secret: clusterSecret(t)}
	r.members = []*clusterMember{r.newMember(), r.newMember(), r.newMember()}
	return r
}

func (r *clusterRig) newMember() *clusterMember {
	return &clusterMember{rig: r, data: r.t.TempDir(), sql: harness.FreeAddr(r.t), cluster: harness.FreeAddr(r.t)}
}

// startAll starts the members at once, and waits until they serve.
func (r *clusterRig) startAll() {
	for _, m := range r.members {
		m.start()
	}
	r.awaitHealth()
}

// awaitHealth waits until every member sees exactly the members, all up, and a leader and three replicas of each shard.
func (r *clusterRig) awaitHealth() {
	r.t.Helper()
	for _, m := range r.members {
		m.await(fmt.Sprintf(`SELECT (SELECT count(*) = %d AND bool_and(state = 'up') FROM glassdb.nodes)
			AND (SELECT count(leader) = count(*) AND bool_and(cardinality(replicas) = 3) FROM glassdb.shards)`, len(r.members)))
	}
}

// leader returns the member that leads shard 0, and the others.
func (r *clusterRig) leader() (leader *clusterMember, others []*clusterMember) {
	var address string
	harness.Eventually(r.t, "shard 0 has a leader", func() bool {
		return r.members[0].query(&address, `SELECT leader FROM glassdb.shards WHERE shard = 0`) == nil
	})
	i := slices.IndexFunc(r.members, func(m *clusterMember) bool { return m.sql == address })
	return r.members[i], slices.Delete(slices.Clone(r.members), i, i+1)
}

// start does not wait. Flags that are given override the rig's.
func (m *clusterMember) start(flags ...string) {
	var join []string
	for _, other := range m.rig.members[:3] {
		join = append(join, other.cluster)
	}
	m.Process = harness.Spawn(m.rig.t, append([]string{
		"serve", "--data", m.data, "--listen", m.sql,
		"--cluster-listen", m.cluster, "--join", strings.Join(join, ","), "--cluster-secret", m.rig.secret,
	}, flags...)...)
}

func (m *clusterMember) url() string {
	return "postgres://glassdb@" + m.sql + "/glassdb?sslmode=disable"
}

// query reads one value on a new connection.
func (m *clusterMember) query(into any, sql string, args ...any) error {
	ctx, cancel := context.WithTimeout(m.rig.t.Context(), harness.Patience)
	defer cancel()
	conn, err := pgx.Connect(ctx, m.url())
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	return conn.QueryRow(ctx, sql, args...).Scan(into)
}

func (m *clusterMember) await(condition string, args ...any) {
	m.rig.t.Helper()
	harness.Eventually(m.rig.t, m.sql+" says "+condition, func() (holds bool) {
		if m.Ended() {
			m.rig.t.Fatalf("%s has stopped", m.sql)
		}
		return m.query(&holds, condition, args...) == nil && holds
	})
}
