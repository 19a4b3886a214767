package builtin

import (
	"cmp"
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/builtin/pattern"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	t, i, none, zero, one := types.Text, types.Int4, types.NewText(""), types.NewInt(0), types.NewInt(1)
	Register(
		scalar("regexp_like", oids(t, t, t), types.Bool, regexpLike).defaults(none),
		scalar("regexp_match", oids(t, t, t), types.TextArray, regexpMatch).defaults(none),
		set("regexp_matches", oids(t, t, t), types.TextArray, regexpMatches).defaults(none),
		scalar("regexp_count", oids(t, t, i, t), i, regexpCount).defaults(one, none),
		scalar("regexp_substr", oids(t, t, i, i, t, i), t, regexpSubstr).defaults(one, one, none, zero),
		scalar("regexp_instr", oids(t, t, i, i, i, t, i), i, regexpInstr).defaults(one, one, zero, none, zero),
		scalar("regexp_replace", oids(t, t, t, t), t, func(c *run.Context, args []types.Value) (types.Value, error) {
			return regexpReplace(c, []types.Value{args[0], args[1], args[2], one, types.Null, args[3]})
		}).defaults(none),
		scalar("regexp_replace", oids(t, t, t, i), t, func(c *run.Context, args []types.Value) (types.Value, error) {
			return regexpReplace(c, append(slices.Clip(args), one, none))
		}),
		scalar("regexp_replace", oids(t, t, t, i, i, t), t, regexpReplace).defaults(none),
	)
	registerListing("regexp_split_to_array", "regexp_split_to_table", oids(t, t, t), regexpSplit, func(f Function) Function {
		return f.defaults(none)
	})
}

// search is a regular expression applied to a text.
type search struct {
	c      *run.Context
	re     *pattern.Regexp
	text   string
	from   int
	global bool
}

func newSearch(c *run.Context, s, expression, flags string) (found search, err error) {
	var options pattern.Options
	for _, flag := range flags {
		switch {
		case flag == 'g':
			found.global = true
		case flag == 'b' || flag == 'e':
			return found, sqlerr.Unsupported("a basic or extended POSIX regular expression")
		case !options.Set(flag):
			return found, invalidParameter(`invalid regular expression option: "%c"`, flag)
		}
	}
	found.c, found.text = c, s
	found.re, err = pattern.Compile(expression, options)
	return found, err
}

// searchOnce is newSearch for a function that has no use for the flag g. It starts at a character, counted from 1.
func searchOnce(c *run.Context, function string, args []types.Value, flags types.Value, start int64) (search, error) {
	s, err := newSearch(c, args[0].Text(), args[1].Text(), flags.Text())
	if s.global {
		return s, invalidParameter(`%s() does not support the "global" option`, function)
	}
	return s, cmp.Or(s.startAt(start), err)
}

func (s *search) startAt(start int64) error {
	if s.from = pattern.Offset(s.text, start-1); start > 1 && start-1 > characterCount(s.text) {
		s.from++
	}
	return atLeast(1, "start", start)
}

func atLeast(least int64, name string, value int64) error {
	if value < least {
		return invalidParameter(`invalid value for parameter "%s": %d`, name, value)
	}
	return nil
}

// each stops when visit returns false.
func (s search) each(visit func(pattern.Match) bool) error {
	var interrupted error
	err := s.re.Each(s.text, s.from, s.c.Interrupted, func(m pattern.Match) bool {
		interrupted = s.c.Interrupted()
		return interrupted == nil && visit(m)
	})
	return cmp.Or(err, interrupted)
}

// nth returns nil if there are fewer matches.
func (s search) nth(n int64) (found pattern.Match, err error) {
	err = s.each(func(m pattern.Match) bool {
		if n--; n == 0 {
			found = m
		}
		return n > 0
	})
	return found, err
}

func (s search) group(m pattern.Match, n int) types.Value {
	if part, ok := m.Group(s.text, n); ok {
		return types.NewText(part)
	}
	return types.Null
}

// groups is the array of a match's groups, or of the match itself if there are none.
func (s search) groups(m pattern.Match) types.Value {
	var parts []types.Value
	for n := min(s.re.Groups, 1); n <= s.re.Groups; n++ {
		parts = append(parts, s.group(m, n))
	}
	return types.NewArray(parts)
}

func regexpLike(c *run.Context, args []types.Value) (types.Value, error) {
	s, err := searchOnce(c, "regexp_like", args, args[2], 1)
	if err != nil {
		return types.Null, err
	}
	return boolean.result(s.re.Matches(s.text, c.Interrupted))
}

func regexpMatch(c *run.Context, args []types.Value) (types.Value, error) {
	s, err := searchOnce(c, "regexp_match", args, args[2], 1)
	if err != nil {
		return types.Null, err
	}
	m, err := s.nth(1)
	if m == nil {
		return types.Null, err
	}
	return s.groups(m), nil
}

func regexpMatches(c *run.Context, args []types.Value) (run.Rows, error) {
	s, err := newSearch(c, args[0].Text(), args[1].Text(), args[2].Text())
	if err != nil {
		return nil, err
	}
	var matches []pattern.Match
	var tooMany error
	err = s.each(func(m pattern.Match) bool {
		matches = append(matches, m)
		tooMany = reserveElements(c, int64(len(matches)*(s.re.Groups+1)))
		return s.global && tooMany == nil
	})
	return streamOf(c, matches, s.groups), cmp.Or(err, tooMany)
}

func regexpCount(c *run.Context, args []types.Value) (types.Value, error) {
	s, err := searchOnce(c, "regexp_count", args, args[3], args[2].Int())
	if err != nil {
		return types.Null, err
	}
	var count int64
	err = s.each(func(pattern.Match) bool { count++; return true })
	return types.NewInt(count), err
}

// locate finds one group of one match, for arguments that start with text, expression, start and n, and end with flags and group.
func locate(c *run.Context, function string, args []types.Value) (start, end int, found bool, err error) {
	n, group := args[3].Int(), args[len(args)-1].Int()
	s, err := searchOnce(c, function, args, args[len(args)-2], args[2].Int())
	if err = cmp.Or(err, atLeast(1, "n", n), atLeast(0, "subexpr", group)); err != nil {
		return 0, 0, false, err
	}
	m, err := s.nth(n)
	if s.re.Groups == 0 && group == 1 {
		group = 0
	}
	if _, found = m.Group(s.text, int(group)); !found {
		return 0, 0, false, err
	}
	return m[2*group], m[2*group+1], true, nil
}

func regexpSubstr(c *run.Context, args []types.Value) (types.Value, error) {
	start, end, found, err := locate(c, "regexp_substr", args)
	if !found {
		return types.Null, err
	}
	return types.NewText(args[0].Text()[start:end]), nil
}

func regexpInstr(c *run.Context, args []types.Value) (types.Value, error) {
	side := args[4].Int()
	if side != 0 && side != 1 {
		return types.Null, invalidParameter(`invalid value for parameter "endoption": %d`, side)
	}
	start, end, found, err := locate(c, "regexp_instr", args)
	if !found {
		return types.NewInt(0), err
	}
	return types.NewInt(1 + characterCount(args[0].Text()[:[...]int{start, end}[side]])), nil
}

// regexpReplace takes text, expression, replacement, start, n and flags. It replaces match n, or
// every match if n is 0. A NULL n leaves that to the flag g.
func regexpReplace(c *run.Context, args []types.Value) (types.Value, error) {
	s, err := newSearch(c, args[0].Text(), args[1].Text(), args[5].Text())
	n := args[4].Int()
	if err = cmp.Or(s.startAt(args[3].Int()), atLeast(0, "n", n), err); err != nil {
		return types.Null, err
	}
	if args[4].IsNull() && !s.global {
		n = 1
	}
	out, copied := joiner{c: c}, 0
	err = s.each(func(m pattern.Match) bool {
		if n--; n <= 0 {
			out.write(s.text[copied:m[0]])
			s.expand(&out, args[2].Text(), m)
			copied = m[1]
		}
		return n != 0 && out.err == nil
	})
	out.write(s.text[copied:])
	return text.result(out.out.String(), cmp.Or(err, out.err))
}

// expand writes a replacement, in which \1 to \9 are groups and \& is the match.
func (s search) expand(out *joiner, replacement string, m pattern.Match) {
	for replacement != "" {
		plain, rest, escaped := strings.Cut(replacement, `\`)
		out.write(plain)
		if group := strings.Index("&123456789", rest[:min(len(rest), 1)]); rest != "" && group >= 0 {
			out.write(s.group(m, group).Text())
			replacement = rest[1:]
			continue
		}
		if replacement = strings.TrimPrefix(rest, `\`); escaped {
			out.write(`\`)
		}
	}
}

// regexpSplit ignores an empty match at either end of the text or right after another match.
func regexpSplit(c *run.Context, args []types.Value) (types.Value, error) {
	s, err := searchOnce(c, "regexp_split_to_array", args, args[2], 1)
	if err != nil {
		return types.Null, err
	}
	var fields []types.Value
	var tooMany error
	start := 0
	err = s.each(func(m pattern.Match) bool {
		if m[0] < len(s.text) && m[1] > start {
			fields, start = append(fields, types.NewText(s.text[start:m[0]])), m[1]
		}
		tooMany = reserveElements(c, int64(len(fields)+1))
		return tooMany == nil
	})
	return types.NewArray(append(fields, types.NewText(s.text[start:]))), cmp.Or(err, tooMany)
}
