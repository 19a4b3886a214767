// Package parse turns SQL text into PostgreSQL's parse trees, with VERIFY and AS OF lifted out beside them.
//
// The grammar is PostgreSQL's own, in C, where a deep enough tree overflows the
// stack and kills the process. So text is first split into tokens here, in Go,
// and its depth is bounded from those. The same tokens find GlassDB's two
// additions. Each is cut out and parsed apart, and every location is moved back
// to where it was in the client's text, so that errors point at the right place.
//
// For the plan cache, Shape reduces a statement to what is left without its
// literals, and Lift turns those literals into parameters.
package parse

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
)

// Statement is one parsed statement. Locations are byte offsets into Source. It is shared, so nothing may change it.
type Statement struct {
	Source     string   // the whole query string
	Start, End int      // this statement's part of it
	Node       *pg.Node // nil for VERIFY PROMISE and VERIFY DIGEST
	Verify     *Verify
	AsOf       map[int32]AsOf // by the Location of the RangeVar that it follows

	verified *Statement // the VERIFY that a PREPARE or a DECLARE holds
}

// Text returns the statement as the client wrote it.
func (s *Statement) Text() string { return strings.TrimSpace(s.Source[s.Start:s.End]) }

// With returns the statement that s holds at node, such as the query of an EXPLAIN, a PREPARE or a COPY.
func (s *Statement) With(node *pg.Node) *Statement {
	if s.verified != nil {
		return s.verified
	}
	return &Statement{Source: s.Source, Start: s.Start, End: s.End, Node: node, AsOf: s.AsOf}
}

// AsOfKind is the word after AS OF.
type AsOfKind byte

// The ways to name a moment.
const (
	Block AsOfKind = iota
	Timestamp
	Digest
)

// AsOf is an AS OF clause.
type AsOf struct {
	Kind     AsOfKind
	Argument *pg.Node
}

// Verify is a VERIFY prefix or statement; each node is an expression, or nil.
type Verify struct {
	From             *pg.Node
	Promises         []*pg.Node
	Digest, ToDigest *pg.Node
}
