package mesh

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

// The application protocols that share the port, as TLS negotiates them.
const (
	protocolGRPC   = "h2"
	protocolGossip = "glassdb-gossip"
)

const (
	handshakeTimeout = 3 * time.Second
	// refusalQuiet is the least time between two log lines about refused connections.
	refusalQuiet = 10 * time.Second
)

// accept lets in whoever proves the secret, and passes the connection to gRPC or to gossip.
func (m *Mesh) accept() {
	config := m.keys.TLS(protocolGRPC, protocolGossip)
	for {
		raw, err := m.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // out of file descriptors, most likely
			m.log.Warn("cannot accept a cluster connection", "error", err)
			time.Sleep(redialPause)
			continue
		}
		m.tasks.Go(func() {
			conn := tls.Server(raw, config)
			ctx, cancel := context.WithTimeout(m.ctx, handshakeTimeout)
			defer cancel()
			if err := conn.HandshakeContext(ctx); err != nil {
				m.logRefusal(raw.RemoteAddr(), err)
				raw.Close()
				return
			}
			to := m.grpcConns
			if conn.ConnectionState().NegotiatedProtocol == protocolGossip {
				to = m.gossipConns
			}
			select {
			case to <- conn:
			case <-ctx.Done():
				raw.Close()
			}
		})
	}
}

func (m *Mesh) logRefusal(from net.Addr, err error) {
	if !isWrongSecret(err) {
		m.log.Debug("a cluster connection failed its handshake", "from", from, "error", err)
		return
	}
	now, last := time.Now().UnixNano(), m.lastRefusal.Load()
	if now-last > int64(refusalQuiet) && m.lastRefusal.CompareAndSwap(last, now) {
		m.log.Warn("refused a connection", "from", from, "error", peer.ErrWrongSecret)
	}
}

// isWrongSecret recognises a certificate that either end did not accept. The other end's verdict comes as a TLS alert.
func isWrongSecret(err error) bool {
	if _, ours := errors.AsType[*tls.CertificateVerificationError](err); ours {
		return true
	}
	alert, theirs := errors.AsType[*net.OpError](err)
	return theirs && alert.Op == "remote error"
}

func (m *Mesh) dial(ctx context.Context, address, protocol string) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	dialer := tls.Dialer{Config: m.keys.TLS(protocol)}
	conn, err := dialer.DialContext(ctx, "tcp", address)
	if isWrongSecret(err) {
		return nil, peer.ErrWrongSecret
	}
	return conn, err
}

// DialGossip opens a gossip stream to another node.
func (m *Mesh) DialGossip(address string, timeout time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(m.ctx, timeout)
	defer cancel()
	conn, err := m.dial(ctx, address, protocolGossip)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", address, err)
	}
	return conn, nil
}

// GossipStreams yields the gossip streams that other nodes open.
func (m *Mesh) GossipStreams() <-chan net.Conn { return m.gossipConns }

// handedListener is a net.Listener of connections that were accepted elsewhere.
type handedListener struct {
	conns   <-chan net.Conn
	address net.Addr
	closed  chan struct{}
	once    sync.Once
}

func (l *handedListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *handedListener) Close() error {
	l.once.Do(func() { close(l.closed) })
	return nil
}

func (l *handedListener) Addr() net.Addr { return l.address }
