package shard

import (
	"bytes"
	"sort"

	"github.com/glassdb/glassdb/verify"
)

// Writes are ascending by key, and spans are ascending and disjoint. Each test here leaps through both lists by
// search, so a bulk load costs the transactions beside it next to nothing.

// writesFrom returns the writes at or after a key.
func writesFrom(writes []verify.Write, key []byte) []verify.Write {
	return writes[sort.Search(len(writes), func(i int) bool { return bytes.Compare(writes[i].Key, key) >= 0 }):]
}

func writesIn(writes []verify.Write, span verify.Span) []verify.Write {
	writes = writesFrom(writes, span.Start)
	return writes[:len(writes)-len(writesFrom(writes, span.End))]
}

func findWrite(writes []verify.Write, key []byte) *verify.Write {
	if len(writes) == 0 || bytes.Compare(key, writes[len(writes)-1].Key) > 0 {
		return nil
	}
	if w := &writesFrom(writes, key)[0]; bytes.Equal(w.Key, key) {
		return w
	}
	return nil
}

// spansFrom returns the spans that end after a key.
func spansFrom(spans []verify.Span, key []byte) []verify.Span {
	return spans[sort.Search(len(spans), func(i int) bool { return bytes.Compare(spans[i].End, key) > 0 }):]
}

// writtenIn returns a key of writes that lies in spans, or nil.
func writtenIn(writes []verify.Write, spans []verify.Span) []byte {
	for len(writes) > 0 {
		key := writes[0].Key
		if spans = spansFrom(spans, key); len(spans) == 0 {
			break
		}
		if bytes.Compare(spans[0].Start, key) <= 0 {
			return key
		}
		writes = writesFrom(writes, spans[0].Start)
	}
	return nil
}

func shareKey(a, b []verify.Write) bool {
	for ; len(a) > 0 && len(b) > 0; a, b = b, a {
		if b = writesFrom(b, a[0].Key); len(b) > 0 && bytes.Equal(a[0].Key, b[0].Key) {
			return true
		}
	}
	return false
}

func overlap(a, b []verify.Span) bool {
	for ; len(a) > 0 && len(b) > 0; a, b = b, a {
		if b = spansFrom(b, a[0].Start); len(b) > 0 && bytes.Compare(b[0].Start, a[0].End) < 0 {
			return true
		}
	}
	return false
}

// compareKeys orders keys as a scan meets them.
func compareKeys(a, b []byte, reverse bool) int {
	if reverse {
		a, b = b, a
	}
	return bytes.Compare(a, b)
}

// cutAfter splits a span just after a scan has met a key.
func cutAfter(span verify.Span, key []byte, reverse bool) (done, rest verify.Span) {
	at := verify.KeySpan(key)
	if reverse {
		return verify.Span{Start: at.Start, End: span.End}, verify.Span{Start: span.Start, End: at.Start}
	}
	return verify.Span{Start: span.Start, End: at.End}, verify.Span{Start: at.End, End: span.End}
}
