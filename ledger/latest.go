package ledger

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"sync"
)

// latestCache maps a version prefix (a shard and a key) to that key's newest stored version. It answers in a
// tenth of the time of a Pebble seek, and most reads and most proofs want nothing older.
//
// It may forget a key at any time, but never holds a version that another has replaced: see Shard.appending.
// Records lie in rings, where the newest overwrite the oldest, so the collector has no pointer to follow.
// It takes its memory only as it fills.
type latestCache struct {
	seed  maphash.Seed
	parts [64]latestPart
}

// latestPart is one ring, and an index into it. A slot is a tag from the key's hash above the record's place, or zero.
type latestPart struct {
	mu      sync.Mutex
	ring    []*[chunkSize]byte
	end     uint64      // the place of the next record. Places only grow, and wrap round the ring
	buckets [][8]uint64 // a power of two, chosen by the tag's low bits
	added   int         // keys, since the index last grew
}

const (
	placeBits     = 38
	placeMask     = 1<<placeBits - 1
	chunkSize     = 16 << 10
	recordHead    = 4 // the sizes of the key and of the rest
	largestRecord = 4 << 10
	// ringPerBucket bounds the index: it gives each bucket about four usual records.
	ringPerBucket = 512
)

func newLatestCache(size int64) *latestCache {
	c := &latestCache{seed: maphash.MakeSeed()}
	for i := range c.parts {
		p := &c.parts[i]
		p.ring, p.end, p.buckets = make([]*[chunkSize]byte, max(int(size)/len(c.parts)*7/8/chunkSize, 1)), 1, make([][8]uint64, 4)
	}
	return c
}

// lock locks a key's part, and returns its tag, in place in a slot.
func (c *latestCache) lock(key []byte) (p *latestPart, tag uint64) {
	hash := maphash.Bytes(c.seed, key)
	p = &c.parts[hash%uint64(len(c.parts))]
	p.mu.Lock()
	return p, hash &^ placeMask
}

// slot returns the one slot that can hold a tag: that with the tag, or else the oldest of its bucket.
func (p *latestPart) slot(tag uint64) *uint64 {
	bucket := &p.buckets[tag>>placeBits&uint64(len(p.buckets)-1)]
	slot := &bucket[0]
	for i := range bucket {
		if bucket[i]&^placeMask == tag && bucket[i] != 0 {
			return &bucket[i]
		}
		if bucket[i]&placeMask < *slot&placeMask {
			slot = &bucket[i]
		}
	}
	return slot
}

// find returns the slot for a key, and what is kept under the key, or nil.
func (p *latestPart) find(tag uint64, key []byte) (slot *uint64, kept []byte) {
	slot = p.slot(tag)
	place := *slot & placeMask
	if *slot == 0 || *slot&^placeMask != tag || p.end-place > uint64(len(p.ring)*chunkSize) {
		return slot, nil
	}
	record := p.ring[place/chunkSize%uint64(len(p.ring))][place%chunkSize:]
	keySize, size := binary.LittleEndian.Uint16(record), binary.LittleEndian.Uint16(record[2:])
	if record = record[recordHead:]; !bytes.Equal(record[:keySize], key) {
		return slot, nil
	}
	return slot, record[keySize:][:size]
}

// get appends what was put under key to dst.
func (c *latestCache) get(dst, key []byte) (_ []byte, found bool) {
	p, tag := c.lock(key)
	defer p.mu.Unlock()
	_, kept := p.find(tag, key)
	return append(dst, kept...), kept != nil
}

// drop forgets a key.
func (c *latestCache) drop(key []byte) {
	p, tag := c.lock(key)
	defer p.mu.Unlock()
	if slot, kept := p.find(tag, key); kept != nil {
		*slot = 0
	}
}

// put keeps a version, given its Pebble key and value, as its time and value under its prefix. If stillNewest is
// not nil, it is asked under the lock that a newer version would need.
func (c *latestCache) put(stored, value []byte, stillNewest func() bool) {
	key := stored[:len(stored)-timeSize]
	p, tag := c.lock(key)
	defer p.mu.Unlock()
	if stillNewest != nil && !stillNewest() {
		return
	}
	slot, kept := p.find(tag, key)
	size := recordHead + len(stored) + len(value)
	if len(kept) == timeSize+len(value) {
		copy(kept[copy(kept, stored[len(key):]):], value)
		return
	}
	if *slot = 0; size > largestRecord {
		return
	}
	record := p.reserve(size)
	binary.LittleEndian.PutUint16(record, uint16(len(key)))
	binary.LittleEndian.PutUint16(record[2:], uint16(timeSize+len(value)))
	copy(record[recordHead+copy(record[recordHead:], stored):], value)
	*slot = tag | (p.end - uint64(size))
	if p.added++; p.added > 2*len(p.buckets) && 2*len(p.buckets)*ringPerBucket <= len(p.ring)*chunkSize {
		p.growIndex()
	}
}

// reserve takes room for a record within one chunk.
func (p *latestPart) reserve(size int) []byte {
	if p.end+2*chunkSize > placeMask {
		clear(p.buckets)
		p.end = 1
	}
	if room := chunkSize - p.end%chunkSize; room < uint64(size) {
		p.end += room
	}
	chunk := &p.ring[p.end/chunkSize%uint64(len(p.ring))]
	if *chunk == nil {
		*chunk = new([chunkSize]byte)
	}
	record := (*chunk)[p.end%chunkSize:]
	p.end += uint64(size)
	return record
}

func (p *latestPart) growIndex() {
	old := p.buckets
	p.buckets, p.added = make([][8]uint64, 2*len(old)), 0
	for _, bucket := range old {
		for _, slot := range bucket {
			if slot != 0 {
				*p.slot(slot &^ placeMask) = slot
			}
		}
	}
}

// forget drops everything.
func (c *latestCache) forget() {
	for i := range c.parts {
		p := &c.parts[i]
		p.mu.Lock()
		clear(p.buckets)
		p.mu.Unlock()
	}
}
