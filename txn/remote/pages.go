package remote

import (
	"slices"
	"sync"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

const (
	cachedStates    = 4
	cachedPageBytes = 256 << 20
)

// page is a proven run of a long scan, without its proof.
type page struct {
	rows   []byte      // each live key and its value, as codec's bytes
	latest verify.Time // of any version in it, deletions included
	rest   verify.Span // of the scan
	// unsettled is the versions later than the state's settled time. A page that has any is not cached.
	unsettled []verify.Version
}

func (s *state) pack(versions []verify.Version, rest verify.Span) page {
	size := 0
	for i := range versions {
		size += len(versions[i].Key) + len(versions[i].Value) + 4
	}
	// The bounds are copied so that the page does not keep its proof alive.
	p := page{rows: make([]byte, 0, size), rest: verify.Span{Start: slices.Clone(rest.Start), End: slices.Clone(rest.End)}}
	for i := range versions {
		v := &versions[i]
		if p.latest = max(p.latest, v.Time); v.Time > s.settled {
			p.unsettled = append(p.unsettled, *v)
		}
		if v.Op != verify.Delete {
			p.rows = codec.AppendBytes(codec.AppendBytes(p.rows, v.Key), v.Value)
		}
	}
	return p
}

// pageName is where a page starts.
type pageName struct {
	start, end string
	reverse    bool
}

func nameOf(span verify.Span, reverse bool) pageName {
	return pageName{string(span.Start), string(span.End), reverse}
}

// pageCache keeps the pages of recent states. A state's name is a hash of its contents, so what was proven under that name
// once is proven for good, and a report that is run again costs no proofs.
type pageCache struct {
	mu     sync.Mutex
	states []*statePages // the last one used is last
	bytes  int
}

type statePages struct {
	name  treeName
	pages map[pageName]page
	bytes int
}

func (c *pageCache) get(state treeName, name pageName) (p page, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if i := c.findLocked(state); i >= 0 {
		p, found = c.states[i].pages[name]
	}
	return p, found
}

func (c *pageCache) findLocked(state treeName) int {
	return slices.IndexFunc(c.states, func(s *statePages) bool { return s.name == state })
}

// put makes room at the cost of other states only: a scan larger than the cache then keeps its start, rather than nothing.
func (c *pageCache) put(state treeName, name pageName, p page) {
	c.mu.Lock()
	defer c.mu.Unlock()
	own := &statePages{name: state, pages: map[pageName]page{}}
	if i := c.findLocked(state); i >= 0 {
		own = c.states[i]
		c.states = slices.Delete(c.states, i, i+1)
	}
	size := cap(p.rows) + 2*(len(name.start)+len(name.end))
	for len(c.states) >= cachedStates || len(c.states) > 0 && c.bytes+size > cachedPageBytes {
		c.bytes -= c.states[0].bytes
		c.states = slices.Delete(c.states, 0, 1)
	}
	c.states = append(c.states, own)
	if _, known := own.pages[name]; !known && c.bytes+size <= cachedPageBytes {
		own.pages[name], own.bytes, c.bytes = p, own.bytes+size, c.bytes+size
	}
}
