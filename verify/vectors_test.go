package verify_test

import (
	"bytes"
	"crypto/ed25519"
	"encoding/hex"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

type hexBytes []byte

func (b *hexBytes) UnmarshalText(text []byte) (err error) {
	*b, err = hex.DecodeString(string(text))
	return err
}

type vectors struct {
	KeySeed  hexBytes `json:"key_seed"`
	LedgerID string   `json:"ledger_id"`
	Digests  []string
	Proofs   []struct {
		Name          string
		TrustedBlock  int `json:"trusted_block"`
		Pages         []string
		VersionHashes []string `json:"version_hashes"`
	}
	Promise           string
	SignedTransaction hexBytes `json:"signed_transaction"`
	KeyForms          []struct {
		Type      row.OID
		Cell, Key hexBytes
	} `json:"key_forms"`
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func loadVectors(t testing.TB) (v vectors) {
	if err := json.Unmarshal(must(os.ReadFile("../testdata/format/v1.json")), &v); err != nil || len(v.Proofs) == 0 {
		t.Fatal("no vectors:", err)
	}
	return v
}

func TestPinnedProofsHold(t *testing.T) {
	v := loadVectors(t)
	for _, vector := range v.Proofs {
		page := must(verify.ParseProof(vector.Pages[0]))
		checker := verify.NewChecker(must(verify.ParseDigest(v.Digests[vector.TrustedBlock])), must(page.UncheckedQuestion()))
		proven, err := checker.Check(page)
		var hashes []string
		for _, version := range append(proven.Versions, slices.Concat(proven.Reads...)...) {
			hashes = append(hashes, version.Hash().String())
		}
		if err = errors.Join(err, checker.Finish()); err != nil || !slices.Equal(hashes, vector.VersionHashes) {
			t.Errorf("%s: proved %v, %v", vector.Name, hashes, err)
		}
	}
}

func TestPinnedSignaturesAndKeys(t *testing.T) {
	v := loadVectors(t)
	key := ed25519.NewKeyFromSeed(v.KeySeed)
	digest, promise, tx := must(verify.ParseDigest(v.Digests[3])), must(verify.ParsePromise(v.Promise)), must(verify.OpenSignedTx(v.SignedTransaction))
	digest.Sign(key)
	promise.Sign(key)
	if digest.String() != v.Digests[3] || digest.Ledger.ID().String() != v.LedgerID || promise.String() != v.Promise || !bytes.Equal(tx.Sign(key), v.SignedTransaction) {
		t.Error("signing again gives other bytes")
	}
	for _, form := range v.KeyForms {
		if got := must(row.AppendKey(nil, form.Type, form.Cell)); !bytes.Equal(got, form.Key) {
			t.Errorf("type %d: the key of %x is %x; want %x", form.Type, form.Cell, got, form.Key)
		}
	}
}

func TestUnknownVersionsAreRefusedByName(t *testing.T) {
	v := loadVectors(t)
	next := func(text string) string { return strings.Replace(text, "1.", "2.", 1) }
	_, digestErr := verify.ParseDigest(next(v.Digests[1]))
	_, promiseErr := verify.ParsePromise(next(v.Promise))
	_, proofErr := verify.ParseProof(next(v.Proofs[0].Pages[0]))
	_, txErr := verify.OpenSignedTx(append([]byte{2}, v.SignedTransaction[1:]...))
	for _, err := range []error{digestErr, promiseErr, proofErr, txErr} {
		if !errors.Is(err, verify.ErrMalformed) || !strings.Contains(err.Error(), "format version 2 is unknown") {
			t.Errorf("got %v", err)
		}
	}
}

// What is signed has one form, so nothing but the pinned values themselves can pass.
func FuzzSignedThings(f *testing.F) {
	v := loadVectors(f)
	for _, seed := range []string{v.Digests[2], v.Promise, string(v.SignedTransaction)} {
		f.Add(seed)
		for i := 0; i < len(seed); i += 3 {
			f.Add(seed[:i] + string([]byte{seed[i] ^ 1}) + seed[i+1:])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := verify.ParseDigest(text); (err == nil) != slices.Contains(v.Digests, text) {
			t.Errorf("as a digest: %v", err)
		}
		if _, err := verify.ParsePromise(text); (err == nil) != (text == v.Promise) {
			t.Errorf("as a promise: %v", err)
		}
		if tx, err := verify.OpenSignedTx([]byte(text)); err == nil && tx.Role == "teller" && text != string(v.SignedTransaction) {
			t.Error("an altered transaction passes")
		}
		var q verify.Question
		if q.UnmarshalBinary([]byte(text)) == nil && string(must(q.MarshalBinary())) != text {
			t.Error("a question has two forms")
		}
	})
}
