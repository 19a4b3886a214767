package table

import (
	"encoding/binary"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/verify/row"
)

// A hidden key is a time in microseconds, as an integer's key form, and then an origin. The time rises with every row
// that this process makes, so rows scan in the order they came. The origin is drawn afresh for each statement, so keys
// neither collide with another process's nor can be guessed, and are written without being read first.
//
// The rows that DDL makes are numbered from 0 instead, so that running it again gives the same keys.

const originBytes = 6

var lastHiddenTime atomic.Int64

// hiddenKeys makes one statement's hidden keys.
type hiddenKeys struct {
	numbered bool
	made     int64
	origin   [8]byte
}

func (h *hiddenKeys) appendNext(dst []byte) []byte {
	h.made++
	if h.numbered {
		return row.AppendIntKey(dst, h.made-1)
	}
	if h.made == 1 {
		binary.LittleEndian.PutUint64(h.origin[:], rand.Uint64())
		now := time.Now().UnixMicro()
		for last := lastHiddenTime.Load(); last < now && !lastHiddenTime.CompareAndSwap(last, now); {
			last = lastHiddenTime.Load()
		}
	}
	return append(row.AppendIntKey(dst, lastHiddenTime.Add(1)), h.origin[:originBytes]...)
}
