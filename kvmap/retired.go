package kvmap

import (
	"slices"
	"sync"
)

// lagWriters is how many Writers a replaced node outlasts in any case, since proofs tend to lag a block or two behind.
const lagWriters = 3

// retired is the nodes that Writers have replaced, and that are still cached. They leave when no proof is likely to
// want them: the clock would get to them only after they had filled the cache.
type retired struct {
	mu      sync.Mutex
	lists   [][]Ref  // one for each of the last Writers
	writers uint64   // that have closed
	provers []uint64 // for each proof under way, how many had when it began
}

// hold keeps the nodes that a proof which begins now may want, until release is called.
func (r *retired) hold() (release func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	began := r.writers
	r.provers = append(r.provers, began)
	return func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		i := slices.Index(r.provers, began)
		r.provers = slices.Delete(r.provers, i, i+1)
	}
}

// add takes the nodes that a Writer has replaced, and returns those whose time is up.
func (r *retired) add(replaced []Ref) [][]Ref {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.lists, r.writers = append(r.lists, replaced), r.writers+1
	keep := lagWriters
	if len(r.provers) > 0 {
		keep += int(r.writers - r.provers[0])
	}
	n := max(len(r.lists)-keep, 0)
	over := slices.Clone(r.lists[:n])
	r.lists = slices.Delete(r.lists, 0, n)
	return over
}
