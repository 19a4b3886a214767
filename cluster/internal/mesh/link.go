package mesh

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

const redialPause = 100 * time.Millisecond

var errOtherVersion = errors.New("the node speaks another version of the cluster protocol")

// link is one attempt at a connection to a peer, from dialling until it breaks.
type link struct {
	address string
	out     *outbox
	up      chan struct{}
	broken  chan struct{}
	err     error // why it broke

	mu       sync.Mutex
	lastCall uint64
	waiting  map[uint64]chan<- []byte
}

func newLink(address string) *link {
	return &link{
		address: address, out: newOutbox(), waiting: map[uint64]chan<- []byte{},
		up: make(chan struct{}), broken: make(chan struct{}),
	}
}

// run returns when the link is broken.
func (l *link) run(m *Mesh) (wasUp bool) {
	defer close(l.broken)
	conn, err := m.dial(m.ctx, l.address, protocolGRPC)
	if err != nil {
		l.err = err
		return false
	}
	defer conn.Close()
	client, err := clientOver(conn)
	if err != nil {
		l.err = err
		return false
	}
	defer client.Close()

	var writer sync.WaitGroup
	defer writer.Wait()
	ctx, stop := context.WithCancel(m.ctx)
	defer stop()
	s, err := client.NewStream(ctx, &grpc.StreamDesc{ClientStreams: true, ServerStreams: true}, "/"+serviceName+"/"+streamName)
	if err != nil {
		l.err = err
		return false
	}
	close(l.up)
	writer.Go(func() { l.out.drain(ctx, s) })
	l.err = readFrames(s, func(f frame) {
		if answer := l.forget(f.call); answer != nil && f.kind == frameLast {
			answer <- f.payload
		}
	})
	if status.Code(l.err) == codes.Unimplemented {
		l.err = errOtherVersion
	}
	return true
}

// clientOver speaks gRPC on a connection that is TLS already. It never dials again: a new link does, and keeps the
// reason for a failure, which gRPC would turn into text.
func clientOver(conn net.Conn) (*grpc.ClientConn, error) {
	unused := make(chan net.Conn, 1)
	unused <- conn
	close(unused)
	return grpc.NewClient("passthrough:///node",
		grpc.WithContextDialer(func(context.Context, string) (net.Conn, error) {
			if conn, ok := <-unused; ok {
				return conn, nil
			}
			return nil, net.ErrClosed
		}),
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.ForceCodecV2(batchCodec{}), grpc.MaxCallRecvMsgSize(math.MaxInt32)),
		grpc.WithStaticStreamWindowSize(window),
		grpc.WithStaticConnWindowSize(window),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: keepaliveTime, Timeout: keepaliveTimeout}),
		grpc.WithDisableRetry(),
	)
}

func notSent(address string, why error) error {
	return fmt.Errorf("%w to %s: %w", peer.ErrNotSent, address, why)
}

func (l *link) call(ctx context.Context, request []byte) ([]byte, error) {
	select {
	case <-l.up:
	case <-l.broken:
	case <-ctx.Done():
		return nil, notSent(l.address, ctx.Err())
	}
	select {
	case <-l.broken:
		return nil, notSent(l.address, l.err)
	default:
	}

	answer := make(chan []byte, 1)
	l.mu.Lock()
	l.lastCall++
	call := l.lastCall
	l.waiting[call] = answer
	l.mu.Unlock()

	if !l.out.putCall(ctx, l.broken, call, request) {
		l.forget(call)
		return nil, notSent(l.address, errors.New("the request was cut short"))
	}
	select {
	case reply := <-answer:
		return reply, nil
	case <-l.broken:
		if len(answer) > 0 {
			return <-answer, nil
		}
		return nil, fmt.Errorf("lost the connection to %s: %w", l.address, l.err)
	case <-ctx.Done():
		l.forget(call)
		l.out.put(frame{kind: frameCancel, call: call})
		return nil, fmt.Errorf("no answer from %s: %w", l.address, ctx.Err())
	}
}

// forget ends the wait for a call, and returns where its answer was to go, or nil.
func (l *link) forget(call uint64) chan<- []byte {
	l.mu.Lock()
	defer l.mu.Unlock()
	answer := l.waiting[call]
	delete(l.waiting, call)
	return answer
}
