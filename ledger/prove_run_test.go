package ledger_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// A lone shard cuts the pages of a scan itself. Its answer must be that of a scan which names its table, and so is cut beforehand.
func TestALoneShardCutsAScanWhereverItEnds(t *testing.T) {
	const rows = 3 * verify.PageRows
	w := newWorld(t, 1)
	var inserts, deletes, late []verify.Write
	for id := range rows {
		if id%10 == 9 {
			late = append(late, put(id, "late"))
		} else if inserts = append(inserts, put(id, "early")); id%3 == 0 || (id > 900 && id < 2100) {
			deletes = append(deletes, remove(id))
		}
	}
	for id := range 5 {
		late = append(late, put(rows+id, strings.Repeat("large", 600<<10)))
	}
	moments := []verify.Moment{{}}
	for _, writes := range [][]verify.Write{inserts, deletes, late} {
		p := w.commit(writes...)
		moments = append(moments, verify.Moment{Kind: verify.AtCommit, Block: p.Block, Time: p.Time})
	}
	trusted := w.seal()
	oneKeyPast := verify.Span{Start: account(0), End: verify.KeySpan(account(verify.PageRows - 1)).End}
	for _, moment := range moments {
		for _, span := range []verify.Span{between(0, rows+9), between(0, rows), oneKeyPast, between(950, 2050), between(rows+9, rows+20)} {
			live := slices.DeleteFunc(w.state(span, ledger.Cut{Block: trusted.Block, Time: moment.Until()}), func(v verify.Version) bool { return v.Op == verify.Delete })
			for _, limit := range []int{0, 1, 900, verify.PageRows + 1, len(live)} {
				q := verify.Question{Kind: verify.Rows, Moment: moment, Spans: []verify.Span{span}, Limit: uint64(limit)}
				pages := w.prove(q)
				got, err := check(trusted, q, pages)
				must(t, err)
				q.Table = accounts
				want, err := check(trusted, q, w.prove(q))
				if err != nil || !sameVersions(got, want) {
					t.Fatalf("%+v: %d versions, and %d with the table named: %v", q, len(got), len(want), err)
				}
				if slices.ContainsFunc(pages, func(p verify.Proof) bool { return len(p) > 12<<20 }) {
					t.Fatalf("%+v: a page has no bound on its size", q)
				}
			}
		}
	}
}
