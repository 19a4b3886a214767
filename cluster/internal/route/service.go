package route

import (
	"context"

	"github.com/glassdb/glassdb/cluster/internal/host"
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/cluster/internal/rpc"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn/shard"
)

// methods are those of shard.Service.
type methods struct {
	progress method[rpc.None, shard.Progress]
	get      method[shard.GetRequest, shard.GetReply]
	scan     method[shard.ScanRequest, shard.ScanReply]
	catalog  method[shard.CatalogRequest, shard.CatalogReply]
	commit   method[shard.CommitRequest, shard.Outcome]
	settle   method[shard.SettleRequest, shard.Outcome]
	resolve  method[shard.ResolveRequest, rpc.None]
	turn     method[shard.TurnRequest, rpc.None]
	seal     method[shard.SealRequest, shard.SealReply]
	side     method[shard.SideRequest, shard.SideReply]
	heads    method[headsRequest, []ledger.Head]
	versions method[ledger.VersionQuery, ledger.VersionPage]
	evidence method[ledger.EvidenceQuery, ledger.Evidence]
	block    method[blockRequest, ledger.Block]
}

type headsRequest struct{ From, To uint64 }

type blockRequest struct {
	Number     uint64
	WithValues bool
}

func newMethods(r *Router) methods {
	return methods{
		progress: offer(r, rpc.Progress, ofLeader(func(s shard.Service, ctx context.Context, _ rpc.None) (shard.Progress, error) {
			return s.Progress(ctx)
		})),
		commit:   offer(r, rpc.Commit, ofLeader(shard.Service.Commit)),
		settle:   offer(r, rpc.Settle, ofLeader(shard.Service.Settle)),
		resolve:  offer(r, rpc.Resolve, ofLeader(withoutResult(shard.Service.Resolve))),
		turn:     offer(r, rpc.Turn, ofLeader(withoutResult(shard.Service.Turn))),
		seal:     offer(r, rpc.Seal, ofLeader(shard.Service.Seal)),
		side:     offer(r, rpc.Side, ofLeader(shard.Service.Side)),
		get:      offer(r, rpc.Get, ofShard(shard.Service.Get)),
		scan:     offer(r, rpc.Scan, ofShard(shard.Service.Scan)),
		catalog:  offer(r, rpc.Catalog, ofShard(shard.Service.Catalog)),
		versions: offer(r, rpc.Versions, ofShard(shard.Service.Versions)),
		evidence: offer(r, rpc.Evidence, ofShard(shard.Service.Evidence)),
		heads: offer(r, rpc.Heads, ofShard(func(s shard.Service, ctx context.Context, q headsRequest) ([]ledger.Head, error) {
			return s.Heads(ctx, q.From, q.To)
		})),
		block: offer(r, rpc.Block, ofShard(func(s shard.Service, ctx context.Context, q blockRequest) (ledger.Block, error) {
			block, err := s.Block(ctx, q.Number, q.WithValues)
			if err != nil {
				return ledger.Block{}, err
			}
			return *block, nil
		})),
	}
}

type (
	serviceMethod[Q, R any] = func(shard.Service, context.Context, Q) (R, error)
	replicaMethod[Q, R any] = func(*host.Running, context.Context, Q) (R, error)
)

func ofShard[Q, R any](call serviceMethod[Q, R]) replicaMethod[Q, R] {
	return func(r *host.Running, ctx context.Context, request Q) (none R, _ error) {
		if r.Shard == nil {
			return none, rpc.ErrElsewhere
		}
		return call(r.Shard, ctx, request)
	}
}

// ofLeader turns a call away before it starts, which tells the caller that it had no effect.
func ofLeader[Q, R any](call serviceMethod[Q, R]) replicaMethod[Q, R] {
	return func(r *host.Running, ctx context.Context, request Q) (none R, _ error) {
		if r.Shard == nil || !r.Raft.Status().Leading {
			return none, rpc.ErrElsewhere
		}
		return call(r.Shard, ctx, request)
	}
}

func withoutResult[Q any](call func(shard.Service, context.Context, Q) error) serviceMethod[Q, rpc.None] {
	return func(s shard.Service, ctx context.Context, request Q) (rpc.None, error) {
		return rpc.None{}, call(s, ctx, request)
	}
}

// Shard returns the way to a shard.
func (r *Router) Shard(number int) shard.Service { return service{&r.methods, peer.GroupOf(number)} }

type service struct {
	*methods
	group peer.Group
}

func (s service) Progress(ctx context.Context) (shard.Progress, error) {
	return s.progress.onLeader(ctx, s.group, rpc.None{})
}

func (s service) Get(ctx context.Context, q shard.GetRequest) (shard.GetReply, error) {
	return s.get.at(ctx, s.group, q.At, q)
}

func (s service) Scan(ctx context.Context, q shard.ScanRequest) (shard.ScanReply, error) {
	return s.scan.at(ctx, s.group, q.At, q)
}

func (s service) Catalog(ctx context.Context, q shard.CatalogRequest) (shard.CatalogReply, error) {
	return s.catalog.at(ctx, s.group, q.At, q)
}

func (s service) Commit(ctx context.Context, q shard.CommitRequest) (shard.Outcome, error) {
	return s.commit.onLeader(ctx, s.group, q)
}

func (s service) Settle(ctx context.Context, q shard.SettleRequest) (shard.Outcome, error) {
	return s.settle.onLeader(ctx, s.group, q)
}

func (s service) Resolve(ctx context.Context, q shard.ResolveRequest) error {
	_, err := s.resolve.onLeader(ctx, s.group, q)
	return err
}

func (s service) Turn(ctx context.Context, q shard.TurnRequest) error {
	_, err := s.turn.onLeader(ctx, s.group, q)
	return err
}

func (s service) Seal(ctx context.Context, q shard.SealRequest) (shard.SealReply, error) {
	return s.seal.onLeader(ctx, s.group, q)
}

func (s service) Side(ctx context.Context, q shard.SideRequest) (shard.SideReply, error) {
	return s.side.onLeader(ctx, s.group, q)
}

func (s service) Heads(ctx context.Context, from, to uint64) ([]ledger.Head, error) {
	return s.heads.sealed(ctx, s.group, to, headsRequest{from, to})
}

func (s service) Versions(ctx context.Context, q ledger.VersionQuery) (ledger.VersionPage, error) {
	return s.versions.sealed(ctx, s.group, q.Block, q)
}

func (s service) Evidence(ctx context.Context, q ledger.EvidenceQuery) (ledger.Evidence, error) {
	return s.evidence.sealed(ctx, s.group, q.Block, q)
}

func (s service) Block(ctx context.Context, number uint64, withValues bool) (*ledger.Block, error) {
	block, err := s.block.sealed(ctx, s.group, number, blockRequest{number, withValues})
	if err != nil {
		return nil, err
	}
	return &block, nil
}
