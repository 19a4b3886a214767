package sql

import (
	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// sessionFunc is a SQL function that acts on the session itself.
type sessionFunc func(s *Session, c *run.Context, args []types.Value) (types.Value, error)

func function(name string, volatility builtin.Volatility, result types.OID, f sessionFunc, args ...types.OID) builtin.Function {
	return builtin.Function{
		Name: name, Args: args, Result: result, Volatility: volatility,
		Scalar: func(c *run.Context, args []types.Value) (types.Value, error) {
			h, ok := c.Session.(host)
			if !ok {
				return types.Null, sqlerr.Unsupported(name + " in a statement that a signed transaction carries")
			}
			return f(h.s, c, args)
		},
	}
}

func init() {
	set := function("set_config", builtin.Volatile, types.Text, setConfig, types.Text, types.Text, types.Bool)
	set.CalledOnNull = true
	builtin.Register(
		set,
		builtin.Function{Name: "current_setting", Args: []types.OID{types.Text}, Result: types.Text, Volatility: builtin.Stable, Scalar: currentSetting},
		builtin.Function{Name: "current_setting", Args: []types.OID{types.Text, types.Bool}, Result: types.Text, Volatility: builtin.Stable, Scalar: currentSetting},
		function("pg_backend_pid", builtin.Stable, types.Int4, backendPID),
		function("pg_cancel_backend", builtin.Volatile, types.Bool, signal(func(s *Session) { s.control.cancelStatement() }), types.Int4),
		function("pg_terminate_backend", builtin.Volatile, types.Bool, signal((*Session).Terminate), types.Int4),
	)
}

func currentSetting(c *run.Context, args []types.Value) (types.Value, error) {
	text, err := c.Session.Setting(args[0].Text())
	if missingOK := len(args) > 1 && args[1].Bool(); err != nil && missingOK {
		return types.Null, nil
	}
	return types.NewText(text), err
}

func setConfig(s *Session, c *run.Context, args []types.Value) (_ types.Value, err error) {
	switch name, local := args[0].Text(), args[2].Bool(); {
	case args[0].IsNull():
		err = sqlerr.New(sqlerr.NullValueNotAllowed, "SET requires parameter name")
	case args[1].IsNull():
		err = s.reset(name, local)
	default:
		err = s.set(name, args[1].Text(), local)
	}
	if err != nil {
		return types.Null, err
	}
	return currentSetting(c, args[:1])
}

func backendPID(s *Session, _ *run.Context, _ []types.Value) (types.Value, error) {
	return types.NewInt(int64(s.pid)), nil
}

// signal returns a function that acts on another session of this server, which must be of a role that the user acts as.
func signal(act func(*Session)) sessionFunc {
	return func(s *Session, c *run.Context, args []types.Value) (types.Value, error) {
		other := s.engine.session(int32(args[0].Int()))
		if other == nil {
			s.warn(sqlerr.Warning, "PID %d is not a PostgreSQL backend process", args[0].Int())
			return types.NewBool(false), nil
		}
		user, owner := access.Current(c), access.Named(c.Today, other.login.User)
		if !user.IsSuperuser() && (owner.IsSuperuser() || !user.ActsAs(owner.Role().OID)) {
			return types.Null, sqlerr.New(sqlerr.InsufficientPrivilege, "must be a member of the role whose process is being signalled")
		}
		act(other)
		return types.NewBool(true), c.Interrupted()
	}
}
