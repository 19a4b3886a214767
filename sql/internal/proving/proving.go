// Package proving is the ledger's face in SQL: the VERIFY statement, and the functions and views of schema glassdb.
//
// A VERIFY statement becomes one verify.Question. The store answers it with pages of a proof, each with the versions
// that it proves, and the statement's rows are decoded from those versions. Four columns follow a row's own:
//
//	_found    false only in the one row of an empty answer
//	_block    the block that the answer is from
//	_digest   that block's digest
//	_proof    a page of the proof, on the last row of each page
//
// Nothing here checks a proof: a server's verdict on itself is worth nothing.
package proving

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
)

var evidenceColumns = []run.Column{
	{Name: "_found", Type: types.Of(types.Bool)},
	{Name: "_block", Type: types.Of(types.Int8)},
	{Name: "_digest", Type: types.Of(types.Text)},
	{Name: "_proof", Type: types.Of(types.Text)},
}

// Plan is the query.Builder of VERIFY.
func Plan(p *query.Planner, node *pg.Node) (query.Body, error) {
	clause := p.Statement.Verify
	from, err := bindText(p, clause.From)
	if err != nil {
		return nil, err
	}
	base := statement{from: from, columns: evidenceColumns}
	switch {
	case clause.Promises != nil:
		return planPromises(p, base, clause.Promises)
	case clause.Digest != nil:
		return planDigests(p, base, clause.Digest, clause.ToDigest)
	case node.GetSelectStmt() != nil:
		return planSelect(p, base, node.GetSelectStmt())
	case node.GetInsertStmt() != nil, node.GetUpdateStmt() != nil, node.GetDeleteStmt() != nil:
		return planWrite(p, base, node)
	default:
		return nil, sqlerr.Unsupported("VERIFY of this kind of statement").WithHint("VERIFY takes SELECT, INSERT, UPDATE, DELETE, PROMISE or DIGEST. %s", proxyHint)
	}
}

const proxyHint = "glassdb proxy verifies every query."

func unprovable(what string) error {
	return sqlerr.Unsupported("VERIFY with "+what).WithHint("VERIFY proves rows of one table, chosen by their primary key. %s", proxyHint)
}

// statement is what every VERIFY has.
type statement struct {
	from    *query.Expr // FROM DIGEST, or nil
	columns []run.Column
}

func (s *statement) Columns() []run.Column { return s.columns }

// show puts columns before the four of the evidence.
func (s *statement) show(columns []run.Column) { s.columns = slices.Concat(columns, evidenceColumns) }

// links returns the digests that the proof must be linked to.
func (s *statement) links(x *query.Execution) ([]verify.Digest, error) {
	if s.from == nil {
		return nil, nil
	}
	d, err := evalDigest(x, s.from)
	return []verify.Digest{d}, err
}

func bindText(p *query.Planner, node *pg.Node) (*query.Expr, error) {
	if node == nil {
		return nil, nil
	}
	return p.Scope().Assign(node, query.Verify, query.Target{Name: "VERIFY", Type: types.Of(types.Text)})
}

func evalText(x *query.Execution, e *query.Expr, what string) (string, error) {
	v, err := x.Eval(e)
	if err == nil && v.IsNull() {
		err = sqlerr.New(sqlerr.NullValueNotAllowed, "the %s must not be null", what)
	}
	return strings.TrimSpace(v.Text()), err
}

func evalDigest(x *query.Execution, e *query.Expr) (verify.Digest, error) {
	text, err := evalText(x, e, "digest")
	if err != nil {
		return verify.Digest{}, err
	}
	d, err := verify.ParseDigest(text)
	return d, invalid("digest", err)
}

// invalid reports a user's digest or promise that does not parse. It is a bad argument, not evidence against this server.
func invalid(what string, err error) error {
	if err == nil {
		return nil
	}
	return sqlerr.New(sqlerr.InvalidParameterValue, "the %s is %v: %s", what, ledger.ErrForeignDigest, verify.Reason(err))
}

// hasSubquery reports whether any of nodes holds one. Its rows would shape the answer without being proven.
func hasSubquery(nodes ...*pg.Node) bool {
	return slices.ContainsFunc(nodes, func(n *pg.Node) bool { return n != nil && holdsSubLink(n.ProtoReflect()) })
}

func holdsSubLink(m protoreflect.Message) bool {
	_, found := m.Interface().(*pg.SubLink)
	m.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		switch {
		case found, field.Kind() != protoreflect.MessageKind:
		case field.IsList():
			for i := 0; i < value.List().Len() && !found; i++ {
				found = holdsSubLink(value.List().Get(i).Message())
			}
		default:
			found = holdsSubLink(value.Message())
		}
		return !found
	})
	return found
}
