package ddl

import (
	"slices"
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// maxNameBytes is the length of PostgreSQL's longest identifier.
const maxNameBytes = 63

// chooseName returns table_columns_label, cut to fit, with the least number after the label that makes it free.
func chooseName(table string, columns []string, label string, taken func(string) bool) string {
	for n := 0; ; n++ {
		numbered := label
		if n > 0 {
			numbered += strconv.Itoa(n)
		}
		if name := joinName(table, strings.Join(columns, "_"), numbered); !taken(name) {
			return name
		}
	}
}

// joinName shortens the longer of its first two parts until all fit.
func joinName(first, second, label string) string {
	room := maxNameBytes - len(label) - 1
	if second != "" {
		room--
	}
	a, b := len(first), len(second)
	for a+b > room {
		if a > b {
			a--
		} else {
			b--
		}
	}
	name := strings.ToValidUTF8(first[:a], "")
	if second != "" {
		name += "_" + strings.ToValidUTF8(second[:b], "")
	}
	return name + "_" + label
}

// isRelationName returns a test for the names that the relations of t's schema have, t and its indexes included.
func (d *definer) isRelationName(t *catalog.Relation) func(string) bool {
	return func(name string) bool {
		return name == t.Name || d.Catalog.Relation(t.Schema, name) != nil ||
			slices.ContainsFunc(t.Indexes, func(i *catalog.Index) bool { return i.Name == name })
	}
}

// isConstraintName returns a test for the names that the constraints of t's schema have. Generated names avoid them all.
func (d *definer) isConstraintName(t *catalog.Relation) func(string) bool {
	return func(name string) bool {
		return t.Constraint(name) != nil || slices.ContainsFunc(d.Catalog.Relations(), func(r *catalog.Relation) bool {
			return r.Schema == t.Schema && r.Constraint(name) != nil
		})
	}
}

// display names a relation in a message, with its schema if the search path would not find it.
func (d *definer) display(r *catalog.Relation) string {
	if found := d.Catalog.Resolve(d.Session.SearchPath(), "", r.Name); found != nil && found.OID == r.OID {
		return types.QuoteIdent(r.Name)
	}
	return r.QualifiedName()
}
