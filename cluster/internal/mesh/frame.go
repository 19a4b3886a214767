package mesh

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"sync"

	"google.golang.org/grpc/mem"
)

type frameKind byte

const (
	frameMessage frameKind = 1 + iota // one way
	framePart                         // a piece of a request or an answer, with more to come
	frameLast                         // the last piece
	frameCancel                       // the caller no longer waits
)

const (
	// partSize is how much of a large call goes out before other calls get a turn.
	partSize = 256 << 10
	// maxQueued bounds what is kept for a peer that does not read. Raft sends dropped messages again.
	maxQueued = 32 << 20
)

var errBadFrame = errors.New("a malformed frame arrived")

type frame struct {
	kind    frameKind
	call    uint64
	payload []byte
}

func (f frame) appendTo(batch []byte) []byte {
	batch = append(batch, byte(f.kind))
	batch = binary.AppendUvarint(batch, f.call)
	batch = binary.AppendUvarint(batch, uint64(len(f.payload)))
	return append(batch, f.payload...)
}

// cutFrame splits the first frame off a batch that is not empty. The payload is part of the batch.
func cutFrame(batch []byte) (f frame, rest []byte, err error) {
	f.kind, rest = frameKind(batch[0]), batch[1:]
	call, n := binary.Uvarint(rest)
	if n <= 0 || f.kind < frameMessage || f.kind > frameCancel {
		return frame{}, nil, errBadFrame
	}
	f.call, rest = call, rest[n:]
	size, n := binary.Uvarint(rest)
	if n <= 0 || size > uint64(len(rest)-n) {
		return frame{}, nil, errBadFrame
	}
	rest = rest[n:]
	f.payload = rest[:size:size]
	return f, rest[size:], nil
}

// stream is what gRPC's client and server streams have in common.
type stream interface {
	SendMsg(any) error
	RecvMsg(any) error
}

// readFrames hands on the frames of a stream until it fails. It joins the parts of a call, so each has one frameLast.
func readFrames(s stream, handle func(frame)) error {
	parts := map[uint64][][]byte{}
	for {
		var batch []byte
		if err := s.RecvMsg(&batch); err != nil {
			return err
		}
		for len(batch) > 0 {
			f, rest, err := cutFrame(batch)
			if err != nil {
				return err
			}
			batch = rest
			earlier, split := parts[f.call]
			if f.kind == framePart {
				parts[f.call] = append(earlier, f.payload)
				continue
			}
			if split {
				// Growing one slice would copy it whole, which Go cannot interrupt to send a heartbeat.
				if delete(parts, f.call); f.kind == frameLast {
					f.payload = bytes.Join(append(earlier, f.payload), nil)
				}
			}
			handle(f)
		}
	}
}

// outbox gathers frames while the batch before them is being written.
type outbox struct {
	mu    sync.Mutex
	batch []byte
	taken chan struct{} // closed when batch is next taken; nil if nobody waits for that
	ready chan struct{}
}

func newOutbox() *outbox { return &outbox{ready: make(chan struct{}, 1)} }

func (o *outbox) put(f frame) {
	o.mu.Lock()
	if f.kind != frameMessage || len(o.batch) < maxQueued {
		o.batch = f.appendTo(o.batch)
	}
	o.mu.Unlock()
	select {
	case o.ready <- struct{}{}:
	default:
	}
}

// putCall queues a request or an answer, a large one only as fast as it leaves. It gives up, and tells the other end
// to drop the parts, when ctx ends or broken is closed.
func (o *outbox) putCall(ctx context.Context, broken <-chan struct{}, call uint64, payload []byte) (whole bool) {
	for ; len(payload) > partSize; payload = payload[partSize:] {
		taken := o.nextTake()
		o.put(frame{framePart, call, payload[:partSize]})
		select {
		case <-taken:
			continue
		case <-ctx.Done():
		case <-broken:
		}
		o.put(frame{kind: frameCancel, call: call})
		return false
	}
	o.put(frame{frameLast, call, payload})
	return true
}

func (o *outbox) nextTake() <-chan struct{} {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.taken == nil {
		o.taken = make(chan struct{})
	}
	return o.taken
}

// drain writes batches to a stream until it fails or ctx ends.
func (o *outbox) drain(ctx context.Context, s stream) {
	for {
		select {
		case <-o.ready:
		case <-ctx.Done():
			return
		}
		o.mu.Lock()
		batch := o.batch
		o.batch = nil // gRPC keeps the old one until it is written
		if o.taken != nil {
			close(o.taken)
			o.taken = nil
		}
		o.mu.Unlock()
		if len(batch) == 0 {
			continue
		}
		if s.SendMsg(&batch) != nil {
			return // the reader gets the reason
		}
	}
}

// batchCodec makes a batch of frames, as a *[]byte, the whole of a gRPC message.
type batchCodec struct{}

func (batchCodec) Name() string { return "glassdb-frames" }

func (batchCodec) Marshal(v any) (mem.BufferSlice, error) {
	batch, ok := v.(*[]byte)
	if !ok {
		return nil, fmt.Errorf("cannot send a %T", v)
	}
	return mem.BufferSlice{mem.SliceBuffer(*batch)}, nil
}

func (batchCodec) Unmarshal(data mem.BufferSlice, v any) error {
	batch, ok := v.(*[]byte)
	if !ok {
		return fmt.Errorf("cannot receive a %T", v)
	}
	*batch = data.Materialize()
	return nil
}
