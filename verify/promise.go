package verify

import (
	"crypto/ed25519"

	"github.com/glassdb/glassdb/verify/codec"
)

// Promise is the ledger's signed word that a transaction will be in a block. It is comparable.
type Promise struct {
	Digest    Digest // the newest when the promise was made
	Block     uint64
	Time      Time
	Tx        TxID
	Wrote     Hash // HashChanges of its writes
	Signature Signature
}

// HashChanges hashes changes, ascending by key, leaving out index entries.
func HashChanges(changes []Change) Hash {
	var h Hash
	for _, c := range changes {
		h = chainChange(h, c)
	}
	return h
}

// chainChange is one step of HashChanges, so that a proof in pages can be checked page by page.
func chainChange(before Hash, c Change) Hash {
	if SpaceOf(c.Key) == IndexSpace {
		return before
	}
	var scratch [scratchSize]byte
	return taggedHash(tagWrites, c.appendTo(append(scratch[:0], before[:]...)))
}

func (p Promise) appendBody(dst []byte) []byte {
	dst = codec.AppendInt64(codec.AppendUint(p.Digest.appendTo(dst), p.Block), int64(p.Time))
	return append(append(dst, p.Tx[:]...), p.Wrote[:]...)
}

func (p Promise) message() Hash {
	var scratch [scratchSize]byte
	return taggedHash(tagPromise, p.appendBody(append(scratch[:0], formatVersion)))
}

// Sign sets the signature. Only a commit that is durable may be promised.
func (p *Promise) Sign(key ed25519.PrivateKey) { p.Signature = sign(key, p.message()) }

// CheckSignature fails unless the ledger that p names has signed it. That
// signature covers p.Digest, but does not check the digest's own.
func (p Promise) CheckSignature() error {
	if !p.Digest.Ledger.Key.signed(p.message(), p.Signature) {
		return failf("the ledger did not sign this promise for transaction %s", p.Tx)
	}
	return nil
}

func (p Promise) appendTo(dst []byte) []byte { return append(p.appendBody(dst), p.Signature[:]...) }

// String returns the promise as one line of text.
func (p Promise) String() string { return toText("promise", p.appendTo(nil)) }

// ParsePromise decodes a promise and calls CheckSignature.
func ParsePromise(text string) (Promise, error) {
	data, err := fromText("promise", text)
	if err != nil {
		return Promise{}, err
	}
	r := codec.NewReader(data)
	p := readPromise(r)
	if err := r.End(); err != nil {
		return Promise{}, malformed("promise", err)
	}
	if err := p.CheckSignature(); err != nil {
		return Promise{}, err
	}
	return p, nil
}

func readPromise(r *codec.Reader) Promise {
	p := Promise{Digest: readDigest(r), Block: r.Uint(), Time: Time(r.Int64())}
	r.Fill(p.Tx[:])
	r.Fill(p.Wrote[:])
	r.Fill(p.Signature[:])
	return p
}
