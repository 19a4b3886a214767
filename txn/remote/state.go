package remote

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// state is a moment of the ledger, pinned to a proven block. It is immutable.
type state struct {
	store   *Store
	moment  verify.Moment // AtBlock or AtCommit
	digest  verify.Digest
	headers []verify.Header // by shard
	rows    treeName        // of all shards together
	// No commit in the state is later than time, and every commit outside it is later than settled.
	time, settled verify.Time
}

// everyShard is a range of no table's keys. A proof that it is empty opens the block's header on every shard.
var everyShard = verify.Read{Span: verify.Span{Start: row.RowPrefix(0), End: row.After(row.RowPrefix(0))}, At: verify.Forever}

func (s *Store) open(ctx context.Context, m verify.Moment) (*state, error) {
	if err := s.client.Err(); err != nil {
		return nil, err
	}
	isNewest := m.Kind == verify.Newest
	if isNewest || m.HasBlock() && m.Block > s.client.Trusted().Block {
		newest, err := s.Digest(ctx)
		if err != nil {
			return nil, err
		}
		if isNewest {
			m = verify.Moment{Kind: verify.AtBlock, Block: newest.Block}
		} else if m.Block > newest.Block {
			return nil, fmt.Errorf("block %d: %w", m.Block, ledger.ErrNoBlock)
		}
	}
	if last := s.newest.Load(); last != nil && last.moment == m {
		return last, nil
	}
	page, err := s.client.ProvePage(ctx, verify.Question{Kind: verify.Batch, Moment: m, Reads: []verify.Read{everyShard}})
	if err != nil {
		return nil, translate(err)
	}
	opened := &state{store: s, moment: m, digest: page.Digest, headers: page.Headers, settled: min(page.Settled, m.Until())}
	roots := make([]verify.Hash, len(page.Headers))
	for shard, h := range page.Headers {
		opened.time, roots[shard] = max(opened.time, min(h.Time, m.Until())), h.State
	}
	opened.rows = treeName{verify.TreeRoot(verify.ShardEntries(roots)), m.Until()}
	if m.HasTime() {
		opened.moment = verify.Moment{Kind: verify.AtCommit, Block: page.Digest.Block, Time: m.Time}
	}
	if isNewest {
		s.newest.Store(opened)
	}
	return opened, nil
}

// catalog is a proven copy of the whole catalog, which is small and is read by every statement.
type catalog struct {
	entries []verify.Version // ascending, deletions included
	time    verify.Time      // of the last change
	ranges  map[uint32]bool  // the IDs of its tables and indexes
}

const cachedCatalogs = 32

// treeName names contents: by the root of their tree, and the time up to which its versions count.
type treeName struct {
	root  verify.Hash
	until verify.Time
}

type catalogCache struct {
	mu     sync.Mutex
	byName map[treeName]*catalog
}

func (c *catalogCache) get(name treeName) *catalog {
	c.mu.Lock()
	defer c.mu.Unlock()
	if whole := c.byName[treeName{name.root, verify.Forever}]; whole != nil && whole.time <= name.until {
		return whole
	}
	return c.byName[name]
}

func (c *catalogCache) put(name treeName, loaded *catalog) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.byName)%cachedCatalogs == 0 {
		c.byName = map[treeName]*catalog{}
	}
	c.byName[name] = loaded
}

func (s *state) catalog(ctx context.Context) (*catalog, error) {
	name := treeName{s.headers[0].Catalog, s.moment.Until()}
	if known := s.store.catalogs.get(name); known != nil {
		return known, nil
	}
	whole := verify.Span{Start: []byte{byte(verify.CatalogSpace)}, End: []byte{byte(verify.RowSpace)}}
	loaded := &catalog{ranges: map[uint32]bool{}}
	for page, err := range s.store.client.Prove(ctx, verify.Question{Kind: verify.Rows, Moment: s.moment, Spans: []verify.Span{whole}}) {
		if err != nil {
			return nil, translate(err)
		}
		loaded.entries = append(loaded.entries, page.Versions...)
	}
	for _, v := range loaded.entries {
		if loaded.time = max(loaded.time, v.Time); v.Op == verify.Delete || !bytes.HasPrefix(v.Key, row.CatalogKey(row.TableKind)) {
			continue
		}
		table, err := row.DecodeTable(v.Value)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", ledger.ErrCorrupt, err)
		}
		loaded.ranges[table.ID] = true
		for _, index := range table.Indexes {
			loaded.ranges[index.ID] = true
		}
	}
	s.store.catalogs.put(name, loaded)
	return loaded, nil
}

// within returns those of some ascending versions whose keys lie in a span.
func within(versions []verify.Version, span verify.Span) []verify.Version {
	position := func(key []byte) int {
		i, _ := slices.BinarySearchFunc(versions, key, func(v verify.Version, key []byte) int { return bytes.Compare(v.Key, key) })
		return i
	}
	start := position(span.Start)
	return versions[start:max(start, position(span.End))]
}
