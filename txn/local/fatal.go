package local

import (
	"fmt"
	"strings"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
)

// fatalFS reports a failed write before Pebble sees it. Left to itself, Pebble panics in a goroutine of its own on some,
// and retries others without pause for as long as the disk is full.
type fatalFS struct {
	vfs.FS
	fatal func(error) // does not return
}

func (f fatalFS) Unwrap() vfs.FS { return f.FS }

func (f fatalFS) check(err error) error {
	if err != nil {
		f.fatal(fmt.Errorf("the store cannot be written: %w", err))
	}
	return err
}

func (f fatalFS) watch(file vfs.File, err error) (vfs.File, error) {
	return fatalFile{file, f}, f.check(err)
}

func (f fatalFS) Create(name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	// A marker names a file that Pebble has just made. Without this, a crash could keep the marker and lose the file.
	if strings.HasPrefix(f.PathBase(name), "marker.") {
		if err := f.check(ledger.SyncDir(f.FS, f.PathDir(name))); err != nil {
			return nil, err
		}
	}
	return f.watch(f.FS.Create(name, category))
}

func (f fatalFS) ReuseForWrite(old, name string, category vfs.DiskWriteCategory) (vfs.File, error) {
	return f.watch(f.FS.ReuseForWrite(old, name, category))
}

func (f fatalFS) OpenDir(name string) (vfs.File, error) {
	dir, err := f.FS.OpenDir(name)
	if err != nil {
		return nil, err
	}
	return fatalFile{dir, f}, nil
}

type fatalFile struct {
	vfs.File
	fs fatalFS
}

func (f fatalFile) Write(p []byte) (int, error) {
	n, err := f.File.Write(p)
	return n, f.fs.check(err)
}

func (f fatalFile) Sync() error     { return f.fs.check(f.File.Sync()) }
func (f fatalFile) SyncData() error { return f.fs.check(f.File.SyncData()) }

func (f fatalFile) SyncTo(length int64) (full bool, err error) {
	full, err = f.File.SyncTo(length)
	return full, f.fs.check(err)
}
