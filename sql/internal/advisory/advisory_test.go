package advisory

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

func exclusive(n int64) Request { return Request{Key: Key{Number: n}} }
func shared(n int64) Request    { return Request{Key: Key{Number: n}, Shared: true} }

// await starts to wait for a lock, and returns once that is granted or blocked.
func await(ctx context.Context, h *Holder, r Request) chan error {
	done := make(chan error, 1)
	go func() {
		_, err := h.Lock(ctx, r, true)
		done <- err
	}()
	synctest.Wait()
	return done
}

func TestWaitersAreServedInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var table Table
		a, b, c := &Holder{Table: &table}, &Holder{Table: &table}, &Holder{Table: &table}
		await(t.Context(), a, shared(1))
		writer := await(t.Context(), b, exclusive(1))
		reader := await(t.Context(), c, shared(1))
		if again := await(t.Context(), a, shared(1)); len(again) != 1 || len(writer)+len(reader) != 0 {
			t.Fatal("only the holder may pass the queue")
		}
		a.ReleaseSession()
		if synctest.Wait(); len(writer) != 1 || len(reader) != 0 {
			t.Fatal("the writer must go first, and alone")
		}
		b.ReleaseSession()
		if synctest.Wait(); len(reader) != 1 {
			t.Fatal("the reader must follow")
		}
		if c.ReleaseSession(); len(table.locks) != 0 {
			t.Fatal("a free lock is still kept")
		}
	})
}

func TestDeadlockIsRefusedAndWaitsCanBeCancelled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var table Table
		holders := []*Holder{{Table: &table}, {Table: &table}, {Table: &table}}
		for i, h := range holders {
			await(t.Context(), h, exclusive(int64(i)))
		}
		ctx, cancel := context.WithCancel(t.Context())
		first, second := await(ctx, holders[0], exclusive(1)), await(ctx, holders[1], exclusive(2))
		if e, ok := errors.AsType[*sqlerr.Error](<-await(ctx, holders[2], exclusive(0))); !ok || e.Code != sqlerr.DeadlockDetected {
			t.Fatalf("closing the cycle gave %v", e)
		}
		cancel()
		if !errors.Is(<-first, context.Canceled) || !errors.Is(<-second, context.Canceled) {
			t.Fatal("the waits did not end")
		}
		for _, h := range holders {
			h.ReleaseSession()
		}
		if len(table.locks) != 0 {
			t.Fatal("a cancelled wait left a claim behind")
		}
	})
}
