package kvmap

import "sync"

// Cache holds decoded nodes of any number of forests, within a budget of bytes.
// It evicts by the clock rule: a node that was used since the hand last passed stays.
type Cache struct {
	parts [cacheParts]cachePart
}

const cacheParts = 16 // so that provers and the sealer seldom share a lock

type cacheKey struct {
	forest uint64
	ref    Ref
}

// cacheSlot is a node's place on the clock. It has all that evicting takes, since the node itself is cold by then.
type cacheSlot struct {
	key  cacheKey
	size int32 // 0 if the slot is free
	used bool
}

type cached struct {
	node *node
	slot int32
}

type cachePart struct {
	mu    sync.Mutex
	index map[cacheKey]cached
	slots []cacheSlot
	free  []int32
	hand  int
	room  int64
}

// NewCache returns a Cache of about size bytes.
func NewCache(size int64) *Cache {
	c := &Cache{}
	for i := range c.parts {
		c.parts[i].index, c.parts[i].room = map[cacheKey]cached{}, size/cacheParts
	}
	return c
}

func (c *Cache) part(key cacheKey) *cachePart {
	const goldenRatio = 0x9E3779B97F4A7C15
	return &c.parts[uint64(key.ref)*goldenRatio>>32%cacheParts]
}

func (c *Cache) get(key cacheKey) *node {
	p := c.part(key)
	p.mu.Lock()
	defer p.mu.Unlock()
	entry, found := p.index[key]
	if found {
		p.slots[entry.slot].used = true
	}
	return entry.node
}

func (c *Cache) put(key cacheKey, n *node) {
	p := c.part(key)
	p.mu.Lock()
	defer p.mu.Unlock()
	if _, found := p.index[key]; found {
		return
	}
	size := n.memory()
	for p.room -= size; p.room < 0 && len(p.index) > 0; {
		p.hand = (p.hand + 1) % len(p.slots)
		if slot := &p.slots[p.hand]; slot.used {
			slot.used = false
		} else if slot.size != 0 {
			p.evict(int32(p.hand))
		}
	}
	if len(p.free) == 0 {
		p.free, p.slots = append(p.free, int32(len(p.slots))), append(p.slots, cacheSlot{})
	}
	i := p.free[len(p.free)-1]
	p.free = p.free[:len(p.free)-1]
	p.slots[i], p.index[key] = cacheSlot{key: key, size: int32(size), used: n.level > 0}, cached{n, i}
}

func (c *Cache) remove(key cacheKey) {
	p := c.part(key)
	p.mu.Lock()
	defer p.mu.Unlock()
	if entry, found := p.index[key]; found {
		p.evict(entry.slot)
	}
}

func (p *cachePart) evict(i int32) {
	p.room += int64(p.slots[i].size)
	delete(p.index, p.slots[i].key)
	p.slots[i], p.free = cacheSlot{}, append(p.free, i)
}
