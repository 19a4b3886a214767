package host

import (
	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/cluster/internal/atlas"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/placement"
	"github.com/glassdb/glassdb/cluster/internal/raftlog"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn/shard"
)

// Found makes the ledger in a store, new or long in use, the whole of a cluster of one node. Every log starts after a
// snapshot, so later replicas get the history as blocks. The map is stored last: until then Found can be done again.
func Found(db *ledger.DB, m *placement.Map) error {
	var failure error
	logs := raftlog.NewStore(db.Pebble(), func(err error) { failure = err })
	err := foundGroups(db, logs, m)
	if logs.Close(); failure != nil {
		return failure
	}
	if err != nil {
		return err
	}
	return atlas.Create(db.Pebble(), m)
}

func foundGroups(db *ledger.DB, logs *raftlog.Store, m *placement.Map) error {
	for g, place := range m.Groups {
		group := peer.Group(g)
		base := raftlog.Base{Index: 1, Term: 1, Conf: raftlog.Conf{Epoch: place.Epoch, Voters: place.Voters}}
		install := func(b *pebble.Batch) error { return atlas.SetApplied(b, base.Index) }
		if group != peer.Meta {
			checkpoint, err := checkpointOf(db, m, group.Shard())
			if err != nil {
				return err
			}
			checkpoint.Index++
			base.Index = checkpoint.Index
			install = func(b *pebble.Batch) error { return shard.Install(b, group.Shard(), checkpoint) }
		}
		if err := logs.Create(group, place.Voters[0]); err != nil {
			return err
		}
		if err := logs.Rebase(group, base, install); err != nil {
			return err
		}
	}
	return nil
}

func checkpointOf(db *ledger.DB, m *placement.Map, number int) (shard.Checkpoint, error) {
	machine, err := shard.Open(shard.Config{DB: db, Identity: m.Ledger, Shard: number})
	if err != nil {
		return shard.Checkpoint{}, err
	}
	err = machine.Close()
	return machine.Checkpoint(), err
}
