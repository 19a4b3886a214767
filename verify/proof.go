package verify

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"

	"github.com/glassdb/glassdb/verify/codec"
)

// PageRows is the most live rows, or versions of a history, that a server puts in one page of a proof.
const PageRows = 1000

// Proof is one encoded page of a proof.
//
//	page number, whether more follow
//	on page 0: the question, and the frame
//	what this page covers, by the question's kind
//	the pruned ledger
//	a checksum of all that, and of the page before
//
// The checksum is no evidence: anyone can make one. It refuses the accidents
// that would turn a proof into a true proof of a neighbouring question.
type Proof []byte

const checksumSize = crc32.Size

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// String returns the page as one line of text.
func (p Proof) String() string { return toText("proof", p) }

// ParseProof undoes Proof.String. It checks nothing else.
func ParseProof(text string) (Proof, error) { return fromText("proof", text) }

// UncheckedPage returns the number that a page claims, from 0, and whether it says that more follow.
func (p Proof) UncheckedPage() (number int, more bool, err error) {
	r := codec.NewReader(p)
	if number, more = readPageHead(r); r.Err() != nil {
		return 0, false, malformed("proof", r.Err())
	}
	return number, more, nil
}

// UncheckedQuestion returns the question that a first page claims to answer.
func (p Proof) UncheckedQuestion() (Question, error) {
	var q Question
	r := codec.NewReader(p)
	if number, _ := readPageHead(r); number != 0 {
		return q, failf("the proof starts at page %d: the pages before it are missing", number+1)
	}
	encoded := r.Bytes()
	if r.Err() != nil {
		return q, malformed("proof", r.Err())
	}
	return q, q.UnmarshalBinary(encoded)
}

func readPageHead(r *codec.Reader) (number int, more bool) {
	r.Version(formatVersion)
	return r.AtMost(math.MaxInt32), r.Bool()
}

// AppendPageHead starts a page. It is for provers.
func AppendPageHead(dst []byte, number int, more bool) []byte {
	return codec.AppendBool(codec.AppendCount(append(dst, formatVersion), number), more)
}

// SealPage ends a page with its checksum, given the page before it, or nil. It is for provers.
func SealPage(body []byte, before Proof) Proof {
	return append(body, checksum(before.checksum(), body)...)
}

func (p Proof) checksum() []byte { return p[max(len(p)-checksumSize, 0):] }

func checksum(before, body []byte) []byte {
	return binary.BigEndian.AppendUint32(nil, crc32.Update(crc32.Checksum(before, castagnoli), castagnoli, body))
}

// unseal returns a page's body, given the checksum of the page before.
func (p Proof) unseal(before []byte) ([]byte, error) {
	body := p[:max(len(p)-checksumSize, 0)]
	if !bytes.Equal(p.checksum(), checksum(before, body)) {
		return nil, malformed("proof", errors.New("its checksum is wrong: it was altered, or follows another page"))
	}
	return body, nil
}

// Frame says which digests a proof is about. Their roots are not sent: they are recomputed.
type Frame struct {
	// Answer is the digest of the block that the answer is from.
	Answer Digest
	// Links are the other blocks whose digests the proof recomputes, ascending.
	Links []uint64
	// Newest is the digest of the last of all those blocks.
	Newest Digest
}

// AppendFrame appends a first page's question and frame. It is for provers.
func AppendFrame(dst []byte, q Question, f Frame) ([]byte, error) {
	question, err := q.MarshalBinary()
	if err != nil {
		return nil, err
	}
	dst = codec.AppendUint(f.Answer.Ledger.appendTo(codec.AppendBytes(dst, question)), f.Answer.Block)
	dst = codec.AppendCount(append(dst, f.Answer.Signature[:]...), len(f.Links))
	for _, block := range f.Links {
		dst = codec.AppendUint(dst, block)
	}
	if f.Newest.Block > f.Answer.Block {
		dst = append(dst, f.Newest.Signature[:]...)
	}
	return dst, nil
}

func readFrame(r *codec.Reader) Frame {
	f := Frame{Answer: Digest{Ledger: readIdentity(r), Block: r.Uint()}}
	r.Fill(f.Answer.Signature[:])
	f.Newest = f.Answer
	for i := range r.Count(1) {
		block := r.Uint()
		if block == f.Answer.Block || (i > 0 && block <= f.Links[i-1]) {
			r.Failf("its links are out of order")
			break
		}
		f.Links = append(f.Links, block)
		f.Newest.Block = max(f.Newest.Block, block)
	}
	if f.Newest.Block > f.Answer.Block {
		r.Fill(f.Newest.Signature[:])
	}
	return f
}
