package parse

import (
	"slices"
	"strings"
)

// HideStrings returns text, which may be cut short, with every string replaced by '?'.
func HideStrings(text string) string {
	var hidden strings.Builder
	copied := int32(0)
	for _, t := range Tokens(text) {
		// The grammar takes only a string after PASSWORD, but a mistake must not be shown either.
		if before := strings.TrimSpace(text[copied:t.Start]); t.Kind == String || t.Kind == OtherString || t.Kind == QuotedWord && endsInPassword(before) {
			hidden.WriteString(text[copied:t.Start] + "'?'")
			copied = t.End
		}
	}
	return hidden.String() + text[copied:]
}

func endsInPassword(text string) bool {
	const word = "password"
	return len(text) >= len(word) && strings.EqualFold(text[len(text)-len(word):], word)
}

// HidePasswords is HideStrings for a text that mentions a password. It returns any other as it is.
func HidePasswords(text string) string {
	if slices.ContainsFunc(Tokens(text), func(t Token) bool { return is(text, t, "password") }) {
		return HideStrings(text)
	}
	return text
}
