package audit_test

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/glassdb/glassdb/cluster/audit"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// forks returns two servers with one key, whose histories differ from block 2 on.
func forks(t *testing.T) (ours, theirs *server) {
	ours, theirs = newServer(t), newServer(t)
	ours.seal(ours.tx(put(plain, 1, "paid")))
	theirs.seal(theirs.tx(put(plain, 1, "owed")))
	return ours, theirs
}

func TestAlarmOutlastsARestartAndTheLie(t *testing.T) {
	for reason, liar := range map[string]func(fork *server) *server{
		"rolled back":     func(*server) *server { return newServer(t) },
		"another block 2": func(fork *server) *server { fork.seal(); return fork },
	} {
		honest, fork := forks(t)
		dir := t.TempDir()
		for i, upstream := range []*server{honest, liar(fork), honest} {
			a, stop := auditorOn(t, upstream, dir)
			if err := a.CatchUp(t.Context()); i == 0 {
				must(t, err)
			} else {
				expectAlarm(t, err, reason)
			}
			stop()
		}
	}
}

func TestLostConnectionIsNoAlarmAndSkipsNothing(t *testing.T) {
	s, dir := newServer(t), t.TempDir()
	for range 300 {
		s.seal()
	}
	s.seal(sign(s.tx(put(plain, 2, "two")), tellerKey, nil))
	last := s.seal()
	s.feed = func(parts []*ledger.Block) error {
		if parts[0].Number == last.Block {
			return io.ErrUnexpectedEOF
		}
		return nil
	}
	a, stop := auditorOn(t, s, dir)
	if err := a.CatchUp(t.Context()); !errors.Is(err, io.ErrUnexpectedEOF) || a.Status().Alarm != nil || a.Status().Audited.Block == 0 {
		t.Fatalf("got %v, and %+v", err, a.Status())
	}
	stop()
	s.feed = nil
	a, _ = auditorOn(t, s, dir)
	if err := a.CatchUp(t.Context()); err != nil || a.Status().Audited != last {
		t.Errorf("got %v, and %+v", err, a.Status())
	}
}

func TestOnlyTheLedgersDigestsRaiseAnAlarm(t *testing.T) {
	ours, theirs := forks(t)
	a := newAuditor(t, ours)
	must(t, a.CatchUp(t.Context()))
	web := httptest.NewServer(a.Handler())
	defer web.Close()
	expect := func(method, path, body string, status int, reply string) {
		t.Helper()
		request, err := http.NewRequestWithContext(t.Context(), method, web.URL+path, strings.NewReader(body))
		must(t, err)
		response, err := web.Client().Do(request)
		must(t, err)
		defer response.Body.Close()
		if text, _ := io.ReadAll(response.Body); response.StatusCode != status || !strings.Contains(string(text), reply) {
			t.Errorf("%s: got %d %s; want %d %q", path, response.StatusCode, text, status, reply)
		}
	}
	good := a.Status().Audited
	unsigned, foreign := good, verify.Digest{Ledger: verify.Identity{Key: verify.PublicKeyOf(tellerKey), Shards: shards}, Block: 2}
	unsigned.Root[0]++
	foreign.Sign(tellerKey)
	for _, noise := range []string{"", "nonsense", unsigned.String(), foreign.String(), strings.Repeat("x", 1<<16)} {
		expect("POST", "/v1/digests", noise, http.StatusBadRequest, "not signed")
	}
	expect("POST", "/v1/digests", good.String()+"\n", http.StatusOK, "on the audited history")
	expect("GET", "/metrics", "", http.StatusOK, "glassdb_audit_alarms 0")

	forked, err := theirs.Digest(t.Context())
	must(t, err)
	expect("POST", "/v1/digests", forked.String(), http.StatusConflict, good.String())
	expect("GET", "/metrics", "", http.StatusOK, "glassdb_audit_alarms 1")
	expect("GET", "/healthz", "", http.StatusServiceUnavailable, "forked")
	expect("GET", "/v1/status", "", http.StatusOK, forked.String())
}

func TestDigestThatIsAheadIsJudgedLater(t *testing.T) {
	for reason, catchUp := range map[string]func(*server){"has forked": func(s *server) { s.seal() }, "history ends": func(*server) {}} {
		ours, theirs := forks(t)
		a := newAuditor(t, ours)
		must(t, a.CatchUp(t.Context()))
		if onHistory, err := a.Submit(theirs.seal()); onHistory || err != nil {
			t.Fatal(onHistory, err)
		}
		catchUp(ours)
		expectAlarm(t, a.CatchUp(t.Context()), reason)
	}
}

func TestGossipExposesASplitView(t *testing.T) {
	ours, theirs := forks(t)
	var auditors []*audit.Auditor
	var peers []string
	join := func(s *server) {
		a := newAuditor(t, s)
		must(t, a.CatchUp(t.Context()))
		gossip, err := a.Gossip("127.0.0.1:0", peers)
		must(t, err)
		t.Cleanup(func() { must(t, gossip.Close()) })
		auditors, peers = append(auditors, a), []string{gossip.Address()}
	}
	join(ours)
	join(ours)
	if alarm := auditors[1].Status().Alarm; alarm != nil {
		t.Fatal(alarm)
	}
	join(theirs)
	for _, a := range auditors {
		for deadline := time.Now().Add(time.Minute); a.Status().Alarm == nil && time.Now().Before(deadline); {
			time.Sleep(10 * time.Millisecond)
		}
		expectAlarm(t, a.CatchUp(t.Context()), "forked")
	}
}
