package form

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/txn/local"
)

// Candidates first see random subsets of each other, and never a founder, as if it had crashed. Then all see all.
func TestAMajorityMakesExactlyOneFounder(t *testing.T) {
	for seed := range uint64(2000) {
		random := rand.New(rand.NewPCG(seed, 0))
		nodes := make([]Candidate, 2+random.IntN(6))
		for i, id := range random.Perm(len(nodes)) {
			nodes[i] = Candidate{Node: peer.ID(id + 1), Address: fmt.Sprint(i)}
		}
		founders := map[int]bool{}
		for round := range 300 {
			own := random.IntN(len(nodes))
			var others []Candidate
			for i, other := range nodes {
				if i != own && !founders[i] && (round > 100 || random.IntN(3) > 0) {
					others = append(others, other)
				}
			}
			if pledge, found := Decide(nodes[own], others, len(nodes)/2+1); found {
				founders[own] = true
			} else if !founders[own] {
				nodes[own].Pledge = pledge
			}
		}
		if len(founders) != 1 {
			t.Fatalf("seed %d: the founders are %v among %+v", seed, founders, nodes)
		}
	}
}

func TestAPledgeLapsesOnlyWhenItsHolderIsWiped(t *testing.T) {
	own := Candidate{Node: 5, Address: "b", Pledge: Pledge{1, "a"}}
	if pledge, _ := Decide(own, []Candidate{{Node: 2, Address: "c"}}, 2); pledge != own.Pledge {
		t.Errorf("the holder is only silent, but the pledge became %v", pledge)
	}
	if pledge, _ := Decide(own, []Candidate{{Node: 9, Address: "a"}}, 2); pledge != (Pledge{}) {
		t.Errorf("the holder is gone, but the pledge is %v", pledge)
	}
}

func TestARecordOutlastsACrashAndMarksOnlyAMember(t *testing.T) {
	disk := vfs.NewCrashableMem()
	if _, err := Lock(disk, "a/b"); err != nil {
		t.Fatal(err)
	}
	for _, want := range []Record{{Format: 1, Node: 7, Pledge: Pledge{3, "x:1"}}, {Format: 1, Node: 7, Cluster: 1<<63 + 1}} {
		if err := want.Save(disk, "a/b"); err != nil {
			t.Fatal(err)
		}
		crashed := disk.CrashClone(vfs.CrashCloneCfg{})
		if got, err := Load(crashed, "a/b"); got != want {
			t.Errorf("loaded %+v (%v), want %+v", got, err, want)
		}
		if _, err := crashed.Stat("a/b/" + local.MemberFile); (err == nil) != (want.Cluster != 0) {
			t.Errorf("with %+v, looking for the member's file gave %v", want, err)
		}
	}
}

func TestARecordOfAnUnknownFormatIsRefused(t *testing.T) {
	disk := vfs.NewMem()
	file, err := disk.Create(local.MemberFile, vfs.WriteCategoryUnspecified)
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprint(file, `{"format": 2, "node": 1}`)
	if _, err := Load(disk, ""); err == nil || !strings.Contains(err.Error(), "format version 2") {
		t.Errorf("got %v", err)
	}
}
