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
	_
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
	return blake2b.Sum256(leafInput(scratch[:0], key, &item))
}

func leafInput(dst, key []byte, item *Hash) []byte {
	return append(appendHash(append(dst, tagLeaf), item), key...)
}

// InnerHash returns the hash of a fork in a tree. Keys below split lie under
// left, and all others under right.
func InnerHash(left, right Hash, split []byte) Hash {
	var scratch [scratchSize]byte
	return blake2b.Sum256(innerInput(scratch[:0], &left, &right, split))
}

func innerInput(dst []byte, left, right *Hash, split []byte) []byte {
	return append(appendHash(appendHash(append(dst, tagInner), left), right), split...)
}

// BoundaryHash returns the hash that decides whether key ends a node at a level of a tree.
func BoundaryHash(level int, key []byte) Hash {
	var scratch [scratchSize]byte
	return blake2b.Sum256(boundaryInput(scratch[:0], level, key))
}

func boundaryInput(dst []byte, level int, key []byte) []byte {
	return append(append(dst, tagBoundary, byte(level)), key...)
}

// Salt hides a value behind its hash: without it, a short value could be guessed.
type Salt [16]byte

// ValueHash returns the salted hash that stands for value in versions and transactions.
func ValueHash(salt Salt, value []byte) Hash {
	var scratch [scratchSize]byte
	return blake2b.Sum256(valueInput(scratch[:0], &salt, value))
}

func valueInput(dst []byte, salt *Salt, value []byte) []byte {
	return append(append(append(dst, tagValue), salt[:]...), value...)
}

func appendHash(dst []byte, h *Hash) []byte { return append(dst, h[:]...) }
