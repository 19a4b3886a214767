package directory

import (
	"reflect"
	"testing"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

func claim(node peer.ID, reign uint64) Pulse {
	return Pulse{From: node, Address: node.String(), Holdings: []Holding{{Group: 1, Reign: reign}}}
}

func TestABeliefFollowsTheHighestTermOfANodeThatIsUp(t *testing.T) {
	d := New(2)
	d.Locate(1, "one")
	d.Locate(2, "two")
	silence := func() {
		for range maxSilence + 1 {
			d.Tick()
		}
	}
	for _, step := range []struct {
		what   string
		happen func()
		leader peer.ID
	}{
		{"a rumour", func() { d.Rumour(1, 2) }, 2},
		{"a claim", func() { d.Heard(claim(1, 4)) }, 1},
		{"the same claim", func() { d.Heard(claim(1, 4)) }, 1},
		{"a stranger's claim", func() { d.Heard(claim(3, 9)) }, 1},
		{"a later term", func() { d.Heard(claim(2, 5)) }, 2},
		{"a deposed leader's claim", func() { d.Heard(claim(1, 4)) }, 2},
		{"a broken connection", func() { d.Lost("2") }, 0},
		{"a stale rumour", func() { d.Rumour(1, 1) }, 0},
		{"the next pulse", func() { d.Heard(claim(2, 5)) }, 2},
		{"silence", silence, 0},
		{"a return", func() { d.Heard(claim(2, 5)) }, 2},
		{"stepping down", func() { d.Heard(claim(2, 0)) }, 0},
	} {
		before := d.Leader(1)
		step.happen()
		if got, ended := d.Leader(1).Node, before.Lasts.Err() != nil; got != step.leader || ended != (got != before.Node) {
			t.Fatalf("after %s the leader is %v, want %v; the belief in %v ended: %v", step.what, got, step.leader, before.Node, ended)
		}
	}
}

func FuzzDecodePulse(f *testing.F) {
	f.Add(claim(1, 4).AppendTo(nil))
	f.Fuzz(func(t *testing.T, b []byte) {
		if p, err := DecodePulse(b); err == nil && !reflect.DeepEqual(p.AppendTo(nil), b) {
			t.Fatalf("%x was read as %+v", b, p)
		}
	})
}
