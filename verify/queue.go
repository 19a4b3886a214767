package verify

import (
	"sync"

	"github.com/glassdb/glassdb/verify/internal/lanes"
)

// HashQueue computes many hashes together, on some processors several times faster than one by one. Each method
// reads its inputs at once, and writes sum at any time until Flush returns. So no input may be a sum that waits.
type HashQueue struct{ lanes lanes.Queue }

var spareQueues = sync.Pool{New: func() any { return new(HashQueue) }}

// NewHashQueue returns an empty queue. It is large, so Close it for the next caller to use.
func NewHashQueue() *HashQueue { return spareQueues.Get().(*HashQueue) }

// Flush writes every sum that waits.
func (q *HashQueue) Flush() { q.lanes.Flush() }

// Close flushes q, which must not be used again.
func (q *HashQueue) Close() {
	q.Flush()
	spareQueues.Put(q)
}

func (q *HashQueue) add(sum *Hash, input []byte) { q.lanes.Add((*[32]byte)(sum), input) }

// Leaf queues LeafHash.
func (q *HashQueue) Leaf(sum *Hash, key []byte, item *Hash) {
	q.add(sum, leafInput(q.lanes.Room(), key, item))
}

// Inner queues InnerHash.
func (q *HashQueue) Inner(sum, left, right *Hash, split []byte) {
	q.add(sum, innerInput(q.lanes.Room(), left, right, split))
}

// Boundary queues BoundaryHash.
func (q *HashQueue) Boundary(sum *Hash, level int, key []byte) {
	q.add(sum, boundaryInput(q.lanes.Room(), level, key))
}

// Value queues ValueHash.
func (q *HashQueue) Value(sum *Hash, salt *Salt, value []byte) {
	q.add(sum, valueInput(q.lanes.Room(), salt, value))
}

// Version queues Version.HashWith.
func (q *HashQueue) Version(sum *Hash, v *Version, value *Hash) {
	q.add(sum, v.hashInput(q.lanes.Room(), value))
}
