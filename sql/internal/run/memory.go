package run

import "github.com/glassdb/glassdb/sql/sqlerr"

// Memory counts the bytes that one execution holds in sorts, hash tables and
// other buffers. One goroutine uses it. A nil Memory has no limit.
type Memory struct {
	Limit int64
	used  int64
}

// Grow counts n more bytes, or fails if they would pass the limit.
func (m *Memory) Grow(n int) error {
	if err := m.Fits(n); err != nil || m == nil {
		return err
	}
	m.used += int64(n)
	return nil
}

// Fits is Grow for a value that is about to be made and will not be kept: it counts nothing.
func (m *Memory) Fits(n int) error {
	if m == nil || int64(n) <= m.Limit-m.used {
		return nil
	}
	return sqlerr.New(sqlerr.OutOfMemory, "the query needs more than its limit of %d bytes of working memory", m.Limit).
		WithHint("The server's --max-query-memory flag sets the limit.")
}

// Shrink gives back n bytes. Whatever is still counted when the execution ends needs no Shrink.
func (m *Memory) Shrink(n int) {
	if m != nil {
		m.used -= int64(n)
	}
}
