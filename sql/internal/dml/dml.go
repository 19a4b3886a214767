// Package dml plans and runs INSERT, UPDATE and DELETE.
package dml

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query"
)

// Plan is the query.Builder of INSERT, UPDATE and DELETE.
func Plan(p *query.Planner, node *pg.Node) (query.Body, error) { panic("pending") }
