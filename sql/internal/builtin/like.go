package builtin

import (
	"github.com/glassdb/glassdb/sql/internal/builtin/pattern"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// matcher reports whether a text fits a pattern.
type matcher func(c *run.Context, s, against string) (bool, error)

func init() {
	registerMatcher("~~", types.Bytea, func(c *run.Context, s, against string) (bool, error) {
		return pattern.Like{Bytes: true, Interrupted: c.Interrupted}.Match(s, against)
	})
	for _, t := range oids(types.Text, types.BPChar, types.Name) {
		registerMatcher("~~", t, like)
		registerMatcher("~~*", t, func(c *run.Context, s, against string) (bool, error) {
			return like(c, pattern.Lower(s), pattern.Lower(against))
		})
		registerMatcher("~", t, matchingRegexp(pattern.Options{}))
		registerMatcher("~*", t, matchingRegexp(pattern.Options{IgnoreCase: true}))
	}
	Register(
		with2("like", text, text, boolean, like),
		try2("like_escape", text, text, text, pattern.Like{}.Escape),
		try2("like_escape", bytea, bytea, bytea, pattern.Like{Bytes: true}.Escape),
		try2("similar_to_escape", text, text, text, pattern.Similar).defaults(types.NewText(`\`)),
		with2("substring", text, text, raw(types.Text), matchedPart),
		with3("substring", text, text, text, raw(types.Text), func(c *run.Context, s, similar, escape string) (types.Value, error) {
			expression, err := pattern.Similar(similar, escape)
			if err != nil {
				return types.Null, err
			}
			return matchedPart(c, s, expression)
		}),
	)
}

// registerMatcher defines an operator and its negation.
func registerMatcher(name string, t types.OID, match matcher) {
	args := oids(t, types.Text)
	if t == types.Bytea {
		args[1] = t
	}
	for _, prefix := range []string{"", "!"} {
		Register(scalar(prefix+name, args, types.Bool, func(c *run.Context, args []types.Value) (types.Value, error) {
			matched, err := match(c, args[0].Text(), args[1].Text())
			return types.NewBool(matched == (prefix == "")), err
		}))
	}
}

func like(c *run.Context, s, against string) (bool, error) {
	return pattern.Like{Interrupted: c.Interrupted}.Match(s, against)
}

func matchingRegexp(options pattern.Options) matcher {
	return func(c *run.Context, s, expression string) (bool, error) {
		re, err := pattern.Compile(expression, options)
		if err != nil {
			return false, err
		}
		return re.Matches(s, c.Interrupted)
	}
}

// matchedPart returns the first match's first group, or all of it if the expression has no groups.
func matchedPart(c *run.Context, s, expression string) (types.Value, error) {
	search, err := newSearch(c, s, expression, "")
	if err != nil {
		return types.Null, err
	}
	m, err := search.nth(1)
	return search.group(m, min(search.re.Groups, 1)), err
}
