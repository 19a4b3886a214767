package wal

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
)

const (
	// segmentSize starts a new segment, and so is about what an idle log keeps on disk.
	segmentSize = 2 << 20
	// growth is how many zeros are written ahead. Syncing bytes that the file already has leaves its size and its
	// extents alone, which spares the file system a commit of its journal.
	growth = 256 << 10

	suffix = ".wal"
)

var zeros [growth]byte

// Log is an open log. One goroutine appends, and another may trim.
type Log struct {
	fs  vfs.FS
	dir string

	file       vfs.File
	end, zeros int64 // where the next frame goes, and how far the file reaches
	next       uint64
	frame      []byte

	mu       sync.Mutex
	segments []*segment // the last is being written
}

type segment struct {
	first uint64
	size  int64
	last  map[int]uint64 // the index of each shard's last record
}

func (l *Log) path(first uint64) string {
	return l.fs.PathJoin(l.dir, fmt.Sprintf("%020d%s", first, suffix))
}

// Open replays the records of the log in dir from the segment that starts at an index, which is what Trim last
// recorded. With 0 there may be no log yet, and one is begun at the index fresh.
func Open(fs vfs.FS, dir string, start, fresh uint64, replay func(index uint64, r Record) error) (*Log, error) {
	l := &Log{fs: fs, dir: dir, next: start}
	firsts, err := l.list()
	if err != nil {
		return nil, err
	}
	if start == 0 {
		if l.next = fresh; len(firsts) > 0 {
			l.next = firsts[0]
		}
	} else if !slices.Contains(firsts, start) {
		return nil, damaged("the log file %s is missing", l.path(start))
	}
	for _, first := range firsts {
		if first < start {
			err = fs.Remove(l.path(first))
		} else if err = l.replay(first, replay); err != nil {
			err = fmt.Errorf("%s: %w", l.path(first), err)
		}
		if err != nil {
			return nil, err
		}
	}
	return l, l.Rotate()
}

// IsEmpty reports whether the log in dir holds no record, or there is none.
func IsEmpty(fs vfs.FS, dir string) (bool, error) {
	l := &Log{fs: fs, dir: dir}
	firsts, err := l.list()
	for _, first := range firsts {
		if info, err := fs.Stat(l.path(first)); err != nil || info.Size() > int64(headerSize) {
			return false, err
		}
	}
	return err == nil, err
}

func (l *Log) list() (firsts []uint64, err error) {
	names, err := l.fs.List(l.dir)
	for _, name := range names {
		if digits, ok := strings.CutSuffix(name, suffix); ok {
			if first, err := strconv.ParseUint(digits, 10, 64); err == nil {
				firsts = append(firsts, first)
			}
		}
	}
	slices.Sort(firsts)
	return firsts, err
}

func (l *Log) replay(first uint64, apply func(uint64, Record) error) error {
	if first != l.next {
		return damaged("the log before it ends at record %d", l.next-1)
	}
	f, err := l.fs.OpenReadWrite(l.path(first), vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	defer f.Close()
	data, err := io.ReadAll(f)
	if err != nil {
		return err
	}
	records, size, err := parseSegment(data, first)
	if err != nil {
		return err
	}
	// The last frame may never have been synced, or its sync may have failed and left it only in the kernel's cache.
	// What is replayed gets read and signed, so it is written again first.
	if _, err := f.WriteAt(data[:size], 0); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	s := &segment{first: first, size: int64(len(data)), last: map[int]uint64{}}
	l.segments = append(l.segments, s)
	for _, r := range records {
		if err := apply(l.next, r); err != nil {
			return err
		}
		s.last[r.Shard] = l.next
		l.next++
	}
	return nil
}

// Rotate starts a new segment, so that Trim can drop all before it. The segment appears whole or not at all.
func (l *Log) Rotate() error {
	temporary := l.fs.PathJoin(l.dir, "next")
	f, err := l.fs.Create(temporary, vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	if _, err = f.Write(append([]byte(magic), formatVersion)); err == nil {
		err = f.Sync()
	}
	if err == nil {
		err = l.fs.Rename(temporary, l.path(l.next))
	}
	if err == nil {
		err = ledger.SyncDir(l.fs, l.dir)
	}
	if err = errors.Join(err, l.Close()); err != nil {
		return errors.Join(err, f.Close())
	}
	l.file, l.end, l.zeros = f, int64(headerSize), int64(headerSize)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.segments = slices.DeleteFunc(l.segments, func(s *segment) bool { return s.first == l.next })
	l.segments = append(l.segments, &segment{first: l.next, size: l.end, last: map[int]uint64{}})
	return nil
}

// Append makes records durable, and returns the index of the first. After an error the log must not be appended to.
func (l *Log) Append(records []Record) (first uint64, err error) {
	if l.end >= segmentSize {
		if err := l.Rotate(); err != nil {
			return 0, err
		}
	}
	l.frame = appendFrame(l.frame[:0], l.next, records)
	end := l.end + int64(len(l.frame))
	if end > l.zeros && len(l.frame) < growth/4 {
		l.frame = append(l.frame, zeros[:]...)
	}
	l.zeros = max(l.zeros, l.end+int64(len(l.frame)))
	if _, err := l.file.WriteAt(l.frame, l.end); err != nil {
		return 0, err
	}
	if err := l.file.SyncData(); err != nil {
		return 0, err
	}
	first, l.end = l.next, end
	l.mu.Lock()
	defer l.mu.Unlock()
	s := l.segments[len(l.segments)-1]
	for _, r := range records {
		s.last[r.Shard] = l.next
		l.next++
	}
	s.size = l.zeros
	return first, nil
}

// Trim drops the oldest segments, given the index up to which each shard needs no record. It first calls record, which
// must durably store where the log then starts.
func (l *Log) Trim(done []uint64, record func(start uint64) error) error {
	l.mu.Lock()
	n := 0
	for n < len(l.segments)-1 && l.segments[n].doneBy(done) {
		n++
	}
	dropped, start := l.segments[:n], l.segments[n].first
	l.segments = slices.Clone(l.segments[n:])
	l.mu.Unlock()
	if n == 0 {
		return nil
	}
	err := record(start)
	for i := 0; i < n && err == nil; i++ {
		err = l.fs.Remove(l.path(dropped[i].first))
	}
	return err
}

func (s *segment) doneBy(done []uint64) bool {
	for shard, last := range s.last {
		if last > done[shard] {
			return false
		}
	}
	return true
}

// Start returns the index at which the oldest segment starts.
func (l *Log) Start() uint64 {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.segments[0].first
}

// Size returns the bytes that the log takes on disk.
func (l *Log) Size() (size int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, s := range l.segments {
		size += s.size
	}
	return size
}

// Close closes the segment being written.
func (l *Log) Close() error {
	f := l.file
	if l.file = nil; f == nil {
		return nil
	}
	return f.Close()
}

// Next returns the index that the next record gets. Only the goroutine that appends may call it.
func (l *Log) Next() uint64 { return l.next }
