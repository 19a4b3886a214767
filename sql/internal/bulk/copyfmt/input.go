package copyfmt

import (
	"errors"
	"io"
	"slices"
	"strings"
)

const chunkSize = 64 << 10

// input is a window on a stream. It grows with the bytes that arrive, never with a length that they claim.
type input struct {
	source io.Reader
	buffer []byte
	start  int   // buffer[start:] is unread
	err    error // why the source ended
}

// unread is valid until the next call of has.
func (in *input) unread() []byte { return in.buffer[in.start:] }

func (in *input) skip(n int) { in.start += n }

// has reads until n bytes are unread, and reports whether the stream held that many.
func (in *input) has(n int) bool { return len(in.buffer)-in.start >= n || in.fill(n) }

func (in *input) fill(n int) bool {
	if in.start > 0 {
		in.buffer, in.start = in.buffer[:copy(in.buffer, in.unread())], 0
	}
	for len(in.buffer) < n && in.err == nil {
		in.buffer = slices.Grow(in.buffer, chunkSize)
		var read int
		read, in.err = in.source.Read(in.buffer[len(in.buffer):cap(in.buffer)])
		in.buffer = in.buffer[:len(in.buffer)+read]
	}
	return len(in.buffer) >= n
}

func (in *input) startsWith(prefix string) bool {
	return in.has(len(prefix)) && string(in.unread()[:len(prefix)]) == prefix
}

// failure is the source's error, or nil if it is open or has simply ended.
func (in *input) failure() error {
	if errors.Is(in.err, io.EOF) {
		return nil
	}
	return in.err
}

// arena makes immutable strings with one allocation for many rows.
type arena struct{ chunk strings.Builder }

func (a *arena) keep(data []byte) string {
	if a.chunk.Cap()-a.chunk.Len() < len(data) {
		a.chunk.Reset()
		a.chunk.Grow(max(len(data), chunkSize))
	}
	start := a.chunk.Len()
	a.chunk.Write(data)
	return a.chunk.String()[start:]
}
