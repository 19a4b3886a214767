package ledger

import (
	"errors"
	"fmt"
	"io/fs"
	"sync"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// nodeFiles keeps each shard's file open for as long as the store is, since a Shard is never closed.
type nodeFiles struct {
	fs       vfs.FS
	dir      string
	readOnly bool

	mu      sync.Mutex
	byShard map[int]vfs.File
}

func (f *nodeFiles) path(shard int) string {
	return f.fs.PathJoin(f.dir, fmt.Sprintf("trees-%d", shard))
}

func (f *nodeFiles) open(shard int) (file vfs.File, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if file = f.byShard[shard]; file != nil {
		return file, nil
	}
	if f.readOnly {
		file, err = f.fs.Open(f.path(shard), vfs.RandomReadsOption)
	} else if file, err = f.fs.OpenReadWrite(f.path(shard), vfs.WriteCategoryUnspecified, vfs.RandomReadsOption); err == nil {
		if err = SyncDir(f.fs, f.dir); err != nil {
			err = errors.Join(err, file.Close())
		}
	}
	if err == nil {
		f.byShard[shard] = file
	}
	return file, err
}

func (f *nodeFiles) remove(shard int) (err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if file := f.byShard[shard]; file != nil {
		delete(f.byShard, shard)
		err = file.Close()
	}
	if removal := f.fs.Remove(f.path(shard)); !errors.Is(removal, fs.ErrNotExist) {
		return errors.Join(err, removal)
	}
	return err
}

// size leaves out a file that cannot be asked: it is only for reports.
func (f *nodeFiles) size() (total int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, file := range f.byShard {
		if info, err := file.Stat(); err == nil {
			total += info.Size()
		}
	}
	return total
}

func (f *nodeFiles) close() (err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, file := range f.byShard {
		err = errors.Join(err, file.Close())
	}
	return err
}
