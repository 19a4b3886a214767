package shard

import (
	"encoding/binary"
	"errors"
)

var errMalformed = errors.New("malformed bytes")

// coder encodes or decodes, so that each layout is written down once. Encoding never writes through the pointers it
// is given, and decoded byte strings share the input.
type coder struct {
	data     []byte // the output so far, or the input that is left
	decoding bool
	failed   bool
	// spill, if set, takes the output whenever a piece's worth has gathered, so that it is never all in memory.
	spill func([]byte)
}

// finish reports whether a decoding read its input exactly.
func (c *coder) finish() error {
	if c.failed || len(c.data) > 0 {
		return errMalformed
	}
	return nil
}

func (c *coder) fail() { c.failed, c.data = true, nil }

func (c *coder) take(n uint64) []byte {
	if n > uint64(len(c.data)) {
		c.fail()
		return nil
	}
	taken := c.data[:n:n]
	c.data = c.data[n:]
	return taken
}

func number[T ~uint8 | ~uint32 | ~uint64 | ~int | ~int64](c *coder, v *T) {
	if !c.decoding {
		c.data = binary.AppendUvarint(c.data, uint64(*v))
		return
	}
	u, n := binary.Uvarint(c.data)
	if n <= 0 || uint64(T(u)) != u {
		c.fail()
		return
	}
	*v, c.data = T(u), c.data[n:]
}

func (c *coder) flag(v *bool) {
	var b byte
	if *v {
		b = 1
	}
	if number(c, &b); c.decoding {
		*v = b != 0
	}
}

// present codes whether an optional part follows.
func (c *coder) present(is bool) bool {
	c.flag(&is)
	return is
}

func (c *coder) fixed(v []byte) {
	if c.decoding {
		copy(v, c.take(uint64(len(v))))
	} else {
		c.data = append(c.data, v...)
	}
}

// bytes keeps nil and empty apart.
func (c *coder) bytes(v *[]byte) {
	var n uint64
	if *v != nil {
		n = uint64(len(*v)) + 1
	}
	number(c, &n)
	switch {
	case !c.decoding:
		c.data = append(c.data, *v...)
	case n == 0:
		*v = nil
	default:
		*v = c.take(n - 1)
	}
}

// rest codes the bytes that end the input.
func (c *coder) rest(v *[]byte) {
	if c.decoding {
		*v = c.take(uint64(len(c.data)))
	} else {
		c.data = append(c.data, *v...)
	}
}

func (c *coder) text(v *string) {
	n := uint64(len(*v))
	if number(c, &n); c.decoding {
		*v = string(c.take(n))
	} else {
		c.data = append(c.data, *v...)
	}
}

// length codes the size of a collection. Every item takes a byte or more, which bounds what bad input can allocate.
func (c *coder) length(n int) int {
	if number(c, &n); c.decoding && (n < 0 || n > len(c.data)) {
		c.fail()
		return 0
	}
	return n
}

func list[T any](c *coder, v *[]T, item func(*coder, *T)) {
	n := c.length(len(*v))
	if c.decoding {
		if *v = nil; n > 0 {
			*v = make([]T, n)
		}
	}
	for i := range n {
		if item(c, &(*v)[i]); c.spill != nil && len(c.data) >= pieceSize {
			c.spill(c.data[:len(c.data)/pieceSize*pieceSize])
			c.data = c.data[:copy(c.data, c.data[len(c.data)/pieceSize*pieceSize:])]
		}
	}
}

func table[K comparable, V any](c *coder, m *map[K]V, pair func(*coder, *K, *V)) {
	n := c.length(len(*m))
	if !c.decoding {
		for k, v := range *m {
			pair(c, &k, &v)
		}
		return
	}
	*m = make(map[K]V, n)
	for range n {
		var k K
		var v V
		pair(c, &k, &v)
		(*m)[k] = v
	}
}
