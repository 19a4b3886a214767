package verify

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/verify/codec"
)

// MomentKind says how a Moment picks a state of the ledger.
type MomentKind byte

const (
	// Newest is the newest block.
	Newest MomentKind = iota
	// AtBlock is the end of Moment.Block.
	AtBlock
	// AtTime is after every commit up to Moment.Time.
	AtTime
	// AtCommit is in Moment.Block, just after the commit at Moment.Time.
	AtCommit
)

// Moment picks a state of the ledger. A field that its kind does not name is ignored.
type Moment struct {
	Kind  MomentKind
	Block uint64
	Time  Time
}

// HasBlock reports whether m names its block.
func (m Moment) HasBlock() bool { return m.Kind == AtBlock || m.Kind == AtCommit }

// HasTime reports whether m hides the commits after a time.
func (m Moment) HasTime() bool { return m.Kind == AtTime || m.Kind == AtCommit }

// Until returns the time of the last commit that m can show.
func (m Moment) Until() Time {
	if m.HasTime() {
		return m.Time
	}
	return Forever
}

// TableName names a table.
type TableName struct{ Schema, Name string }

// String returns "schema.name", unquoted.
func (n TableName) String() string { return n.Schema + "." + n.Name }

// Kind is the kind of a Question.
type Kind byte

const (
	// AppendOnly asks that the digest at Moment and the linked digests lie on one history.
	AppendOnly Kind = 1 + iota
	// Rows asks for the version of each key in Spans at Moment, deletions included. Limit counts live rows.
	Rows
	// History asks for every version of each key in Spans up to Moment, from block
	// Since on: by key, newest first. Limit counts versions.
	History
	// Batch asks, for each of Reads, for the versions at its time, in one page at Moment.
	Batch
	// Promises asks for everything that the promised transactions wrote. Its moment is the last block promised.
	Promises
)

// Question is what a proof answers. A field that its kind does not name is ignored.
type Question struct {
	Kind   Kind
	Moment Moment
	// Table, if set, makes a Rows or History proof hold that table's description at Moment; Spans must lie within its rows.
	Table    TableName
	Spans    []Span // whole ledger keys: ascending, disjoint, none empty, all in the catalog or none
	Reverse  bool   // for Rows
	Limit    uint64 // 0: none
	Since    uint64
	Reads    []Read
	Promises []Promise
}

// At returns the moment that q is about.
func (q Question) At() Moment {
	if q.Kind != Promises {
		return q.Moment
	}
	m := Moment{Kind: AtBlock}
	for _, p := range q.Promises {
		m.Block = max(m.Block, p.Block)
	}
	return m
}

// Validate fails for a question that makes no sense.
func (q Question) Validate() error {
	if q.Moment.Kind > AtCommit {
		return fmt.Errorf("moment kind %d is unknown", q.Moment.Kind)
	}
	switch q.Kind {
	case AppendOnly:
		return nil
	case Rows, History:
		return validateSpans(q.Spans)
	case Batch:
		if slices.ContainsFunc(q.Reads, func(r Read) bool { return validateSpans([]Span{r.Span}) != nil }) {
			return errors.New("a read's span is empty, or crosses the catalog's edge")
		}
		return nil
	case Promises:
		if len(q.Promises) == 0 {
			return errors.New("there is no promise")
		}
		return nil
	default:
		return fmt.Errorf("question kind %d is unknown", q.Kind)
	}
}

func validateSpans(spans []Span) error {
	for i, s := range spans {
		if s.IsEmpty() || (i > 0 && bytes.Compare(spans[i-1].End, s.Start) > 0) {
			return errors.New("the spans are empty, overlap or are out of order")
		}
		if SpaceOf(spans[0].Start) == CatalogSpace && bytes.Compare(s.End, []byte{byte(RowSpace)}) > 0 {
			return errors.New("the spans cross the catalog's edge")
		}
	}
	return nil
}

// MarshalBinary returns q's canonical form.
func (q Question) MarshalBinary() ([]byte, error) {
	if err := q.Validate(); err != nil {
		return nil, err
	}
	b := []byte{formatVersion, byte(q.Kind)}
	if q.Kind == Promises {
		b = codec.AppendCount(b, len(q.Promises))
		for _, p := range q.Promises {
			b = p.appendTo(b)
		}
		return b, nil
	}
	if b = append(b, byte(q.Moment.Kind)); q.Moment.HasBlock() {
		b = codec.AppendUint(b, q.Moment.Block)
	}
	if q.Moment.HasTime() {
		b = codec.AppendInt64(b, int64(q.Moment.Time))
	}
	switch q.Kind {
	case Rows:
		b = codec.AppendBool(q.appendKeys(b), q.Reverse)
	case History:
		b = codec.AppendUint(q.appendKeys(b), q.Since)
	case Batch:
		b = appendReads(slices.Grow(b, 24*len(q.Reads)), q.Reads)
	}
	return b, nil
}

func (q Question) appendKeys(dst []byte) []byte {
	dst = codec.AppendBytes(codec.AppendBytes(dst, q.Table.Schema), q.Table.Name)
	dst = codec.AppendCount(dst, len(q.Spans))
	for _, s := range q.Spans {
		dst = appendSpan(dst, s)
	}
	return codec.AppendUint(dst, q.Limit)
}

// UnmarshalBinary undoes MarshalBinary. It does not check the signatures of promises.
func (q *Question) UnmarshalBinary(data []byte) error {
	r := codec.NewReader(slices.Clone(data))
	r.Version(formatVersion)
	*q = Question{Kind: Kind(r.Byte())}
	if q.Kind != Promises {
		if q.Moment.Kind = MomentKind(r.Byte()); q.Moment.HasBlock() {
			q.Moment.Block = r.Uint()
		}
		if q.Moment.HasTime() {
			q.Moment.Time = Time(r.Int64())
		}
	}
	switch q.Kind {
	case Rows:
		q.readKeys(r)
		q.Reverse = r.Bool()
	case History:
		q.readKeys(r)
		q.Since = r.Uint()
	case Batch:
		q.Reads = readReads(r)
	case Promises:
		for range r.Count(2 * len(Signature{})) {
			q.Promises = append(q.Promises, readPromise(r))
		}
	}
	err := r.End()
	if err == nil {
		err = q.Validate()
	}
	if err != nil {
		return malformed("question", err)
	}
	return nil
}

func (q *Question) readKeys(r *codec.Reader) {
	q.Table = TableName{Schema: r.Text(), Name: r.Text()}
	for range r.Count(2) {
		q.Spans = append(q.Spans, readSpan(r))
	}
	q.Limit = r.Uint()
}
