package ledger

import (
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// isOneRun reports whether the question is a checker's forward scan of a lone shard. That shard can
// say where each page ends as it writes the evidence, so every row is read once rather than twice.
func (p *prover) isOneRun() bool {
	q := &p.question
	return len(p.shards) == 1 && q.Kind == verify.Rows && q.Table == verify.TableName{} && !q.Reverse &&
		len(q.Spans) == 1 && !q.Spans[0].IsKey() && verify.SpaceOf(q.Spans[0].Start) != verify.CatalogSpace
}

func (p *prover) proveRun() error {
	q := &p.question
	for left, live := q.Spans, uint64(0); len(left) > 0; {
		page := p.newPage()
		if page.quota = (&Quota{Keys: verify.PageRows}); q.Limit != 0 {
			page.quota.Live = q.Limit - live
		}
		page.read(p.frame.Answer.Block, left[0], q.Moment.Until())
		if err := p.gather(page); err != nil {
			return err
		}
		shown := page.evidence[0]
		_, left = verify.SplitSpans(left, shown.Until)
		if live += shown.Live; shown.Until == nil || (q.Limit != 0 && live == q.Limit) {
			left = nil
		}
		page.coverage = codec.AppendBytes(nil, shown.Until)
		if err := p.send(page, len(left) > 0); err != nil {
			return err
		}
	}
	return nil
}
