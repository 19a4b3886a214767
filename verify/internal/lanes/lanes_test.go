package lanes

import (
	"math/rand/v2"
	"testing"

	"golang.org/x/crypto/blake2b"
)

// checkSizes hashes a message of each size through one Queue, and compares it with the library's hash.
func checkSizes(t *testing.T, q *Queue, random *rand.ChaCha8, sizes []int) {
	t.Helper()
	got, want := make([][32]byte, len(sizes)), make([][32]byte, len(sizes))
	for i, size := range sizes {
		message := make([]byte, size)
		_, _ = random.Read(message)
		q.Add(&got[i], append(q.Room(), message...))
		want[i] = blake2b.Sum256(message)
	}
	q.Flush()
	for i := range sizes {
		if got[i] != want[i] {
			t.Fatalf("message %d of sizes %v hashes to %x, want %x", i, sizes, got[i], want[i])
		}
	}
}

func TestEverySizeInEveryLane(t *testing.T) {
	t.Logf("this processor has lanes: %v", hasLanes)
	defer func(had bool) { hasLanes = had }(hasLanes)
	for _, hasLanes = range []bool{hasLanes, false} {
		q, random := new(Queue), rand.NewChaCha8([32]byte{})
		for size := range (maxBlocks + 2) * blockSize {
			for count := 1; count <= width+2; count++ {
				sizes := make([]int, count)
				for i := range sizes {
					sizes[i] = max(size-i*(count%3), 0)
				}
				checkSizes(t, q, random, sizes)
			}
		}
	}
}

func FuzzQueue(f *testing.F) {
	f.Add([]byte{0, 1, 42, 43, 200, 85, 86, 255, 3, 171, 9, 10, 11, 12, 13, 14})
	f.Fuzz(func(t *testing.T, plan []byte) {
		sizes := make([]int, len(plan))
		for i, b := range plan {
			sizes[i] = 3*int(b)<<(i/3%4) + i%3
		}
		checkSizes(t, new(Queue), rand.NewChaCha8(blake2b.Sum256(plan)), sizes)
	})
}

// BenchmarkForks hashes messages the size of a tree's fork, and reports how many times faster than the library that is.
func BenchmarkForks(b *testing.B) {
	var sums [64][32]byte
	q, message := new(Queue), make([]byte, 70)
	for i := range b.N {
		sums[i%len(sums)] = blake2b.Sum256(message)
	}
	library := b.Elapsed()
	b.ResetTimer()
	for i := range b.N {
		q.Add(&sums[i%len(sums)], append(q.Room(), message...))
	}
	q.Flush()
	b.ReportMetric(float64(library)/float64(b.Elapsed()), "×library")
}
