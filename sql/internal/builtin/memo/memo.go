// Package memo remembers the results of work that queries repeat, such as compiling a pattern for every row.
//
// A Cache forgets everything when it is full. That keeps a hit to one map lookup, and what is still in use soon comes back.
package memo

import "sync"

// Cache is safe for concurrent use.
type Cache[K comparable, V any] struct {
	Capacity int
	// Detach copies a key, so that neither the cache nor a result holds on to the caller's memory.
	Detach func(K) K

	mu      sync.RWMutex
	results map[K]V
}

// Get returns what compute gives for a key. Errors are not remembered.
func (c *Cache[K, V]) Get(key K, compute func(K) (V, error)) (V, error) {
	c.mu.RLock()
	result, found := c.results[key]
	c.mu.RUnlock()
	if found {
		return result, nil
	}
	key = c.Detach(key)
	result, err := compute(key)
	if err != nil {
		return result, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.results == nil || len(c.results) >= c.Capacity {
		c.results = map[K]V{}
	}
	c.results[key] = result
	return result, nil
}
