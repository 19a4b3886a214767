// Package systable is the relations of pg_catalog and information_schema, as virtual tables.
//
// Package directory gives each relation its columns. A source gives it rows, naming only the columns that say something:
// the others are NULL, or zero where they may not be. A relation with no source, such as pg_trigger, describes a feature
// that the dialect leaves out, and is empty.
//
// Tools join these relations and read them in correlated subqueries, so rows are kept between scans, with a hash index
// on each column that a scan has looked up.
package systable

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// lifetime says what a relation's rows depend on, and so how long they can be kept.
type lifetime byte

const (
	fixed      lifetime = iota // on nothing
	perCatalog                 // on the catalog alone
	perReader                  // on who reads it too, and under which settings
	live                       // on the moment
)

type source struct {
	lifetime
	fill func(*builder)
}

var sources = map[string]source{}

// define gives rows to relations of pg_catalog, or with a qualified name, of information_schema.
func define(l lifetime, fills map[string]func(*builder)) {
	for name, fill := range fills {
		if !strings.Contains(name, ".") {
			name = directory.CatalogSchema + "." + name
		}
		sources[name] = source{l, fill}
	}
}

var tables = sync.OnceValue(func() map[*catalog.Relation]*virtual.Table {
	all := map[*catalog.Relation]*virtual.Table{}
	for _, r := range directory.SystemRelations() {
		all[r] = newTable(r, sources[r.Schema+"."+r.Name])
	}
	return all
})

func init() {
	virtual.Register(func(_ *run.Context, _ *catalog.Catalog, schema, name string) (*virtual.Table, error) {
		return tables()[directory.SystemRelation(schema, name)], nil
	})
}

// table is a relation with the rows that it keeps.
type table struct {
	relation *catalog.Relation
	source
	positions map[string]int
	blank     []types.Value

	mu     sync.Mutex
	kept   []*rowSet // newest first
	expiry *time.Timer
}

// A relation keeps a few versions of its rows, for about as long as a tool takes to read a schema.
const (
	keptSets = 3
	keptFor  = time.Minute
)

func newTable(r *catalog.Relation, s source) *virtual.Table {
	t := &table{relation: r, source: s, positions: map[string]int{}, blank: make([]types.Value, len(r.Columns))}
	v := &virtual.Table{OID: r.OID, Scan: t.scan}
	for i, c := range r.Columns {
		v.Columns = append(v.Columns, run.Column{Name: c.Name, Type: c.Type(), Table: r.OID, Attribute: int16(i + 1)})
		if t.positions[c.Name] = i; c.NotNull {
			t.blank[i] = zero(c.TypeOID)
		}
		if s.lifetime != live && (c.TypeOID == types.Oid || c.TypeOID == types.Name) {
			v.Lookup = append(v.Lookup, i)
		}
	}
	if s.fill == nil {
		v.Rows = 1
	}
	if directory.IsForSuperusers(r) {
		v.Authorize = func(c *run.Context, role string) error {
			if access.Named(c.Today, role).IsSuperuser() {
				return nil
			}
			return access.Denied(r)
		}
	}
	return v
}

func zero(t types.OID) types.Value {
	switch {
	case types.ElemOf(t) != 0:
		return types.NewArray(nil)
	case types.Collatable(t):
		return types.NewText("")
	}
	return types.NewInt(0)
}

// version is all that a set of rows depends on.
type version struct {
	catalog, today *catalog.Catalog
	reader         string
}

func (t *table) version(d directory.Directory) version {
	c := d.Context
	switch t.lifetime {
	case fixed:
		return version{}
	case perCatalog:
		return version{catalog: d.Catalog}
	}
	reader := append(d.Path(false), c.Session.User(), c.Session.Database(), c.Env.Location().String())
	if c.Env != nil {
		reader = append(reader, c.Env.DateStyle, c.Env.DateOrder, c.Env.IntervalStyle)
	}
	return version{d.Catalog, c.Today, strings.Join(reader, "\x00")}
}

func (t *table) scan(c *run.Context, request *virtual.Request) (run.Rows, error) {
	if t.fill == nil {
		return run.Listed("", nil), nil
	}
	set, err := t.rows(directory.Directory{Context: c, Catalog: request.Catalog})
	if err != nil {
		return nil, err
	}
	rows := set.rows
	for _, condition := range request.Conditions {
		if condition.Op == virtual.Equal && len(condition.Values) == 1 && t.lifetime != live {
			if found := set.lookUp(condition.Column, t.relation.Columns[condition.Column].TypeOID, condition.Values[0]); len(found) < len(rows) {
				rows = found
			}
		}
	}
	return &copies{rest: rows, row: make([]types.Value, len(t.blank))}, nil
}

func (t *table) rows(d directory.Directory) (*rowSet, error) {
	wanted := t.version(d)
	t.mu.Lock()
	kept := t.kept
	t.mu.Unlock()
	if i := slices.IndexFunc(kept, func(s *rowSet) bool { return s.version == wanted }); i >= 0 {
		return kept[i], nil
	}
	b := &builder{Directory: d, user: access.Current(d.Context), table: t}
	if t.fill(b); b.err != nil {
		return nil, b.err
	}
	if err := d.Context.Interrupted(); err != nil { // a definition may then have been left out
		return nil, err
	}
	set := &rowSet{version: wanted, rows: b.rows}
	if t.lifetime != live {
		t.keep(set)
	}
	return set, nil
}

func (t *table) keep(set *rowSet) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.kept = append([]*rowSet{set}, t.kept[:min(len(t.kept), keptSets-1)]...)
	if t.expiry == nil {
		t.expiry = time.AfterFunc(keptFor, func() {
			t.mu.Lock()
			defer t.mu.Unlock()
			t.kept = nil
		})
	}
	t.expiry.Reset(keptFor)
}

// rowSet is one version of a relation's rows.
type rowSet struct {
	version
	rows [][]types.Value

	mu      sync.Mutex
	indexes map[int]map[string][][]types.Value // by column, then by hash key
}

func (s *rowSet) lookUp(column int, t types.OID, value types.Value) [][]types.Value {
	s.mu.Lock()
	defer s.mu.Unlock()
	index := s.indexes[column]
	if index == nil {
		index = map[string][][]types.Value{}
		for _, row := range s.rows {
			key := string(types.AppendHashKey(nil, t, row[column]))
			index[key] = append(index[key], row)
		}
		if s.indexes == nil {
			s.indexes = map[int]map[string][][]types.Value{}
		}
		s.indexes[column] = index
	}
	return index[string(types.AppendHashKey(nil, t, value))]
}

// copies streams kept rows through one buffer, so that no reader can change them.
type copies struct {
	rest [][]types.Value
	row  []types.Value
}

func (c *copies) Next() ([]types.Value, error) {
	if len(c.rest) == 0 {
		return nil, nil
	}
	copy(c.row, c.rest[0])
	c.rest = c.rest[1:]
	return c.row, nil
}

func (*copies) Close() {}
