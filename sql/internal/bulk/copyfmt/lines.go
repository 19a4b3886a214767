package copyfmt

import (
	"io"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// lineScanner cuts text or CSV input into logical lines, which may hold escaped or quoted line breaks.
type lineScanner struct {
	input
	format  *Format
	limit   int
	special [256]bool // the bytes that the scan must look at
	ending  string    // that of the first line; all others must agree
	number  int       // the line reached, from 1
	began   int       // the line on which the current logical line began
	marked  bool      // the end-of-data marker has been read
}

func (s *lineScanner) markSpecialBytes() {
	s.special['\n'], s.special['\r'], s.special['\\'] = true, true, true
	if s.format.Kind == CSV {
		s.special[s.format.Quote], s.special[s.format.Escape] = true, true
	}
}

// peek returns the unread byte at an offset, or -1 past the end.
func (s *lineScanner) peek(offset int) int {
	if !s.has(offset + 1) {
		return -1
	}
	return int(s.unread()[offset])
}

// nextLine returns a line without its ending, valid until the next call, or io.EOF.
func (s *lineScanner) nextLine() ([]byte, error) {
	if s.marked {
		return nil, io.EOF
	}
	s.number++
	s.began = s.number
	csv, quote, escape := s.format.Kind == CSV, int(s.format.Quote), int(s.format.Escape)
	quoted := false
	for i := 0; ; i++ {
		for window := s.unread(); i < len(window) && !s.special[window[i]]; {
			i++
		}
		if i > s.limit {
			return nil, s.lineTooLong(quoted)
		}
		switch c := s.peek(i); {
		case c < 0:
			return s.lastLine(min(i, len(s.unread())))
		case quoted && c == escape && (s.peek(i+1) == quote || s.peek(i+1) == escape):
			i++
		case csv && c == quote:
			quoted = !quoted
		case quoted:
			if c == '\n' && s.ending != "\r" || c == '\r' && s.ending == "\r" {
				s.number++
			}
		case c == '\n' || c == '\r':
			return s.cutLine(i)
		case c != '\\':
		case s.peek(i+1) == '.' && (!csv || i == 0):
			if after := s.peek(i + 2); after == '\n' || after == '\r' || after < 0 && !csv {
				if after >= 0 && s.ending != "" && after != int(s.ending[0]) {
					return nil, badFormat("end-of-copy marker does not match previous newline style")
				}
				s.marked = true
				return s.lastLine(i)
			} else if !csv {
				return nil, badFormat("end-of-copy marker corrupt").WithHint(`Write a backslash as "\\", or use FORMAT csv.`)
			}
		case !csv:
			i++
		}
	}
}

func (s *lineScanner) lastLine(length int) ([]byte, error) {
	if err := s.failure(); err != nil {
		return nil, err
	}
	if length == 0 {
		return nil, io.EOF
	}
	line := s.unread()[:length]
	s.skip(length)
	return line, nil
}

func (s *lineScanner) cutLine(length int) ([]byte, error) {
	ending := "\n"
	if s.peek(length) == '\r' {
		ending = "\r"
		if s.ending != "\r" && s.peek(length+1) == '\n' {
			ending = "\r\n"
		}
	}
	if s.ending == "" {
		s.ending = ending
	}
	if ending != s.ending {
		return nil, s.strayLineBreak(ending)
	}
	line := s.unread()[:length]
	s.skip(length + len(ending))
	return line, nil
}

func (s *lineScanner) strayLineBreak(ending string) error {
	name, escaped := "carriage return", `\r`
	if ending == "\n" {
		name, escaped = "newline", `\n`
	}
	const cause = "The file mixes kinds of line ending, or a value holds one."
	if s.format.Kind == CSV {
		return badFormat("unquoted %s found in data", name).WithHint("%s Use quoted CSV field to represent %s.", cause, name)
	}
	return badFormat("literal %s found in data", name).WithHint(`%s Use "%s" to represent %s.`, cause, escaped, name)
}

func (s *lineScanner) lineTooLong(quoted bool) error {
	err := rowTooLong(s.limit)
	if quoted {
		return s.blameOpenQuote(err)
	}
	return err
}

func (s *lineScanner) blameOpenQuote(err *sqlerr.Error) error {
	return err.WithHint("A quote in the row that starts on line %d is never closed. "+
		"A value that holds a quote must be quoted itself, with that quote escaped.", s.began)
}

func rowTooLong(limit int) *sqlerr.Error {
	return sqlerr.New(sqlerr.ProgramLimitExceeded, "COPY row is longer than the %d bytes that the row size limit allows for", limit)
}

func badFormat(message string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.BadCopyFileFormat, message, args...)
}
