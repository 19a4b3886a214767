package verify

import (
	"github.com/glassdb/glassdb/verify/codec"
	"github.com/glassdb/glassdb/verify/row"
)

// promisesProgress is how far the pages of a Promises proof have got.
type promisesProgress struct {
	kept  int  // promises shown whole
	wrote Hash // HashChanges of the next one's writes so far
}

// PromiseRun is the next keys that a promised transaction wrote. A page of a
// Promises proof covers one run for each promise in turn. It is for provers.
type PromiseRun struct {
	Keys   [][]byte
	Tables []TableName // that the keys belong to
	Last   bool        // the transaction wrote no more
}

type promisesCoverage []PromiseRun

// AppendPromiseRuns appends what a page of a Promises proof covers. It is for provers.
func AppendPromiseRuns(dst []byte, runs []PromiseRun) []byte {
	dst = codec.AppendCount(dst, len(runs))
	for _, run := range runs {
		dst = codec.AppendCount(dst, len(run.Keys))
		for _, key := range run.Keys {
			dst = codec.AppendBytes(dst, key)
		}
		dst = codec.AppendCount(dst, len(run.Tables))
		for _, name := range run.Tables {
			dst = codec.AppendBytes(codec.AppendBytes(dst, name.Schema), name.Name)
		}
		dst = codec.AppendBool(dst, run.Last)
	}
	return dst
}

func readPromisesCoverage(r *codec.Reader) promisesCoverage {
	var runs promisesCoverage
	for range r.Count(3) {
		var run PromiseRun
		for range r.Count(2) {
			run.Keys = append(run.Keys, r.Bytes())
		}
		for range r.Count(2) {
			run.Tables = append(run.Tables, TableName{Schema: r.Text(), Name: r.Text()})
		}
		run.Last = r.Bool()
		runs = append(runs, run)
	}
	return runs
}

// checkPromises fails unless the trusted ledger made each promise, on the history that the proof shows.
func (c *Checker) checkPromises(roots map[uint64]Hash) error {
	for _, p := range c.question.Promises {
		if p.Digest.Ledger != c.trusted.Ledger {
			return failf("the promise for transaction %s is from another ledger", p.Tx)
		}
		if err := p.CheckSignature(); err != nil {
			return err
		}
		if err := checkLinked(roots, p.Digest, "a promise's digest"); err != nil {
			return err
		}
	}
	return nil
}

func (runs promisesCoverage) answer(c *Checker, ledger *prunedLedger) (page Page, done bool, err error) {
	promises, progress := c.question.Promises, &c.promises
	for _, run := range runs {
		if progress.kept == len(promises) {
			return Page{}, false, failf("the proof answers more promises than were made")
		}
		p := promises[progress.kept]
		if err := run.appendWrites(&page, ledger, p, &progress.wrote); err != nil {
			return Page{}, false, err
		}
		if run.Last {
			if progress.wrote != p.Wrote {
				return Page{}, false, failf("a promise is broken: block %d does not hold what transaction %s wrote", p.Block, p.Tx)
			}
			*progress = promisesProgress{kept: progress.kept + 1}
		}
	}
	return page, progress.kept == len(promises), nil
}

func (run PromiseRun) appendWrites(page *Page, ledger *prunedLedger, p Promise, wrote *Hash) error {
	tables := make(map[uint32]*Table, len(run.Tables))
	for _, name := range run.Tables {
		if ledger.block(0, p.Block) == nil { // no digest in the proof vouches for another shard's catalog here
			return failf("block %d of shard 0 is left out", p.Block)
		}
		table, err := ledger.table(p.Block, p.Time, name)
		if err != nil {
			return err
		}
		tables[table.ID] = table
	}
	for _, key := range run.Keys {
		found, err := ledger.versions(nil, p.Block, p.Time, KeySpan(key))
		if err != nil {
			return err
		}
		if len(found) == 0 || SpaceOf(key) > RowSpace || !found[0].keeps(p) {
			return failf("a promise is broken: in block %d, transaction %s did not write key %x", p.Block, p.Tx, key)
		}
		var table *Table
		if id, ok := row.ObjectOf(key); ok {
			table = tables[id]
		}
		*wrote = chainChange(*wrote, found[0].Change())
		page.Versions, page.Tables = append(page.Versions, found[0]), append(page.Tables, table)
	}
	return nil
}

func (v *Version) keeps(p Promise) bool {
	return v.Tx == p.Tx && v.Block == p.Block && v.Time == p.Time
}
