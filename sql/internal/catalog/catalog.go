// Package catalog is the schema: an immutable picture of the ledger's catalog keys at one moment.
package catalog

import "github.com/glassdb/glassdb/verify/row"

// Catalog is every schema, relation and role at one moment. It is immutable and shared, so its address is its version.
type Catalog struct{}

// Relation is a table, view, sequence or index.
type Relation struct {
	OID          uint32
	Schema, Name string
	Stored       *row.Table // tables only
}
