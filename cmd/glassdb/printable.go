package main

import (
	"strconv"
	"strings"
	"unicode"
)

// printable escapes whatever a terminal would act on, line breaks included, so
// that text from a user or a server stays text and cannot forge a line of ours.
func printable(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
			continue
		}
		quoted := strconv.QuoteRuneToASCII(r)
		b.WriteString(quoted[1 : len(quoted)-1])
	}
	return b.String()
}
