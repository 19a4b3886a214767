package shard

import (
	"encoding/binary"

	"github.com/glassdb/glassdb/verify"
)

type entryKind byte

const (
	commitEntry  entryKind = 1 + iota // an attempt commits at the entry's time, in its block
	prepareEntry                      // an attempt is prepared to commit no earlier than that
	resolveEntry                      // a prepared attempt commits at the entry's time, in its block
	abortEntry                        // an attempt, prepared or not, will never commit
	pieceEntry                        // the next bytes of a large attempt's body
	discardEntry                      // an attempt's pieces are not needed
	advanceEntry                      // later commits come after the entry's time, and in its block or later
	forgetEntry                       // the decisions up to an index are dropped, and older attempts refused
	counterEntry                      // a counter hands out nothing below a number
	secretEntry                       // a secret is set or erased
)

// stampOffset is where an encoded entry has its time and block. They have a fixed size, so that a leader can encode an
// attempt before it takes the lock and stamp it afterwards.
const stampOffset = 2

// entry is a decoded log entry. Its kind says which fields count.
type entry struct {
	kind  entryKind
	time  verify.Time
	block uint64

	attempt  Attempt
	home     int
	remember bool // whether anyone may ask for the decision
	pieces   int
	data     []byte // an attempt's body, a piece of one, or a secret

	upTo      uint64
	forgotten verify.Time

	counter uint32
	next    int64
	name    string
}

func (e *entry) code(c *coder) {
	number(c, &e.kind)
	var stamp [16]byte
	putStamp(stamp[:], e.time, e.block)
	c.fixed(stamp[:])
	e.time, e.block = verify.Time(binary.BigEndian.Uint64(stamp[:])), binary.BigEndian.Uint64(stamp[8:])
	switch e.kind {
	case commitEntry, prepareEntry:
		e.attempt.code(c)
		number(c, &e.home)
		c.flag(&e.remember)
		number(c, &e.pieces)
		c.rest(&e.data)
	case resolveEntry, abortEntry, discardEntry:
		e.attempt.code(c)
	case pieceEntry:
		e.attempt.code(c)
		c.rest(&e.data)
	case advanceEntry:
	case forgetEntry:
		number(c, &e.upTo)
		number(c, &e.forgotten)
	case counterEntry:
		number(c, &e.counter)
		number(c, &e.next)
	case secretEntry:
		c.text(&e.name)
		c.bytes(&e.data)
	default:
		c.fail()
	}
}

// encode leaves room for so many more bytes.
func (e *entry) encode(room int) []byte {
	c := coder{data: append(make([]byte, 0, 64+len(e.data)+room), formatVersion)}
	e.code(&c)
	return c.data
}

func (e *entry) decode(data []byte) error {
	c, err := decoder(data)
	if err != nil {
		return err
	}
	e.code(&c)
	return c.finish()
}

func putStamp(dst []byte, t verify.Time, block uint64) {
	binary.BigEndian.PutUint64(dst, uint64(t))
	binary.BigEndian.PutUint64(dst[8:], block)
}

type attemptID = [16]byte

// attempt is this shard's part of a transaction, from when it is accepted until it leaves the committed-data map.
type attempt struct {
	Attempt
	home    int
	prepare bool
	// While it is prepared, tx.Time and block are the least that it can take.
	tx      verify.Tx
	block   uint64
	expires verify.Time
	reads   []verify.Span // kept only while it is prepared
	size    int64

	logged    bool
	first     uint64      // the index of its first entry
	clock     verify.Time // the shard's, once it had committed
	suspicion int         // how many rounds of settleOrphans have found it prepared
}

func (a *attempt) codeBody(c *coder) {
	codeTx(c, &a.tx)
	number(c, &a.expires)
	list(c, &a.reads, codeSpan)
}

const (
	// What a transaction, and each of its writes, takes in memory beyond its bytes.
	attemptOverhead, writeOverhead = 256, 160
	// spanOverhead covers the lengths of an encoded span.
	spanOverhead = 12
)

// measure sets size, and returns a bound on the size of the encoded body.
func (a *attempt) measure() (encoded int) {
	bytes := len(a.tx.Role) + len(a.tx.Signed) + 2*len(a.tx.Shards)
	for i := range a.tx.Writes {
		bytes += len(a.tx.Writes[i].Key) + len(a.tx.Writes[i].Value)
	}
	a.size = int64(bytes + attemptOverhead + writeOverhead*len(a.tx.Writes))
	for _, span := range a.reads {
		bytes += len(span.Start) + len(span.End) + spanOverhead
	}
	return bytes + 96 + (len(verify.Salt{})+spanOverhead)*len(a.tx.Writes)
}

func (a *attempt) writesCatalog() bool {
	return len(a.tx.Writes) > 0 && verify.SpaceOf(a.tx.Writes[0].Key) == verify.CatalogSpace
}

func (a *attempt) signed() bool { return a.tx.Signer != verify.PublicKey{} }

// pieces is the body of a large attempt, so far.
type pieces struct {
	first uint64
	data  [][]byte
}
