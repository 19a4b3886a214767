// Package wal is a single node's write-ahead log, shared by all its shards so that one sync serves them all.
//
// The log is a folder of segments, each named by the index of its first record:
//
//	segment = "glassdb-log" version:1 frame* zeros
//	frame   = index:8 length:4 crc(records):4 crc(the 16 bytes before):4 record*
//	record  = shard:uvarint length:uvarint bytes
//
// Numbers are big-endian, checksums CRC-32C. A frame is one write and one sync, and the next is not begun before that
// returns. So a crash can tear only the last frame: a bad one that has a good one behind it is damage.
package wal

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/glassdb/glassdb/ledger"
)

const (
	magic           = "glassdb-log"
	formatVersion   = 1
	headerSize      = len(magic) + 1
	frameHeaderSize = 20
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Record is one shard's entry.
type Record struct {
	Shard int
	Entry []byte
}

func appendFrame(dst []byte, first uint64, records []Record) []byte {
	start := len(dst)
	dst = append(dst, make([]byte, frameHeaderSize)...)
	for _, r := range records {
		dst = append(binary.AppendUvarint(binary.AppendUvarint(dst, uint64(r.Shard)), uint64(len(r.Entry))), r.Entry...)
	}
	header, body := dst[start:], dst[start+frameHeaderSize:]
	binary.BigEndian.PutUint64(header, first)
	binary.BigEndian.PutUint32(header[8:], uint32(len(body)))
	binary.BigEndian.PutUint32(header[12:], crc32.Checksum(body, castagnoli))
	binary.BigEndian.PutUint32(header[16:], crc32.Checksum(header[:16], castagnoli))
	return dst
}

// frameAt returns the index and the records of the whole frame that data starts with, if it does.
func frameAt(data []byte) (first uint64, body []byte, ok bool) {
	if len(data) < frameHeaderSize {
		return 0, nil, false
	}
	length := int64(binary.BigEndian.Uint32(data[8:]))
	if length == 0 || length > int64(len(data)-frameHeaderSize) ||
		binary.BigEndian.Uint32(data[16:]) != crc32.Checksum(data[:16], castagnoli) {
		return 0, nil, false
	}
	body = data[frameHeaderSize:][:length]
	return binary.BigEndian.Uint64(data), body, binary.BigEndian.Uint32(data[12:]) == crc32.Checksum(body, castagnoli)
}

func damaged(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ledger.ErrCorrupt, fmt.Sprintf(format, args...))
}

// parseSegment returns the records of a segment that starts at an index, and the size of its whole frames.
func parseSegment(data []byte, first uint64) (records []Record, size int, err error) {
	if len(data) < headerSize || string(data[:len(magic)]) != magic {
		return nil, 0, damaged("it is not a log")
	}
	if version := data[len(magic)]; version != formatVersion {
		return nil, 0, fmt.Errorf("it has format version %d, which is unknown to this release; it reads version %d", version, formatVersion)
	}
	for size = headerSize; ; {
		next := first + uint64(len(records))
		index, body, ok := frameAt(data[size:])
		if !ok {
			return records, size, checkTorn(data[size:], next)
		}
		if index != next {
			return nil, 0, damaged("record %d stands where %d should", index, next)
		}
		if records, err = appendRecords(records, body); err != nil {
			return nil, 0, damaged("record %d: %v", index, err)
		}
		size += frameHeaderSize + len(body)
	}
}

// checkTorn fails if a later frame follows what should have been the frame at an index.
func checkTorn(tail []byte, index uint64) error {
	// A frame whose header is sound says where it ends. What lies within is users' data, and may look like anything.
	if len(tail) >= frameHeaderSize && binary.BigEndian.Uint32(tail[16:]) == crc32.Checksum(tail[:16], castagnoli) {
		tail = tail[min(int64(len(tail)), frameHeaderSize+int64(binary.BigEndian.Uint32(tail[8:]))):]
	}
	for i := range tail {
		if later, _, ok := frameAt(tail[i:]); ok && later > index {
			return damaged("record %d is unreadable, though later ones were written", index)
		}
	}
	return nil
}

func appendRecords(records []Record, body []byte) ([]Record, error) {
	for len(body) > 0 {
		shard, n := binary.Uvarint(body)
		length, m := binary.Uvarint(body[max(n, 0):])
		if n <= 0 || m <= 0 || shard > 1<<16 || length > uint64(len(body)-n-m) {
			return nil, errors.New("it is malformed")
		}
		body = body[n+m:]
		records, body = append(records, Record{int(shard), body[:length:length]}), body[length:]
	}
	return records, nil
}
