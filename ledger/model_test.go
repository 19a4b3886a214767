package ledger_test

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// randomWorld is a ledger with a random history, and a source of random questions about it.
type randomWorld struct {
	*world
	*rand.Rand
	keys     int
	start    verify.Time
	promises []verify.Promise
}

// eachRandomWorld runs a test on ledgers of several shapes. The larger ones need proofs of several pages.
func eachRandomWorld(t *testing.T, test func(*testing.T, *randomWorld)) {
	for seed, shape := range []struct{ shards, keys, writes int }{{1, 6, 3}, {3, 40, 8}, {2, 2, 2}, {1, 2500, 900}, {5, 2500, 900}} {
		t.Run(fmt.Sprintf("seed %d", seed), func(t *testing.T) {
			w := &randomWorld{world: newWorld(t, shape.shards), Rand: rand.New(rand.NewPCG(uint64(seed), 0)), keys: shape.keys}
			w.start = w.now
			for range 12 {
				for range w.IntN(max(3, 400/shape.keys/shape.keys*4)) {
					w.promises = append(w.promises, w.commit(w.writes(1+w.IntN(shape.writes))...))
				}
				w.seal()
			}
			test(t, w)
		})
	}
}

func (w *randomWorld) writes(n int) []verify.Write {
	writes := []verify.Write{putIn(decoys, w.IntN(w.keys), nil)}
	for range n {
		if id := w.IntN(w.keys); w.IntN(4) == 0 {
			writes = append(writes, remove(id))
		} else {
			writes = append(writes, put(id, fmt.Sprint(w.Uint32())))
		}
	}
	return writes
}

func (w *randomWorld) span() verify.Span {
	switch from := w.IntN(w.keys+2) - 1; w.IntN(3) {
	case 0:
		return verify.KeySpan(account(from))
	case 1:
		return between(from, from+1+w.IntN(w.keys))
	default:
		return between(-1, w.keys)
	}
}

func (w *randomWorld) spans() []verify.Span {
	spans := []verify.Span{w.span(), w.span(), w.span()}[:w.IntN(4)]
	slices.SortFunc(spans, func(a, b verify.Span) int { return bytes.Compare(a.Start, b.Start) })
	var disjoint []verify.Span
	for _, s := range spans {
		if len(disjoint) == 0 || bytes.Compare(disjoint[len(disjoint)-1].End, s.Start) <= 0 {
			disjoint = append(disjoint, s)
		}
	}
	return disjoint
}

func (w *randomWorld) time() verify.Time {
	return w.start + verify.Time(5*w.IntN(int(w.now-w.start)/5+3))
}

func (w *randomWorld) moment() (verify.Moment, ledger.Cut) {
	m := verify.Moment{Kind: verify.MomentKind(w.IntN(4)), Block: 1 + w.Uint64N(w.block), Time: w.time()}
	if m.HasBlock() {
		return m, ledger.Cut{Block: m.Block, Time: m.Until()}
	}
	return m, ledger.Cut{Block: w.block, Time: m.Until()}
}

// rounds keeps the large worlds quick.
func (w *randomWorld) rounds() int {
	if w.keys > 1000 || testing.Short() {
		return 25
	}
	return 150
}

func TestReadsAgreeWithTheModel(t *testing.T) {
	eachRandomWorld(t, func(t *testing.T, w *randomWorld) {
		for range w.rounds() {
			_, at := w.moment()
			span, reverse, number := w.span(), w.IntN(2) == 0, w.IntN(len(w.shards))
			want := slices.DeleteFunc(w.state(span, at), func(v verify.Version) bool { return verify.ShardOf(v.Key, len(w.shards)) != number })
			if v, found, err := w.shards[number].Get(span.Start, at); err != nil ||
				found != (len(want) > 0 && bytes.Equal(want[0].Key, span.Start)) || (found && v.Hash() != want[0].Hash()) {
				t.Fatalf("Get(%x, %v) = %v, %v, %v", span.Start, at, v, found, err)
			}
			if reverse {
				slices.Reverse(want)
			}
			scanner := w.shards[number].Scan(span, at, reverse)
			for ; scanner.Next(); want = want[1:] {
				if len(want) == 0 || scanner.Version().Hash() != want[0].Hash() {
					t.Fatalf("Scan(%x, %v, %v) gave %v", span, at, reverse, scanner.Version())
				}
			}
			if err := scanner.Close(); err != nil || len(want) > 0 {
				t.Fatalf("Scan(%x, %v, %v) left out %d versions: %v", span, at, reverse, len(want), err)
			}
		}
	})
}

func TestHistoryAgreesWithTheModel(t *testing.T) {
	eachRandomWorld(t, func(t *testing.T, w *randomWorld) {
		for range w.rounds() {
			_, at := w.moment()
			q := ledger.HistoryQuery{Span: w.span(), Since: w.Uint64N(2) * w.Uint64N(w.block+2), NewestFirst: w.IntN(2) == 0}
			want := w.history(q.Span, at, q.Since)
			if q.NewestFirst {
				newestFirst(want)
			} else if q.Since > 0 {
				slices.SortStableFunc(want, func(a, b verify.Version) int { return cmp.Compare(a.Block, b.Block) })
			}
			var got []verify.Version
			for v, err := range w.History(t.Context(), q, at) {
				must(t, err)
				got = append(got, v)
			}
			if !sameVersions(got, want) {
				t.Fatalf("History(%+v, %v) gave %d versions; want %d", q, at, len(got), len(want))
			}
		}
	})
}

// question returns a random question and the model's answer.
func (w *randomWorld) question() (q verify.Question, answer []verify.Version) {
	var at ledger.Cut
	q.Moment, at = w.moment()
	if q.Kind = []verify.Kind{verify.Rows, verify.Rows, verify.History, verify.Batch}[w.IntN(4)]; q.Kind == verify.Batch {
		for range w.IntN(5) {
			read := verify.Read{Span: w.span(), At: w.time()}
			q.Reads, answer = append(q.Reads, read), append(answer, w.state(read.Span, ledger.Cut{Block: at.Block, Time: min(at.Time, read.At)})...)
		}
		return q, answer
	}
	q.Spans, q.Limit = w.spans(), []uint64{0, 0, 1, 3, verify.PageRows, verify.PageRows + 1}[w.IntN(6)]
	if w.IntN(2) == 0 {
		q.Table = accounts
	}
	if q.Kind == verify.History {
		q.Since = w.Uint64N(2) * w.Uint64N(w.block+2)
	}
	for _, span := range q.Spans {
		if q.Kind == verify.History {
			answer = append(answer, newestFirst(w.history(span, at, q.Since))...)
		} else {
			answer = append(answer, w.state(span, at)...)
		}
	}
	if q.Reverse = q.Kind == verify.Rows && w.IntN(2) == 0; q.Reverse {
		slices.Reverse(answer)
	}
	rows := uint64(0)
	for i, v := range answer {
		if q.Kind == verify.History || v.Op != verify.Delete {
			if rows++; rows == q.Limit {
				return q, answer[:i+1]
			}
		}
	}
	return q, answer
}

func TestProofsAgreeWithTheModel(t *testing.T) {
	eachRandomWorld(t, func(t *testing.T, w *randomWorld) {
		for range 2 * w.rounds() {
			q, want := w.question()
			trusted := w.digest(w.Uint64N(w.block + 1))
			pages := w.prove(q, trusted)
			if got, err := check(trusted, q, pages); err != nil || !sameVersions(got, want) {
				t.Fatalf("%+v from block %d: %d versions, %v; want %d", q, trusted.Block, len(got), err, len(want))
			}
			gone := w.IntN(len(pages))
			if _, err := check(trusted, q, slices.Delete(pages, gone, gone+1)); !errors.Is(err, verify.ErrEvidence) {
				t.Fatalf("%+v without page %d: %v", q, gone, err)
			}
		}
	})
}

func TestPromisesAreProvenTogether(t *testing.T) {
	eachRandomWorld(t, func(t *testing.T, w *randomWorld) {
		all := w.history(verify.Span{End: []byte{0xFF}}, ledger.Everything, 0)
		for range 10 {
			q := verify.Question{Kind: verify.Promises}
			var want []verify.Version
			for range 1 + w.IntN(6) {
				p := w.promises[w.IntN(len(w.promises))]
				q.Promises = append(q.Promises, p)
				want = append(want, slices.DeleteFunc(slices.Clone(all), func(v verify.Version) bool { return v.Tx != p.Tx })...)
			}
			trusted := w.digest(w.Uint64N(w.block + 1))
			if got, err := check(trusted, q, w.prove(q, trusted)); err != nil || !sameVersions(got, want) {
				t.Fatalf("%d versions, %v; want %d", len(got), err, len(want))
			}
		}
	})
}

func TestReplayingTheBlocksGivesTheSameHeads(t *testing.T) {
	eachRandomWorld(t, func(t *testing.T, w *randomWorld) {
		replica := newWorld(t, len(w.shards))
		for number := uint64(2); number <= w.block; number++ {
			for i, shard := range w.shards {
				block, err := shard.Block(t.Context(), number, true)
				must(t, err)
				encoded, err := block.MarshalBinary()
				must(t, err)
				var sent ledger.Block
				must(t, sent.UnmarshalBinary(encoded))
				head, err := replica.shards[i].Append(&sent)
				must(t, err)
				if heads, err := shard.Heads(t.Context(), number, number); err != nil || !reflect.DeepEqual(heads[0], head) {
					t.Fatalf("shard %d, block %d: the replica has %v, and the source %v, %v", i, number, head, heads, err)
				}
			}
		}
	})
}

func TestAppendOnlyForEveryPairOfSizes(t *testing.T) {
	sizes := uint64(200)
	if testing.Short() {
		sizes = 40
	}
	// The fork differs in its second block alone, which is the hardest case: all later headers could be alike.
	honest, forked := newWorld(t, 1), newWorld(t, 1)
	honest.commit(put(1, "paid"))
	forked.commit(put(1, "owed"))
	var ours, theirs []verify.Digest
	for block := range sizes + 1 {
		if block > honest.block {
			honest.seal()
			forked.seal()
		}
		ours, theirs = append(ours, honest.digest(block)), append(theirs, forked.digest(block))
	}
	for newer := range sizes + 1 {
		q := verify.Question{Kind: verify.AppendOnly, Moment: verify.Moment{Kind: verify.AtBlock, Block: newer}}
		for older := range newer + 1 {
			pages := honest.prove(q, ours[older])
			if _, err := check(ours[older], q, pages); err != nil {
				t.Fatalf("from %d to %d: %v", older, newer, err)
			}
			if _, err := check(theirs[older], q, pages); errors.Is(err, verify.ErrFork) != (older >= 2) {
				t.Fatalf("from the fork's %d to %d: %v", older, newer, err)
			}
		}
	}
}
