package query

import (
	"errors"
	"math"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query/exec"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// moment is an AS OF clause, with the catalog that its relation was bound in.
type moment struct {
	kind     parse.AsOfKind
	argument *Projection
	catalog  *catalog.Catalog
	// accesses is how many of the statement's privileges must be checked before the argument is computed.
	accesses     int
	awaitsParams bool
}

// Moment computes the argument at once if it can. With parameters still to come, another catalog stands in.
func (h *host) Moment(kind parse.AsOfKind, argument *ir.Expr, usesParams bool) (int, *catalog.Catalog, error) {
	p := (*Planner)(h)
	m := &moment{kind: kind, argument: p.projection(nil, argument), catalog: p.standIn, accesses: len(p.binder.Accesses)}
	if !usesParams || p.knowsParams {
		x := p.execution()
		x.pool = nil // EXPLAIN ANALYZE needs one that has compiled nothing
		defer x.Close()
		x.attach(p.Context)
		// Only a subquery can read a relation, or a moment that came before.
		if argument.HasSubquery() {
			if err := x.startKnown(); err != nil {
				return 0, nil, err
			}
		}
		past, err := x.locate(m)
		if err != nil {
			return 0, nil, err
		}
		m.catalog = past.Catalog
	} else {
		m.awaitsParams = true
	}
	p.moments = append(p.moments, m)
	return len(p.moments) - 1, m.catalog, nil
}

// mayNamePast reports whether a name that was not found may exist at a moment that a parameter will give.
func (p *Planner) mayNamePast(err error) bool {
	e, ok := errors.AsType[*sqlerr.Error](err)
	return ok && (e.Code == sqlerr.UndefinedTable || e.Code == sqlerr.UndefinedColumn) &&
		slices.ContainsFunc(p.moments, func(m *moment) bool { return m.awaitsParams })
}

// maxStandIns bounds what a misspelt name costs.
const maxStandIns = 24

// prepareInPast plans a statement with the newest earlier catalog that has its names, so that it can be described
// although a column or a table has gone. It returns nil if it finds none.
func prepareInPast(c *run.Context, s *parse.Statement, params []types.OID, build Builder) *Prepared {
	state := c.Reader
	for range maxStandIns {
		changed, err := state.CatalogTime(c.Ctx)
		if err != nil || changed == 0 {
			return nil
		}
		planner := newPlanner(c, s, params, build)
		if state, planner.standIn, err = c.Session.At(c.Ctx, verify.Moment{Kind: verify.AtTime, Time: changed - 1}); err != nil {
			return nil
		}
		if prepared, err := prepare(planner); err == nil {
			return prepared
		}
	}
	return nil
}

// startKnown checks the privileges of what is bound so far, and opens the moments that need no parameter.
func (x *Execution) startKnown() error {
	if err := x.authorize(x.planner.binder.Accesses); err != nil {
		return err
	}
	for _, m := range x.planner.moments {
		var past exec.Past
		if !m.awaitsParams {
			var err error
			if past, err = x.locate(m); err != nil {
				return err
			}
		}
		x.machine.Pasts = append(x.machine.Pasts, past)
	}
	return nil
}

func (x *Execution) locate(m *moment) (exec.Past, error) {
	var past exec.Past
	row, err := x.Project(m.argument)
	if err != nil {
		return past, err
	}
	if past.Moment, err = x.momentOf(m.kind, row[0]); err != nil {
		return past, err
	}
	past.State, past.Catalog, err = x.Session.At(x.Ctx, past.Moment)
	return past, err
}

func (x *Execution) momentOf(kind parse.AsOfKind, v types.Value) (verify.Moment, error) {
	switch {
	case v.IsNull():
		return verify.Moment{}, sqlerr.New(sqlerr.InvalidParameterValue, "the argument of AS OF must not be null")
	case kind == parse.Timestamp:
		at := verify.Forever
		if v.Int() < 0 && v.Time().Unix() < 0 {
			at = 0
		} else if v.Int() < math.MaxInt64/2 {
			at = verify.TimeOf(v.Time())
		}
		return verify.Moment{Kind: verify.AtTime, Time: at}, nil
	case kind == parse.Digest:
		return x.momentOfDigest(v.Text())
	case v.Int() < 0:
		return verify.Moment{}, sqlerr.New(sqlerr.InvalidParameterValue, "block %d does not exist", v.Int())
	}
	return verify.Moment{Kind: verify.AtBlock, Block: uint64(v.Int())}, nil
}

func (x *Execution) momentOfDigest(text string) (verify.Moment, error) {
	given, err := verify.ParseDigest(text)
	if err != nil {
		return verify.Moment{}, sqlerr.New(sqlerr.InvalidParameterValue, "the digest cannot be read: %s", verify.Reason(err))
	}
	own, err := x.Store.Digest(x.Ctx)
	if err == nil && given.Block < own.Block {
		own, err = x.Store.DigestAt(x.Ctx, given.Block)
	}
	if err == nil && (given.Ledger != own.Ledger || given.Block != own.Block || given.Root != own.Root) {
		err = sqlerr.New(sqlerr.InvalidParameterValue, "the digest is not on this ledger's history")
	}
	return verify.Moment{Kind: verify.AtBlock, Block: given.Block}, err
}

// Past is a bound AS OF clause.
type Past struct {
	// Catalog is the one to look the relation up in. If an execution's moment has another, the Builder is called again.
	Catalog *catalog.Catalog

	number int
}

// AsOf binds the AS OF clause of a relation. It returns nil if there is none.
func (p *Planner) AsOf(relation *pg.RangeVar) (*Past, error) {
	number, cat, err := p.binder.AsOf(relation)
	if err != nil || number == ir.Now {
		return nil, err
	}
	return &Past{Catalog: cat, number: number}, nil
}

// Past returns the moment that an AS OF clause names, and its state.
func (x *Execution) Past(p *Past) (verify.Moment, txn.Past) {
	past := x.machine.Pasts[p.number]
	return past.Moment, past.State
}
