package proving

import (
	"iter"
	"strconv"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

type proofPages = iter.Seq2[ledger.ProofPage, error]

// pageRows returns how many rows a page has, and a function that gives the own columns of each.
type pageRows func(page *ledger.ProofPage) (count int, row func(i int) ([]types.Value, error), err error)

// answer is the result of a VERIFY statement.
type answer struct {
	run.Rows
	tag   string // empty for a SELECT's
	count int
}

// newAnswer returns the rows of each page with their evidence. A page that has no row gets one, to carry its proof.
func (s *statement) newAnswer(tag string, pages proofPages, rowsOf pageRows) *answer {
	a := &answer{tag: tag}
	a.Rows = run.Pulled(func(yield func([]types.Value, error) bool) {
		values := make([]types.Value, len(s.columns))
		own, evidence := values[:len(values)-len(evidenceColumns)], values[len(values)-len(evidenceColumns):]
		for page, err := range pages {
			if err != nil {
				yield(nil, err)
				return
			}
			count, row, err := rowsOf(&page)
			evidence[0], evidence[1] = types.NewBool(count > 0), types.NewInt(int64(page.Digest.Block))
			evidence[2], evidence[3] = types.NewText(page.Digest.String()), types.Null
			clear(own)
			for i := range max(count, 1) {
				if i < count && err == nil {
					var cells []types.Value
					cells, err = row(i)
					copy(own, cells)
				}
				if i >= count-1 {
					evidence[3] = types.NewText(page.Proof.String())
				}
				if a.count++; !yield(values, err) || err != nil {
					return
				}
			}
		}
	})
	return a
}

func (a *answer) Tag() string {
	if a.tag != "" {
		return a.tag
	}
	return "SELECT " + strconv.Itoa(a.count)
}

// oneRow is the pageRows of a statement that has no columns of its own.
func oneRow(*ledger.ProofPage) (int, func(int) ([]types.Value, error), error) {
	return 1, func(int) ([]types.Value, error) { return nil, nil }, nil
}
