package wal

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
)

// sample returns a segment that starts at index 5, and where each of its frames ends. Frame i has i+1 records.
func sample() (data []byte, ends []int) {
	data, next := append([]byte(magic), formatVersion), uint64(5)
	var records []Record
	for i := range 3 {
		records = append(records, Record{i, fmt.Append(nil, "entry ", i)})
		data = appendFrame(data, next, records)
		ends, next = append(ends, len(data)), next+uint64(len(records))
	}
	return data, ends
}

func TestOnlyTheLastFrameMayBeTorn(t *testing.T) {
	whole, ends := sample()
	for i := headerSize; i < len(whole); i++ {
		frames, _ := slices.BinarySearch(ends, i+1)
		want := frames * (frames + 1) / 2
		for _, cut := range [][]byte{whole[:i], append(slices.Clone(whole[:i]), make([]byte, 100)...)} {
			if records, _, err := parseSegment(cut, 5); err != nil || len(records) != want {
				t.Fatalf("cut at %d: got %d records and error %v, want %d", i, len(records), err, want)
			}
		}
		changed := slices.Clone(whole)
		changed[i] ^= 0x40
		records, _, err := parseSegment(changed, 5)
		if last := frames == len(ends)-1; last && (err != nil || len(records) != want) || !last && !errors.Is(err, ledger.ErrCorrupt) {
			t.Fatalf("byte %d changed: got %d records and error %v", i, len(records), err)
		}
	}
}

func TestTrimKeepsWhatAnyShardNeedsAndAGapIsRefused(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	fs := vfs.NewMem()
	check(fs.MkdirAll("log", 0o700))
	var replayed []uint64
	replay := func(index uint64, _ Record) error {
		replayed = append(replayed, index)
		return nil
	}
	l, err := Open(fs, "log", 0, 1, replay)
	check(err)
	for i := range 5 {
		_, err := l.Append([]Record{{i % 2, []byte("entry")}})
		check(errors.Join(err, l.Rotate()))
	}
	var start uint64
	check(l.Trim([]uint64{5, 0}, func(s uint64) error {
		start = s
		return nil
	}))
	_, err = Open(fs, "log", start, 0, replay)
	if check(err); !slices.Equal(replayed, []uint64{2, 3, 4, 5}) {
		t.Fatalf("replayed %v", replayed)
	}
	check(fs.Remove(l.path(3)))
	if _, err := Open(fs, "log", start, 0, replay); !errors.Is(err, ledger.ErrCorrupt) {
		t.Fatalf("got error %v", err)
	}
}

func FuzzSegment(f *testing.F) {
	data, ends := sample()
	f.Add(data)
	f.Add(data[headerSize+frameHeaderSize : ends[0]])
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = appendRecords(nil, data) // a checksum would keep the fuzzer out of it
		if records, size, err := parseSegment(data, 5); err == nil {
			if again, _, err := parseSegment(data[:size], 5); err != nil || len(again) != len(records) {
				t.Fatalf("its whole frames give %d records, not %d, and error %v", len(again), len(records), err)
			}
		}
	})
}
