package kvmap

import (
	"math/rand/v2"
	"testing"
)

func nodeOfLevel(level int) node {
	return newNode(level, []entry{{first: []byte("a"), last: []byte("a")}})
}

func TestACacheWithRoomAgreesWithAMap(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 4))
	cache, want := NewCache(1<<30), map[cacheKey]node{}
	for range 200_000 {
		key := cacheKey{r.Uint32N(3), Ref(r.IntN(3000))}
		if got := cache.get(key); (got == nil) != (want[key] == nil) || (got != nil && &got[0] != &want[key][0]) {
			t.Fatalf("%v has another node than was put", key)
		}
		if r.IntN(2) == 0 {
			want[key] = nodeOfLevel(0)
			cache.put(key, want[key])
		} else {
			delete(want, key)
			cache.remove(key)
		}
	}
}

func TestLeavesThatPassThroughAFullCacheLeaveTheUpperNodes(t *testing.T) {
	const room, uppers, leaves = 8000, 5000, 20_000
	cache := NewCache(room * int64(cap(nodeOfLevel(0))+slotOverhead))
	for ref := range Ref(uppers + leaves) {
		cache.put(cacheKey{ref: ref}, nodeOfLevel(min(max(uppers-int(ref), 0), 1)))
	}
	held := 0
	for ref := range Ref(uppers + leaves) {
		if cache.get(cacheKey{ref: ref}) != nil {
			held++
		} else if ref < uppers {
			t.Fatalf("upper node %d is gone", ref)
		}
	}
	if held > room || held < room*3/4 {
		t.Errorf("it holds %d nodes, in room for %d", held, room)
	}
}
