package txn

import "cmp"

// Limits bound what transactions may ask of a Store. A zero field means its default.
type Limits struct {
	KeyBytes      int
	RowBytes      int
	TxBytes       int64 // all of one transaction's writes
	QueuedCommits int
}

// WithDefaults returns l with every zero field set to its default.
func (l Limits) WithDefaults() Limits {
	return Limits{
		KeyBytes:      cmp.Or(l.KeyBytes, 2<<10),
		RowBytes:      cmp.Or(l.RowBytes, 16<<20),
		TxBytes:       cmp.Or(l.TxBytes, 512<<20),
		QueuedCommits: cmp.Or(l.QueuedCommits, 10_000),
	}
}
