package query

import (
	"slices"
	"sync"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/query/bind"
	"github.com/glassdb/glassdb/sql/internal/query/exec"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// Execution is one run of a statement. One goroutine uses it at a time.
type Execution struct {
	*run.Context
	// Shared is for the Bodies of one statement to keep what they have in common. It starts as nil.
	Shared any

	planner *Planner
	machine *exec.Machine
	pool    *sync.Pool // takes it back once it is closed; may be nil

	cursors     []*exec.Cursor
	projections []*compiledProjection
	ranges      []*exec.KeyRange
	outcome     run.Result
	selected    selected
}

type compiledProjection struct {
	inputs []*types.Value
	values []func() types.Value
	row    []types.Value
}

// execution returns an idle Execution, with whatever it has compiled, or a new one.
func (p *Planner) execution() *Execution {
	if x, ok := p.idle.Get().(*Execution); ok {
		return x
	}
	return &Execution{planner: p, machine: exec.New(&p.binder.Cols), pool: &p.idle}
}

func (x *Execution) attach(c *run.Context) {
	x.Context = c
	x.machine.Start(c)
}

// start checks privileges and opens the AS OF clauses. It reports false if one has another catalog than was bound.
func (x *Execution) start(c *run.Context) (fresh bool, err error) {
	x.attach(c)
	accesses := x.planner.binder.Accesses
	for _, m := range x.planner.moments {
		if m.argument.exprs[0].HasSubquery() {
			if err := x.authorize(accesses[:m.accesses]); err != nil {
				return false, err
			}
		}
		past, err := x.locate(m)
		if err != nil || past.Catalog != m.catalog {
			return false, err
		}
		x.machine.Pasts = append(x.machine.Pasts, past)
	}
	return true, x.authorize(accesses)
}

func (x *Execution) authorize(accesses []bind.Access) error {
	for _, a := range accesses {
		var err error
		switch {
		case a.Virtual != nil && a.Virtual.Authorize == nil:
		case a.Virtual != nil && a.View == nil:
			err = a.Virtual.Authorize(x.Context, x.Session.User())
		case a.Virtual != nil:
			err = a.Virtual.Authorize(x.Context, access.OwnerOf(x.Today, a.View).Role().Name)
		case a.View == nil:
			err = access.Check(x.Context, a.Relation, a.Need)
		default:
			err = access.OwnerOf(x.Today, a.View).Require(a.Relation, a.Need)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// modify runs each data-modifying WITH query to its end, whether or not anything reads it.
func (x *Execution) modify() error {
	for _, body := range x.planner.modifications {
		result, err := body.Start(x)
		if err != nil {
			return err
		}
		var rows [][]types.Value
		err = drain(result, func(row []types.Value) error {
			size := 0
			for _, v := range row {
				size += v.Size()
			}
			rows = append(rows, slices.Clone(row))
			return x.Memory.Grow(size)
		})
		if err != nil {
			return err
		}
		x.machine.Modified = append(x.machine.Modified, rows)
	}
	return nil
}

// drain hands each row to take, and closes rows.
func drain(rows run.Rows, take func([]types.Value) error) error {
	defer rows.Close()
	for {
		row, err := rows.Next()
		if row == nil || err != nil {
			return err
		}
		if err := take(row); err != nil {
			return err
		}
	}
}

// slot returns the place of a numbered part's compiled form.
func slot[T any](list *[]*T, number int) **T {
	for len(*list) <= number {
		*list = append(*list, nil)
	}
	return &(*list)[number]
}

// Open starts a query.
func (x *Execution) Open(q *Query) (run.Rows, error) {
	cursor := slot(&x.cursors, q.number)
	if *cursor == nil {
		*cursor = x.machine.Cursor(q.root, q.cols)
	}
	(*cursor).Open()
	return *cursor, x.machine.Err()
}

// Eval computes an expression over one row for each shape of its scope.
func (x *Execution) Eval(e *Expr, rows ...[]types.Value) (types.Value, error) {
	row, err := x.Project(e.projection, rows...)
	if err != nil {
		return types.Null, err
	}
	return row[0], nil
}

// Project computes a select list. The result is valid until the next call.
func (x *Execution) Project(p *Projection, rows ...[]types.Value) ([]types.Value, error) {
	place := slot(&x.projections, p.number)
	if *place == nil {
		*place = x.compile(p)
	}
	code := *place
	for i, input := range p.inputs {
		*code.inputs[i] = rows[input.Row][input.Position]
	}
	for i, value := range code.values {
		code.row[i] = value()
	}
	if err := x.machine.Err(); err != nil {
		return nil, err
	}
	return code.row, nil
}

func (x *Execution) compile(p *Projection) *compiledProjection {
	code := &compiledProjection{row: make([]types.Value, len(p.exprs))}
	for _, input := range p.inputs {
		code.inputs = append(code.inputs, x.machine.Register(input.Col))
	}
	for _, e := range p.exprs {
		code.values = append(code.values, x.machine.Compile(e))
	}
	return code
}

// Close ends an execution that Begin started.
func (x *Execution) Close() {
	if x.Context == nil {
		return
	}
	x.machine.Finish()
	if x.Context, x.Shared, x.outcome = nil, nil, nil; x.pool != nil {
		x.pool.Put(x)
	}
}
