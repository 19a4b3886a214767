package types_test

import (
	"encoding/json"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/glassdb/glassdb/sql/internal/types/jsontext"
)

func TestCanonicalJSONMeansTheSame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := drawJSON(t, 3)
		canonical, err := jsontext.Canonical(text)
		var want, got any
		if err != nil || json.Unmarshal([]byte(text), &want) != nil || json.Unmarshal([]byte(canonical), &got) != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s became %s, %v", text, canonical, err)
		}
		root, _ := jsontext.Parse(canonical)
		for _, key := range []string{"", "a", "ab"} {
			part, found := jsontext.Lookup(canonical, key)
			if member, exists := root.Get(key); found != exists || found && part != member.Text() {
				t.Fatalf("key %q of %s is not %q", key, canonical, part)
			}
		}
	})
}

func FuzzJSONGrammar(f *testing.F) {
	for _, seed := range []string{`{"a": [1e2, -0.5, null], "b\u00e9": {}}`, "[01]", "1.", "-", `"\x"`, "[1,]", `{"a" 1}`, "truex", "1 2"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if err := jsontext.Check(text); (err == nil) != json.Valid([]byte(text)) {
			t.Fatalf("%q: %v", text, err)
		}
	})
}
