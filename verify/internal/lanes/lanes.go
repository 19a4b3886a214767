// Package lanes computes many BLAKE2b-256 hashes side by side.
//
// One short hash is a chain of dependent steps, and leaves most of a processor idle. A tree has
// thousands of them that do not depend on each other, so a Queue gathers eight messages of the same
// number of blocks and hashes each in one lane of the AVX-512 registers. On other processors, with
// the build tag purego, and for a long message, it calls golang.org/x/crypto/blake2b, which is also
// what the tests compare it with.
package lanes

import (
	"encoding/binary"

	"golang.org/x/crypto/blake2b"
)

const (
	width     = 8
	blockSize = blake2b.BlockSize
	maxBlocks = 4
)

// Queue holds messages that wait to be hashed. The zero Queue is empty. It takes 17 KiB, so reuse it.
type Queue struct {
	groups [maxBlocks]group // by the number of blocks, less one
}

type group struct {
	messages [width * maxBlocks * blockSize]byte // one after another, each padded to whole blocks
	sizes    [width]uint64
	sums     [width]*[32]byte
	count    int
}

// Room returns an empty slice to build the next message in. One of a single block is then never copied.
func (q *Queue) Room() []byte {
	g := &q.groups[0]
	if g.count == width {
		g.flush(1)
	}
	room := g.messages[g.count*blockSize:]
	*(*[blockSize]byte)(room) = [blockSize]byte{}
	return room[:0]
}

// Add queues a message that was appended to the last Room. Its hash is written to sum at any time until Flush returns.
func (q *Queue) Add(sum *[32]byte, message []byte) {
	g := &q.groups[0]
	if len(message) > maxBlocks*blockSize {
		*sum = blake2b.Sum256(message)
		return
	} else if len(message) > blockSize {
		blocks := (len(message) + blockSize - 1) / blockSize
		if g = &q.groups[blocks-1]; g.count == width {
			g.flush(blocks)
		}
		lane := g.messages[g.count*blocks*blockSize:][:blocks*blockSize]
		clear(lane[copy(lane, message):])
	}
	g.sizes[g.count], g.sums[g.count] = uint64(len(message)), sum
	g.count++
}

// Flush writes the hash of every message that still waits.
func (q *Queue) Flush() {
	for i := range q.groups {
		if g := &q.groups[i]; g.count > 0 {
			g.flush(i + 1)
		}
	}
}

func (g *group) flush(blocks int) {
	if hasLanes && g.count > 1 {
		var words [4][width]uint64
		sumLanes(&words, &g.messages[0], blocks, &g.sizes)
		for lane, sum := range g.sums[:g.count] {
			binary.LittleEndian.PutUint64(sum[0:], words[0][lane])
			binary.LittleEndian.PutUint64(sum[8:], words[1][lane])
			binary.LittleEndian.PutUint64(sum[16:], words[2][lane])
			binary.LittleEndian.PutUint64(sum[24:], words[3][lane])
		}
	} else {
		for lane, sum := range g.sums[:g.count] {
			*sum = blake2b.Sum256(g.messages[lane*blocks*blockSize:][:g.sizes[lane]])
		}
	}
	g.count = 0
}
