package backup

import (
	"crypto/cipher"
	"crypto/ed25519"
	"crypto/rand"
	"errors"
	"maps"
	"math"
	"slices"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/chacha20poly1305"

	"github.com/glassdb/glassdb/verify/codec"
)

// Secrets is what a restored server needs beyond the ledger. No digest covers it.
type Secrets struct {
	Key       ed25519.PrivateKey // that signs digests and promises
	Counters  map[uint32]int64
	Passwords map[string][]byte // SCRAM verifiers
}

// SealedSecrets is Secrets as a backup holds them: a bool that says whether they are
// encrypted, and then their plain form, or a salt and its encryption.
type SealedSecrets []byte

// ErrPassphrase means that the secrets are encrypted, and the passphrase is missing or wrong.
var ErrPassphrase = errors.New("the backup's secrets are encrypted, and the passphrase is missing or wrong")

const saltSize = 16

// cipherFor derives a key with the second set of parameters that RFC 9106 recommends.
// Each salt gives a key that is used once, so the nonce can be zero.
func cipherFor(passphrase, salt []byte) (aead cipher.AEAD, nonce []byte) {
	aead, _ = chacha20poly1305.New(argon2.IDKey(passphrase, salt, 3, 64<<10, 4, chacha20poly1305.KeySize)) // only a key's size can be wrong
	return aead, make([]byte, aead.NonceSize())
}

// Seal encodes s, encrypted unless the passphrase is empty.
func (s Secrets) Seal(passphrase []byte) SealedSecrets {
	plain := codec.AppendCount(s.Key.Seed(), len(s.Counters))
	for _, id := range slices.Sorted(maps.Keys(s.Counters)) {
		plain = codec.AppendInt64(codec.AppendUint(plain, uint64(id)), s.Counters[id])
	}
	plain = codec.AppendCount(plain, len(s.Passwords))
	for _, name := range slices.Sorted(maps.Keys(s.Passwords)) {
		plain = codec.AppendBytes(codec.AppendBytes(plain, name), s.Passwords[name])
	}
	sealed := codec.AppendBool(nil, len(passphrase) > 0)
	if len(passphrase) == 0 {
		return append(sealed, plain...)
	}
	salt := make([]byte, saltSize)
	_, _ = rand.Read(salt) // it never fails
	aead, nonce := cipherFor(passphrase, salt)
	return aead.Seal(append(sealed, salt...), nonce, plain, nil)
}

// Open undoes Seal.
func (sealed SealedSecrets) Open(passphrase []byte) (Secrets, error) {
	r := codec.NewReader(sealed)
	if r.Bool() {
		if len(passphrase) == 0 {
			return Secrets{}, ErrPassphrase
		}
		aead, nonce := cipherFor(passphrase, r.Take(saltSize))
		plain, err := aead.Open(nil, nonce, r.Rest(), nil)
		if err != nil {
			return Secrets{}, ErrPassphrase
		}
		r = codec.NewReader(plain)
	}
	var seed [ed25519.SeedSize]byte
	r.Fill(seed[:])
	s := Secrets{Key: ed25519.NewKeyFromSeed(seed[:]), Counters: map[uint32]int64{}, Passwords: map[string][]byte{}}
	for range r.Count(9) {
		id := uint32(r.AtMost(math.MaxUint32))
		s.Counters[id] = r.Int64()
	}
	for range r.Count(2) {
		name := r.Text()
		s.Passwords[name] = r.Bytes()
	}
	if err := r.End(); err != nil {
		return Secrets{}, blame(formatf("the backup's secrets are malformed: %w", err))
	}
	return s, nil
}
