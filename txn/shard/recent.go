package shard

import (
	"bytes"
	"slices"
	"sort"

	"github.com/google/btree"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

const (
	// runWrites is the number of writes from which a commit is searched where it lies, and not indexed.
	runWrites = 2048
	// keptSize is how much of what is sealed stays in memory, to validate against and to serve hot rows.
	keptSize = 4 << 20
)

// recent is the committed-data map: every version that is not in the ledger yet, and the newest that are. A key's
// versions leave oldest first, so one found here is newer than any that is only in the ledger.
type recent struct {
	commits []*attempt // in the order applied
	size    int64
	keys    map[string]*versions
	runs    []*attempt

	// The order of keys is built when a range is asked for, and dropped once keeping it has cost more than that did.
	ordered *btree.BTreeG[*versions]
	unasked int // keys added since the last range

	// No version that is only in the ledger is later than horizon. Within a table or index, none is later than both
	// opened and its entry in evicted.
	horizon, opened verify.Time
	evicted         map[uint32]verify.Time
	// pins has a block for each validation under way. The commits in later blocks stay until it ends.
	pins []uint64
}

// versions are one key's, oldest first.
type versions struct {
	key   string
	list  []version
	first [1]version
}

type version struct {
	time verify.Time
	*verify.Write
}

func newRecent(stored verify.Time) recent {
	return recent{keys: map[string]*versions{}, horizon: stored, opened: stored, evicted: map[uint32]verify.Time{}}
}

// at returns the newest version up to a time. Its Write is nil if there is none.
func (v *versions) at(t verify.Time) version {
	n := len(v.list)
	if v.list[n-1].time > t {
		if n = sort.Search(n, func(i int) bool { return v.list[i].time > t }); n == 0 {
			return version{}
		}
	}
	return v.list[n-1]
}

func (m *recent) add(a *attempt) {
	m.commits, m.size = append(m.commits, a), m.size+a.size
	if len(a.tx.Writes) >= runWrites {
		m.runs = append(m.runs, a)
		return
	}
	for i := range a.tx.Writes {
		w := &a.tx.Writes[i]
		v := m.keys[string(w.Key)]
		if v == nil {
			v = &versions{key: string(w.Key)}
			v.list = v.first[:0]
			if m.keys[v.key] = v; m.ordered != nil {
				m.ordered.ReplaceOrInsert(v)
				m.unasked++
			}
		}
		if v.list = append(v.list, version{a.tx.Time, w}); cap(v.list) > 1 {
			v.first[0] = version{}
		}
	}
}

// evict drops the oldest commits that are stored, given the size of those that are not.
func (m *recent) evict(stored uint64, unsealed int64) {
	if m.unasked > len(m.keys) {
		m.ordered = nil
	}
	if len(m.pins) > 0 {
		stored = m.pins[0]
	}
	for m.size-unsealed > keptSize && m.commits[0].block <= stored {
		a := m.commits[0]
		m.commits[0], m.commits, m.size = nil, m.commits[1:], m.size-a.size
		m.horizon = max(m.horizon, a.tx.Time)
		m.noteEvicted(a)
		if len(a.tx.Writes) >= runWrites {
			m.runs = slices.Delete(m.runs, 0, 1)
			continue
		}
		for i := range a.tx.Writes {
			v := m.keys[string(a.tx.Writes[i].Key)]
			if v.list[0], v.list = (version{}), v.list[1:]; len(v.list) > 0 {
				continue
			}
			if delete(m.keys, v.key); m.ordered != nil {
				m.ordered.Delete(v)
			}
		}
	}
}

func (m *recent) unpin(block uint64) {
	i := slices.Index(m.pins, block)
	m.pins = slices.Delete(m.pins, i, i+1)
}

func (m *recent) noteEvicted(a *attempt) {
	for writes := a.tx.Writes; len(writes) > 0; {
		object := objectOf(writes[0].Key)
		m.evicted[object] = max(m.evicted[object], a.tx.Time)
		n := 1
		for n < len(writes) && objectOf(writes[n].Key) == object {
			n++
		}
		writes = writes[n:]
	}
}

// objectOf returns the table or index of a key. All other keys share the object 0.
func objectOf(key []byte) uint32 {
	if id, ok := row.ObjectOf(key); ok {
		return id
	}
	return 0
}

// horizonOf returns a time after which every version in a span is in the map.
func (m *recent) horizonOf(span verify.Span) verify.Time {
	object, space := objectOf(span.Start), verify.SpaceOf(span.Start)
	if span.IsKey() || space == verify.SpaceOf(span.End) && object == objectOf(span.End) && (object != 0 || space == verify.CatalogSpace) {
		return max(m.opened, m.evicted[object])
	}
	return m.horizon
}

// get returns a key's newest version up to a time. Its Write is nil if the map has none.
func (m *recent) get(key []byte, t verify.Time) (found version) {
	if v := m.keys[string(key)]; v != nil {
		found = v.at(t)
	}
	for _, run := range m.runs {
		if run.tx.Time <= t && run.tx.Time > found.time {
			if w := findWrite(run.tx.Writes, key); w != nil {
				found = version{run.tx.Time, w}
			}
		}
	}
	return found
}

// visit walks the indexed keys of a span for as long as each returns true.
func (m *recent) visit(span verify.Span, reverse bool, each func(*versions) bool) {
	if m.unasked = 0; m.ordered == nil {
		m.ordered = btree.NewG(16, func(a, b *versions) bool { return a.key < b.key })
		for _, v := range m.keys {
			m.ordered.ReplaceOrInsert(v)
		}
	}
	start, end := &versions{key: string(span.Start)}, &versions{key: string(span.End)}
	if !reverse {
		m.ordered.AscendRange(start, end, each)
		return
	}
	m.ordered.DescendLessOrEqual(end, func(v *versions) bool { return v.key == end.key || v.key >= start.key && each(v) })
}

// changedIn returns a key of span that has a version later than since, or nil.
func (m *recent) changedIn(span verify.Span, since verify.Time) (key []byte) {
	if span.IsKey() {
		if m.get(span.Start, verify.Forever).time > since {
			return span.Start
		}
		return nil
	}
	return m.changedByCommit([]verify.Span{span}, since)
}

// changed returns a key of spans that has a version later than since, or nil.
func (m *recent) changed(spans []verify.Span, since verify.Time) []byte {
	const fewRanges = 8
	var few [fewRanges]verify.Span
	ranges := few[:0]
	if len(spans) > 4*len(m.after(since)) {
		return m.changedByCommit(spans, since)
	}
	for _, span := range spans {
		if !span.IsKey() {
			ranges = append(ranges, span)
		} else if key := m.changedIn(span, since); key != nil {
			return key
		}
	}
	return m.changedByCommit(ranges, since)
}

func (m *recent) changedByCommit(spans []verify.Span, since verify.Time) []byte {
	if len(spans) == 0 {
		return nil
	}
	for _, a := range m.after(since) {
		if a.tx.Time > since {
			if key := writtenIn(a.tx.Writes, spans); key != nil {
				return key
			}
		}
	}
	return nil
}

// after returns commits among which are all that are later than a time.
func (m *recent) after(t verify.Time) []*attempt {
	// Most snapshots are young, and the newest commits are in the processor's cache.
	from := len(m.commits)
	for stride := 1; from > 0 && m.commits[from-1].clock > t; stride *= 2 {
		from = max(from-stride, 0)
	}
	tail := m.commits[from:]
	return tail[sort.Search(len(tail), func(i int) bool { return tail[i].clock > t }):]
}

// newest returns the versions at a time of the first keys of a span, in the order of the scan. If more may follow, it
// returns the part of the span that they cover.
func (m *recent) newest(span verify.Span, t verify.Time, reverse bool, limit int) ([]version, verify.Span) {
	var found []version
	covered := span
	m.visit(span, reverse, func(v *versions) bool {
		if len(found) == limit {
			covered, _ = cutAfter(covered, found[limit-1].Key, reverse)
			return false
		}
		if visible := v.at(t); visible.Write != nil {
			found = append(found, visible)
		}
		return true
	})
	indexed := len(found)
	for _, run := range m.runs {
		if run.tx.Time > t {
			continue
		}
		writes := writesIn(run.tx.Writes, covered)
		if len(writes) > limit && reverse {
			writes = writes[len(writes)-limit:]
			covered, _ = cutAfter(covered, writes[0].Key, reverse)
		} else if len(writes) > limit {
			writes = writes[:limit]
			covered, _ = cutAfter(covered, writes[limit-1].Key, reverse)
		}
		for i := range writes {
			found = append(found, version{run.tx.Time, &writes[i]})
		}
	}
	if len(found) == indexed {
		return found, covered
	}
	found = slices.DeleteFunc(found, func(v version) bool { return !covered.Contains(v.Key) })
	slices.SortFunc(found, func(a, b version) int {
		if order := compareKeys(a.Key, b.Key, reverse); order != 0 {
			return order
		}
		return int(b.time - a.time)
	})
	return slices.CompactFunc(found, func(a, b version) bool { return bytes.Equal(a.Key, b.Key) }), covered
}
