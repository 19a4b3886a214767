package charset

import "testing"

func TestNames(t *testing.T) {
	for name, want := range map[string]string{"'utf-8'": "UTF8", "UNICODE": "UTF8", "iso-8859-1": "LATIN1", "Windows-1252": "WIN1252"} {
		if c := Named(name); c == nil || c.Name != want || ByID(c.ID) != c {
			t.Errorf("Named(%q) = %v, want %s", name, c, want)
		}
	}
	for _, name := range []string{"", "UTF16", "latin"} {
		if c := Named(name); c != nil {
			t.Errorf("Named(%q) = %s", name, c.Name)
		}
	}
}

func TestEveryByteThatDecodesEncodesBack(t *testing.T) {
	for _, c := range all {
		for b := range 256 {
			text, err := c.Decode(nil, []byte{byte(b)})
			if err != nil {
				continue
			}
			if back, err := c.Encode(nil, text); err != nil || len(back) != 1 || back[0] != byte(b) {
				t.Errorf("%s: %#x is %q, which is %#x, %v", c.Name, b, text, back, err)
			}
		}
	}
}

func TestCharactersWithNoEquivalent(t *testing.T) {
	if text, err := Named("WIN1252").Decode(nil, []byte("\x80\x81")); string(text) != "€" || err == nil {
		t.Errorf("got %q, %v; want the euro sign and then an error", text, err)
	}
	if _, err := Named("LATIN1").Encode(nil, []byte("€")); err == nil {
		t.Error("LATIN1 has no euro sign")
	}
}
