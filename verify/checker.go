package verify

import (
	"bytes"
	"errors"
	"slices"

	"github.com/glassdb/glassdb/verify/codec"
	"github.com/glassdb/glassdb/verify/row"
)

// Page is what one page of a proof proves. Its bytes alias the proof's.
type Page struct {
	Versions []Version   // Rows, History, Promises
	Reads    [][]Version // Batch: one list for each of the question's Reads
	// Superseded, for Batch, is for each read the first block with a version in its span later than its time, or 0.
	Superseded []uint64
	// Headers are the proven headers of the answer's block, on the shards that the page opens.
	Headers []Header
	// Tables, for Promises, describes the table of each of Versions. An entry is nil where the proof does not say.
	Tables []*Table
}

// Table is a table's proven name and description.
type Table struct {
	Name TableName
	*row.Table
}

// Checker checks the pages of one proof, in order, against a digest that the
// caller trusts. Each page that Check returns is true, but only Finish says
// that the answer is whole. After one error, every call fails.
type Checker struct {
	trusted  Digest
	question Question
	frame    Frame
	table    *Table
	settled  Time

	pages    int
	checksum []byte // of the last page
	more     bool
	err      error

	keys     keysProgress
	promises promisesProgress
}

// NewChecker returns a Checker for the caller's question. A proof of any other fails.
func NewChecker(trusted Digest, q Question) *Checker {
	return &Checker{trusted: trusted, question: q, more: true, settled: Forever, keys: keysProgress{left: q.Spans}}
}

// Check checks the next page, and returns what it proves.
func (c *Checker) Check(p Proof) (Page, error) {
	if c.err != nil {
		return Page{}, c.err
	}
	page, err := c.check(p)
	if c.err = err; err != nil {
		return Page{}, err
	}
	c.pages, c.checksum = c.pages+1, slices.Clone(p.checksum())
	return page, nil
}

// Finish fails unless the pages so far answer the whole question.
func (c *Checker) Finish() error {
	if c.err == nil && c.more {
		return failf("page %d of the proof is missing", c.pages+1)
	}
	return c.err
}

// Done reports whether the last page has been checked.
func (c *Checker) Done() bool { return c.err == nil && !c.more }

// Digest returns the digest of the block that the answer is from.
func (c *Checker) Digest() Digest { return c.frame.Answer }

// Newest returns the newest digest that the proof shows to extend the trusted one. It may be the trusted one.
func (c *Checker) Newest() Digest { return c.frame.Newest }

// Links returns the other blocks that the proof shows to lie on the same history.
func (c *Checker) Links() []uint64 { return c.frame.Links }

// Table returns the proven description of the question's table, or nil if it names none.
func (c *Checker) Table() *Table { return c.table }

// Settled returns a time up to which the answer's block has every commit on the
// shards that answered. A question about a later time is answered as far as that
// block knows, so it is only as fresh as the trusted digest.
func (c *Checker) Settled() Time { return c.settled }

// coverage is a page's statement of which part of the question it answers.
type coverage interface {
	// answer answers that part from the pruned ledger, and reports whether the question is then done.
	answer(c *Checker, ledger *prunedLedger) (page Page, done bool, err error)
}

func (c *Checker) check(p Proof) (Page, error) {
	number, more, err := p.UncheckedPage()
	if err != nil {
		return Page{}, err
	}
	if !c.more {
		return Page{}, failf("a page follows the proof's last")
	}
	if number != c.pages {
		return Page{}, failf("page %d of the proof is missing: page %d stands in its place", c.pages+1, number+1)
	}
	body, err := p.unseal(c.checksum)
	if err != nil {
		return Page{}, err
	}
	r := newPageReader(body)
	defer r.close()
	readPageHead(r.Reader)
	if number == 0 {
		if err := c.readQuestionAndFrame(r.Reader); err != nil {
			return Page{}, err
		}
	}
	covers := c.readCoverage(r)
	ledger := r.ledger(c.trusted.Ledger)
	if err := r.End(); err != nil {
		return Page{}, malformed("proof", err)
	}
	if number == 0 {
		err = c.checkFirstPage(ledger)
	} else {
		err = c.checkLaterPage(ledger)
	}
	if err != nil {
		return Page{}, err
	}
	page, done, err := covers.answer(c, ledger)
	if err != nil {
		return Page{}, err
	}
	if done == more {
		return Page{}, failf("the proof does not end where its answer does")
	}
	for shard := range c.trusted.Ledger.Shards {
		if b := ledger.block(shard, c.frame.Answer.Block); b != nil {
			page.Headers = append(page.Headers, b.Header)
		}
	}
	c.more, c.settled = more, min(c.settled, ledger.settled)
	return page, c.checkMoment()
}

func (c *Checker) readQuestionAndFrame(r *codec.Reader) error {
	asked, err := c.question.MarshalBinary()
	if err != nil {
		return err
	}
	answered := r.Bytes()
	c.frame = readFrame(r)
	switch {
	case r.Err() != nil:
		return malformed("proof", r.Err())
	case c.frame.Answer.Ledger != c.trusted.Ledger:
		return failf("the proof is from another ledger than the trusted digest")
	case !bytes.Equal(asked, answered):
		return failf("the proof answers another question")
	}
	return nil
}

func (c *Checker) readCoverage(r *pageReader) coverage {
	switch c.question.Kind {
	case Rows, History:
		return c.readKeysCoverage(r)
	case Promises:
		return readPromisesCoverage(r.Reader)
	default:
		return wholeQuestion{}
	}
}

// checkFirstPage recomputes the frame's digests, and ties them to the trusted one.
func (c *Checker) checkFirstPage(ledger *prunedLedger) error {
	f := &c.frame
	roots := make(map[uint64]Hash, 1+len(f.Links))
	for _, block := range append([]uint64{f.Answer.Block}, f.Links...) {
		rootOf := ledger.rootAt
		if block == f.Newest.Block {
			rootOf = ledger.root
		}
		var err error
		if roots[block], err = rootOf(block); err != nil {
			return err
		}
	}
	f.Answer.Root, f.Newest.Root = roots[f.Answer.Block], roots[f.Newest.Block]
	for _, d := range slices.Compact([]Digest{f.Answer, f.Newest}) {
		if d != c.trusted && d.CheckSignature() != nil {
			return failf("the proof's contents do not hash to a digest that the ledger signed for block %d", d.Block)
		}
	}
	if err := checkLinked(roots, c.trusted, "the trusted digest"); err != nil {
		return err
	}
	if c.question.Kind == Promises {
		return c.checkPromises(roots)
	}
	return c.checkTable(ledger)
}

func checkLinked(roots map[uint64]Hash, d Digest, what string) error {
	root, linked := roots[d.Block]
	if !linked {
		return failf("the proof is neither at %s (block %d) nor linked to it, as VERIFY FROM DIGEST would make it", what, d.Block)
	}
	if root != d.Root {
		return failf("%w: the proof's history has another block %d than %s", ErrFork, d.Block, what)
	}
	return nil
}

func (c *Checker) checkLaterPage(ledger *prunedLedger) error {
	root, err := ledger.root(c.frame.Answer.Block)
	if err == nil && root != c.frame.Answer.Root {
		return failf("page %d does not hash to the digest of the first", c.pages+1)
	}
	return err
}

// checkMoment fails unless the answer's block is the one asked for, or is fresh enough.
func (c *Checker) checkMoment() error {
	m, block := c.question.At(), c.frame.Answer.Block
	switch {
	case m.HasBlock():
		if block != m.Block {
			return failf("the answer is from block %d, not from block %d", block, m.Block)
		}
	case m.Kind == AtTime && m.Time <= c.settled:
	case block < c.trusted.Block:
		return failf("the answer is from block %d, older than the trusted digest's block %d", block, c.trusted.Block)
	}
	return nil
}

func (c *Checker) checkTable(ledger *prunedLedger) error {
	q := c.question
	if (q.Kind != Rows && q.Kind != History) || q.Table == (TableName{}) {
		return nil
	}
	var err error
	if c.table, err = ledger.table(c.frame.Answer.Block, q.Moment.Until(), q.Table); err != nil {
		return err
	}
	prefix := row.RowPrefix(c.table.ID)
	for _, s := range q.Spans {
		if !bytes.HasPrefix(s.Start, prefix) || !bytes.HasPrefix(s.End, prefix) {
			return failf("the keys asked for are not those of table %q", q.Table)
		}
	}
	return nil
}

func (p *prunedLedger) table(block uint64, t Time, name TableName) (*Table, error) {
	found, err := p.versions(nil, block, t, KeySpan(row.TableKey(name.Schema, name.Name)))
	if err != nil {
		return nil, err
	}
	if len(found) == 0 || found[0].Op == Delete {
		return nil, failf("the ledger has no table %q", name)
	}
	table, err := row.DecodeTable(found[0].Value)
	if err != nil {
		return nil, errors.Join(ErrEvidence, err)
	}
	return &Table{Name: name, Table: table}, nil
}

// wholeQuestion is the coverage of the kinds that have one page.
type wholeQuestion struct{}

func (wholeQuestion) answer(c *Checker, ledger *prunedLedger) (Page, bool, error) {
	if c.question.Kind == AppendOnly {
		return Page{}, true, nil
	}
	reads := c.question.Reads
	page := Page{Reads: make([][]Version, len(reads)), Superseded: make([]uint64, len(reads))}
	room := make([]Version, len(reads)) // most reads are of one key
	for i, read := range reads {
		entries, err := ledger.chains(c.frame.Answer.Block, read.Span)
		if err != nil {
			return Page{}, false, err
		}
		at := min(read.At, c.question.Moment.Until())
		if page.Reads[i], err = appendVersionsAt(room[i:i:i+1], entries, at); err != nil {
			return Page{}, false, err
		}
		page.Superseded[i] = firstBlockAfter(entries, at)
	}
	return page, true, nil
}

func firstBlockAfter(entries []*tree[chain], t Time) (first uint64) {
	for _, e := range entries {
		for i := range e.item {
			l := &e.item[i]
			if l.Time <= t {
				break
			}
			if first == 0 || l.Block < first {
				first = l.Block
			}
		}
	}
	return first
}
