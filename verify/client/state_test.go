package client

import (
	"crypto/ed25519"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/glassdb/glassdb/verify"
)

var ledgerKey = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))

func signedDigest(block uint64, root byte) verify.Digest {
	d := verify.Digest{Ledger: verify.Identity{Key: verify.PublicKeyOf(ledgerKey), Shards: 1}, Block: block, Root: verify.Hash{root}}
	d.Sign(ledgerKey)
	return d
}

func signedPromise(block uint64) verify.Promise {
	p := verify.Promise{Digest: signedDigest(block-1, 1), Block: block}
	p.Sign(ledgerKey)
	return p
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAnAlarmFreezesTheState(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state")
	state, _, err := openState(path)
	must(t, err)
	must(t, state.save(savedState{trusted: signedDigest(1, 1)}))
	must(t, state.shut(&Evidence{Reason: "two\nlines", Trusted: signedDigest(1, 1)}))
	must(t, errors.Join(state.save(savedState{trusted: signedDigest(2, 1)}), state.close()))
	if saved, err := readState(path); err != nil || saved != (savedState{signedDigest(1, 1), "two\nlines"}) {
		t.Errorf("the state is %+v: %v", saved, err)
	}
}

func TestADamagedStateIsNoFreshStart(t *testing.T) {
	path, digest := filepath.Join(t.TempDir(), "state"), signedDigest(1, 1).String()
	for _, text := range []string{"nonsense", digest[:40], "digest2.AAAA", digest + "\nsomething new"} {
		must(t, os.WriteFile(path, []byte(text), 0o600))
		if _, err := readState(path); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func TestJournalSurvivesACrashInMidRoundAndMidLine(t *testing.T) {
	path, promises := filepath.Join(t.TempDir(), "state"), []verify.Promise{signedPromise(1), signedPromise(2), signedPromise(3)}
	var before pending
	must(t, before.restore(path))
	must(t, errors.Join(before.add(&claim{promise: &promises[0]}), before.startRound(), before.add(&claim{promise: &promises[1]})))
	_, err := before.journal.waiting.WriteString("promise1.cut")
	must(t, errors.Join(err, before.close()))

	var after pending
	must(t, errors.Join(after.restore(path), after.add(&claim{promise: &promises[2]}), after.close()))
	j, round, waiting, err := openJournal(path)
	must(t, errors.Join(err, j.close()))
	if !slices.Equal(round, promises[:1]) || !slices.Equal(waiting, promises[1:]) {
		t.Errorf("the journal has %d promises in its round and %d waiting", len(round), len(waiting))
	}
}

func sampleEvidence(offered verify.Digest) *Evidence {
	return &Evidence{
		Reason: "why", Trusted: signedDigest(5, 1), Offered: []verify.Digest{offered}, Promises: []verify.Promise{signedPromise(6)},
		Question: &verify.Question{Kind: verify.AppendOnly}, Pages: []verify.Proof{{1, 0, 0}},
	}
}

func TestOnlyTheLedgersSignaturesMakeEvidenceConclusive(t *testing.T) {
	for offered, conclusive := range map[verify.Digest]bool{signedDigest(5, 2): true, signedDigest(4, 1): false, signedDigest(6, 1): false} {
		e, err := ParseEvidence(sampleEvidence(offered).String())
		must(t, err)
		if found := e.Recheck(); found.Fault == "" || found.Conclusive != conclusive || !reflect.DeepEqual(e, sampleEvidence(offered)) {
			t.Errorf("block %d: %+v shows %+v", offered.Block, e, found)
		}
	}
	forged := signedDigest(5, 1)
	forged.Root[0]++
	if _, err := ParseEvidence(sampleEvidence(forged).String()); !errors.Is(err, verify.ErrMalformed) {
		t.Errorf("a digest that the ledger did not sign gives %v", err)
	}
}

func FuzzEvidence(f *testing.F) {
	f.Add(sampleEvidence(signedDigest(6, 1)).String())
	f.Fuzz(func(t *testing.T, text string) {
		e, err := ParseEvidence(text)
		if err != nil {
			return
		}
		if again, err := ParseEvidence(e.String()); err != nil || again.Recheck() != e.Recheck() {
			t.Errorf("%+v came back as %+v: %v", e, again, err)
		}
	})
}
