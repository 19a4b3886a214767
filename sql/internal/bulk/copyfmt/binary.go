package copyfmt

import (
	"encoding/binary"
	"io"
)

const (
	flagOIDs     = 1 << 16
	flagsIgnored = flagOIDs - 1 // the low half of the header's flags is for compatible changes
	nullLength   = -1
	trailerCount = -1
)

func (r *Reader) nextBinary() ([]Field, error) {
	if !r.started {
		r.started = true
		if err := r.readBinaryHeader(); err != nil {
			return nil, err
		}
	}
	r.number++
	if !r.has(1) && r.failure() == nil {
		return nil, io.EOF // PostgreSQL does not insist on the trailer, and pgx sends none
	}
	if !r.has(2) {
		return nil, r.truncated("unexpected EOF in COPY data")
	}
	count := int(int16(binary.BigEndian.Uint16(r.unread())))
	r.skip(2)
	if count == trailerCount {
		if r.has(1) || r.failure() != nil {
			return nil, r.truncated("received copy data after EOF marker")
		}
		return nil, io.EOF
	}
	if count != len(r.format.Columns) {
		return nil, badFormat("row field count is %d, expected %d", count, len(r.format.Columns))
	}
	s := &r.splitter
	s.fields = s.fields[:0]
	room := r.limit
	for r.column = 0; r.column < count; r.column++ {
		field, err := r.readBinaryField(room)
		if err != nil {
			return nil, err
		}
		room -= len(field.Data)
		s.fields = append(s.fields, field)
	}
	r.column = -1
	return s.fields, nil
}

func (r *Reader) readBinaryField(room int) (Field, error) {
	length, ok := r.readInt32()
	switch {
	case ok && length == nullLength:
		return Field{Null: true}, nil
	case length < 0:
		return Field{}, badFormat("invalid field size")
	case length > room:
		return Field{}, rowTooLong(r.limit)
	case !ok || !r.has(length):
		return Field{}, r.truncated("unexpected EOF in COPY data")
	}
	data := r.splitter.arena.keep(r.unread()[:length])
	r.skip(length)
	return Field{Data: data}, nil
}

func (r *Reader) readBinaryHeader() error {
	if !r.startsWith(binarySignature) {
		return r.truncated("COPY file signature not recognized")
	}
	r.skip(len(binarySignature))
	flags, ok := r.readInt32()
	switch {
	case !ok:
		return r.truncated("invalid COPY file header (missing flags)")
	case flags&flagOIDs != 0:
		return badFormat("invalid COPY file header (WITH OIDS)")
	case flags&^flagsIgnored != 0:
		return badFormat("unrecognized critical flags in COPY file header")
	}
	extension, ok := r.readInt32()
	if !ok || extension < 0 {
		return r.truncated("invalid COPY file header (missing length)")
	}
	if extension > r.limit || !r.has(extension) {
		return r.truncated("invalid COPY file header (wrong length)")
	}
	r.skip(extension)
	return nil
}

func (r *Reader) readInt32() (n int, ok bool) {
	if !r.has(4) {
		return 0, false
	}
	n = int(int32(binary.BigEndian.Uint32(r.unread())))
	r.skip(4)
	return n, true
}

// truncated blames the file for ending in the wrong place, unless the stream itself failed.
func (r *Reader) truncated(message string) error {
	if err := r.failure(); err != nil {
		return err
	}
	return badFormat("%s", message)
}
