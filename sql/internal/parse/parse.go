package parse

import (
	"errors"
	"strings"
	"sync"
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v6"
	"github.com/pganalyze/pg_query_go/v6/parser"
	"google.golang.org/protobuf/proto"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Limits bound what Parse takes.
type Limits struct {
	Bytes int // of the whole text
	Depth int // at most MaxDepth
}

// MaxDepth is the deepest nesting that the C parser's stack is trusted with.
const MaxDepth = 2000

// MaxBytes keeps every location within an int32.
const MaxBytes = 1 << 30

// Parse parses a query string of any number of statements.
func Parse(text string, limits Limits) ([]*Statement, error) {
	extended, err := check(text, limits)
	if err != nil {
		return nil, err
	}
	if extended {
		return parseExtended(text)
	}
	raw, err := grammar(text, 0)
	if err != nil {
		return nil, err
	}
	statements := make([]*Statement, len(raw))
	for i, r := range raw {
		s := &Statement{Source: text, Start: int(r.StmtLocation), End: len(text), Node: r.Stmt}
		if r.StmtLen > 0 {
			s.End = s.Start + int(r.StmtLen)
		}
		statements[i] = s
	}
	return statements, nil
}

// One parses stored text that holds exactly one statement.
func One(text string) (*Statement, error) {
	statements, err := Parse(text, Limits{Bytes: MaxBytes, Depth: MaxDepth})
	if err != nil {
		return nil, err
	}
	if len(statements) != 1 {
		return nil, sqlerr.New(sqlerr.SyntaxError, "expected one statement, found %d", len(statements))
	}
	return statements[0], nil
}

// Expression parses stored text that holds one expression. Its locations mean nothing to a client.
func Expression(text string) (*pg.Node, error) {
	s, err := One(selectPrefix + "(" + text + "\n)")
	if err != nil {
		return nil, err
	}
	query := s.Node.GetSelectStmt()
	if len(query.GetTargetList()) != 1 || query.FromClause != nil || query.WhereClause != nil || s.AsOf != nil {
		return nil, sqlerr.New(sqlerr.SyntaxError, "expected one expression")
	}
	return query.TargetList[0].GetResTarget().Val, nil
}

// check applies the limits, and reports whether text may hold VERIFY or AS OF.
func check(text string, limits Limits) (extended bool, err error) {
	if len(text) > limits.Bytes {
		return false, sqlerr.New(sqlerr.ProgramLimitExceeded, "the statement text is %d bytes long, past the limit of %d", len(text), limits.Bytes).
			WithHint("Send large values as parameters or with COPY. The server's --max-statement-size flag sets the limit.")
	}
	if !utf8.ValidString(text) || strings.IndexByte(text, 0) >= 0 {
		return false, sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8"`)
	}
	l, g := lexer{text: text}, gauge{levels: make([]level, 1, 8)}
	for t := l.next(); t.Kind != End; t = l.next() {
		if l.junk != nil {
			return false, l.junk
		}
		g.add(t.Kind, text[t.Start:t.End])
		if g.depth() > limits.Depth {
			return false, tooDeep(limits.Depth).At(t.Start)
		}
	}
	return g.extended, nil
}

func tooDeep(limit int) *sqlerr.Error {
	return sqlerr.New(sqlerr.StatementTooComplex, "the statement is past the nesting limit of %d", limit).
		WithHint("Chains of operators, casts, joins and set operations count as nesting. The server's --max-nesting flag sets the limit.")
}

// A tree takes a few hundred times the memory of its text while it is built, so long texts take turns.
const longText = 256 << 10

var longParse sync.Mutex

// grammar parses checked text. An error is placed as if text began at offset base.
func grammar(text string, base int) ([]*pg.RawStmt, error) {
	if len(text) > longText {
		longParse.Lock()
		defer longParse.Unlock()
	}
	if strings.Count(text, ",") >= shortestRun/2 {
		if statements, ok := parseWithoutLists(text); ok {
			return statements, nil
		}
	}
	return parseInC(text, base)
}

func parseInC(text string, base int) ([]*pg.RawStmt, error) {
	encoded, err := parser.ParseToProtobuf(text)
	if failure := (*parser.Error)(nil); errors.As(err, &failure) {
		return nil, grammarError(failure, text, base)
	} else if err != nil {
		return nil, err
	}
	const messagesPerLevel = 32
	var tree pg.ParseResult
	if err := (proto.UnmarshalOptions{RecursionLimit: messagesPerLevel * MaxDepth}).Unmarshal(encoded, &tree); err != nil {
		return nil, sqlerr.New(sqlerr.SyntaxError, "the statement cannot be read: %v", err)
	}
	return tree.Stmts, nil
}

// grammarError restores the SQLSTATE, which the library drops, from the message.
func grammarError(failure *parser.Error, text string, base int) *sqlerr.Error {
	e := &sqlerr.Error{Code: sqlerr.SyntaxError, Message: strings.ToValidUTF8(failure.Message, "?")}
	summary, _, _ := strings.Cut(e.Message, " at or near ")
	switch {
	case summary == "memory exhausted":
		e = sqlerr.New(sqlerr.StatementTooComplex, "the statement is past the parser's nesting limit")
	case strings.Contains(summary, "implemented"), strings.Contains(summary, "no longer supported"):
		e.Code = sqlerr.FeatureNotSupported
	case strings.HasPrefix(summary, "invalid byte sequence"):
		e.Code = sqlerr.CharacterNotInRepertoire
	case summary == "invalid Unicode escape" && failure.Filename == "scan.l":
		e.Code = sqlerr.InvalidEscapeSequence
	case strings.HasPrefix(summary, "frame "):
		e.Code = sqlerr.WindowingError
	case strings.HasPrefix(summary, "precision for type float"):
		e.Code = sqlerr.InvalidParameterValue
	case strings.HasPrefix(summary, "role name") && strings.HasSuffix(summary, "is reserved"),
		strings.HasSuffix(summary, "cannot be used as a role name here"):
		e.Code = sqlerr.ReservedName
	}
	if failure.Cursorpos > 0 {
		offset := 0
		for range failure.Cursorpos - 1 { // it counts characters
			_, size := utf8.DecodeRuneInString(text[offset:])
			offset += size
		}
		e.Offset = max(0, base+offset+1)
	}
	return e
}
