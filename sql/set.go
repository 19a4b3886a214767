package sql

import (
	"fmt"
	"slices"
	"strconv"
	"unique"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/settings"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// derived is what the engine works out from one picture of the settings.
type derived struct {
	from        *settings.Values
	searchPath  []string
	fingerprint unique.Handle[string] // of all that a plan may depend on
}

func (s *Session) derive() *derived {
	if v := s.settings.Values; s.derived.from != v {
		path := slices.Clone(v.SearchPath)
		for i, schema := range path {
			if schema == "$user" {
				path[i] = v.User()
			}
		}
		if catalog.IsSystemSchema(v.User()) { // the superuser's name must not bring in the schema glassdb
			path = slices.DeleteFunc(slices.Clone(v.SearchPath), func(schema string) bool { return schema == "$user" })
		}
		moment, _ := v.Moment()
		env := v.Env
		s.derived = derived{v, path, unique.Make(fmt.Sprintf("%q %q %q %q %v %q %s %s %s %d %t", v.User(), v.SessionUser, s.login.Database, path,
			moment, env.Zone, env.DateStyle, env.DateOrder, env.IntervalStyle, env.ExtraFloatDigits, env.ByteaEscape))}
	}
	return &s.derived
}

// setBySQL runs SET or RESET.
func (s *Session) setBySQL(stmt *pg.VariableSetStmt) (tag string, err error) {
	if stmt.IsLocal {
		s.warnOutsideBlock("SET LOCAL")
	}
	switch stmt.Kind {
	case pg.VariableSetKind_VAR_RESET_ALL:
		return "RESET", s.settings.ResetAll()
	case pg.VariableSetKind_VAR_RESET:
		return "RESET", s.reset(stmt.Name, false)
	case pg.VariableSetKind_VAR_SET_DEFAULT:
		return "SET", s.reset(stmt.Name, stmt.IsLocal)
	case pg.VariableSetKind_VAR_SET_MULTI:
		switch stmt.Name {
		case "TRANSACTION":
			s.warnOutsideBlock("SET TRANSACTION")
			return "SET", s.setModes("", stmt.Args, true)
		case "SESSION CHARACTERISTICS":
			return "SET", s.setModes("default_", stmt.Args, stmt.IsLocal)
		}
		return "", sqlerr.Unsupported("SET " + stmt.Name).WithHint("To share one state between connections, set glassdb.as_of_block in each.")
	}
	var text string
	if stmt.Kind == pg.VariableSetKind_VAR_SET_CURRENT {
		text, err = s.settings.Show(stmt.Name)
	} else {
		text, err = settings.TextOf(stmt)
	}
	if err != nil {
		return "", err
	}
	return "SET", s.set(stmt.Name, text, stmt.IsLocal)
}

// setModes sets a transaction's modes, or with a prefix, their defaults.
func (s *Session) setModes(prefix string, modes []*pg.Node, local bool) error {
	for _, mode := range modes {
		name, value := mode.GetDefElem().Defname, mode.GetDefElem().Arg.GetAConst()
		if value.GetSval() != nil {
			continue // an isolation level, which changes nothing
		}
		if err := s.set(prefix+name, strconv.Itoa(int(value.GetIval().GetIval())), local); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) reset(name string, local bool) error {
	d, err := settings.Find(name)
	if err != nil {
		return err
	}
	return s.set(name, s.settings.Initial().Text(d), local)
}

// set changes a setting for the client, with the checks that need more than the text.
func (s *Session) set(name, text string, local bool) error {
	d, err := settings.Find(name)
	if err != nil {
		return err
	} else if d.Fixed {
		return sqlerr.New(sqlerr.CantChangeRuntimeParam, `parameter "%s" cannot be changed`, d.Name)
	}
	if d == settings.Role || d == settings.SessionAuthorization {
		if err := s.snapshot(); err != nil {
			return err
		}
		if err := s.checkRoles(s.tx.catalog); err != nil {
			return err
		}
	}
	before := s.settings
	if err = s.settings.Set(d, text, local); err != nil {
		return err
	}
	switch d {
	case settings.Role, settings.SessionAuthorization:
		err = s.changeUser(d, local)
	case settings.AsOfBlock:
		err = s.changeMoment(text, settings.AsOfTime, local)
	case settings.AsOfTime:
		err = s.changeMoment(text, settings.AsOfBlock, local)
	case settings.TransactionReadOnly:
		if before.ReadOnly && !s.settings.ReadOnly && (s.tx.used || len(s.tx.savepoints) > 0) {
			err = sqlerr.New(sqlerr.ActiveSQLTransaction, "transaction read-write mode must be set before any query")
		}
	}
	if err != nil {
		s.settings = before
	}
	s.activate(s.current)
	return err
}

// changeUser checks the role or the session user that has just been set.
func (s *Session) changeUser(d *settings.Definition, local bool) error {
	if d == settings.SessionAuthorization {
		if err := s.settings.Set(settings.Role, "none", local); err != nil {
			return err
		}
	}
	today, name := s.tx.catalog, s.settings.User()
	role := today.Role(name)
	switch {
	case role == nil:
		return sqlerr.New(sqlerr.InvalidParameterValue, `role "%s" does not exist`, name)
	case d == settings.Role && !access.Named(today, s.settings.SessionUser).CanBecome(role.OID):
		return sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied to set role "%s"`, name)
	case d != settings.Role && name != s.login.User && !access.Named(today, s.login.User).IsSuperuser():
		return sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied to set session authorization "%s"`, name)
	}
	s.roles[name] = role.OID
	return s.settings.Set(settings.IsSuperuser, strconv.FormatBool(role.Superuser), local)
}

// changeMoment checks the moment that has just been set, which replaces one given by the other setting.
func (s *Session) changeMoment(text string, other *settings.Definition, local bool) error {
	if text == "" {
		return nil
	}
	if err := s.settings.Set(other, "", local); err != nil {
		return err
	}
	moment, _ := s.settings.Moment()
	state, err := s.openPast(s.control.ctx, moment)
	if err == nil {
		s.past = state
	}
	return err
}
