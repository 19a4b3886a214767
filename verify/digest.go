package verify

import (
	"crypto/ed25519"
	"encoding/binary"
	"errors"

	"github.com/glassdb/glassdb/verify/codec"
	"github.com/glassdb/glassdb/verify/internal/signature"
)

// MaxShards is the most shards that a ledger can have.
const MaxShards = 1024

// PublicKey is an Ed25519 public key.
type PublicKey [ed25519.PublicKeySize]byte

// PublicKeyOf returns the public half of key.
func PublicKeyOf(key ed25519.PrivateKey) PublicKey { return PublicKey(key[ed25519.SeedSize:]) }

// String returns the form that "glassdb keygen" prints.
func (k PublicKey) String() string { return toText("key", k[:]) }

// ParsePublicKey undoes PublicKey.String.
func ParsePublicKey(text string) (PublicKey, error) {
	data, err := fromText("key", text)
	if err != nil {
		return PublicKey{}, err
	}
	if len(data) != len(PublicKey{}) {
		return PublicKey{}, malformed("key", errors.New("it is not 32 bytes long"))
	}
	return PublicKey(data), nil
}

// Signature is an Ed25519 signature of a tagged hash.
type Signature = [ed25519.SignatureSize]byte

func sign(key ed25519.PrivateKey, message Hash) Signature {
	return Signature(ed25519.Sign(key, message[:]))
}

func (k PublicKey) signed(message Hash, s Signature) bool { return signature.Holds(k, message, s) }

// Identity is what a ledger is. Neither part can change.
type Identity struct {
	Key    PublicKey
	Shards int
}

// ID returns the ledger's id, which its headers, digests and signed transactions bind.
func (i Identity) ID() Hash { return taggedHash(tagIdentity, i.appendTo([]byte{formatVersion})) }

func (i Identity) appendTo(dst []byte) []byte {
	return codec.AppendCount(append(dst, i.Key[:]...), i.Shards)
}

func readIdentity(r *codec.Reader) Identity {
	var i Identity
	r.Fill(i.Key[:])
	if i.Shards = r.AtMost(MaxShards); i.Shards == 0 {
		r.Failf("a ledger has no shards")
	}
	return i
}

// Digest is the signed state of the whole ledger at one block. Block 0 is the empty ledger. It is comparable.
type Digest struct {
	Ledger    Identity
	Block     uint64
	Root      Hash
	Signature Signature
}

// ShardKey returns a shard's key in the tree over shards.
func ShardKey(shard int) []byte { return binary.BigEndian.AppendUint16(nil, uint16(shard)) }

// BlockKey returns a block's key in an upper tree.
func BlockKey(block uint64) []byte { return binary.BigEndian.AppendUint64(nil, block) }

// ShardEntries returns the entries of the tree over shards, given each one's upper root.
func ShardEntries(uppers []Hash) []Entry {
	entries := make([]Entry, len(uppers))
	for shard, upper := range uppers {
		entries[shard] = Entry{Key: ShardKey(shard), Item: upper}
	}
	return entries
}

// LedgerRoot returns a digest's root. It binds the catalog's root once more,
// so that no two shards can prove different catalogs against one digest.
func LedgerRoot(shards, catalog Hash) Hash {
	return taggedHash(tagRoot, append(shards[:], catalog[:]...))
}

func (d Digest) message() Hash {
	id := d.Ledger.ID()
	return taggedHash(tagDigest, append(codec.AppendUint(id[:], d.Block), d.Root[:]...))
}

// Sign sets the signature. Only what is durable may ever be signed.
func (d *Digest) Sign(key ed25519.PrivateKey) { d.Signature = sign(key, d.message()) }

// CheckSignature fails unless the ledger that d names has signed it.
func (d Digest) CheckSignature() error {
	if !d.Ledger.Key.signed(d.message(), d.Signature) {
		return failf("the ledger did not sign this digest of block %d", d.Block)
	}
	return nil
}

// String returns the digest as one line of text.
func (d Digest) String() string { return toText("digest", d.appendTo(nil)) }

// ParseDigest decodes a digest and checks its signature.
func ParseDigest(text string) (Digest, error) {
	data, err := fromText("digest", text)
	if err != nil {
		return Digest{}, err
	}
	r := codec.NewReader(data)
	d := readDigest(r)
	if err := r.End(); err != nil {
		return Digest{}, malformed("digest", err)
	}
	if err := d.CheckSignature(); err != nil {
		return Digest{}, err
	}
	return d, nil
}

func (d Digest) appendTo(dst []byte) []byte {
	dst = codec.AppendUint(d.Ledger.appendTo(dst), d.Block)
	return append(append(dst, d.Root[:]...), d.Signature[:]...)
}

func readDigest(r *codec.Reader) Digest {
	d := Digest{Ledger: readIdentity(r), Block: r.Uint()}
	r.Fill(d.Root[:])
	r.Fill(d.Signature[:])
	return d
}
