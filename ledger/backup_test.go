package ledger_test

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/ledger/backup"
	"github.com/glassdb/glassdb/verify"
)

// backUp returns a backup of the blocks after from, with the digests of signer.
func (w *world) backUp(from uint64, signer *world) []byte {
	var out bytes.Buffer
	writer, err := backup.NewWriter(&out, backup.Start{From: signer.digest(from), To: signer.digest(w.block), Secrets: backup.Secrets{Key: w.key}.Seal(nil)})
	must(w, err)
	for number := from + 1; number <= w.block; number++ {
		var parts []*ledger.Block
		for _, shard := range w.shards {
			part, err := shard.Block(w.Context(), number, true)
			must(w, err)
			parts = append(parts, part)
		}
		must(w, writer.Block(parts, signer.digest(number)))
	}
	must(w, writer.Flush())
	return out.Bytes()
}

// replay reads backups into a new store, and returns the last digest.
func replay(t testing.TB, backups ...[]byte) (last verify.Digest, err error) {
	db, err := ledger.Open("copy", ledger.Options{FS: vfs.NewMem(), CacheSize: 1 << 20})
	must(t, err)
	defer db.Close()
	for _, data := range backups {
		r, err := backup.NewReader(bytes.NewReader(data))
		if err != nil {
			return last, err
		}
		into, err := db.Copy(r.To.Ledger)
		must(t, err)
		if err := r.Replay(t.Context(), into, math.MaxUint64, func(d verify.Digest) { last = d }); err != nil {
			return last, err
		}
	}
	return last, nil
}

func blamesTheData(err error) bool { return errors.Is(err, verify.ErrEvidence) || ledger.IsDamage(err) }

func TestBackupsChain(t *testing.T) {
	w := bank(t, 3)
	full := w.backUp(0, w)
	w.commit(put(1, "later"))
	w.seal()
	incremental, overlapping := w.backUp(3, w), w.backUp(1, w)
	for _, chain := range [][][]byte{{full, incremental}, {full, overlapping}} {
		if last, err := replay(t, chain...); err != nil || last != w.digest(4) {
			t.Errorf("reached block %d, %v", last.Block, err)
		}
	}
	if _, err := replay(t, incremental); !blamesTheData(err) || !strings.Contains(err.Error(), "blocks 1 to 3") {
		t.Errorf("an incremental backup alone: %v", err)
	}
	fork := bank(t, 3)
	fork.commit(put(1, "other"))
	fork.seal()
	if _, err := replay(t, fork.backUp(0, w)); !blamesTheData(err) || !strings.Contains(err.Error(), "block 4 does not hash") {
		t.Errorf("other blocks under true digests: %v", err)
	}
	_, err := replay(t, bytes.Replace(full, []byte("paid 100"), []byte("paid 900"), 1))
	if d, ok := errors.AsType[*ledger.Damage](err); !ok || d.Block != 3 || d.Shard != verify.ShardOf(account(7), 3) || !bytes.Equal(d.Key, account(7)) || d.Table == nil {
		t.Errorf("an altered value: %v", err)
	}
}

func FuzzBackups(f *testing.F) {
	w := newWorld(f, 2)
	w.commit(put(1, "one"), put(2, "two"), remove(3))
	last := w.seal()
	good := w.backUp(0, w)
	f.Add(good)
	f.Add(append(slices.Clone(good), 0))
	for i := 0; i < len(good); i += 11 {
		altered := slices.Clone(good)
		altered[i] ^= 1 << (i % 8)
		f.Add(altered)
		f.Add(good[:i])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if reached, err := replay(t, data); bytes.Equal(data, good) && (err != nil || reached != last) {
			t.Errorf("the true backup: %v", err)
		} else if !bytes.Equal(data, good) && !blamesTheData(err) {
			t.Errorf("an altered backup: %v", err)
		}
	})
}

func TestSecretsNeedTheirPassphrase(t *testing.T) {
	secrets := backup.Secrets{Key: newWorld(t, 1).key, Counters: map[uint32]int64{7: -3}, Passwords: map[string][]byte{"teller": []byte("verifier")}}
	sealed := secrets.Seal([]byte("right"))
	if bytes.Contains(sealed, secrets.Key.Seed()) || bytes.Contains(sealed, []byte("verifier")) {
		t.Error("the secrets are in the clear")
	}
	for _, wrong := range []string{"", "wrong"} {
		if _, err := sealed.Open([]byte(wrong)); !errors.Is(err, backup.ErrPassphrase) {
			t.Errorf("passphrase %q: %v", wrong, err)
		}
	}
	if opened, err := sealed.Open([]byte("right")); err != nil || !reflect.DeepEqual(opened, secrets) {
		t.Errorf("opened %v, %v", opened, err)
	}
}
