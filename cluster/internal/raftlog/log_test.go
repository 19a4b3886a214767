package raftlog

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"
	"go.etcd.io/raft/v3"
	"go.etcd.io/raft/v3/raftpb"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/ledger"
)

const group = peer.Group(3)

// bench is a log on a disk that can crash.
type bench struct {
	*Log
	t    *testing.T
	disk *vfs.MemFS
	db   *ledger.DB
}

func must(t *testing.T, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

func newBench(t *testing.T) *bench {
	b := &bench{t: t, disk: vfs.NewCrashableMem()}
	store := b.openStore()
	must(t, store.Create(group, 9))
	b.Log = &Log{store: store}
	b.rebase(Base{Index: 1, Term: 1, Conf: Conf{Voters: []peer.Replica{9}}})
	t.Cleanup(b.closeStore)
	return b
}

func (b *bench) openStore() *Store {
	var err error
	b.db, err = ledger.Open("db", ledger.Options{FS: b.disk, CacheSize: 4 << 20})
	must(b.t, err)
	return NewStore(b.db.Pebble(), func(err error) { b.t.Error(err) })
}

func (b *bench) closeStore() {
	b.store.Close()
	must(b.t, b.db.Close())
}

func (b *bench) openLog(store *Store) {
	var err error
	b.Log, err = store.Open(group)
	must(b.t, err)
}

func (b *bench) crash() {
	b.disk = b.disk.CrashClone(vfs.CrashCloneCfg{})
	b.closeStore()
	b.openLog(b.openStore())
}

func (b *bench) rebase(base Base) {
	must(b.t, b.store.Rebase(group, base, func(*pebble.Batch) error { return nil }))
	b.openLog(b.store)
}

func (b *bench) append(term, vote uint64, entries ...*raftpb.Entry) {
	stored := make(chan struct{})
	b.Append(&raftpb.Message{Term: &term, Vote: &vote, Entries: entries}, func() { close(stored) })
	<-stored
}

func entry(index, term uint64, data []byte) *raftpb.Entry {
	return &raftpb.Entry{Index: &index, Term: &term, Data: data}
}

func TestTheLogAgreesWithASliceThroughOverwritesTruncationAndCrashes(t *testing.T) {
	for seed := range uint64(4) {
		b, random := newBench(t), rand.New(rand.NewPCG(seed, 0))
		want := []*raftpb.Entry{nil, entry(1, 1, nil)} // by index
		term, committed := uint64(1), uint64(1)
		for range 120 {
			switch last := uint64(len(want) - 1); random.IntN(10) {
			case 0:
				b.crash()
			case 1:
				committed = last
				b.Truncate(committed, 2<<10)
			case 2: // a new leader
				term, want = term+1, want[:1+committed+random.Uint64N(last-committed+1)]
				fallthrough
			default:
				from := len(want)
				for range 1 + random.IntN(3) {
					size := []int{0, 10, 500, 500, 500, 500, 500, cacheBytes / 8}[random.IntN(8)]
					want = append(want, entry(uint64(len(want)), term, bytes.Repeat([]byte{byte(random.Uint32())}, size)))
				}
				b.append(term, 9, want[from:]...)
			}
			first, _ := b.FirstIndex()
			if last, _ := b.LastIndex(); last != uint64(len(want)-1) || first > committed+1 {
				t.Fatalf("seed %d: the log goes from %d to %d; %d of %d entries are committed", seed, first, last, committed, len(want)-1)
			}
			got, err := b.Entries(first, uint64(len(want)), math.MaxUint64)
			must(t, err)
			if !slices.EqualFunc(got, want[first:], func(a, b *raftpb.Entry) bool {
				return a.GetIndex() == b.GetIndex() && a.GetTerm() == b.GetTerm() && bytes.Equal(a.GetData(), b.GetData())
			}) {
				t.Fatalf("seed %d: the entries from %d on differ", seed, first)
			}
		}
		if _, err := b.Entries(2, 3, math.MaxUint64); !errors.Is(err, raft.ErrCompacted) {
			t.Errorf("seed %d: the log was never truncated: %v", seed, err)
		}
	}
}

func TestAVoteOutlastsACrashAndASnapshotOfItsTerm(t *testing.T) {
	b := newBench(t)
	b.append(5, 7)
	b.crash()
	b.rebase(Base{Index: 20, Term: 5})
	if hard, _, _ := b.InitialState(); hard.GetTerm() != 5 || hard.GetVote() != 7 || hard.GetCommit() != 20 {
		t.Errorf("the state is %v", hard)
	}
}

func TestASnapshotKeepsOnlyTheEntriesThatFollowFromIt(t *testing.T) {
	for baseTerm, wantLast := range map[uint64]uint64{2: 4, 3: 3} {
		b := newBench(t)
		b.append(2, 0, entry(2, 2, nil), entry(3, 2, nil), entry(4, 2, nil))
		b.rebase(Base{Index: 3, Term: baseTerm})
		if last, _ := b.LastIndex(); last != wantLast {
			t.Errorf("after a snapshot of term %d the log ends at %d, want %d", baseTerm, last, wantLast)
		}
	}
}

func TestAGapOrAnUnknownFormatIsRefused(t *testing.T) {
	b := newBench(t)
	b.append(1, 0, entry(2, 1, nil), entry(3, 1, nil))
	must(t, b.db.Pebble().Delete(entryKey(group, 2), nil))
	if _, err := b.store.Open(group); !errors.Is(err, ledger.ErrCorrupt) {
		t.Errorf("with an entry missing: %v", err)
	}
	must(t, b.db.Pebble().Set(key(kindStart, group), encodeNumbers(formatVersion+1, 9, 1, 1), nil))
	if _, err := b.store.Open(group); err == nil || !strings.Contains(err.Error(), "format version 2") {
		t.Errorf("with another format: %v", err)
	}
}
