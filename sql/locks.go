package sql

import (
	"context"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"

	"github.com/glassdb/glassdb/sql/internal/advisory"
	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	builtin.Register(function("pg_advisory_unlock_all", builtin.Volatile, types.Void, unlockAll))
	for _, key := range [][]types.OID{{types.Int8}, {types.Int4, types.Int4}} {
		for _, suffix := range []string{"", "_shared"} {
			session := advisory.Request{Shared: suffix != ""}
			transaction := advisory.Request{Shared: suffix != "", Transaction: true}
			builtin.Register(
				function("pg_advisory_lock"+suffix, builtin.Volatile, types.Void, takeLock(session, true), key...),
				function("pg_advisory_xact_lock"+suffix, builtin.Volatile, types.Void, takeLock(transaction, true), key...),
				function("pg_try_advisory_lock"+suffix, builtin.Volatile, types.Bool, takeLock(session, false), key...),
				function("pg_try_advisory_xact_lock"+suffix, builtin.Volatile, types.Bool, takeLock(transaction, false), key...),
				function("pg_advisory_unlock"+suffix, builtin.Volatile, types.Bool, releaseLock(session), key...),
			)
		}
	}
}

var void = types.NewText("")

func lockKey(args []types.Value) advisory.Key {
	if len(args) == 1 {
		return advisory.Key{Number: args[0].Int()}
	}
	return advisory.Key{Number: args[0].Int()<<32 | int64(uint32(args[1].Int())), Pair: true}
}

// onlyLocks reports whether a query does nothing but call one advisory lock function, and so reads no table.
func onlyLocks(stmt *pg.SelectStmt) bool {
	if len(stmt.TargetList) != 1 {
		return false
	}
	value := stmt.TargetList[0].GetResTarget().Val
	name := value.GetFuncCall().GetFuncname()
	if len(name) == 0 || !strings.Contains(name[len(name)-1].GetString_().GetSval(), "_advisory_") || readsTable(value) {
		return false
	}
	return proto.Equal(stmt, &pg.SelectStmt{TargetList: stmt.TargetList, Op: stmt.Op, LimitOption: stmt.LimitOption})
}

// readsTable reports false only for expressions that plainly read none.
func readsTable(n *pg.Node) bool {
	switch n := n.GetNode().(type) {
	case *pg.Node_AConst, *pg.Node_ParamRef:
		return false
	case *pg.Node_TypeCast:
		return readsTable(n.TypeCast.Arg)
	case *pg.Node_FuncCall:
		call := n.FuncCall
		return len(call.Funcname) > 1 || call.AggFilter != nil || call.AggOrder != nil || call.Over != nil || slices.ContainsFunc(call.Args, readsTable)
	}
	return true
}

func takeLock(kind advisory.Request, wait bool) sessionFunc {
	return func(s *Session, c *run.Context, args []types.Value) (types.Value, error) {
		request, ctx := kind, c.Ctx
		request.Key = lockKey(args)
		s.tx.unrepeatable = s.tx.unrepeatable || !request.Transaction // a retry would take it twice
		if limit := s.settings.LockTimeout; limit > 0 {
			var cancel context.CancelFunc
			ctx, cancel = context.WithTimeoutCause(ctx, limit, sqlerr.New(sqlerr.LockNotAvailable, "canceling statement due to lock timeout"))
			defer cancel()
		}
		granted, err := s.locks.Lock(ctx, request, wait)
		if wait {
			return void, err
		}
		return types.NewBool(granted), err
	}
}

func releaseLock(kind advisory.Request) sessionFunc {
	return func(s *Session, _ *run.Context, args []types.Value) (types.Value, error) {
		request, mode := kind, "ExclusiveLock"
		if request.Key, s.tx.unrepeatable = lockKey(args), true; request.Shared {
			mode = "ShareLock"
		}
		held := s.locks.Unlock(request)
		if !held {
			s.warn(sqlerr.Warning, "you don't own a lock of type %s", mode)
		}
		return types.NewBool(held), nil
	}
}

func unlockAll(s *Session, _ *run.Context, _ []types.Value) (types.Value, error) {
	s.locks.ReleaseSession()
	return void, nil
}
