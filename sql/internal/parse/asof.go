package parse

import (
	"cmp"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// maxArgumentNesting bounds AS OF within the argument of AS OF, where each level copies the text again.
const maxArgumentNesting = 16

var asOfWords = [...]string{Block: "block", Timestamp: "timestamp", Digest: "digest"}

// clause is an AS OF that has been cut out, with the index of its first token.
type clause struct {
	AsOf
	index int
}

// parseFragment parses r, between a prefix and a suffix, as one statement, and adds its AS OF clauses to s.
func (s *Statement) parseFragment(prefix string, r tokenRun, suffix string, within int) (*pg.Node, error) {
	if within > maxArgumentNesting {
		return nil, sqlerr.New(sqlerr.StatementTooComplex, "AS OF is past its nesting limit of %d", maxArgumentNesting).At(r.at(0).Start)
	}
	start := int(r.at(0).Start)
	base := start - len(prefix)
	text := []byte(prefix + r.source[start:r.at(len(r.tokens)).End] + suffix)
	var clauses []clause
	for i := 0; i < len(r.tokens); i++ {
		if !r.has(i, "as", "of") {
			continue
		}
		kind := slices.IndexFunc(asOfWords[:], func(word string) bool { return r.has(i+2, word) })
		if kind < 0 {
			continue // an alias named "of"
		}
		argument, end, err := s.parseArgument(r, i+3, within)
		if err != nil {
			return nil, err
		}
		clauses = append(clauses, clause{AsOf{AsOfKind(kind), argument}, i})
		for at := r.at(i).Start; at < r.at(end-1).End; at++ {
			text[int(at)-base] = ' '
		}
		i = end - 1
	}
	if len(clauses) > 0 { // cutting joins what stood on either side, so the bound is taken again
		if _, err := check(string(text), Limits{Bytes: MaxBytes, Depth: MaxDepth}); err != nil {
			return nil, err
		}
	}
	raw, err := grammar(string(text), base)
	if err != nil {
		return nil, err
	}
	if len(raw) != 1 {
		return nil, r.syntaxError(0)
	}
	w := walker{shift: int32(base)}
	if base != 0 || len(clauses) > 0 {
		w.walk(raw[0].Stmt.ProtoReflect(), false)
	}
	return raw[0].Stmt, s.attach(r, clauses, w.read)
}

// attach gives each clause to the table that it follows. One that follows anything else must not be ignored.
func (s *Statement) attach(r tokenRun, clauses []clause, tables []*pg.RangeVar) error {
	slices.SortFunc(tables, func(a, b *pg.RangeVar) int { return cmp.Compare(a.Location, b.Location) })
	for _, c := range clauses {
		position := r.at(c.index).Start
		n, _ := slices.BinarySearchFunc(tables, position, func(t *pg.RangeVar, at int32) int { return cmp.Compare(t.Location, at) })
		if n == 0 || !r.follows(c.index, tables[n-1]) {
			return sqlerr.New(sqlerr.SyntaxError, "AS OF must follow the name or alias of a table in FROM, once").At(position)
		}
		if s.AsOf == nil {
			s.AsOf = map[int32]AsOf{}
		}
		s.AsOf[tables[n-1].Location] = c.AsOf
	}
	return nil
}

// follows reports whether the token at index comes straight after a table's name, or its alias.
func (r tokenRun) follows(index int, table *pg.RangeVar) bool {
	i, _ := slices.BinarySearchFunc(r.tokens, table.Location, func(t Token, at int32) int { return cmp.Compare(t.Start, at) })
	if i = r.skipName(i); r.has(i, "*") {
		i++
	}
	if i == index || table.Alias == nil {
		return i == index
	}
	if r.has(i, "as") {
		i++
	}
	return r.skipBrackets(i+1) == index
}

// walker moves every location in a tree, and collects the tables that the tree reads.
type walker struct {
	shift int32
	read  []*pg.RangeVar
}

func (w *walker) walk(m protoreflect.Message, inFrom bool) {
	node, isNode := m.Interface().(*pg.Node)
	if isNode && inFrom && node.GetRangeVar() != nil {
		w.read = append(w.read, node.GetRangeVar())
	}
	eachChild(m, func(field protoreflect.Name, child protoreflect.Message) {
		w.walk(child, field == "from_clause" || field == "using_clause" || field == "larg" || field == "rarg")
	})
	if isNode || w.shift == 0 {
		return
	}
	for _, name := range [...]protoreflect.Name{"location", "name_location"} {
		if field := m.Descriptor().Fields().ByName(name); field != nil && m.Get(field).Int() >= 0 {
			m.Set(field, protoreflect.ValueOfInt32(int32(m.Get(field).Int())+w.shift))
		}
	}
}

// eachChild visits the messages that m holds.
func eachChild(m protoreflect.Message, visit func(field protoreflect.Name, child protoreflect.Message)) {
	m.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		switch {
		case field.Kind() != protoreflect.MessageKind:
		case field.IsList():
			for i, list := 0, value.List(); i < list.Len(); i++ {
				visit(field.Name(), list.Get(i).Message())
			}
		default:
			visit(field.Name(), value.Message())
		}
		return true
	})
}
