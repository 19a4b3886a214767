package bulk

import (
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/bulk/copyfmt"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/charset"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// options is a statement's options, in either syntax: the grammar spells the old one as the new.
type options struct {
	kind    copyfmt.Kind
	header  copyfmt.Header
	charset *charset.Charset    // nil for the connection's
	texts   map[string]string   // delimiter, null, quote and escape
	lists   map[string][]string // the force_ options; an empty list stands for *
}

func readOptions(stmt *pg.CopyStmt) (*options, error) {
	o := &options{texts: map[string]string{}, lists: map[string][]string{}}
	seen := map[string]bool{}
	for _, node := range stmt.Options {
		option := node.GetDefElem()
		if seen[option.Defname] {
			return nil, sqlerr.New(sqlerr.SyntaxError, "conflicting or redundant options").At(option.Location)
		}
		seen[option.Defname] = true
		if err := o.read(option); err != nil {
			return nil, err.At(option.Location)
		}
	}
	if err := o.checkFormat(stmt.IsFrom); err != nil {
		return nil, err
	}
	defaults := map[string]string{"delimiter": "\t", "null": `\N`, "quote": `"`}
	if o.kind == copyfmt.CSV {
		defaults["delimiter"], defaults["null"] = ",", ""
	}
	for name, value := range defaults {
		if !seen[name] {
			o.texts[name] = value
		}
	}
	if !seen["escape"] {
		o.texts["escape"] = o.texts["quote"]
	}
	return o, o.checkCharacters()
}

var (
	kinds    = map[string]copyfmt.Kind{"text": copyfmt.Text, "csv": copyfmt.CSV, "binary": copyfmt.Binary}
	booleans = map[string]bool{"true": true, "on": true, "1": true, "false": false, "off": false, "0": false}
)

func (o *options) read(option *pg.DefElem) *sqlerr.Error {
	name, value := option.Defname, argument(option.Arg)
	switch name {
	case "format", "encoding", "delimiter", "null", "quote", "escape":
		if option.Arg == nil {
			return sqlerr.New(sqlerr.SyntaxError, "%s requires a parameter", name)
		}
	}
	on, isBoolean := booleans[strings.ToLower(value)]
	switch name {
	case "format":
		var known bool
		if o.kind, known = kinds[value]; !known {
			return sqlerr.New(sqlerr.InvalidParameterValue, `COPY format "%s" not recognized`, value)
		}
	case "encoding":
		if o.charset = charset.Named(value); o.charset == nil {
			return sqlerr.New(sqlerr.InvalidParameterValue, `argument to option "encoding" must be a valid encoding name`).
				WithHint("GlassDB reads UTF8 and single-byte encodings such as LATIN1 and WIN1252. Save any other file as UTF-8.")
		}
	case "delimiter", "null", "quote", "escape":
		o.texts[name] = value
	case "freeze": // rows here are never vacuumed, so there is nothing for it to save
		if !isBoolean {
			return sqlerr.New(sqlerr.SyntaxError, "freeze requires a Boolean value")
		}
	case "header":
		if strings.EqualFold(value, "match") {
			o.header = copyfmt.MatchHeader
		} else if on {
			o.header = copyfmt.WithHeader
		} else if !isBoolean {
			return sqlerr.New(sqlerr.SyntaxError, `header requires a Boolean value or "match"`)
		}
	case "force_quote", "force_not_null", "force_null":
		if option.Arg.GetList() == nil && (name != "force_quote" || option.Arg.GetAStar() == nil) {
			return sqlerr.New(sqlerr.InvalidParameterValue, `argument to option "%s" must be a list of column names`, name)
		}
		o.lists[name] = names(option.Arg.GetList().GetItems())
	default:
		return sqlerr.New(sqlerr.SyntaxError, `option "%s" not recognized`, name)
	}
	return nil
}

// argument returns an option's value as text. An option with none is switched on.
func argument(node *pg.Node) string {
	switch n := node.GetNode().(type) {
	case nil:
		return "true"
	case *pg.Node_Boolean:
		return strconv.FormatBool(n.Boolean.Boolval)
	case *pg.Node_Integer:
		return strconv.Itoa(int(n.Integer.Ival))
	case *pg.Node_Float:
		return n.Float.Fval
	case *pg.Node_AStar:
		return "*"
	case *pg.Node_List:
		return strings.Join(names(n.List.Items), ".")
	}
	return node.GetString_().GetSval()
}

func (o *options) has(name string) bool {
	_, isText := o.texts[name]
	_, isList := o.lists[name]
	return isText || isList
}

// checkFormat refuses options that the format or the direction has no use for.
func (o *options) checkFormat(isFrom bool) error {
	refuse := func(message string, args ...any) error {
		return sqlerr.New(sqlerr.FeatureNotSupported, message, args...)
	}
	for _, name := range []string{"delimiter", "null"} {
		if o.kind == copyfmt.Binary && o.has(name) {
			return sqlerr.New(sqlerr.SyntaxError, "cannot specify %s in BINARY mode", strings.ToUpper(name))
		}
	}
	if o.header == copyfmt.MatchHeader && !isFrom {
		return refuse(`cannot use "match" with HEADER in COPY TO`)
	}
	if o.header != copyfmt.NoHeader && o.kind == copyfmt.Binary {
		return refuse("cannot specify HEADER in BINARY mode")
	}
	for _, name := range []string{"quote", "escape", "force_quote", "force_not_null", "force_null"} {
		switch words := strings.ReplaceAll(name, "_", " "); {
		case !o.has(name):
		case o.kind != copyfmt.CSV:
			return refuse("COPY %s available only in CSV mode", words)
		case name == "force_quote" && isFrom:
			return refuse("COPY %s only available using COPY TO", words)
		case strings.HasSuffix(name, "null") && !isFrom:
			return refuse("COPY %s only available using COPY FROM", words)
		}
	}
	return nil
}

// checkCharacters refuses special characters that would make a file ambiguous.
func (o *options) checkCharacters() error {
	for _, name := range []string{"delimiter", "quote", "escape"} {
		if len(o.texts[name]) != 1 {
			return sqlerr.New(sqlerr.FeatureNotSupported, "COPY %s must be a single one-byte character", name)
		}
	}
	csv, delimiter, null, quote := o.kind == copyfmt.CSV, o.texts["delimiter"], o.texts["null"], o.texts["quote"]
	switch {
	case strings.ContainsAny(delimiter, "\r\n"):
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY delimiter cannot be newline or carriage return")
	case strings.ContainsAny(null, "\r\n"):
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY null representation cannot use newline or carriage return")
	case !csv && strings.Contains(`\.abcdefghijklmnopqrstuvwxyz0123456789`, delimiter):
		return sqlerr.New(sqlerr.InvalidParameterValue, `COPY delimiter cannot be "%s"`, delimiter)
	case csv && delimiter == quote:
		return sqlerr.New(sqlerr.InvalidParameterValue, "COPY delimiter and quote must be different")
	case strings.Contains(null, delimiter):
		return sqlerr.New(sqlerr.FeatureNotSupported, "COPY delimiter must not appear in the NULL specification")
	case csv && strings.Contains(null, quote):
		return sqlerr.New(sqlerr.FeatureNotSupported, "CSV quote character must not appear in the NULL specification")
	}
	return nil
}

// format describes the file for a list of columns. table is nil if they are a query's.
func (o *options) format(c *run.Context, table *catalog.Relation, columns []string) (*copyfmt.Format, error) {
	f := &copyfmt.Format{
		Kind: o.kind, Header: o.header, Null: o.texts["null"], Charset: o.charset,
		Delimiter: o.texts["delimiter"][0], Quote: o.texts["quote"][0], Escape: o.texts["escape"][0],
	}
	if f.Charset == nil {
		name, err := c.Session.Setting("client_encoding")
		if err != nil {
			return nil, err
		}
		f.Charset = charset.Named(name)
	}
	for option, list := range o.lists {
		for _, name := range list {
			switch {
			case slices.Contains(columns, name):
			case table == nil:
				return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, name)
			case table.Slot(name) < 0:
				return nil, sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, table.Name)
			default:
				return nil, sqlerr.New(sqlerr.InvalidColumnReference, `%s column "%s" not referenced by COPY`, strings.ToUpper(option), name)
			}
		}
	}
	for _, name := range columns {
		applies := func(option string) bool {
			list, given := o.lists[option]
			return given && (len(list) == 0 || slices.Contains(list, name))
		}
		f.Columns = append(f.Columns, copyfmt.Column{
			Name: name, ForceQuote: applies("force_quote"), ForceNotNull: applies("force_not_null"), ForceNull: applies("force_null"),
		})
	}
	return f, nil
}
