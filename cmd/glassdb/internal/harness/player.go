package harness

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"
)

// keepSuffix ends a query whose row is kept in variables, as in psql.
const keepSuffix = `\gset`

var (
	copiesIn = regexp.MustCompile(`(?is)\bcopy\b.*\bfrom\s+stdin\b`)
	ordered  = regexp.MustCompile(`(?i)\border\s+by\b|\b(fetch|explain|verify)\b`)
	variable = regexp.MustCompile(`::|:'\w+'|:\w+`)
	// typeNames is only read.
	typeNames = pgtype.NewMap()
)

// player plays one script on one server.
type player struct {
	t           *testing.T
	extended    bool
	urls        []string
	connections map[string]*pgconn.PgConn
	current     *pgconn.PgConn
	variables   map[string]string
	messages    bool
}

func newPlayer(t *testing.T, target Target) *player {
	return &player{
		t: t, extended: target.Extended, urls: target.Start(t),
		connections: map[string]*pgconn.PgConn{}, variables: map[string]string{},
	}
}

// play returns a step's output.
func (p *player) play(s *step) []string {
	text := variable.ReplaceAllStringFunc(s.text, p.substitute)
	switch words := strings.Fields(text); {
	case words[0] == `\connect` && len(words) > 1:
		return p.connect(words[1], words[2:])
	case words[0] == `\messages` && len(words) == 2:
		p.messages = words[1] == "on"
		return nil
	case text[0] == '\\':
		p.t.Fatalf("line %d: unknown command %s", s.line, text)
	}
	if p.current == nil {
		if refusal := p.connect("main", nil); refusal != nil {
			p.t.Fatalf("cannot connect: %s", refusal)
		}
	}
	text, keep := strings.CutSuffix(text, keepSuffix)
	r := reply{player: p, keep: keep, sorted: !ordered.MatchString(text)}
	if err := r.exchange(text, s.data); err != nil {
		p.t.Fatalf("line %d: %s: %v\n%s", s.line, text, err, strings.Join(r.lines, "\n"))
	}
	return r.lines
}

func (p *player) substitute(reference string) string {
	value, known := p.variables[strings.Trim(reference, ":'")]
	switch {
	case !known:
		return reference
	case reference[1] == '\'':
		return "'" + strings.ReplaceAll(value, "'", "''") + "'"
	}
	return value
}

func (p *player) connect(name string, options []string) []string {
	if known := p.connections[name]; known != nil {
		p.current = known
		return nil
	}
	config, err := pgconn.ParseConfig(p.urls[len(p.connections)%len(p.urls)])
	Check(p.t, err)
	for _, option := range options {
		switch key, value, _ := strings.Cut(option, "="); key {
		case "user":
			config.User = value
		case "password":
			config.Password = value
		case "database":
			config.Database = value
		default:
			config.RuntimeParams[key] = value
		}
	}
	conn, err := pgconn.ConnectConfig(p.t.Context(), config)
	if err != nil {
		return []string{"FATAL " + Code(err)}
	}
	p.t.Cleanup(func() { _ = conn.Close(context.WithoutCancel(p.t.Context())) })
	p.connections[name], p.current = conn, conn
	return nil
}

// reply turns the server's answer to one step into lines.
type reply struct {
	*player
	keep, sorted bool
	columns      []string
	lines, rows  []string
}

func (r *reply) exchange(text, data string) error {
	wire := r.current.Frontend()
	extended := r.extended && !strings.Contains(strings.TrimSuffix(text, ";"), ";") && !strings.Contains(text, "$") && !copiesIn.MatchString(text)
	if extended {
		wire.Send(&pgproto3.Parse{Query: text})
		wire.Send(&pgproto3.Bind{})
		wire.Send(&pgproto3.Describe{ObjectType: 'P'})
		wire.Send(&pgproto3.Execute{})
		wire.Send(&pgproto3.Sync{})
	} else {
		wire.Send(&pgproto3.Query{String: text})
	}
	if err := r.current.Conn().SetDeadline(time.Now().Add(Patience)); err != nil {
		return err
	}
	for {
		if err := wire.Flush(); err != nil {
			return err
		}
		message, err := wire.Receive()
		if err != nil {
			return err
		}
		switch message.(type) {
		case *pgproto3.ReadyForQuery:
			return nil
		case *pgproto3.CopyInResponse:
			wire.Send(&pgproto3.CopyData{Data: []byte(data)})
			wire.Send(&pgproto3.CopyDone{})
		default:
			r.add(message)
		}
	}
}

func (r *reply) add(message pgproto3.BackendMessage) {
	switch m := message.(type) {
	case *pgproto3.RowDescription:
		r.columns = nil
		var heading []string
		for _, field := range m.Fields {
			name := strconv.Itoa(int(field.DataTypeOID))
			if known, ok := typeNames.TypeForOID(field.DataTypeOID); ok {
				name = known.Name
			}
			r.columns = append(r.columns, string(field.Name))
			heading = append(heading, string(field.Name)+":"+name)
		}
		r.rows = []string{strings.Join(heading, " | ")}
	case *pgproto3.DataRow:
		cells := make([]string, len(m.Values))
		for i, value := range m.Values {
			if cells[i] = showCell(value); r.keep {
				r.variables[r.columns[i]] = string(value)
			}
		}
		r.rows = append(r.rows, strings.Join(cells, " | "))
	case *pgproto3.CopyOutResponse:
		r.rows = []string{"COPY OUT"}
	case *pgproto3.CopyData:
		r.rows = append(r.rows, showCell([]byte(strings.TrimSuffix(string(m.Data), "\n"))))
	case *pgproto3.CommandComplete:
		if r.sorted && len(r.rows) > 0 {
			slices.Sort(r.rows[1:])
		}
		if !r.keep {
			r.lines = append(append(r.lines, r.rows...), string(m.CommandTag))
		}
		r.rows = nil
	case *pgproto3.ErrorResponse:
		r.addError(m)
	case *pgproto3.NoticeResponse:
		if r.messages {
			r.addError((*pgproto3.ErrorResponse)(m))
		}
	}
}

func (r *reply) addError(e *pgproto3.ErrorResponse) {
	line := cmp.Or(e.SeverityUnlocalized, e.Severity) + " " + e.Code
	if r.messages || e.Code == "XX000" {
		line += ": " + showCell([]byte(e.Message))
		if e.Position > 0 {
			line += fmt.Sprintf(" (at %d)", e.Position)
		}
	}
	if r.lines = append(r.lines, line); r.messages && e.Detail != "" {
		r.lines = append(r.lines, "DETAIL: "+showCell([]byte(e.Detail)))
	}
}

// showCell quotes the values that could be mistaken for others, or that an editor would change.
func showCell(value []byte) string {
	switch text := string(value); {
	case value == nil:
		return "NULL"
	case text == "", text == "NULL", text != strings.TrimSpace(text), strings.ContainsAny(text, "\r\n\x00"), text != strings.ToValidUTF8(text, ""):
		return strconv.Quote(text)
	default:
		return text
	}
}
