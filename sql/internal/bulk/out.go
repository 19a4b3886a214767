package bulk

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/bulk/copyfmt"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func copyOut(c *run.Context, s *parse.Statement, o *options, build query.Builder) (sent int64, err error) {
	source, table, err := sourceQuery(c, s)
	if err != nil {
		return 0, err
	}
	plan, err := query.Prepare(c, s.With(source), nil, build)
	if err != nil {
		return 0, err
	}
	if len(plan.Params()) > 0 {
		return 0, sqlerr.New(sqlerr.UndefinedParameter, "there is no parameter $%d", len(plan.Params()))
	}
	columns := plan.Columns()
	if columns == nil && source.GetSelectStmt() == nil {
		return 0, sqlerr.New(sqlerr.FeatureNotSupported, "COPY query must have a RETURNING clause")
	}
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	format, err := o.format(c, table, names)
	if err != nil {
		return 0, err
	}
	rows, err := plan.Start(c)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	return send(c, rows, columns, format)
}

// sourceQuery returns the query whose rows a COPY TO sends, with the table that it names, if that is one of today's.
func sourceQuery(c *run.Context, s *parse.Statement) (source *pg.Node, table *catalog.Relation, err error) {
	stmt := s.Node.GetCopyStmt()
	if stmt.Query.GetSelectStmt().GetIntoClause() != nil {
		return nil, nil, sqlerr.Unsupported("COPY (SELECT INTO)")
	}
	if stmt.Query != nil {
		return stmt.Query, nil, nil
	}
	if _, inPast := s.AsOf[stmt.Relation.Location]; !inPast {
		if table, err = storedRelation(c, stmt.Relation); err != nil {
			return nil, nil, err
		}
	}
	columns := names(stmt.Attlist)
	if table != nil {
		if table.Kind != catalog.KindTable {
			return nil, nil, sqlerr.New(sqlerr.WrongObjectType, `cannot copy from %s "%s"`, table.Kind, table.Name).
				WithHint("Try the COPY (SELECT ...) TO variant.")
		}
		slots, err := listedSlots(table, stmt.Attlist)
		if err != nil {
			return nil, nil, err
		}
		columns = table.ColumnNames(slots)
	}
	selection := &pg.SelectStmt{
		FromClause:  []*pg.Node{{Node: &pg.Node_RangeVar{RangeVar: stmt.Relation}}},
		Op:          pg.SetOperation_SETOP_NONE,
		LimitOption: pg.LimitOption_LIMIT_OPTION_DEFAULT,
	}
	list := func(field *pg.Node) {
		selection.TargetList = append(selection.TargetList, pg.MakeResTargetNodeWithVal(pg.MakeColumnRefNode([]*pg.Node{field}, -1), -1))
	}
	for _, name := range columns {
		list(pg.MakeStrNode(name))
	}
	if table == nil && len(columns) == 0 {
		list(pg.MakeAStarNode())
	}
	return &pg.Node{Node: &pg.Node_SelectStmt{SelectStmt: selection}}, table, nil
}

func send(c *run.Context, rows run.Rows, columns []run.Column, format *copyfmt.Format) (sent int64, err error) {
	binary := format.Kind == copyfmt.Binary
	target, err := c.Session.CopyOut(binary, len(columns))
	if err != nil {
		return 0, err
	}
	file, err := copyfmt.NewWriter(target, format)
	if err != nil {
		return 0, err
	}
	var field []byte
	for ; ; sent++ {
		row, err := rows.Next()
		if err != nil {
			return 0, err
		}
		if row == nil {
			return sent, file.End()
		}
		for i, column := range columns {
			switch {
			case row[i].IsNull():
				file.Null()
				continue
			case binary:
				field = types.AppendBinary(field[:0], column.Type.OID, row[i])
			default:
				field = types.AppendText(field[:0], c.Env, column.Type.OID, row[i])
			}
			file.Value(field)
		}
		if err = file.EndRow(); err == nil && sent%rowsBetweenChecks == 0 {
			err = c.Interrupted()
		}
		if err != nil {
			return 0, err
		}
	}
}
