package e2e

import (
	"testing"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

func TestMain(m *testing.M) { harness.Main(m) }

func TestScriptsOnPostgres(t *testing.T) {
	if testing.Short() {
		t.Skip("this checks the scripts, not GlassDB")
	}
	harness.RunScripts(t, harness.Target{
		Kind:  harness.Oracle,
		Start: func(t *testing.T) []string { return []string{harness.Postgres(t)} },
	})
}

func TestScriptsOnOneShard(t *testing.T) {
	if testing.Short() {
		t.Skip("the same scripts run on three shards")
	}
	harness.RunScripts(t, harness.Target{
		Kind: "single", Reference: true, Parallel: true,
		Start: func(t *testing.T) []string { return []string{harness.StartShards(t, 1).URL()} },
	})
}

func TestScriptsOnThreeShards(t *testing.T) {
	harness.RunScripts(t, harness.Target{
		Kind: "sharded", Extended: true, Parallel: true,
		Start: func(t *testing.T) []string { return []string{harness.StartShards(t, 3).URL()} },
	})
}
