package ledger_test

import (
	"bytes"
	"context"
	"errors"
	"hash/crc32"
	"slices"
	"strings"
	"testing"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// The forger here holds the ledger's key and recomputes checksums, so only the hashes can stop it.

// reseal gives an altered page, the first of its proof, a good checksum.
func reseal(page verify.Proof) verify.Proof {
	return verify.SealPage(slices.Clone(page[:max(len(page)-crc32.Size, 0)]), nil)
}

func replaced(t *testing.T, page verify.Proof, old, with []byte) []verify.Proof {
	t.Helper()
	if !bytes.Contains(page, old) {
		t.Fatalf("the proof does not hold %q", old)
	}
	return []verify.Proof{reseal(bytes.Replace(page, old, with, 1))}
}

// relabelled makes a one-page proof of one question claim to answer another.
func relabelled(t *testing.T, pages []verify.Proof, from, to verify.Question) []verify.Proof {
	t.Helper()
	encode := func(q verify.Question) []byte {
		data, err := q.MarshalBinary()
		must(t, err)
		return append([]byte{byte(len(data))}, data...)
	}
	return replaced(t, pages[0], encode(from), encode(to))
}

func refused(t *testing.T, trusted verify.Digest, q verify.Question, pages []verify.Proof, reason string) {
	t.Helper()
	if _, err := check(trusted, q, pages); !errors.Is(err, verify.ErrEvidence) || !strings.Contains(err.Error(), reason) {
		t.Errorf("got %v; want a refusal that says %q", err, reason)
	}
}

// bank has accounts 0 to 99 in block 2. Block 3 updates account 7 and deletes account 8.
func bank(t testing.TB, shards int) *world {
	w := newWorld(t, shards)
	writes := []verify.Write{putIn(decoys, 7, []byte("decoy")), putIn(accounts, 200, nil), put(201, "")}
	for id := range 100 {
		writes = append(writes, put(id, "opened"))
	}
	w.commit(writes...)
	w.seal()
	w.commit(put(7, "paid 100"), remove(8))
	w.seal()
	return w
}

func at(q verify.Question, block uint64) verify.Question {
	q.Moment = verify.Moment{Kind: verify.AtBlock, Block: block}
	return q
}

func TestForgeryAnswersAnotherQuestion(t *testing.T) {
	w := bank(t, 3)
	trusted, asked := w.digest(3), at(rowOf(7), 3)
	decoy := at(verify.Question{Kind: verify.Rows, Table: decoys, Spans: []verify.Span{verify.KeySpan(keyOf(decoys, 7))}}, 3)
	for reason, answered := range map[string]verify.Question{"out": at(rowOf(50), 3), "from block 2": at(rowOf(7), 2), "leaves out": decoy} {
		pages := w.prove(answered, trusted)
		refused(t, trusted, asked, pages, "another question")
		refused(t, trusted, asked, relabelled(t, pages, answered, asked), reason)
	}
	decoy.Table = accounts
	refused(t, trusted, decoy, w.prove(decoy), "not those of table")
}

func TestForgeryAltersWhatIsProven(t *testing.T) {
	w := bank(t, 1)
	page := w.prove(rowOf(7))[0]
	for old, with := range map[string]string{"paid 100": "paid 900", "note": "debt", "teller": "forger"} {
		refused(t, w.digest(3), rowOf(7), replaced(t, page, []byte(old), []byte(with)), "do not hash to a digest")
	}
}

func TestForgeryChangesAnyByte(t *testing.T) {
	w := bank(t, 2)
	promise := w.commit(put(9, "late"), remove(10))
	w.seal()
	history := rowOf(7)
	history.Kind = verify.History
	trusted := w.digest(2)
	for _, q := range []verify.Question{
		rowOf(7), rowOf(150), at(rowsOf(between(6, 10)), 3), history, {Kind: verify.AppendOnly},
		{Kind: verify.Promises, Promises: []verify.Promise{promise}},
	} {
		page := w.prove(q, trusted)[0]
		_, err := check(trusted, q, []verify.Proof{page})
		must(t, err)
		forgeries := []verify.Proof{page[:len(page)-1], slices.Insert(slices.Clone(page), len(page)-16, 0)}
		for i := range page {
			altered := slices.Clone(page)
			altered[i] ^= 1 << (i % 8)
			forgeries = append(forgeries, altered)
		}
		for i, forgery := range forgeries {
			for _, p := range []verify.Proof{forgery, reseal(forgery)} {
				if _, err := check(trusted, q, []verify.Proof{p}); !errors.Is(err, verify.ErrEvidence) && !bytes.Equal(p, page) {
					t.Fatalf("%+v: forgery %d of %d gave %v", q, i, len(forgeries), err)
				}
			}
		}
	}
}

func TestForgeryNestsWithoutEnd(t *testing.T) {
	w := bank(t, 1)
	q, trusted := verify.Question{Kind: verify.AppendOnly}, w.digest(3)
	page, err := verify.AppendFrame(verify.AppendPageHead(nil, 0, false), q, verify.Frame{Answer: trusted, Newest: trusted})
	must(t, err)
	tree := verify.NewTreeWriter(&page)
	for length := 5000; length > 0; length-- {
		tree.Fork(bytes.Repeat([]byte{1}, length))
	}
	refused(t, trusted, q, []verify.Proof{verify.SealPage(page, nil)}, "too deep")
}

// withholding is a shard that leaves one key out of its answers and prunes it from its evidence.
type withholding struct {
	ledger.Sealed
	key []byte
}

func (s withholding) Versions(ctx context.Context, q ledger.VersionQuery) (ledger.VersionPage, error) {
	page, err := s.Sealed.Versions(ctx, q)
	page.Versions = slices.DeleteFunc(page.Versions, func(v verify.Version) bool { return bytes.Equal(v.Key, s.key) })
	return page, err
}

func (s withholding) Evidence(ctx context.Context, q ledger.EvidenceQuery) (ledger.Evidence, error) {
	for i, b := range q.Blocks {
		q.Blocks[i].Reads = nil
		for _, read := range b.Reads {
			below, _ := verify.SplitSpans([]verify.Span{read.Span}, s.key)
			_, above := verify.SplitSpans([]verify.Span{read.Span}, verify.KeySpan(s.key).End)
			for _, span := range append(below, above...) {
				q.Blocks[i].Reads = append(q.Blocks[i].Reads, verify.Read{Span: span, At: read.At})
			}
		}
	}
	return s.Sealed.Evidence(ctx, q)
}

func (w *world) withholding(id int) *ledger.Ledger {
	return w.through(func(s ledger.Sealed) ledger.Sealed { return withholding{s, account(id)} })
}

func TestForgeryDropsARowFromARange(t *testing.T) {
	for _, shards := range []int{1, 3} {
		w := bank(t, shards)
		var more []verify.Write
		for id := 1000; id < 3500; id++ {
			more = append(more, put(id, "bulk"))
		}
		w.commit(more...)
		trusted := w.seal()
		limited, reversed := rowsOf(between(20, 90)), rowsOf(between(20, 90))
		limited.Limit, reversed.Limit, reversed.Reverse = 5, 5, true
		for _, c := range []struct {
			q       verify.Question
			dropped []int
		}{
			{rowsOf(between(20, 30)), []int{20, 25, 29}},
			{rowsOf(between(99, 150)), []int{99}}, // which leaves it empty
			{limited, []int{20, 24}},
			{reversed, []int{89, 85}},
			{rowsOf(between(1000, 4000)), []int{1999, 2000, 3499}}, // at the edges of pages
		} {
			for _, id := range c.dropped {
				refused(t, trusted, c.q, w.proveWith(w.withholding(id), c.q), "leaves out")
			}
		}
		short := limited
		short.Limit = 4
		refused(t, trusted, limited, relabelled(t, w.prove(short), short, limited), "does not end where")
		paged := rowsOf(between(1000, 4000))
		pages := w.prove(paged)
		refused(t, trusted, paged, pages[:2], "page 3 of the proof is missing")
		refused(t, trusted, paged, []verify.Proof{pages[0], pages[2]}, "page 2 of the proof is missing")
	}
}

func TestForgeryLeavesOutAShard(t *testing.T) {
	w := bank(t, 3)
	whole := rowsOf(between(7, 8)) // it holds one row, but any shard could have another
	refused(t, w.digest(3), whole, relabelled(t, w.prove(rowOf(7)), rowOf(7), whole), "is left out")
}

func TestAbsentDeletedNullAndEmptyAreFourAnswers(t *testing.T) {
	w := bank(t, 3)
	for id, want := range map[int]string{150: "absent", 8: "deleted", 200: "null", 201: "empty"} {
		versions, err := check(w.digest(3), rowOf(id), w.prove(rowOf(id)))
		must(t, err)
		got := "absent"
		if len(versions) > 0 {
			cells, err := describe(accounts).DecodeRow(versions[0].Key, versions[0].Value)
			must(t, err)
			switch {
			case versions[0].Op == verify.Delete:
				got = "deleted"
			case cells[1] == nil:
				got = "null"
			case len(cells[1]) == 0:
				got = "empty"
			}
		}
		if got != want {
			t.Errorf("account %d is %s; want %s", id, got, want)
		}
	}
	refused(t, w.digest(3), rowOf(8), w.proveWith(w.withholding(8), rowOf(8)), "leaves out")
}

// misplacing is a shard that proves one key when it is asked for another.
type misplacing struct {
	ledger.Sealed
	asked, proven verify.Span
}

func (s misplacing) Evidence(ctx context.Context, q ledger.EvidenceQuery) (ledger.Evidence, error) {
	for _, b := range q.Blocks {
		for i, read := range b.Reads {
			if read.Span.Overlaps(s.asked) {
				b.Reads[i].Span = s.proven
			}
		}
	}
	return s.Sealed.Evidence(ctx, q)
}

func TestForgeryProvesAbsenceOnTheWrongShard(t *testing.T) {
	w := bank(t, 3)
	other := 0
	for verify.ShardOf(account(other), 3) == verify.ShardOf(account(7), 3) {
		other++
	}
	liar := w.through(func(s ledger.Sealed) ledger.Sealed { return misplacing{s, rowOf(other).Spans[0], rowOf(7).Spans[0]} })
	refused(t, w.digest(3), rowOf(7), relabelled(t, w.proveWith(liar, rowOf(other)), rowOf(other), rowOf(7)), "is left out")
}

func TestForgeryComesFromAnotherLedger(t *testing.T) {
	ours := newWorld(t, 1)
	for _, theirs := range []*world{newWorldOn(t, openInMemory(t), 1, 2), newWorld(t, 2)} {
		refused(t, ours.digest(1), rowOf(7), theirs.prove(rowOf(7)), "another ledger")
		refused(t, ours.digest(0), rowOf(7), theirs.prove(rowOf(7), theirs.digest(0)), "another ledger")
	}
	theirs := newWorldOn(t, openInMemory(t), 1, 2)
	refused(t, ours.digest(1), rowOf(7), replaced(t, theirs.prove(rowOf(7))[0], theirs.id.Key[:], ours.id.Key[:]), "do not hash to a digest")
}

func TestForgeryRewritesOrShrinksHistory(t *testing.T) {
	honest, forked := bank(t, 2), bank(t, 2)
	honest.commit(put(7, "paid 200"))
	forked.commit(put(7, "paid 900"))
	trusted, twin := honest.seal(), forked.seal()
	refused(t, trusted, rowOf(7), forked.prove(rowOf(7)), "has forked")
	forked.seal()
	refused(t, trusted, rowOf(7), forked.prove(rowOf(7), twin), "has forked")
	refused(t, trusted, rowOf(7), forked.prove(rowOf(7)), "neither at the trusted digest")
	refused(t, trusted, rowOf(7), bank(t, 2).prove(rowOf(7)), "neither at the trusted digest")

	refused(t, honest.digest(0), rowOf(7), honest.prove(rowOf(7)), "neither at the trusted digest")
	empty := verify.Digest{Ledger: honest.id}
	empty.Sign(honest.key)
	refused(t, empty, rowOf(7), honest.prove(rowOf(7), honest.digest(0)), "has forked")
}

func TestForgeryPassesOffAnOldValueAsCurrent(t *testing.T) {
	w := bank(t, 1)
	old := at(rowOf(7), 2)
	refused(t, w.digest(3), rowOf(7), relabelled(t, w.prove(old, w.digest(3)), old, rowOf(7)), "older than the trusted digest")
}

func TestForgeryBreaksAPromise(t *testing.T) {
	for reason, kept := range map[string][]verify.Write{
		"another value": {put(1, "10"), put(2, "99")},
		"half of it":    {put(1, "10")},
	} {
		t.Run(reason, func(t *testing.T) {
			q := verify.Question{Kind: verify.Promises, Promises: []verify.Promise{bank(t, 2).commit(put(1, "10"), put(2, "20"))}}
			w := bank(t, 2)
			w.commit(kept...)
			trusted := w.seal()
			refused(t, trusted, q, w.prove(q), "a promise is broken")
		})
	}
}

// No input gets a Checker to accept another answer than the true one.
func FuzzProofs(f *testing.F) {
	w := bank(f, 2)
	history := rowsOf(between(6, 9))
	history.Kind, history.Limit = verify.History, 3
	for _, q := range []verify.Question{rowOf(7), history, {Kind: verify.Batch, Reads: []verify.Read{{Span: between(7, 9), At: w.now - 1}}}} {
		f.Add([]byte(w.prove(q, w.digest(2))[0]))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		w.TB = t
		page := reseal(data)
		q, err := page.UncheckedQuestion()
		if err != nil {
			return
		}
		got, err := check(w.digest(3), q, []verify.Proof{page})
		if err != nil {
			return
		}
		if want, err := check(w.digest(3), q, w.prove(q, w.digest(3))); err != nil || !sameVersions(got, want) {
			t.Errorf("%+v: accepted %v; the truth is %v, %v", q, got, want, err)
		}
	})
}
