package parse

import (
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// A long statement is nearly always a long list of literals: the rows of VALUES, or the items of IN or ARRAY. The C
// parser and its protocol buffers take several microseconds for each. So such runs are read here, the C parser gets
// the text with one marker in place of each run, and the nodes are put where the markers end up.

// shortestRun is the fewest tokens that are worth cutting out.
const shortestRun = 32

// cutter cuts runs out of a text, keeping every other byte in its place.
type cutter struct {
	tokenRun
	rest []byte
	runs map[int32][]*pg.Node // by the location of the marker
}

// parseWithoutLists returns what the C parser would give for a text, or false if it has no long run, or an error.
func parseWithoutLists(text string) ([]*pg.RawStmt, bool) {
	c := cutter{tokenRun: tokenRun{text, Tokens(text)}, runs: map[int32][]*pg.Node{}}
	for i := 0; i < len(c.tokens); i++ {
		switch {
		case c.tokens[i].Kind != Word:
		case c.has(i, "values", "("):
			i = c.cutRows(i+1) - 1
		case c.has(i, "in", "("), c.has(i, "array", "["):
			if items, end := c.literals(i + 2); len(items) > 0 {
				c.cut(i+2, end, "", items)
				i = end - 1
			}
		}
	}
	if len(c.runs) == 0 {
		return nil, false
	}
	c.tokens = nil
	statements, err := parseInC(string(c.rest), 0)
	for _, s := range statements {
		c.restore(s.ProtoReflect())
	}
	return statements, err == nil && len(c.runs) == 0
}

// cutRows cuts the runs of literal rows out of the VALUES list at i, and returns the index after the list.
func (c *cutter) cutRows(i int) int {
	var rows []*pg.Node
	for start := i; ; i++ {
		items, end := c.literals(i + 1)
		if len(items) > 0 && c.has(end, ")") {
			rows, i = append(rows, pg.MakeListNode(items)), end+1
		} else {
			c.cut(start, i-1, "(", rows)
			i = c.skipBrackets(i)
			rows, start = nil, i+1
		}
		if !c.has(i, ",", "(") {
			c.cut(start, i, "(", rows)
			return i
		}
	}
}

// cut replaces the tokens from start up to end with a marker, in parentheses if it stands for rows.
func (c *cutter) cut(start, end int, open string, nodes []*pg.Node) {
	if end-start < shortestRun {
		return
	}
	if c.rest == nil {
		c.rest = []byte(c.source)
	}
	from := c.tokens[start].Start
	blank := c.rest[from:c.tokens[end-1].End]
	for i := range blank {
		blank[i] = ' '
	}
	copy(blank, open+" $0"+strings.Repeat(")", len(open)))
	c.runs[from+int32(len(open))+1] = nodes
}

// literals reads the list items at i for as long as each is one literal, and returns the index after the last.
func (c *cutter) literals(i int) (items []*pg.Node, end int) {
	for end = i; ; i = end + 1 {
		item, next := c.literal(i)
		more := c.has(next, ",")
		if item == nil || !more && !c.has(next, ")") && !c.has(next, "]") {
			return items, end
		}
		if items, end = append(items, item), next; !more {
			return items, end
		}
	}
}

// literal returns the node that the grammar makes of the literal at i, or nil, and the index after it.
func (c *cutter) literal(i int) (*pg.Node, int) {
	location, sign := c.at(i).Start, ""
	if c.has(i, "-") && c.at(i+1).Kind == Number {
		sign, i = "-", i+1
	}
	t, constant := c.at(i), &pg.A_Const{Location: location}
	switch text := c.source[t.Start:t.End]; {
	case t.Kind == Number:
		if n, err := strconv.ParseInt(text, 10, 32); err != nil {
			constant.Val = &pg.A_Const_Fval{Fval: &pg.Float{Fval: sign + strings.Clone(text)}}
		} else if sign == "" {
			constant.Val = &pg.A_Const_Ival{Ival: &pg.Integer{Ival: int32(n)}}
		} else {
			constant.Val = &pg.A_Const_Ival{Ival: &pg.Integer{Ival: int32(-n)}}
		}
	case t.Kind == String: // a copy, since a value may be kept long after its statement
		constant.Val = &pg.A_Const_Sval{Sval: &pg.String{Sval: strings.Clone(unquote(text))}}
	case t.Kind == Param:
		n, err := strconv.ParseInt(text[1:], 10, 32)
		if err != nil {
			return nil, i
		}
		return pg.MakeParamRefNode(int32(n), location), i + 1
	case c.has(i, "null"):
		constant.Isnull = true
	case c.has(i, "true"), c.has(i, "false"):
		constant.Val = &pg.A_Const_Boolval{Boolval: &pg.Boolean{Boolval: c.has(i, "true")}}
	case c.has(i, "default"):
		return &pg.Node{Node: &pg.Node_SetToDefault{SetToDefault: &pg.SetToDefault{Location: location}}}, i + 1
	default:
		return nil, i
	}
	return &pg.Node{Node: &pg.Node_AConst{AConst: constant}}, i + 1
}

// restore puts runs in place of their markers. One whose marker is in any other kind of place stays in c.runs.
func (c *cutter) restore(m protoreflect.Message) {
	eachChild(m, func(_ protoreflect.Name, child protoreflect.Message) { c.restore(child) })
	switch n := m.Interface().(type) {
	case *pg.SelectStmt:
		n.ValuesLists = c.splice(n.ValuesLists, func(row *pg.Node) *pg.Node { return row.GetList().Items[0] })
	case *pg.A_ArrayExpr:
		n.Elements = c.splice(n.Elements, func(item *pg.Node) *pg.Node { return item })
	case *pg.A_Expr:
		if list := n.Rexpr.GetList(); list != nil && n.Kind == pg.A_Expr_Kind_AEXPR_IN {
			list.Items = c.splice(list.Items, func(item *pg.Node) *pg.Node { return item })
		}
	}
}

func (c *cutter) splice(list []*pg.Node, markerOf func(*pg.Node) *pg.Node) (spliced []*pg.Node) {
	for _, item := range list {
		if marker := markerOf(item).GetParamRef(); marker != nil && c.runs[marker.Location] != nil {
			spliced = append(spliced, c.runs[marker.Location]...)
			delete(c.runs, marker.Location)
		} else {
			spliced = append(spliced, item)
		}
	}
	return slices.Clip(spliced)
}
