package proving

import (
	"bytes"
	"errors"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/history"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
)

// source is the table, or the table's history, that a statement is about.
type source struct {
	history.Subject
	isHistory bool
	// shape has the table's columns by slot and then, for a history, the ledger's.
	shape query.Shape
}

func findSource(c *run.Context, cat *catalog.Catalog, name *pg.RangeVar) (*source, error) {
	if len(name.GetAlias().GetColnames()) > 0 {
		return nil, unprovable("column aliases")
	}
	path := []string{name.Schemaname}
	if name.Schemaname == "" {
		path = append([]string{"pg_catalog"}, access.SearchPath(c)...)
	}
	for _, schema := range path {
		if r := cat.Relation(schema, name.Relname); r != nil && r.Kind != catalog.KindTable {
			return nil, unprovable("anything but a table in FROM")
		} else if r != nil {
			return newSource(history.Subject{Relation: r}, false, name), nil
		}
		if subject, err := history.Find(c, cat, schema, name.Relname); err != nil {
			return nil, err
		} else if subject != nil {
			return newSource(*subject, true, name), nil
		}
		if t, err := virtual.Find(c, cat, schema, name.Relname); err != nil {
			return nil, err
		} else if t != nil {
			return nil, unprovable("a system view")
		}
	}
	written := name.Relname
	if name.Schemaname != "" {
		written = name.Schemaname + "." + written
	}
	return nil, sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, written).At(name.Location)
}

func newSource(subject history.Subject, isHistory bool, name *pg.RangeVar) *source {
	s := &source{Subject: subject, isHistory: isHistory, shape: query.ShapeOf(subject.Relation, name.GetAlias().GetAliasname())}
	if isHistory {
		s.shape.OID, s.shape.Columns = s.HistoryOID, slices.Concat(s.shape.Columns, history.LedgerColumns)
		if s.shape.Schema != "" {
			s.shape.Schema = catalog.HistorySchema(s.Schema)
		}
		attribute := int16(0)
		for i := range s.shape.Columns {
			if column := &s.shape.Columns[i]; column.Name != "" {
				attribute++
				column.Table, column.Attribute = s.HistoryOID, attribute
			}
		}
	}
	return s
}

func (s *source) name() verify.TableName { return verify.TableName{Schema: s.Schema, Name: s.Name} }

// project binds a select list.
func (s *source) project(p *query.Planner, list []*pg.Node) (*query.Projection, error) {
	if hasSubquery(list...) {
		return nil, unprovable("a subquery")
	}
	projection, err := p.Scope(s.shape).Returning(list)
	if e, ok := errors.AsType[*sqlerr.Error](err); ok {
		switch e.Code {
		case sqlerr.GroupingError, sqlerr.WindowingError, sqlerr.FeatureNotSupported:
			return nil, unprovable("an aggregate, window or set-returning function")
		}
	}
	return projection, err
}

// rows returns the pageRows that shows the versions that keep accepts, through a select list.
func (s *source) rows(x *query.Execution, projection *query.Projection, keep func(*verify.Version) bool) pageRows {
	slots := make([]int, len(s.Columns))
	for slot := range slots {
		slots[slot] = slot
	}
	decoder, values := history.NewDecoder(x.Context, s.Stored, s.Stored, slots), make([]types.Value, len(s.shape.Columns))
	return func(page *ledger.ProofPage) (int, func(int) ([]types.Value, error), error) {
		var kept []*verify.Version
		for i := range page.Versions {
			if keep(&page.Versions[i]) {
				kept = append(kept, &page.Versions[i])
			}
		}
		return len(kept), func(i int) ([]types.Value, error) {
			if err := decoder.Decode(values, kept[i]); err != nil {
				return nil, err
			}
			if s.isHistory {
				history.Stamp(values[len(slots):], kept[i])
			}
			return x.Project(projection, values)
		}, nil
	}
}

// checkUnchanged fails unless the newest block describes the table as the statement was planned with it.
func (s *source) checkUnchanged(c *run.Context, newest uint64) error {
	_, cat, err := c.Session.At(c.Ctx, verify.Moment{Kind: verify.AtBlock, Block: newest})
	if err != nil {
		return err
	}
	r := cat.Relation(s.Schema, s.Name)
	if r == s.Relation || r != nil && r.Kind == catalog.KindTable && bytes.Equal(r.Stored.Encode(), s.Stored.Encode()) {
		return nil
	}
	return sqlerr.New(sqlerr.SerializationFailure, `table "%s" has another definition in block %d than in this transaction`, s.Name, newest).
		WithHint("VERIFY proves committed data. End the transaction, and try again.")
}
