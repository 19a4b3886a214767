package parse

import (
	"slices"
	"strings"
)

// HideStrings returns text, which may be cut short, with every string replaced by '?'. In a statement on a role it
// also hides whatever follows PASSWORD, since a password in the wrong quotes is still one.
func HideStrings(text string) string {
	var hidden strings.Builder
	copied, onRole, secret := int32(0), false, false
	for _, t := range Tokens(text) {
		if secret || t.Kind == String || t.Kind == OtherString {
			hidden.WriteString(text[copied:t.Start] + "'?'")
			copied = t.End
		}
		onRole = onRole || is(text, t, "role") || is(text, t, "user")
		secret = onRole && is(text, t, "password")
	}
	return hidden.String() + text[copied:]
}

// HidePasswords is HideStrings for a text that mentions a password. It returns any other as it is.
func HidePasswords(text string) string {
	if slices.ContainsFunc(Tokens(text), func(t Token) bool { return is(text, t, "password") }) {
		return HideStrings(text)
	}
	return text
}
