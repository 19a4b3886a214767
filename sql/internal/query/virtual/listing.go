package virtual

var published = map[string][]string{}

// Publish makes pg_catalog list tables that a Resolver finds under fixed names. Their OIDs must be below
// catalog.FirstOID. Call it from an init function.
func Publish(schema string, names ...string) { published[schema] = append(published[schema], names...) }

// Published returns the names given to Publish for a schema.
func Published(schema string) []string { return published[schema] }
