// Package codec is the primitives of GlassDB's binary formats.
//
// Every value has exactly one encoding, and a Reader refuses any other:
//
//	uint    unsigned LEB128, in as few bytes as hold it
//	int64   8 bytes, big-endian
//	bool    one byte, 0 or 1
//	bytes   a uint length, then that many bytes
//
// A Reader remembers its first error and returns zero values from then on, so
// a decoder reads straight through and checks once, with End.
package codec

import (
	"encoding/binary"
	"fmt"
)

// AppendUint appends a uint.
func AppendUint(dst []byte, n uint64) []byte { return binary.AppendUvarint(dst, n) }

// AppendCount appends a length, or any int that is not negative, as a uint.
func AppendCount(dst []byte, n int) []byte { return binary.AppendUvarint(dst, uint64(n)) }

// AppendInt64 appends an int64.
func AppendInt64(dst []byte, n int64) []byte { return binary.BigEndian.AppendUint64(dst, uint64(n)) }

// AppendBool appends a bool.
func AppendBool(dst []byte, b bool) []byte {
	if b {
		return append(dst, 1)
	}
	return append(dst, 0)
}

// AppendBytes appends b behind its length.
func AppendBytes[T ~[]byte | ~string](dst []byte, b T) []byte {
	return append(AppendCount(dst, len(b)), b...)
}

// AppendAfter appends key as the length of the longest prefix that it shares
// with previous, and then the rest as bytes.
func AppendAfter(dst, previous, key []byte) []byte {
	shared := SharedPrefix(previous, key)
	return AppendBytes(AppendCount(dst, shared), key[shared:])
}

// SharedPrefix returns the length of the longest prefix of both a and b.
func SharedPrefix(a, b []byte) int {
	n := min(len(a), len(b))
	for i := range n {
		if a[i] != b[i] {
			return i
		}
	}
	return n
}

// Reader decodes from a byte slice. The slices that it returns alias that slice.
type Reader struct {
	data []byte
	at   int // moving an index, unlike a slice, needs no word with the collector
	err  error
}

// NewReader returns a Reader of data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// Failf records an error, unless there is one already.
func (r *Reader) Failf(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
		r.at = len(r.data)
	}
}

// Err returns the first error.
func (r *Reader) Err() error { return r.err }

// Len returns the number of unread bytes.
func (r *Reader) Len() int { return len(r.data) - r.at }

// End returns the first error, counting unread bytes as one.
func (r *Reader) End() error {
	if r.Len() > 0 {
		r.Failf("%d bytes follow the end", r.Len())
	}
	return r.err
}

// Take reads n bytes.
func (r *Reader) Take(n int) []byte {
	if n > len(r.data)-r.at || r.err != nil {
		return r.cutShort()
	}
	r.at += n
	return r.data[r.at-n : r.at : r.at]
}

func (r *Reader) cutShort() []byte {
	r.Failf("it is cut short")
	return nil
}

// Rest reads all that is left.
func (r *Reader) Rest() []byte { return r.Take(r.Len()) }

// Fill reads len(dst) bytes into dst.
func (r *Reader) Fill(dst []byte) { copy(dst, r.Take(len(dst))) }

// Byte reads one byte.
func (r *Reader) Byte() byte {
	if r.at == len(r.data) {
		r.cutShort()
		return 0
	}
	r.at++
	return r.data[r.at-1]
}

// Version reads a format version, and refuses any but known.
func (r *Reader) Version(known byte) {
	if v := r.Byte(); v != known {
		r.Failf("format version %d is unknown to this release, which reads version %d", v, known)
	}
}

// Bool reads a bool.
func (r *Reader) Bool() bool {
	b := r.Byte()
	if b > 1 {
		r.Failf("%d is not a bool", b)
	}
	return b == 1
}

// Int64 reads an int64.
func (r *Reader) Int64() int64 {
	if b := r.Take(8); b != nil {
		return int64(binary.BigEndian.Uint64(b))
	}
	return 0
}

// Uint reads a uint.
func (r *Reader) Uint() uint64 {
	rest := r.data[r.at:]
	n, size := binary.Uvarint(rest)
	if size <= 0 || (size > 1 && rest[size-1] == 0) {
		r.Failf("a number is cut short, too large or padded")
		return 0
	}
	r.at += size
	return n
}

// AtMost reads a uint that is no greater than limit.
func (r *Reader) AtMost(limit int) int {
	if r.at < len(r.data) && int(r.data[r.at]) <= min(limit, 0x7F) { // most are one byte
		r.at++
		return int(r.data[r.at-1])
	}
	n := r.Uint()
	if limit < 0 || n > uint64(limit) {
		r.Failf("the number %d is out of range", n)
		return 0
	}
	return int(n)
}

// Count reads the length of a list whose items each take at least itemSize
// bytes. A forged length therefore cannot claim much more memory than the input has.
func (r *Reader) Count(itemSize int) int { return r.AtMost(r.Len() / itemSize) }

// Bytes reads bytes. The result is nil only after an error.
func (r *Reader) Bytes() []byte { return r.Take(r.AtMost(r.Len())) }

// Text reads bytes as a string.
func (r *Reader) Text() string { return string(r.Bytes()) }

// After reads what AppendAfter wrote, and appends the key to dst.
func (r *Reader) After(dst, previous []byte) []byte {
	shared := r.AtMost(len(previous))
	rest := r.Bytes()
	if shared < len(previous) && len(rest) > 0 && rest[0] == previous[shared] {
		r.Failf("a key does not share its longest prefix")
	}
	return append(append(dst, previous[:shared]...), rest...)
}
