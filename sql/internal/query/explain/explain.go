// Package explain shows a planned statement, in the layout of PostgreSQL's EXPLAIN and with its words for the operators
// that both have. It shows no costs, since the planner has no statistics to give them a meaning.
package explain

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/glassdb/glassdb/sql/internal/query/exec"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/verify"
)

// Report is a statement to be shown.
type Report struct {
	Options
	// Parts ends with the statement itself, after its data-modifying WITH queries.
	Parts               []Part
	Cols                *ir.Columns
	Env                 *types.Env
	Moments             []verify.Moment
	Stats               map[ir.Node]*exec.Stats
	Planning, Execution time.Duration
}

// Part is a query or, with a Verb, a write to a table of the rows of a query.
type Part struct {
	Verb, Table string
	Root        ir.Node
}

// entry is one operator as it is shown.
type entry struct {
	kind, index, relation, alias string
	role                         string // what it is to its parent, if not an input
	details                      []detail
	stats                        *exec.Stats
	inputs                       []*entry
}

type detail struct{ name, text string }

func (e *entry) note(name, text string) {
	if text != "" {
		e.details = append(e.details, detail{name, text})
	}
}

// Lines returns the rows of EXPLAIN's result.
func (r *Report) Lines() []string {
	d := newDescriber(r)
	root := d.part(r.Parts[len(r.Parts)-1])
	for _, part := range r.Parts[:len(r.Parts)-1] {
		write := d.part(part)
		write.role = "CTE"
		root.inputs = append(root.inputs, write)
	}
	if r.JSON {
		return []string{r.json(root)}
	}
	lines := r.appendText(nil, root, "", "")
	if r.Summary {
		lines = append(lines, fmt.Sprintf("Planning Time: %.3f ms", milliseconds(r.Planning)))
	}
	if r.Summary && r.Analyze {
		lines = append(lines, fmt.Sprintf("Execution Time: %.3f ms", milliseconds(r.Execution)))
	}
	return lines
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

func (r *Report) appendText(lines []string, e *entry, indent, arrow string) []string {
	if e.role != "" {
		lines, indent = append(lines, indent+e.role), indent+"  "
	}
	title := indent + arrow + e.kind
	if e.index != "" {
		title += " using " + types.QuoteIdent(e.index)
	}
	if e.relation != "" {
		title += " on " + types.QuoteIdent(e.relation)
	}
	if e.alias != "" && e.alias != e.relation {
		title += " " + types.QuoteIdent(e.alias)
	}
	switch s := e.stats; {
	case s == nil:
	case s.Loops == 0:
		title += " (never executed)"
	case r.Timing:
		title += fmt.Sprintf(" (actual time=%.3f rows=%d loops=%d)", milliseconds(s.Time)/float64(s.Loops), rowsPerLoop(s), s.Loops)
	default:
		title += fmt.Sprintf(" (actual rows=%d loops=%d)", rowsPerLoop(s), s.Loops)
	}
	lines, indent = append(lines, title), indent+strings.Repeat(" ", len(arrow)+2)
	for _, d := range e.details {
		lines = append(lines, indent+d.name+": "+d.text)
	}
	for _, input := range e.inputs {
		lines = r.appendText(lines, input, indent, "->  ")
	}
	return lines
}

func rowsPerLoop(s *exec.Stats) int64 { return (s.Rows + s.Loops/2) / max(s.Loops, 1) }

func (r *Report) json(root *entry) string {
	top := map[string]any{"Plan": r.object(root)}
	if r.Summary {
		top["Planning Time"] = milliseconds(r.Planning)
	}
	if r.Summary && r.Analyze {
		top["Execution Time"] = milliseconds(r.Execution)
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode([]any{top}) // strings and finite numbers always encode
	return strings.TrimSpace(text.String())
}

func (r *Report) object(e *entry) map[string]any {
	o := map[string]any{}
	for _, d := range append([]detail{
		{"Node Type", e.kind}, {"Index Name", e.index}, {"Relation Name", e.relation},
		{"Alias", cmp.Or(e.alias, e.relation)}, {"Subplan Name", e.role},
	}, e.details...) {
		if d.text != "" {
			o[d.name] = d.text
		}
	}
	if s := e.stats; s != nil {
		if o["Actual Rows"], o["Actual Loops"] = rowsPerLoop(s), s.Loops; r.Timing {
			o["Actual Total Time"] = milliseconds(s.Time / time.Duration(max(s.Loops, 1)))
		}
	}
	var inputs []any
	for _, input := range e.inputs {
		inputs = append(inputs, r.object(input))
	}
	if inputs != nil {
		o["Plans"] = inputs
	}
	return o
}
