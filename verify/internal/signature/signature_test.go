package signature

import (
	"crypto/ed25519"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"filippo.io/edwards25519"
)

func TestVerdictsAreThoseOfTheStandardLibrary(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	order, _ := new(big.Int).SetString("7237005577332262213973186563042994240857116359379907606001950938285454250989", 10)
	for range 3 {
		public, private, _ := ed25519.GenerateKey(random)
		for i := range 2*recurrences + 256 {
			var message [32]byte
			_, _ = random.Read(message[:])
			good := [64]byte(ed25519.Sign(private, message[:]))
			flipped, unreduced := good, good
			flipped[i%64] ^= 1 << (i / 64 % 8)
			slices.Reverse(unreduced[32:])
			new(big.Int).Add(new(big.Int).SetBytes(unreduced[32:]), order).FillBytes(unreduced[32:])
			slices.Reverse(unreduced[32:])
			key := [32]byte(public)
			if !Holds(key, message, good) || Holds(key, message, flipped) || Holds(key, message, unreduced) || Holds(key, [32]byte{}, good) {
				t.Fatalf("a wrong verdict on signature %d", i)
			}
		}
		tabled := false
		for i := range slots {
			h := slots[i].holder.Load()
			tabled = tabled || (h != nil && h.key == [32]byte(public))
		}
		if !tabled {
			t.Error("the key got no table, so only the standard library was tested")
		}
	}
}

// Implementations are known to differ on keys of small order, for which a signature holds by chance.
func TestKeyOfSmallOrder(t *testing.T) {
	var key [32]byte // the point with y = 0, of order 4
	point, err := new(edwards25519.Point).SetBytes(key[:])
	if err != nil {
		t.Fatal(err)
	}
	h, held := holder{key, multiplesOf(point.Negate(point))}, 0
	for i := range byte(64) {
		message, signature := [32]byte{i}, [64]byte{1} // R is the identity, and S is 0
		want := ed25519.Verify(key[:], message[:], signature[:])
		if h.holds(message, signature) != want {
			t.Errorf("message %d: want %v", i, want)
		} else if want {
			held++
		}
	}
	if held == 0 || held == 64 {
		t.Errorf("%d of 64 held", held)
	}
}

func BenchmarkHolds(b *testing.B) {
	public, private, _ := ed25519.GenerateKey(nil)
	signatures := make([][64]byte, 256)
	for i := range signatures {
		message := [32]byte{byte(i)}
		signatures[i] = [64]byte(ed25519.Sign(private, message[:]))
	}
	for i := byte(0); b.Loop(); i++ {
		Holds([32]byte(public), [32]byte{i}, signatures[i])
	}
}
