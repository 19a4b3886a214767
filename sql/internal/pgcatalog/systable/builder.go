package systable

import (
	"cmp"
	"slices"
	"time"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// fields is some of a row's values, by column.
type fields map[string]types.Value

// builder gathers one relation's rows. It keeps the first failure.
type builder struct {
	directory.Directory
	user  access.Subject
	table *table
	rows  [][]types.Value
	err   error
}

// add adds one row, made of all the parts.
func (b *builder) add(parts ...fields) {
	row := slices.Clone(b.table.blank)
	for _, part := range parts {
		for name, value := range part {
			i, exists := b.table.positions[name]
			if !exists {
				panic("systable: " + b.table.relation.Name + " has no column " + name)
			}
			row[i] = value
		}
	}
	b.rows = append(b.rows, row)
}

// printed returns a definition as a value.
func (b *builder) printed(definition string, err error) types.Value {
	b.err = cmp.Or(b.err, err)
	return text(definition)
}

// relations returns the relations of some kinds.
func (b *builder) relations(kinds ...catalog.Kind) []*catalog.Relation {
	return slices.DeleteFunc(b.Relations(), func(r *catalog.Relation) bool { return !slices.Contains(kinds, r.Kind) })
}

func (b *builder) database() types.Value { return text(b.Context.Session.Database()) }

func (b *builder) roleName(role uint32) types.Value { return text(b.RoleName(role)) }

var (
	text    = types.NewText
	boolean = types.NewBool
	yes     = types.NewBool(true)

	superuser     = number(catalog.SuperuserOID)
	catalogSchema = number(directory.CatalogSchemaOID)
)

// number makes a value of an integer type, an oid or a "char".
func number[N ~uint8 | ~int16 | ~int32 | ~uint32 | ~int | ~int64](n N) types.Value {
	return types.NewInt(int64(n))
}

func choose(condition bool, ifTrue, ifFalse types.Value) types.Value {
	if condition {
		return ifTrue
	}
	return ifFalse
}

func only(condition bool, v types.Value) types.Value { return choose(condition, v, types.Null) }

func nonEmpty(s string) types.Value { return only(s != "", text(s)) }

func instant(t time.Time) types.Value { return only(!t.IsZero(), types.NewTime(t)) }

func each[T any](list []T, value func(T) types.Value) []types.Value {
	values := make([]types.Value, len(list))
	for i, item := range list {
		values[i] = value(item)
	}
	return values
}

// array is NULL for an empty list.
func array[T any](list []T, value func(T) types.Value) types.Value {
	return only(len(list) > 0, types.NewArray(each(list, value)))
}

func vector[T any](list []T, value func(T) types.Value) types.Value {
	return types.NewArrayFrom(0, each(list, value))
}

func attributeNumber(slot int) types.Value { return number(slot + 1) }
