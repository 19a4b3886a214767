package coordinator

import (
	"bytes"
	"context"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

const (
	// firstProbe is how many missing keys a reader asks for, one by one, before it looks for a gap.
	firstProbe = 32
	keptGaps   = 64
)

// vacancies spares a bulk load the lookup that finds each new key free. After a run of missing keys it asks a shard how
// far the gap goes, and answers for the keys in it. That is one page of a scan, so its cost is bounded, and it is tried
// less and less often while gaps prove useless. The transaction still notes each key as read, and no more.
type vacancies struct {
	at           ledger.Cut
	gaps         []gap
	misses, hits int // since the last probe
	patience     int // misses to wait for, beyond firstProbe
}

// gap is a span in which a shard has no live key.
type gap struct {
	shard int
	span  verify.Span
}

// get is the Get of a reader whose vacancies are v.
func (v *vacancies) get(ctx context.Context, r *reader, key []byte) ([]byte, bool, error) {
	home := r.store.shardOf(key)
	if v.at != r.at { // the snapshot has been renewed
		*v = vacancies{at: r.at}
	}
	for i := range v.gaps {
		if g := &v.gaps[i]; g.shard == home && g.span.Contains(key) {
			v.hits++
			return nil, false, nil
		}
	}
	reply, err := r.store.shards[home].Get(ctx, shard.GetRequest{Key: key, At: r.at})
	if err == nil && !reply.Found && verify.SpaceOf(key) != verify.CatalogSpace {
		if v.misses++; v.misses >= firstProbe+v.patience {
			err = v.probe(ctx, r.store.shards[home], home, key)
		}
	}
	return reply.Value, reply.Found, err
}

// probe finds the gap that starts at a missing key.
func (v *vacancies) probe(ctx context.Context, s shard.Service, home int, key []byte) error {
	if v.hits >= v.misses {
		v.patience = 0
	} else {
		v.patience += firstProbe
	}
	v.misses, v.hits = 0, 0
	span := verify.Span{Start: bytes.Clone(key), End: []byte{byte(verify.SpaceOf(key)) + 1}}
	page, err := s.Scan(ctx, shard.ScanRequest{Span: span, At: v.at, Limit: 1})
	if err == nil && len(page.Rows) > 0 {
		span.End, _, _, err = shard.NextRow(page.Rows)
	} else if !page.Rest.IsEmpty() {
		span.End = page.Rest.Start
	}
	if err == nil {
		span.End = bytes.Clone(span.End)
		v.gaps = append(v.gaps[max(0, len(v.gaps)+1-keptGaps):], gap{home, span})
	}
	return err
}
