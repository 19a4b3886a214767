package ddl

import (
	"cmp"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/settings"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// alterRoleSettings does ALTER ROLE … SET and RESET. There is one database, so IN DATABASE changes nothing.
func (d *definer) alterRoleSettings(stmt *pg.AlterRoleSetStmt) error {
	if stmt.Role == nil {
		return sqlerr.Unsupported("ALTER ROLE ALL")
	}
	r, err := d.role(stmt.Role)
	if err == nil && r.OID != d.user().Role().OID {
		err = cmp.Or(checkAlterable(r), d.requireManager(r))
	}
	if err == nil && stmt.Database != "" {
		err = d.checkDatabase(stmt.Database)
	}
	if err != nil {
		return err
	}
	r = r.Clone()
	if r.Settings, err = d.withSetting(r.Settings, stmt.Setstmt); err == nil {
		d.saveRole(r)
	}
	return err
}

func (d *definer) withSetting(list []string, set *pg.VariableSetStmt) ([]string, error) {
	switch set.Kind {
	case pg.VariableSetKind_VAR_RESET_ALL:
		return nil, nil
	case pg.VariableSetKind_VAR_SET_MULTI:
		return nil, sqlerr.Unsupported("SET " + set.Name + " for a role")
	}
	definition, err := settings.Find(set.Name)
	if err != nil {
		return nil, err
	}
	if definition.Fixed {
		return nil, sqlerr.New(sqlerr.CantChangeRuntimeParam, `parameter "%s" cannot be changed`, definition.Name)
	}
	var value string
	switch list = withoutOption(list, definition.Name); set.Kind {
	case pg.VariableSetKind_VAR_SET_VALUE:
		value, err = settings.TextOf(set)
	case pg.VariableSetKind_VAR_SET_CURRENT:
		value, err = d.Session.Setting(definition.Name)
	default:
		return list, nil
	}
	if err == nil {
		_, err = settings.Defaults().With(definition, value)
	}
	return append(list, definition.Name+"="+value), err
}
