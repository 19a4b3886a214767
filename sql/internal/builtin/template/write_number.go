package template

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/types/decimal"
)

// Decimal writes a numeric or an integer.
func (n *Number) Decimal(d decimal.Decimal) (string, error) {
	switch {
	case n.seen["RN"]:
		whole, _ := d.Int64()
		return n.roman(whole), nil
	case n.seen["EEEE"]:
		return n.scientific(d)
	}
	d, err := d.Shift(n.shift)
	if err == nil {
		d, err = d.Round(n.decimals, decimal.Nearest)
	}
	return n.write(d.String(), n.decimals), err
}

// Float writes a float that holds a number of significant digits. Decimals beyond those are left out.
func (n *Number) Float(f float64, digits int) (string, error) {
	switch {
	case n.seen["RN"]:
		return n.roman(int64(math.RoundToEven(f))), nil
	case math.IsNaN(f) || math.IsInf(f, 0):
		return n.Decimal(decimal.FromFloat(f, digits))
	case n.seen["EEEE"]:
		return fmt.Sprintf("% .*e", n.decimals, f), nil
	}
	f *= math.Pow10(n.shift)
	decimals := max(min(n.decimals, digits-len(strconv.FormatFloat(math.Abs(f), 'f', 0, 64))), 0)
	return n.write(strconv.FormatFloat(f, 'f', decimals, 64), decimals), nil
}

func (n *Number) roman(value int64) string {
	const width, largest = 15, 3999
	var out strings.Builder
	for _, it := range n.items {
		numeral := strings.Repeat("#", width)
		switch {
		case it.keyword == "":
			out.WriteString(it.written)
		case it.keyword != "RN":
		case value >= 1 && value <= largest:
			if numeral = inCaseOf(it.written, roman(value)); !n.seen["FM"] {
				numeral = fmt.Sprintf("%*s", width, numeral)
			}
			fallthrough
		default:
			out.WriteString(numeral)
		}
	}
	return out.String()
}

func (n *Number) scientific(d decimal.Decimal) (string, error) {
	if d.Form() != decimal.Finite {
		return " " + strings.Repeat("#", n.whole) + "." + strings.Repeat("#", n.decimals+len("e+00")), nil
	}
	exponent, space := 0, " "
	if d.Sign() != 0 {
		exponent = d.WholeDigits() - 1
	}
	if d.Sign() < 0 {
		space = ""
	}
	d, err := d.Shift(-exponent)
	if err == nil {
		d, err = d.Round(n.decimals, decimal.Nearest)
	}
	return fmt.Sprintf("%s%se%+03d", space, d, exponent), err
}

// numberWriter lays a number's digits over a picture.
type numberWriter struct {
	*Number
	out      []byte
	negative bool
	digits   string // with the point
	places   []byte // what each digit position and the point shows
	first    int    // the place that a leading sign comes before
	last     int    // the place that a trailing sign comes after
}

func (n *Number) write(number string, decimals int) string {
	w := numberWriter{Number: n, out: make([]byte, 0, len(n.items)+1)}
	w.digits, w.negative = strings.CutPrefix(number, "-")
	w.layOut(decimals)
	place, afterDigit := 0, false
	for _, it := range n.items {
		switch it.keyword {
		case "":
			w.out = append(w.out, it.written...)
		case "9", "0", ".":
			afterDigit = w.place(place)
			place++
		case ",":
			w.putIf(afterDigit, ',')
		case "L":
			w.out = append(w.out, ' ')
		case "MI":
			w.putIf(w.negative, '-')
		case "PL":
			w.putIf(!w.negative, '+')
		case "SG":
			w.out = append(w.out, w.sign())
		case "TH":
			if !w.negative && !n.seen["."] && w.digits != "" && isDigit(w.digits[0]) {
				w.out = append(w.out, ordinalSuffix(w.digits, it.written)...)
			}
		}
	}
	return string(w.out)
}

func (w *numberWriter) layOut(decimals int) {
	width := w.whole + w.shift
	whole, fraction, hasPoint := strings.Cut(w.digits, ".")
	if len(whole) > width {
		whole, fraction, hasPoint = strings.Repeat("#", width), strings.Repeat("#", decimals), w.seen["."]
		w.digits = whole
	}
	if w.seen["FM"] {
		fraction = fraction[:max(len(strings.TrimRight(fraction, "0")), min(w.lastZero+1-width, len(fraction)))]
	}
	if whole == "0" && w.firstZero < 0 && decimals > 0 && (fraction != "" || !w.seen["FM"]) {
		whole = "" // 0.5 is written .5
	}
	if w.firstZero >= 0 {
		whole = strings.Repeat("0", max(width-w.firstZero-len(whole), 0)) + whole
	}
	w.first = width - len(whole)
	w.places = fmt.Appendf(nil, "%*s", width, whole)
	if hasPoint {
		w.places = append(append(w.places, '.'), fraction...)
	}
	w.last = len(w.places) - 1
}

// putIf writes a character or else, unless FM says not to, a space.
func (w *numberWriter) putIf(wanted bool, c byte) {
	if wanted {
		w.out = append(w.out, c)
	} else if !w.seen["FM"] {
		w.out = append(w.out, ' ')
	}
}

func (w *numberWriter) sign() byte {
	if w.negative {
		return '-'
	}
	return '+'
}

// place writes one position, with any sign beside it, and reports whether it was a digit.
func (w *numberWriter) place(i int) bool {
	if i >= len(w.places) {
		return false
	}
	if i == w.first {
		switch {
		case w.seen["S"] && !w.signFollows:
			w.out = append(w.out, w.sign())
		case w.seen["PR"]:
			w.putIf(w.negative, '<')
		case !w.hasAny("S", "MI", "SG"):
			w.putIf(w.negative, '-')
		}
	}
	c := w.places[i]
	if w.putIf(c != ' ', c); i == w.last && w.seen["PR"] {
		w.putIf(w.negative, '>')
	} else if i == w.last && w.signFollows {
		w.out = append(w.out, w.sign())
	}
	return c != ' ' && c != '.'
}
