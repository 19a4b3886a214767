package archive

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/ledger/backup"
	"github.com/glassdb/glassdb/verify"
)

// Set is a full backup and the incremental ones after it, open for one reading.
type Set struct{ files []file }

type file struct {
	*backup.Reader
	handle *os.File
}

// OpenSet opens at least one backup file, in any order.
func OpenSet(paths []string) (*Set, error) {
	s := &Set{}
	for _, path := range paths {
		handle, err := os.Open(path)
		if err != nil {
			s.Close()
			return nil, err
		}
		reader, err := backup.NewReader(handle)
		if s.files = append(s.files, file{reader, handle}); err == nil && reader.To.Ledger != s.files[0].To.Ledger {
			err = fmt.Errorf("%w: it is of another ledger than %s", verify.ErrEvidence, paths[0])
		}
		if err != nil {
			s.Close()
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	slices.SortStableFunc(s.files, func(a, b file) int {
		return cmp.Or(cmp.Compare(a.From.Block, b.From.Block), cmp.Compare(a.To.Block, b.To.Block))
	})
	return s, nil
}

// Close closes the files.
func (s *Set) Close() {
	for _, f := range s.files {
		_ = f.handle.Close() // it was only read
	}
}

// last returns the backup that reaches furthest.
func (s *Set) last() file {
	last := s.files[0]
	for _, f := range s.files {
		if f.To.Block >= last.To.Block {
			last = f
		}
	}
	return last
}

// Newest returns the digest that the set claims to end at.
func (s *Set) Newest() verify.Digest { return s.last().To }

// replay rebuilds the ledger up to a block in an empty store, and returns that block's digest. The
// trusted digest, unless it is nil, must be on the way.
func (s *Set) replay(ctx context.Context, db *ledger.DB, last uint64, trusted *verify.Digest, progress Progress) (reached verify.Digest, err error) {
	into, err := db.Copy(s.Newest().Ledger)
	if err != nil {
		return reached, err
	}
	reached = s.files[0].From
	for i, f := range s.files {
		if i > 0 && f.From.Block > last {
			break
		}
		if err := f.Replay(ctx, into, last, func(d verify.Digest) {
			if d.Block > reached.Block {
				reached = d
				progress(d.Block, last)
			}
		}); err != nil {
			return reached, fmt.Errorf("%s: %w", f.handle.Name(), err)
		}
	}
	if trusted != nil {
		err = into.Confirm(*trusted)
	}
	return reached, err
}
