package kvmap

import "sync"

// Cache holds decoded nodes of any number of forests, within a budget of bytes. It evicts by the
// clock rule: using a node gives it credit, and each pass of the hand takes one away.
type Cache struct {
	parts [cacheParts]cachePart
}

const (
	cacheParts = 16 // so that provers and the sealer seldom share a lock

	// A node above level 0 serves many more keys than a leaf, and has more changes to read when it is
	// loaded. Its credit keeps it while leaves come and go, in a tree that has outgrown the cache.
	leafCredit, upperCredit = 1, 24
	// slotOverhead is about what the table takes for each node.
	slotOverhead = 128
)

type cacheKey struct {
	forest uint32
	ref    Ref
}

func (k cacheKey) hash() uint64 {
	const goldenRatio = 0x9E3779B97F4A7C15
	h := (uint64(k.ref) ^ uint64(k.forest)<<44) * goldenRatio
	return (h ^ h>>32) * goldenRatio >> 24
}

// cacheSlot has all that finding and evicting a node take, since the node itself is cold by then.
type cacheSlot struct {
	node        node // nil if the slot is free
	ref         Ref
	forest      uint32
	credit, due uint8 // what is left, and what a use restores
}

func (s *cacheSlot) key() cacheKey { return cacheKey{s.forest, s.ref} }

// cachePart is a table with linear probing, at most half full, that is also the clock's face.
// A Go map beside a clock misses the CPU's cache three times where this does once.
type cachePart struct {
	mu    sync.Mutex
	slots []cacheSlot // a power of two
	count int
	hand  int
	room  int64
}

// NewCache returns a Cache of about size bytes.
func NewCache(size int64) *Cache {
	c := &Cache{}
	for i := range c.parts {
		c.parts[i].slots, c.parts[i].room = make([]cacheSlot, 8), size/cacheParts
	}
	return c
}

func (c *Cache) lock(key cacheKey) *cachePart {
	p := &c.parts[key.hash()%cacheParts]
	p.mu.Lock()
	return p
}

func (p *cachePart) wrap(i int) int        { return i & (len(p.slots) - 1) }
func (p *cachePart) home(key cacheKey) int { return p.wrap(int(key.hash() / cacheParts)) }

// find returns the place of key's slot, or of the free one that it would take.
func (p *cachePart) find(key cacheKey) int {
	i := p.home(key)
	for p.slots[i].node != nil && p.slots[i].key() != key {
		i = p.wrap(i + 1)
	}
	return i
}

func (c *Cache) get(key cacheKey) node {
	p := c.lock(key)
	defer p.mu.Unlock()
	slot := &p.slots[p.find(key)]
	slot.credit = slot.due
	return slot.node
}

// demote is for a node that has been replaced. Whatever its level, it then stays only while it is used.
func (c *Cache) demote(key cacheKey) {
	p := c.lock(key)
	defer p.mu.Unlock()
	if slot := &p.slots[p.find(key)]; slot.node != nil {
		slot.credit, slot.due = leafCredit, leafCredit
	}
}

func (c *Cache) put(key cacheKey, n node) {
	p := c.lock(key)
	defer p.mu.Unlock()
	p.evict(p.find(key))
	for p.room -= int64(cap(n) + slotOverhead); p.room < 0 && p.count > 0; p.hand = p.wrap(p.hand + 1) {
		if slot := &p.slots[p.hand]; slot.credit > 0 {
			slot.credit--
		} else {
			p.evict(p.hand)
		}
	}
	if p.count++; 2*p.count > len(p.slots) {
		p.grow()
	}
	credit := uint8(leafCredit)
	if n.level() > 0 {
		credit = upperCredit
	}
	p.slots[p.find(key)] = cacheSlot{node: n, ref: key.ref, forest: key.forest, credit: credit, due: credit}
}

func (p *cachePart) grow() {
	old := p.slots
	p.slots = make([]cacheSlot, 2*len(old))
	for _, slot := range old {
		if slot.node != nil {
			p.slots[p.find(slot.key())] = slot
		}
	}
}

func (c *Cache) remove(key cacheKey) {
	p := c.lock(key)
	defer p.mu.Unlock()
	p.evict(p.find(key))
}

// evict frees a slot, if it is in use, and moves back the slots whose search would end at the gap.
func (p *cachePart) evict(gap int) {
	if p.slots[gap].node == nil {
		return
	}
	p.room, p.count = p.room+int64(cap(p.slots[gap].node)+slotOverhead), p.count-1
	for i := p.wrap(gap + 1); p.slots[i].node != nil; i = p.wrap(i + 1) {
		if p.wrap(i-p.home(p.slots[i].key())) >= p.wrap(i-gap) {
			p.slots[gap], gap = p.slots[i], i
		}
	}
	p.slots[gap] = cacheSlot{}
}
