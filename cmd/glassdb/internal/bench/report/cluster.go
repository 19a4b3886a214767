package report

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"gonum.org/v1/plot/plotter"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/bench"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/postgres"
)

// withCluster lends three nodes that each hold the ledger's one shard, its leader first.
func (s *suite) withCluster(use func(nodes []*server) error) (err error) {
	secret := filepath.Join(s.scratch, "secret")
	if err := os.WriteFile(secret, []byte(rand.Text()+rand.Text()), 0o600); err != nil {
		return err
	}
	nodes, peers := []*server{{}, {}, {}}, make([]string, 3)
	for i := range peers {
		if peers[i], err = postgres.FreeAddr(); err != nil {
			return err
		}
	}
	for i, v := range nodes {
		defer func() { err = errors.Join(err, v.stop(), os.RemoveAll(v.data)) }()
		if err := s.spawnNode(v, "--cluster-listen", peers[i], "--join", strings.Join(peers, ","), "--cluster-secret", secret,
			"--bootstrap-expect", "3", "--shards", "1", "--replicas", "3"); err != nil {
			return err
		}
	}
	for _, v := range nodes {
		if v.conn, err = s.connect(v.url()); err != nil {
			return err
		}
		defer v.conn.Close(s.ctx)
	}
	if _, err := nodes[0].conn.Exec(s.ctx, ledgerTable); err != nil {
		return err
	}
	var leader string
	if err := nodes[0].conn.QueryRow(s.ctx, "SELECT leader FROM glassdb.shards").Scan(&leader); err != nil {
		return err
	}
	first := max(0, slices.IndexFunc(nodes, func(v *server) bool { return v.addr == leader }))
	nodes[0], nodes[first] = nodes[first], nodes[0]
	return use(nodes)
}

func (s *suite) cluster() error {
	var alone, replicated bench.Result
	if err := s.withGlassDB(s.loadAndRun(s.newYCSB("balanced"), &alone, nil)); err != nil {
		return err
	}
	if err := s.withCluster(func(nodes []*server) error { return s.loadAndRun(s.newYCSB("balanced"), &replicated, nil)(nodes[0]) }); err != nil {
		return err
	}
	s.compareRates("YCSB balanced on 3 replicas on one machine, beside 1", replicated.TPS, alone.TPS, target{})
	return s.withCluster(s.failover)
}

// failover counts the commits made through the followers, before and after the leader is killed.
func (s *suite) failover(nodes []*server) error {
	const bucket, beforeDeath, afterDeath = 100 * time.Millisecond, 3 * time.Second, 7 * time.Second
	commits := make([]atomic.Int64, (beforeDeath+afterDeath)/bucket)
	ctx, cancel := context.WithTimeout(s.ctx, beforeDeath+afterDeath)
	defer cancel()
	started := time.Now()
	var clients sync.WaitGroup
	for client := range s.Clients {
		conn, err := s.connect(nodes[1+client%2].url())
		if err != nil {
			return err
		}
		clients.Go(func() {
			defer conn.Close(s.ctx)
			// A commit that fails, or whose outcome is unknown, is simply not counted.
			for id := client; ctx.Err() == nil && !conn.IsClosed(); id += s.Clients {
				_, err := conn.Exec(ctx, "INSERT INTO entries (id) VALUES ($1)", id)
				if i := int(time.Since(started) / bucket); err == nil && i < len(commits) {
					commits[i].Add(1)
				}
			}
		})
	}
	time.Sleep(time.Until(started.Add(beforeDeath)))
	err := nodes[0].process.Process.Kill()
	_ = nodes[0].process.Wait() // it was killed
	if clients.Wait(); err != nil {
		return err
	}
	var samples plotter.XYs
	idle := 0
	for i := range commits {
		samples = append(samples, plotter.XY{X: float64(i) * bucket.Seconds(), Y: float64(commits[i].Load()) / bucket.Seconds()})
		if commits[i].Load() == 0 && time.Duration(i)*bucket >= beforeDeath {
			idle++
		}
	}
	s.record(ratio{work: "Pause in commits when the leader is killed", value: float64(idle+1) * 1000 * bucket.Seconds(), unit: "ms", target: target{atMost: 3000}})
	s.section("Through a leader's death", "failover", [][]string{
		{"Commits/s just before", "Commits/s at the end"},
		{fmt.Sprintf("%.0f", samples[beforeDeath/bucket-2].Y), fmt.Sprintf("%.0f", samples[len(samples)-2].Y)},
	})
	return s.timeChart("failover", "Single-row inserts on 3 nodes; the leader is killed at 3 s", "commits a second", samples)
}
