package bind

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (s *scope) setOperation(stmt *pg.SelectStmt) *Relation {
	left := s.child().query(stmt.Larg)
	return s.combine(stmt, left, s.child().query(stmt.Rarg))
}

func (s *scope) combine(stmt *pg.SelectStmt, left, right *Relation) *Relation {
	r := s.matchBranches(stmt, left, right)
	if stmt.Op != pg.SetOperation_SETOP_UNION {
		r.Root = &ir.SetOp{Left: branch(left), Right: branch(right), Except: stmt.Op == pg.SetOperation_SETOP_EXCEPT, All: stmt.All, Cols: r.Cols}
		return r
	}
	r.Root = &ir.Append{Branches: []ir.Branch{branch(left), branch(right)}, Cols: r.Cols}
	if !stmt.All {
		r.Root = &ir.Unique{Input: r.Root, Keys: r.Cols}
	}
	return r
}

func branch(r *Relation) ir.Branch { return ir.Branch{Input: r.Root, Cols: r.Cols} }

// matchBranches casts the two sides of a set operation to common types, and returns its result, as yet without a Root.
func (s *scope) matchBranches(stmt *pg.SelectStmt, left, right *Relation) *Relation {
	word := strings.TrimPrefix(stmt.Op.String(), "SETOP_")
	if len(left.Cols) != len(right.Cols) {
		fail(firstLocation(right.exprs), sqlerr.SyntaxError, "each %s query must have the same number of columns", word)
	}
	r := &Relation{}
	for i := range left.Cols {
		pair := []*ir.Expr{s.output(left, i), s.output(right, i)}
		f := s.unify(word, pair)
		if !stmt.All || stmt.Op != pg.SetOperation_SETOP_UNION {
			s.groupable(pair[0])
		}
		s.retype(left, i, pair[0])
		s.retype(right, i, pair[1])
		f.Name = left.Columns[i].Name
		r.add(s, f)
		r.exprs = append(r.exprs, pair[0])
	}
	return r
}
