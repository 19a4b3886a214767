package gossip

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/memberlist"
)

const maxPacket = 64 << 10

// Listen opens a TCP port, and the UDP port of the same number.
func Listen(address string) (net.Listener, net.PacketConn, error) {
	for tries := 1; ; tries++ {
		stream, err := net.Listen("tcp", address)
		if err != nil {
			return nil, nil, err
		}
		packets, err := net.ListenPacket("udp", stream.Addr().String())
		if err == nil {
			return stream, packets, nil
		}
		// With port 0, the next number that is free for TCP may be free for UDP too.
		if stream.Close(); !strings.HasSuffix(address, ":0") || tries == 10 {
			return nil, nil, err
		}
	}
}

// transport is memberlist's network: a UDP socket, and streams that share the mesh's TCP port.
type transport struct {
	advertised *net.UDPAddr
	socket     net.PacketConn
	streams    Streams
	packets    chan *memberlist.Packet
	closed     chan struct{}
}

func startTransport(advertised *net.UDPAddr, socket net.PacketConn, streams Streams) *transport {
	t := &transport{advertised, socket, streams, make(chan *memberlist.Packet), make(chan struct{})}
	go t.read()
	return t
}

func (t *transport) read() {
	buffer := make([]byte, maxPacket)
	for {
		n, from, err := t.socket.ReadFrom(buffer)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil || n == 0 {
			continue
		}
		select {
		case t.packets <- &memberlist.Packet{Buf: slices.Clone(buffer[:n]), From: from, Timestamp: time.Now()}:
		case <-t.closed:
			return
		}
	}
}

func (t *transport) FinalAdvertiseAddr(string, int) (net.IP, int, error) {
	return t.advertised.AddrPort().Addr().Unmap().AsSlice(), t.advertised.Port, nil
}

func (t *transport) WriteTo(packet []byte, address string) (time.Time, error) {
	to, err := netip.ParseAddrPort(address)
	if err == nil {
		_, err = t.socket.WriteTo(packet, net.UDPAddrFromAddrPort(to))
	}
	return time.Now(), err
}

func (t *transport) DialTimeout(address string, timeout time.Duration) (net.Conn, error) {
	return t.streams.DialGossip(address, timeout)
}

func (t *transport) PacketCh() <-chan *memberlist.Packet { return t.packets }
func (t *transport) StreamCh() <-chan net.Conn           { return t.streams.GossipStreams() }

func (t *transport) Shutdown() error {
	close(t.closed)
	return t.socket.Close()
}
