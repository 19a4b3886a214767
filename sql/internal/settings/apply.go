package settings

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/glassdb/glassdb/sql/internal/charset"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/datetime"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
)

var levels = []string{"debug5", "debug4", "debug3", "debug2", "debug1", "debug", "log", "notice", "warning", "error"}

// Level ranks a severity. A notice is sent if its level is at least Values.NoticeLevel; INFO always is.
func Level(severity string) int {
	if i := slices.Index(levels, strings.ToLower(severity)); i >= 0 {
		return i
	}
	return len(levels)
}

func only(supported ...string) func(*Values, string) (string, error) {
	return func(_ *Values, text string) (string, error) {
		if !slices.ContainsFunc(supported, func(s string) bool { return strings.EqualFold(s, text) }) {
			return "", badValue{text, fmt.Sprintf(`Only "%s" is supported.`, supported[0]), sqlerr.FeatureNotSupported}
		}
		return text, nil
	}
}

// applyApplicationName keeps the name short and printable, since it goes into logs.
func applyApplicationName(v *Values, text string) (string, error) {
	const longest = 63
	name := []byte(text[:min(len(text), longest)])
	for i, c := range name {
		if c < ' ' || c > '~' {
			name[i] = '?'
		}
	}
	v.ApplicationName = string(name)
	return v.ApplicationName, nil
}

func applyEncoding(v *Values, text string) (string, error) {
	if v.Charset = charset.Named(text); v.Charset == nil {
		return "", badValue{text: text}
	}
	return v.Charset.Name, nil
}

func applyTimeZone(v *Values, text string) (_ string, err error) {
	if v.Env.Zone, err = datetime.LoadZone(text); err != nil {
		return "", badValue{text: text}
	}
	return v.Env.Zone.String(), nil
}

var (
	dateStyles = map[string]string{"iso": "ISO", "sql": "SQL", "postgres": "Postgres", "german": "German"}
	dateOrders = map[string]string{
		"ymd": "YMD", "dmy": "DMY", "euro": "DMY", "european": "DMY", "mdy": "MDY", "us": "MDY", "noneuro": "MDY", "noneuropean": "MDY",
	}
)

// applyDateStyle changes the style, the order or both.
func applyDateStyle(v *Values, text string) (string, error) {
	words, ok := splitNames(text)
	if !ok {
		return "", badValue{text: text, detail: "List syntax is invalid."}
	}
	var style, order string
	fallback := v.Env
	for _, word := range words {
		newStyle, newOrder := dateStyles[strings.ToLower(word)], dateOrders[strings.ToLower(word)]
		switch {
		case word == "default":
			fallback.DateStyle, fallback.DateOrder = "ISO", "MDY"
		case newStyle == "" && newOrder == "":
			return "", badValue{text: text, detail: fmt.Sprintf(`Unrecognized key word: "%s".`, word)}
		case cmp.Or(style, newStyle) != cmp.Or(newStyle, style), cmp.Or(order, newOrder) != cmp.Or(newOrder, order):
			return "", badValue{text: text, detail: `Conflicting "datestyle" specifications.`}
		}
		style, order = cmp.Or(newStyle, style), cmp.Or(newOrder, order)
	}
	if style == "German" {
		fallback.DateOrder = "DMY"
	}
	v.Env.DateStyle, v.Env.DateOrder = cmp.Or(style, fallback.DateStyle), cmp.Or(order, fallback.DateOrder)
	return v.Env.DateStyle + ", " + v.Env.DateOrder, nil
}

func applySearchPath(v *Values, text string) (string, error) {
	var ok bool
	if v.SearchPath, ok = splitNames(text); !ok {
		return "", badValue{text: text, detail: "List syntax is invalid."}
	}
	return text, nil
}

var listedName = regexp.MustCompile(`^\s*(?:"((?:[^"]|"")*)"|([^\s,"][^\s,]*))\s*(,?)`)

// splitNames reads a list of identifiers.
func splitNames(text string) (names []string, ok bool) {
	for more := strings.TrimSpace(text) != ""; more; {
		match := listedName.FindStringSubmatch(text)
		if match == nil {
			return nil, false
		}
		names = append(names, strings.ReplaceAll(match[1], `""`, `"`)+strings.Map(types.LowerASCII, match[2]))
		text, more = text[len(match[0]):], match[3] != ""
	}
	return names, strings.TrimSpace(text) == ""
}

func applyAsOfBlock(v *Values, text string) (string, error) {
	if v.asOfBlock = (verify.Moment{}); text == "" {
		return "", nil
	}
	block, err := strconv.ParseUint(strings.TrimSpace(text), 10, 63)
	if err != nil {
		return "", badValue{text: text, detail: "Give a block's number, or an empty string for the present."}
	}
	v.asOfBlock = verify.Moment{Kind: verify.AtBlock, Block: block}
	return strconv.FormatUint(block, 10), nil
}

// applyAsOfTime keeps the time in UTC, so that it means the same under any later TimeZone.
func applyAsOfTime(v *Values, text string) (string, error) {
	if v.asOfTime = (verify.Moment{}); text == "" {
		return "", nil
	}
	env := v.Env
	env.Now = time.Now()
	value, err := types.ParseText(&env, types.Of(types.TimestampTZ), text)
	if err != nil || value.Int() == datetime.Infinity || value.Int() == datetime.MinusInfinity {
		return "", badValue{text: text, detail: "Give a timestamp, or an empty string for the present."}
	}
	v.asOfTime = verify.Moment{Kind: verify.AtTime, Time: verify.TimeOf(value.Time())}
	return types.ToText(nil, types.TimestampTZ, value), nil
}
