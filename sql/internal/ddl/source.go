package ddl

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"

	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/table"
)

// Expressions and views are stored as the text that the user wrote, which cannot change their meaning as printing a tree
// might. This file finds that text, and edits it token by token.

// walk calls visit for m and every node under it, except under those for which it returns false.
func walk(m proto.Message, visit func(proto.Message) bool) {
	if !visit(m) {
		return
	}
	message := m.ProtoReflect()
	for i, fields := 0, message.Descriptor().Fields(); i < fields.Len(); i++ {
		switch field := fields.Get(i); {
		case field.Message() == nil || !message.Has(field):
		case field.IsList():
			for j, list := 0, message.Get(field).List(); j < list.Len(); j++ {
				walk(list.Get(j).Message().Interface(), visit)
			}
		default:
			walk(message.Get(field).Message().Interface(), visit)
		}
	}
}

func firstLocation(node *pg.Node) int32 {
	first := int32(math.MaxInt32)
	walk(node, func(m proto.Message) bool {
		if located, ok := m.(interface{ GetLocation() int32 }); ok && located.GetLocation() > 0 {
			first = min(first, located.GetLocation())
		}
		return true
	})
	return first
}

// tokenAt returns the position of the first token that starts at or after a location.
func tokenAt(tokens []parse.Token, location int32) int {
	i, _ := slices.BinarySearchFunc(tokens, location, func(t parse.Token, at int32) int { return cmp.Compare(t.Start, at) })
	return i
}

// ownTokens returns the statement's tokens, placed in its source.
func (d *definer) ownTokens() []parse.Token {
	if s := d.statement; d.tokens == nil {
		d.tokens = parse.Tokens(s.Source[s.Start:s.End])
		for i := range d.tokens {
			d.tokens[i].Start += int32(s.Start)
			d.tokens[i].End += int32(s.Start)
		}
	}
	return d.tokens
}

func (d *definer) spelling(t parse.Token) string {
	return strings.ToLower(d.statement.Source[t.Start:t.End])
}

// textFrom returns the source from the token at first up to one that closes an outer bracket, or that ends accepts outside
// all brackets.
func (d *definer) textFrom(first int, ends func(parse.Token) bool) string {
	tokens, depth, last := d.ownTokens(), 0, first
	for ; last < len(tokens) && (depth > 0 || !ends(tokens[last])); last++ {
		switch d.spelling(tokens[last]) {
		case "(", "[":
			depth++
		case ")", "]", ";":
			depth--
		}
		if depth < 0 {
			break
		}
	}
	return d.statement.Source[tokens[first].Start:tokens[last-1].End]
}

// expressionText returns the source of the expression after DEFAULT, CHECK or GENERATED ALWAYS AS. Whatever follows a
// default without a comma, such as the column's next constraint, must be at one of stops.
func (d *definer) expressionText(node *pg.Node, stops []int32) string {
	tokens := d.ownTokens()
	keyword := tokenAt(tokens, firstLocation(node)) - 1
	for !slices.Contains([]string{"default", "check", "as"}, d.spelling(tokens[keyword])) {
		keyword--
	}
	first := keyword + 1
	if d.spelling(tokens[keyword]) != "default" {
		first++ // past the clause's own parenthesis
	}
	return d.textFrom(first, func(t parse.Token) bool { return d.spelling(t) == "," || slices.Contains(stops, t.Start) })
}

// splice replaces some tokens, from the one at a location on.
type splice struct {
	location int32
	tokens   int
	text     string
}

// expressionPrefix makes a statement of an expression.
const expressionPrefix = "SELECT "

// editStored is editText for stored text, which is a statement when it has a prefix.
func editStored(prefix, text string, choose func(proto.Message) (*splice, error)) (string, error) {
	s, err := parse.One(prefix + text)
	if err != nil {
		return "", table.Unplaced(err)
	}
	return editText(s, len(prefix), choose)
}

// editText returns a statement's text, from an offset on, with the splices that choose gives for its nodes. It does not
// look under a node that has one.
func editText(s *parse.Statement, from int, choose func(proto.Message) (*splice, error)) (_ string, err error) {
	var splices []*splice
	visit := func(m proto.Message) bool {
		var chosen *splice
		if err == nil {
			chosen, err = choose(m)
		}
		if chosen != nil {
			splices = append(splices, chosen)
		}
		return chosen == nil
	}
	walk(s.Node, visit)
	for _, location := range slices.Sorted(maps.Keys(s.AsOf)) {
		walk(s.AsOf[location].Argument, visit)
	}
	slices.SortFunc(splices, func(a, b *splice) int { return cmp.Compare(a.location, b.location) })
	tokens := parse.Tokens(s.Source)
	var edited strings.Builder
	for _, splice := range splices {
		first := tokenAt(tokens, splice.location)
		if start := int(tokens[first].Start); start >= from { // the grammar repeats some nodes
			edited.WriteString(s.Source[from:start] + splice.text)
			from = int(tokens[first+splice.tokens-1].End)
		}
	}
	return edited.String() + s.Source[from:], err
}
