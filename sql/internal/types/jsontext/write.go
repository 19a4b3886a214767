package jsontext

import (
	"cmp"
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/types/decimal"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// maxGrowth bounds how much longer the output may be than twice the input. A short text can ask
// for a great deal: 1e99999 has 100,000 digits, and indentation is quadratic in depth.
const maxGrowth = 16 << 20

// Style says how to write a value. The zero Style has no white space, and leaves keys and numbers as they are.
type Style struct {
	Canonical  bool
	Indented   bool
	StripNulls bool // leave out members whose value is null
	TrimZeros  bool // write numbers that are equal alike
}

// Canonical returns the jsonb of a JSON text.
func Canonical(text string) (string, error) { return Rewrite(text, Style{Canonical: true}) }

// Rewrite returns a JSON text in a style.
func Rewrite(text string, style Style) (string, error) {
	root, err := Parse(text)
	if err != nil {
		return "", err
	}
	w := writer{Style: style, out: make([]byte, 0, len(text)+len(text)/4), limit: 2*len(text) + maxGrowth}
	if err := w.value(root, 0); err != nil || string(w.out) == text {
		return text, err
	}
	return string(w.out), nil
}

type writer struct {
	Style
	out   []byte
	limit int
}

func (w *writer) value(n Node, depth int) error {
	switch kind := n.Kind(); {
	case len(w.out) > w.limit:
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "the JSON value would grow to over %d bytes", w.limit)
	case kind == Object:
		return w.object(n, depth)
	case kind == Array:
		return w.array(n, depth)
	case kind == String && strings.Contains(n.Text(), `\`):
		text, err := n.Unquoted()
		w.out = AppendQuoted(w.out, text)
		return err
	case kind == Number && w.Canonical:
		d, err := decimal.Parse(n.Text())
		if w.TrimZeros {
			d = d.Trim()
		}
		w.out = d.Append(w.out)
		return err
	}
	w.out = append(w.out, n.Text()...)
	return nil
}

func (w *writer) newLine(depth int) {
	if w.Indented {
		w.out = append(append(w.out, '\n'), strings.Repeat("    ", depth)...)
	}
}

func (w *writer) startPart(first bool, depth int) {
	if !first {
		if w.out = append(w.out, ','); w.Canonical && !w.Indented {
			w.out = append(w.out, ' ')
		}
	}
	w.newLine(depth)
}

func (w *writer) array(n Node, depth int) error {
	w.out = append(w.out, '[')
	for element := range n.Parts() {
		w.startPart(element == n.first(), depth+1)
		if err := w.value(element, depth+1); err != nil {
			return err
		}
	}
	w.newLine(depth)
	w.out = append(w.out, ']')
	return nil
}

type member struct {
	key   string
	value Node
}

func compareKeys(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b)) }

func (w *writer) object(n Node, depth int) error {
	members := make([]member, 0, 8)
	for key, value := range n.Members() {
		name, err := key.Unquoted()
		if err != nil {
			return err
		}
		if !w.StripNulls || value.Kind() != Null {
			members = append(members, member{name, value})
		}
	}
	if w.Canonical { // of equal keys, the last is kept
		slices.SortFunc(members, func(a, b member) int { return cmp.Or(compareKeys(a.key, b.key), int(b.value.i-a.value.i)) })
		members = slices.CompactFunc(members, func(a, b member) bool { return a.key == b.key })
	}
	w.out = append(w.out, '{')
	for i, m := range members {
		w.startPart(i == 0, depth+1)
		if w.out = append(AppendQuoted(w.out, m.key), ':'); w.Canonical {
			w.out = append(w.out, ' ')
		}
		if err := w.value(m.value, depth+1); err != nil {
			return err
		}
	}
	w.newLine(depth)
	w.out = append(w.out, '}')
	return nil
}
