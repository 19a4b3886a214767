package pattern

import (
	"errors"
	"flag"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// The cases are the same on every run, unless -rapid.seed asks for others.
var _ = flag.Set("rapid.seed", "1")

func TestLikeAgreesWithItsRegularExpression(t *testing.T) {
	asRegexp := strings.NewReplacer(`\%`, "%", `\\`, `\\`, "%", ".*", "_", ".")
	rapid.Check(t, func(t *rapid.T) {
		pattern := rapid.StringMatching(`([aé%_]|\\%|\\\\){0,6}`).Draw(t, "pattern")
		want := regexp.MustCompile("^" + asRegexp.Replace(pattern) + "$")
		for _, s := range rapid.SliceOfN(rapid.StringMatching(`[aé%\\]{0,6}`), 20, 20).Draw(t, "texts") {
			if got, err := (Like{}).Match(s, pattern); err != nil || got != want.MatchString(s) {
				t.Fatalf("%q LIKE %q is %t, %v", s, pattern, got, err)
			}
		}
	})
}

// An empty lookahead changes no meaning, but needs the backtracking engine.
func TestBothEnginesAgreeOnWhatMatches(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pattern := rapid.StringMatching(`(([aBé.]|\\[wWsd]|\[\^a-c\]|\(a\|B\))[*+?]?|[$^]|\\[yY]){1,4}`).Draw(t, "pattern")
		options := Options{IgnoreCase: rapid.Bool().Draw(t, "i"), AnchorsAtEOL: rapid.Bool().Draw(t, "w")}
		linear, errLinear := Compile(pattern, options)
		backtracking, errBacktracking := Compile("(?=)"+pattern, options)
		if err := errors.Join(errLinear, errBacktracking); err != nil {
			t.Fatal(err)
		}
		for _, s := range rapid.SliceOfN(rapid.StringMatching("[abAé1 \n]{0,5}"), 20, 20).Draw(t, "texts") {
			want, _ := linear.Matches(s, nil)
			if got, err := backtracking.Matches(s, nil); err != nil || got != want {
				t.Fatalf("%q ~ %q is %t, but with backtracking %t, %v", s, pattern, want, got, err)
			}
		}
	})
}

func FuzzRegexp(f *testing.F) {
	f.Add("abcé", `(?i)^(a|b)+?[^[:digit:]\w]{1,2}\1(?=é)`)
	f.Add("é a", `(?x) \y(\x41|[[.-.]-z])*? # comment`)
	f.Add("abc", `%\"_(b|c)\"%`)
	f.Fuzz(func(t *testing.T, s, pattern string) {
		if !utf8.ValidString(s) || !utf8.ValidString(pattern) {
			return
		}
		similar, _ := Similar(pattern, `\`)
		for _, expression := range []string{pattern, similar} {
			re, err := Compile(expression, Options{})
			if end := 0; err == nil {
				err = re.Each(s, 0, t.Context().Err, func(m Match) bool {
					if len(m) != 2*(re.Groups+1) || m[0] < end || !utf8.ValidString(s[m[0]:m[1]]) {
						t.Fatalf("%q matched %q at %v, after %d", expression, s, m, end)
					}
					end = m[1]
					return true
				})
			}
			if _, isSQL := errors.AsType[*sqlerr.Error](err); err != nil && !isSQL {
				t.Fatalf("%q: %v has no SQLSTATE", expression, err)
			}
		}
	})
}
