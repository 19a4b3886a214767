package settings

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Definition describes a setting.
type Definition struct {
	Name, Description, Default string
	Type                       string // bool, integer, real, enum or string
	Unit                       string // ms, kB or none
	Min, Max                   float64
	Choices                    []string
	Fixed                      bool // only the server sets it
	Reported                   bool // clients are told when it changes
	Hidden                     bool // from SHOW ALL and RESET ALL
	List, Quoted               bool // SET takes several values; they are identifiers

	index          int // in Values.texts; -1 for a custom setting
	perTransaction bool
	// apply checks canonical text, works out v's fields from it, and returns the text to keep.
	apply func(v *Values, text string) (string, error)
}

type unit struct {
	name string
	size float64
}

// units lists, for each base unit, the units that a value may have, largest first.
var units = map[string][]unit{
	"ms": {{"d", 86400e3}, {"h", 3600e3}, {"min", 60e3}, {"s", 1e3}, {"ms", 1}, {"us", 1e-3}},
	"kB": {{"TB", 1 << 30}, {"GB", 1 << 20}, {"MB", 1 << 10}, {"kB", 1}, {"B", 1.0 / 1024}},
}

var quantity = regexp.MustCompile(`^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([A-Za-z]*)\s*$`)

// canonical checks text against the setting's type, and returns its one spelling.
func (d *Definition) canonical(text string) (string, error) {
	switch d.Type {
	case "bool":
		if word := onOff(text); word != "" {
			return word, nil
		}
		return "", sqlerr.New(sqlerr.InvalidParameterValue, `parameter "%s" requires a Boolean value`, d.Name)
	case "enum":
		for _, spelling := range []string{strings.ToLower(text), onOff(text)} {
			if slices.Contains(d.Choices, spelling) {
				return spelling, nil
			}
		}
		return "", d.invalid(text).WithHint("Available values: %s.", strings.Join(d.Choices, ", "))
	case "integer", "real":
		return d.number(text)
	}
	return text, nil
}

func onOff(text string) string {
	switch v, err := types.ParseText(nil, types.Of(types.Bool), text); {
	case err != nil:
		return ""
	case v.Bool():
		return "on"
	}
	return "off"
}

func (d *Definition) number(text string) (string, error) {
	match := quantity.FindStringSubmatch(text)
	if match == nil {
		return "", d.invalid(text)
	}
	n, _ := strconv.ParseFloat(match[1], 64) // too large a number is infinite, and so out of range
	if match[2] != "" {
		i := slices.IndexFunc(units[d.Unit], func(u unit) bool { return u.name == match[2] })
		if i < 0 {
			return "", d.invalid(text)
		}
		n *= units[d.Unit][i].size
	}
	if d.Type == "integer" {
		n = math.RoundToEven(n)
	}
	if n < d.Min || n > d.Max {
		return "", sqlerr.New(sqlerr.InvalidParameterValue, `%s is outside the valid range for parameter "%s" (%s .. %s)`,
			strings.TrimSpace(FormatNumber(n)+" "+d.Unit), d.Name, FormatNumber(d.Min), FormatNumber(d.Max))
	}
	return FormatNumber(n), nil
}

// FormatNumber prints a setting's number or bound.
func FormatNumber(n float64) string {
	if n == float64(int64(n)) {
		return strconv.FormatInt(int64(n), 10)
	}
	return strconv.FormatFloat(n, 'g', 6, 64)
}

// show gives a number the largest unit that leaves it whole.
func (d *Definition) show(text string) string {
	n, _ := strconv.ParseFloat(text, 64)
	for _, u := range units[d.Unit] {
		if n > 0 && math.Mod(n, u.size) == 0 {
			return FormatNumber(n/u.size) + u.name
		}
	}
	return text
}

func (d *Definition) invalid(text string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `invalid value for parameter "%s": "%s"`, d.Name, text)
}

// badValue is how an apply function refuses text.
type badValue struct {
	text, detail string
	code         sqlerr.Code
}

func (b badValue) Error() string { return b.detail }

func (d *Definition) refusal(err error) error {
	bad, ok := errors.AsType[badValue](err)
	if !ok {
		return err
	}
	e := d.invalid(bad.text)
	e.Code, e.Detail = cmp.Or(bad.code, e.Code), bad.detail
	return e
}
