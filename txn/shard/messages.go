package shard

import (
	"encoding/binary"
	"fmt"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// formatVersion starts every message, log entry and checkpoint.
const formatVersion = 1

// Message is a pointer to one of this package's requests or replies, or to a Checkpoint.
type Message interface{ code(*coder) }

// Encode appends a message's compact form to dst.
func Encode(dst []byte, m Message) []byte {
	c := coder{data: append(dst, formatVersion)}
	m.code(&c)
	return c.data
}

// Decode reverses Encode. The message shares data, which must not change afterwards.
func Decode(data []byte, m Message) error {
	c, err := decoder(data)
	if err != nil {
		return err
	}
	m.code(&c)
	return c.finish()
}

// decoder checks the format version, and returns a coder of what follows it.
func decoder(data []byte) (coder, error) {
	if len(data) == 0 {
		return coder{}, errMalformed
	}
	if data[0] != formatVersion {
		return coder{}, fmt.Errorf("format version %d is unknown; this release reads version %d", data[0], formatVersion)
	}
	return coder{data: data[1:], decoding: true}, nil
}

func appendRow(rows, key, value []byte) []byte {
	rows = binary.AppendUvarint(binary.AppendUvarint(rows, uint64(len(key))), uint64(len(value)))
	return append(append(rows, key...), value...)
}

// NextRow splits the first row off ScanReply.Rows.
func NextRow(rows []byte) (key, value, rest []byte, err error) {
	keyLen, n := binary.Uvarint(rows)
	if n <= 0 {
		return nil, nil, nil, errMalformed
	}
	valueLen, m := binary.Uvarint(rows[n:])
	if m <= 0 {
		return nil, nil, nil, errMalformed
	}
	rows = rows[n+m:]
	if keyLen > uint64(len(rows)) || valueLen > uint64(len(rows))-keyLen {
		return nil, nil, nil, errMalformed
	}
	end := keyLen + valueLen
	return rows[:keyLen:keyLen], rows[keyLen:end:end], rows[end:], nil
}

func codeCut(c *coder, at *ledger.Cut) {
	number(c, &at.Block)
	number(c, &at.Time)
}

func codeSpan(c *coder, s *verify.Span) {
	if !c.present(s.IsKey()) {
		c.bytes(&s.Start)
		c.bytes(&s.End)
		return
	}
	c.bytes(&s.End)
	if n := len(s.End) - 1; c.decoding && n >= 0 {
		s.Start = s.End[:n:n]
	}
}

func codeWrite(c *coder, w *verify.Write) {
	c.bytes(&w.Key)
	if c.flag(&w.Deleted); !w.Deleted {
		c.fixed(w.Salt[:])
		c.bytes(&w.Value)
	}
}

// codeTx leaves out the time, which is settled after the rest is encoded.
func codeTx(c *coder, tx *verify.Tx) {
	c.fixed(tx.ID[:])
	c.text(&tx.Role)
	list(c, &tx.Shards, number)
	list(c, &tx.Writes, codeWrite)
	if c.present(tx.Signer != verify.PublicKey{}) {
		c.fixed(tx.Signer[:])
		c.bytes(&tx.Signed)
	}
}

func codeSide(c *coder, s *txn.SideState) {
	table(c, &s.Counters, func(c *coder, counter *uint32, next *int64) {
		number(c, counter)
		number(c, next)
	})
	table(c, &s.Secrets, func(c *coder, name *string, secret *[]byte) {
		c.text(name)
		c.bytes(secret)
	})
}

func (a *Attempt) code(c *coder) {
	c.fixed(a.ID[:])
	number(c, &a.Born)
}

func (w *Work) code(c *coder) {
	number(c, &w.Since)
	c.fixed(w.ID[:])
}

func (p *Progress) code(c *coder) {
	number(c, &p.Time)
	number(c, &p.Block)
	number(c, &p.Catalog)
	c.flag(&p.CatalogUndecided)
	number(c, &p.Sealed)
	number(c, &p.OldestPrepared)
}

func (q *GetRequest) code(c *coder) {
	c.bytes(&q.Key)
	codeCut(c, &q.At)
}

func (r *GetReply) code(c *coder) {
	c.bytes(&r.Value)
	c.flag(&r.Found)
}

func (q *ScanRequest) code(c *coder) {
	codeSpan(c, &q.Span)
	codeCut(c, &q.At)
	c.flag(&q.Reverse)
	number(c, &q.Limit)
}

func (r *ScanReply) code(c *coder) {
	c.bytes(&r.Rows)
	codeSpan(c, &r.Rest)
}

func (q *CatalogRequest) code(c *coder) { codeCut(c, &q.At) }
func (r *CatalogReply) code(c *coder)   { number(c, &r.Time) }

func (q *CommitRequest) code(c *coder) {
	q.Attempt.code(c)
	q.Work.code(c)
	number(c, &q.Home)
	list(c, &q.Others, number)
	codeTx(c, &q.Tx)
	number(c, &q.Tx.Time)
	number(c, &q.Block)
	number(c, &q.Expires)
	number(c, &q.Snapshot)
	list(c, &q.Reads, codeSpan)
	list(c, &q.Stated, func(c *coder, r *verify.Read) {
		codeSpan(c, &r.Span)
		number(c, &r.At)
	})
}

func (o *Outcome) code(c *coder) {
	number(c, &o.Verdict)
	number(c, &o.Time)
	number(c, &o.Block)
	c.bytes(&o.Key)
}

func (q *SettleRequest) code(c *coder) {
	q.Attempt.code(c)
	number(c, &q.Mode)
}

func (q *ResolveRequest) code(c *coder) {
	q.Attempt.code(c)
	q.Outcome.code(c)
}

func (q *TurnRequest) code(c *coder) {
	q.Work.code(c)
	list(c, &q.Reads, codeSpan)
	list(c, &q.Writes, codeSpan)
	number(c, &q.Lease)
	number(c, &q.Snapshot)
}

func (q *SealRequest) code(c *coder) {
	number(c, &q.Time)
	number(c, &q.Block)
	c.flag(&q.PastLastCommit)
}

func (r *SealReply) code(c *coder) { number(c, &r.Block) }

func (q *SideRequest) code(c *coder) {
	number(c, &q.Op)
	number(c, &q.Counter)
	number(c, &q.Number)
	c.text(&q.Name)
	c.bytes(&q.Secret)
}

func (r *SideReply) code(c *coder) {
	number(c, &r.Number)
	c.bytes(&r.Secret)
	if c.present(r.State.Counters != nil || r.State.Secrets != nil) {
		codeSide(c, &r.State)
	}
}

func (p *Checkpoint) code(c *coder) {
	number(c, &p.Index)
	number(c, &p.Block)
	c.bytes(&p.State)
}
