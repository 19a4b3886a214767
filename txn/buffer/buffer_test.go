package buffer

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// state is the obvious txn.Reader.
type state map[string]string

func (s state) Get(_ context.Context, key []byte) ([]byte, bool, error) {
	value, found := s[string(key)]
	return []byte(value), found, nil
}

func (s state) Scan(_ context.Context, span verify.Span, reverse bool) txn.Iterator {
	keys := slices.DeleteFunc(slices.Sorted(maps.Keys(s)), func(key string) bool { return !span.Contains([]byte(key)) })
	if reverse {
		slices.Reverse(keys)
	}
	return &stateScan{s, append([]string{""}, keys...)}
}

func (state) CatalogTime(context.Context) (verify.Time, error) { return 0, nil }

type stateScan struct {
	state
	keys []string
}

func (s *stateScan) Next() bool {
	s.keys = s.keys[min(1, len(s.keys)):]
	return len(s.keys) > 0
}
func (s *stateScan) Key() []byte   { return []byte(s.keys[0]) }
func (s *stateScan) Value() []byte { return []byte(s.state[s.keys[0]]) }
func (s *stateScan) Err() error    { return nil }
func (s *stateScan) Close()        {}

// question reads something, and says what it saw.
type question func(txn.Reader) string

var anyKey = rapid.Custom(func(t *rapid.T) string {
	return string(rapid.SliceOfN(rapid.SampledFrom([]byte{0, 1, 2, 255}), 1, 3).Draw(t, "key"))
})

func drawQuestion(t *rapid.T) question {
	ctx, key := context.Background(), []byte(anyKey.Draw(t, "from"))
	if rapid.Bool().Draw(t, "point") {
		return func(r txn.Reader) string {
			value, found, _ := r.Get(ctx, key)
			return fmt.Sprint(string(value), found)
		}
	}
	span := verify.Span{Start: key, End: []byte(anyKey.Draw(t, "to"))}
	reverse, limit := rapid.Bool().Draw(t, "reverse"), rapid.IntRange(0, 12).Draw(t, "limit")
	return func(r txn.Reader) (saw string) {
		it := r.Scan(ctx, span, reverse)
		defer it.Close()
		for i := 0; i < limit && it.Next(); i++ {
			saw += fmt.Sprintf("%x=%s ", it.Key(), it.Value())
		}
		return saw
	}
}

func TestABufferReadsLikeAMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		type point struct {
			savepoint txn.Savepoint
			view      txn.Reader
			state     state
		}
		snapshot := state(rapid.MapOf(anyKey, rapid.Just("old")).Draw(t, "snapshot"))
		b, model := New(snapshot, txn.Limits{}), maps.Clone(snapshot)
		points := []point{{b.Savepoint(), b.View(), snapshot}}
		for step := range rapid.IntRange(0, 200).Draw(t, "steps") {
			switch key, i := anyKey.Draw(t, "key"), rapid.IntRange(0, len(points)-1).Draw(t, "point"); rapid.IntRange(0, 15).Draw(t, "op") {
			case 0, 1, 2, 3, 4, 5:
				model[key] = fmt.Sprint(step)
				_ = b.Put([]byte(key), []byte(model[key]))
			case 6, 7:
				delete(model, key)
				_ = b.Delete([]byte(key))
			case 8:
				points = append(points, point{b.Savepoint(), b.View(), maps.Clone(model)})
			case 9:
				b.RollbackTo(points[i].savepoint)
				model, points = maps.Clone(points[i].state), points[:i+1]
			default:
				ask := drawQuestion(t)
				if got, want := ask(&b)+ask(points[i].view), ask(model)+ask(points[i].state); got != want {
					t.Fatalf("got %q, want %q", got, want)
				}
			}
		}
		writes, _ := b.Writes(context.Background())
		committed := maps.Clone(snapshot)
		for i, w := range writes {
			if i > 0 && string(writes[i-1].Key) >= string(w.Key) {
				t.Fatalf("write %d is out of order", i)
			}
			if committed[string(w.Key)] = string(w.Value); w.Deleted {
				delete(committed, string(w.Key))
			}
		}
		if !maps.Equal(committed, model) {
			t.Fatalf("the writes give %q, want %q", committed, model)
		}
	})
}

// If changing a key would have changed an answer, the key must be among the reads, and otherwise it must not.
func TestReadsAreExactlyWhatTheAnswersDependOn(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		snapshot := state(rapid.MapOf(anyKey, rapid.Just("old")).Draw(t, "snapshot"))
		b := New(snapshot, txn.Limits{})
		questions := rapid.SliceOfN(rapid.Custom(drawQuestion), 1, 4).Draw(t, "questions")
		for _, ask := range questions {
			ask(&b)
		}
		for _, key := range rapid.SliceOfN(anyKey, 20, 20).Draw(t, "changed") {
			changed := maps.Clone(snapshot)
			changed[key] = "new"
			matters := slices.ContainsFunc(questions, func(ask question) bool { return ask(changed) != ask(snapshot) })
			if read := slices.ContainsFunc(b.Reads(), func(s verify.Span) bool { return s.Contains([]byte(key)) }); read != matters {
				t.Fatalf("key %x: read is %t, but matters is %t", key, read, matters)
			}
		}
	})
}
