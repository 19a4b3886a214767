package verify

import (
	"encoding/hex"
	"hash"

	"golang.org/x/crypto/blake2b"
)

// Hash is a BLAKE2b-256 value. The zero Hash stands for "nothing": an empty
// tree, the version before a key's first, the value of a deletion.
type Hash [32]byte

// IsZero reports whether h stands for nothing.
func (h Hash) IsZero() bool { return h == Hash{} }

// String returns h in hexadecimal.
func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// The first byte of everything that is hashed or signed says what it is, so
// that the bytes of one kind can never pass for another.
const (
	tagLeaf byte = iota
	tagInner
	tagValue
	tagVersion
	tagTx
	tagHeader
	tagIdentity
	tagDigest
	tagPromise
	tagSignedTx
	tagWrites
	tagShard
	tagBoundary
	tagProof
	tagRoot
)

// scratchSize keeps the usual hash input on the stack.
const scratchSize = 256

func taggedHash(tag byte, data []byte) Hash {
	var scratch [scratchSize]byte
	return blake2b.Sum256(append(append(scratch[:0], tag), data...))
}

func newTaggedHasher(tag byte) hash.Hash {
	h, _ := blake2b.New256(nil) // it fails only for a key that is too long
	h.Write([]byte{tag})
	return h
}

// LeafHash returns the hash of a tree entry that maps key to item.
func LeafHash(key []byte, item Hash) Hash {
	var scratch [scratchSize]byte
	b := append(append(scratch[:0], tagLeaf), item[:]...)
	return blake2b.Sum256(append(b, key...))
}

// InnerHash returns the hash of a fork in a tree. Keys below split lie under
// left, and all others under right.
func InnerHash(left, right Hash, split []byte) Hash {
	var scratch [scratchSize]byte
	b := append(append(append(scratch[:0], tagInner), left[:]...), right[:]...)
	return blake2b.Sum256(append(b, split...))
}

// BoundaryHash returns the hash that decides whether key ends a node at a level of a tree.
func BoundaryHash(level int, key []byte) Hash {
	var scratch [scratchSize]byte
	return blake2b.Sum256(append(append(scratch[:0], tagBoundary, byte(level)), key...))
}

// Salt hides a value behind its hash: without it, a short value could be guessed.
type Salt [16]byte

// ValueHash returns the salted hash that stands for value in versions and transactions.
func ValueHash(salt Salt, value []byte) Hash {
	var scratch [scratchSize]byte
	b := append(append(scratch[:0], tagValue), salt[:]...)
	return blake2b.Sum256(append(b, value...))
}
