package builtin

import (
	_ "embed"
	"slices"
	"strings"
	"sync"

	"github.com/glassdb/glassdb/sql/internal/types"
)

// postgresNameList is the names of PostgreSQL 15's functions and operators, in order.
//
//go:embed postgres_names.txt
var postgresNameList string

var postgresNames = sync.OnceValue(func() []string { return strings.Fields(postgresNameList) })

// isOutsideDialect reports whether PostgreSQL has a function or operator of a name and the dialect
// has none, so that a call is 0A000 and not a mistake in the query.
func isOutsideDialect(schema, name string) bool {
	_, inPostgres := slices.BinarySearch(postgresNames(), name)
	return inPostgres && (schema == "" || schema == catalogSchema) && Overloads(schema, name) == nil && types.ByName(name) == nil
}
