// Package form lets nodes that have no cluster agree on the one that founds it, and keeps a node's record of who it is.
//
// Once enough nodes see each other, each pledges itself to the one with the lowest id, durably. A node founds only if it
// has pledged itself to nobody and every node that it sees has pledged itself to it. A pledge is never taken back while
// its holder might have used it: it only passes on when the holder pledges itself to a still lower id, or lapses when
// the holder's folder is gone. So two founders never share a supporter, and if each needs most of the nodes there is
// only one.
package form

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn/local"
)

const formatVersion = 1

// candidateFile holds the record until it names a cluster. Unlike local.MemberFile, it leaves the folder free for a
// single node.
const candidateFile = "candidate.json"

// Record is what a folder says of its node.
type Record struct {
	Format  int     `json:"format"`
	Node    peer.ID `json:"node"`
	Pledge  Pledge  `json:"pledge,omitzero"`
	Cluster uint64  `json:"cluster,omitzero"`
	Founder bool    `json:"founder,omitzero"`
	// Awaited is how many members a founder waits for before it serves.
	Awaited int `json:"awaited,omitzero"`
}

// Load returns a folder's record, or the zero Record.
func Load(disk vfs.FS, dir string) (r Record, _ error) {
	for _, name := range []string{local.MemberFile, candidateFile} {
		path := disk.PathJoin(dir, name)
		file, err := disk.Open(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return r, err
		}
		switch err := errors.Join(json.NewDecoder(file).Decode(&r), file.Close()); {
		case err != nil:
			return r, fmt.Errorf("cannot read %s: %w", path, err)
		case r.Format != formatVersion:
			return r, fmt.Errorf("%s has format version %d; this release reads version %d", path, r.Format, formatVersion)
		case r.Node == 0 || r.Node > peer.MaxID:
			return r, fmt.Errorf("%s names no valid node", path)
		}
		break
	}
	return r, nil
}

// Save replaces a folder's record, atomically and durably.
func (r Record) Save(disk vfs.FS, dir string) error {
	r.Format = formatVersion
	path := disk.PathJoin(dir, candidateFile)
	file, err := disk.Create(path+".tmp", vfs.WriteCategoryUnspecified)
	if err != nil {
		return err
	}
	if err := errors.Join(json.NewEncoder(file).Encode(r), file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := disk.Rename(path+".tmp", path); err != nil {
		return err
	}
	if r.Cluster != 0 {
		if err := disk.Rename(path, disk.PathJoin(dir, local.MemberFile)); err != nil {
			return err
		}
	}
	return ledger.SyncDir(disk, dir)
}

// Lock makes a folder if need be, and keeps other nodes out of it.
func Lock(disk vfs.FS, dir string) (io.Closer, error) {
	var missing []string
	for path := dir; path != disk.PathDir(path); path = disk.PathDir(path) {
		if _, err := disk.Stat(path); errors.Is(err, fs.ErrNotExist) {
			missing = append(missing, path)
		}
	}
	if err := disk.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	for _, made := range missing {
		if err := ledger.SyncDir(disk, disk.PathDir(made)); err != nil {
			return nil, err
		}
	}
	lock, err := disk.Lock(disk.PathJoin(dir, "cluster.lock"))
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s (is another server using it?): %w", dir, err)
	}
	return lock, nil
}
