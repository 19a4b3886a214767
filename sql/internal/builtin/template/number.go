package template

import (
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/types/decimal"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

var numberWords = newVocabulary(`, . 0 9 B C D EEEE FM G L MI PL PR RN SG SP S TH V`)

// Number is a picture of a number.
type Number struct {
	items []item
	seen  map[string]bool

	whole, decimals, shift int // digits before the point, after it, and after V
	firstZero, lastZero    int // the digit positions of 0s; firstZero is -1 if there is none before the point
	signFollows            bool
}

func badPicture(message string) error { return sqlerr.New(sqlerr.SyntaxError, "%s", message) }

// ParseNumber reads a picture of a number.
func ParseNumber(picture string) (*Number, error) { return parseNumberCached(picture) }

var parseNumberCached = cached(parseNumber)

func parseNumber(picture string) (*Number, error) {
	n := &Number{items: numberWords.split(picture, false), seen: map[string]bool{}, firstZero: -1, lastZero: -1}
	for i := range n.items {
		it := &n.items[i]
		switch it.keyword {
		case "":
			continue
		case "D":
			it.keyword = "."
		case "G":
			it.keyword = ","
		}
		if err := n.check(it.keyword); err != nil {
			return nil, err
		}
		n.count(it.keyword)
		n.seen[it.keyword] = true
	}
	return n, nil
}

func (n *Number) hasAny(keywords ...string) bool {
	return slices.ContainsFunc(keywords, func(keyword string) bool { return n.seen[keyword] })
}

func (n *Number) check(keyword string) error {
	switch signs := []string{"S", "PL", "MI", "SG", "PR"}; {
	case n.seen["EEEE"]:
		return badPicture(`"EEEE" must be the last pattern used`)
	case keyword == "EEEE" && (n.hasAny(signs...) || n.hasAny("B", "FM", "RN", "V")):
		return badPicture(`"EEEE" is incompatible with other formats`)
	case (keyword == "9" || keyword == "0") && n.seen["PR"]:
		return badPicture(`"` + keyword + `" must be ahead of "PR"`)
	case keyword == "." && n.seen["."]:
		return badPicture("multiple decimal points")
	case keyword == "." && n.seen["V"], keyword == "V" && n.seen["."]:
		return badPicture(`cannot use "V" and decimal point together`)
	case keyword == "S" && n.seen["S"]:
		return badPicture(`cannot use "S" twice`)
	case keyword == "S" && n.hasAny(signs...):
		return badPicture(`cannot use "S" and "PL"/"MI"/"SG"/"PR" together`)
	case keyword == "PR" && n.hasAny(signs[:4]...):
		return badPicture(`cannot use "PR" and "S"/"PL"/"MI"/"SG" together`)
	case slices.Contains(signs, keyword) && n.seen["S"]:
		return badPicture(`cannot use "S" and "` + keyword + `" together`)
	}
	return nil
}

func (n *Number) count(keyword string) {
	if keyword == "0" {
		if n.lastZero = n.whole + n.decimals; n.firstZero < 0 && !n.seen["."] {
			n.firstZero = n.whole
		}
	}
	switch {
	case keyword == "S":
		n.signFollows = n.shift == 0
	case keyword != "9" && keyword != "0":
	case keyword == "9" && n.seen["V"]:
		n.shift++
	case n.seen["."]:
		n.decimals++
	default:
		n.whole, n.signFollows = n.whole+1, false
	}
}

// Read is to_number. It takes a character of input for each item, and is as forgiving as PostgreSQL is.
func (n *Number) Read(input string) (decimal.Decimal, error) {
	if n.hasAny("RN", "EEEE") {
		return decimal.Decimal{}, sqlerr.Unsupported(`"RN" or "EEEE" for input`)
	}
	r := numberReader{Number: n, rest: input, number: []byte{' '}}
	for i := 0; i < len(n.items) && r.rest != ""; i++ {
		switch keyword := n.items[i].keyword; keyword {
		case "":
			r.rest = skipCharacter(r.rest)
		case "9", "0", ".":
			r.digit()
		case ",":
			if !n.seen["FM"] {
				r.rest = strings.TrimPrefix(r.rest, ",")
			}
		case "MI", "PL", "SG":
			if r.sign() {
				r.rest = r.rest[1:]
				break
			}
			fallthrough
		case "L":
			r.skipText()
		case "TH":
			r.skipText()
			r.skipText()
		}
	}
	d, err := decimal.Parse(strings.TrimSuffix(string(r.number), "."))
	if err == nil {
		d, err = d.Fit(n.whole+n.shift+r.read, r.read)
	}
	if err != nil || n.shift == 0 {
		return d, err
	}
	factor, err := decimal.FromInt(10).Pow(decimal.FromInt(int64(-n.shift)))
	if err != nil {
		return d, err
	}
	return d.Mul(factor)
}

type numberReader struct {
	*Number
	rest     string
	number   []byte // a space or the sign, and then digits
	hasPoint bool
	read     int // decimals
}

// sign takes note of a sign at the start of the rest.
func (r *numberReader) sign() bool {
	switch found, _ := cutAny(r.rest, "-", "+", "<"); {
	case found == "" || found == "<" && !r.seen["PR"]:
		return false
	case found == "+":
		r.number[0] = '+'
	default:
		r.number[0] = '-'
	}
	return true
}

func (r *numberReader) skipText() {
	if r.rest != "" && strings.IndexByte("0123456789.,+-", r.rest[0]) < 0 {
		r.rest = skipCharacter(r.rest)
	}
}

func (r *numberReader) digit() {
	r.rest = strings.TrimPrefix(r.rest, " ")
	if len(r.number) == 1 && r.number[0] == ' ' && r.sign() {
		r.rest = r.rest[1:]
	}
	taken := r.rest != ""
	switch {
	case taken && isDigit(r.rest[0]) && (!r.hasPoint || r.read < r.decimals):
		if r.number = append(r.number, r.rest[0]); r.hasPoint {
			r.read++
		}
	case taken && r.rest[0] == '.' && r.seen["."] && !r.hasPoint:
		r.number, r.hasPoint = append(r.number, '.'), true
	default:
		taken = false
	}
	awaitsSign := r.number[0] == ' ' && len(r.number) > 1
	if !taken && awaitsSign && r.hasAny("MI", "PL", "SG") {
		r.sign()
	}
	if r.rest = skipCharacter(r.rest); taken && awaitsSign && r.seen["S"] && r.sign() {
		r.rest = r.rest[1:]
	}
}
