package ddl

import (
	"cmp"
	"math"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/sequence"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

type sequenceOptions = map[string]*pg.DefElem

func redundantOption(option *pg.DefElem) error {
	return sqlerr.New(sqlerr.SyntaxError, "conflicting or redundant options").At(option.Location)
}

func optionsByName(clause []*pg.Node) (map[string]*pg.DefElem, error) {
	options := map[string]*pg.DefElem{}
	for _, node := range clause {
		option := node.GetDefElem()
		if options[option.Defname] != nil {
			return nil, redundantOption(option)
		}
		options[option.Defname] = option
	}
	return options, nil
}

func (d *definer) createSequence(stmt *pg.CreateSeqStmt) error {
	r, err := d.newRelation(catalog.KindSequence, stmt.Sequence, stmt.IfNotExists)
	if err != nil || r == nil {
		return err
	}
	r.Columns, r.Sequence = catalog.SequenceColumns(), &catalog.Sequence{Type: types.Int8}
	return d.defineSequence(r, stmt.Options)
}

func (d *definer) alterSequence(stmt *pg.AlterSeqStmt) error {
	r, err := d.altered(stmt.Sequence, pg.ObjectType_OBJECT_SEQUENCE, stmt.MissingOk)
	if err != nil || r == nil {
		return err
	}
	return d.defineSequence(d.edit(r.OID), stmt.Options)
}

func (d *definer) defineSequence(r *catalog.Relation, clause []*pg.Node) error {
	options, err := optionsByName(clause)
	if err != nil {
		return err
	}
	if err := d.configure(r.Sequence, options); err != nil {
		return err
	}
	if owner := options["owned_by"]; owner != nil {
		if err := d.setOwningColumn(r, words(owner.Arg.GetList().GetItems())); err != nil {
			return err
		}
	}
	return d.save(r)
}

// configure applies options to a sequence. A new one has only its Type, and no Counter yet.
func (d *definer) configure(s *catalog.Sequence, options sequenceOptions) (err error) {
	if name := options["sequence_name"]; name != nil {
		return sqlerr.New(sqlerr.SyntaxError, "invalid sequence option SEQUENCE NAME").At(name.Location)
	}
	numbers := map[string]int64{}
	for _, name := range []string{"increment", "maxvalue", "minvalue", "start", "restart", "cache"} {
		if option := options[name]; option.GetArg() != nil {
			n, err := types.ParseText(nil, types.Of(types.Int8), argumentText(option))
			if err != nil {
				return err
			}
			numbers[name] = n.Int()
		}
	}
	before := *s
	if err := setBounds(s, options, numbers); err != nil {
		return err
	}
	state, restarts := sequence.State{LastValue: s.Start}, before.Counter == 0 || options["restart"] != nil
	if n, ok := numbers["restart"]; ok {
		state.LastValue = n
	} else if !restarts {
		if state, err = sequence.Read(d.Ctx, d.Store, &before); err != nil {
			return err
		}
	}
	if err := cmp.Or(checkWithin(s, "START", s.Start), checkWithin(s, "RESTART", state.LastValue)); err != nil {
		return err
	}
	if s.Cache <= 0 {
		return invalidParameter("CACHE (%d) must be greater than zero", s.Cache)
	}
	// Keeping the counters, where they can stand for the same value, keeps concurrent draws from being handed out again.
	if !restarts && (s.Increment == before.Increment || state.IsCalled && s.Increment > 0 == (before.Increment > 0)) {
		return nil
	}
	return d.restart(s, state)
}

// setBounds applies the options that are part of a sequence's definition. numbers holds those that have a number.
func setBounds(s *catalog.Sequence, options sequenceOptions, numbers map[string]int64) error {
	isNew := s.Counter == 0
	set := func(field *int64, name string, reset bool, standard int64) {
		if n, ok := numbers[name]; ok {
			*field = n
		} else if reset || isNew || options[name] != nil {
			*field = standard
		}
	}
	oldLeast, oldMost := sequence.Bounds(s.Type)
	as := options["as"]
	if as != nil {
		t, err := query.ResolveType(as.Arg.GetTypeName())
		if err != nil {
			return err
		}
		if s.Type = t.OID; !types.SameOrder(t.OID, types.Int8) {
			return invalidParameter("sequence type must be smallint, integer, or bigint")
		}
	}
	if cycle := options["cycle"]; cycle != nil {
		s.Cycle = cycle.Arg.GetBoolean().GetBoolval()
	}
	set(&s.Cache, "cache", false, 1)
	if set(&s.Increment, "increment", false, 1); s.Increment == 0 {
		return invalidParameter("INCREMENT must not be zero")
	} else if s.Increment == math.MinInt64 {
		return sqlerr.Unsupported("the least bigint as an INCREMENT")
	}
	least, most := sequence.Bounds(s.Type)
	low, high := int64(1), most
	if s.Increment < 0 {
		low, high = least, -1
	}
	// A bound that was the old type's becomes the new type's.
	widensLow, widensHigh := as != nil && !isNew && s.Min == oldLeast, as != nil && !isNew && s.Max == oldMost
	if widensLow {
		low = least
	}
	if widensHigh {
		high = most
	}
	set(&s.Min, "minvalue", widensLow, low)
	set(&s.Max, "maxvalue", widensHigh, high)
	if s.Increment > 0 {
		set(&s.Start, "start", false, s.Min)
	} else {
		set(&s.Start, "start", false, s.Max)
	}
	switch {
	case s.Max < least || s.Max > most:
		return invalidParameter("MAXVALUE (%d) is out of range for sequence data type %s", s.Max, types.NameOf(s.Type))
	case s.Min < least || s.Min > most:
		return invalidParameter("MINVALUE (%d) is out of range for sequence data type %s", s.Min, types.NameOf(s.Type))
	case s.Min >= s.Max:
		return invalidParameter("MINVALUE (%d) must be less than MAXVALUE (%d)", s.Min, s.Max)
	}
	return nil
}

func checkWithin(s *catalog.Sequence, option string, value int64) error {
	switch {
	case value < s.Min:
		return invalidParameter("%s value (%d) cannot be less than MINVALUE (%d)", option, value, s.Min)
	case value > s.Max:
		return invalidParameter("%s value (%d) cannot be greater than MAXVALUE (%d)", option, value, s.Max)
	}
	return nil
}

// restart puts a sequence in a state, on new counters, so that a rollback finds the old ones untouched.
func (d *definer) restart(s *catalog.Sequence, state sequence.State) error {
	counter, err := d.editor.NewOIDs(d.Ctx, sequence.Counters)
	if err != nil {
		return err
	}
	if sequence.Restart(s, counter, state.LastValue); !state.IsCalled {
		return nil
	}
	return sequence.Write(d.Ctx, d.Store, s, state)
}

func notInOwnersSchema() error {
	return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "sequence must be in same schema as table it is linked to")
}

func (d *definer) linkedToTable(r *catalog.Relation, message string) error {
	return sqlerr.New(sqlerr.FeatureNotSupported, "%s", message).
		WithDetail(`Sequence "%s" is linked to table "%s".`, r.Name, d.relation(r.Sequence.OwnerTable).Name)
}

// setOwningColumn does OWNED BY.
func (d *definer) setOwningColumn(r *catalog.Relation, parts []string) error {
	s, last := r.Sequence, len(parts)-1
	switch {
	case last == 0 && parts[0] != "none":
		return sqlerr.New(sqlerr.SyntaxError, "invalid OWNED BY option").WithHint("Specify OWNED BY table.column or OWNED BY NONE.")
	case s.Identity:
		return d.linkedToTable(r, "cannot change ownership of identity sequence")
	case last == 0:
		s.OwnerTable, s.OwnerColumn = 0, 0
		return nil
	}
	name, err := rangeVar(parts[:last])
	if err != nil {
		return err
	}
	switch t, err := d.existing(name); {
	case err != nil:
		return err
	case t.Kind != catalog.KindTable && t.Kind != catalog.KindView:
		return notFor(t, `sequence cannot be owned by relation "%s"`, t.Name)
	case t.Owner != r.Owner:
		return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "sequence must have same owner as table it is linked to")
	case t.Schema != r.Schema:
		return notInOwnersSchema()
	default:
		d.use(t.OID)
		s.OwnerTable = t.OID
		s.OwnerColumn, err = slotOf(t, parts[last])
		return err
	}
}

// ownedSequences returns the sequences that belong to a table's columns.
func (d *definer) ownedSequences(t *catalog.Relation) []*catalog.Relation {
	return d.relationsWhere(func(r *catalog.Relation) bool { return r.Sequence != nil && r.Sequence.OwnerTable == t.OID })
}

// relationsWhere returns the tables, views and sequences that match, oldest first.
func (d *definer) relationsWhere(match func(*catalog.Relation) bool) []*catalog.Relation {
	var matching []*catalog.Relation
	for _, r := range d.Catalog.Relations() {
		if r.Kind != catalog.KindIndex && match(r) {
			matching = append(matching, r)
		}
	}
	return matching
}
