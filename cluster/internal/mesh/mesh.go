// Package mesh is the network between nodes: gRPC streams over mutual TLS.
//
// A node has one TCP port. TLS negotiates whether a connection is gRPC or a
// gossip stream, so nothing is parsed before the secret is proven. To each peer
// a node keeps three connections, with one stream on each: the two lanes of
// one-way messages, and one for calls. A large transaction therefore never
// stands in front of a heartbeat.
//
// One gRPC message is a batch of frames, all those queued while the batch before
// it was written:
//
//	kind (1 byte) | call number (uvarint) | length (uvarint) | payload
//
// The service's name carries the version of this format and of all that travels in it.
package mesh

import (
	"context"
	"log/slog"
	"math"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/keepalive"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/secret"
)

const (
	serviceName = "glassdb.cluster.v1.Node"
	streamName  = "Exchange"
	// window is fixed, which spares gRPC the pings that it would measure the link with.
	window = 4 << 20
	// A connection that is silent for keepaliveTime is pinged, and closed after keepaliveTimeout more.
	keepaliveTime    = 10 * time.Second
	keepaliveTimeout = 5 * time.Second
)

// callLane is the lane after those of package peer.
const callLane = peer.Log + 1

// Mesh is a peer.Network.
type Mesh struct {
	keys        *secret.Keys
	log         *slog.Logger
	listener    net.Listener
	server      *grpc.Server
	handler     peer.Handler
	grpcConns   chan net.Conn
	gossipConns chan net.Conn
	lastRefusal atomic.Int64

	ctx   context.Context
	stop  context.CancelFunc
	tasks sync.WaitGroup

	mu    sync.Mutex
	links map[route]*link
}

type route struct {
	address string
	lane    peer.Lane
}

// New makes a mesh that owns listener. Call Serve before anything else but Close.
func New(listener net.Listener, keys *secret.Keys, log *slog.Logger) *Mesh {
	m := &Mesh{
		keys: keys, log: log, listener: listener, links: map[route]*link{},
		grpcConns: make(chan net.Conn), gossipConns: make(chan net.Conn),
	}
	m.ctx, m.stop = context.WithCancel(context.Background())
	// The connections that gRPC gets are TLS already, so it needs no credentials of its own.
	m.server = grpc.NewServer(
		grpc.ForceServerCodecV2(batchCodec{}),
		grpc.MaxRecvMsgSize(math.MaxInt32),
		grpc.StaticStreamWindowSize(window),
		grpc.StaticConnWindowSize(window),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: keepaliveTime, Timeout: keepaliveTimeout}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: keepaliveTime / 2, PermitWithoutStream: true}),
		grpc.WaitForHandlers(true),
	)
	m.server.RegisterService(&grpc.ServiceDesc{
		ServiceName: serviceName,
		Streams: []grpc.StreamDesc{{
			StreamName: streamName, ClientStreams: true, ServerStreams: true,
			Handler: func(_ any, s grpc.ServerStream) error { return m.exchange(s) },
		}},
	}, nil)
	return m
}

// Serve implements peer.Network.
func (m *Mesh) Serve(h peer.Handler) {
	m.handler = h
	m.tasks.Go(m.accept)
	m.tasks.Go(func() {
		// Serve fails only once the server is stopped.
		_ = m.server.Serve(&handedListener{conns: m.grpcConns, address: m.listener.Addr(), closed: make(chan struct{})})
	})
}

// exchange serves one stream that another node opened.
func (m *Mesh) exchange(s grpc.ServerStream) error {
	ctx, stop := context.WithCancel(s.Context())
	var (
		answers = newOutbox()
		tasks   sync.WaitGroup
		mu      sync.Mutex
		running = map[uint64]context.CancelFunc{}
	)
	defer tasks.Wait()
	defer stop()
	finish := func(call uint64) {
		mu.Lock()
		defer mu.Unlock()
		if cancel, ok := running[call]; ok {
			delete(running, call)
			cancel()
		}
	}
	tasks.Go(func() { answers.drain(ctx, s) })
	return readFrames(s, func(f frame) {
		switch f.kind {
		case frameMessage:
			m.handler.Receive(f.payload)
		case frameCancel:
			finish(f.call)
		case frameLast:
			ctx, cancel := context.WithCancel(ctx)
			mu.Lock()
			running[f.call] = cancel
			mu.Unlock()
			tasks.Go(func() {
				defer finish(f.call)
				answers.putCall(ctx, nil, f.call, m.handler.Answer(ctx, f.payload))
			})
		}
	})
}

// Send implements peer.Network.
func (m *Mesh) Send(address string, lane peer.Lane, message []byte) {
	if l := m.link(route{address, lane}); l != nil {
		l.out.put(frame{kind: frameMessage, payload: message})
	}
}

// Call implements peer.Network.
func (m *Mesh) Call(ctx context.Context, address string, request []byte) ([]byte, error) {
	l := m.link(route{address, callLane})
	if l == nil {
		return nil, notSent(address, net.ErrClosed)
	}
	return l.call(ctx, request)
}

// link returns the link on a route, and starts one if there is none. It returns nil once the mesh is closed.
func (m *Mesh) link(r route) *link {
	m.mu.Lock()
	defer m.mu.Unlock()
	if l, ok := m.links[r]; ok || m.ctx.Err() != nil {
		return l
	}
	l := newLink(r.address)
	m.links[r] = l
	m.tasks.Go(func() {
		if wasUp := l.run(m); wasUp && m.ctx.Err() == nil {
			m.handler.Lost(r.address)
		}
		select { // meanwhile the broken link fails its users at once
		case <-time.After(redialPause):
		case <-m.ctx.Done():
		}
		m.mu.Lock()
		defer m.mu.Unlock()
		delete(m.links, r)
	})
	return l
}

// Close implements peer.Network.
func (m *Mesh) Close() {
	m.mu.Lock()
	m.stop()
	m.mu.Unlock()
	m.listener.Close()
	m.server.Stop()
	m.tasks.Wait()
}
