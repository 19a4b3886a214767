package bulk

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/bulk/copyfmt"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// maxLine bounds what one row may take in a file. It leaves room for the largest row with every byte spelled in hex, twice over.
const maxLine = 64 << 20

// rowsBetweenChecks is how often a COPY looks whether it has been cancelled.
const rowsBetweenChecks = 256

// loader is one run of COPY FROM.
type loader struct {
	c      *run.Context
	table  *catalog.Relation
	slots  []int
	binary bool
	file   *copyfmt.Reader
	values []types.Value // the current row, by column of the file
	cell   []byte

	// The rest is set only with a WHERE clause.
	where     *query.Expr
	execution *query.Execution
	bySlot    []types.Value
}

func copyIn(c *run.Context, s *parse.Statement, o *options) (stored int64, err error) {
	stmt := s.Node.GetCopyStmt()
	l := &loader{c: c, binary: o.kind == copyfmt.Binary}
	if l.table, err = writableTable(c, s); err != nil {
		return 0, err
	}
	if l.slots, err = listedSlots(l.table, stmt.Attlist); err != nil {
		return 0, err
	}
	format, err := o.format(c, l.table, l.table.ColumnNames(l.slots))
	if err != nil {
		return 0, err
	}
	if stmt.WhereClause != nil {
		if err := l.bindWhere(s, stmt.WhereClause); err != nil {
			return 0, err
		}
		defer l.execution.Close()
	}
	bound, err := table.Bind(c, l.table)
	if err != nil {
		return 0, err
	}
	writer, err := bound.Open(c)
	if err != nil {
		return 0, err
	}
	defer writer.Close()
	source, err := c.Session.CopyIn(l.binary, len(l.slots))
	if err != nil {
		return 0, err
	}
	l.file, l.values = copyfmt.NewReader(source, format, maxLine), make([]types.Value, len(l.slots))
	if stored, err = l.load(writer); err != nil {
		return 0, err
	}
	// The client may still fail the COPY after an end-of-data marker.
	if _, err := io.Copy(io.Discard, source); err != nil {
		return 0, err
	}
	return stored, writer.Finish()
}

func writableTable(c *run.Context, s *parse.Statement) (*catalog.Relation, error) {
	name := s.Node.GetCopyStmt().Relation
	if _, inPast := s.AsOf[name.Location]; inPast {
		return nil, sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot copy into the past").At(name.Location)
	}
	r, err := storedRelation(c, name)
	switch {
	case err != nil:
		return nil, err
	case r == nil:
		return nil, missingTable(c, name)
	case r.Kind != catalog.KindTable:
		return nil, sqlerr.New(sqlerr.WrongObjectType, `cannot copy to %s "%s"`, r.Kind, r.Name)
	}
	if err := access.Check(c, r, catalog.Insert); err != nil {
		return nil, err
	}
	return r, c.Session.Writable("COPY FROM")
}

func (l *loader) bindWhere(s *parse.Statement, where *pg.Node) (err error) {
	planner := query.NewPlanner(l.c, s)
	if l.where, err = planner.Scope(query.ShapeOf(l.table, "")).Condition(where, "COPY FROM WHERE conditions"); err != nil {
		return err
	}
	for _, slot := range l.where.Uses {
		column := &l.table.Columns[slot]
		if !slices.Contains(l.slots, slot) && (column.Default != nil || column.Identity != catalog.NoIdentity) {
			return sqlerr.Unsupported("a COPY FROM WHERE condition on a column that takes its default")
		}
	}
	l.bySlot = make([]types.Value, len(l.table.Columns))
	l.execution, err = planner.Begin(l.c)
	return err
}

func (l *loader) load(writer *table.Writer) (stored int64, err error) {
	for read := 0; ; read++ {
		fields, err := l.file.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return 0, l.explain(err, l.file.Place())
		}
		if err := l.parse(fields); err != nil {
			return 0, err
		}
		wanted, err := l.isWanted()
		if wanted {
			err = writer.InsertColumns(l.slots, l.values)
			stored++
		}
		if err == nil && read%rowsBetweenChecks == 0 {
			err = l.c.Interrupted()
		}
		if err != nil {
			return 0, l.explain(err, fmt.Sprintf("line %d", l.file.Line()))
		}
	}
	for _, doubt := range l.file.Doubts() {
		l.c.Session.Notice(&sqlerr.Error{Severity: "WARNING", Code: sqlerr.Warning, Message: doubt})
	}
	return stored, nil
}

func (l *loader) parse(fields []copyfmt.Field) (err error) {
	for i, field := range fields {
		switch t := l.table.Columns[l.slots[i]].Type(); {
		case field.Null:
			l.values[i] = types.Null
		case l.binary:
			l.cell = append(l.cell[:0], field.Data...)
			l.values[i], err = types.ParseBinary(t, l.cell)
		default:
			l.values[i], err = types.ParseText(l.c.Env, t, field.Data)
		}
		if err != nil {
			return l.explainValue(err, i, field.Data)
		}
	}
	if len(fields) < len(l.slots) {
		return l.explain(l.file.Missing(len(fields)), l.file.Place())
	}
	return nil
}

func (l *loader) isWanted() (bool, error) {
	if l.where == nil {
		return true, nil
	}
	for i, slot := range l.slots {
		l.bySlot[slot] = l.values[i]
	}
	verdict, err := l.execution.Eval(l.where, l.bySlot)
	return err == nil && verdict.Bool(), err
}

// explain returns err with its place in the file and, if the data is at fault, the likely cause.
func (l *loader) explain(err error, place string) error {
	var original *sqlerr.Error
	if !errors.As(err, &original) {
		return err
	}
	explained := *original
	explained.Where = fmt.Sprintf("COPY %s, %s", l.table.Name, place)
	if strings.HasPrefix(string(explained.Code), "22") || explained.Code == sqlerr.NotNullViolation {
		explained.Hint = cmp.Or(l.file.LikelyCause(), explained.Hint)
	}
	return &explained
}

// explainValue is explain for a field that its type refuses.
func (l *loader) explainValue(err error, column int, text string) error {
	err = l.explain(err, l.file.PlaceOf(column))
	if explained, ok := errors.AsType[*sqlerr.Error](err); ok && !l.binary && l.file.LikelyCause() == "" {
		explained.Hint = cmp.Or(spellingAdvice(l.table.Columns[l.slots[column]].TypeOID, explained.Code, text, l.c.Env), explained.Hint)
	}
	return err
}
