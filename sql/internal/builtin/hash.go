package builtin

import (
	"encoding/binary"
	"math/bits"
)

// Applications turn names into the keys of advisory locks with these, and some store the result, so they give PostgreSQL's numbers.
func init() {
	Register(
		pure1("hashtext", text, int4, func(s string) int64 { return int64(int32(jenkinsHash(s, 0))) }),
		pure2("hashtextextended", text, int8, int8, func(s string, seed int64) int64 { return int64(jenkinsHash(s, uint64(seed))) }),
	)
}

// jenkinsState is the three words of Bob Jenkins's lookup3 hash.
type jenkinsState [3]uint32

func (s *jenkinsState) mix() {
	for i, rotation := range [...]int{4, 6, 8, 16, 19, 4} {
		a, b, c := &s[i%3], &s[(i+1)%3], &s[(i+2)%3]
		*a = (*a - *c) ^ bits.RotateLeft32(*c, rotation)
		*c += *b
	}
}

func (s *jenkinsState) finish() {
	for i, rotation := range [...]int{14, 11, 25, 16, 4, 14, 24} {
		a, b := &s[(i+2)%3], &s[(i+1)%3]
		*a = (*a ^ *b) - bits.RotateLeft32(*b, rotation)
	}
}

func (s *jenkinsState) absorb(block []byte) {
	for i := range s {
		s[i] += binary.LittleEndian.Uint32(block[4*i:])
	}
}

func jenkinsHash(data string, seed uint64) uint64 {
	const blockSize = 12
	start := 0x9e3779b9 + uint32(len(data)) + 3923095
	s := jenkinsState{start, start, start}
	if seed != 0 {
		s[0], s[1] = s[0]+uint32(seed>>32), s[1]+uint32(seed)
		s.mix()
	}
	for ; len(data) >= blockSize; data = data[blockSize:] {
		s.absorb([]byte(data[:blockSize]))
		s.mix()
	}
	var last [blockSize]byte
	copy(last[9:], data[copy(last[:8], data):]) // the third word's lowest byte stays zero
	s.absorb(last[:])
	s.finish()
	return uint64(s[1])<<32 | uint64(s[2])
}
