// Package signature checks Ed25519 signatures, with the very verdicts of crypto/ed25519.
//
// A server checks the same few clients' keys all day, and a client one ledger's. For a key
// that recurs, a table of its multiples turns the check's 250 doublings into 32 additions.
// Everything here is public, so none of it need take constant time.
package signature

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha512"
	"hash/maphash"
	"sync"
	"sync/atomic"

	"filippo.io/edwards25519"
)

// multiples holds (j+1)·256^i times a point at [i][j]. It takes 640 KiB.
type multiples [32][128]edwards25519.Point

func multiplesOf(p *edwards25519.Point) *multiples {
	m, unit := new(multiples), new(edwards25519.Point).Set(p)
	for i := range m {
		m[i][0].Set(unit)
		for j := 1; j < len(m[i]); j++ {
			m[i][j].Add(&m[i][j-1], unit)
		}
		unit.Add(&m[i][127], &m[i][127])
	}
	return m
}

// addTo adds s times the point to sum, reading s in digits from -127 to 128. A scalar is below 2^253, so no carry is left.
func (m *multiples) addTo(sum *edwards25519.Point, s *edwards25519.Scalar) {
	// The terms are gathered first, so that the waits for memory overlap.
	var terms [32]edwards25519.Point
	var digits [32]int
	carry := 0
	for i, b := range s.Bytes() {
		digit := int(b) + carry
		if carry = 0; digit > 128 {
			digit, carry = digit-256, 1
		}
		digits[i], terms[i] = digit, m[i][max(digit, -digit, 1)-1]
	}
	for i, digit := range digits {
		if digit > 0 {
			sum.Add(sum, &terms[i])
		} else if digit < 0 {
			sum.Subtract(sum, &terms[i])
		}
	}
}

var generator = sync.OnceValue(func() *multiples { return multiplesOf(edwards25519.NewGeneratorPoint()) })

// recurrences is how many good signatures in a row earn a key its table, which costs about 20 checks to make.
const recurrences = 64

// slot is for the keys that hash to it. The last one to earn a table keeps it.
type slot struct {
	holder atomic.Pointer[holder]

	mu        sync.Mutex
	candidate [32]byte
	streak    int
}

type holder struct {
	key     [32]byte
	negated *multiples
}

var (
	slots    [32]slot
	slotSeed = maphash.MakeSeed()
)

// Holds reports whether signature is key's signature of a 32-byte message.
func Holds(key, message [32]byte, signature [64]byte) bool {
	s := &slots[maphash.Comparable(slotSeed, key)%uint64(len(slots))]
	if h := s.holder.Load(); h != nil && h.key == key {
		return h.holds(message, signature)
	}
	if !ed25519.Verify(key[:], message[:], signature[:]) {
		return false
	}
	if s.recurs(key) {
		point, _ := new(edwards25519.Point).SetBytes(key[:]) // it has just been used
		s.holder.Store(&holder{key, multiplesOf(point.Negate(point))})
	}
	return true
}

func (s *slot) recurs(key [32]byte) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.candidate != key || s.streak == recurrences {
		s.candidate, s.streak = key, 0
	}
	s.streak++
	return s.streak == recurrences
}

// holds checks that R is the encoding of [S]B - [k]A, as in RFC 8032, section 5.1.7, without the cofactor.
func (h *holder) holds(message [32]byte, signature [64]byte) bool {
	var input [96]byte
	copy(input[:], signature[:32])
	copy(input[32:], h.key[:])
	copy(input[64:], message[:])
	digest := sha512.Sum512(input[:])
	k, _ := edwards25519.NewScalar().SetUniformBytes(digest[:]) // only the length can be wrong
	s, err := edwards25519.NewScalar().SetCanonicalBytes(signature[32:])
	if err != nil {
		return false
	}
	r := edwards25519.NewIdentityPoint()
	generator().addTo(r, s)
	h.negated.addTo(r, k)
	return bytes.Equal(r.Bytes(), signature[:32])
}
