package kvmap

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// In the stream, a stored node lies between its length and its CRC-32C. No hash covers its marks, boundaries and Refs.

const (
	// firstRead takes in most nodes whole.
	firstRead     = 1280
	largestRecord = maxEntries * (2*verify.MaxKeySize + 64)
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func appendRecord(dst, stored []byte) []byte {
	return binary.BigEndian.AppendUint32(codec.AppendBytes(dst, stored), crc32.Checksum(stored, castagnoli))
}

// readRecord returns the stored node at ref, in memory that it adds to *buffer.
func readRecord(stream io.ReaderAt, ref Ref, buffer *[]byte) ([]byte, error) {
	start := len(*buffer)
	for want := firstRead; ref < drafted; {
		*buffer = slices.Grow((*buffer)[:start], want)
		record := (*buffer)[start : start+want]
		n, err := stream.ReadAt(record, int64(ref))
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		size, head := binary.Uvarint(record[:n])
		if head <= 0 || size > largestRecord {
			break
		}
		end := head + int(size)
		if end+crc32.Size > want {
			want = end + crc32.Size
			continue
		}
		if end+crc32.Size > n || crc32.Checksum(record[head:end], castagnoli) != binary.BigEndian.Uint32(record[end:]) {
			break
		}
		*buffer = (*buffer)[:start+end]
		return record[head:end], nil
	}
	return nil, damagedAt(ref, errors.New("it is cut short, or its checksum is wrong"))
}
