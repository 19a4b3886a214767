package builtin

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/glassdb/glassdb/sql/internal/builtin/pattern"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// alphabet is text or bytea, for the functions that count in characters for one and in bytes for the other.
type alphabet struct {
	sqlType[string]
	length func(s string) int64
	offset func(s string, count int64) int // of the end of the first count characters, within s
}

var (
	characters = alphabet{text, characterCount, pattern.Offset}
	octets     = alphabet{bytea, byteCount, func(s string, count int64) int { return int(min(max(count, 0), int64(len(s)))) }}
)

func characterCount(s string) int64 { return int64(utf8.RuneCountInString(s)) }
func byteCount(s string) int64      { return int64(len(s)) }

func init() {
	for _, a := range []alphabet{characters, octets} {
		a.register()
	}
	registerTrims()
	Register(pure1("char_length", text, int4, characterCount).also("character_length")...)
	Register(pure1("length", bpchar, int4, func(s string) int64 { return characterCount(trimPadding(s)) }).also("char_length", "character_length")...)
	Register(pure2("^@", text, text, boolean, strings.HasPrefix).also("starts_with")...)
	Register(
		pure1("octet_length", bpchar, int4, byteCount),
		pure1("lower", text, text, pattern.Lower),
		pure1("upper", text, text, pattern.Upper),
		pure1("initcap", text, text, initcap),
		pure1("reverse", text, text, reverse),
		pure1("ascii", text, int4, firstCodePoint),
		try1("chr", int4, text, chr),
		pure2("strpos", text, text, int4, characters.position),
		pure2("left", text, int4, text, func(s string, n int64) string { return s[:signedOffset(s, n, n < 0)] }),
		pure2("right", text, int4, text, func(s string, n int64) string { return s[signedOffset(s, -n, n >= 0):] }),
		with2("repeat", text, int4, text, repeat),
		with3("replace", text, text, text, text, replace),
		with3("translate", text, text, text, text, translate),
		try3("split_part", text, text, int4, text, splitPart),
		try2("normalize", text, text, text, normalize).defaults(types.NewText("NFC")),
		try2("is_normalized", text, text, boolean, func(s, form string) (bool, error) {
			normal, err := normalize(s, form)
			return normal == s, err
		}).defaults(types.NewText("NFC")),
	)
	for _, side := range "lr" {
		Register(with3(string(side)+"pad", text, int4, text, text, func(c *run.Context, s string, length int64, fill string) (string, error) {
			s, padding, err := pad(c, s, length, fill)
			if side == 'l' {
				return padding + s, err
			}
			return s + padding, err
		}).defaults(types.NewText(" ")))
	}
	for _, args := range [][]types.OID{oids(types.Text, types.Text), oids(types.Text, types.Text, types.Text)} {
		registerListing("string_to_array", "string_to_table", args, splitString, Function.onNull)
	}
}

func (a alphabet) register() {
	t := a.sqlType
	Register(pure2("substr", t, int4, t, func(s string, from int64) string { return s[a.offset(s, from-1):] }).also("substring")...)
	Register(try3("substr", t, int4, int4, t, a.substring).also("substring")...)
	Register(
		pure1("length", t, int4, a.length),
		pure1("octet_length", t, int4, byteCount),
		try1("bit_length", t, int4, func(s string) (int64, error) { return integer.fit(8 * byteCount(s)) }),
		pure2("position", t, t, int4, a.position),
		scalar("overlay", oids(t.oid, t.oid, types.Int4), t.oid, a.overlay),
		scalar("overlay", oids(t.oid, t.oid, types.Int4, types.Int4), t.oid, a.overlay),
	)
}

func negativeLength() error {
	return sqlerr.New(sqlerr.SubstringError, "negative substring length not allowed")
}

func (a alphabet) substring(s string, from, count int64) (string, error) {
	if count < 0 {
		return "", negativeLength()
	}
	s = s[:a.offset(s, from-1+count)]
	return s[a.offset(s, from-1):], nil
}

func (a alphabet) position(s, part string) int64 {
	if i := strings.Index(s, part); i >= 0 {
		return a.length(s[:i]) + 1
	}
	return 0
}

func (a alphabet) overlay(c *run.Context, args []types.Value) (types.Value, error) {
	s, insert, from := args[0].Text(), args[1].Text(), args[2].Int()
	count := a.length(insert)
	if len(args) == 4 {
		count = args[3].Int()
	}
	switch {
	case from <= 0:
		return types.Null, negativeLength()
	case from+count > math.MaxInt32:
		return types.Null, integer.outOfRange()
	}
	result := s[:a.offset(s, from-1)] + insert + s[a.offset(s, from-1+count):]
	return types.NewText(result), reserve(c, int64(len(result)))
}

// signedOffset is where character n starts, counting from the start or from the end.
func signedOffset(s string, n int64, fromEnd bool) int {
	if fromEnd {
		n += characterCount(s)
	}
	return pattern.Offset(s, n)
}

func registerTrims() {
	for _, ends := range []trimmer{{"btrim", true, true}, {"ltrim", true, false}, {"rtrim", false, true}} {
		Register(
			pure2(ends.name, text, text, text, ends.trimText).defaults(types.NewText(" ")),
			pure2(ends.name, bytea, bytea, bytea, ends.trimBytes),
		)
	}
}

type trimmer struct {
	name        string
	left, right bool
}

func (t trimmer) trimText(s, set string) string {
	if characterCount(set) == byteCount(set) { // ASCII bytes are no part of any other character
		return t.trimBytes(s, set)
	}
	members := map[rune]bool{}
	for _, r := range set {
		members[r] = true
	}
	inSet := func(r rune) bool { return members[r] }
	if t.left {
		s = strings.TrimLeftFunc(s, inSet)
	}
	if t.right {
		s = strings.TrimRightFunc(s, inSet)
	}
	return s
}

func (t trimmer) trimBytes(s, set string) string {
	var inSet [256]bool
	for _, b := range []byte(set) {
		inSet[b] = true
	}
	for t.left && s != "" && inSet[s[0]] {
		s = s[1:]
	}
	for t.right && s != "" && inSet[s[len(s)-1]] {
		s = s[:len(s)-1]
	}
	return s
}

// initcap, like upper and lower, knows only ASCII letters, as collation C does.
func initcap(s string) string {
	out, inWord := []byte(pattern.Lower(s)), false
	for i, c := range out {
		isLetter := c >= 'a' && c <= 'z'
		if isLetter && !inWord {
			out[i] -= 'a' - 'A'
		}
		inWord = isLetter || c >= '0' && c <= '9'
	}
	return string(out)
}

func reverse(s string) string {
	out := make([]byte, len(s))
	for i, r := range s {
		utf8.EncodeRune(out[len(s)-i-utf8.RuneLen(r):], r)
	}
	return string(out)
}

func firstCodePoint(s string) int64 {
	for _, r := range s {
		return int64(r)
	}
	return 0
}

func chr(code int64) (string, error) {
	switch {
	case code < 0:
		return "", invalidParameter("character number must be positive")
	case code == 0:
		return "", sqlerr.New(sqlerr.ProgramLimitExceeded, "null character not permitted")
	case code > utf8.MaxRune:
		return "", sqlerr.New(sqlerr.ProgramLimitExceeded, "requested character too large for encoding: %d", code)
	case !utf8.ValidRune(rune(code)):
		return "", sqlerr.New(sqlerr.ProgramLimitExceeded, "requested character not valid for encoding: %d", code)
	}
	return string(rune(code)), nil
}

func repeat(c *run.Context, s string, count int64) (string, error) {
	count = max(count, 0)
	if err := reserve(c, count*byteCount(s)); err != nil {
		return "", err
	}
	return strings.Repeat(s, int(count)), nil
}

// pad cuts s to a length, and returns the filling that would bring it up to that.
func pad(c *run.Context, s string, length int64, fill string) (cut, padding string, err error) {
	missing, each := length-characterCount(s), characterCount(fill)
	if missing <= 0 || each == 0 {
		return s[:pattern.Offset(s, length)], "", nil
	}
	padding, err = repeat(c, fill, missing/each)
	return s, padding + fill[:pattern.Offset(fill, missing%each)], cmp.Or(err, reserve(c, int64(len(s)+len(padding))))
}

func replace(c *run.Context, s, from, to string) (string, error) {
	if from == "" {
		return s, nil
	}
	if len(to) > len(from) {
		if err := reserve(c, int64(len(s)+strings.Count(s, from)*(len(to)-len(from)))); err != nil {
			return "", err
		}
	}
	return strings.ReplaceAll(s, from, to), nil
}

func translate(c *run.Context, s, from, to string) (string, error) {
	mapping := map[rune]rune{}
	for _, r := range from {
		target, size := utf8.DecodeRuneInString(to)
		if to = to[size:]; size == 0 {
			target = -1 // strings.Map drops it
		}
		if _, seen := mapping[r]; !seen {
			mapping[r] = target
		}
	}
	s = strings.Map(func(r rune) rune { return cmp.Or(mapping[r], r) }, s)
	return s, reserve(c, byteCount(s))
}

func splitPart(s, separator string, position int64) (string, error) {
	switch {
	case position == 0:
		return "", invalidParameter("field position must not be zero")
	case separator == "" && (position == 1 || position == -1):
		return s, nil
	case separator == "":
		return "", nil
	case position < 0:
		position += int64(strings.Count(s, separator)) + 2
	}
	for field := range strings.SplitSeq(s, separator) {
		if position--; position == 0 {
			return field, nil
		}
	}
	return "", nil
}

func normalize(s, form string) (string, error) {
	i := slices.Index([]string{"NFC", "NFD", "NFKC", "NFKD"}, pattern.Upper(form))
	if i < 0 {
		return "", invalidParameter("invalid normalization form: %s", form)
	}
	s = [...]norm.Form{norm.NFC, norm.NFD, norm.NFKC, norm.NFKD}[i].String(s)
	return s, types.CheckLength(byteCount(s))
}

// registerListing defines a function that returns a text array, and its twin that returns the elements as rows.
func registerListing(asArray, asRows string, args []types.OID, code Scalar, mark func(Function) Function) {
	Register(
		mark(scalar(asArray, args, types.TextArray, code)),
		mark(set(asRows, args, types.Text, func(c *run.Context, args []types.Value) (run.Rows, error) {
			array, err := code(c, args)
			return streamOf(c, array.Array(), identity), err
		})),
	)
}

// splitString splits into characters at a NULL separator. A third argument is the text that stands for NULL.
func splitString(c *run.Context, args []types.Value) (types.Value, error) {
	s, separator := args[0].Text(), args[1].Text()
	if args[0].IsNull() {
		return types.Null, nil
	}
	fields := strings.SplitSeq(s, separator)
	if separator == "" && !args[1].IsNull() {
		fields = slices.Values([]string{s})
	}
	if err := reserveElements(c, int64(strings.Count(s, separator))); err != nil || s == "" {
		return types.NewArray(nil), err
	}
	var elements []types.Value
	for field := range fields {
		if len(args) == 3 && !args[2].IsNull() && field == args[2].Text() {
			elements = append(elements, types.Null)
		} else {
			elements = append(elements, types.NewText(field))
		}
	}
	return types.NewArray(elements), nil
}
