package demo

import (
	"bytes"
	"errors"
	"slices"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn/local"
)

// Tamper does what a dishonest operator would. In a stopped node's folder it finds the stored
// record that ends with some bytes, and rewrites that ending through Pebble, checksums and all.
func Tamper(dir string, ending, forged []byte) (err error) {
	folder, err := local.OpenFolder(dir, ledger.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	store := folder.DB.Pebble()
	records, err := store.NewIter(&pebble.IterOptions{LowerBound: []byte("L"), UpperBound: []byte("M")})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, records.Close()) }()
	for valid := records.Last(); valid; valid = records.Prev() { // versions sort last
		if start, found := bytes.CutSuffix(records.Value(), ending); found {
			return store.Set(records.Key(), slices.Concat(start, forged), pebble.Sync)
		}
	}
	return errors.New("no stored record ends with the bytes to alter")
}
