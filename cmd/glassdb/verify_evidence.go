package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
)

// showEvidence prints what a client or proxy saved when it raised its alarm, and what a third party can confirm of it.
// Such a file never shows that all is well, so it always fails.
func showEvidence(out io.Writer, in io.Reader, trusted verify.Digest, asJSON bool) error {
	text, err := io.ReadAll(in)
	if err != nil {
		return err
	}
	e, err := client.ParseEvidence(string(text))
	if err != nil {
		return err
	}
	if e.Trusted.Ledger != trusted.Ledger {
		return fmt.Errorf("%w: the file is about another ledger than the trusted digest's", verify.ErrEvidence)
	}
	finding := e.Recheck()
	shown := struct {
		Verified   bool     `json:"verified"` // always false
		Reason     string   `json:"reason"`
		Fault      string   `json:"fault"`
		Conclusive bool     `json:"conclusive"`
		Signed     []string `json:"signed"`
	}{Reason: e.Reason, Fault: finding.Fault, Conclusive: finding.Conclusive}
	for _, d := range append([]verify.Digest{e.Trusted}, e.Offered...) {
		shown.Signed = append(shown.Signed, d.String())
	}
	for _, p := range e.Promises {
		shown.Signed = append(shown.Signed, p.String())
	}
	failure := fmt.Errorf("%w: %s", verify.ErrEvidence, cmp.Or(finding.Fault, "a client says so"))
	if asJSON {
		return cmp.Or(json.NewEncoder(out).Encode(shown), failure)
	}
	fmt.Fprintf(out, "A client raised the alarm: %s\n", printable(e.Reason))
	switch {
	case finding.Conclusive:
		fmt.Fprintf(out, "The ledger's own signatures prove it: %s\n", printable(finding.Fault))
	case finding.Fault != "":
		fmt.Fprintf(out, "What it says that the server sent fails here too: %s\n", printable(finding.Fault))
	default:
		fmt.Fprintln(out, "Nothing that the ledger signed confirms this: it rests on the client's word.")
	}
	fmt.Fprintln(out, "The digests and promises in the file, the client's trusted digest first:")
	for _, signed := range shown.Signed {
		fmt.Fprintln(out, signed)
	}
	return failure
}
