package local

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
)

func wantRefusal(t *testing.T, dir string, o Options, saying string) {
	t.Helper()
	s, err := Open(dir, o)
	if err == nil {
		check(t, s.Close())
	}
	if err == nil || !strings.Contains(err.Error(), saying) {
		t.Fatalf("got error %v, want one that says %q", err, saying)
	}
}

func TestAFolderIsPrivateAndHasOneServer(t *testing.T) {
	dir := t.TempDir()
	_, err := OpenFolder(dir, ledger.Options{})
	wantError(t, err, fs.ErrNotExist)
	s := must(Open(dir, Options{Shards: 2}))
	wantRefusal(t, dir, Options{}, "another server")
	for name, mode := range map[string]fs.FileMode{keyFile: 0o600, storeDir: 0o700, logDir: 0o700} {
		wantEqual(t, must(os.Stat(filepath.Join(dir, name))).Mode().Perm(), mode)
	}
	check(t, s.Close())
	wantRefusal(t, dir, Options{Shards: 3}, "has 2, not 3")
	wantRefusal(t, t.TempDir(), Options{Shards: -1}, "from 1 to")
}

// Starting afresh, or from less than was acknowledged, would fork the ledger under its own key.
func TestAFolderThatIsNotWholeIsRefused(t *testing.T) {
	edit := func(path string, change func(string) string) error {
		return os.WriteFile(path, []byte(change(string(must(os.ReadFile(path))))), 0o600)
	}
	segment := func(dir string) string { return must(filepath.Glob(filepath.Join(dir, logDir, "*.wal")))[0] }
	for name, c := range map[string]struct {
		harm   func(dir string) error
		saying string
	}{
		"no key":     {func(dir string) error { return os.Remove(filepath.Join(dir, keyFile)) }, "is missing"},
		"no store":   {func(dir string) error { return os.RemoveAll(filepath.Join(dir, storeDir)) }, "is missing"},
		"no log":     {func(dir string) error { return os.RemoveAll(filepath.Join(dir, logDir)) }, "is missing"},
		"no segment": {func(dir string) error { return os.Remove(segment(dir)) }, "is missing"},
		"a member":   {func(dir string) error { return os.WriteFile(filepath.Join(dir, MemberFile), nil, 0o600) }, "cluster"},
		"other shards": {func(dir string) error {
			return edit(filepath.Join(dir, keyFile), strings.NewReplacer("shards 1", "shards 2").Replace)
		}, "not the key"},
		"a later folder": {func(dir string) error {
			return edit(filepath.Join(dir, keyFile), strings.NewReplacer("folder 1", "folder 2").Replace)
		}, "format version 2"},
		"a later log": {func(dir string) error { return edit(segment(dir), strings.NewReplacer("\x01", "\x02").Replace) }, "format version 2"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			n := node{must(Open(dir, Options{})), t}
			n.put("a", 1)
			check(t, n.Close())
			check(t, c.harm(dir))
			wantRefusal(t, dir, Options{}, c.saying)
		})
	}
}

func TestRecoverSealsWhatOnlyTheLogHas(t *testing.T) {
	n := start(t, Options{Shards: 2, PersistInterval: never})
	n.put("a", 1, 2, 3)
	want := n.digest()
	disk := n.options.FS.(*vfs.MemFS).CrashClone(vfs.CrashCloneCfg{})
	wantEqual(t, must(Recover("data", Options{FS: disk})), true)
	f := must(OpenFolder("data", ledger.Options{FS: disk, ReadOnly: true}))
	wantEqual(t, must(f.NeedsRecovery()), false)
	heads := []ledger.Head{must(f.DB.Shard(f.Identity, 0)).Last(), must(f.DB.Shard(f.Identity, 1)).Last()}
	wantEqual(t, must(ledger.RootOf(heads)), want.Root)
	check(t, f.Close())
}

func TestARestoredFolderCarriesOn(t *testing.T) {
	onShards(t, Options{}, func(t *testing.T, n node) {
		ctx, signed := t.Context(), n.sign(1, nil)
		must(n.commitSigned(signed))
		must(n.Draw(ctx, 1, 5))
		want, disk := n.digest(), vfs.NewCrashableMem()
		f := must(CreateFolder("data", n.Key(), n.Identity().Shards, ledger.Options{FS: disk}))
		for i, b := range must(n.Block(ctx, 1, true)) {
			must(must(f.DB.Shard(f.Identity, i)).Append(b))
		}
		check(t, f.SetSide(must(n.ExportSide(ctx))))
		check(t, f.Close())
		if _, err := CreateFolder("data", n.Key(), 1, ledger.Options{FS: disk}); err == nil {
			t.Fatal("a ledger was made over another")
		}

		n = start(t, Options{FS: disk.CrashClone(vfs.CrashCloneCfg{})})
		wantEqual(t, n.digest(), want)
		wantEqual(t, must(n.Draw(ctx, 1, 1)), 5)
		wantEqual(t, len(must(n.Secret(ctx, txn.SigningKeySecret))), 0)
		_, err := n.commitSigned(signed)
		wantError(t, err, txn.ErrRefused)
		wantEqual(t, n.put("later", 1).Moment().Block, 2)
		wantEqual(t, n.dump(n.at(n.put("", 2).Moment()), wholeTable, false), "1=later 3=signed 4=signed")
	})
}
