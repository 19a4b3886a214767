package remote

import (
	"context"
	"errors"
	"slices"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
)

const (
	// A scan that has wanted more than shortRows is taken to want everything.
	shortRows = 2 * firstRows
	// streamRows bounds one proof of a long scan, and so the evidence that has to be kept while it is checked.
	streamRows = 100 * verify.PageRows
	// streamPages is how many proven pages may wait for the reader.
	streamPages = 4
)

// iterator walks a span. It starts with short reads, and then has a goroutine fetch and check pages ahead of it.
type iterator struct {
	*reader
	ctx     context.Context
	rest    verify.Span // not fetched yet, until stream takes it over
	reverse bool
	fetched int

	versions []verify.Version // not yielded yet
	current  *verify.Version
	err      error

	pages     chan []verify.Version
	streamErr error // set before pages is closed
	stop      context.CancelFunc
}

func (it *iterator) Next() bool {
	for it.err == nil {
		for len(it.versions) > 0 {
			if it.current, it.versions = &it.versions[0], it.versions[1:]; it.current.Op != verify.Delete {
				return true
			}
		}
		if !it.refill() {
			break
		}
	}
	return false
}

func (it *iterator) refill() (more bool) {
	switch {
	case it.pages != nil:
		if it.versions, more = <-it.pages; !more {
			it.err = it.streamErr
		} else {
			it.err = it.store.client.Err()
		}
		it.note(it.versions)
		return more
	case it.rest.IsEmpty():
		return false
	case it.fetched > shortRows:
		it.stream()
	case it.reverse:
		it.readBackward()
	default:
		it.versions, it.rest, it.err = it.next(it.ctx, it.rest)
	}
	it.fetched += len(it.versions)
	return true
}

func (it *iterator) readBackward() {
	versions, ok, err := it.local(it.ctx, it.rest)
	if ok {
		it.versions, it.rest, it.err = slices.Clone(versions), verify.Span{}, err
		slices.Reverse(it.versions)
		return
	}
	it.rest, it.err = it.fetch(it.ctx, it.rest, true, max(it.fetched, 8), func(page client.Page) bool {
		it.versions = append(it.versions, page.Versions...)
		return true
	})
	it.note(it.versions)
}

func (it *iterator) stream() {
	ctx, stop := context.WithCancel(it.ctx)
	it.pages, it.stop = make(chan []verify.Version, streamPages), stop
	go func(rest verify.Span) {
		defer close(it.pages)
		for limit := verify.PageRows; !rest.IsEmpty() && it.streamErr == nil; limit = min(10*limit, streamRows) {
			advanced := false
			rest, it.streamErr = it.fetch(ctx, rest, it.reverse, limit, func(page client.Page) bool {
				advanced = true
				select {
				case it.pages <- page.Versions:
					return true
				case <-ctx.Done():
					return false
				}
			})
			// The block does not change, so a scan that loses its connection can go on from where it was.
			if ctx.Err() != nil || advanced && errors.Is(it.streamErr, txn.ErrUnavailable) {
				it.streamErr = context.Cause(ctx)
			}
		}
	}(it.rest)
}

func (it *iterator) Key() []byte   { return it.current.Key }
func (it *iterator) Value() []byte { return it.current.Value }
func (it *iterator) Err() error    { return it.err }

func (it *iterator) Close() {
	if it.stop != nil {
		it.stop()
	}
}
