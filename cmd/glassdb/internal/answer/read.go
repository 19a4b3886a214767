package answer

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/glassdb/glassdb/verify"
)

// ReadProofs reads pages, one a line, and returns them by proof, each first page first. A proof's pages
// come together, in order or in reverse: a history that is listed oldest first ends with its first page.
func ReadProofs(in io.Reader) ([][]verify.Proof, error) {
	var proofs [][]verify.Proof
	var open []verify.Proof
	reversed := false
	lines := bufio.NewReader(in)
	for number, atEnd := 1, false; !atEnd; number++ {
		line, err := lines.ReadString('\n')
		if atEnd = errors.Is(err, io.EOF); err != nil && !atEnd {
			return nil, err
		}
		if line = strings.TrimSpace(strings.TrimPrefix(line, "\uFEFF")); line == "" {
			continue
		}
		page, err := verify.ParseProof(line)
		if err != nil && strings.Contains(line, "|proof") {
			return nil, fmt.Errorf("line %d: %w; give only the column _proof", number, err)
		} else if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		place, more, err := page.UncheckedPage()
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
		if len(open) == 0 {
			reversed = place > 0 && !more
		}
		if open = append(open, page); reversed && place == 0 {
			slices.Reverse(open)
		} else if reversed || more {
			continue
		}
		proofs, open = append(proofs, open), nil
	}
	if len(open) > 0 { // it is not whole, and its check will say which page is missing
		proofs = append(proofs, open)
	}
	if len(proofs) == 0 {
		return nil, fmt.Errorf("%w: the input holds no proof", verify.ErrEvidence)
	}
	return proofs, nil
}
