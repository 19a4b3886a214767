package explain

import (
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Options are those of EXPLAIN's options that change what it shows.
type Options struct {
	Analyze, Timing, Summary, JSON bool
}

// ParseOptions reads EXPLAIN's options.
func ParseOptions(list []*pg.Node) (Options, error) {
	var o Options
	flags := map[string]bool{}
	for _, node := range list {
		option := node.GetDefElem()
		text := optionText(option.Arg)
		switch option.Defname {
		case "format":
			if o.JSON = text == "json"; text == "xml" || text == "yaml" {
				return o, sqlerr.Unsupported("EXPLAIN's format " + strings.ToUpper(text)).At(option.Location)
			} else if !o.JSON && text != "text" {
				return o, sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized value for EXPLAIN option "format": "%s"`, text).At(option.Location)
			}
		case "analyze", "timing", "summary", "verbose", "costs", "buffers", "wal", "settings":
			on, ok := types.ParseBool(text)
			if flags[option.Defname] = on; !ok {
				return o, sqlerr.New(sqlerr.SyntaxError, "%s requires a Boolean value", option.Defname)
			}
		default:
			return o, sqlerr.New(sqlerr.SyntaxError, `unrecognized EXPLAIN option "%s"`, option.Defname).At(option.Location)
		}
	}
	o.Analyze = flags["analyze"]
	for _, name := range []string{"wal", "timing"} {
		if flags[name] && !o.Analyze {
			return o, sqlerr.New(sqlerr.InvalidParameterValue, "EXPLAIN option %s requires ANALYZE", strings.ToUpper(name))
		}
	}
	byDefault := func(name string) bool {
		on, given := flags[name]
		return on || !given && o.Analyze
	}
	o.Timing, o.Summary = byDefault("timing"), byDefault("summary")
	return o, nil
}

func optionText(arg *pg.Node) string {
	switch {
	case arg == nil:
		return "true"
	case arg.GetInteger() != nil:
		return strconv.Itoa(int(arg.GetInteger().Ival))
	case arg.GetBoolean() != nil:
		return strconv.FormatBool(arg.GetBoolean().Boolval)
	}
	return arg.GetString_().GetSval()
}
