package answer

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// Expectation is the caller's question. The zero value accepts any.
type Expectation struct {
	// Table is "name" in schema public or "schema.name", in exact case; a part with a dot goes in double quotes.
	// "history.name" and "history_schema.name" accept only that table's history.
	Table string
	Keys  []string // the text of each key column, or of the leading ones
}

var qualifiedName = regexp.MustCompile(`^(?:("(?:[^"]|"")+"|[^".]+)\.)?("(?:[^"]|"")+"|[^".]+)$`)

func unquote(part string) string {
	if !strings.HasPrefix(part, `"`) {
		return part
	}
	return strings.ReplaceAll(part[1:len(part)-1], `""`, `"`)
}

func (e Expectation) names(table verify.TableName, isHistory bool) bool {
	parts := qualifiedName.FindStringSubmatch(e.Table)
	if parts == nil || unquote(parts[2]) != table.Name {
		return e.Table == ""
	}
	historySchema := "history_" + table.Schema
	if table.Schema == "public" {
		historySchema = "history"
	}
	schema := unquote(parts[1])
	return schema == table.Schema || (schema == "" && table.Schema == "public") || (isHistory && schema == historySchema)
}

// key returns the start of the expected keys in a table, and whether it is a whole key.
func (e Expectation) key(table *row.Table) (prefix []byte, whole, ok bool) {
	if len(e.Keys) > len(table.Key) {
		return nil, false, false
	}
	prefix = row.RowPrefix(table.ID)
	for i, text := range e.Keys {
		column := table.Columns[table.Key[i]]
		cell, err := sql.ParseCell(column, text)
		if err == nil {
			prefix, err = row.AppendKey(prefix, column.Type, cell)
		}
		if err != nil {
			return nil, false, false
		}
	}
	return prefix, len(e.Keys) == len(table.Key), true
}

func (e Expectation) isMetBy(q verify.Question, table *verify.Table, proven []provenVersion) bool {
	if e.Table == "" && len(e.Keys) == 0 {
		return true
	}
	if q.Kind == verify.Promises {
		return len(proven) > 0 && !slices.ContainsFunc(proven, func(v provenVersion) bool { return !e.covers(v) })
	}
	if table == nil || !e.names(table.Name, q.Kind == verify.History) {
		return false
	}
	if len(e.Keys) == 0 {
		return true
	}
	prefix, whole, ok := e.key(table.Table)
	if !ok || len(q.Spans) != 1 || !bytes.Equal(q.Spans[0].Start, prefix) {
		return false
	}
	return bytes.Equal(q.Spans[0].End, row.After(prefix)) || (whole && q.Spans[0].IsKey())
}

// covers reports whether a written row is one of those expected.
func (e Expectation) covers(v provenVersion) bool {
	if v.table == nil || !e.names(v.table.Name, false) {
		return false
	}
	prefix, _, ok := e.key(v.table.Table)
	return ok && bytes.HasPrefix(v.Key, prefix)
}
