package verify

import (
	"bytes"
	"crypto/ed25519"
	"slices"

	"github.com/glassdb/glassdb/verify/codec"
)

// Read says that Span held no version later than At when the transaction
// committed. For one key, At is the time of the version read, or 0.
type Read struct {
	Span Span
	At   Time
}

// SignedTx is a transaction as a client signs it.
type SignedTx struct {
	Ledger  Hash
	ID      TxID
	Role    string
	Expires Time // it must commit no later than this, which bounds the memory that refusing replays takes
	Reads   []Read
	Changes []Change // rows and catalog entries, ascending; never index entries
	Signer  PublicKey
}

// Sign sets Signer and returns the encoded, signed transaction.
func (t *SignedTx) Sign(key ed25519.PrivateKey) []byte {
	t.Signer = PublicKeyOf(key)
	b := make([]byte, 0, 192+32*len(t.Reads)+64*len(t.Changes))
	b = append(append(append(b, formatVersion), t.Ledger[:]...), t.ID[:]...)
	b = codec.AppendInt64(codec.AppendBytes(b, t.Role), int64(t.Expires))
	b = append(appendChanges(appendReads(b, t.Reads), t.Changes), t.Signer[:]...)
	signature := sign(key, taggedHash(tagSignedTx, b))
	return append(b, signature[:]...)
}

// OpenSignedTx decodes a signed transaction and checks its signature. The result aliases data.
func OpenSignedTx(data []byte) (SignedTx, error) {
	var t SignedTx
	var signature Signature
	r := codec.NewReader(data)
	r.Version(formatVersion)
	r.Fill(t.Ledger[:])
	r.Fill(t.ID[:])
	t.Role, t.Expires, t.Reads = r.Text(), Time(r.Int64()), readReads(r)
	t.Changes = make([]Change, r.Count(1+len(Hash{})))
	for i := range t.Changes {
		c := &t.Changes[i]
		c.Key = r.Bytes()
		r.Fill(c.Value[:])
		if len(c.Key) == 0 || SpaceOf(c.Key) > RowSpace || (i > 0 && bytes.Compare(t.Changes[i-1].Key, c.Key) >= 0) {
			r.Failf("its changes are not rows and catalog entries in key order")
		}
	}
	r.Fill(t.Signer[:])
	r.Fill(signature[:])
	if err := r.End(); err != nil {
		return SignedTx{}, malformed("signed transaction", err)
	}
	if !t.Signer.signed(taggedHash(tagSignedTx, data[:len(data)-len(signature)]), signature) {
		return SignedTx{}, failf("transaction %s was not signed by the key that it names", t.ID)
	}
	return t, nil
}

func appendReads(dst []byte, reads []Read) []byte {
	dst = codec.AppendCount(dst, len(reads))
	for _, read := range reads {
		dst = codec.AppendInt64(appendSpan(dst, read.Span), int64(read.At))
	}
	return dst
}

func readReads(r *codec.Reader) []Read {
	count := r.Count(10)
	reads := slices.Grow([]Read(nil), count)
	for range count {
		reads = append(reads, Read{Span: readSpan(r), At: Time(r.Int64())})
	}
	return reads
}

// appendSpan writes a span of one key with an empty end.
func appendSpan(dst []byte, s Span) []byte {
	if dst = codec.AppendBytes(dst, s.Start); s.IsKey() {
		return codec.AppendCount(dst, 0)
	}
	return codec.AppendBytes(dst, s.End)
}

func readSpan(r *codec.Reader) Span {
	s := Span{Start: r.Bytes(), End: r.Bytes()}
	if len(s.End) == 0 {
		return KeySpan(s.Start)
	}
	if s.IsKey() || s.IsEmpty() {
		r.Failf("a span is empty or not in its shortest form")
	}
	return s
}
