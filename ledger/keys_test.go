package ledger

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/glassdb/glassdb/verify"
)

// Pebble needs the order of whole keys to be that of their prefixes and then their suffixes, for the keys that it makes up too.
func TestTheComparersOwnKeysSortAsTheySplit(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 7))
	var keys [][]byte
	for range 300 {
		key := make([]byte, 1+r.IntN(3))
		for i := range key {
			key[i] = []byte{0, 1, 2, 0xFF}[r.IntN(4)]
		}
		keys = append(keys, appendVersionKey(nil, r.IntN(2), key, verify.Time(r.Int64N(1<<(8*r.IntN(7))))), changesKey(0, 1, r.Uint64N(3), key))
	}
	slices.SortFunc(keys, bytes.Compare)
	keys = slices.CompactFunc(keys, bytes.Equal)
	for i, a := range keys[:len(keys)-1] {
		separator := comparer.Separator(nil, a, keys[i+1])
		if bytes.Compare(a, separator) > 0 || bytes.Compare(separator, keys[i+1]) >= 0 {
			t.Fatalf("%x does not separate %x from %x", separator, a, keys[i+1])
		}
		for _, made := range [][]byte{separator, comparer.Successor(nil, a), comparer.ImmediateSuccessor(nil, a[:comparer.Split(a)])} {
			for _, key := range keys {
				m, k := comparer.Split(made), comparer.Split(key)
				if cmp.Or(bytes.Compare(made[:m], key[:k]), bytes.Compare(made[m:], key[k:])) != bytes.Compare(made, key) {
					t.Fatalf("%x and %x sort otherwise by their parts", made, key)
				}
			}
		}
	}
}
