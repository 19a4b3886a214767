package buffer

import "github.com/glassdb/glassdb/verify"

const (
	firstChunk = 128
	lastChunk  = 1 << 20
)

// arena copies small byte strings into shared chunks. It never reuses a byte, so what it returns stays valid.
type arena struct {
	free  []byte
	chunk int
}

// join returns a copy of a followed by b.
func (r *arena) join(a, b []byte) []byte {
	n := len(a) + len(b)
	var joined []byte
	if n > lastChunk/8 {
		joined = make([]byte, n)
	} else {
		if n > len(r.free) {
			r.chunk = min(max(4*r.chunk, firstChunk, n), lastChunk)
			r.free = make([]byte, r.chunk)
		}
		joined, r.free = r.free[:n:n], r.free[n:]
	}
	copy(joined[copy(joined, a):], b)
	return joined
}

func (r *arena) keySpan(key []byte) verify.Span {
	end := r.join(key, []byte{0})
	return verify.Span{Start: end[:len(key):len(key)], End: end}
}

func (r *arena) span(s verify.Span) verify.Span {
	n := len(s.Start)
	both := r.join(s.Start, s.End)
	return verify.Span{Start: both[:n:n], End: both[n:]}
}
