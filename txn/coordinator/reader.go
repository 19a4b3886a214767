package coordinator

import (
	"bytes"
	"context"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

// A scan asks for few rows at first, since many stop early, and then for more and more.
const firstPageRows, lastPageRows = 32, 4096

// reader reads all shards at one cut.
type reader struct {
	store        *Store
	at           ledger.Cut
	catalog      verify.Time
	catalogKnown bool
}

// shardOf returns the shard that answers for a key. Every shard has the catalog; the first answers for it.
func (s *Store) shardOf(key []byte) int {
	if verify.SpaceOf(key) == verify.CatalogSpace {
		return 0
	}
	return verify.ShardOf(key, len(s.shards))
}

func inCatalog(span verify.Span) bool {
	return bytes.Compare(span.End, []byte{byte(verify.RowSpace)}) <= 0
}

func (r *reader) Get(ctx context.Context, key []byte) ([]byte, bool, error) {
	reply, err := r.store.shards[r.store.shardOf(key)].Get(ctx, shard.GetRequest{Key: key, At: r.at})
	return reply.Value, reply.Found, err
}

func (r *reader) CatalogTime(ctx context.Context) (verify.Time, error) {
	if r.catalogKnown {
		return r.catalog, nil
	}
	reply, err := r.store.shards[0].Catalog(ctx, shard.CatalogRequest{At: r.at})
	return reply.Time, err
}

func (r *reader) Scan(ctx context.Context, span verify.Span, reverse bool) txn.Iterator {
	shards := r.store.shards
	if inCatalog(span) || span.IsKey() {
		shards = shards[r.store.shardOf(span.Start):][:1]
	}
	it := &iterator{ctx: ctx, reverse: reverse}
	if it.streams = it.only[:]; len(shards) > 1 {
		it.streams = make([]stream, len(shards))
	}
	for i := range shards {
		it.streams[i] = stream{
			shard: shards[i], mostAhead: max(pagesAhead/len(shards), 1),
			next: shard.ScanRequest{Span: span, At: r.at, Reverse: reverse, Limit: firstPageRows},
		}
	}
	return it
}

// stream is one shard's side of a scan.
type stream struct {
	shard      shard.Service
	next       shard.ScanRequest
	rows       []byte
	key, value []byte // key is nil once the stream has ended

	// A long scan fetches bursts of pages beside the reading of them. A burst never waits for the
	// reader: it keeps its core busy, and ends by itself if the scan is dropped.
	pages     int
	mostAhead int
	ahead     chan fetched
	due       int // pages of the burst that have not been taken
	held      []byte
	spare     chan []byte // buffers that have been read
}

type fetched struct {
	shard.ScanReply
	err error
}

const (
	// pagesBeforeAhead keeps short scans, which may stop at any row, from paying for a page that they never read.
	pagesBeforeAhead = 5
	// pagesAhead bounds the bursts of all a scan's shards together.
	pagesAhead = 16
)

// fetch returns the page that s.next asks for, and moves s.next on.
func (s *stream) fetch(ctx context.Context) ([]byte, error) {
	var page fetched
	if s.due > 0 {
		select {
		case s.spare <- s.held:
		default:
		}
		page, s.due = <-s.ahead, s.due-1
	} else {
		q := s.next
		q.Buffer = s.held
		page.ScanReply, page.err = s.shard.Scan(ctx, q)
	}
	s.next.Span, s.next.Limit, s.held = page.Rest, min(4*s.next.Limit, lastPageRows), page.Rows
	if s.pages++; s.due == 0 && s.pages >= pagesBeforeAhead && page.err == nil && !page.Rest.IsEmpty() {
		if s.ahead == nil {
			s.ahead, s.spare = make(chan fetched, s.mostAhead), make(chan []byte, s.mostAhead+1)
		}
		s.due = min(s.pages-pagesBeforeAhead+1, s.mostAhead)
		go fetchBurst(ctx, s.shard, s.next, s.due, s.spare, s.ahead)
	}
	return page.Rows, page.err
}

func fetchBurst(ctx context.Context, from shard.Service, q shard.ScanRequest, pages int, spare <-chan []byte, to chan<- fetched) {
	for ; pages > 0 && !q.Span.IsEmpty(); pages-- {
		select {
		case q.Buffer = <-spare:
		default:
			q.Buffer = nil
		}
		reply, err := from.Scan(ctx, q)
		if to <- (fetched{reply, err}); err != nil {
			return
		}
		q.Span = reply.Rest
	}
}

func (s *stream) step(ctx context.Context) (err error) {
	for len(s.rows) == 0 {
		if s.key = nil; s.next.Span.IsEmpty() {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.rows, err = s.fetch(ctx); err != nil {
			return err
		}
	}
	s.key, s.value, s.rows, err = shard.NextRow(s.rows)
	return err
}

// iterator merges the shards' streams in key order.
type iterator struct {
	ctx     context.Context
	reverse bool
	streams []stream
	only    [1]stream
	current *stream
	err     error
}

func (it *iterator) Next() bool {
	switch {
	case it.err != nil || len(it.streams) == 0:
		return false
	case it.current != nil:
		it.err = it.current.step(it.ctx)
	default:
		for i := 0; i < len(it.streams) && it.err == nil; i++ {
			it.err = it.streams[i].step(it.ctx)
		}
	}
	it.current = nil
	for i := range it.streams {
		if s := &it.streams[i]; s.key != nil && (it.current == nil || bytes.Compare(s.key, it.current.key) < 0 != it.reverse) {
			it.current = s
		}
	}
	if it.current == nil || it.err != nil {
		it.Close()
		return false
	}
	return true
}

func (it *iterator) Key() []byte   { return it.current.key }
func (it *iterator) Value() []byte { return it.current.value }
func (it *iterator) Err() error    { return it.err }
func (it *iterator) Close()        { it.streams = nil }
