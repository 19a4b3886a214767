package placement

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

func node(id peer.ID) *Node {
	return &Node{ID: id, Address: fmt.Sprint("cluster-", id), SQL: fmt.Sprint("sql-", id)}
}

func edited(t *testing.T, m *Map, e Edit) *Map {
	t.Helper()
	next, err := m.Edited(e)
	if err != nil {
		t.Fatal(err)
	}
	if again, _ := next.Edited(e); again != next {
		t.Fatalf("making %+v twice changed\n%+v into\n%+v", e, next, again)
	}
	return next
}

func settled(t *testing.T, m *Map) *Map {
	t.Helper()
	for rounds := 0; !m.Settled(); rounds++ {
		if rounds > 100 {
			t.Fatalf("replicas never stop moving: %+v", m)
		}
		for group := range m.Groups {
			m = edited(t, m, Edit{Settle: &Arrival{peer.Group(group), m.Groups[group].Epoch}})
		}
	}
	return m
}

func spread(counts map[peer.ID]int) int {
	values := slices.Collect(maps.Values(counts))
	return slices.Max(values) - slices.Min(values)
}

func TestAnyHistoryOfJoinsAndRemovalsEndsBalanced(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		m := Found(1, verify.Identity{Shards: 1 + random.IntN(12)}, *node(1), 1+random.IntN(5), 0)
		present, gone := map[[2]uint64]bool{}, map[[2]uint64]bool{}
		for step := range peer.ID(25) {
			var e Edit
			switch group := random.IntN(len(m.Groups)); random.IntN(5) {
			case 0, 1:
				e.Admit = node(step + 2)
			case 2:
				if len(m.staying()) > 1 {
					e.Retire = m.Nodes[random.IntN(len(m.Nodes))].ID
				}
			default:
				e.Settle = &Arrival{peer.Group(group), m.Groups[group].Epoch}
			}
			m = edited(t, m, e)
			now := map[[2]uint64]bool{}
			for group, g := range m.Groups {
				for _, r := range slices.Concat(g.Voters, g.Learners, g.Outgoing) {
					if now[[2]uint64{uint64(group), uint64(r)}] = true; gone[[2]uint64{uint64(group), uint64(r)}] || g.On(r.Node()) != r {
						t.Fatalf("seed %d: replica %x was erased before, or shares its node: %+v", seed, r, g)
					}
				}
			}
			for r := range present {
				gone[r] = !now[r]
			}
			present = now
		}

		m = settled(t, m)
		holds, leads := map[peer.ID]int{}, map[peer.ID]int{}
		for _, n := range m.Nodes {
			if holds[n.ID], leads[n.ID] = 0, 0; n.Leaving {
				t.Fatalf("seed %d: node %v never left", seed, n.ID)
			}
		}
		for _, g := range m.Groups[1:] {
			if leads[g.Leader.Node()]++; len(g.Voters) != min(m.Replicas, len(m.Nodes)) || !slices.Contains(g.Voters, g.Leader) {
				t.Fatalf("seed %d: %d nodes and %d replicas gave %+v", seed, len(m.Nodes), m.Replicas, g)
			}
			for _, r := range g.Voters {
				holds[r.Node()]++
			}
		}
		if spread(holds) > 1 || spread(leads) > 2 {
			t.Fatalf("seed %d: nodes hold %v and lead %v", seed, holds, leads)
		}
	}
}

func TestAClusterAwaitsItsFirstMembers(t *testing.T) {
	m := Found(1, verify.Identity{Shards: 3}, *node(1), 3, 3)
	if m = settled(t, edited(t, m, Edit{Admit: node(2)})); m.Awaited == 0 {
		t.Fatal("it serves with two of three nodes")
	}
	if m = edited(t, m, Edit{Admit: node(3)}); m.Awaited == 0 {
		t.Fatal("it serves before the third node has its replicas")
	}
	if settled(t, m).Awaited != 0 {
		t.Fatal("it never serves")
	}
}

func TestANewNodeAtAMembersAddressReplacesIt(t *testing.T) {
	m := settled(t, edited(t, Found(1, verify.Identity{Shards: 2}, *node(1), 3, 0), Edit{Admit: node(2)}))
	wiped := *node(2)
	wiped.ID = 3
	m = settled(t, edited(t, m, Edit{Admit: &wiped}))
	if id, err := m.Find("sql-2"); id != 3 || m.Node(2) != nil {
		t.Fatalf("the address belongs to %v (%v) in %+v", id, err, m)
	}
	if edited(t, m, Edit{Admit: node(2)}) != m {
		t.Fatal("the replaced node came back")
	}
}

func TestRemovalIsRefusedForTheLastNodeAndForAStranger(t *testing.T) {
	m := Found(1, verify.Identity{Shards: 1}, *node(1), 3, 0)
	if _, err := m.Edited(Edit{Retire: 1}); !errors.Is(err, txn.ErrLastNode) {
		t.Errorf("removing the last node: %v", err)
	}
	if _, err := m.Find("elsewhere"); !errors.Is(err, txn.ErrNoSuchNode) {
		t.Errorf("finding a stranger: %v", err)
	}
	m = edited(t, m, Edit{Admit: &Node{ID: 2, Address: "other", SQL: node(1).SQL}})
	if _, err := m.Find(node(1).SQL); !errors.Is(err, txn.ErrNoSuchNode) {
		t.Errorf("finding one of two nodes by the address that both listen on: %v", err)
	}
}
