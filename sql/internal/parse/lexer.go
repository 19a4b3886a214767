package parse

import (
	"strings"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// TokenKind is the lexical class of a Token.
type TokenKind byte

// The kinds of token. Comments and white space make none.
const (
	End         TokenKind = iota // past the last token
	Word                         // a keyword or a bare identifier
	QuotedWord                   // an identifier in double quotes
	Number                       // unsigned
	String                       // in single quotes, with no prefix, in one piece
	OtherString                  // any other string: E'', B'', X'', U&'', dollar-quoted, or continued on a new line
	Param                        // $n
	Operator                     // "::" included
	Punctuation                  // any other single byte
)

// Token is the bytes from Start up to End.
type Token struct {
	Kind       TokenKind
	Start, End int32
}

// Tokens splits text as PostgreSQL's scanner does. A string or comment that never ends runs to the end of text.
func Tokens(text string) []Token {
	var tokens []Token
	if len(text) > longText { // counting costs less than growing
		count := 0
		for l := (lexer{text: text}); l.next().Kind != End; {
			count++
		}
		tokens = make([]Token, 0, count)
	}
	for l := (lexer{text: text}); ; {
		t := l.next()
		if t.Kind == End {
			return tokens
		}
		tokens = append(tokens, t)
	}
}

// lexer must agree with the C scanner on where strings and comments end, or the depth bound could be bypassed.
type lexer struct {
	text  string
	at    int
	signs int           // up to here, each + and - is known to be an operator of its own
	junk  *sqlerr.Error // the first number that runs into a word, which the C scanner, being newer, may accept
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }
func isLetter(c byte) bool {
	return 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c >= 0x80
}
func isOperator(c byte) bool { return strings.IndexByte("+-*/<>=~!@#%^&|`?", c) >= 0 }

// peek returns the byte at an offset, or 0 past the end.
func (l *lexer) peek(at int) byte {
	if at < len(l.text) {
		return l.text[at]
	}
	return 0
}

func (l *lexer) startsComment(at int) bool {
	c, d := l.peek(at), l.peek(at+1)
	return c == '-' && d == '-' || c == '/' && d == '*'
}

func (l *lexer) next() Token {
	for isSpace(l.peek(l.at)) || l.startsComment(l.at) {
		switch l.text[l.at] {
		case '-':
			l.at = l.lineEnd(l.at)
		case '/':
			l.skipBlockComment()
		default:
			l.at++
		}
	}
	start := l.at
	kind := l.scan()
	return Token{Kind: kind, Start: int32(start), End: int32(l.at)}
}

func (l *lexer) lineEnd(at int) int {
	if n := strings.IndexAny(l.text[at:], "\n\r"); n >= 0 {
		return at + n
	}
	return len(l.text)
}

func (l *lexer) skipBlockComment() {
	for depth := 0; l.at < len(l.text); {
		switch c, d := l.text[l.at], l.peek(l.at+1); {
		case c == '/' && d == '*':
			l.at += 2
			depth++
		case c == '*' && d == '/':
			l.at += 2
			if depth--; depth == 0 {
				return
			}
		default:
			l.at++
		}
	}
}

func (l *lexer) scan() TokenKind {
	if l.at == len(l.text) {
		return End
	}
	switch c, d := l.text[l.at], l.peek(l.at+1); {
	case isLetter(c):
		return l.scanWord(c|0x20, d)
	case isDigit(c) || c == '.' && isDigit(d):
		l.scanNumber()
		return Number
	case c == '\'':
		return l.scanString(false)
	case c == '"':
		return l.scanQuotedWord()
	case c == '$':
		return l.scanDollar()
	case c == ':' && d == ':':
		l.at += 2
		return Operator
	case isOperator(c):
		l.scanOperator()
		return Operator
	}
	l.at++
	return Punctuation
}

func (l *lexer) scanWord(first, second byte) TokenKind {
	switch unicode := first == 'u' && second == '&'; {
	case second == '\'' && (first == 'e' || first == 'b' || first == 'x'):
		l.at++
		l.scanString(first == 'e')
		return OtherString
	case unicode && l.peek(l.at+2) == '\'':
		l.at += 2
		l.scanString(false)
		return OtherString
	case unicode && l.peek(l.at+2) == '"':
		l.at += 2
		return l.scanQuotedWord()
	}
	for c := l.peek(l.at); isLetter(c) || isDigit(c) || c == '$'; c = l.peek(l.at) {
		l.at++
	}
	return Word
}

func (l *lexer) skipDigits() {
	for isDigit(l.peek(l.at)) {
		l.at++
	}
}

func (l *lexer) scanNumber() {
	start := l.at
	l.skipDigits()
	if l.peek(l.at) == '.' && l.peek(l.at+1) != '.' {
		l.at++
		l.skipDigits()
	}
	if l.peek(l.at)|0x20 == 'e' {
		exponent := l.at + 1
		if c := l.peek(exponent); c == '+' || c == '-' {
			exponent++
		}
		if isDigit(l.peek(exponent)) {
			l.at = exponent
			l.skipDigits()
		}
	}
	l.noteJunk(start, "numeric literal")
}

func (l *lexer) noteJunk(start int, after string) {
	if l.junk != nil || !isLetter(l.peek(l.at)) {
		return
	}
	end := l.at
	for isLetter(l.peek(end)) || isDigit(l.peek(end)) {
		end++
	}
	l.junk = sqlerr.New(sqlerr.SyntaxError, `trailing junk after %s at or near "%s"`, after, l.text[start:end]).At(int32(start))
}

func (l *lexer) scanString(backslashes bool) TokenKind {
	kind := String
	for l.at++; l.at < len(l.text); l.at++ {
		switch c := l.text[l.at]; {
		case c == '\\' && backslashes, c == '\'' && l.peek(l.at+1) == '\'':
			l.at++
		case c == '\'':
			quote, continued := l.continuation(l.at + 1)
			if !continued {
				l.at++
				return kind
			}
			l.at, kind = quote, OtherString
		}
	}
	l.at = len(l.text)
	return OtherString
}

// continuation finds the quote that carries a string on: only white space and
// line comments come before it, with at least one line break.
func (l *lexer) continuation(at int) (quote int, found bool) {
	for broken := false; ; {
		switch c := l.peek(at); {
		case c == '-' && l.peek(at+1) == '-':
			at = l.lineEnd(at)
		case isSpace(c):
			broken = broken || c == '\n' || c == '\r'
			at++
		default:
			return at, broken && c == '\''
		}
	}
}

func (l *lexer) scanQuotedWord() TokenKind {
	for l.peek(l.at) == '"' {
		n := strings.IndexByte(l.text[l.at+1:], '"')
		if n < 0 {
			l.at = len(l.text)
			break
		}
		l.at += n + 2
	}
	return QuotedWord
}

func (l *lexer) scanDollar() TokenKind {
	start := l.at
	l.at++
	if isDigit(l.peek(l.at)) {
		l.skipDigits()
		l.noteJunk(start, "parameter")
		return Param
	}
	end := l.at
	for isLetter(l.peek(end)) || isDigit(l.peek(end)) {
		end++
	}
	if l.peek(end) != '$' {
		return Punctuation
	}
	tag := l.text[start : end+1]
	l.at = len(l.text)
	if n := strings.Index(l.text[end+1:], tag); n >= 0 {
		l.at = end + 1 + n + len(tag)
	}
	return OtherString
}

// scanOperator follows the rule that lets "a=-1" be written: an operator of the standard's characters alone cannot end in + or -.
func (l *lexer) scanOperator() {
	start := l.at
	if l.at++; start < l.signs {
		return
	}
	for isOperator(l.peek(l.at)) && !l.startsComment(l.at) {
		l.at++
	}
	if run := l.text[start:l.at]; len(run) > 1 && !strings.ContainsAny(run, "~!@#%^&|`?") {
		l.signs = l.at
		l.at = start + max(1, len(strings.TrimRight(run, "+-")))
	}
}

// unquote returns the value of a token of kind String.
func unquote(token string) string { return strings.ReplaceAll(token[1:len(token)-1], "''", "'") }
