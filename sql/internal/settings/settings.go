// Package settings is a connection's run-time parameters: what SET changes and SHOW shows.
//
// Each is a Definition in one table. Values is an immutable picture of them all,
// with the forms that the engine needs worked out once. A change makes a new
// picture, so a savepoint is a copy of two pointers, and "has anything changed?"
// is a comparison of one.
package settings

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/glassdb/glassdb/sql/internal/charset"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
)

// Values is every setting at one moment.
type Values struct {
	texts  []string          // by Definition.index
	custom map[string]string // the settings with a dot in their name that users make up

	Env                       types.Env // without Now and Names
	Charset                   *charset.Charset
	SearchPath                []string
	ApplicationName           string
	SessionUser, Role         string // Role is empty for none
	ReadOnly, DefaultReadOnly bool
	NoticeLevel               int // see Level

	StatementTimeout, LockTimeout       time.Duration
	IdleTimeout, IdleTransactionTimeout time.Duration

	asOfBlock, asOfTime verify.Moment // Newest if not set
}

// Defaults returns the values that no one has changed.
func Defaults() *Values {
	v := &Values{texts: make([]string, len(definitions))}
	for _, d := range definitions {
		if err := v.assign(d, d.Default); err != nil {
			panic(err)
		}
	}
	return v
}

// User returns current_user.
func (v *Values) User() string {
	if v.Role != "" {
		return v.Role
	}
	return v.SessionUser
}

// Moment returns where in the past the connection is, if anywhere.
func (v *Values) Moment() (m verify.Moment, inPast bool) {
	if v.asOfBlock.Kind != verify.Newest {
		return v.asOfBlock, true
	}
	return v.asOfTime, v.asOfTime.Kind != verify.Newest
}

// Text returns a setting as pg_settings has it: a number has no unit.
func (v *Values) Text(d *Definition) string {
	if d.index < 0 {
		return v.custom[d.Name]
	}
	return v.texts[d.index]
}

// Show returns a setting as SHOW prints it.
func (v *Values) Show(name string) (string, error) {
	d, err := Find(name)
	if err != nil {
		return "", unrecognized(name)
	}
	if _, made := v.custom[d.Name]; d.index < 0 && !made {
		return "", unrecognized(name)
	}
	if _, inPast := v.Moment(); inPast && d == TransactionReadOnly {
		return "on", nil
	}
	return d.show(v.Text(d)), nil
}

// With returns the values with one changed. It takes settings that a user cannot change, too.
func (v *Values) With(d *Definition, text string) (*Values, error) {
	next := *v
	if d.index < 0 {
		next.custom = map[string]string{}
		maps.Copy(next.custom, v.custom)
		next.custom[d.Name] = text
		return &next, next.checkCustomSize()
	}
	if text == v.Text(d) {
		return v, nil
	}
	next.texts = slices.Clone(v.texts)
	return &next, next.assign(d, text)
}

func (v *Values) assign(d *Definition, text string) (err error) {
	if text, err = d.canonical(text); err != nil {
		return err
	}
	if d.apply != nil {
		if text, err = d.apply(v, text); err != nil {
			return d.refusal(err)
		}
	}
	v.texts[d.index] = text
	return nil
}

// checkCustomSize bounds what a connection can keep in settings of its own.
func (v *Values) checkCustomSize() error {
	const most, mostBytes = 1000, 16 << 20
	bytes := 0
	for name, text := range v.custom {
		bytes += len(name) + len(text)
	}
	if len(v.custom) > most || bytes > mostBytes {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a connection can have at most %d custom settings, of %d bytes in all", most, mostBytes)
	}
	return nil
}

var customName = regexp.MustCompile(`^[\pL_][\pL\d_$]*(\.[\pL_][\pL\d_$]*)+$`)

// Find returns the definition of a name, in any case. It makes one for a custom setting.
func Find(name string) (*Definition, error) {
	lower := strings.ToLower(name)
	switch d := byName[lower]; {
	case d != nil:
		return d, nil
	case !strings.Contains(name, "."):
		return nil, unrecognized(name)
	case !customName.MatchString(name):
		return nil, invalidName(name).WithDetail("Custom parameter names must be two or more simple identifiers separated by dots.")
	case strings.HasPrefix(lower, "glassdb."): // a misspelt as_of must not quietly read the present
		return nil, invalidName(name).WithDetail(`"glassdb" is a reserved prefix.`)
	}
	return &Definition{Name: lower, Type: "string", index: -1}, nil
}

func unrecognized(name string) error {
	return sqlerr.New(sqlerr.UndefinedObject, `unrecognized configuration parameter "%s"`, name)
}

func invalidName(name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidName, `invalid configuration parameter name "%s"`, name)
}

// State is a connection's settings. Copy it to mark a savepoint, and assign the copy to roll back.
type State struct {
	*Values         // in force
	lasting *Values // what is left when the transaction commits
	reset   *Values // what RESET goes back to
}

// NewState returns the state of a connection that starts with v.
func NewState(v *Values) State { return State{v, v, v} }

// Initial returns the values that the connection started with.
func (s *State) Initial() *Values { return s.reset }

// Set changes a setting; if local, only until the transaction ends. On an error nothing changes.
func (s *State) Set(d *Definition, text string, local bool) error {
	current, err := s.With(d, text)
	if err != nil {
		return err
	}
	lasting := s.lasting
	if !local && !d.perTransaction {
		if lasting == s.Values {
			lasting = current
		} else if lasting, err = lasting.With(d, current.Text(d)); err != nil {
			return err
		}
	}
	s.Values, s.lasting = current, lasting
	return nil
}

// ResetAll does RESET ALL, which leaves alone who the user is.
func (s *State) ResetAll() error {
	all := slices.Clone(definitions)
	for name := range s.custom {
		all = append(all, &Definition{Name: name, index: -1})
	}
	for _, d := range all {
		text := s.reset.Text(d)
		if d.Hidden || d.perTransaction || text == s.Text(d) && text == s.lasting.Text(d) {
			continue
		}
		if err := s.Set(d, text, false); err != nil {
			return err
		}
	}
	return nil
}

// Commit ends the local changes.
func (s *State) Commit() { s.Values = s.lasting }
