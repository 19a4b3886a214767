package wire

import (
	"fmt"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// version is the format of every message.
const version = 1

func newReader(data []byte) *codec.Reader {
	r := codec.NewReader(data)
	r.Version(version)
	return r
}

func end(r *codec.Reader, message string) error {
	if err := r.End(); err != nil {
		return fmt.Errorf("malformed %s: %w", message, err)
	}
	return nil
}

// ReadRequest asks for live rows, without a proof.
type ReadRequest struct {
	Snapshot verify.Time // from an earlier reply; 0 asks for a new one
	Scans    []Scan
}

// Scan asks for the live keys of a span.
type Scan struct {
	Span    verify.Span
	Reverse bool
	Limit   int // 0: none
}

// Encode returns the argument of glassdb.read.
func (q *ReadRequest) Encode() []byte {
	b := codec.AppendInt64(append(make([]byte, 0, 16+24*len(q.Scans)), version), int64(q.Snapshot))
	b = codec.AppendCount(b, len(q.Scans))
	for _, s := range q.Scans {
		b = codec.AppendCount(codec.AppendBool(appendSpan(b, s.Span), s.Reverse), s.Limit)
	}
	return b
}

// DecodeReadRequest undoes Encode. The result aliases data.
func DecodeReadRequest(data []byte) (ReadRequest, error) {
	r := newReader(data)
	q := ReadRequest{Snapshot: verify.Time(r.Int64())}
	q.Scans = make([]Scan, r.Count(4))
	for i := range q.Scans {
		q.Scans[i] = Scan{Span: readSpan(r), Reverse: r.Bool(), Limit: r.AtMost(1 << 30)}
	}
	return q, end(r, "read request")
}

// appendSpan appends a span, with an empty end if it is one key.
func appendSpan(dst []byte, s verify.Span) []byte {
	if dst = codec.AppendBytes(dst, s.Start); s.IsKey() {
		return codec.AppendCount(dst, 0)
	}
	return codec.AppendBytes(dst, s.End)
}

// readSpan undoes appendSpan, and refuses an empty span.
func readSpan(r *codec.Reader) verify.Span {
	s := verify.Span{Start: r.Bytes(), End: r.Bytes()}
	if len(s.End) == 0 {
		return verify.KeySpan(s.Start)
	}
	if s.IsEmpty() {
		r.Failf("a span is empty")
	}
	return s
}

// Pair is a live key and its value.
type Pair struct{ Key, Value []byte }

// ReadReply answers a ReadRequest.
type ReadReply struct {
	Snapshot verify.Time
	Catalog  verify.Time // of the snapshot's last catalog change
	Scans    [][]Pair
}

// StartReadReply begins an encoded reply. Each scan then takes an AppendPair for each row, and an EndScan.
func StartReadReply(snapshot, catalog verify.Time) []byte {
	return codec.AppendInt64(codec.AppendInt64(append(make([]byte, 0, 512), version), int64(snapshot)), int64(catalog))
}

// AppendPair adds a row to the current scan of a reply. No key is empty.
func AppendPair(reply, key, value []byte) []byte {
	return codec.AppendBytes(codec.AppendBytes(reply, key), value)
}

// EndScan ends the current scan of a reply.
func EndScan(reply []byte) []byte { return codec.AppendCount(reply, 0) }

// DecodeReadReply decodes the reply to a request with a number of scans. The result aliases data.
func DecodeReadReply(data []byte, scans int) (ReadReply, error) {
	r := newReader(data)
	reply := ReadReply{Snapshot: verify.Time(r.Int64()), Catalog: verify.Time(r.Int64()), Scans: make([][]Pair, scans)}
	pairs := make([]Pair, 0, scans)
	for i := range reply.Scans {
		start := len(pairs)
		for key := r.Bytes(); len(key) > 0; key = r.Bytes() {
			pairs = append(pairs, Pair{Key: key, Value: r.Bytes()})
		}
		reply.Scans[i] = pairs[start:len(pairs):len(pairs)]
	}
	return reply, end(r, "read reply")
}

// ProveRequest asks for a proof.
type ProveRequest struct {
	Question verify.Question
	Links    []verify.Digest // their signatures are not sent: the server knows its own history
}

// Encode returns the argument of glassdb.prove.
func (q *ProveRequest) Encode() ([]byte, error) {
	question, err := q.Question.MarshalBinary()
	b := codec.AppendCount(codec.AppendBytes([]byte{version}, question), len(q.Links))
	for _, d := range q.Links {
		b = codec.AppendCount(append(b, d.Ledger.Key[:]...), d.Ledger.Shards)
		b = append(codec.AppendUint(b, d.Block), d.Root[:]...)
	}
	return b, err
}

// DecodeProveRequest undoes Encode.
func DecodeProveRequest(data []byte) (ProveRequest, error) {
	r := newReader(data)
	question := r.Bytes()
	q := ProveRequest{Links: make([]verify.Digest, r.Count(2*len(verify.Hash{})))}
	for i := range q.Links {
		d := &q.Links[i]
		r.Fill(d.Ledger.Key[:])
		d.Ledger.Shards, d.Block = r.AtMost(verify.MaxShards), r.Uint()
		r.Fill(d.Root[:])
	}
	if err := end(r, "proof request"); err != nil {
		return q, err
	}
	return q, q.Question.UnmarshalBinary(question)
}

// Commit asks the server to commit a signed transaction.
type Commit struct {
	Signed []byte         // the encoded verify.SignedTx
	Writes []verify.Write // what its changes stand for, in their order; the keys are not sent again
	// Script, in a transaction that changes the catalog, says how the writes came about. It is
	// not signed and is not kept: the server runs it, and must arrive at the signed changes.
	Script []Step
}

// Step is some row writes, and then a statement.
type Step struct {
	Writes    []verify.Write // without salts, in the order that they were made
	Statement []byte         // as the SQL engine recorded it; empty for none
}

// Encode returns the argument of glassdb.commit.
func (c *Commit) Encode() []byte {
	size := len(c.Signed) + 16
	for _, w := range c.Writes {
		size += len(w.Salt) + len(w.Value) + 4
	}
	b := codec.AppendBytes(append(make([]byte, 0, size), version), c.Signed)
	b = codec.AppendCount(b, len(c.Writes))
	for _, w := range c.Writes {
		if b = appendValue(b, w); !w.Deleted {
			b = append(b, w.Salt[:]...)
		}
	}
	b = codec.AppendCount(b, len(c.Script))
	for _, step := range c.Script {
		b = codec.AppendCount(b, len(step.Writes))
		for _, w := range step.Writes {
			b = appendValue(codec.AppendBytes(b, w.Key), w)
		}
		b = codec.AppendBytes(b, step.Statement)
	}
	return b
}

func appendValue(dst []byte, w verify.Write) []byte {
	if dst = codec.AppendBool(dst, w.Deleted); w.Deleted {
		return dst
	}
	return codec.AppendBytes(dst, w.Value)
}

func readValue(r *codec.Reader, key []byte) verify.Write {
	w := verify.Write{Key: key, Deleted: r.Bool()}
	if !w.Deleted {
		w.Value = r.Bytes()
	}
	return w
}

// DecodeCommit undoes Encode, and opens the signed transaction: it checks the signature, and that
// the writes are the ones signed. The results alias data.
func DecodeCommit(data []byte) (Commit, verify.SignedTx, error) {
	r := newReader(data)
	c := Commit{Signed: r.Bytes()}
	if r.Err() != nil {
		return Commit{}, verify.SignedTx{}, end(r, "commit")
	}
	tx, err := verify.OpenSignedTx(c.Signed)
	if err != nil {
		return Commit{}, verify.SignedTx{}, err
	}
	if r.Uint() != uint64(len(tx.Changes)) {
		r.Failf("it has not one value for each signed change")
	}
	c.Writes = make([]verify.Write, len(tx.Changes))
	for i, change := range tx.Changes {
		w := &c.Writes[i]
		if *w = readValue(r, change.Key); !w.Deleted {
			r.Fill(w.Salt[:])
		}
		if w.Change().Value != change.Value {
			r.Failf("the value of key %x is not the one signed", w.Key)
		}
	}
	for range r.Count(2) {
		var step Step
		for range r.Count(3) {
			step.Writes = append(step.Writes, readValue(r, r.Bytes()))
		}
		step.Statement = r.Bytes()
		c.Script = append(c.Script, step)
	}
	return c, tx, end(r, "commit")
}
