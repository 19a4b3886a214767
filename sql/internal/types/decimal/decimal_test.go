package decimal_test

import (
	"flag"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/glassdb/glassdb/sql/internal/types/decimal"
)

// The cases are the same on every run, unless -rapid.seed asks for others.
var _ = flag.Set("rapid.seed", "1")

// Numbers of up to 20 digits straddle the limit of a word, where the fast paths end.
func draw(t *rapid.T) (decimal.Decimal, *big.Rat) {
	text := rapid.OneOf(
		rapid.StringMatching(`-?[0-9]{1,20}(\.[0-9]{1,20})?`),
		rapid.StringMatching(`-?922337203685477580[6-9]`),
	).Draw(t, "number")
	d, err := decimal.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return d, rational(text)
}

func rational(text string) *big.Rat {
	r, _ := new(big.Rat).SetString(text)
	return r
}

// check requires got to be want, rounded to got's scale.
func check(t *rapid.T, operation string, want *big.Rat, got decimal.Decimal, err error) {
	if rounded := want.FloatString(got.Scale()); err != nil || rational(got.String()).Cmp(rational(rounded)) != 0 {
		t.Fatalf("%s gave %s, %v; want %s", operation, got, err, rounded)
	}
}

func TestArithmeticAgreesWithRationals(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a, x := draw(t)
		b, y := draw(t)
		got, err := a.Add(b)
		check(t, "+", new(big.Rat).Add(x, y), got, err)
		got, err = a.Sub(b)
		check(t, "-", new(big.Rat).Sub(x, y), got, err)
		got, err = a.Mul(b)
		check(t, "*", new(big.Rat).Mul(x, y), got, err)
		got, err = a.Round(rapid.IntRange(0, 25).Draw(t, "scale"), decimal.Nearest)
		check(t, "round", x, got, err)
		if y.Sign() != 0 {
			got, err = a.Div(b)
			check(t, "/", new(big.Rat).Quo(x, y), got, err)
		}
		if want, _ := x.Float64(); a.Float() != want || a.Cmp(b) != x.Cmp(y) {
			t.Fatalf("%s is the float %v, and compares with %s as %d", a, a.Float(), b, a.Cmp(b))
		}
	})
}

func TestSumIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var sum decimal.Sum
		want := new(big.Rat)
		for range 20 {
			d, r := draw(t)
			sum.Add(d)
			want.Add(want, r)
		}
		if got, err := sum.Total(); err != nil || rational(got.String()).Cmp(want) != 0 {
			t.Fatalf("the sum is %s, %v; want %s", got, err, want)
		}
	})
}
