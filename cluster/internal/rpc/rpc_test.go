package rpc

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

// direct hands every call to one endpoint.
type direct struct {
	peer.Network
	to *Endpoint
}

func (d direct) Call(ctx context.Context, _ string, request []byte) ([]byte, error) {
	return handler{d.to}.Answer(ctx, request), nil
}

func pair(clientCluster, serverCluster uint64) (client, server *Endpoint) {
	server = New(nil)
	client = New(direct{to: server})
	client.Enter(clientCluster)
	server.Enter(serverCluster)
	return client, server
}

func TestAnErrorKeepsItsTextAndItsClass(t *testing.T) {
	client, server := pair(1, 1)
	for _, class := range append([]error{errors.New("of no class")}, classes...) {
		sent := fmt.Errorf("details: %w", class)
		OnCall(server, Get, func(context.Context, peer.Group, None) (None, error) { return None{}, sent })
		_, err := Call[None](t.Context(), client, "", Get, 1, None{})
		for _, other := range classes {
			if err == nil || err.Error() != sent.Error() || errors.Is(err, other) != errors.Is(sent, other) {
				t.Fatalf("%q arrived as %q, which is %q: %v", sent, err, other, errors.Is(err, other))
			}
		}
	}
}

func TestOnlyAGreetingCrossesBetweenClusters(t *testing.T) {
	for _, clusters := range [][2]uint64{{1, 2}, {0, 2}, {1, 0}, {0, 0}} {
		client, server := pair(clusters[0], clusters[1])
		echo := func(_ context.Context, _ peer.Group, text string) (string, error) { return text, nil }
		OnCall(server, Greet, echo)
		OnCall(server, Get, echo)
		server.OnMessage(Raft, func(peer.Group, []byte) { t.Errorf("%v: a message got through", clusters) })
		handler{server}.Receive(client.Header(Raft, 1, 0))
		if answer, err := Call[string](t.Context(), client, "", Greet, 0, "hello"); answer != "hello" {
			t.Errorf("%v: a greeting got %q, %v", clusters, answer, err)
		}
		if _, err := Call[string](t.Context(), client, "", Get, 1, "key"); !errors.Is(err, ErrElsewhere) {
			t.Errorf("%v: a read got %v", clusters, err)
		}
	}
}
