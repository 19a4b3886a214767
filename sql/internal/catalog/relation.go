package catalog

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// Kind is the kind of a relation, as in pg_class.relkind.
type Kind byte

// The kinds of relation.
const (
	KindTable    Kind = 'r'
	KindView     Kind = 'v'
	KindSequence Kind = 'S'
	KindIndex    Kind = 'i'
)

// String returns the word that messages use for the kind.
func (k Kind) String() string {
	switch k {
	case KindTable:
		return "table"
	case KindView:
		return "view"
	case KindSequence:
		return "sequence"
	default:
		return "index"
	}
}

// Relation is a table, view, sequence or index. An index's Relation is derived from its table's.
type Relation struct {
	Kind      Kind   `json:"kind"`
	OID       uint32 `json:"oid"`
	Schema    string `json:"-"`
	Name      string `json:"-"`
	SchemaOID uint32 `json:"schema"`
	TypeOID   uint32 `json:"type,omitempty"` // of a table's or view's row type
	Owner     uint32 `json:"owner"`
	ACL       ACL    `json:"acl"`
	Comment   string `json:"comment,omitempty"`
	// Options are the storage parameters, each "name=value", as in pg_class.reloptions.
	Options []string `json:"options,omitempty"`
	// Columns has one entry a slot, dropped columns included. A column's attnum is its slot plus 1.
	Columns []Column `json:"columns,omitempty"`

	// Stored is nil but for a table, as are the fields up to View.
	Stored *row.Table `json:"-"`
	// Former holds the table's description just before each time that its rows moved to a new ID, oldest first.
	Former       []*row.Table  `json:"-"`
	HistoryOID   uint32        `json:"history_oid,omitempty"` // of the table's history view
	Indexes      []*Index      `json:"indexes,omitempty"`     // the primary key's too
	Constraints  []*Constraint `json:"constraints,omitempty"`
	ReferencedBy []uint32      `json:"referenced_by,omitempty"` // the tables with a foreign key to this one
	// Supports are the indexes that only foreign keys use. They have no name, and no catalog view lists them.
	Supports []Support `json:"supports,omitempty"`

	View     *View     `json:"view,omitempty"`
	Sequence *Sequence `json:"sequence,omitempty"`

	// Index and Table are set for an index.
	Index *Index    `json:"-"`
	Table *Relation `json:"-"`

	entry          verify.Span
	indexRelations []*Relation
	// encoded and encodedStored are the entries' values, by which a later catalog knows that it can share this Relation.
	encoded, encodedStored []byte
}

// Identity says whether a column is an identity column, as in pg_attribute.attidentity.
type Identity byte

// The kinds of identity column.
const (
	NoIdentity        Identity = 0
	IdentityAlways    Identity = 'a'
	IdentityByDefault Identity = 'd'
)

// Column is a column of a relation.
type Column struct {
	Name    string    `json:"name"`
	TypeOID types.OID `json:"type"`
	TypeMod int32     `json:"mod"`
	NotNull bool      `json:"not_null,omitempty"`
	Dropped bool      `json:"dropped,omitempty"`
	// Missing is the cell of rows written before the column was added. It is stored in the row.Table.
	Missing []byte `json:"-"`
	// Default is the default or, if Generated, the expression that always gives the column's value.
	Default    *Expression `json:"default,omitempty"`
	DefaultOID uint32      `json:"default_oid,omitempty"`
	Generated  bool        `json:"generated,omitempty"`
	Identity   Identity    `json:"identity,omitempty"`
	// IdentitySequence is the OID of the sequence that numbers an identity column.
	IdentitySequence uint32 `json:"identity_sequence,omitempty"`
	Comment          string `json:"comment,omitempty"`
}

// Type returns the column's type.
func (c *Column) Type() types.Type { return types.Type{OID: c.TypeOID, Mod: c.TypeMod} }

// Expression is a stored expression. Renames rewrite it, so it always holds today's names.
type Expression struct {
	// SQL names columns bare, and relations with their schema: nextval('public.t_id_seq'::regclass).
	SQL       string   `json:"sql"`
	Columns   []int    `json:"columns,omitempty"`   // the slots that it reads, ascending
	Relations []uint32 `json:"relations,omitempty"` // the relations that it names
}

// Index is an index of a table. The primary key's has no entries: the rows themselves are in its order.
type Index struct {
	OID     uint32 `json:"oid"`
	Name    string `json:"name"`
	ID      uint32 `json:"id,omitempty"` // names the entries' key range; 0 for the primary key
	Primary bool   `json:"primary,omitempty"`
	Unique  bool   `json:"unique,omitempty"`
	Columns []int  `json:"columns"` // slots
	// Order is each column's declared order, as in pg_index.indoption. Entries are always stored ascending, NULL last.
	Order   []IndexOrder `json:"order"`
	Options []string     `json:"options,omitempty"`
	Comment string       `json:"comment,omitempty"`
}

// IndexOrder is a set of flags.
type IndexOrder int16

// The flags of an IndexOrder.
const (
	Descending IndexOrder = 1
	NullsFirst IndexOrder = 2
)

// Stored returns a secondary index as verifiers know it.
func (i *Index) Stored() row.Index { return row.Index{ID: i.ID, Unique: i.Unique, Columns: i.Columns} }

// ConstraintKind is the kind of a constraint, as in pg_constraint.contype.
type ConstraintKind byte

// The kinds of constraint. NOT NULL is a column's property.
const (
	PrimaryKey ConstraintKind = 'p'
	Unique     ConstraintKind = 'u'
	Check      ConstraintKind = 'c'
	ForeignKey ConstraintKind = 'f'
)

// Constraint is a constraint of a table.
type Constraint struct {
	OID     uint32         `json:"oid"`
	Name    string         `json:"name"`
	Kind    ConstraintKind `json:"kind"`
	Columns []int          `json:"columns,omitempty"` // slots
	// Index is the OID of the index that enforces a key, or of the referenced table's index for a foreign key.
	Index      uint32      `json:"index,omitempty"`
	Check      *Expression `json:"check,omitempty"`
	References *Reference  `json:"references,omitempty"`
	NotValid   bool        `json:"not_valid,omitempty"` // rows older than the constraint were not checked
	Comment    string      `json:"comment,omitempty"`
}

// Action is what a foreign key does when a referenced key goes, as in pg_constraint.confdeltype.
type Action byte

// The actions of a foreign key.
const (
	NoAction   Action = 'a'
	Restrict   Action = 'r'
	Cascade    Action = 'c'
	SetNull    Action = 'n'
	SetDefault Action = 'd'
)

// Reference is the far side of a foreign key.
type Reference struct {
	Table             uint32 `json:"table"`
	Columns           []int  `json:"columns"` // slots, paired with the constraint's
	OnUpdate          Action `json:"on_update"`
	OnDelete          Action `json:"on_delete"`
	DeleteSets        []int  `json:"delete_sets,omitempty"` // the slots that ON DELETE SET changes, if not all
	MatchFull         bool   `json:"match_full,omitempty"`
	Deferrable        bool   `json:"deferrable,omitempty"`
	InitiallyDeferred bool   `json:"initially_deferred,omitempty"`
}

// View is a view's definition.
type View struct {
	// Query is one SELECT as it was written, whose columns are the view's by position. Its names mean what Dependencies
	// says, so renames, new columns and the search path leave its meaning alone.
	Query        string       `json:"query"`
	Dependencies []Dependency `json:"dependencies,omitempty"`
	Relations    []uint32     `json:"relations,omitempty"` // those that it names in literals, as in nextval('s')
	RuleOID      uint32       `json:"rule_oid"`
}

// Dependency is a relation that a query reads, as the query knows it.
type Dependency struct {
	Schema  string   `json:"schema,omitempty"` // as written
	Name    string   `json:"name"`             // as written
	OID     uint32   `json:"oid"`
	Columns []string `json:"columns,omitempty"` // by slot, when the query was written; "" for a dropped one
	Used    []int    `json:"used,omitempty"`    // slots
}

// Sequence is a sequence's definition. Its position is kept outside the ledger, in two txn.Side counters.
type Sequence struct {
	Type      types.OID `json:"type"`
	Start     int64     `json:"start"`
	Increment int64     `json:"increment"`
	Min       int64     `json:"min"`
	Max       int64     `json:"max"`
	Cache     int64     `json:"cache"`
	Cycle     bool      `json:"cycle,omitempty"`
	// Counter is the first of the two counters, and Origin the value that its 0 stands for. RESTART takes new ones, so it
	// can be rolled back.
	Counter uint32 `json:"counter"`
	Origin  int64  `json:"origin"`
	// OwnerTable and OwnerColumn (a slot) are the column that the sequence is dropped with; OwnerTable is 0 for none.
	OwnerTable  uint32 `json:"owner_table,omitempty"`
	OwnerColumn int    `json:"owner_column,omitempty"`
	Identity    bool   `json:"identity,omitempty"`
}

// SequenceColumns returns the columns of every sequence.
func SequenceColumns() []Column {
	return []Column{
		{Name: "last_value", TypeOID: types.Int8, TypeMod: -1, NotNull: true},
		{Name: "log_cnt", TypeOID: types.Int8, TypeMod: -1, NotNull: true},
		{Name: "is_called", TypeOID: types.Bool, TypeMod: -1, NotNull: true},
	}
}

// Slot returns the slot of the live column of a name, or -1.
func (r *Relation) Slot(name string) int {
	for slot := range r.Columns {
		if c := &r.Columns[slot]; c.Name == name && !c.Dropped {
			return slot
		}
	}
	return -1
}

// LiveSlots returns the slots of the columns that are not dropped.
func (r *Relation) LiveSlots() []int {
	slots := make([]int, 0, len(r.Columns))
	for slot := range r.Columns {
		if !r.Columns[slot].Dropped {
			slots = append(slots, slot)
		}
	}
	return slots
}

// ColumnNames returns the names of the columns in slots.
func (r *Relation) ColumnNames(slots []int) []string {
	names := make([]string, len(slots))
	for i, slot := range slots {
		names[i] = r.Columns[slot].Name
	}
	return names
}

// PrimaryKey returns the primary key's index, or nil if the table has a hidden key.
func (r *Relation) PrimaryKey() *Index {
	return find(r.Indexes, func(i *Index) bool { return i.Primary })
}

// IndexByOID returns one of the table's indexes, or nil.
func (r *Relation) IndexByOID(oid uint32) *Index {
	return find(r.Indexes, func(i *Index) bool { return i.OID == oid })
}

// Constraint returns the table's constraint of a name, or nil.
func (r *Relation) Constraint(name string) *Constraint {
	return find(r.Constraints, func(c *Constraint) bool { return c.Name == name })
}

func find[T any](list []*T, match func(*T) bool) *T {
	if i := slices.IndexFunc(list, match); i >= 0 {
		return list[i]
	}
	return nil
}

// Depend makes tx conflict with any concurrent change to the relation's definition or privileges.
func (r *Relation) Depend(tx txn.Tx) { tx.Depend(r.entry) }

// Clone returns a copy of a table, view or sequence that may be changed and given to Editor.PutRelation. Expressions and
// lists of slots stay shared: replace them whole.
func (r *Relation) Clone() *Relation {
	clone := *r
	clone.ACL, clone.Options = slices.Clone(r.ACL), slices.Clone(r.Options)
	clone.Columns, clone.Former = slices.Clone(r.Columns), slices.Clone(r.Former)
	clone.ReferencedBy, clone.Supports = slices.Clone(r.ReferencedBy), slices.Clone(r.Supports)
	clone.Stored, clone.View, clone.Sequence = copyOf(r.Stored), copyOf(r.View), copyOf(r.Sequence)
	clone.Indexes, clone.Constraints = nil, nil
	for _, index := range r.Indexes {
		clone.Indexes = append(clone.Indexes, copyOf(index))
	}
	for _, constraint := range r.Constraints {
		c := copyOf(constraint)
		c.References = copyOf(c.References)
		clone.Constraints = append(clone.Constraints, c)
	}
	return &clone
}

func copyOf[T any](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}

// describe derives the columns, key and indexes of a table's Stored from the rest of it.
func (r *Relation) describe() {
	t := r.Stored
	t.Columns, t.Key, t.Indexes = make([]row.Column, len(r.Columns)), nil, nil
	for slot, c := range r.Columns {
		t.Columns[slot] = row.Column{
			Name: c.Name, Type: c.TypeOID, Mod: c.TypeMod, NotNull: c.NotNull, Dropped: c.Dropped, Missing: c.Missing,
		}
	}
	for _, index := range r.Indexes {
		if index.Primary {
			t.Key = index.Columns
		} else {
			t.Indexes = append(t.Indexes, index.Stored())
		}
	}
	for _, support := range r.Supports {
		t.Indexes = append(t.Indexes, row.Index(support))
	}
}

// link sets the fields that are derived rather than stored.
func (r *Relation) link() {
	r.entry = verify.KeySpan(relationKey(r.Schema, r.Name))
	r.indexRelations = nil
	for _, index := range r.Indexes {
		derived := &Relation{
			Kind: KindIndex, OID: index.OID, Schema: r.Schema, Name: index.Name, SchemaOID: r.SchemaOID, Owner: r.Owner,
			Comment: index.Comment, Options: index.Options, Index: index, Table: r, entry: r.entry,
		}
		for _, slot := range index.Columns {
			c := &r.Columns[slot]
			derived.Columns = append(derived.Columns, Column{Name: c.Name, TypeOID: c.TypeOID, TypeMod: c.TypeMod})
		}
		r.indexRelations = append(r.indexRelations, derived)
	}
}

func (r *Relation) withIndexes() []*Relation { return append([]*Relation{r}, r.indexRelations...) }

// QualifiedName returns the relation's name as SQL, with its schema.
func (r *Relation) QualifiedName() string {
	return types.QuoteIdent(r.Schema) + "." + types.QuoteIdent(r.Name)
}
