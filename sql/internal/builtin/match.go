package builtin

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/types"
)

// candidate is a function laid out against one call's arguments.
type candidate struct {
	function *Function
	args     []types.OID // the declared type of each written argument
	places   []int       // where each written argument goes, if some are named or left out
}

// arrange fits a function's variadic, named and default arguments to a request, if it can.
func arrange(f *Function, r Request) (candidate, bool) {
	c := candidate{function: f, args: f.Args}
	declared, written := len(f.Args), len(r.Args)
	switch {
	case r.Variadic && (!f.Variadic || written != declared), f.Variadic && (r.Names != nil || written < declared):
		return c, false
	case r.Variadic:
		last := types.ArrayOf(f.Args[declared-1])
		if last == 0 {
			last = types.AnyArray
		}
		c.args = append(slices.Clone(f.Args[:declared-1]), last)
		return c, true
	case f.Variadic:
		c.args = slices.Concat(f.Args, slices.Repeat(f.Args[declared-1:], written-declared))
		return c, true
	case r.Names == nil && written == declared:
		return c, true
	case written > declared:
		return c, false
	}
	c.args, c.places = make([]types.OID, written), make([]int, written)
	for i := range written {
		place := i
		if named := i - (written - len(r.Names)); named >= 0 {
			place = slices.Index(f.ArgNames, r.Names[named])
		}
		if place < 0 || slices.Contains(c.places[:i], place) {
			return c, false
		}
		c.args[i], c.places[i] = f.Args[place], place
	}
	for required := range declared - len(f.Defaults) {
		if !slices.Contains(c.places, required) {
			return c, false
		}
	}
	return c, true
}

func exactMatch(candidates []candidate, args []types.OID) []candidate {
	for i, c := range candidates {
		if slices.Equal(c.args, args) {
			return candidates[i : i+1]
		}
	}
	return nil
}

// accepts reports whether every argument can be cast implicitly to what c declares.
func (c candidate) accepts(args []types.OID) bool {
	for i, declared := range c.args {
		if !isPolymorphic(declared) && !CanCast(args[i], declared, Implicit) {
			return false
		}
	}
	_, consistent := bindPolymorphic(c.args, args)
	return consistent
}

// bestMatches narrows candidates by the steps of PostgreSQL's manual, under "Type Conversion".
// More than one left means that the call is ambiguous.
func bestMatches(candidates []candidate, args []types.OID) []candidate {
	candidates = keep(candidates, func(c candidate) bool { return c.accepts(args) })
	candidates = keepMost(candidates, args, func(declared, given types.OID) bool { return declared == given })
	candidates = keepMost(candidates, args, func(declared, given types.OID) bool {
		return declared == given || types.Info(declared).Preferred && types.CategoryOf(declared) == types.CategoryOf(given)
	})
	if len(candidates) <= 1 || !slices.Contains(args, types.Unknown) {
		return candidates
	}
	if narrowed := guessCategories(candidates, args); len(narrowed) > 0 {
		candidates = narrowed
	}
	known := slices.Compact(slices.DeleteFunc(slices.Clone(args), func(t types.OID) bool { return t == types.Unknown }))
	if len(candidates) > 1 && len(known) == 1 {
		assumed := slices.Repeat(known, len(args))
		if narrowed := keep(candidates, func(c candidate) bool { return c.accepts(assumed) }); len(narrowed) == 1 {
			return narrowed
		}
	}
	return candidates
}

func keep(candidates []candidate, wanted func(candidate) bool) []candidate {
	return slices.DeleteFunc(slices.Clone(candidates), func(c candidate) bool { return !wanted(c) })
}

// keepMost keeps the candidates for which the most typed arguments are good.
func keepMost(candidates []candidate, args []types.OID, good func(declared, given types.OID) bool) []candidate {
	var best []candidate
	most := 0
	for _, c := range candidates {
		count := 0
		for i, given := range args {
			if given != types.Unknown && good(c.args[i], given) {
				count++
			}
		}
		if count > most {
			best, most = nil, count
		}
		if count == most {
			best = append(best, c)
		}
	}
	return best
}

// guessCategories takes each untyped argument for a string if any candidate does, or else for the
// one category that they all take, and keeps the candidates that agree. It returns nil if it cannot tell.
func guessCategories(candidates []candidate, args []types.OID) []candidate {
	narrowed := candidates
	for i, given := range args {
		if given != types.Unknown {
			continue
		}
		category := byte(types.CategoryString)
		inCategory := func(c candidate) bool { return types.CategoryOf(c.args[i]) == category }
		if !slices.ContainsFunc(candidates, inCategory) {
			if category = types.CategoryOf(candidates[0].args[i]); len(keep(candidates, inCategory)) < len(candidates) {
				return nil
			}
		}
		wanted := func(c candidate) bool { return inCategory(c) && types.Info(c.args[i]).Preferred }
		if !slices.ContainsFunc(candidates, wanted) {
			wanted = inCategory
		}
		narrowed = keep(narrowed, wanted)
	}
	return narrowed
}
