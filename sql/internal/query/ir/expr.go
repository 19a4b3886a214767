package ir

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// Kind is the form of an expression.
type Kind byte

// The forms of expression, each with the fields that it uses.
const (
	Const    Kind = iota // Value
	Column               // Col
	Param                // Index, from 0
	Function             // Call, Name, Args
	Operator             // Call, Name, Args
	Cast                 // Call, Args[0]
	Relabel              // Args[0], unchanged, as another type
	Fit                  // Args[0] fitted to Type.Mod; Flag makes it explicit
	And
	Or
	Not
	IsNull     // Args[0] itself is NULL
	AllNull    // a record IS NULL
	NoneNull   // a record IS NOT NULL
	IsTrue     // Args[0] is true, not NULL
	Distinct   // IS DISTINCT FROM; Call is the equality
	RowCompare // Args are pairs of Operator, an ordering and an equality, over the same operands
	Case       // Args are condition, result, …, else
	Let        // Args[1], in which Operand stands for Args[0]
	Operand    // the value of the innermost Let
	Coalesce
	Greatest
	Least
	Array
	Any     // Args[0] Call ANY (Args[1]); Name
	All     // likewise
	Element // Args[0][Args[1]]
	Slice   // Args[0][Args[1]:Args[2]]
	Store   // Args[0] with element Args[1] set to Args[2]
	Row     // Args, named by Fields; Flag if it was written as a constructor
	Member  // field Index of the record Args[0]
	Exists  // Sub has a row
	OneRow  // Args[0] over the only row of Sub, or NULL
	AnyRow  // the OR of Args[0] over the rows of Sub
	AllRows // an array of Args[0] over the rows of Sub
)

// Expr is a typed expression.
type Expr struct {
	Kind     Kind
	Flag     bool
	Col      Col
	Location int32 // in the statement's text, or -1
	Index    int
	Type     types.Type
	Fields   []Field // as in Field
	Args     []*Expr
	Value    types.Value
	Name     string
	Call     *builtin.Call
	Sub      *Subquery
}

// Subquery is a query inside an expression.
type Subquery struct {
	Root Node
	// Cols are its results, which only the Args of the expression that holds it read.
	Cols []Col
	// Free is the columns of enclosing queries that it reads.
	Free     ColSet
	Volatile bool
}

// NewConst returns a constant.
func NewConst(t types.OID, v types.Value) *Expr {
	return &Expr{Kind: Const, Type: types.Of(t), Value: v, Location: -1}
}

// NewBool returns a boolean constant.
func NewBool(b bool) *Expr { return NewConst(types.Bool, types.NewBool(b)) }

// Test returns a boolean expression that needs nothing but arguments.
func Test(kind Kind, args ...*Expr) *Expr {
	if len(args) == 1 && (kind == And || kind == Or) {
		return args[0]
	}
	location := int32(-1)
	if len(args) > 0 {
		location = args[0].Location
	}
	return &Expr{Kind: kind, Type: types.Of(types.Bool), Args: args, Location: location}
}

// With returns a copy of e with other arguments.
func (e *Expr) With(args ...*Expr) *Expr {
	out := *e
	out.Args = args
	return &out
}

// Bare returns e without the relabelling around it.
func (e *Expr) Bare() *Expr {
	for e.Kind == Relabel {
		e = e.Args[0]
	}
	return e
}

// Find returns the first part of e, itself included, that match accepts, or nil. It does not enter subqueries.
func (e *Expr) Find(match func(*Expr) bool) *Expr {
	if match(e) {
		return e
	}
	for _, arg := range e.Args {
		if found := arg.Find(match); found != nil {
			return found
		}
	}
	return nil
}

// Walk visits e and its parts. It does not enter subqueries.
func (e *Expr) Walk(visit func(*Expr)) {
	visit(e)
	for _, arg := range e.Args {
		arg.Walk(visit)
	}
}

// Replace returns e with the outermost parts for which swap returns an expression replaced by it.
func (e *Expr) Replace(swap func(*Expr) *Expr) *Expr {
	if other := swap(e); other != nil {
		return other
	}
	out := e
	for i, arg := range e.Args {
		if other := arg.Replace(swap); other != arg {
			if out == e {
				out = e.With(slices.Clone(e.Args)...)
			}
			out.Args[i] = other
		}
	}
	return out
}

// Equal reports whether two expressions are the same, wherever they were written.
func (e *Expr) Equal(other *Expr) bool {
	if e == nil || other == nil || e == other {
		return e == other
	}
	return e.Kind == other.Kind && e.Flag == other.Flag && e.Col == other.Col && e.Index == other.Index &&
		(e.Type == other.Type || e.Kind == Param) && e.Name == other.Name && e.Sub == other.Sub &&
		types.Identical(e.Value, other.Value) && slices.EqualFunc(e.Args, other.Args, (*Expr).Equal)
}

// Reads returns the columns that expressions need from around them.
func Reads(exprs ...*Expr) ColSet {
	var s ColSet
	for _, e := range exprs {
		e.addReads(&s)
	}
	return s
}

func (e *Expr) addReads(s *ColSet) {
	switch {
	case e == nil:
	case e.Kind == Column:
		s.Add(e.Col)
	case e.Sub != nil:
		s.AddAll(e.Sub.Free)
		s.AddAll(Reads(e.Args...).Minus(SetOf(e.Sub.Cols...)))
	default:
		for _, arg := range e.Args {
			arg.addReads(s)
		}
	}
}

// IsVolatile reports whether computing e twice can give two results, or has an effect.
func (e *Expr) IsVolatile() bool {
	return e.Find(func(part *Expr) bool {
		return part.Call != nil && part.Call.Volatility == builtin.Volatile || part.Sub != nil && part.Sub.Volatile
	}) != nil
}

// IsImmutable reports whether e depends on nothing but the columns that it reads.
func (e *Expr) IsImmutable() bool {
	return e.Find(func(part *Expr) bool {
		return part.Call != nil && part.Call.Volatility != builtin.Immutable || part.Sub != nil || part.Kind == Param
	}) == nil
}

// HasSubquery reports whether e holds a subquery.
func (e *Expr) HasSubquery() bool {
	return e.Find(func(part *Expr) bool { return part.Sub != nil }) != nil
}

// Conjuncts returns the conditions that e is the AND of. A nil e has none.
func Conjuncts(e *Expr) []*Expr {
	if e == nil {
		return nil
	}
	if e.Kind != And {
		return []*Expr{e}
	}
	var all []*Expr
	for _, arg := range e.Args {
		all = append(all, Conjuncts(arg)...)
	}
	return all
}

// EqualityKeys returns the operands of an equality that holds just when their hash keys are the same and not NULL.
func (e *Expr) EqualityKeys() (left, right *Expr, ok bool) {
	if e.Kind != Operator || e.Name != "=" || len(e.Args) != 2 || !Hashable(e.Args[0].Type.OID, e.Args[1].Type.OID) {
		return nil, nil, false
	}
	return e.Args[0], e.Args[1], true
}

// Hashable reports whether = between two types is the equality of their hash keys. Between records it can also fail.
func Hashable(a, b types.OID) bool {
	return types.SameOrder(a, b) && types.Comparer(a) != nil && a != types.Record && a != types.RecordArray
}
