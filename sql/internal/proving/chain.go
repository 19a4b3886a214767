package proving

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
)

// promisesStatement is VERIFY PROMISE.
type promisesStatement struct {
	statement
	promises []*query.Expr
}

func planPromises(p *query.Planner, base statement, nodes []*pg.Node) (query.Body, error) {
	s := &promisesStatement{statement: base}
	for _, node := range nodes {
		e, err := bindText(p, node)
		if err != nil {
			return nil, err
		}
		s.promises = append(s.promises, e)
	}
	return s, nil
}

func (s *promisesStatement) Start(x *query.Execution) (run.Result, error) {
	links, err := s.links(x)
	if err != nil {
		return nil, err
	}
	q := verify.Question{Kind: verify.Promises}
	for _, e := range s.promises {
		texts, err := evalText(x, e, "promise")
		if err != nil {
			return nil, err
		}
		for text := range strings.FieldsSeq(texts) {
			promise, err := verify.ParsePromise(text)
			if err != nil {
				return nil, invalid("promise", err)
			}
			q.Promises = append(q.Promises, promise)
		}
	}
	return s.newAnswer("", Prove(x.Context, q, links), oneRow), nil
}

// digestsStatement is VERIFY DIGEST.
type digestsStatement struct {
	statement
	older, newer *query.Expr // newer is nil for the newest
}

func planDigests(p *query.Planner, base statement, older, newer *pg.Node) (_ query.Body, err error) {
	s := &digestsStatement{statement: base}
	if s.older, err = bindText(p, older); err != nil {
		return nil, err
	}
	s.newer, err = bindText(p, newer)
	return s, err
}

func (s *digestsStatement) Start(x *query.Execution) (run.Result, error) {
	links, err := s.links(x)
	if err != nil {
		return nil, err
	}
	older, err := evalDigest(x, s.older)
	if err != nil {
		return nil, err
	}
	q := verify.Question{Kind: verify.AppendOnly}
	if links = append(links, older); s.newer != nil {
		newer, err := evalDigest(x, s.newer)
		if err != nil {
			return nil, err
		}
		if newer.Block < older.Block && newer.Ledger == older.Ledger {
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, "the history at block %d cannot extend the one at block %d", newer.Block, older.Block).
				WithHint("Give the older digest first.")
		}
		q.Moment, links = verify.Moment{Kind: verify.AtBlock, Block: newer.Block}, append(links, newer)
	}
	return s.newAnswer("", Prove(x.Context, q, links), oneRow), nil
}
