package run

import (
	"iter"

	"github.com/glassdb/glassdb/sql/internal/types"
)

// Pulled returns the rows of a sequence, which ends at its first error.
func Pulled(rows iter.Seq2[[]types.Value, error]) Rows {
	next, stop := iter.Pull2(rows)
	return pulled{next, stop}
}

type pulled struct {
	next func() ([]types.Value, error, bool)
	stop func()
}

func (p pulled) Next() ([]types.Value, error) {
	row, err, _ := p.next()
	if err != nil {
		return nil, err
	}
	return row, nil
}

func (p pulled) Close() { p.stop() }
