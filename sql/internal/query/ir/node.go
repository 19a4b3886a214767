package ir

import (
	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
)

// Node is a relational operator. Fields marked "planned" are set by package plan.
type Node interface {
	// parts lists what the operator itself is made of.
	parts() parts
}

// Now is the Moment of a relation that has no AS OF clause. Any other Moment counts the statement's clauses from 0.
const Now = -1

// Scan reads a stored table.
type Scan struct {
	Table  *catalog.Relation
	Alias  string
	Moment int
	Cols   []Col // by slot; NoCol for a dropped column and, once planned, for one that nothing reads
	Key    Col   // gets the row's ledger key, or is NoCol

	// Planned: the index to read (nil for the table's own key), the conditions that bound it, and the direction.
	Index   *catalog.Index
	Range   KeyRange
	Reverse bool
}

// KeyRange is the rows that meet all of Bounds and, if there are alternatives, all the bounds of one of them.
type KeyRange struct {
	Bounds       []Bound
	Alternatives [][]Bound
}

// Bound compares a column of a relation with values that are known before the relation is read. It only narrows a
// scan: the condition that it came from is still checked.
type Bound struct {
	Column int // the slot
	Op     virtual.Op
	Value  *Expr
	Source *Expr // the condition, if the bound says all that it does
	List   bool  // Value is an array, of which any element may equal the column
}

// VirtualScan reads a virtual table.
type VirtualScan struct {
	Table       *virtual.Table
	Name, Alias string
	Moment      int
	Cols        []Col

	Bounds []Bound         // planned
	Order  []virtual.Order // planned
}

// Values yields a row for each list of expressions.
type Values struct {
	Rows [][]*Expr
	Cols []Col
}

// OneEmptyRow returns the input of a query that has no FROM.
func OneEmptyRow() *Values { return &Values{Rows: [][]*Expr{nil}} }

// Filter keeps the rows that meet every condition.
type Filter struct {
	Input      Node
	Conditions []*Expr
}

// Project adds computed columns to each row.
type Project struct {
	Input Node
	Cols  []Col
	Exprs []*Expr
}

// Add appends a computed column.
func (p *Project) Add(col Col, e *Expr) {
	p.Cols, p.Exprs = append(p.Cols, col), append(p.Exprs, e)
}

// Expand runs functions side by side for each row, until the last runs out; the others give NULL meanwhile.
type Expand struct {
	Input      Node
	Calls      []SetCall
	Ordinality Col
}

// SetCall is one function of an Expand. An expression that returns no set gives one row.
type SetCall struct {
	Expr *Expr
	Cols []Col
	// Spread gives each field of a record a column of its own.
	Spread bool
}

// JoinKind says which rows without a match a join keeps.
type JoinKind byte

// The kinds of join. A right join is a left join with its sides swapped.
const (
	Inner JoinKind = iota
	Left
	Full
)

// Join reads Right once for each row of Left, whose columns Right may read. A planned join is a hash join if Right is a
// Hash, and a lookup join if it is a Scan bounded by Left's columns. The Right of a planned full join is always a Hash.
type Join struct {
	Kind        JoinKind
	Left, Right Node
	On          []*Expr

	LeftCarry, RightCarry []Col // planned: the columns to set to NULL in a row without a match
}

// Hash yields the rows of Input whose Keys equal Probes. It reads Input once, into a hash table that it keeps for as
// long as the columns that Input reads from outside stay the same. Only the planner makes one.
type Hash struct {
	Input        Node
	Keys, Probes []*Expr
	// Direct, if set, gives the same rows without the table, and serves the first probe. If it is Keyed it serves many,
	// and then the table is built a little at each probe: neither a few probes of many rows nor the reverse cost much.
	Direct Node
	Keyed  bool
	Carry  []Col
}

// SortKey is one key of an order.
type SortKey struct {
	Col        Col
	Descending bool
	NullsFirst bool
}

// Sort orders rows, keeping the input's order among equals.
type Sort struct {
	Input Node
	Keys  []SortKey

	Top   *Limit // planned: the limit above, if rows beyond it can be dropped early
	Carry []Col  // planned
}

// Unique keeps the first row for each value of Keys.
type Unique struct {
	Input Node
	Keys  []Col
}

// Limit skips Offset rows and keeps Count; either may be nil. With Ties it goes on while those columns stay the same.
type Limit struct {
	Input         Node
	Count, Offset *Expr
	Ties          []Col
}

// Aggregate yields a row for each group. Keys and Dependent keep their columns, which hold the group's values.
type Aggregate struct {
	Input Node
	Keys  []Col
	// Sets are the grouping sets; there is at least one. Keys outside a row's set are NULL.
	Sets [][]Col
	// Dependent columns are fixed by the keys.
	Dependent []Col
	Calls     []*AggregateCall
	Groupings []Grouping
}

// AggregateCall is an aggregate or a window function.
type AggregateCall struct {
	Col      Col
	Name     string
	Call     *builtin.Call
	Args     []*Expr
	Direct   int // how many of Args are direct arguments, computed once for each group
	Filter   *Expr
	Distinct bool
	Order    []SortExpr
}

// SortExpr is a SortKey that has no column.
type SortExpr struct {
	Expr       *Expr
	Descending bool
	NullsFirst bool
}

// Grouping is a call of GROUPING.
type Grouping struct {
	Col  Col
	Keys []Col
}

// Window sorts rows by Partition and Order, and adds a column for each call.
type Window struct {
	Input     Node
	Partition []Col
	Order     []SortKey
	Calls     []*WindowCall

	Carry []Col // planned
}

// WindowCall is a function over a frame.
type WindowCall struct {
	AggregateCall
	Frame Frame
}

// FrameUnit is what a frame's offsets count.
type FrameUnit byte

// The units of a frame.
const (
	Range FrameUnit = iota
	Rows
	Groups
)

// EdgeKind places one end of a frame.
type EdgeKind byte

// The places of an edge. Unbounded is the partition's start or end.
const (
	Unbounded EdgeKind = iota
	Preceding
	Current
	Following
)

// Exclusion is what a frame leaves out.
type Exclusion byte

// The exclusions.
const (
	ExcludeNone Exclusion = iota
	ExcludeCurrent
	ExcludeGroup
	ExcludeTies
)

// Frame is the rows that a window function sees.
type Frame struct {
	Unit       FrameUnit
	Start, End Edge
	Exclude    Exclusion
}

// Edge is one end of a frame. With an offset in a RANGE, Target is the current row's key moved by the offset, and Key
// is a row's key as the same type.
type Edge struct {
	Kind        EdgeKind
	Offset      *Expr
	Key, Target *Expr
}

// Branch is an input of a set operation, with the columns that give its rows.
type Branch struct {
	Input Node
	Cols  []Col
}

// Append yields the rows of each branch in turn.
type Append struct {
	Branches []Branch
	Cols     []Col
}

// SetOp is INTERSECT or EXCEPT.
type SetOp struct {
	Left, Right Branch
	Except, All bool
	Cols        []Col
}

// Recursive yields Seed, then runs Step over the rows of the last round until a round has none.
type Recursive struct {
	Seed, Step Branch
	Distinct   bool
	Cols       []Col
	// Round changes with each round, which tells caches within Step that they are stale. It also names the recursion.
	Round Col
}

// WorkScan reads the last round of the Recursive that Round names.
type WorkScan struct {
	Round Col
	Cols  []Col
}

// CTE is a WITH query.
type CTE struct {
	Subquery
	Name        string
	Readers     int
	Materialize bool
	// Root is nil for a data-modifying statement, and Statement counts those from 0.
	Statement int
}

// CTEScan reads a WITH query, whose rows are computed once, as they are needed.
type CTEScan struct {
	CTE   *CTE
	Alias string
	Cols  []Col
}
