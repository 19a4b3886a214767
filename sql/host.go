package sql

import (
	"cmp"
	"context"
	"io"
	"maps"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// host is a Session as a running statement sees it: the run.Session.
type host struct{ s *Session }

func (h host) User() string                             { return h.s.settings.User() }
func (h host) SessionUser() string                      { return h.s.settings.SessionUser }
func (h host) Database() string                         { return h.s.login.Database }
func (h host) SearchPath() []string                     { return h.s.derive().searchPath }
func (h host) Setting(name string) (string, error)      { return h.s.settings.Show(name) }
func (h host) Set(name, value string, local bool) error { return h.s.set(name, value, local) }
func (h host) Notice(e *sqlerr.Error)                   { h.s.notice(e) }
func (h host) LastCommit() txn.Receipt                  { return h.s.lastCommit }
func (h host) Moment() (verify.Moment, bool)            { return h.s.settings.Moment() }
func (h host) Locals() map[any]any                      { return h.s.locals }
func (h host) Writable(command string) error            { return h.s.writable(command) }
func (h host) InBlock() bool                            { return h.s.inBlock() }
func (h host) SignAs(author txn.Author)                 { h.s.tx.author = author }
func (h host) PID() int32                               { return h.s.pid }

func (h host) Digest(ctx context.Context) (verify.Digest, error) {
	x := h.s.current
	if x.digest == nil {
		digest, err := h.s.engine.store.Digest(ctx)
		if err != nil {
			return digest, err
		}
		x.digest = &digest
	}
	return *x.digest, nil
}

func (h host) At(ctx context.Context, m verify.Moment) (txn.Past, *catalog.Catalog, error) {
	const mostKept = 16 // a moment that is named in full gives the same state anyway
	if m.Kind == verify.Newest {
		digest, err := h.Digest(ctx)
		if err != nil {
			return nil, nil, err
		}
		m = verify.Moment{Kind: verify.AtBlock, Block: digest.Block}
	}
	x := h.s.current
	for _, state := range x.pasts {
		if state.moment == m {
			return state.past, state.catalog, nil
		}
	}
	state, err := h.s.openPast(ctx, m)
	if err == nil && len(x.pasts) < mostKept {
		x.pasts = append(x.pasts, state)
	}
	return state.past, state.catalog, err
}

func (h host) AfterCommit(f func(context.Context) error) {
	h.s.tx.afterCommit = append(h.s.tx.afterCommit, f)
}

func (h host) CommitNow(context.Context) (txn.Receipt, error) {
	s := h.s
	if err := s.forbidBlock("a statement that commits"); err != nil {
		return nil, err
	}
	receipt, err := s.commitWrites()
	if err == nil {
		s.current.committed, s.tx.journal, s.tx.after = true, nil, nil
		s.closePortals(func(p *portal) bool { return p.cursor.result != nil && &p.execution != s.current }) // their snapshot is gone
	}
	return receipt, err
}

func (h host) CopyIn(binary bool, columns int) (io.Reader, error) {
	return h.s.client.CopyIn(binary, columns)
}

func (h host) CopyOut(binary bool, columns int) (io.Writer, error) {
	stream, err := h.s.client.CopyOut(binary, columns)
	h.s.current.copyOut = stream
	return stream, err
}

func (h host) Activity() []run.Activity {
	e := h.s.engine
	e.mu.Lock()
	sessions := slices.Collect(maps.Values(e.sessions))
	e.mu.Unlock()
	all := make([]run.Activity, len(sessions))
	for i, s := range sessions {
		all[i] = s.control.snapshot()
		all[i].PID = s.pid
	}
	slices.SortFunc(all, func(a, b run.Activity) int { return a.Connected.Compare(b.Connected) })
	return all
}

func (h host) PreparedStatements() (all []run.PreparedStatement) {
	for _, name := range slices.Sorted(maps.Keys(h.s.prepared)) {
		if p := h.s.prepared[name]; name != "" {
			all = append(all, run.PreparedStatement{
				Name: name, Text: cmp.Or(p.fromSQL, p.text()), Prepared: p.created, Params: p.params, FromSQL: p.fromSQL != "",
			})
		}
	}
	return all
}

func (h host) Cursors() (all []run.Cursor) {
	for _, name := range slices.Sorted(maps.Keys(h.s.portals)) {
		if p := h.s.portals[name]; name != "" {
			all = append(all, run.Cursor{
				Name: name, Text: p.text(), Holdable: p.hold, Binary: p.declared && p.formats != nil,
				Scrollable: p.cursor.keeping != keepNothing, Created: p.context.Started,
			})
		}
	}
	return all
}
