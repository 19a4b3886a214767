package mesh

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"math/rand/v2"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/secret"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// echo answers a request with itself, except that it holds "wait" until the caller gives up.
type echo struct {
	*Mesh
	address string
	events  chan string
}

func (e echo) Receive(message []byte) { e.events <- "got " + string(message) }
func (e echo) Lost(address string)    { e.events <- "lost " + address }

func (e echo) Answer(ctx context.Context, request []byte) []byte {
	if string(request) == "wait" {
		e.events <- "waiting"
		<-ctx.Done()
		e.events <- "given up"
	}
	return request
}

func (e echo) expect(t *testing.T, want string) {
	t.Helper()
	select {
	case got := <-e.events:
		if got != want {
			t.Fatalf("%q happened, not %q", got, want)
		}
	case <-time.After(time.Minute):
		t.Fatalf("%q never happened", want)
	}
}

func start(t *testing.T, letter string) echo {
	t.Helper()
	keys, err := secret.Derive([]byte(strings.Repeat(letter, secret.MinLength)))
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	e := echo{New(listener, keys, slog.New(slog.DiscardHandler)), listener.Addr().String(), make(chan string, 16)}
	e.Serve(e)
	t.Cleanup(e.Close)
	return e
}

func TestCallsOfEverySizeShareAConnection(t *testing.T) {
	a, b := start(t, "s"), start(t, "s")
	var calls sync.WaitGroup
	for _, size := range []int{1, 100, partSize - 1, partSize, partSize + 1, 2 * partSize, 3 * window} {
		calls.Go(func() {
			request := make([]byte, size)
			_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(request)
			if answer, err := a.Call(t.Context(), b.address, request); !bytes.Equal(answer, request) {
				t.Errorf("%d bytes came back as %d others: %v", size, len(answer), err)
			}
		})
	}
	calls.Wait()
}

func TestACallerThatGivesUpEndsItsHandler(t *testing.T) {
	a, b := start(t, "s"), start(t, "s")
	ctx, cancel := context.WithCancel(t.Context())
	failure := make(chan error)
	go func() {
		_, err := a.Call(ctx, b.address, []byte("wait"))
		failure <- err
	}()
	b.expect(t, "waiting")
	cancel()
	if err := <-failure; !errors.Is(err, context.Canceled) || errors.Is(err, peer.ErrNotSent) {
		t.Errorf("a call that was handled failed with %v", err)
	}
	b.expect(t, "given up")
}

func TestAPeerThatClosesIsReportedAndThenCertainlyNotReached(t *testing.T) {
	a, b := start(t, "s"), start(t, "s")
	a.Send(b.address, peer.Control, []byte("hello"))
	b.expect(t, "got hello")
	b.Close()
	a.expect(t, "lost "+b.address)
	if _, err := a.Call(t.Context(), b.address, []byte("x")); !errors.Is(err, peer.ErrNotSent) {
		t.Errorf("got %v", err)
	}
}

func TestAnotherSecretIsRefusedByName(t *testing.T) {
	a, b := start(t, "s"), start(t, "t")
	if _, err := a.Call(t.Context(), b.address, []byte("x")); !errors.Is(err, peer.ErrWrongSecret) || !errors.Is(err, peer.ErrNotSent) {
		t.Errorf("a call: %v", err)
	}
	if _, err := a.DialGossip(b.address, time.Minute); !errors.Is(err, peer.ErrWrongSecret) {
		t.Errorf("gossip: %v", err)
	}
}

func TestAClientThatTrustsAnyServerStillNeedsTheSecret(t *testing.T) {
	a, b := start(t, "s"), start(t, "t")
	config := a.keys.TLS(protocolGRPC)
	config.InsecureSkipVerify = true
	conn, err := tls.Dial("tcp", b.address, config)
	if err == nil { // in TLS 1.3 the server's verdict follows the handshake
		defer conn.Close()
		_, err = conn.Read(make([]byte, 1))
	}
	if !isWrongSecret(err) {
		t.Errorf("got %v", err)
	}
}

func FuzzCutFrame(f *testing.F) {
	f.Add(frame{frameLast, 300, []byte("payload")}.appendTo(nil))
	f.Fuzz(func(t *testing.T, batch []byte) {
		if len(batch) == 0 {
			return
		}
		first, rest, err := cutFrame(batch)
		if err != nil {
			return
		}
		again, _, err := cutFrame(first.appendTo(nil))
		if err != nil || again.call != first.call || !bytes.Equal(again.payload, first.payload) || len(rest) >= len(batch) {
			t.Fatalf("%+v came back as %+v: %v", first, again, err)
		}
	})
}
