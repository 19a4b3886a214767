package remote

import (
	"context"
	"errors"
	"slices"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
	"github.com/glassdb/glassdb/verify/codec"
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

	// What is not yielded yet is in versions after a short read, and in rows after a page.
	versions   []verify.Version
	rows       codec.Reader
	key, value []byte
	err        error

	pages     chan page
	streamErr error // set before pages is closed
	stop      context.CancelFunc
}

func (it *iterator) Next() bool {
	for it.err == nil {
		if it.rows.Len() > 0 {
			it.key, it.value = it.rows.Bytes(), it.rows.Bytes()
			return true
		}
		for len(it.versions) > 0 {
			v := &it.versions[0]
			if it.key, it.value, it.versions = v.Key, v.Value, it.versions[1:]; v.Op != verify.Delete {
				return true
			}
		}
		if !it.refill() {
			break
		}
	}
	return false
}

func (it *iterator) refill() bool {
	switch {
	case it.pages != nil:
		p, more := <-it.pages
		if !more {
			it.err = it.streamErr
			return false
		}
		it.rows, it.err = *codec.NewReader(p.rows), it.store.client.Err()
		it.note(p.unsettled)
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
	it.rest, it.err = it.fetch(it.ctx, it.rest, true, max(it.fetched, 8), func(page client.Page, _ verify.Span) bool {
		it.versions = append(it.versions, page.Versions...)
		return true
	})
	it.note(it.versions)
}

func (it *iterator) stream() {
	ctx, stop := context.WithCancel(it.ctx)
	it.pages, it.stop = make(chan page, streamPages), stop
	go func() {
		defer close(it.pages)
		it.streamErr = it.state.stream(ctx, it.rest, it.reverse, func(p page) bool {
			select {
			case it.pages <- p:
				return true
			case <-ctx.Done():
				return false
			}
		})
	}()
}

// stream gives send the pages of a span, from the cache or from the server. send refuses one only when ctx has ended.
func (s *state) stream(ctx context.Context, rest verify.Span, reverse bool, send func(page) bool) error {
	cache := &s.store.pages
	for limit := verify.PageRows; !rest.IsEmpty() && ctx.Err() == nil; {
		if p, found := cache.get(s.rows, nameOf(rest, reverse)); found && p.latest <= s.settled {
			send(p)
			rest = p.rest
			continue
		}
		advanced := false
		left, err := s.fetch(ctx, rest, reverse, limit, func(proven client.Page, left verify.Span) bool {
			p := s.pack(proven.Versions, left)
			if p.unsettled == nil && len(proven.Versions) > 0 {
				cache.put(s.rows, nameOf(rest, reverse), p)
			}
			rest, advanced = left, true
			return send(p)
		})
		// The block does not change, so a scan that loses its connection can go on from where it was.
		if err != nil && (!advanced || !errors.Is(err, txn.ErrUnavailable)) {
			return err
		}
		rest, limit = left, min(10*limit, streamRows)
	}
	return context.Cause(ctx)
}

func (it *iterator) Key() []byte   { return it.key }
func (it *iterator) Value() []byte { return it.value }
func (it *iterator) Err() error    { return it.err }

func (it *iterator) Close() {
	if it.stop != nil {
		it.stop()
	}
}
