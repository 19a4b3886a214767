package settings

import (
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// TextOf returns the value that a SET statement gives.
func TextOf(stmt *pg.VariableSetStmt) (string, error) {
	d, err := Find(stmt.Name)
	if err != nil {
		return "", err
	}
	if len(stmt.Args) > 1 && !d.List {
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "SET %s takes only one argument", stmt.Name)
	}
	parts := make([]string, len(stmt.Args))
	for i, arg := range stmt.Args {
		if cast := arg.GetTypeCast(); cast != nil { // SET TIME ZONE INTERVAL '…'
			parts[i] = "INTERVAL " + types.QuoteLiteral(cast.Arg.GetAConst().GetSval().GetSval())
			continue
		}
		switch value := arg.GetAConst().GetVal().(type) {
		case *pg.A_Const_Ival:
			parts[i] = strconv.Itoa(int(value.Ival.Ival))
		case *pg.A_Const_Fval:
			parts[i] = value.Fval.Fval
		case *pg.A_Const_Sval:
			if parts[i] = value.Sval.Sval; d.Quoted {
				parts[i] = types.QuoteIdent(parts[i])
			}
		default:
			return "", sqlerr.New(sqlerr.SyntaxError, "SET takes only literals").WithHint("Use set_config to give a parameter.")
		}
	}
	return strings.Join(parts, ", "), nil
}
