package kvmap

import (
	"bytes"
	"cmp"
)

// aheadRun is how many items pass between the two goroutines of UpdateAhead at a time.
const aheadRun = 512

// UpdateAhead is Update for a large update with a costly edit. It calls edit in order from a
// second goroutine, which runs ahead of the hashing, and has ended when UpdateAhead returns.
func (w *Writer) UpdateAhead(root Root, keys [][]byte, edit Edit) (Root, error) {
	runs := make(chan []Item, 16)
	var lookupErr error
	go func() {
		defer close(runs)
		run, next := make([]Item, 0, aheadRun), 0
		lookupErr = w.forest.lookup(root, keys, func(old Item) {
			if run, next = append(run, edit(next, old)), next+1; len(run) == aheadRun || next == len(keys) {
				runs <- run
				run = make([]Item, 0, aheadRun)
			}
		})
	}()
	var run []Item
	updated, err := w.Update(root, keys, func(int, Item) (item Item) {
		if len(run) == 0 {
			run = <-runs
		}
		if len(run) > 0 { // or the lookup has failed
			item, run = run[0], run[1:]
		}
		return item
	})
	for range runs {
	}
	return updated, cmp.Or(err, lookupErr)
}

// lookup calls found with the item of each of keys, which ascend, or with zero.
func (f *Forest) lookup(root Root, keys [][]byte, found func(Item)) error {
	if root.Ref != 0 && len(keys) > 0 {
		n, err := f.load(root)
		for i := 0; err == nil && i < n.count; i++ {
			within := 0
			for ; within < len(keys) && bytes.Compare(keys[within], n.last(i)) <= 0; within++ {
				if n.level == 0 && bytes.Equal(keys[within], n.key(i)) {
					found(n.item(i))
				} else if n.level == 0 {
					found(Item{})
				}
			}
			if n.level > 0 {
				err = f.lookup(Root{Hash: n.hashes[2*i], Ref: n.children[i]}, keys[:within], found)
			}
			keys = keys[within:]
		}
		if err != nil {
			return err
		}
	}
	for range keys {
		found(Item{})
	}
	return nil
}
