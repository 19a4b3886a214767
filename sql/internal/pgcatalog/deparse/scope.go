package deparse

import (
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/types"
)

// allColumns is the name of a column or term that stands for several whose names were not found.
const allColumns = "*"

var unknownColumns = []column{{name: allColumns, current: allColumns}}

// column is a column that an expression can name.
type column struct {
	name    string // as the stored text knows it
	current string // as it is called today
	text    string // a reference to it
	typ     types.OID
}

func (c column) term() term { return term{text: c.text, typ: c.typ, name: c.name, current: c.current} }

// source is an item of FROM.
type source struct {
	name    string // as the stored text knows it
	printed string
	columns []column
}

// scope is what the expressions of one query can name.
type scope struct {
	outer   *scope
	sources []source
	columns []column // those that need no qualifier, in the order of *
	with    map[string][]column
}

// newSource returns a source under a name that hides no other, since every reference gets a qualifier.
func (s *scope) newSource(name, preferred string, columns []column) source {
	printed := preferred
	for n := 1; s.prints(printed); n++ {
		printed = preferred + "_" + strconv.Itoa(n)
	}
	columns = slices.Clone(columns)
	for i := range columns {
		c := &columns[i]
		if c.text = types.QuoteIdent(printed) + "."; c.name == allColumns {
			c.text += allColumns
		} else {
			c.text += types.QuoteIdent(c.current)
		}
	}
	s.sources = append(s.sources, source{name, printed, columns})
	return s.sources[len(s.sources)-1]
}

func (s *scope) prints(name string) bool {
	return s != nil && (slices.ContainsFunc(s.sources, func(o source) bool { return o.printed == name }) || s.outer.prints(name))
}

func (s *scope) source(name string) *source {
	for ; s != nil; s = s.outer {
		if i := slices.IndexFunc(s.sources, func(o source) bool { return o.name == name }); i >= 0 {
			return &s.sources[i]
		}
	}
	return nil
}

func (s *scope) withQuery(name string) ([]column, bool) {
	for ; s != nil; s = s.outer {
		if columns, found := s.with[name]; found {
			return columns, true
		}
	}
	return nil, false
}

func indexOf(columns []column, name string) int {
	return slices.IndexFunc(columns, func(c column) bool { return c.name == name })
}

func (p *printer) columnRef(ref *pg.ColumnRef) term {
	names := words(ref.Fields)
	name := names[len(names)-1]
	if len(names) == 1 {
		for s := p.scope; s != nil; s = s.outer {
			if i := indexOf(s.columns, name); i >= 0 {
				return s.columns[i].term()
			}
			if indexOf(s.columns, allColumns) >= 0 {
				return column{name: name, current: name, text: types.QuoteIdent(name)}.term()
			}
		}
		if whole := p.scope.source(name); whole != nil {
			return term{text: types.QuoteIdent(whole.printed), name: name}
		}
		return column{name: name, current: name, text: types.QuoteIdent(name)}.term()
	}
	from := p.scope.source(names[len(names)-2])
	if from == nil {
		return p.unsupported("a reference to " + strings.Join(names, "."))
	}
	if i := indexOf(from.columns, name); i >= 0 {
		return from.columns[i].term()
	}
	if name == "" {
		return term{text: types.QuoteIdent(from.printed) + ".*"}
	}
	return column{name: name, current: name, text: types.QuoteIdent(from.printed) + "." + types.QuoteIdent(name)}.term()
}

// starred returns the columns that an item of a select list stands for, if it ends in a star.
func (p *printer) starred(node *pg.Node) ([]column, bool) {
	fields := node.GetColumnRef().GetFields()
	if len(fields) == 0 || fields[len(fields)-1].GetAStar() == nil {
		return nil, false
	}
	if len(fields) == 1 {
		return p.scope.columns, true
	}
	if from := p.scope.source(lastWord(fields[:len(fields)-1])); from != nil {
		return from.columns, true
	}
	return nil, false
}

// renamed returns columns with the first of them under other names.
func renamed(columns []column, names []string) []column {
	columns = slices.Clone(columns)
	for i, name := range names {
		if i == len(columns) || columns[i].name == allColumns {
			columns = slices.Insert(columns, i, column{})
		}
		columns[i].name, columns[i].current = name, name
	}
	return columns
}
