package signed

import (
	"reflect"
	"testing"
)

func FuzzRecord(f *testing.F) {
	f.Add((&record{text: "CREATE TABLE t ()", user: "alice", now: 7, draws: []drawn{{0, 5, 3}, {16390, -1, 1}}}).encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := decodeRecord(data)
		if err != nil {
			return
		}
		if again, err := decodeRecord(r.encode()); err != nil || !reflect.DeepEqual(again, r) {
			t.Errorf("%+v came back as %+v: %v", r, again, err)
		}
	})
}
