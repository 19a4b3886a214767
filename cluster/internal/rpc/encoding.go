package rpc

import (
	"bytes"
	"encoding"
	"encoding/gob"

	"github.com/glassdb/glassdb/txn/shard"
)

// None is the request or the result of a call that has none.
type None struct{}

// encode uses a type's own compact form, which every call on a transaction's path has, and gob for the rest.
func encode[T any](dst []byte, v *T) ([]byte, error) {
	switch v := any(v).(type) {
	case *None:
		return dst, nil
	case *shard.CommitRequest:
		return shard.Encode(append(make([]byte, 0, len(dst)+sizeOf(v)), dst...), v), nil
	case shard.Message:
		return shard.Encode(dst, v), nil
	case encoding.BinaryMarshaler:
		body, err := v.MarshalBinary()
		return append(dst, body...), err
	}
	out := bytes.NewBuffer(dst)
	err := gob.NewEncoder(out).Encode(v)
	return out.Bytes(), err
}

// sizeOf is a little more than a request takes. With that much room, a large one is never copied in one go.
func sizeOf(q *shard.CommitRequest) int {
	const lengths = 12
	size := 200 + len(q.Tx.Role) + len(q.Tx.Signed)
	for i := range q.Tx.Writes {
		w := &q.Tx.Writes[i]
		size += len(w.Key) + len(w.Salt) + len(w.Value) + lengths
	}
	for _, span := range q.Reads {
		size += len(span.Start) + len(span.End) + lengths
	}
	return size
}

func decode[T any](body []byte, v *T) error {
	switch v := any(v).(type) {
	case *None:
		return nil
	case shard.Message:
		return shard.Decode(body, v)
	case encoding.BinaryUnmarshaler:
		return v.UnmarshalBinary(body)
	}
	return gob.NewDecoder(bytes.NewReader(body)).Decode(v)
}
