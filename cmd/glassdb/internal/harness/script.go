package harness

import (
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the expected output of the SQL scripts that run")

// Oracle is the kind of Target that PostgreSQL is.
const Oracle = "postgres"

// Target is a kind of server that scripts run on. testdata/sql/README.md describes the scripts.
type Target struct {
	// Kind is the name by which a script's \skip line leaves the target out.
	Kind string
	// Start returns the superuser's URL of an empty database. With several, a script's connections take them in turn.
	Start func(t *testing.T) []string
	// Extended sends single statements by the extended protocol.
	Extended bool
	// Reference marks the target that -update takes the output from, for scripts that skip the oracle.
	Reference bool
	// Parallel lets scripts run at the same time.
	Parallel bool
}

// RunScripts runs each script under testdata/sql on a new server, as a subtest.
func RunScripts(t *testing.T, target Target) {
	dir := filepath.Join(Root(t), "testdata", "sql")
	Check(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, err error) error {
		if name, isScript := strings.CutSuffix(path, ".sql"); isScript {
			t.Run(name, func(t *testing.T) { runScript(t, target, filepath.Join(dir, path)) })
		}
		return err
	}))
}

func runScript(t *testing.T, target Target, path string) {
	text, err := os.ReadFile(path)
	Check(t, err)
	s := readScript(string(text))
	if slices.Contains(s.skips, target.Kind) {
		return
	}
	rewrite := *update && (target.Kind == Oracle || target.Reference && slices.Contains(s.skips, Oracle))
	if target.Parallel && !rewrite {
		t.Parallel()
	}
	p := newPlayer(t, target)
	const mostReported = 10
	differences := 0
	for _, step := range s.steps {
		got := p.play(step)
		if rewrite {
			step.want = got
		} else if !slices.Equal(got, step.want) {
			t.Errorf("%s:%d: %s\n got: %s\nwant: %s", filepath.Base(path), step.line, step.text,
				strings.Join(got, "\n      "), strings.Join(step.want, "\n      "))
			if differences++; differences == mostReported {
				t.FailNow()
			}
		}
	}
	if rewrite {
		Check(t, os.WriteFile(path, []byte(s.String()), 0o644))
	}
}

type script struct {
	skips []string
	steps []*step
	tail  []string
}

// step is a statement or a backslash command.
type step struct {
	line   int
	source []string // its lines as written, from the comments before it to the end of its COPY data
	text   string
	data   string // for COPY FROM STDIN
	want   []string
}

const outputPrefix = "-->"

func readScript(text string) *script {
	s, next := &script{}, &step{}
	lines := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	for i := 0; i < len(lines); i++ {
		line, trimmed := lines[i], strings.TrimSpace(lines[i])
		if output, isOutput := strings.CutPrefix(line, outputPrefix); isOutput && len(s.steps) > 0 {
			last := s.steps[len(s.steps)-1]
			last.want = append(last.want, strings.TrimPrefix(output, " "))
			continue
		}
		next.source = append(next.source, line)
		if next.text == "" {
			if kinds, isSkip := strings.CutPrefix(line, `\skip `); isSkip {
				s.skips = append(s.skips, strings.Fields(kinds)...)
				continue
			} else if trimmed == "" || strings.HasPrefix(trimmed, "--") {
				continue
			}
			next.line = i + 1
		}
		next.text += line + "\n"
		if next.text[0] != '\\' && !strings.HasSuffix(trimmed, ";") && !strings.HasSuffix(trimmed, keepSuffix) {
			continue
		}
		next.text = strings.TrimSpace(next.text)
		if end := slices.Index(lines[i:], `\.`); end > 0 && copiesIn.MatchString(next.text) {
			next.source = append(next.source, lines[i+1:i+end+1]...)
			for _, row := range lines[i+1 : i+end] {
				next.data += row + "\n"
			}
			i += end
		}
		s.steps, next = append(s.steps, next), &step{}
	}
	if next.text != "" {
		s.steps, next = append(s.steps, next), &step{}
	}
	s.tail = next.source
	return s
}

func (s *script) String() string {
	var lines []string
	for _, step := range s.steps {
		lines = append(lines, step.source...)
		for _, output := range step.want {
			lines = append(lines, strings.TrimRight(outputPrefix+" "+output, " "))
		}
	}
	return strings.Join(append(lines, s.tail...), "\n") + "\n"
}
