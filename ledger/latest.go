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
type latestCache struct {
	seed  maphash.Seed
	parts [64]latestPart
}

// latestPart is one ring, and an index into it. A slot is a tag from the key's hash, above the record's place.
type latestPart struct {
	mu      sync.Mutex
	size    int
	ring    []byte // made when it is first needed
	buckets [][8]uint64
	end     uint64 // the place of the next record. Places only grow, and wrap round the ring
}

const (
	placeBits     = 48
	recordHead    = 4 // the sizes of the key and of the rest
	largestRecord = 4 << 10
	usualRecord   = 96
)

func newLatestCache(size int64) *latestCache {
	c := &latestCache{seed: maphash.MakeSeed()}
	for i := range c.parts {
		c.parts[i].size = max(int(size)/len(c.parts)*usualRecord/(usualRecord+16), 2*largestRecord)
	}
	return c
}

func (c *latestCache) lock(key []byte) (*latestPart, uint64) {
	hash := maphash.Bytes(c.seed, key)
	p := &c.parts[hash%uint64(len(c.parts))]
	p.mu.Lock()
	if p.ring == nil {
		p.ring, p.buckets, p.end = make([]byte, p.size), make([][8]uint64, p.size/usualRecord/4), 1
	}
	return p, hash
}

// slot returns the one slot that can hold a hash: that with its tag, or else the oldest of its bucket.
func (p *latestPart) slot(hash uint64) (slot *uint64, tagged bool) {
	bucket := &p.buckets[hash<<(64-placeBits)>>32*uint64(len(p.buckets))>>32]
	slot = &bucket[0]
	for i := range bucket {
		if bucket[i]>>placeBits == hash>>placeBits {
			return &bucket[i], true
		}
		if bucket[i]%(1<<placeBits) < *slot%(1<<placeBits) {
			slot = &bucket[i]
		}
	}
	return slot, false
}

// get appends what was put under key to dst.
func (c *latestCache) get(dst, key []byte) (_ []byte, found bool) {
	p, hash := c.lock(key)
	defer p.mu.Unlock()
	slot, tagged := p.slot(hash)
	place := *slot % (1 << placeBits)
	if !tagged || place == 0 || p.end-place > uint64(p.size) {
		return dst, false
	}
	record := p.ring[place%uint64(p.size):]
	keySize, size := binary.LittleEndian.Uint16(record), binary.LittleEndian.Uint16(record[2:])
	if record = record[recordHead:]; !bytes.Equal(record[:keySize], key) {
		return dst, false
	}
	return append(dst, record[keySize:][:size]...), true
}

// put keeps a version, given its Pebble key and value, as its time and value under its prefix. If stillNewest is
// not nil, it is asked under the lock that a newer version would need.
func (c *latestCache) put(stored, value []byte, stillNewest func() bool) {
	key := stored[:len(stored)-timeSize]
	p, hash := c.lock(key)
	defer p.mu.Unlock()
	if stillNewest != nil && !stillNewest() {
		return
	}
	slot, tagged := p.slot(hash)
	size := recordHead + len(stored) + len(value)
	if size > largestRecord || p.end >= 1<<placeBits-2*largestRecord {
		if tagged {
			*slot &^= 1<<placeBits - 1
		}
		return
	}
	if room := p.size - int(p.end%uint64(p.size)); room < size {
		p.end += uint64(room)
	}
	record := p.ring[p.end%uint64(p.size):]
	binary.LittleEndian.PutUint16(record, uint16(len(key)))
	binary.LittleEndian.PutUint16(record[2:], uint16(timeSize+len(value)))
	copy(record[recordHead+copy(record[recordHead:], stored):], value)
	*slot, p.end = hash>>placeBits<<placeBits|p.end, p.end+uint64(size)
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
