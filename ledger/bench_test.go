package ledger_test

import (
	"math/rand/v2"
	"testing"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

const benchRows = 1_000_000

// loadedWorld returns a ledger on the real disk, with a million rows that are committed but not sealed.
func loadedWorld(b *testing.B) *world {
	db, err := ledger.Open(b.TempDir(), ledger.Options{})
	must(b, err)
	b.Cleanup(func() { must(b, db.Close()) })
	w := newWorldOn(b, db, 1, 1)
	w.model = nil
	writes := make([]verify.Write, benchRows)
	for id := range writes {
		writes[id] = put(id, "a value of twenty b.")
	}
	w.commit(writes...)
	return w
}

func BenchmarkSealMillionRows(b *testing.B) {
	for b.Loop() {
		b.StopTimer()
		w := loadedWorld(b)
		b.StartTimer()
		w.seal()
	}
}

func BenchmarkSealThousandUpdates(b *testing.B) {
	w := loadedWorld(b)
	w.seal()
	for b.Loop() {
		b.StopTimer()
		for range 200 {
			writes := make([]verify.Write, 5)
			for i := range writes {
				writes[i] = put(rand.IntN(benchRows), "a value of twenty b.")
			}
			w.commit(writes...)
		}
		b.StartTimer()
		w.seal()
	}
}

func BenchmarkProveAndCheck(b *testing.B) {
	w := loadedWorld(b)
	trusted := w.seal()
	for name, question := range map[string]func() verify.Question{
		"a range of 100,000": func() verify.Question { return rowsOf(between(0, 100_000)) },
		"a batch of 1,000": func() verify.Question {
			q := verify.Question{Kind: verify.Batch}
			for range 1000 {
				q.Reads = append(q.Reads, verify.Read{Span: verify.KeySpan(account(rand.IntN(100_000))), At: verify.Forever})
			}
			return q
		},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				q := question()
				checker := verify.NewChecker(trusted, q)
				for _, page := range w.prove(q) {
					_, err := checker.Check(page)
					must(b, err)
				}
			}
		})
	}
}
