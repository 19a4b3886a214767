package pattern

import (
	"errors"
	"regexp"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/dlclark/regexp2/v2"

	"github.com/glassdb/glassdb/sql/internal/builtin/memo"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Options are what flags, and a pattern's leading (?flags), can set.
type Options struct {
	IgnoreCase    bool
	DotStopsAtEOL bool // . and [^x] do not match a newline
	AnchorsAtEOL  bool // ^ and $ match at each line
	Expanded      bool
	Literal       bool
}

// Set applies a flag, and reports whether it knows it.
func (o *Options) Set(flag rune) bool {
	switch flag {
	case 'i', 'c':
		o.IgnoreCase = flag == 'i'
	case 'm', 'n', 'p', 'w', 's':
		o.DotStopsAtEOL, o.AnchorsAtEOL = flag != 'w' && flag != 's', flag != 'p' && flag != 's'
	case 'x', 't':
		o.Expanded = flag == 'x'
	case 'q':
		o.Literal = true
	default:
		return false
	}
	return true
}

// Regexp is a compiled regular expression. It is safe for concurrent use.
type Regexp struct {
	Groups int
	size   int

	// A linear expression is searched for by first. Go's engine cannot start within a text, so later
	// searches start one character early, with an expression that skips that character.
	first *regexp.Regexp
	later func() (*regexp.Regexp, error)
	// dissect finds the groups within a match that was made as short as possible.
	dissect *regexp.Regexp

	backtracking *regexp2.Regexp
}

const (
	maxPatternLength = 64 << 10
	// backtrackingTime bounds one search of the engine that cannot be cancelled.
	backtrackingTime  = 2 * time.Second
	backtrackingStack = 4 << 20
)

type cacheKey struct {
	pattern string
	options Options
}

var compiled = memo.Cache[cacheKey, *Regexp]{Capacity: 128, Detach: func(key cacheKey) cacheKey {
	return cacheKey{strings.Clone(key.pattern), key.options}
}}

// Compile reads one of PostgreSQL's advanced regular expressions. Recent ones are cached.
func Compile(pattern string, options Options) (*Regexp, error) {
	return compiled.Get(cacheKey{pattern, options}, func(key cacheKey) (*Regexp, error) { return compile(key.pattern, key.options) })
}

func invalid(reason string) error {
	return sqlerr.New(sqlerr.InvalidRegularExpression, "invalid regular expression: %s", reason)
}

func tooComplex() error { return invalid("regular expression is too complex") }

func compile(pattern string, options Options) (*Regexp, error) {
	if len(pattern) > maxPatternLength {
		return nil, tooComplex()
	}
	t := translator{Options: options, rest: pattern}
	if err := t.translate(); err != nil {
		return nil, err
	}
	re := &Regexp{Groups: t.groups, size: t.size + 1}
	source := t.source(t.shortest)
	linear := func(source string) (*regexp.Regexp, error) {
		compiled, err := regexp.Compile(source)
		if err != nil {
			return nil, tooComplex()
		}
		if !t.shortest {
			compiled.Longest()
		}
		return compiled, nil
	}
	var err error
	if t.backtracks {
		if re.backtracking, err = regexp2.Compile(source, regexp2.OptionMaxBacktrackingStackSize(backtrackingStack)); err != nil {
			return nil, tooComplex()
		}
		re.backtracking.MatchTimeout = backtrackingTime
		return re, nil
	}
	re.later = sync.OnceValues(func() (*regexp.Regexp, error) { return linear(`(?s:.)(?:` + source + `)`) })
	if re.first, err = linear(source); err == nil && t.shortest && re.Groups > 0 {
		re.dissect, err = linear(`\A(?:` + t.source(false) + `)\z`)
	}
	return re, err
}

func searchError(err error) error {
	if errors.Is(err, regexp2.ErrMatchTimeout) || errors.Is(err, regexp2.ErrBacktrackingStackLimit) {
		return sqlerr.New(sqlerr.InvalidRegularExpression, "regular expression failed: regular expression is too complex")
	}
	return err
}

// interruptibleText gives a text to the linear engine, and ends it early if the search is interrupted.
type interruptibleText struct {
	*strings.Reader
	interrupted func() error
	err         error
}

func (t *interruptibleText) ReadRune() (r rune, size int, err error) {
	if t.err = t.interrupted(); t.err != nil {
		return 0, 0, t.err
	}
	return t.Reader.ReadRune()
}

// isQuick reports whether a linear search of s is sure to end too soon to need interrupting.
func (re *Regexp) isQuick(s string) bool { return len(s)*re.size < 1<<22 }

func (re *Regexp) search(linear *regexp.Regexp, s string, interrupted func() error) (Match, error) {
	if re.isQuick(s) {
		return linear.FindStringSubmatchIndex(s), nil
	}
	text := interruptibleText{Reader: strings.NewReader(s), interrupted: interrupted}
	if m := linear.FindReaderSubmatchIndex(&text); text.err == nil {
		return m, nil
	}
	return nil, text.err
}

// Matches reports whether the expression matches any part of s. A long search stops once interrupted gives an error.
func (re *Regexp) Matches(s string, interrupted func() error) (bool, error) {
	switch {
	case re.backtracking != nil:
		matched, err := re.backtracking.MatchString(s)
		return matched, searchError(err)
	case re.isQuick(s):
		return re.first.MatchString(s), nil
	}
	m, err := re.search(re.first, s, interrupted)
	return m != nil, err
}

// Match is the start and end, in bytes, of a match and then of each group. Those of a group that took no part are -1.
type Match []int

// Group returns a group's text, and whether it took part. Group 0 is the whole match.
func (m Match) Group(s string, n int) (string, bool) {
	if 2*n >= len(m) || m[2*n] < 0 {
		return "", false
	}
	return s[m[2*n]:m[2*n+1]], true
}

func (m Match) shift(by int) Match {
	for i := range m {
		if m[i] >= 0 {
			m[i] += by
		}
	}
	return m
}

// Each visits the matches that start at or after an offset, until visit returns false. An empty match may follow another match at once.
func (re *Regexp) Each(s string, from int, interrupted func() error, visit func(Match) bool) error {
	if re.backtracking != nil {
		return searchError(re.eachBacktracking(s, from, visit))
	}
	for from <= len(s) {
		m, err := re.find(s, from, interrupted)
		if m == nil || !visit(m) {
			return err
		}
		if from = m[1]; m[0] == m[1] {
			_, size := utf8.DecodeRuneInString(s[from:])
			from += max(size, 1)
		}
	}
	return nil
}

func (re *Regexp) find(s string, from int, interrupted func() error) (m Match, err error) {
	linear := re.first
	_, before := utf8.DecodeLastRuneInString(s[:from])
	if before > 0 {
		if linear, err = re.later(); err != nil {
			return nil, err
		}
	}
	if m, err = re.search(linear, s[from-before:], interrupted); m == nil {
		return nil, err
	}
	if m = m.shift(from - before); before > 0 {
		_, skipped := utf8.DecodeRuneInString(s[m[0]:])
		m[0] += skipped
	}
	if re.dissect == nil {
		return m, nil
	}
	if groups, err := re.search(re.dissect, s[m[0]:m[1]], interrupted); groups != nil || err != nil {
		return groups.shift(m[0]), err
	}
	return m, nil
}

func (re *Regexp) eachBacktracking(s string, from int, visit func(Match) bool) error {
	if from > len(s) {
		return nil
	}
	found, err := re.backtracking.FindStringMatchStartingAt(s, from)
	for ; found != nil && err == nil; found, err = re.backtracking.FindNextMatch(found) {
		var m Match
		for _, group := range found.Groups() {
			if start, length := group.ByteRange(); len(group.Captures) > 0 {
				m = append(m, start, start+length)
			} else {
				m = append(m, -1, -1)
			}
		}
		if !visit(m) {
			break
		}
	}
	return err
}
