// Package parse turns SQL text into PostgreSQL's parse trees, with VERIFY and AS OF lifted out beside them.
package parse

import pg "github.com/pganalyze/pg_query_go/v6"

// Statement is one parsed statement. Locations are byte offsets into Source. It is shared, so nothing may change it.
type Statement struct {
	Source     string   // the whole query string
	Start, End int      // this statement's part of it
	Node       *pg.Node // nil for VERIFY PROMISE and VERIFY DIGEST
	Verify     *Verify
	AsOf       map[int32]AsOf // by the Location of the RangeVar that it follows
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

// The rest of the contract:
//
//	Parse(text string, Limits) ([]*Statement, error); Expression(text string) (*pg.Node, error)
