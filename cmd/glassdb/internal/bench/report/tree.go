package report

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/glassdb/glassdb/kvmap"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
	"github.com/glassdb/glassdb/verify/row"
)

// storedTree is a POS-tree whose nodes are in a file, as a shard's are. It syncs every update, where a shard syncs every few.
type storedTree struct {
	file   *os.File
	out    *bufio.Writer
	forest *kvmap.Forest
	root   kvmap.Root
	end    uint64
}

func (t *storedTree) update(keys [][]byte) (err error) {
	w := t.forest.NewWriter(t.end, t.out)
	t.root, err = w.Update(t.root, keys, func(items []kvmap.Item) {
		for i := range items {
			for at := 0; at < len(verify.Hash{}); at += 8 {
				binary.LittleEndian.PutUint64(items[i].Hash[at:], rand.Uint64())
			}
		}
	})
	t.end = w.Close()
	return errors.Join(err, t.out.Flush(), t.file.Sync())
}

// leastHashes returns the hashes that updating keys cannot do without: one for each key, and one for each fork above any.
func (t *storedTree) leastHashes(keys [][]byte) (int, error) {
	spans := make([]verify.Span, len(keys))
	for i, key := range keys {
		spans[i] = verify.KeySpan(key)
	}
	var pruned []byte
	err := t.forest.Prove(&pruned, t.root, spans, func(tree *verify.TreeWriter, _ []byte, item *verify.Hash) error {
		tree.Pruned(*item)
		return nil
	})
	// All that is left is forks and pruned subtrees, as docs/format.md writes them.
	const fork = 2
	forks := 0
	for r := codec.NewReader(pruned); r.Len() > 0; {
		if r.Byte() == fork {
			forks++
			r.Uint()
			r.Bytes()
		} else {
			r.Take(len(verify.Hash{}))
		}
	}
	return len(keys) + forks, err
}

func (s *suite) tree() error {
	const blocks, perBlock = 300, 1000
	file, err := os.CreateTemp(s.scratch, "tree-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	t := &storedTree{file: file, out: bufio.NewWriterSize(io.NewOffsetWriter(file, 1), 1<<20), end: 1}
	t.forest = kvmap.NewForest(file, kvmap.NewCache(ledger.DefaultCacheSize/5*2))
	all := make([][]byte, s.entries())
	for id := range all {
		all[id] = row.AppendIntKey(row.RowPrefix(16384), int64(id))
	}
	if err := t.update(all); err != nil {
		return err
	}
	var updating, hashing time.Duration
	for range blocks {
		keys := make([][]byte, perBlock)
		for i := range keys {
			keys[i] = all[rand.IntN(len(all))]
		}
		slices.SortFunc(keys, bytes.Compare)
		keys = slices.CompactFunc(keys, bytes.Equal)
		started := time.Now()
		if err := t.update(keys); err != nil {
			return err
		}
		updating += time.Since(started)
		hashes, err := t.leastHashes(keys)
		if err != nil {
			return err
		}
		started = time.Now()
		for h := t.root.Hash; hashes > 0; hashes-- {
			h = verify.InnerHash(h, h, keys[0])
		}
		hashing += time.Since(started)
	}
	s.compareTimes("Tree update, 1,000 of 1,000,000 keys, beside its hashes", updating/blocks, hashing/blocks, target{atMost: 4})
	return nil
}
