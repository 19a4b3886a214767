package client

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// EvidencePrefix starts the text of an Evidence, ahead of its format version.
const EvidencePrefix = "evidence"

const evidenceHead = EvidencePrefix + "1."

// Evidence is what a client held when it raised its alarm. It may show rows that the client was reading or writing.
type Evidence struct {
	Reason   string // in the client's words
	Trusted  verify.Digest
	Offered  []verify.Digest  // by the server, or by an auditor
	Question *verify.Question // or nil
	Pages    []verify.Proof   // that the server gave for it
	Promises []verify.Promise // that the failure is about, if the question does not hold them
}

// String returns the evidence as one line of text.
func (e *Evidence) String() string {
	var question []byte
	if e.Question != nil {
		question, _ = e.Question.MarshalBinary() // it was sent, so it is valid
	}
	b := codec.AppendBytes(codec.AppendBytes(codec.AppendBytes(nil, e.Reason), e.Trusted.String()), question)
	b = appendTexts(appendTexts(b, e.Offered), e.Promises)
	b = codec.AppendCount(b, len(e.Pages))
	for _, page := range e.Pages {
		b = codec.AppendBytes(b, page)
	}
	return evidenceHead + base64.RawURLEncoding.EncodeToString(b)
}

func appendTexts[T fmt.Stringer](dst []byte, items []T) []byte {
	dst = codec.AppendCount(dst, len(items))
	for _, item := range items {
		dst = codec.AppendBytes(dst, item.String())
	}
	return dst
}

func readText[T any](r *codec.Reader, parse func(string) (T, error)) T {
	item, err := parse(r.Text())
	if err != nil {
		r.Failf("%s", verify.Reason(err))
	}
	return item
}

// ParseEvidence undoes String, and checks the signature of every digest and promise.
func ParseEvidence(text string) (*Evidence, error) {
	body, ok := strings.CutPrefix(strings.TrimSpace(text), evidenceHead)
	data, err := base64.RawURLEncoding.DecodeString(body)
	r := codec.NewReader(data)
	if !ok || err != nil {
		r.Failf("it is not %q and then URL-safe base64", evidenceHead)
	}
	e := &Evidence{Reason: r.Text(), Trusted: readText(r, verify.ParseDigest)}
	if question := r.Bytes(); len(question) > 0 {
		e.Question = new(verify.Question)
		if err := e.Question.UnmarshalBinary(question); err != nil {
			r.Failf("%s", verify.Reason(err))
		}
	}
	for range r.Count(2 * len(verify.Signature{})) {
		e.Offered = append(e.Offered, readText(r, verify.ParseDigest))
	}
	for range r.Count(2 * len(verify.Signature{})) {
		e.Promises = append(e.Promises, readText(r, verify.ParsePromise))
	}
	for range r.Count(1) {
		e.Pages = append(e.Pages, r.Bytes())
	}
	if err := r.End(); err != nil {
		return nil, fmt.Errorf("%w: %w evidence: %w", verify.ErrEvidence, verify.ErrMalformed, err)
	}
	return e, nil
}

// Finding is what a third party can make of an Evidence without the client and the server.
type Finding struct {
	// Fault is the check that fails when it is run again. It is empty if none does: the client's Reason then stands alone,
	// as it does when a proof contradicts an answer that the server did not sign.
	Fault string
	// Conclusive is set if the ledger's own signatures show the fault. Otherwise it takes the client's word that this is
	// what the server sent, and when.
	Conclusive bool
}

// Recheck runs the client's checks again.
func (e *Evidence) Recheck() Finding {
	var err error
	for _, offered := range e.Offered {
		if found := contradiction(e.Trusted, offered); found != nil && !errors.Is(err, verify.ErrFork) {
			err = found
		}
	}
	if err == nil && e.Question != nil {
		checker := verify.NewChecker(e.Trusted, *e.Question)
		for _, page := range e.Pages {
			_, _ = checker.Check(page) // Finish returns the first error
		}
		err = checker.Finish()
	}
	if err == nil {
		return Finding{}
	}
	return Finding{Fault: verify.Reason(err), Conclusive: errors.Is(err, verify.ErrFork)}
}
