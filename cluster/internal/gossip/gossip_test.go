package gossip

import (
	"log/slog"
	"net"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/mesh"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/rpc"
	"github.com/glassdb/glassdb/cluster/internal/secret"
)

func start(t *testing.T, id peer.ID, cluster uint64, letter string) (*List, peer.Card) {
	t.Helper()
	keys, err := secret.Derive([]byte(strings.Repeat(letter, secret.MinLength)))
	if err != nil {
		t.Fatal(err)
	}
	stream, packets, err := Listen("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	log := slog.New(slog.DiscardHandler)
	network := mesh.New(stream, keys, log)
	rpc.New(network).Serve()
	t.Cleanup(network.Close)
	card := peer.Card{ID: id, Cluster: cluster, Address: stream.Addr().(*net.TCPAddr).String(), SQL: "sql"}
	list, err := Start(card, keys.Gossip, packets, network, log)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(list.Close)
	return list, card
}

func (l *List) has(card peer.Card) bool {
	return slices.ContainsFunc(l.Cards(), func(c peer.Card) bool { return reflect.DeepEqual(c, card) })
}

func TestCardsReachOnlyNodesWithTheSameSecretAndLedger(t *testing.T) {
	t.Parallel()
	a, cardA := start(t, 1, 7, "s")
	b, _ := start(t, 2, 7, "s")
	c, cardC := start(t, 3, 7, "s")
	wrongSecret, _ := start(t, 4, 7, "t")
	otherLedger, _ := start(t, 5, 8, "s")
	wrongSecret.Meet(cardA.Address)
	otherLedger.Meet(cardA.Address)
	cardC.Holds, cardC.Leads = []int{0, 9, 1023}, []int{9}
	c.Publish(cardC)
	for deadline := time.Now().Add(time.Minute); !b.has(cardC); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("a card never passed through a third node: %+v", b.Cards())
		}
		b.Meet(cardA.Address)
		c.Meet(cardA.Address)
	}
	if len(a.Cards()) != 3 || len(wrongSecret.Cards()) != 1 || len(otherLedger.Cards()) != 1 {
		t.Errorf("a member has %+v, and the outsiders %+v and %+v", a.Cards(), wrongSecret.Cards(), otherLedger.Cards())
	}
}

func FuzzDecodeCard(f *testing.F) {
	f.Add(encodeCard(peer.Card{ID: 1, Cluster: 2, Address: "a:1", SQL: "b:2", Holds: []int{0, 17}, Leads: []int{17}}))
	f.Fuzz(func(t *testing.T, b []byte) {
		card, err := decodeCard(b)
		if err != nil || slices.Max(slices.Concat(card.Holds, card.Leads, []int{0})) >= maxShards {
			return
		}
		if again, err := decodeCard(encodeCard(card)); !reflect.DeepEqual(again, card) {
			t.Fatalf("%+v came back as %+v: %v", card, again, err)
		}
	})
}
