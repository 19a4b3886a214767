package builtin

import (
	"crypto/md5"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"io"
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/glassdb/glassdb/sql/internal/builtin/pattern"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	md5Hex := func(s string) string {
		sum := md5.Sum([]byte(s))
		return hex.EncodeToString(sum[:])
	}
	Register(
		pure1("md5", text, text, md5Hex),
		pure1("md5", bytea, text, md5Hex),
		digest("sha224", sha256.New224), digest("sha256", sha256.New), digest("sha384", sha512.New384), digest("sha512", sha512.New),
		with2("encode", bytea, text, text, encode),
		try2("decode", text, text, raw(types.Bytea), decode),
		pure1("bit_count", bytea, int8, countBits),
		try1("unistr", text, text, unistr),
		try2("parse_ident", text, boolean, raw(types.TextArray), parseIdent).named("str", "strict").defaults(types.NewBool(true)),
	)
	registerBitField("byte", int4, 8)
	registerBitField("bit", int8, 1)
}

func digest(name string, start func() hash.Hash) Function {
	return try1(name, bytea, bytea, func(data string) (string, error) {
		h := start()
		_, err := io.WriteString(h, data)
		return string(h.Sum(nil)), err
	})
}

func unknownEncoding(format string) error {
	return invalidParameter(`unrecognized encoding: "%s"`, format)
}

func encode(c *run.Context, data, format string) (string, error) {
	const bytesPerLine = 57
	var out []byte
	switch pattern.Lower(format) {
	case "hex":
		out = hex.AppendEncode(out, []byte(data))
	case "escape":
		out = types.AppendEscaped(out, data, func(b byte) bool { return b == 0 || b >= utf8.RuneSelf })
	case "base64":
		for line := range slices.Chunk([]byte(data), bytesPerLine) {
			if out = base64.StdEncoding.AppendEncode(out, line); len(line) == bytesPerLine {
				out = append(out, '\n')
			}
		}
	default:
		return "", unknownEncoding(format)
	}
	return string(out), reserve(c, int64(len(out)))
}

func decode(written, format string) (types.Value, error) {
	switch pattern.Lower(format) {
	case "hex":
		return types.ParseHex(written)
	case "escape":
		return types.ParseEscaped(written)
	case "base64":
		data, err := base64.StdEncoding.DecodeString(strings.ReplaceAll(strings.ReplaceAll(written, " ", ""), "\t", ""))
		if err != nil {
			return types.Null, invalidParameter("invalid base64 sequence").WithHint("Input data is missing padding, is truncated, or is otherwise corrupted.")
		}
		return types.NewText(string(data)), nil
	}
	return types.Null, unknownEncoding(format)
}

func countBits(data string) int64 {
	count := 0
	for _, b := range []byte(data) {
		count += bits.OnesCount8(b)
	}
	return int64(count)
}

// registerBitField defines get_ and set_ for fields of some bits. A byte's first bit is its lowest.
func registerBitField(name string, index sqlType[int64], width int64) {
	mask := int64(1)<<width - 1
	locate := func(data string, n int64) (at, shift int64, err error) {
		if count := byteCount(data) * 8 / width; n < 0 || n >= count {
			return 0, 0, sqlerr.New(sqlerr.ArraySubscriptError, "index %d out of valid range, 0..%d", n, count-1)
		}
		return n * width / 8, n * width % 8, nil
	}
	Register(
		try2("get_"+name, bytea, index, int4, func(data string, n int64) (int64, error) {
			at, shift, err := locate(data, n)
			if err != nil {
				return 0, err
			}
			return int64(data[at]) >> shift & mask, nil
		}),
		try3("set_"+name, bytea, index, int4, bytea, func(data string, n, value int64) (string, error) {
			at, shift, err := locate(data, n)
			if err != nil {
				return "", err
			} else if width == 1 && value&^mask != 0 {
				return "", invalidParameter("new bit must be 0 or 1")
			}
			out := []byte(data)
			out[at] = out[at]&^byte(mask<<shift) | byte(value<<shift)
			return string(out), nil
		}),
	)
}

var unicodeEscape = regexp.MustCompile(`^\\(?:u?([[:xdigit:]]{4})|\+([[:xdigit:]]{6})|U([[:xdigit:]]{8}))`)

func cutUnicodeEscape(s string) (r rune, rest string, ok bool) {
	parts := unicodeEscape.FindStringSubmatch(s)
	if parts == nil {
		return 0, s, false
	}
	n, _ := strconv.ParseUint(parts[1]+parts[2]+parts[3], 16, 32)
	return rune(n), s[len(parts[0]):], true
}

func unistr(s string) (string, error) {
	var out []byte
	for s != "" {
		if s[0] != '\\' || strings.HasPrefix(s, `\\`) {
			out, s = append(out, s[0]), strings.TrimPrefix(s, `\`)[1:]
			continue
		}
		r, rest, ok := cutUnicodeEscape(s)
		switch {
		case !ok:
			return "", sqlerr.New(sqlerr.SyntaxError, "invalid Unicode escape").
				WithHint(`Unicode escapes must be \XXXX, \+XXXXXX, \uXXXX, or \UXXXXXXXX.`)
		case r <= 0 || r > utf8.MaxRune:
			return "", invalidParameter("invalid Unicode code point: %04X", uint32(r))
		case utf16.IsSurrogate(r):
			var low rune
			low, rest, _ = cutUnicodeEscape(rest)
			if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
				return "", sqlerr.New(sqlerr.SyntaxError, "invalid Unicode surrogate pair")
			}
		}
		out, s = utf8.AppendRune(out, r), rest
	}
	return string(out), nil
}

var leadingIdentifier = regexp.MustCompile(`^\s*(?:"((?:[^"]|"")+)"|([A-Za-z_[:^ascii:]][\w$[:^ascii:]]*))\s*`)

func parseIdent(qualified string, strict bool) (types.Value, error) {
	var names []types.Value
	rest := qualified
	for more := true; more; rest, more = strings.CutPrefix(rest, ".") {
		parts := leadingIdentifier.FindStringSubmatch(rest)
		if parts == nil {
			names = nil
			break
		}
		names, rest = append(names, types.NewText(strings.ReplaceAll(parts[1], `""`, `"`)+pattern.Lower(parts[2]))), rest[len(parts[0]):]
	}
	if names == nil || strict && rest != "" {
		return types.Null, invalidParameter(`string is not a valid identifier: "%s"`, qualified)
	}
	return types.NewArray(names), nil
}
