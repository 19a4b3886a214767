package local

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/txntest"
	"github.com/glassdb/glassdb/verify"
)

const (
	table = 7
	// never is a persist interval with which only the test closes blocks.
	never = time.Hour
)

var tester = txn.Author{Role: "tester"}

func key(n int) []byte { return txntest.Key(table, n) }

var wholeTable = txntest.Span(table, 0, 1<<30)

// scaled returns n, or a quarter of it under -short.
func scaled(n int) int {
	if testing.Short() {
		return max(n/4, 1)
	}
	return n
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// must is for calls that a test does not expect to fail.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func wantError(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got error %v, want %v", err, want)
	}
}

func wantEqual[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("got %v, want %v", got, want)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(90 * time.Second); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// node is a store in memory, with shorthands that end the test on an error.
type node struct {
	*Store
	t *testing.T
}

func start(t *testing.T, o Options) node {
	t.Helper()
	if o.FS == nil {
		o.FS = vfs.NewCrashableMem()
	}
	o.CacheSize = 16 << 20
	s, err := Open("data", o)
	check(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return node{s, t}
}

// onShards runs a test on one shard and on three.
func onShards(t *testing.T, o Options, test func(*testing.T, node)) {
	for _, o.Shards = range []int{1, 3} {
		t.Run(fmt.Sprint("shards=", o.Shards), func(t *testing.T) { test(t, start(t, o)) })
	}
}

// crash returns the node as it comes up after losing all that was not synced.
func (n node) crash() node {
	o := n.options
	o.FS = o.FS.(*vfs.MemFS).CrashClone(vfs.CrashCloneCfg{})
	return start(n.t, o)
}

func (n node) restart() node {
	check(n.t, n.Close())
	return n.crash()
}

func (n node) begin() txn.Tx { return must(n.Begin(n.t.Context(), txn.Options{})) }

func (n node) digest() verify.Digest { return must(n.Digest(n.t.Context())) }

// put sets rows in one transaction. The empty value deletes them.
func (n node) put(value string, rows ...int) txn.Receipt {
	tx := n.begin()
	for _, row := range rows {
		if value == "" {
			check(n.t, tx.Delete(key(row)))
		} else {
			check(n.t, tx.Put(key(row), []byte(value)))
		}
	}
	return must(tx.Commit(n.t.Context(), tester))
}

func (n node) get(r txn.Reader, row int) string {
	value, _, err := r.Get(n.t.Context(), key(row))
	check(n.t, err)
	return string(value)
}

// dump returns rows as "1=a 2=b".
func (n node) dump(r txn.Reader, span verify.Span, reverse bool) string {
	var rows []string
	it := r.Scan(n.t.Context(), span, reverse)
	defer it.Close()
	for it.Next() {
		rows = append(rows, fmt.Sprintf("%d=%s", txntest.RowOf(it.Key()), it.Value()))
	}
	check(n.t, it.Err())
	return strings.Join(rows, " ")
}

func (n node) at(m verify.Moment) txn.Past { return must(n.At(n.t.Context(), m)) }

func (n node) wantConflict(tx txn.Tx, row int) {
	n.t.Helper()
	_, err := tx.Commit(n.t.Context(), tester)
	if conflict, ok := errors.AsType[*txn.ConflictError](err); !ok || string(conflict.Key) != string(key(row)) {
		n.t.Fatalf("got error %v, want a conflict on row %d", err, row)
	}
}

// flush pushes every commit so far out of the committed-data map.
func (n node) flush() {
	tx, filler := n.begin(), make([]byte, 128<<10)
	for i := range 44 * len(n.replicas) {
		check(n.t, tx.Put(txntest.Key(table+1, i), filler))
	}
	must(tx.Commit(n.t.Context(), tester))
	n.digest()
}

func numbers(from, to int) (list []int) {
	for i := from; i < to; i++ {
		list = append(list, i)
	}
	return list
}
