package ledger

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// provePromises shows each promised write in the very block that was promised.
func (p *prover) provePromises() error {
	names, err := p.tableNames()
	if err != nil {
		return err
	}
	page, size := p.newPage(), 0
	var runs []verify.PromiseRun
	emit := func(more bool) error {
		page.coverage = verify.AppendPromiseRuns(nil, runs)
		err := p.emit(page, more)
		page, size, runs = p.newPage(), 0, nil
		return err
	}
	for _, promise := range p.question.Promises {
		if err := promise.CheckSignature(); err != nil {
			return fmt.Errorf("the promise for transaction %s is %w: its signature is false", promise.Tx, ErrForeignDigest)
		}
		var run verify.PromiseRun
		for v, err := range p.merge(p.ctx, VersionQuery{Block: promise.Block, Time: promise.Time, Select: ofTx, Tx: promise.Tx, Limit: maxFetch}) {
			if err != nil {
				return err
			}
			if len(page.answer) == verify.PageRows || size >= pageBytes {
				runs, run = append(runs, run), verify.PromiseRun{}
				if err := emit(true); err != nil {
					return err
				}
			}
			page.answer, size, run.Keys = append(page.answer, v), size+len(v.Value), append(run.Keys, v.Key)
			page.read(promise.Block, verify.KeySpan(v.Key), promise.Time)
			if name, found := names.at(v.Key, promise); found && !slices.Contains(run.Tables, name) {
				run.Tables = append(run.Tables, name)
				page.open(0, promise.Block)
				page.read(promise.Block, verify.KeySpan(row.TableKey(name.Schema, name.Name)), promise.Time)
			}
		}
		run.Last = true
		runs = append(runs, run)
	}
	return emit(false)
}

// tableName is what a table was called from one commit until another.
type tableName struct {
	name        verify.TableName
	from, until verify.Time
}

// tableNames holds every name that each table has had, by the table's ID.
type tableNames map[uint32][]tableName

func (p *prover) tableNames() (tableNames, error) {
	prefix := row.CatalogKey(row.TableKind)
	names := tableNames{}
	var newer verify.Version
	for v, err := range p.versions(newestFirst, []verify.Span{{Start: prefix, End: row.After(prefix)}}, 0, maxFetch) {
		if err != nil {
			return nil, err
		}
		until := verify.Forever
		if bytes.Equal(newer.Key, v.Key) {
			until = newer.Time
		}
		if newer = v; v.Op == verify.Delete {
			continue
		}
		_, parts, keyErr := row.ParseCatalogKey(v.Key)
		table, err := row.DecodeTable(v.Value)
		if keyErr != nil || len(parts) != 2 || err != nil {
			return nil, fmt.Errorf("%w: the catalog entry %x is not a table's", ErrCorrupt, v.Key)
		}
		names[table.ID] = append(names[table.ID], tableName{verify.TableName{Schema: parts[0], Name: parts[1]}, v.Time, until})
	}
	return names, nil
}

// at returns the name that the table of a row's key had just after a promised commit.
func (n tableNames) at(key []byte, promise verify.Promise) (verify.TableName, bool) {
	if id, ok := row.ObjectOf(key); ok {
		for _, t := range n[id] {
			if t.from <= promise.Time && promise.Time < t.until {
				return t.name, true
			}
		}
	}
	return verify.TableName{}, false
}
