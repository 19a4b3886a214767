package buffer

import (
	"bytes"
	"cmp"
	"hash/maphash"
	"slices"

	"github.com/google/btree"

	"github.com/glassdb/glassdb/verify"
)

// shortList is the most writes that are searched one by one.
const shortList = 16

var hashSeed = maphash.MakeSeed()

type write struct {
	data     []byte // the key, then the value
	keyLen   uint32
	sequence uint32
	previous int32 // 1 + the position of the last earlier write whose key hashes alike, once this one is hashed
	deleted  bool
}

func (w *write) key() []byte { return w.data[:w.keyLen:w.keyLen] }

func (w *write) value() []byte {
	if w.deleted {
		return nil
	}
	return w.data[w.keyLen:]
}

// firstWrite is a key and the position where it was first written.
type firstWrite struct {
	key      []byte
	position int
}

// writeList is the writes in the order they were made. Its two indexes catch up only when they are asked, so a bulk
// load that never reads back pays for neither.
type writeList struct {
	list     []write
	sequence uint32 // of the newest write; unlike a position, it is not reused after a rollback
	rising   int    // how many leading writes have strictly ascending keys

	byHash map[uint64]int32 // 1 + the position of the newest write, among the first hashed
	hashed int

	byKey   *btree.BTreeG[firstWrite] // the keys of the first ordered
	ordered int
}

func (l *writeList) add(data []byte, keyLen int, deleted bool) {
	n := len(l.list)
	if l.rising == n && (n == 0 || bytes.Compare(l.list[n-1].key(), data[:keyLen]) < 0) {
		l.rising++
	}
	if n == cap(l.list) {
		l.list = slices.Grow(l.list, max(n, 4))
	}
	l.sequence++
	l.list = append(l.list, write{data: data, keyLen: uint32(keyLen), sequence: l.sequence, deleted: deleted})
}

func (l *writeList) pop() write {
	n := len(l.list) - 1
	w := l.list[n]
	l.list[n] = write{}
	l.list = l.list[:n]
	l.rising = min(l.rising, n)
	if l.hashed > n {
		l.hashed = n
		if hash := maphash.Bytes(hashSeed, w.key()); w.previous == 0 {
			delete(l.byHash, hash)
		} else {
			l.byHash[hash] = w.previous
		}
	}
	if l.ordered > n {
		l.ordered = n
		if first, _ := l.byKey.Get(firstWrite{key: w.key()}); first.position == n {
			l.byKey.Delete(first)
		}
	}
	return w
}

// anyUpTo reports whether a write numbered up to sequence stands.
func (l *writeList) anyUpTo(sequence uint32) bool {
	return len(l.list) > 0 && l.list[0].sequence <= sequence
}

// find returns key's last write numbered up to sequence, or nil.
func (l *writeList) find(key []byte, sequence uint32) *write {
	n := len(l.list)
	matches := func(w *write) bool { return w.sequence <= sequence && bytes.Equal(w.key(), key) }
	switch {
	case !l.anyUpTo(sequence), l.rising == n && bytes.Compare(key, l.list[n-1].key()) > 0:
	case n <= shortList:
		for i := n - 1; i >= 0; i-- {
			if matches(&l.list[i]) {
				return &l.list[i]
			}
		}
	default:
		l.hashAll()
		for i := l.byHash[maphash.Bytes(hashSeed, key)]; i != 0; i = l.list[i-1].previous {
			if matches(&l.list[i-1]) {
				return &l.list[i-1]
			}
		}
	}
	return nil
}

func (l *writeList) hashAll() {
	if l.byHash == nil {
		l.byHash = make(map[uint64]int32, 2*len(l.list))
	}
	for ; l.hashed < len(l.list); l.hashed++ {
		w := &l.list[l.hashed]
		hash := maphash.Bytes(hashSeed, w.key())
		w.previous, l.byHash[hash] = l.byHash[hash], int32(l.hashed+1)
	}
}

func (l *writeList) orderUpTo(sequence uint32) {
	if l.byKey == nil {
		l.byKey = btree.NewG(16, func(a, b firstWrite) bool { return bytes.Compare(a.key, b.key) < 0 })
	}
	for ; l.ordered < len(l.list) && l.list[l.ordered].sequence <= sequence; l.ordered++ {
		if first, had := l.byKey.ReplaceOrInsert(firstWrite{l.list[l.ordered].key(), l.ordered}); had {
			l.byKey.ReplaceOrInsert(first)
		}
	}
}

// first returns the write of span's first key (or last, in reverse) among those numbered up to sequence.
func (l *writeList) first(span verify.Span, reverse bool, sequence uint32) (found write, ok bool) {
	if !l.anyUpTo(sequence) {
		return write{}, false
	}
	l.orderUpTo(sequence)
	visit := func(item firstWrite) bool {
		if !span.Contains(item.key) {
			return reverse && bytes.Equal(item.key, span.End)
		}
		if w := l.find(item.key, sequence); w != nil {
			found, ok = *w, true
		}
		return !ok
	}
	if reverse {
		l.byKey.DescendLessOrEqual(firstWrite{key: span.End}, visit)
	} else {
		l.byKey.AscendGreaterOrEqual(firstWrite{key: span.Start}, visit)
	}
	return found, ok
}

// sorted returns every position, ordered by key and then by age.
func (l *writeList) sorted() []int32 {
	order := make([]int32, len(l.list))
	for i := range order {
		order[i] = int32(i)
	}
	if l.rising < len(l.list) {
		slices.SortFunc(order, func(a, b int32) int {
			return cmp.Or(bytes.Compare(l.list[a].key(), l.list[b].key()), cmp.Compare(a, b))
		})
	}
	return order
}
