package directory

import (
	_ "embed"
	"iter"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/types"
)

var (
	//go:embed facts/relations.txt
	relationFacts string
	//go:embed facts/types.txt
	typeFacts string
	//go:embed facts/keywords.txt
	keywordFacts string
)

// records yields the words of each line of a file of facts, joined with those of the indented lines below it.
func records(file string) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		for line := range strings.Lines(strings.ReplaceAll(file, "\n ", " ")) {
			if words := strings.Fields(line); len(words) > 0 && !strings.HasPrefix(line, "#") && !yield(words) {
				return
			}
		}
	}
}

func mustOID(text string) uint32 {
	oid, err := strconv.ParseUint(text, 10, 32)
	if err != nil {
		panic("directory: " + err.Error())
	}
	return uint32(oid)
}

type systemRelations struct {
	relations []*catalog.Relation
	byOID     map[uint32]*catalog.Relation
	byName    map[[2]string]*catalog.Relation
	shared    map[uint32]bool
}

var system = sync.OnceValue(func() *systemRelations {
	s := &systemRelations{byOID: map[uint32]*catalog.Relation{}, byName: map[[2]string]*catalog.Relation{}, shared: map[uint32]bool{}}
	var schema *catalog.Schema
	for words := range records(relationFacts) {
		if words[0] == "schema" {
			schema = find(fixedSchemas, func(s *catalog.Schema) bool { return s.Name == words[1] })
			continue
		}
		r := &catalog.Relation{
			Kind: catalog.KindTable, OID: mustOID(words[0]), Schema: schema.Name, Name: words[2], SchemaOID: schema.OID,
			Owner: catalog.SuperuserOID, ACL: openACL(catalog.TablePrivileges, catalog.Select),
		}
		if words[1] == "view" {
			r.Kind = catalog.KindView
		}
		if IsForSuperusers(r) {
			r.ACL = r.ACL[:1]
		}
		if words[3] == "like" {
			r.Columns = s.byName[[2]string{schema.Name, words[4]}].Columns
		} else {
			r.Columns = readColumns(words[3:], r.Kind)
		}
		s.relations = append(s.relations, r)
		s.byOID[r.OID], s.byName[[2]string{r.Schema, r.Name}], s.shared[r.OID] = r, r, words[1] == "shared"
	}
	return s
})

func readColumns(words []string, kind catalog.Kind) (columns []catalog.Column) {
	for _, word := range words {
		word, nullable := strings.CutSuffix(word, "?")
		name, typeName, _ := strings.Cut(word, ":")
		columns = append(columns, catalog.Column{
			Name: name, TypeOID: types.ByName(typeName).OID, TypeMod: -1, NotNull: !nullable && kind == catalog.KindTable,
		})
	}
	return columns
}

// SystemRelations returns the relations of pg_catalog and information_schema.
func SystemRelations() []*catalog.Relation { return system().relations }

// SystemRelation returns a relation of pg_catalog or information_schema, or nil.
func SystemRelation(schema, name string) *catalog.Relation {
	return system().byName[[2]string{schema, name}]
}

// Class returns the OID of a table of pg_catalog, by which pg_depend and its kin say what kind an object is.
func Class(name string) uint32 { return SystemRelation(CatalogSchema, name).OID }

// IsShared reports whether PostgreSQL's databases would have a relation in common.
func IsShared(r *catalog.Relation) bool { return system().shared[r.OID] }

// IsForSuperusers reports whether PostgreSQL keeps a system relation from other roles.
func IsForSuperusers(r *catalog.Relation) bool {
	return slices.Contains([]string{"pg_authid", "pg_shadow", "pg_statistic", "pg_user_mapping", "pg_largeobject"}, r.Name)
}

// Object is a built-in object. The zero Object stands for none.
type Object struct {
	OID  uint32
	Name string
}

// TypeFacts is what pg_type says of a type beyond its types.TypeInfo.
type TypeFacts struct {
	Align, Storage byte
	OperatorClass  Object
	// The functions that PostgreSQL handles the type with. Drivers recognise arrays by them. They cannot be called.
	Input, Output, Receive, Send, ModifierIn, ModifierOut, Subscript Object
}

var factsByType = sync.OnceValue(func() map[string]TypeFacts {
	all := map[string]TypeFacts{}
	for words := range records(typeFacts) {
		f := TypeFacts{Align: words[1][0], Storage: words[2][0]}
		for i, object := range []*Object{&f.OperatorClass, &f.Input, &f.Output, &f.Receive, &f.Send, &f.ModifierIn, &f.ModifierOut, &f.Subscript} {
			if name, oid, given := strings.Cut(words[3+i], ":"); given {
				*object = Object{mustOID(oid), name}
			}
		}
		all[words[0]] = f
	}
	return all
})

// FactsOf returns the facts of a type.
func FactsOf(t *types.TypeInfo) TypeFacts {
	facts, listed := factsByType()[t.Name]
	if !listed && t.Elem != 0 {
		element := FactsOf(types.Info(t.Elem))
		facts = factsByType()["_int4"]
		facts.ModifierIn, facts.ModifierOut = element.ModifierIn, element.ModifierOut
		if element.Align == 'd' {
			facts.Align = 'd'
		}
	}
	return facts
}

// The collations. All three order by code point.
const (
	DefaultCollationOID = 100
	CCollationOID       = 950
)

// Collations lists the collations.
var Collations = []Object{{DefaultCollationOID, "default"}, {CCollationOID, "C"}, {951, "POSIX"}}

// CollationOf returns the collation that a type's values have, or 0.
func CollationOf(t types.OID) uint32 {
	switch {
	case t == types.Name || t == types.NameArray:
		return CCollationOID
	case types.Collatable(t):
		return DefaultCollationOID
	}
	return 0
}

// Keyword is a word of SQL's grammar.
type Keyword struct {
	Word      string
	Category  byte // as in pg_get_keywords
	BareLabel bool
}

// Keywords returns the keywords in alphabetical order.
func Keywords() (keywords []Keyword) {
	for words := range records(keywordFacts) {
		for _, word := range words[1:] {
			word, needsAs := strings.CutSuffix(word, "*")
			keywords = append(keywords, Keyword{word, words[0][0], !needsAs})
		}
	}
	slices.SortFunc(keywords, func(a, b Keyword) int { return strings.Compare(a.Word, b.Word) })
	return keywords
}
