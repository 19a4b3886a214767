package e2e

import (
	"testing"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
	"github.com/glassdb/glassdb/verify/row"
	"github.com/glassdb/glassdb/verify/wire"
)

// trustStep records a statement as a proxy would, with runs of OIDs as pairs of the first and the count.
func trustStep(user, statement string, oids ...[2]int64) []wire.Step {
	b := []byte{1}
	for _, text := range []string{statement, user, "public", "UTC", "ISO, MDY", "postgres", "1", "hex"} {
		b = codec.AppendBytes(b, text)
	}
	b = codec.AppendCount(codec.AppendInt64(b, 1), len(oids))
	for _, run := range oids {
		b = codec.AppendInt64(codec.AppendInt64(codec.AppendUint(b, wire.OIDCounter), run[0]), run[1])
	}
	return []wire.Step{{Statement: b}}
}

func TestSignedScriptBypassesNothing(t *testing.T) {
	t.Parallel()
	url := harness.StartShards(t, 1).URL()
	admin := harness.Connect(t, url)
	harness.Exec(t, admin, trustAccounts+"; CREATE ROLE alice LOGIN; GRANT CREATE ON SCHEMA public TO alice")
	key := trustKey(t, admin, "alice")
	alice, _ := trustDial(t, url, "alice")
	other, _ := trustDial(t, url, "alice")
	d := trustDigest(t, admin)
	own, err := alice.Draw(t.Context(), wire.OIDCounter, 1)
	harness.Check(t, err)
	foreign, err := other.Draw(t.Context(), wire.OIDCounter, 1)
	harness.Check(t, err)

	const create = "CREATE TABLE mine (id int PRIMARY KEY, balance bigint)"
	for name, c := range map[string]struct {
		script []wire.Step
		code   string
	}{
		"another table's OIDs":      {trustStep("alice", create, [2]int64{0, 1}), "40001"},
		"another connection's OIDs": {trustStep("alice", create, [2]int64{foreign, 1}), "40001"},
		"one OID twice":             {trustStep("alice", create, [2]int64{own, 1}, [2]int64{own, 1}), "40001"},
		"no OIDs":                   {trustStep("alice", create), "42501"},
		"another user":              {trustStep("glassdb", "GRANT SELECT ON accounts TO alice"), "42501"},
		"no privilege":              {trustStep("alice", "DROP TABLE accounts"), "42501"},
		"other entries than signed": {trustStep("alice", "ALTER ROLE alice SET work_mem = '1MB'"), "42501"},
		"no utility statement":      {trustStep("alice", "DELETE FROM accounts"), "0A000"},
		"a record cut short":        {[]wire.Step{{Statement: []byte{1, 9}}}, "22023"},
	} {
		commit := trustSign(d, "alice", key, nil, verify.Write{Key: row.SignerKey([32]byte{1}), Value: []byte("alice")})
		commit.Script = c.script
		if _, err := alice.Commit(t.Context(), commit); harness.Code(err) != c.code {
			t.Errorf("%s: got %v, want %s", name, err, c.code)
		}
	}
	// A commit within another statement would leave that one's writes half made.
	commit := trustSign(d, "glassdb", key, nil)
	harness.Fails(t, admin, "25001", "INSERT INTO accounts SELECT g, CASE g WHEN 51 THEN length(glassdb.commit($1)) ELSE 0 END FROM generate_series(50, 51) g", commit.Encode())
	if trustDigest(t, admin) != d {
		t.Error("a refused commit has made a block")
	}
}
