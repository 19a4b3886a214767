package kvmap

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/glassdb/glassdb/verify"
)

type testTree struct {
	stream []byte
	forest *Forest
	root   Root
	items  map[string]Item // what it should hold
}

func (tree *testTree) ReadAt(p []byte, at int64) (int, error) {
	return bytes.NewReader(tree.stream).ReadAt(p, at)
}

func newTestTree(cacheSize int64) *testTree {
	tree := &testTree{stream: []byte{0}, items: map[string]Item{}}
	tree.forest = NewForest(tree, NewCache(cacheSize))
	return tree
}

func (tree *testTree) put(t testing.TB, edits map[string]Item) {
	t.Helper()
	var keys [][]byte
	for _, key := range slices.Sorted(maps.Keys(edits)) {
		keys = append(keys, []byte(key))
	}
	var written bytes.Buffer
	w := tree.forest.NewWriter(uint64(len(tree.stream)), &written)
	next := 0
	root, err := w.Update(tree.root, keys, func(items []Item) {
		for i, old := range items {
			key := string(keys[next])
			if items[i], next = edits[key], next+1; old != tree.items[key] {
				t.Errorf("key %q is edited from the wrong item", key)
			}
		}
	})
	tree.root, tree.stream = root, append(tree.stream, written.Bytes()...)
	if end := w.Close(); err != nil || end != uint64(len(tree.stream)) {
		t.Fatal(end, err)
	}
	maps.Copy(tree.items, edits)
}

// obviousRoot builds the tree level by level, straight from the rules of docs/format.md.
func obviousRoot(items map[string]Item) verify.Hash {
	type subtree struct {
		first, last []byte
		hash        verify.Hash
	}
	var join func([]subtree) subtree
	join = func(run []subtree) subtree {
		if len(run) == 1 {
			return run[0]
		}
		m := verify.LeftCount(len(run))
		left, right := join(run[:m]), join(run[m:])
		return subtree{left.first, right.last, verify.InnerHash(left.hash, right.hash, verify.SplitKey(left.last, right.first))}
	}
	var level []subtree
	for _, key := range slices.Sorted(maps.Keys(items)) {
		level = append(level, subtree{[]byte(key), []byte(key), verify.LeafHash([]byte(key), items[key].Hash)})
	}
	for height := 0; len(level) > 1; height++ {
		var above []subtree
		start := 0
		for i, s := range level {
			if n := i + 1 - start; n == 64 || (n >= 4 && isBoundary(height, s.last)) || i == len(level)-1 {
				above, start = append(above, join(level[start:i+1])), i+1
			}
		}
		level = above
	}
	if len(level) == 0 {
		return verify.Hash{}
	}
	return level[0].hash
}

func randomKey(r *rand.Rand, universe int) string {
	n := r.IntN(universe)
	return fmt.Sprintf("%s%d", []string{"", "\x00", "a long shared prefix/", "\xff"}[n%4], n)
}

func randomItem(r *rand.Rand) Item {
	item := Item{Marked: r.IntN(5) == 0}
	binary.BigEndian.PutUint64(item.Hash[:], r.Uint64()|1)
	return item
}

func randomEdits(r *rand.Rand, most, universe int) map[string]Item {
	edits := map[string]Item{}
	for range 1 + r.IntN(most) {
		edits[randomKey(r, universe)] = randomItem(r)
	}
	return edits
}

func TestAnyOrderAndBatchingGivesTheRootOfAFreshBuild(t *testing.T) {
	for seed := range uint64(40) {
		r := rand.New(rand.NewPCG(seed, 1))
		universe, batch := []int{5, 70, 900, 9000}[seed%4], []int{1, 3, 40, 700, 12000}[seed%5]
		// With no cache at all, every node is rebuilt from its stored changes.
		tree := newTestTree([]int64{0, 1 << 20}[seed/4%2])
		for range min(60, 4+8000/batch) {
			tree.put(t, randomEdits(r, batch, universe))
		}
		fresh := newTestTree(1 << 20)
		fresh.put(t, tree.items)
		if obvious := obviousRoot(tree.items); tree.root.Hash != obvious || fresh.root.Hash != obvious {
			t.Fatalf("seed %d: edited %s, fresh %s, by the rules %s", seed, tree.root.Hash, fresh.root.Hash, obvious)
		}
	}
}

func TestEveryOldRootAgreesWithASortedMap(t *testing.T) {
	for seed := range uint64(8) {
		r := rand.New(rand.NewPCG(seed, 2))
		tree := newTestTree(16 << 10)
		past := map[Root]map[string]Item{}
		for range 40 {
			tree.put(t, randomEdits(r, 60, 1500))
			past[tree.root] = maps.Clone(tree.items)
		}
		for root, want := range past {
			ends := []string{randomKey(r, 1500), randomKey(r, 1500)}
			span := verify.Span{Start: []byte(slices.Min(ends)), End: []byte(slices.Max(ends))}
			var got []string
			err := tree.forest.Scan(root, span, func(key []byte, item Item) error {
				if got = append(got, string(key)); item != want[string(key)] {
					return fmt.Errorf("key %q has the wrong item", key)
				}
				return nil
			})
			keys := slices.DeleteFunc(slices.Sorted(maps.Keys(want)), func(k string) bool { return !span.Contains([]byte(k)) })
			if err != nil || !slices.Equal(got, keys) {
				t.Fatalf("seed %d: scanned %q, %v; want %q", seed, got, err, keys)
			}
			item, found, err := tree.forest.Get(root, []byte(ends[0]))
			if wanted, exists := want[ends[0]]; err != nil || found != exists || item != wanted {
				t.Fatalf("seed %d: Get(%q) = %v, %v, %v", seed, ends[0], item, found, err)
			}
		}
	}
}

func TestUpdateRefusesKeysOutOfOrder(t *testing.T) {
	for _, keys := range [][][]byte{{[]byte("b"), []byte("a")}, {[]byte("a"), []byte("a")}, {{}}} {
		w := newTestTree(0).forest.NewWriter(1, io.Discard)
		if _, err := w.Update(Root{}, keys, func([]Item) {}); err == nil {
			t.Errorf("keys %q were accepted", keys)
		}
	}
}

// Whatever the stream holds, a scan gives the true keys and hashes or says that a node is damaged.
// If the checksums are left alone, it gives the true marks too.
func FuzzDamagedStream(f *testing.F) {
	r := rand.New(rand.NewPCG(3, 3))
	tree := newTestTree(0)
	for range 6 {
		tree.put(f, randomEdits(r, 50, 120))
	}
	want := tree.items
	for i := range 400 {
		f.Add(r.Uint(), []byte{byte(r.Uint())}, i%2 == 0)
	}
	f.Fuzz(func(t *testing.T, offset uint, damage []byte, forged bool) {
		stream := slices.Clone(tree.stream)
		copy(stream[offset%uint(len(stream)):], damage)
		for at := 1; forged && at < len(stream); {
			size, head := binary.Uvarint(tree.stream[at:])
			at += copy(stream[at:], appendRecord(nil, stream[at+head:][:size]))
		}
		seen := 0
		err := NewForest(bytes.NewReader(stream), NewCache(0)).Scan(tree.root, verify.Span{End: []byte("\xff\xff")}, func(key []byte, item Item) error {
			if seen++; item.Hash != want[string(key)].Hash || (!forged && item != want[string(key)]) {
				t.Errorf("key %q has a false item", key)
			}
			return nil
		})
		if !errors.Is(err, ErrDamaged) && (err != nil || seen != len(want)) {
			t.Errorf("saw %d of %d keys, and the error %v", seen, len(want), err)
		}
	})
}

func TestReplacedNodesStayWhileAProofMayWantThem(t *testing.T) {
	var r retired
	release := r.hold()
	for ref := range Ref(10) {
		if over := r.add([]Ref{ref}); len(over) > 0 {
			t.Fatalf("%v left under a proof", over)
		}
	}
	release()
	if over := r.add(nil); len(over) != 11-lagWriters || over[0][0] != 0 {
		t.Errorf("after the proof, %v left", over)
	}
}
