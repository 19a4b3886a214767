package remote

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/glassdb/glassdb/txn/buffer"
	"github.com/glassdb/glassdb/verify"
)

// The tests that need a server are in cmd/glassdb/internal/e2e.

func TestSignedReadsCoverEachKeyReadOnceAtItsOwnTime(t *testing.T) {
	const settled = 100
	key := rapid.SliceOfN(rapid.ByteRange(0, 2), 1, 3)
	rapid.Check(t, func(t *rapid.T) {
		var spans []verify.Span
		for range rapid.IntRange(0, 5).Draw(t, "spans") {
			if span := (verify.Span{Start: key.Draw(t, "start"), End: key.Draw(t, "end")}); !span.IsEmpty() {
				spans = append(spans, span)
			}
		}
		unsettled := map[string]verify.Time{}
		for i, k := range rapid.SliceOfN(key, 0, 8).Draw(t, "unsettled") {
			unsettled[string(k)] = settled + 1 + verify.Time(i)
		}
		spans = buffer.Merge(spans)
		reads := cutAround(spans, unsettled, settled)
		for _, k := range rapid.SliceOfN(key, 20, 20).Draw(t, "probes") {
			uncovered := 0
			for _, span := range spans {
				if span.Contains(k) {
					uncovered++
				}
			}
			for _, read := range reads {
				if !read.Span.Contains(k) {
					continue
				}
				if uncovered--; read.At != max(settled, unsettled[string(k)]) {
					t.Fatalf("key %x is read at %d", k, read.At)
				}
			}
			if uncovered != 0 {
				t.Fatalf("key %x is in %d more spans than reads", k, uncovered)
			}
		}
	})
}

func TestPageCacheKeepsStatesApartAndDropsTheOldest(t *testing.T) {
	var cache pageCache
	name := pageName{start: "a", end: "b"}
	for until := range verify.Time(cachedStates + 1) {
		cache.put(treeName{until: until}, name, page{latest: until})
	}
	for until := range verify.Time(cachedStates + 1) {
		if p, found := cache.get(treeName{until: until}, name); found != (until > 0) || p.latest != until {
			t.Errorf("state %d: found is %t, with the page of state %d", until, found, p.latest)
		}
	}
	if _, found := cache.get(treeName{until: 1}, pageName{start: "a", end: "b", reverse: true}); found {
		t.Error("a page serves the other direction")
	}
}
