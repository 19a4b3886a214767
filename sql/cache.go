package sql

import (
	"encoding/binary"
	"slices"
	"sync"
	"sync/atomic"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// longestCached is the longest text that the cache takes.
const longestCached = 64 << 10

// A key starts with what kind of entry it names.
const (
	byText    = 't' // then the parameter types and the text
	byShape   = 's' // then the shape; the entry says which literals are lifted
	byVariant = 'v' // then the shape, and the literals that are not lifted
)

// cached is an entry of the cache.
type cached struct {
	statement *statement // nil for a shape that keeps some literals
	lifted    []parse.Lifted
	kept      []int       // the literals that are not lifted
	exact     atomic.Bool // the statement cannot be planned with parameters in place of its literals
	cost      int64
}

// statementCache keeps statements, and so their plans, in two generations. When the young one has used half the
// budget it becomes the old one, so an entry stays for as long as it is used once in each generation.
type statementCache struct {
	budget int64

	mu         sync.RWMutex
	young, old map[string]*cached
	spent      int64            // by young
	pinned     *catalog.Catalog // the last that was counted
}

func (c *statementCache) get(key []byte) *cached {
	c.mu.RLock()
	entry, isYoung := c.young[string(key)]
	if !isYoung {
		entry = c.old[string(key)]
	}
	c.mu.RUnlock()
	if entry != nil && !isYoung {
		c.put(key, entry)
	}
	return entry
}

func (c *statementCache) put(key []byte, entry *cached) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.spendLocked(entry.cost)
	c.young[string(key)] = entry
}

func (c *statementCache) spendLocked(cost int64) {
	if c.spent += cost; c.young == nil || c.spent > c.budget/2 {
		c.old, c.young, c.spent = c.young, map[string]*cached{}, cost
	}
}

// pin counts the catalog that a new plan keeps alive. Under many schema changes, these outweigh the plans.
func (c *statementCache) pin(cat *catalog.Catalog) {
	const perRelation = 128
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.pinned != cat {
		c.pinned = cat
		c.spendLocked(perRelation * int64(len(cat.Relations())))
	}
}

// costOf estimates the memory of a text's tree and plans.
func costOf(text string) int64 { return 4<<10 + 64*int64(len(text)) }

func (s *Session) parse(text string) ([]*parse.Statement, error) {
	limits := s.engine.options.Limits
	return parse.Parse(text, parse.Limits{Bytes: limits.StatementBytes, Depth: limits.Nesting})
}

func (s *Session) cacheable(text string) bool {
	return len(text) <= min(longestCached, s.engine.options.Limits.StatementBytes)
}

// statementsOf returns a text's statements, from the cache if it is one statement of a kind that is run often.
func (s *Session) statementsOf(text string, declared []types.OID) (only *statement, several []*parse.Statement, err error) {
	var key []byte
	if s.cacheable(text) {
		key = binary.AppendUvarint(append(s.shape.key[:0], byText), uint64(len(declared)))
		for _, oid := range declared {
			key = binary.BigEndian.AppendUint32(key, oid)
		}
		key = append(key, text...)
		s.shape.key = key
		if entry := s.engine.statements.get(key); entry != nil {
			return entry.statement, nil, nil
		}
	}
	trees, err := s.parse(text)
	switch {
	case err != nil || len(trees) > 1:
		return nil, trees, err
	case len(trees) == 0:
		only = newStatement(nil, declared)
	default:
		only = newStatement(trees[0], declared)
	}
	if key != nil && only.runsOften() {
		s.engine.statements.put(key, &cached{statement: only, cost: costOf(text)})
	}
	return only, nil, nil
}

func (st *statement) runsOften() bool {
	switch st.node().GetNode().(type) {
	case nil, *pg.Node_TransactionStmt, *pg.Node_VariableSetStmt, *pg.Node_VariableShowStmt, *pg.Node_FetchStmt, *pg.Node_DiscardStmt:
		return true
	}
	return st.query != nil
}

// shape is a text with its literals taken out.
type shape struct {
	key      []byte
	literals []parse.Literal
}

// shaped returns the entry for all the texts that differ from this one only in literals that can be parameters, or nil.
// Afterwards s.shape has this text's literals.
func (s *Session) shaped(text string) *cached {
	if !s.cacheable(text) {
		return nil
	}
	h, cache := &s.shape, &s.engine.statements
	var ok bool
	if h.key, h.literals, ok = parse.Shape(append(h.key[:0], byShape), h.literals[:0], text); !ok || len(h.literals) == 0 {
		return nil
	}
	var fresh *cached
	entry := cache.get(h.key)
	if entry == nil {
		if fresh = s.lift(text); fresh == nil {
			return nil
		}
		if entry = fresh; len(fresh.kept) > 0 || fresh.statement == nil {
			entry = &cached{lifted: fresh.lifted, kept: fresh.kept, cost: 256 + 4*int64(len(text))}
		}
		cache.put(h.key, entry)
	}
	if len(entry.lifted) == 0 {
		return nil
	} else if len(entry.kept) == 0 {
		return entry
	}
	h.key[0] = byVariant
	for _, i := range entry.kept {
		h.key = append(append(h.key, 0), text[h.literals[i].Start:h.literals[i].End]...)
	}
	variant := cache.get(h.key)
	if variant == nil {
		if variant = fresh; variant == nil {
			variant = s.lift(text)
		}
		if variant != nil {
			cache.put(h.key, variant)
		}
	}
	return variant
}

var literalTypes = [...]types.OID{parse.Int4: types.Int4, parse.Int8: types.Int8, parse.Numeric: types.Numeric, parse.Untyped: 0}

// lift parses a text whose literals are in s.shape, and makes parameters of them. It returns nil if the text is in error.
func (s *Session) lift(text string) *cached {
	trees, err := s.parse(text)
	if err != nil {
		return nil
	}
	entry := &cached{cost: costOf(text)}
	if len(trees) != 1 || newStatement(trees[0], nil).query == nil {
		return entry
	}
	tree, lifted := parse.Lift(trees[0], s.shape.literals)
	declared, isLifted := make([]types.OID, len(lifted)), make([]bool, len(s.shape.literals))
	for i, l := range lifted {
		declared[i], isLifted[l.Index] = literalTypes[s.shape.literals[l.Index].Kind], true
	}
	for i := range isLifted {
		if !isLifted[i] {
			entry.kept = append(entry.kept, i)
		}
	}
	entry.statement, entry.lifted = newStatement(tree, declared), slices.Clip(lifted)
	return entry
}
