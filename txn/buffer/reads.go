package buffer

import (
	"bytes"
	"slices"

	"github.com/glassdb/glassdb/verify"
)

// mergeFrom is the fewest spans worth merging before the commit.
const mergeFrom = 1024

// readSet is the spans that a transaction has read.
type readSet struct {
	spans []verify.Span
	open  []*iterator // scans that may yet get further
}

func (r *readSet) add(span verify.Span) {
	if n := len(r.spans); n == cap(r.spans) {
		// Merging before each growth keeps repeated reads of the same keys from taking more memory.
		if n >= mergeFrom {
			r.spans = Merge(r.spans)
		}
		r.spans = slices.Grow(r.spans, max(len(r.spans), 4))
	}
	r.spans = append(r.spans, span)
}

func (r *readSet) all() []verify.Span {
	for _, it := range r.open {
		it.noteProgress()
	}
	r.spans = Merge(r.spans)
	return r.spans
}

// Merge sorts spans in place and joins those that overlap.
func Merge(spans []verify.Span) []verify.Span {
	slices.SortFunc(spans, func(a, b verify.Span) int { return bytes.Compare(a.Start, b.Start) })
	merged := spans[:0]
	for _, span := range spans {
		last := len(merged) - 1
		if last < 0 || bytes.Compare(span.Start, merged[last].End) >= 0 {
			merged = append(merged, span)
		} else if bytes.Compare(span.End, merged[last].End) > 0 {
			merged[last].End = span.End
		}
	}
	return merged
}
