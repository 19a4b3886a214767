package ledger

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
	"github.com/glassdb/glassdb/verify/row"
)

// ProofPage is one page of a proof, with the answer that it proves. The answer to a Batch, or
// to Rows that name no table, may be only in its proof: such a question comes from a checker.
type ProofPage struct {
	Proof    verify.Proof
	Digest   verify.Digest // of the block that the answer is from
	Versions []verify.Version
}

// errStopped ends a proof whose reader wants no more pages.
var errStopped = errors.New("the proof's reader has stopped")

// prover makes the pages of one proof. It first finds a page's answer among the
// flat versions, which fixes what the page covers, and then asks the shards for
// the evidence of exactly that.
type prover struct {
	*Ledger
	ctx      context.Context
	question verify.Question
	frame    verify.Frame
	yield    func(ProofPage, error) bool
	pages    int
	previous verify.Proof
}

// Prove yields the pages that answer q, at least one, linked to each of links. It fails with ErrForeignDigest for a link or
// promise that is not on this history, and ErrNoBlock for a moment past newest.
func (l *Ledger) Prove(ctx context.Context, q verify.Question, links []verify.Digest, newest uint64) iter.Seq2[ProofPage, error] {
	return func(yield func(ProofPage, error) bool) {
		p := &prover{Ledger: l, ctx: ctx, question: q, yield: yield}
		if err := p.prove(links, newest); err != nil && !errors.Is(err, errStopped) {
			yield(ProofPage{}, err)
		}
	}
}

func (p *prover) prove(links []verify.Digest, newest uint64) error {
	q := p.question
	if err := q.Validate(); err != nil {
		return fmt.Errorf("%w: %w", ErrBadQuestion, err)
	}
	if q.Kind == verify.Promises {
		links = slices.Clone(links)
		for _, promise := range q.Promises {
			if promise.Digest.Ledger != p.id || promise.Block > newest {
				return fmt.Errorf("the promise for transaction %s is %w", promise.Tx, ErrForeignDigest)
			}
			links = append(links, promise.Digest)
		}
	}
	if err := p.setFrame(links, newest); err != nil {
		return err
	}
	switch {
	case p.isOneRun():
		return p.proveRun()
	case q.Kind == verify.Rows || q.Kind == verify.History:
		return p.proveKeys()
	case q.Kind == verify.Promises:
		return p.provePromises()
	}
	page := p.newPage()
	if q.Kind == verify.Batch {
		page.expected = len(q.Reads)/len(p.shards) + 1
		for _, read := range q.Reads {
			page.read(p.frame.Answer.Block, read.Span, min(read.At, q.Moment.Until()))
		}
	}
	return p.emit(page, false)
}

func (p *prover) setFrame(links []verify.Digest, newest uint64) (err error) {
	for _, link := range links {
		if err := p.CheckDigest(p.ctx, link, newest); err != nil {
			return err
		}
	}
	block := newest
	if m := p.question.At(); m.HasBlock() {
		if block = m.Block; block > newest {
			return fmt.Errorf("block %d: %w", block, ErrNoBlock)
		}
	} else if m.Kind == verify.AtTime {
		if block, err = p.settledBlock(p.ctx, m.Time, newest); err != nil {
			return err
		}
	}
	f, last := &p.frame, block
	for _, link := range links {
		if last = max(last, link.Block); link.Block != block {
			f.Links = append(f.Links, link.Block)
		}
	}
	slices.Sort(f.Links)
	f.Links = slices.Compact(f.Links)
	if f.Answer, err = p.Digest(p.ctx, block); err != nil {
		return err
	}
	f.Newest, err = p.Digest(p.ctx, last)
	return err
}

// versions yields a selection at the question's moment, expecting about so many.
func (p *prover) versions(selection Selection, spans []verify.Span, since uint64, expected int) iter.Seq2[verify.Version, error] {
	return p.merge(p.ctx, VersionQuery{
		Block: p.frame.Answer.Block, Time: p.question.At().Until(), Select: selection, Spans: spans, Since: since, Limit: expected,
	})
}

// checkTable fails unless the question's table exists at its moment.
func (p *prover) checkTable(key verify.Span) error {
	for v, err := range p.versions(current, []verify.Span{key}, 0, 1) {
		if err != nil || v.Op != verify.Delete {
			return err
		}
	}
	return fmt.Errorf("%w: there is no table %q at that moment", ErrBadQuestion, p.question.Table)
}

// keysProver cuts the answer to a Rows or History question into pages.
type keysProver struct {
	*prover
	left  []verify.Span   // not covered yet
	table []verify.Span   // the catalog key still to be proven, if any
	tail  *verify.Version // where the last page cut a history short
}

func (p *prover) proveKeys() error {
	q := p.question
	k := &keysProver{prover: p, left: q.Spans}
	named := q.Table != verify.TableName{}
	if named {
		k.table = []verify.Span{verify.KeySpan(row.TableKey(q.Table.Schema, q.Table.Name))}
		if err := p.checkTable(k.table[0]); err != nil {
			return err
		}
	}
	selection, since, expected := current, uint64(0), verify.PageRows+1
	if q.Kind == verify.History {
		selection, since = newestFirst, q.Since
	} else if q.Reverse {
		selection = currentReversed
	}
	if q.Limit != 0 && q.Limit < verify.PageRows {
		expected = int(q.Limit)
	}

	// A page of a table must end on a live row, since that row carries its proof
	// in SQL. So deletions fill no such page, and those after its last row wait for the next.
	var answer []verify.Version
	var rows uint64
	filled, size, end := 0, 0, 0
	for v, err := range p.versions(selection, q.Spans, since, expected) {
		if err != nil {
			return err
		}
		isRow := q.Kind == verify.History || v.Op != verify.Delete
		if !isRow && named {
			answer = append(answer, v)
			continue
		}
		if filled == verify.PageRows || size >= pageBytes {
			if err := k.emitThrough(answer[:end], v.Key); err != nil {
				return err
			}
			answer, filled, size = append(make([]verify.Version, 0, verify.PageRows), answer[end:]...), 0, 0
		}
		answer = append(answer, v)
		filled, size, end = filled+1, size+len(v.Value), len(answer)
		if isRow {
			if rows++; rows == q.Limit {
				return k.emitThrough(answer, nil)
			}
		}
	}
	return k.emitSpans(answer, k.left, nil, nil, false)
}

// emitThrough emits the page that stops at the end of answer. next is the key
// of the version that follows, or nil if the limit has ended the proof.
func (k *keysProver) emitThrough(answer []verify.Version, next []byte) error {
	last := &answer[len(answer)-1]
	until := verify.KeySpan(last.Key).End
	var covered []verify.Span
	if k.question.Kind == verify.Rows && k.question.Reverse {
		until = last.Key
		k.left, covered = verify.SplitSpans(k.left, until)
	} else {
		covered, k.left = verify.SplitSpans(k.left, until)
	}
	var cut *verify.Version
	if k.question.Kind == verify.History && (next == nil || slices.Equal(next, last.Key)) {
		cut = position(last)
	}
	return k.emitSpans(answer, covered, until, cut, next != nil)
}

func (k *keysProver) emitSpans(answer []verify.Version, covered []verify.Span, until []byte, cut *verify.Version, more bool) error {
	q, page := k.question, k.newPage()
	page.answer, page.coverage = answer, codec.AppendBytes(nil, until)
	for _, span := range slices.Concat(k.table, covered) {
		page.read(k.frame.Answer.Block, span, q.Moment.Until())
	}
	if q.Kind == verify.History {
		ofRows := len(q.Spans) == 0 || verify.SpaceOf(q.Spans[0].Start) != verify.CatalogSpace
		page.history = &HistoryRule{Since: q.Since, OfRows: ofRows, Cut: cut, Tail: k.tail}
	}
	k.table, k.tail = nil, cut
	return k.emit(page, more)
}
