// Package answer checks proofs offline, and puts what they prove into words and rows.
//
// A proof carries its own question. Without an Expectation, the check says only that the
// answer is true of that question, so the question is always part of the result.
// Everything in an Answer is decoded from proven bytes.
package answer

import (
	"fmt"
	"time"

	"github.com/glassdb/glassdb/sql"
	"github.com/glassdb/glassdb/verify"
)

// Answer is what one proof proves. Its JSON form is the output of `glassdb verify --json`.
type Answer struct {
	Verified bool   `json:"verified"` // always true
	Kind     string `json:"kind"`     // rows, history, promises, reads or append-only
	Question string `json:"question"`
	Table    string `json:"table,omitempty"`
	Block    uint64 `json:"block"`
	Digest   string `json:"digest"`
	// Linked lists the other blocks that are shown to lie on the same history.
	Linked []uint64 `json:"linked"`
	Found  bool     `json:"found"` // whether there are Rows
	Rows   []Row    `json:"rows"`
	// Deleted holds the keys asked for whose rows are gone. In a history or a promise, a deletion is one of Rows.
	Deleted []Row `json:"deleted"`
}

// Row is one version of one row.
type Row struct {
	Table   string    `json:"table,omitempty"` // empty where the proof does not say, and the columns are the raw key and value
	Columns []string  `json:"columns"`
	Values  []*string `json:"values"` // as PostgreSQL prints them; nil is NULL. A deletion has only its key
	Op      string    `json:"op"`
	Block   uint64    `json:"block"`
	Time    time.Time `json:"time"`
	TxID    string    `json:"txid"`
	Role    string    `json:"role"`
}

var kindNames = map[verify.Kind]string{
	verify.AppendOnly: "append-only", verify.Rows: "rows", verify.History: "history", verify.Batch: "reads", verify.Promises: "promises",
}

// Check checks the pages of one proof, first page first. Every error wraps verify.ErrEvidence.
func Check(trusted verify.Digest, pages []verify.Proof, expected Expectation) (*Answer, error) {
	q, err := pages[0].UncheckedQuestion()
	if err != nil {
		return nil, err
	}
	checker := verify.NewChecker(trusted, q)
	var proven []provenVersion
	for _, proof := range pages {
		page, err := checker.Check(proof)
		if err != nil {
			return nil, err
		}
		proven = appendVersions(proven, page, checker.Table())
	}
	if err := checker.Finish(); err != nil {
		return nil, err
	}
	a := &Answer{
		Verified: true, Kind: kindNames[q.Kind], Question: describe(q, checker), Rows: []Row{}, Deleted: []Row{},
		Block: checker.Digest().Block, Digest: checker.Digest().String(), Linked: append([]uint64{}, checker.Links()...),
	}
	if !expected.isMetBy(q, checker.Table(), proven) {
		return nil, fmt.Errorf("%w: the proof answers another question: %s", verify.ErrEvidence, a.Question)
	}
	if table := checker.Table(); table != nil {
		a.Table = table.Name.String()
	}
	for _, v := range proven {
		decoded, err := v.row()
		if err != nil {
			return nil, fmt.Errorf("%w: the proven key %x is not a row of its table: %w", verify.ErrEvidence, v.Key, err)
		}
		if v.Op == verify.Delete && (q.Kind == verify.Rows || q.Kind == verify.Batch) {
			a.Deleted = append(a.Deleted, decoded)
		} else {
			a.Rows, a.Found = append(a.Rows, decoded), true
		}
	}
	return a, nil
}

// provenVersion is a version, with its table if the proof describes that.
type provenVersion struct {
	*verify.Version
	table *verify.Table
}

func appendVersions(proven []provenVersion, page verify.Page, table *verify.Table) []provenVersion {
	for i := range page.Versions {
		if page.Tables != nil {
			table = page.Tables[i]
		}
		proven = append(proven, provenVersion{&page.Versions[i], table})
	}
	for _, read := range page.Reads {
		for i := range read {
			proven = append(proven, provenVersion{Version: &read[i]})
		}
	}
	return proven
}

func (v provenVersion) row() (Row, error) {
	r := Row{Op: v.Op.String(), Block: v.Block, Time: v.Time.UTC(), TxID: v.Tx.String(), Role: v.Role}
	if v.table == nil {
		r.Columns, r.Values = []string{"key", "value"}, []*string{new(fmt.Sprintf(`\x%x`, v.Key)), nil}
		if v.Op != verify.Delete {
			r.Values[1] = new(fmt.Sprintf(`\x%x`, v.Value))
		}
		return r, nil
	}
	cells, err := v.table.DecodeRow(v.Key, v.Value)
	if err != nil {
		return r, err
	}
	r.Table, r.Columns, r.Values = v.table.Name.String(), []string{}, []*string{}
	for slot, column := range v.table.Columns {
		if column.Dropped {
			continue
		}
		var value *string
		if cells[slot] != nil {
			text, err := sql.CellText(column, cells[slot])
			if err != nil {
				return r, err
			}
			value = &text
		}
		r.Columns, r.Values = append(r.Columns, column.Name), append(r.Values, value)
	}
	return r, nil
}
