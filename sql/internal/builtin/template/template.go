// Package template is the pictures of to_char, to_date, to_timestamp and to_number, such as
// 'YYYY-MM-DD' and '9,999.00', in the C locale.
//
// A picture is split into items: keywords, which stand for parts of the value, and literal
// characters. The same items drive writing and reading.
package template

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/glassdb/glassdb/sql/internal/builtin/memo"
)

// cached returns a parser that remembers recent pictures, unless they are long.
func cached[T any](parse func(picture string) (T, error)) func(string) (T, error) {
	const longest = 256
	cache := memo.Cache[string, T]{Capacity: 256, Detach: strings.Clone}
	return func(picture string) (T, error) {
		if len(picture) > longest {
			return parse(picture)
		}
		return cache.Get(picture, parse)
	}
}

type item struct {
	keyword string // in upper case; empty for a literal
	written string // the keyword or character as the picture has it
	quoted  bool
	fill    bool   // FM came before it
	ordinal string // TH or th came after it
}

// vocabulary lists keywords, the longest first.
type vocabulary []string

// newVocabulary takes keywords in upper case, which may also be written in lower case, and others as they are.
func newVocabulary(list string) vocabulary {
	words := strings.Fields(list + " " + strings.ToLower(list))
	slices.SortStableFunc(words, func(a, b string) int { return len(b) - len(a) })
	return words
}

func (v vocabulary) find(picture string) string {
	for _, word := range v {
		if word[0] == picture[0] && strings.HasPrefix(picture, word) {
			return word
		}
	}
	return ""
}

func cutAny(s string, prefixes ...string) (found, rest string) {
	for _, prefix := range prefixes {
		if strings.HasPrefix(s, prefix) {
			return prefix, s[len(prefix):]
		}
	}
	return "", s
}

// split reads a picture. Only those of dates have modifiers around their keywords.
func (v vocabulary) split(picture string, modifiers bool) []item {
	items, quoted := make([]item, 0, min(len(picture), 16)), false
	for picture != "" {
		it := item{quoted: quoted}
		if modifiers && !quoted {
			var prefix string
			if prefix, picture = cutAny(picture, "FM", "fm", "TM", "tm"); picture == "" {
				break
			}
			it.fill = prefix != ""
		}
		if !quoted {
			it.written = v.find(picture)
		}
		switch {
		case it.written != "":
			if it.keyword, picture = strings.ToUpper(it.written), picture[len(it.written):]; modifiers {
				it.ordinal, picture = cutAny(picture, "TH", "th")
			}
		case picture[0] == '"':
			quoted, picture = !quoted, picture[1:]
			continue
		default:
			if len(picture) > 1 && picture[0] == '\\' && (quoted || picture[1] == '"') {
				picture = picture[1:]
			}
			_, size := utf8.DecodeRuneInString(picture)
			it.written, picture = picture[:size], picture[size:]
		}
		items = append(items, it)
	}
	return items
}

// ordinalSuffix is st, nd, rd or th for a number's digits, in the case of the keyword that asks.
func ordinalSuffix(number, keyword string) string {
	suffix, last := "th", len(number)-1
	if digit := number[last]; digit >= '1' && digit <= '3' && (last == 0 || number[last-1] != '1') {
		suffix = [...]string{"st", "nd", "rd"}[digit-'1']
	}
	return inCaseOf(keyword, suffix)
}

// inCaseOf writes a word in upper or lower case if the keyword is so written, and else as it is.
func inCaseOf(keyword, word string) string {
	switch keyword {
	case strings.ToUpper(keyword):
		return strings.ToUpper(word)
	case strings.ToLower(keyword):
		return strings.ToLower(word)
	}
	return word
}

// roman takes a number from 1 to 3999.
func roman(n int64) string {
	var out strings.Builder
	letters := [...]string{"M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I"}
	for i, worth := range [...]int64{1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1} {
		for ; n >= worth; n -= worth {
			out.WriteString(letters[i])
		}
	}
	return out.String()
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// skipCharacter returns s without its first character.
func skipCharacter(s string) string {
	_, size := utf8.DecodeRuneInString(s)
	return s[size:]
}
